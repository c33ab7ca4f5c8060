"""A browser's studies on disk, so that they outlive the server.

Each browser has a folder. A study is kept there as two study files, one of its inflows and one of
the rest, so that an edit does not write the flows again. They are named by their content, and
count only once the index names them: whenever the server dies, the index is of whole studies.
The second names the first, so that a lost index can be made again. Only a file that a sound index
named, and names no longer, is ever deleted.
"""

import hashlib
import os
import re
import time
import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Annotated
from weakref import WeakKeyDictionary

import platformdirs
from pydantic import Field, TypeAdapter, ValidationError

from floodcore.base.messages import FloodcoreError, Message, SavedText, fault, refusal
from floodcore.formats.disk import load_file, locked, replace_file
from floodcore.formats.migration import with_changes_noted
from floodcore.formats.study_file import MAX_UNPACKED_MB, read_as_saved, write_study
from floodcore.reading.limits import MEGABYTE
from floodcore.study.matching import column_faults
from floodcore.study.sources import Inflows
from floodcore.study.study import Study

SWITCH_VARIABLE = "FLOODCORE_AUTOSAVE"
FOLDER_VARIABLE = "FLOODCORE_AUTOSAVE_FOLDER"
MOST_MB_EACH = 500
MOST_MB_IN_ALL = 2_000
KEPT_DAYS = 90

_INDEX, _LOCK = "index.json", "lock"
_NO_INFLOWS = "none"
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
    summary: SavedText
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


def summary_of(study: Study) -> Message:
    """'Paraná: 8 reservoirs and a return period of 25 years'."""
    name = study.title or Message("{names:list.3}", names=study.names or study.inflow_files)
    stores = sum(place.kind == "reservoir" for place in study.reservoirs)
    facts = [Message("{count:# reservoir|# reservoirs}", count=stores)]
    if period := study.settings.return_period:
        facts.append(Message("a return period of {period:# year|# years}", period=period))
    if study.scenarios:
        facts.append(Message("{count:# scenario|# scenarios}", count=len(study.scenarios)))
    return Message("{name}: {facts:list}", name=name or Message("Empty study"), facts=facts)


