"""The study file: a zip of JSON, the inflows as plain numbers, and the files they were read from.

The format is in docs/study-file.md. The dataclasses that `_Document` reaches are that format, so a
change to any of them needs a default that older files can take, or a new version and a migration.
"""

import io
import json
import struct
import zipfile
import zlib
from dataclasses import dataclass, field, fields, replace
from typing import Annotated, Any, ClassVar, TypeVar

import numpy as np
from pydantic import ConfigDict, FailFast, Field, TypeAdapter, ValidationError

from floodcore.base.arrays import offsets_of
from floodcore.base.messages import (
    FloodcoreError,
    Message,
    Notice,
    fault,
    located,
    refusal,
    sentences,
)
from floodcore.base.units import DAY, Units
from floodcore.formats.migration import migrate_json, with_changes_noted
from floodcore.hydrology.series import Ensemble, Record
from floodcore.hydrology.synthetic import MAX_YEARS
from floodcore.reading import limits
from floodcore.reading.limits import MEGABYTE
from floodcore.river.reservoir import Reservoir
from floodcore.river.system import MAX_RESERVOIRS, GroupLimit
from floodcore.study.checks import Checks
from floodcore.study.scenario import Scenario
from floodcore.study.settings import Settings, Standby
from floodcore.study.sources import Inflows, Reading, ReadOptions, Upload
from floodcore.study.study import Study
from floodcore.version import __version__

FORMAT = "floodcore-study"
FORMAT_VERSION = 3
MAX_UNPACKED_MB = 2_000
MAX_JSON_MB = 100
MAX_JSON_VALUES = 5_000_000
# Past the readers' own limit on what is unpacked, a file may only grow so many times.
MAX_GROWTH = 100

_INDEX, _FLOWS = "study.json", "inflows.f64"
_Count = Annotated[int, Field(gt=0, lt=2**31)]
_Item = TypeVar("_Item")
_Many = Annotated[tuple[_Item, ...], FailFast()]


@dataclass(frozen=True)
class _File:
    name: str
    options: ReadOptions


@dataclass(frozen=True)
class _Season:
    name: str
    steps: _Count
    start: str | None = None


@dataclass(frozen=True)
class _Inflows:
    """A dated record has a `start`, and ready seasons have `seasons` and `years`."""

    series: Annotated[_Many[str], Field(min_length=1)]
    steps: _Count
    step_seconds: _Count
    start: str | None
    seasons: _Many[_Season]
    years: Annotated[float, Field(gt=0)] | None
    files: _Many[_File]
    readings: _Many[Reading]
    notices: _Many[Notice]
    lead: Annotated[int, Field(ge=0)] = 0
    unbroken: bool = False
    own_clocks: bool = False


@dataclass(frozen=True)
class _Document:
    __pydantic_config__: ClassVar = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    format: str
    version: int
    written_by: str
    title: str
    reservoirs: Annotated[_Many[Reservoir], Field(max_length=MAX_RESERVOIRS)]
    limits: _Many[GroupLimit]
    positions: dict[str, tuple[float, float]]
    notices: _Many[Notice]
    inflows: _Inflows | None
    fill_gaps: Annotated[int, Field(ge=0)]
    columns: dict[str, tuple[str, ...]]
    settings: Settings
    checks: Checks
    units: Units
    scenarios: _Many[Scenario]
    checked: _Many[str] = ()
    standby: Standby = field(default_factory=Standby)


_JSON = TypeAdapter(_Document)
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ValueError,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
)
_PLAIN_FIELDS = [each.name for each in fields(Study) if each.name != "inflows"]


