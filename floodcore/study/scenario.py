"""A run kept under a name, for comparison."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field

from floodcore.river.reservoir import Reservoir
from floodcore.river.system import GroupLimit
from floodcore.study.design import Design
from floodcore.study.settings import Settings
from floodcore.study.sources import Inflows, ReadOptions, Upload


@dataclass(frozen=True)
class SourceFile:
    """An inflow file, known by its content, and how it was read."""

    name: str
    sha256: str
    options: ReadOptions


@dataclass(frozen=True)
class InflowSource:
    """Where a run's inflows came from. `digest` is of the series that the files gave."""

    files: tuple[SourceFile, ...]
    fill_gaps: int
    columns: Mapping[str, tuple[str, ...]]
    digest: str

    @classmethod
    def of(
        cls, inflows: Inflows, fill_gaps: int, columns: Mapping[str, tuple[str, ...]]
    ) -> "InflowSource":
        files = tuple(SourceFile(u.name, content_digest(u), u.options) for u in inflows.uploads)
        return cls(files, fill_gaps, dict(columns), series_digest(inflows))


def content_digest(upload: Upload) -> str:
    return hashlib.sha256(upload.content).hexdigest()


def series_digest(inflows: Inflows) -> str:
    """Of the flows, their dates, and the names by which they are matched to reservoirs."""
    lone = [(r.upload, *r.series) for r in inflows.readings if len(r.series) == 1]
    facts = (*inflows.data.fingerprint, *inflows.data.names, *sorted(lone))
    return hashlib.sha256("\n".join(map(str, facts)).encode()).hexdigest()


@dataclass(frozen=True)
class Scenario:
    """A named run: what was asked, of which reservoirs, and its curve. The design comes last.

    `source` is None in a scenario from a version 1 study file. `tested_risk` is a real operator's
    flood probability by section, and is empty until it has been tested.
    """

    name: str
    reservoirs: tuple[Reservoir, ...]
    limits: tuple[GroupLimit, ...]
    settings: Settings
    inflow_files: tuple[str, ...]
    years: float
    curve: tuple[Design, ...]
    source: InflowSource | None = None
    tested_risk: Mapping[str, float] = field(default_factory=dict)

    @property
    def own_costs(self) -> bool:
        return any(reservoir.cost is not None for reservoir in self.reservoirs)
