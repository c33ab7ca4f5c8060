"""One real or synthetic flood, passed through a set of volumes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from floodcore.analysis.basin import Basin, needs_by_storm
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
from floodcore.study.checks import Flood
from floodcore.study.study import Study


@dataclass(frozen=True, eq=False)
class Replay:
    """`best` knows the whole flood, and `rule` only the flows so far.

    Both run on the critical section's clock: reservoir j acts `lags[j]` steps earlier.
    """

    flood: Flood
    volumes: Floats
    best: Schedule
    rule: Schedule
    lags: Floats
    step_seconds: int
    start: np.datetime64 | None

    def times(self, steps: Ints | Floats) -> NDArray[np.generic]:
        """The dates of these steps or, for a flood without dates, its days counted from 1."""
        if self.start is None:
            return steps * self.step_seconds / DAY + 1
        return self.start + np.round(steps * self.step_seconds).astype("timedelta64[s]")

    @property
    def steps(self) -> Ints:
        return np.arange(len(self.best.inflows))


def replay_flood(
    study: Study,
    volumes_km3: Mapping[str, float],
    flood: Flood,
    *,
    progress: Progress = SILENT,
    cache: Cache | None = None,
) -> Replay:
    """Operate these volumes through one flood, starting with all of them empty."""
    basin, volumes, critical_flow = basin_for(study, volumes_km3, cache)

    def make() -> Replay:
        storms, k = _find(basin, flood, critical_flow, progress)
        progress(0.5, "Finding the schedule")
        lags = delays(basin.system, storms.step_seconds)
        case = basin.system.tree, storms.event(k).copy(), storms.step_km3, critical_flow, volumes
        start = None if storms.starts is None else storms.starts[k]
        best, rule = best_schedule(*case), rule_schedule(*case, lags)
        return Replay(flood, volumes, best, rule, lags, storms.step_seconds, start)

    return basin.cache.get("replay", (study.design_inputs, volumes.tobytes(), flood), make, keep=4)


def floods_on_offer(basin: Basin, critical_flow: float, synthetic: bool) -> dict[str, float]:
    """The floods that pass Q, each with the space that it needs in km³, the largest first."""
    conditions = basin.conditions if synthetic else basin.record_conditions
    return needs_by_storm(conditions(critical_flow))


def _find(
    basin: Basin, flood: Flood, critical_flow: float, progress: Progress
) -> tuple[Ensemble, int]:
    settings = basin.settings
    years = settings.synthetic_years or 0
    chunks: Iterable[Ensemble] = []
    if not flood.synthetic:
        chunks = basin.record_storms(critical_flow)
    elif settings.storms and years:
        chunks = basin.synthetic_storms(critical_flow, years, progress=progress.part(0, 0.5))
    elif flood.name.isdecimal() and 1 <= int(flood.name) <= years:
        chunks = [basin.scaled(basin.generator.year(int(flood.name), settings.seed))]
    for chunk in chunks:
        if flood.name in chunk.labels:
            return chunk, chunk.labels.index(flood.name)
    largest = list(floods_on_offer(basin, critical_flow, flood.synthetic and bool(years)))
    where = "among the synthetic years" if flood.synthetic else "in the inflows"
    raise FloodcoreError(
        f"There is no flood called “{flood.name}” {where}. "
        + (
            f"The largest are {listing(largest, 6)}."
            if largest
            else "None passes the critical flow."
        )
    )
