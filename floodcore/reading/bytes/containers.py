"""Opening an upload, and choosing among the files and sheets in it."""

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import TypeVar

from floodcore.base.messages import FloodcoreError, Notice, listing
from floodcore.reading import limits
from floodcore.reading.bytes.text import text_grid, unstacked
from floodcore.reading.bytes.workbook import sheet_grids
from floodcore.reading.grid.cells import Grid, NoTable, Source
from floodcore.study.sources import ALL_SHEETS, Upload

_Found = TypeVar("_Found")

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_READ_FAULTS = (EOFError, OSError, RuntimeError, ValueError, OverflowError)


def read_upload(
    upload: Upload, read: Callable[[Grid], _Found], several: bool
) -> tuple[list[_Found], list[Notice]]:
    """What `read` makes of each file or sheet, passing over those where it finds no table.

    `several` says that the planner may ask for all the sheets of a workbook together.
    """
    size = len(upload.content) / limits.MEGABYTE
    limits.check(upload.name, size, limits.MAX_FILE_MB, "megabytes")
    found: list[_Found] = []
    notices: list[Notice] = []
    passed: list[str] = []
    for source, content, parts in _files(upload, upload.name, upload.name, upload.content, []):
        try:
            if parts is None:
                grids = [text_grid(source, content)]
            else:
                grids = sheet_grids(source, content, parts)
        except NoTable as error:
            passed += error.faults
            continue
        outcomes: dict[Grid, _Found | FloodcoreError] = {}
        for grid in grids:
            try:
                outcomes[grid] = read(unstacked(grid))
            except NoTable as error:
                passed += error.faults
            except FloodcoreError as error:
                outcomes[grid] = error
        if len(outcomes) > 1 and not (several and upload.options.sheet == ALL_SHEETS):
            names = {str(grid.sheet): str(grid.sheet) for grid in outcomes}
            text = f"there are tables on the sheets {listing([*names])}. Choose the sheet"
            text += f", or {ALL_SHEETS} for all of them" * several
            names |= {ALL_SHEETS: "All of them"} if several else {}
            raise source.question(f"{text}.", "sheet", names)
        for grid, outcome in outcomes.items():
            if isinstance(outcome, FloodcoreError):
                raise outcome
            found.append(outcome)
            notices += grid.source.notices
    if not found:
        raise NoTable(*passed[:12] or [f"{upload.name}: it holds no files. Pack it again."])
    notices += [Notice(f"Passed over {fault.rpartition('. ')[0]}.") for fault in passed]
    return found, notices


def _files(
    upload: Upload, title: str, name: str, content: bytes, sizes: list[int], depth: int = 0
) -> Iterator[tuple[Source, bytes, dict[str, bytes] | None]]:
    """Each file, with its parts if it is a workbook. `sizes` gathers all that is unpacked."""
    source = Source(upload, title, PurePosixPath(name.replace("\\", "/")).stem)
    if not content.startswith(_ZIP):
        yield source, content, {} if content.startswith(_OLD_EXCEL) else None
        return
    parts = _unpack(title, content, sizes)
    if _WORKBOOK_PARTS & parts.keys():
        yield source, content, parts
    elif depth > 1 or "[Content_Types].xml" in parts:
        raise FloodcoreError(
            f"{title}: this is not a workbook or a plain zip of tables. Unpack or export the "
            "tables, and give those."
        )
    else:
        for part in sorted(parts):
            if not re.search(r"(^|/)(\.[^/]|~\$|__MACOSX)", part):
                yield from _files(upload, f"{title}, {part}", part, parts[part], sizes, depth + 1)


def _unpack(title: str, content: bytes, sizes: list[int]) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [m for m in archive.infolist() if not m.filename.endswith("/")]
            sizes += [member.file_size for member in members]
            limits.check(title, len(sizes), limits.MAX_FILES, "packed files")
            size = sum(sizes) / limits.MEGABYTE
            limits.check(title, size, limits.MAX_UNPACKED_MB, "unpacked megabytes")
            return {m.filename: archive.open(m).read(m.file_size + 1) for m in members}
    except _ZIP_FAULTS + _READ_FAULTS:
        raise FloodcoreError(
            f"{title}: the file is cut short, damaged or locked with a password. Download or "
            "save it again."
        ) from None
