"""A browser's studies on disk, so that they outlive the server.

Each browser has a folder. A study is kept there as two study files, one of its inflows and one of
the rest, so that an edit does not write the flows again. They are named by their content, and
count only once the index names them: whenever the server dies, the index is of whole studies.
"""

import hashlib
import os
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated
from weakref import WeakKeyDictionary

import platformdirs
from pydantic import Field, TypeAdapter, ValidationError

from floodcore.base.messages import FloodcoreError
from floodcore.formats.disk import load_file, replace_file
from floodcore.formats.study_file import MAX_UNPACKED_MB, read_study, write_study
from floodcore.reading.limits import MEGABYTE
from floodcore.study.sources import Inflows
from floodcore.study.study import Study

SWITCH_VARIABLE = "FLOODCORE_AUTOSAVE"
FOLDER_VARIABLE = "FLOODCORE_AUTOSAVE_FOLDER"
MOST_MB_EACH = 500
MOST_MB_IN_ALL = 2_000
KEPT_DAYS = 90

_INDEX = "index.json"
_BROWSER = re.compile(r"browser-[0-9a-f]{32}")
_PART = r"^[0-9a-f]{32}\.floodcore$"
_Part = Annotated[str, Field(pattern=_PART)]


def autosave_folder() -> Path | None:
    """None where saving is turned off."""
    if os.environ.get(SWITCH_VARIABLE, "").strip().lower() in ("off", "no", "n", "false", "f", "0"):
        return None
    if named := os.environ.get(FOLDER_VARIABLE):
        return Path(named).expanduser().absolute()
    return platformdirs.user_data_path("floodcore", appauthor=False) / "autosave"


@dataclass(frozen=True)
class _Entry:
    summary: str
    used: float
    spare: bool
    rest: _Part
    inflows: _Part | None


_ENTRIES: TypeAdapter[list[_Entry]] = TypeAdapter(Annotated[list[_Entry], Field(min_length=1)])


@dataclass(eq=False)
class KeptStudy:
    """The open study or a recent one. `study` is None until it is read from its `parts` on disk.

    A `spare` one can be had again elsewhere, as an example can.
    """

    summary: str
    used: float
    spare: bool
    study: Study | None
    parts: tuple[str, str | None] | None = None


class Autosave:
    """The folder of the browser that holds `token`. Its name does not give the token away."""

    def __init__(self, root: Path, token: str) -> None:
        self.folder = root / f"browser-{_digest(token.encode())}"
        self._index = b""
        self._inflow_parts: WeakKeyDictionary[Inflows, str] = WeakKeyDictionary()

    def news(self) -> list[KeptStudy]:
        """What another server has left, the open study first. Empty if there is nothing new."""
        try:
            index = (self.folder / _INDEX).read_bytes()
        except OSError:
            return []
        with suppress(OSError):
            os.utime(self.folder / _INDEX)
        if index == self._index:
            return []
        self._index = index
        try:
            entries = _ENTRIES.validate_json(index)
        except ValidationError:
            raise FloodcoreError("The list of your saved studies is damaged.") from None
        return [KeptStudy(e.summary, e.used, e.spare, None, (e.rest, e.inflows)) for e in entries]

    def read(self, kept: KeptStudy) -> Study:
        assert kept.parts
        rest, flows = kept.parts
        try:
            study = self._read(rest)
            if flows and (inflows := self._read(flows).inflows):
                self._inflow_parts[inflows] = flows
                return replace(study, inflows=inflows)
        except FloodcoreError as error:
            raise FloodcoreError(f"“{kept.summary}” cannot be read back.", *error.faults) from None
        return study

    def _read(self, part: str) -> Study:
        return read_study(load_file(self.folder / part, most_mb=MAX_UNPACKED_MB))

    def write(self, studies: Sequence[KeptStudy]) -> None:
        """The first is the open one, and is saved or refused. The others are, while they fit."""
        try:
            self._write(studies)
        except OSError as error:
            raise FloodcoreError(
                f"The folder {self.folder.parent} cannot be written ({error.strerror})."
            ) from None

    def _write(self, studies: Sequence[KeptStudy]) -> None:
        self.folder.parent.mkdir(0o700, parents=True, exist_ok=True)
        room = min(MOST_MB_EACH * MEGABYTE, MOST_MB_IN_ALL * MEGABYTE - self._others_bytes())
        present = _sizes(self.folder)
        if _INDEX in present and (self.folder / _INDEX).read_bytes() != self._index:
            raise FloodcoreError("Another Floodcore has just saved this study.")
        fresh: dict[str, bytes] = {}
        sizes: dict[str, int] = {}
        entries: list[_Entry] = []
        for kept in studies:
            parts = self._parts(kept, present, fresh)
            own = {p: len(fresh[p]) if p in fresh else present.get(p, 0) for p in parts if p}
            if sum((sizes | own).values()) <= room:
                sizes |= own
                entries.append(_Entry(kept.summary, kept.used, kept.spare, *parts))
            elif not entries:
                raise FloodcoreError(
                    f"There is no room for the study: Floodcore keeps at most {MOST_MB_EACH:,} MB "
                    f"for a browser and {MOST_MB_IN_ALL:,} MB in all, in {self.folder.parent}."
                )
        self.folder.mkdir(0o700, exist_ok=True)
        index = _ENTRIES.dump_json(entries, indent=1)
        # Until the new index is in place, it is the new files that are not needed.
        needless = (sizes.keys() & fresh.keys()) - present.keys()
        try:
            for part in needless:
                replace_file(self.folder / part, [fresh[part]], 0o600)
            replace_file(self.folder / _INDEX, [index], 0o600)
            self._index, needless = index, present.keys() - sizes.keys() - {_INDEX}
        finally:
            for name in needless:
                with suppress(OSError):
                    (self.folder / name).unlink()

    def _parts(
        self, kept: KeptStudy, present: dict[str, int], fresh: dict[str, bytes]
    ) -> tuple[str, str | None]:
        """The names of its two files. The content of those that are lacking goes into `fresh`."""

        def packed(study: Study) -> str:
            content = write_study(study)
            fresh[name := f"{_digest(content)}.floodcore"] = content
            return name

        study = kept.study
        if study and not (kept.parts and all(p in present for p in kept.parts if p)):
            flows = None
            if inflows := study.inflows:
                flows = self._inflow_parts.get(inflows)
                if flows is None or not (flows in present or flows in fresh):
                    flows = self._inflow_parts[inflows] = packed(Study(inflows=inflows))
            kept.parts = packed(replace(study, inflows=None)), flows
        assert kept.parts
        return kept.parts

    def _others_bytes(self) -> int:
        """Those long unused are removed. Nobody's is removed to make room for another's."""
        total = 0
        for folder in self.folder.parent.iterdir():
            if folder != self.folder and _BROWSER.fullmatch(folder.name):
                with suppress(OSError):
                    sizes = _sizes(folder)
                    used = (folder / _INDEX if _INDEX in sizes else folder).stat().st_mtime
                    if time.time() - used < KEPT_DAYS * 86_400:
                        # The least size bounds their number too.
                        total += max(sum(sizes.values()), MEGABYTE)
                        continue
                    for name in sizes:
                        (folder / name).unlink()
                    folder.rmdir()
        return total


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _sizes(folder: Path) -> dict[str, int]:
    """Of the files that Floodcore made there."""
    if not folder.is_dir():
        return {}
    return {
        file.name: file.stat().st_size
        for file in folder.iterdir()
        if file.name == _INDEX or file.suffix == ".draft" or re.match(_PART, file.name)
    }
