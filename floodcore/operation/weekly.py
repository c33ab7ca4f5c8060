"""Flood volumes week by week: the cheapest that hold a sample's floods, and can be reached in
time."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import Message
from floodcore.base.progress import Progress
from floodcore.base.units import DAY
from floodcore.operation.rule import River, Rule
from floodcore.operation.simulator import Weather
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.partial_systems import PartialSystems, SequentPeak
from floodcore.sizing.problem import Problem

WEEK = 7 * DAY
# A week's drawdown fits past each place in all but this share of seasons, which leaves it reached
# at all of them together in about nine of ten.
_TOO_WET = 0.05


@dataclass(frozen=True, eq=False)
class Weeks:
    """The `first` and `last` step of each week. A step longer than a day may be in several."""

    first: Ints
    last: Ints

    @classmethod
    def of(cls, season_days: float, step_seconds: int, steps: int) -> "Weeks":
        """The last week runs to the end of a season of so many `steps`."""
        starts = np.arange(math.ceil(season_days / 7)) * WEEK
        last = -((min(step_seconds, DAY) - starts - WEEK) // step_seconds)
        last[-1] = max(last[-1], steps - 1)
        return cls(starts // step_seconds, last)


def cheapest_weeks(
    system: System, conditions: Conditions, weeks: Weeks, fixed: Floats, progress: Progress
) -> Floats:
    """Week × place, never above the `fixed` volumes. One programme a week, with

        Σ_{j∈u} K_j ≥ R_u(t)

    for each of its steps, each section's partial systems u, and each flood that `fixed` holds.
    The conditions must be marked at the weeks' last steps.
    """
    held = ~conditions.flooded_alone(fixed, progress)
    places = (
        replace(place, max_flood_volume_km3=float(max(volume, least)))
        if place.kind == "reservoir"
        else place
        for place, volume, least in zip(system.reservoirs, fixed, system.min_volume, strict=True)
    )
    capped = replace(system, reservoirs=tuple(places))
    table: list[Floats] = []
    for first, last in zip(weeks.first.tolist(), weeks.last.tolist(), strict=True):
        progress(len(table) / len(weeks.first), Message("Solving week by week"))
        week = copy(conditions)
        week.sections = [
            PartialSystems(
                SequentPeak(own.peak.flood_steps.starting(first, last, mask)), week.tolerance
            )
            for own, mask in zip(conditions.sections, held.T, strict=True)
        ]
        problem = Problem(capped, week, progress, np.zeros(held.shape[1], np.int64), held)
        volumes = problem.cheapest(held.ravel())
        table.append(fixed if volumes is None else np.minimum(volumes, fixed))
    return np.array(table)


def spare_capacity(river: River, rule: Rule, weather: Weather, weeks: Weeks) -> Floats:
    """Season × week × place, in km³: what could pass in a week beyond the natural flow, within the
    aim at a section and the capacity of an outlet that is drawn down to the rule's volume."""
    limit = river.critical.copy()
    limit[river.sections] *= 1 - rule.margins
    for j, volume in enumerate(rule.volumes.max(axis=0) * 1e9 / river.step_seconds):
        limit[j] = min(limit[j], np.interp(volume, river.outlet_spaces[j], river.outlet_flows[j]))
    passed = np.vstack([0 * limit, np.cumsum(weather.natural, axis=0)])
    starts, ends = weather.offsets[:-1, None], weather.offsets[1:, None]
    first, last = (np.minimum(starts + steps, ends) for steps in (weeks.first, weeks.last + 1))
    spare = (last - first)[..., None] * limit - (passed[last] - passed[first])
    return spare * river.step_seconds / 1e9


def reachable(river: River, spare: list[Floats]) -> Callable[[Floats], Floats]:
    """A function that starts a table's drawdowns earlier, until each week's fits in the week
    before.

    `spare` has the `spare_capacity` of each sample of seasons, and the tightest counts.
    """
    tightest = np.min([np.quantile(own, _TOO_WET, axis=0, method="lower") for own in spare], axis=0)

    def early(table: Floats) -> Floats:
        table = table.copy()
        for week in reversed(range(len(table) - 1)):
            rise = np.maximum(table[week + 1] - table[week], 0)
            wanted = rise.copy()
            for j in river.order:
                above = river.upstream[j, river.upstream[j] >= 0]
                if (total := rise[above].sum()) > (most := max(tightest[week, j], 0)):
                    rise[above] *= most / total
            table[week] += wanted - rise
        return table

    return early


def single_drawdown(table: Floats) -> Floats:
    """Each reservoir is drawn down to its deepest week, and only refills after it."""
    return np.minimum(np.maximum.accumulate(table), np.maximum.accumulate(table[::-1])[::-1])
