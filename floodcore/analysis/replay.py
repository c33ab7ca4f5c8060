"""One real or synthetic flood, passed through a set of volumes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.risk import basin_for
from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import FloodcoreError, listing
from floodcore.base.progress import SILENT, Progress
from floodcore.base.units import DAY
from floodcore.hydrology.local import delays
from floodcore.hydrology.series import Ensemble
from floodcore.operation.rule import rule_schedule
from floodcore.operation.schedule import Schedule, best_schedule
from floodcore.river.levels import level_at
from floodcore.river.reservoir import Reservoir
from floodcore.study.checks import Flood
from floodcore.study.design import Design
from floodcore.study.study import Study


@dataclass(frozen=True, eq=False)
class Replay:
    """`best` knows the whole flood, and `rule` only the flows so far.

    Both run on the outlet's clock: reservoir j acts `lags[j]` steps earlier.
    """

    flood: Flood
    volumes: Floats
    best: Schedule
    rule: Schedule
    lags: Floats
    step_seconds: int
    start: np.datetime64 | None
    places: tuple[Reservoir, ...] = ()

    def times(self, steps: NDArray[np.number]) -> NDArray[np.generic]:
        """The dates of these steps or, for a flood without dates, its days counted from 1."""
        if self.start is None:
            return steps * self.step_seconds / DAY + 1
        return self.start + np.round(steps * self.step_seconds).astype("timedelta64[s]")

    @property
    def steps(self) -> Ints:
        return np.arange(len(self.best.inflows))

    @property
    def sections(self) -> tuple[int, ...]:
        return self.best.limits.sections

    @property
    def threatened(self) -> list[int]:
        """The sections that flood with no storage or under the rule, those not held first."""
        high = (self.best.natural_flows > self.best.limits.critical) | (self.rule.overflows > 0)
        found = [c for c in self.sections if high[:, c].any()]
        return sorted(found, key=lambda c: not self.best.overflows[:, c].any())

    def section_lag(self, section: int) -> float:
        """The outlet's section lies at the end of its reach, and any other at its place."""
        return 0.0 if section == self.best.tree.outlet else float(self.lags[section])

    @property
    def with_levels(self) -> list[int]:
        """The reservoirs that have a level table and keep space empty."""
        return [j for j, place in enumerate(self.places) if place.levels and self.volumes[j]]

    def level(self, reservoir: int, stored_km3: float) -> float:
        """In m, with so much water in the flood space and all the storage below it full."""
        place = self.places[reservoir]
        below = (place.capacity_km3 or 0) - self.volumes[reservoir]
        return level_at(place.levels, below + stored_km3)


def replay_flood(
    study: Study,
    volumes_km3: Mapping[str, float],
    flood: Flood,
    *,
    progress: Progress = SILENT,
    cache: Cache | None = None,
    design: Design | None = None,
) -> Replay:
    """Operate these volumes through one flood, starting with all of them empty.

    Sections that the study's `design` gave up in this flood are protected last.
    """
    basin, volumes, *_ = basin_for(study, volumes_km3, cache)
    designed_on = flood.synthetic == bool(study.settings.synthetic_years)
    sections = design.sections.items() if design and designed_on else ()
    last = tuple(study.names.index(name) for name, at in sections if flood.name in at.floods)

    def make() -> Replay:
        storms, k = _find(basin, flood, progress)
        progress(0.5, "Finding the schedule")
        lags = delays(basin.system, storms.step_seconds)
        case = basin.flow_limits, storms.event(k).copy(), storms.step_km3, volumes
        start = None if storms.starts is None else storms.starts[k]
        best, rule = best_schedule(*case, progress, last), rule_schedule(*case, lags)
        return Replay(
            flood, volumes, best, rule, lags, storms.step_seconds, start, basin.system.reservoirs
        )

    key = study.design_inputs, volumes.tobytes(), flood, last
    return basin.cache.get("replay", key, make, keep=4)


def floods_on_offer(basin: Basin, synthetic: bool) -> dict[str, float]:
    """The floods that pass a critical flow, with the km³ that each needs, the largest first."""
    judge = basin.conditions() if synthetic else basin.record_conditions()
    return {judge.labels[s]: float(judge.whole[s]) for s in np.argsort(-judge.whole, kind="stable")}


def _find(basin: Basin, flood: Flood, progress: Progress) -> tuple[Ensemble, int]:
    settings, limits = basin.settings, basin.flow_limits
    years = settings.synthetic_years or 0
    chunks: Iterable[Ensemble] = []
    if not flood.synthetic:
        chunks = basin.record_storms(limits)
    elif settings.storms and years:
        chunks = basin.synthetic_storms(limits, years, progress=progress.part(0, 0.5))
    elif flood.name.isdecimal() and 1 <= int(flood.name) <= years:
        chunks = [basin.scaled(basin.generator.year(int(flood.name), settings.seed))]
    for chunk in chunks:
        if flood.name in chunk.labels:
            return chunk, chunk.labels.index(flood.name)
    largest = list(floods_on_offer(basin, synthetic=flood.synthetic and bool(years)))
    where = "among the synthetic years" if flood.synthetic else "in the inflows"
    raise FloodcoreError(
        f"There is no flood called “{flood.name}” {where}. "
        + (
            f"The largest are {listing(largest, 6)}."
            if largest
            else "None passes the critical flow."
        )
    )
