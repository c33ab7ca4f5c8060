"""The cheapest flood volumes week by week that hold the same seasons as the fixed design."""

from collections.abc import Iterable

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.series import Ensemble
from floodcore.operation.following import Weeks
from floodcore.operation.weekly_sections import weeks_together
from floodcore.river.energy import Costs
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.flood_steps import reduce_storms
from floodcore.sizing.one_section import Problem
from floodcore.sizing.partial_systems import Conditions


def cheapest_weeks(
    system: System,
    limits: FlowLimits,
    seasons: Iterable[Ensemble],
    weeks: Weeks,
    fixed: Floats,
    single_drawdown: bool = False,
    progress: Progress = SILENT,
) -> Floats:
    """Week × place. One LP a week, with Σ_{j∈u} K_j ≥ R_u(t) for its steps and every held season.

    With `single_drawdown`, the volumes rise to the dearest week and only fall after it. They are
    solved outwards from that week, each under its inner neighbour and covering the weeks beyond.
    """
    if not limits.simple:
        return weeks_together(system, limits, seasons, weeks, fixed, single_drawdown, progress)
    first, last = weeks.first.tolist(), weeks.last.tolist()
    flood_steps = reduce_storms(seasons, limits.critical[system.tree.outlet], marks=last)
    held = np.ones(len(flood_steps), dtype=bool)
    held[Conditions(system.tree, flood_steps).floods(fixed)] = False
    costs = Costs.of(system)

    def cheapest(span: tuple[int, int], fallback: Floats, most: Floats | None = None) -> Floats:
        """`fallback` is known to serve these weeks, so nothing dearer is returned."""
        runs = Conditions(system.tree, flood_steps.starting(first[span[0]], last[span[1]], held))
        volumes = Problem(system, runs, progress, most).cheapest(np.ones(len(runs), dtype=bool))
        return fallback if volumes is None else min(volumes, fallback, key=costs.loss)

    count = len(first)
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
    return volumes
