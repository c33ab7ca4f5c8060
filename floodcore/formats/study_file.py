"""The study file: a zip of JSON, the inflows as plain numbers, and the files they were read from.

The format is in docs/study-file.md. The dataclasses that `_Document` reaches are that format, so a
change to any of them needs a default that older files can take, or a new version and a migration.
"""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass, fields
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from floodcore.base.arrays import offsets_of
from floodcore.base.messages import FloodcoreError, Notice
from floodcore.base.units import Units
from floodcore.formats.migration import from_version_1
from floodcore.hydrology.series import Ensemble, Record
from floodcore.reading.limits import MEGABYTE
from floodcore.river.reservoir import Reservoir
from floodcore.river.system import MAX_RESERVOIRS, GroupLimit
from floodcore.study.checks import Checks
from floodcore.study.scenario import Scenario
from floodcore.study.settings import Settings
from floodcore.study.sources import Inflows, Reading, ReadOptions, Upload
from floodcore.study.study import Study
from floodcore.version import __version__

FORMAT = "floodcore-study"
FORMAT_VERSION = 2
MAX_UNPACKED_MB = 2_000

_INDEX, _FLOWS = "study.json", "inflows.f64"
_Count = Annotated[int, Field(gt=0, lt=2**31)]


@dataclass(frozen=True)
class _File:
    name: str
    options: ReadOptions


@dataclass(frozen=True)
class _Season:
    name: str
    steps: _Count


@dataclass(frozen=True)
class _Inflows:
    """A dated record has a `start`, and ready seasons have `seasons` and `years`."""

    series: Annotated[tuple[str, ...], Field(min_length=1)]
    steps: _Count
    step_seconds: _Count
    start: str | None
    seasons: tuple[_Season, ...]
    years: Annotated[float, Field(gt=0)] | None
    files: tuple[_File, ...]
    readings: tuple[Reading, ...]
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class _Document:
    __pydantic_config__: ClassVar = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    format: str
    version: int
    written_by: str
    title: str
    reservoirs: Annotated[tuple[Reservoir, ...], Field(max_length=MAX_RESERVOIRS)]
    limits: tuple[GroupLimit, ...]
    positions: dict[str, tuple[float, float]]
    notices: tuple[Notice, ...]
    inflows: _Inflows | None
    fill_gaps: Annotated[int, Field(ge=0)]
    columns: dict[str, tuple[str, ...]]
    settings: Settings
    checks: Checks
    units: Units
    scenarios: tuple[Scenario, ...]


_JSON = TypeAdapter(_Document)
_PLAIN_FIELDS = [field.name for field in fields(Study) if field.name != "inflows"]


def write_study(study: Study) -> bytes:
    """Equal studies give equal bytes."""
    inflows = study.inflows
    document = _Document(
        format=FORMAT,
        version=FORMAT_VERSION,
        written_by=__version__,
        inflows=_described(inflows) if inflows else None,
        **{name: getattr(study, name) for name in _PLAIN_FIELDS},
    )
    members = {_INDEX: _JSON.dump_json(document, indent=1, warnings=False, fallback=_plain)}
    if inflows:
        members[_FLOWS] = inflows.data.flows.astype("<f8").tobytes()
        members |= {f"files/{k}": upload.content for k, upload in enumerate(inflows.uploads)}
    if sum(map(len, members.values())) > MAX_UNPACKED_MB * MEGABYTE:
        raise FloodcoreError(
            f"The study is larger than the limit of {MAX_UNPACKED_MB:,} MB for a study file. "
            "Keep only the inflow files that it needs."
        )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED, compresslevel=3)
    return content.getvalue()


def _plain(value: Any) -> Any:
    """NumPy's numbers, which callers may put in a study."""
    return value.tolist()