class Autosave:
    """The folder of the browser that holds `token`. Its name does not give the token away.

    `repairs` tells of the damage that was found, until the caller empties it.
    """

    def __init__(self, root: Path, token: str) -> None:
        self.folder = root / f"browser-{_digest(token.encode())}"
        self.repairs: list[str] = []
        self.rebuilt = False
        self._index: bytes | None = None
        self._inflow_parts: WeakKeyDictionary[Inflows, str] = WeakKeyDictionary()

    def news(self) -> list[KeptStudy]:
        """What another server has left, the open study first. Empty if there is nothing new."""
        with suppress(OSError):
            os.utime(self.folder / _INDEX)
        if self._read_index() == self._index:
            return []
        try:
            with locked(self.folder / _LOCK):
                return self._listed()
        except OSError:
            # A folder that cannot be locked cannot be written either, but it can be read.
            return self._listed()

    def _read_index(self) -> bytes:
        try:
            return (self.folder / _INDEX).read_bytes()
        except OSError:
            return b""

    def _listed(self) -> list[KeptStudy]:
        self._index = self._read_index()
        entries = _entries(self._index)
        strays = self._strays(_named(entries))
        self.rebuilt = bool(strays and not entries)
        if self.rebuilt:
            self.repairs.append(
                fault(
                    "index-rebuilt",
                    "The list of your saved studies was damaged, and has been made again from "
                    "their files. Look through the recent studies on the Overview page.",
                )
            )
        listed = [KeptStudy(e.summary, e.used, e.spare, None, (e.rest, e.inflows)) for e in entries]
        return listed + strays

    def _strays(self, named: set[str]) -> list[KeptStudy]:
        """The studies in the sound files that the index does not name, the latest first."""
        found = {}
        for part in _sizes(self.folder).keys() - named:
            with suppress(FloodcoreError, OSError):
                if re.match(_PART, part) and (saved := self._read(part)):
                    found[part] = saved[0], (self.folder / part).stat().st_mtime
        flows = {part: study.inflows for part, (study, _) in found.items() if study.inflows}
        strays = []
        for part in found.keys() - flows.keys():
            study, used = found[part]
            with zipfile.ZipFile(self.folder / part) as archive:
                partner = archive.comment.decode() or _only_fit(study, flows)
            parts = part, partner if re.match(_PART, partner) else None
            strays.append(KeptStudy(summary_of(study), used, False, None, parts))
        strays.sort(key=lambda kept: -kept.used)
        for part in flows.keys() - {kept.parts and kept.parts[1] for kept in strays}:
            study, used = found[part]
            strays.append(KeptStudy(summary_of(study), used, False, None, (part, None)))
        return strays

    def read(self, kept: KeptStudy) -> Study:
        """If one of its two files is damaged, what the other holds."""
        assert kept.parts
        rest, flows = kept.parts
        own, inflows = self._read(rest), self._read(flows) if flows else None
        if not (saved := own or inflows):
            raise refusal("saved-study-lost", "“{study}” is damaged on disk.", study=kept.summary)
        study, version = saved
        if not own:
            self.repairs.append(
                fault(
                    "saved-settings-lost",
                    "The reservoirs and settings of “{study}” were damaged on disk, and only its "
                    "inflows came back. Enter them again, or open a study file that you saved.",
                    study=kept.summary,
                )
            )
        elif flows and not inflows:
            self.repairs.append(
                fault(
                    "saved-inflows-lost",
                    "The inflows of “{study}” were damaged on disk. The rest of it came back, so "
                    "upload the inflow files again.",
                    study=kept.summary,
                )
            )
        if flows and inflows and inflows[0].inflows:
            study = replace(study, inflows=inflows[0].inflows)
            self._inflow_parts[inflows[0].inflows] = flows
        return with_changes_noted(study, version)

    def _read(self, part: str) -> tuple[Study, int] | None:
        """None if it is damaged or gone. One that cannot be opened just now is refused."""
        if not (self.folder / part).exists():
            return None
        upload = load_file(self.folder / part, most_mb=MAX_UNPACKED_MB)
        return read_as_saved(upload) if _part_name(upload.content) == part else None

    def _sound(self, part: str) -> bool:
        try:
            return _part_name((self.folder / part).read_bytes()) == part
        except OSError:
            return False

    def write(self, studies: Sequence[KeptStudy]) -> bool:
        """The first is the open one, and is saved or refused. The others are, while they fit.

        If another server has saved since the last `news`, nothing is written and it gives False.
        """
        try:
            self.folder.parent.mkdir(0o700, parents=True, exist_ok=True)
            room = min(MOST_MB_EACH * MEGABYTE, MOST_MB_IN_ALL * MEGABYTE - self._others_bytes())
            if room <= 0:
                raise self._no_room()
            self.folder.mkdir(0o700, exist_ok=True)
            with locked(self.folder / _LOCK):
                if self._read_index() != (self._index or b""):
                    return False
                self._write(studies, room)
        except OSError as error:
            raise refusal(
                "folder-not-written",
                "The folder {folder} cannot be written ({reason}).",
                folder=self.folder.parent,
                reason=error.strerror,
            ) from None
        return True

    def _no_room(self) -> FloodcoreError:
        return refusal(
            "no-room",
            "There is no room for the study: Floodcore keeps at most {each} MB for a browser and "
            "{total} MB in all, in {folder}.",
            each=MOST_MB_EACH,
            total=MOST_MB_IN_ALL,
            folder=self.folder.parent,
        )

    def _write(self, studies: Sequence[KeptStudy], room: float) -> None:
        present, sound = _sizes(self.folder), cache(self._sound)
        fresh: dict[str, bytes] = {}
        sizes: dict[str, int] = {}
        entries: list[_Entry] = []
        for kept in studies:
            parts = self._parts(kept, sound, fresh)
            own = {p: len(fresh[p]) if p in fresh else present.get(p, 0) for p in parts if p}
            if sum((sizes | own).values()) <= room:
                sizes |= own
                entries.append(_Entry(kept.summary, kept.used, kept.spare, *parts))
            elif not entries:
                raise self._no_room()
        index = _ENTRIES.dump_json(entries, indent=1)
        drafts = {name for name in present if name.endswith(".draft")}
        dropped = (_named(_entries(self._index or b"")) | drafts) - sizes.keys()
        # Until the new index is in place, it is the new files that are not needed.
        needless = fresh.keys() - present.keys()
        try:
            for part in fresh:
                if part in sizes and not sound(part):
                    replace_file(self.folder / part, [fresh[part]], 0o600)
            replace_file(self.folder / _INDEX, [index], 0o600)
            self._index, needless = index, dropped
        finally:
            for name in needless:
                with suppress(OSError):
                    (self.folder / name).unlink()

    def _parts(
        self, kept: KeptStudy, sound: Callable[[str], bool], fresh: dict[str, bytes]
    ) -> tuple[str, str | None]:
        """The names of its two files. The content of those that are lacking goes into `fresh`."""

        def packed(study: Study, comment: str = "") -> str:
            content = write_study(study, comment)
            fresh[name := _part_name(content)] = content
            return name

        study = kept.study
        if study and not (kept.parts and all(map(sound, filter(None, kept.parts)))):
            flows = None
            if inflows := study.inflows:
                flows = self._inflow_parts.get(inflows)
                if flows is None or not (flows in fresh or sound(flows)):
                    flows = self._inflow_parts[inflows] = packed(Study(inflows=inflows))
            kept.parts = packed(replace(study, inflows=None), flows or _NO_INFLOWS), flows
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


def _part_name(content: bytes) -> str:
    return f"{_digest(content)}.floodcore"


def _entries(index: bytes) -> list[_Entry]:
    """None at all if the index is damaged."""
    try:
        return _ENTRIES.validate_json(index)
    except ValidationError:
        return []


def _named(entries: Sequence[_Entry]) -> set[str]:
    return {part for entry in entries for part in (entry.rest, entry.inflows) if part}


def _only_fit(study: Study, flows: Mapping[str, Inflows]) -> str:
    """Earlier releases did not name a study's inflows. They are known if no others match it."""
    fits = [
        part
        for part, inflows in flows.items()
        if not column_faults(study.names, inflows, replace(study, inflows=inflows).matched)
    ]
    return fits[0] if len(fits) == 1 else _NO_INFLOWS


def _sizes(folder: Path) -> dict[str, int]:
    """Of the files that Floodcore made there."""
    if not folder.is_dir():
        return {}
    return {
        file.name: file.stat().st_size
        for file in folder.iterdir()
        if file.name in (_INDEX, _LOCK) or file.suffix == ".draft" or re.match(_PART, file.name)
    }