def write_study(study: Study, comment: str = "") -> bytes:
    """Equal studies give equal bytes. `comment` becomes that of the zip."""
    inflows = study.inflows
    document = _Document(
        format=FORMAT,
        version=FORMAT_VERSION,
        written_by=__version__,
        inflows=_described(inflows) if inflows else None,
        **{name: getattr(study, name) for name in _PLAIN_FIELDS},
    )
    members = {_INDEX: _JSON.dump_json(document, indent=1, warnings=False, fallback=_plain)}
    _check_json(members[_INDEX])
    if inflows and document.inflows:
        _check_inflows(document.inflows)
        members[_FLOWS] = inflows.data.flows.astype("<f8").tobytes()
        members |= {f"files/{k}": upload.content for k, upload in enumerate(inflows.uploads)}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.comment = comment.encode()
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED, compresslevel=3)
    _check_size(archive, content.tell())
    return content.getvalue()


def _plain(value: Any) -> Any:
    """NumPy's numbers, which callers may put in a study."""
    return value.tolist()


def _described(inflows: Inflows) -> _Inflows:
    data = inflows.data
    described = _Inflows(
        series=data.names,
        steps=len(data.flows),
        step_seconds=int(data.step_seconds),
        start=None,
        seasons=(),
        years=None,
        files=tuple(_File(upload.name, upload.options) for upload in inflows.uploads),
        readings=inflows.readings,
        notices=inflows.notices,
    )
    if isinstance(data, Record):
        return replace(described, start=str(data.start.astype("datetime64[s]")))
    starts = [None] * len(data) if data.starts is None else list(map(str, data.starts))
    return replace(
        described,
        seasons=tuple(map(_Season, data.labels, data.lengths.tolist(), starts)),
        years=float(data.years),
        lead=data.lead,
        unbroken=data.unbroken,
        own_clocks=data.own_clocks,
    )


def read_study(upload: Upload) -> Study:
    """The whole study, or a refusal: nothing is ever opened in part."""
    return with_changes_noted(*read_as_saved(upload))


def read_as_saved(upload: Upload) -> tuple[Study, int]:
    """The study and its format version, with no word yet on what has changed since."""
    try:
        with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
            _check_size(archive, len(upload.content))
            return _read(archive)
    except FloodcoreError as error:
        raise FloodcoreError(*(located(upload.name, text) for text in error.faults)) from None
    except MemoryError:
        raise refusal(
            "out-of-memory",
            "{file}: this computer has too little memory to open the study. Close other programs, "
            "or open it on a larger computer.",
            file=upload.name,
        ) from None
    except ValidationError as error:
        where = ".".join(map(str, error.errors()[0]["loc"] if error.error_count() < 1e4 else ()))
        damage = Message("the entry at {place} cannot be read", place=where or _INDEX)
    except KeyError:
        damage = Message("a part of it is missing")
    except _UNREADABLE:
        damage = Message("it cannot be unpacked and read")
    raise refusal(
        "study-damaged",
        "{file} is damaged, or is not a Floodcore study ({damage}). Open another copy of it, or "
        "start again from the system and inflow files.",
        file=upload.name,
        damage=damage,
    )