def _described(inflows: Inflows) -> _Inflows:
    data = inflows.data
    return _Inflows(
        series=data.names,
        steps=len(data.flows),
        step_seconds=int(data.step_seconds),
        start=str(data.times[0]) if isinstance(data, Record) else None,
        seasons=()
        if isinstance(data, Record)
        else tuple(map(_Season, data.labels, data.lengths.tolist())),
        years=None if isinstance(data, Record) else float(data.years),
        files=tuple(_File(upload.name, upload.options) for upload in inflows.uploads),
        readings=inflows.readings,
        notices=inflows.notices,
    )


def read_study(upload: Upload) -> Study:
    """The whole study, or a refusal: nothing is ever opened in part."""
    try:
        with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
            return _read(archive)
    except FloodcoreError as error:
        raise FloodcoreError(*(f"{upload.name}: {fault}" for fault in error.faults)) from None
    except ValidationError as error:
        first = error.errors()[0]
        damage = f"{_INDEX}, at {'.'.join(map(str, first['loc'])) or 'its top'}: {first['msg']}"
    except KeyError:
        damage = "a part of it is missing"
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, OSError, RuntimeError):
        damage = "it cannot be unpacked and read"
    raise FloodcoreError(
        f"{upload.name} is damaged, or is not a Floodcore study ({damage}). Open another copy of "
        "it, or start again from the system and inflow files."
    )


def _read(archive: zipfile.ZipFile) -> Study:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * MEGABYTE:
        raise FloodcoreError(
            f"it unpacks to more than the limit of {MAX_UNPACKED_MB:,} MB. Open another copy."
        )
    index = archive.read(_INDEX)
    head = json.loads(index)
    if not (isinstance(head, dict) and head.get("format") == FORMAT):
        raise ValueError
    version = head.get("version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise FloodcoreError(
            f"it was saved by a newer Floodcore, in format version {version}, and this one reads "
            f"up to version {FORMAT_VERSION}. Update Floodcore to open it."
        )
    document = _JSON.validate_json(index)
    faults = [*document.settings.faults(), *document.checks.faults()]
    if faults := faults + _other_faults(document):
        raise FloodcoreError(*(f"it is damaged, so open another copy. {fault}" for fault in faults))
    study = Study(
        inflows=_inflows(document.inflows, archive) if document.inflows else None,
        **{name: getattr(document, name) for name in _PLAIN_FIELDS},
    )
    return from_version_1(study) if document.version == 1 else study


def _other_faults(document: _Document) -> list[str]:
    """What no study saved by Floodcore can hold, and the pages could not show."""
    names = [reservoir.name for reservoir in document.reservoirs]
    found = {
        "Its version number is wrong.": document.version < 1,
        "Two reservoirs have the same name.": len(set(names)) < len(names),
        "A scenario has no curve.": any(
            not (scenario.curve and scenario.curve[-1].volumes_km3)
            for scenario in document.scenarios
        ),
    }
    return [fault for fault, present in found.items() if present]


def _inflows(described: _Inflows, archive: zipfile.ZipFile) -> Inflows:
    names, step = described.series, described.step_seconds
    flows = np.frombuffer(archive.read(_FLOWS), "<f8").reshape(described.steps, len(names))
    lengths = np.array([season.steps for season in described.seasons], dtype=np.int64)
    data: Record | Ensemble
    if described.start and not np.isnat(start := np.datetime64(described.start, "s")):
        data = Record(names, flows, step, start)
    elif described.years and lengths.sum() == len(flows):
        labels = tuple(season.name for season in described.seasons)
        years = int(described.years) if described.years.is_integer() else described.years
        data = Ensemble(names, flows, step, labels, offsets_of(lengths), years)
    else:
        raise ValueError
    if np.isinf(flows).any() or len(set(names)) < len(names):
        raise ValueError
    uploads = tuple(
        Upload(file.name, archive.read(f"files/{k}"), file.options)
        for k, file in enumerate(described.files)
    )
    return Inflows(data, uploads, described.readings, described.notices)
