"""Opening an upload, and choosing among the files and sheets in it."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import TypeVar

from floodcore.base.messages import FloodcoreError, Message, Notice, fault, located, note
from floodcore.reading import limits
from floodcore.reading.bytes.text import text_grid, unstacked
from floodcore.reading.bytes.workbook import sheet_grids
from floodcore.reading.grid.cells import Grid, NoDates, NoTable, Source, within
from floodcore.study.sources import ALL_SHEETS, Upload

_Found = TypeVar("_Found")

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


@limits.within_memory()
def read_upload(
    upload: Upload, read: Callable[[Grid], _Found], several: bool, text_mb: int = limits.MAX_FILE_MB
) -> tuple[list[_Found], list[Notice]]:
    """What `read` makes of each file or sheet, passing over those where it finds no table.

    `several` says that the planner may ask for all the sheets of a workbook together.
    """
    size = len(upload.content) / limits.MEGABYTE
    limits.check(upload.name, size, limits.MAX_FILE_MB, "MB")
    found: list[_Found] = []
    notices: list[Notice] = []
    passed: list[NoTable] = []
    for source, content, parts in _files(upload, upload.name, upload.name, upload.content, []):
        try:
            if parts is None:
                limits.check(source.title, len(content) / limits.MEGABYTE, text_mb, "MB")
                grids = [text_grid(source, content)]
            else:
                grids = sheet_grids(source, content, parts)
        except NoTable as error:
            passed.append(error)
            continue
        outcomes: dict[Grid, _Found | FloodcoreError] = {}
        for grid in grids:
            try:
                outcomes[grid] = read(unstacked(grid))
            except NoTable as error:
                passed.append(error)
            except FloodcoreError as error:
                outcomes[grid] = error
        if len(outcomes) > 1 and not (several and upload.options.sheet == ALL_SHEETS):
            names = {str(grid.sheet): str(grid.sheet) for grid in outcomes}
            text = source.fault(
                "which-sheet", "the sheets {names:list} hold tables. Choose.", names=names
            )
            names |= {ALL_SHEETS: Message("All of them")} if several else {}
            raise source.question(text, "sheet", names)
        for grid, outcome in outcomes.items():
            if isinstance(outcome, FloodcoreError):
                raise outcome
            found.append(outcome)
            notices += grid.source.notices
    reasons = [text for error in passed for text in error.faults]
    if not found:
        asked = [error for error in passed if isinstance(error, NoDates)]
        empty = located(upload.name, fault("empty-zip", "it holds no files. Pack it again."))
        raise asked[0] if asked else NoTable(*reasons[:12] or [empty])
    notices += [note("passed-over", "Passed over {why}", why=why) for why in reasons]
    return found, notices


def _files(
    upload: Upload, title: str, name: str, content: bytes, sizes: list[int], depth: int = 0
) -> Iterator[tuple[Source, bytes, dict[str, bytes] | None]]:
    """Each file, with its parts if it is a workbook. `sizes` gathers all that is unpacked."""
    source = Source(upload, title, PurePosixPath(name.replace("\\", "/")).stem)
    if not content.startswith(_ZIP):
        yield source, content, {} if content.startswith(_OLD_EXCEL) else None
        return
    parts = _unpack(source, content, sizes)
    if _WORKBOOK_PARTS & parts.keys():
        yield source, content, parts
    elif depth > 1 or "[Content_Types].xml" in parts:
        raise source.refusal(
            "odd-zip", "this is not a workbook or a plain zip of tables. Unpack or export them."
        )
    else:
        for part in sorted(parts):
            if not re.search(r"(^|/)(\.[^/]|~\$|__MACOSX)", part):
                yield from _files(upload, within(title, part), part, parts[part], sizes, depth + 1)


def _unpack(source: Source, content: bytes, sizes: list[int]) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [m for m in archive.infolist() if not m.filename.endswith("/")]
            sizes += [member.file_size for member in members]
            limits.check(source.title, len(sizes), limits.MAX_FILES, "files")
            size = sum(sizes) / limits.MEGABYTE
            limits.check(source.title, size, limits.MAX_UNPACKED_MB, "unpacked MB")
            return {m.filename: archive.open(m).read(m.file_size + 1) for m in members}
    except (FloodcoreError, MemoryError):
        raise
    except Exception:  # Each method of compression has errors of its own, and Python adds more.
        raise source.refusal(
            "damaged-zip",
            "it is cut short, damaged or locked with a password. Get or save it again.",
        ) from None