def _check_size(archive: zipfile.ZipFile, packed: int) -> None:
    most = min(MAX_UNPACKED_MB, max(limits.MAX_UNPACKED_MB, MAX_GROWTH * packed // MEGABYTE))
    if (size := sum(member.file_size for member in archive.infolist()) / MEGABYTE) > most:
        raise refusal(
            "study-too-large",
            "The study unpacks to {size:number.3} MB, and the limit is {most} MB. Keep only the "
            "inflow files that it needs.",
            size=size,
            most=most,
        )


def _check_json(index: bytes) -> None:
    if len(index) > MAX_JSON_MB * MEGABYTE or sum(map(index.count, b",[{")) > MAX_JSON_VALUES:
        raise refusal(
            "study-too-large",
            "Apart from its inflows, a study may hold {most} MB and {values} values, and this one "
            "holds more. Keep fewer scenarios, or shorter level tables.",
            most=MAX_JSON_MB,
            values=MAX_JSON_VALUES,
        )


def _check_inflows(described: _Inflows) -> None:
    """The limits that the readers keep, on what the study says of its inflows."""
    steps, series = described.steps, len(described.series)
    longest = max((season.steps for season in described.seasons), default=steps)
    years = round(longest * described.step_seconds / DAY / 365.25)
    for count, most, things in (
        (steps, limits.MAX_ROWS, "steps"),
        (series, limits.MAX_SERIES, "series"),
        (steps * series, limits.MAX_CELLS, "cells"),
        (years, limits.MAX_YEARS, "years"),
        (described.years or 0, max(MAX_YEARS, len(described.seasons)), "years"),
        (len(described.files), limits.MAX_FILES, "files"),
    ):
        limits.check(Message("The inflows"), count, most, things)


def _member(archive: zipfile.ZipFile, name: str, most: int) -> bytes:
    """Never more than it claims to hold, which other ways of packing could not ensure."""
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError
    with archive.open(member) as file:
        return file.read(min(member.file_size, most) + 1)


def _read(archive: zipfile.ZipFile) -> tuple[Study, int]:
    index = _member(archive, _INDEX, MAX_JSON_MB * MEGABYTE)
    _check_json(index)
    head = json.loads(index)
    if not (isinstance(head, dict) and head.get("format") == FORMAT):
        raise ValueError
    version = head.get("version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise refusal(
            "study-too-new",
            "it was saved by a newer Floodcore, in format version {version}, and this one reads up "
            "to version {known}. Update Floodcore to open it.",
            version=version,
            known=FORMAT_VERSION,
        )
    document = _JSON.validate_json(index if version == FORMAT_VERSION else migrate_json(index))
    faults = [*document.settings.faults(), *document.checks.faults(), *_other_faults(document)]
    if faults:
        damaged = fault("study-damaged", "it is damaged, so open another copy.")
        raise FloodcoreError(*(sentences(damaged, text) for text in faults))
    study = Study(
        inflows=_inflows(document.inflows, archive) if document.inflows else None,
        **{name: getattr(document, name) for name in _PLAIN_FIELDS},
    )
    return study, document.version


def _other_faults(document: _Document) -> list[str]:
    """What no study saved by Floodcore can hold, and the pages could not show."""
    names = [reservoir.name for reservoir in document.reservoirs]
    found = {
        Message("Its version number is wrong."): document.version < 1,
        Message("Two reservoirs have the same name."): len(set(names)) < len(names),
        Message("A scenario has no curve."): any(
            not (scenario.curve and scenario.curve[-1].volumes_km3)
            for scenario in document.scenarios
        ),
    }
    return [text for text, present in found.items() if present]


def _inflows(described: _Inflows, archive: zipfile.ZipFile) -> Inflows:
    _check_inflows(described)
    names, step, seasons = described.series, described.step_seconds, described.seasons
    content = _member(archive, _FLOWS, 8 * described.steps * len(names))
    flows = np.frombuffer(content, "<f8").reshape(described.steps, len(names))
    lengths = np.array([season.steps for season in seasons], dtype=np.int64)
    data: Record | Ensemble
    if described.start:
        data = Record(names, flows, step, _time(described.start, step * (len(flows) - 1)))
    elif described.years and lengths.sum() == len(flows) and lengths.min() > described.lead:
        labels = tuple(season.name for season in seasons)
        years = int(described.years) if described.years.is_integer() else described.years
        dated = [_time(season.start, step * season.steps) for season in seasons if season.start]
        starts = np.array(dated) if len(dated) == len(seasons) else None
        clock = described.lead, described.unbroken, described.own_clocks
        data = Ensemble(names, flows, step, labels, offsets_of(lengths), years, starts, *clock)
    else:
        raise ValueError
    if np.isinf(flows).any() or len(set(names)) < len(names):
        raise ValueError
    uploads = tuple(
        Upload(file.name, _member(archive, f"files/{k}", MAX_UNPACKED_MB * MEGABYTE), file.options)
        for k, file in enumerate(described.files)
    )
    return Inflows(data, uploads, described.readings, described.notices)


def _time(text: str, seconds: int) -> np.datetime64:
    """The start of a stretch so many seconds long, all of it within the calendar's years."""
    start = np.datetime64(text, "s")
    if not np.datetime64("0001") <= start < np.datetime64("10000") - np.timedelta64(seconds, "s"):
        raise ValueError
    return start
