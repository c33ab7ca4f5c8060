"""Floodcore's volumes for the risk of today's rule, and for its cost."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from floodcore.analysis.basin import Basin
from floodcore.analysis.guide import weekly_volumes
from floodcore.base.arrays import Floats, Ints
from floodcore.base.progress import Progress
from floodcore.hydrology.batches import in_batches
from floodcore.operation.following import flooded_following
from floodcore.operation.safeguard import EXTRA_FLOODS
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.allocation import OutOfReach
from floodcore.sizing.design import design_allowing
from floodcore.sizing.judge import Judge

# Enough that a design's risk is much the same in other years. Several sections take far longer.
_YEARS, _RIVER_YEARS = 10_000, 4_000
_SECONDS = 5.0
_HALVINGS = 7
# A design this near to the cost that is aimed at is scaled to it.
_NEAR = 0.01


@dataclass(frozen=True, eq=False)
class Timetable:
    """Row × place in `volumes`, each row from one of the `days` of a season of this `length`."""

    volumes: Floats
    days: Ints
    length: float

    @classmethod
    def fixed(cls, volumes: Floats) -> "Timetable":
        return cls(volumes[None], np.zeros(1, np.int64), 1)

    @classmethod
    def by_week(cls, volumes: Floats, length: float) -> "Timetable":
        return cls(volumes, np.arange(len(volumes)) * 7, length)

    def cost(self, costs: Costs) -> float:
        """The mean over the season."""
        spans = np.diff(self.days, append=self.length)
        return float(np.average(list(map(costs.loss, self.volumes)), weights=spans))


def rivals(
    basin: Basin, today: Timetable, single_drawdown: bool, progress: Progress
) -> tuple[Timetable, Timetable]:
    """Of today's kind: the cheapest with its floods at each section, and the safest at its cost.

    The basin's limits must permit the most that today's rule keeps at each reservoir.
    """
    system, limits, costs = basin.system, basin.flow_limits, Costs.of(basin.system)
    years, weekly = _YEARS if limits.simple else _RIVER_YEARS, len(today.days) > 1
    judge = basin.conditions_of(basin.synthetic_storms(limits, years, 0, progress.part(0, 0.05)))
    counts = judge.flooded(today.volumes.max(axis=0)).sum(axis=0)
    if weekly:
        sample = in_batches(basin.synthetic_storms(limits, years, 0, progress.part(0.05, 0.1)))
        flooded = [flooded_following(limits, part, today.volumes, today.days) for part in sample]
        # Weekly volumes may add to the floods of their fixed design, so it is given fewer.
        counts = np.maximum(counts, np.vstack(flooded).sum(axis=0) // (1 + EXTRA_FLOODS))

    def like_today(fixed: Floats, part: Progress) -> Timetable:
        if not weekly:
            return Timetable.fixed(fixed)
        table, _ = weekly_volumes(basin, fixed, single_drawdown, part)
        return Timetable.by_week(table, today.length)

    part = progress.part(0.1, 0.5, "Designing for today's risk")
    seconds = min(_SECONDS, basin.settings.time_limit_s)
    fixed = design_allowing(system, judge, _whole(counts), seconds, part.part(0, 0.2)).volumes
    same_risk = like_today(fixed, part.part(0.2, 1))

    part, budget = progress.part(0.5, 1, "Designing for today's cost"), today.cost(costs)
    aim = budget * (costs.loss(fixed) / cost if (cost := same_risk.cost(costs)) else 1)
    other = _costing(system, judge, counts, fixed, aim, part.part(0, 0.3))
    same_cost = same_risk if other is fixed else like_today(other, part.part(0.3, 1))
    return same_risk, _scaled(system, same_cost, budget)


def _whole(counts: Floats) -> tuple[int, ...]:
    return tuple(map(round, counts.tolist()))


def _costing(
    system: System, judge: Judge, counts: Floats, fixed: Floats, aim: float, progress: Progress
) -> Floats:
    """The design nearest to a cost. From `fixed`, which allows `counts`, every section goes the
    same share of the way to its fewest floods, or to its floods with no storage."""
    loss = Costs.of(system).loss
    if loss(fixed) > aim:
        safe, cheap = counts, judge.natural.sum(axis=0)
    else:
        safe, cheap = np.minimum(judge.flooded(system.max_volume).sum(axis=0), counts), counts
    low, high, best = 0.0, 1.0, fixed
    for done in range(_HALVINGS):
        if abs(loss(best) - aim) <= _NEAR * aim:
            break
        share, part = (low + high) / 2, progress.part(done / _HALVINGS, (done + 1) / _HALVINGS)
        try:
            allowed = _whole(safe + share**2 * (cheap - safe))
            volumes = design_allowing(system, judge, allowed, 0, part).volumes
        except OutOfReach:
            low = share
            continue
        low, high = (share, high) if loss(volumes) > aim else (low, share)
        best = min(best, volumes, key=lambda volumes: abs(loss(volumes) - aim))
    return best


def _scaled(system: System, table: Timetable, budget: float) -> Timetable:
    """To the very cost, as far as the limits on the volumes permit."""
    costs = Costs.of(system)

    def scaled(factor: float) -> Timetable:
        return replace(
            table, volumes=np.clip(factor * table.volumes, system.min_volume, system.max_volume)
        )

    def over(factor: float) -> float:
        return scaled(factor).cost(costs) - budget

    found = scaled(0 if over(0) >= 0 else 2 if over(2) <= 0 else brentq(over, 0, 2))
    return found if all(map(system.permits, found.volumes)) else table
