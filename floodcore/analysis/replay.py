"""One real or synthetic flood, passed through a set of volumes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.operator import DESIGN_STREAM, Operation
from floodcore.analysis.risk import basin_for, given_up, operator_rule
from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import FloodcoreError, Message, fault, sentences
from floodcore.base.progress import SILENT, Progress
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble
from floodcore.operation.schedule import Schedule, ideal_schedule
from floodcore.operation.simulator import trace
from floodcore.river.levels import level_at
from floodcore.river.reservoir import Reservoir
from floodcore.study.checks import Flood
from floodcore.study.study import Study


@dataclass(frozen=True, eq=False)
class Replay:
    """`rule` is the real operator's schedule, and `best` that of one who knows the whole flood.

    Every place is on its own clock. `name` is what people call the flood, and `skill` is that of
    the real operator's forecasts.
    """

    flood: Flood
    name: str
    volumes: Floats
    best: Schedule
    rule: Schedule
    skill: float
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
        return np.arange(len(self.best.stored))

    @property
    def sections(self) -> tuple[int, ...]:
        return self.best.limits.sections

    @property
    def threatened(self) -> list[int]:
        """The sections that flood with no storage or under the rule, those not held first."""
        high = (self.best.natural_flows > self.best.limits.critical) | (self.rule.overflows > 0)
        found = [c for c in self.sections if high[:, c].any()]
        return sorted(found, key=lambda c: not self.rule.overflows[:, c].any())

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
) -> Replay:
    """Operate these volumes through one flood, starting with all of them empty.

    The ideal schedule protects last the sections that the study's design gave up in this flood.
    """
    basin, volumes = basin_for(study, volumes_km3, cache)

    def make() -> Replay:
        storms, k = _find(basin, flood, progress)
        storm, operation, limits = storms.take(np.array([k])), Operation(basin), basin.flow_limits
        rule = operator_rule(study, operation, volumes, progress.part(0.1, 0.5))
        weather = operation.weather(storm, rule.skill, DESIGN_STREAM if flood.synthetic else None)
        stored, flows = trace(operation.river, rule, weather)
        gauges = np.arange(len(volumes))
        gauges[list(limits.sections)] = operation.river.sections
        at_gauges = weather.natural[:, gauges], flows[:, gauges]
        real = Schedule(limits, *at_gauges, stored[:, : len(volumes)], storm.step_km3)
        progress(0.5, Message("Finding the ideal schedule"))
        designed_on = flood.synthetic == bool(study.settings.synthetic_years)
        design = given_up(study, basin, volumes, progress) if designed_on else None
        sections = design.sections.items() if design else ()
        last = [study.names.index(name) for name, at in sections if flood.name in at.floods]
        best = ideal_schedule(basin.routing, limits, storm, volumes, progress, last)
        name = storm.peak_names().get(flood.name, flood.name)
        if flood.synthetic:
            name = Message("synthetic year {label}", label=flood.name)
        start = None if storm.starts is None else storm.starts[0]
        places = basin.system.reservoirs
        return Replay(
            flood, name, volumes, best, real, rule.skill, storm.step_seconds, start, places
        )

    return basin.cache.get("replay", (study.design_inputs, volumes.tobytes(), flood), make, keep=4)


def floods_on_offer(basin: Basin, synthetic: bool) -> dict[str, float]:
    """The floods that pass a critical flow, with the km³ that each needs, the largest first."""
    conditions = basin.conditions() if synthetic else basin.record_conditions()
    return {
        conditions.labels[s]: float(conditions.total_need[s])
        for s in np.argsort(-conditions.total_need, kind="stable")
    }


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
    if flood.synthetic:
        lacking = fault(
            "no-such-flood", "The synthetic years have no flood called “{name}”.", name=flood.name
        )
    else:
        lacking = fault(
            "no-such-flood", "The inflows have no flood called “{name}”.", name=flood.name
        )
    offer = Message("None passes the critical flow.")
    if largest:
        offer = Message("The largest are {floods:list.6}.", floods=largest)
    raise FloodcoreError(sentences(lacking, offer))
