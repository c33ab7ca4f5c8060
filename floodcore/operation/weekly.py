"""Flood volumes week by week, protecting the same seasons as the fixed design."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats, frozen
from floodcore.base.progress import SILENT, Progress
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.flood_steps import reduce_storms
from floodcore.sizing.problem import Problem


@dataclass(frozen=True, eq=False)
class Weekly:
    """Week × reservoir, in km³, and each week's cost. `days` is each week's length."""

    volumes: Floats
    costs: Floats
    days: Floats

    @property
    def mean_cost(self) -> float:
        return float(np.average(self.costs, weights=self.days))


def weekly_volumes(
    system: System,
    seasons: Iterable[Ensemble],
    season_days: float,
    step_seconds: int,
    critical_flow: float,
    fixed: Floats,
    single_drawdown: bool = False,
    progress: Progress = SILENT,
) -> Weekly:
    """One LP a week, with Σ_{j∈u} K_j ≥ R_u(t) for the week's steps and every held season.

    With `single_drawdown`, the volumes rise to the dearest week and only fall after it. They are
    solved outwards from that week, each under its inner neighbour and covering the weeks beyond.
    """
    starts = np.arange(math.ceil(season_days / 7)) * 7 * DAY
    first = (starts // step_seconds).tolist()
    last = (-((min(step_seconds, DAY) - starts - 7 * DAY) // step_seconds)).tolist()
    flood_steps = reduce_storms(seasons, critical_flow, marks=last)
    held = np.ones(len(flood_steps), dtype=bool)
    held[Conditions(system.tree, flood_steps).floods(fixed)] = False
    costs = Costs.of(system)

    def cheapest(weeks: tuple[int, int], fallback: Floats, most: Floats | None = None) -> Floats:
        """`fallback` is known to serve these weeks, so nothing dearer is returned."""
        runs = Conditions(system.tree, flood_steps.starting(first[weeks[0]], last[weeks[1]], held))
        volumes = Problem(system, runs, progress, most).cheapest(np.ones(len(runs), dtype=bool))
        return fallback if volumes is None else min(volumes, fallback, key=costs.loss)

    count = len(starts)
    volumes = np.empty((count, len(fixed)))
    for week in range(count):
        progress(week / count, "Solving week by week")
        volumes[week] = cheapest((week, week), fixed)
    if single_drawdown:
        peak = int(np.argmax([costs.loss(row) for row in volumes]))
        volumes[peak] = fixed
        for week in range(peak + 1, count):
            volumes[week] = cheapest((week, count - 1), volumes[week - 1], volumes[week - 1])
        for week in reversed(range(peak)):
            volumes[week] = cheapest((0, week), volumes[week + 1], volumes[week + 1])
    days = np.minimum(7, season_days - starts / DAY)
    return Weekly(frozen(volumes), frozen(np.array([costs.loss(row) for row in volumes])), days)
