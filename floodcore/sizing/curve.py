"""The chosen design and the curve of cost against flood probability: the way into the sizing."""

import math
import time
from bisect import bisect_left
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial

import numpy as np

from floodcore.base.arrays import Ints, frozen
from floodcore.base.messages import Message
from floodcore.base.progress import SILENT, Progress
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.allocation import Allocation, Curve, Method, allowed_floods, floods_in
from floodcore.sizing.candidates import Plan
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.elimination import Elimination
from floodcore.sizing.exact import optimise
from floodcore.sizing.problem import Allowance, Problem
from floodcore.sizing.reasons import bindings, unheld
from floodcore.sizing.solver import failed_recheck
from floodcore.sizing.unattainable import fewest_floods, out_of_reach

CURVE_STEPS = 50
# Each section that floods makes a row slower, so many sections get as few rows as this.
_FEWEST_STEPS = 10


def moving_sections(system: System, limits: FlowLimits) -> list[int]:
    """Those whose return period moves along the curve: all that have none of their own, or else
    every one. The shortest period comes last, and is the curve's axis."""
    following = [j for j in limits.sections if not system.reservoirs[j].return_period_years]
    return following or list(limits.sections)


def curve_period(system: System, limits: FlowLimits) -> float:
    return limits.periods[moving_sections(system, limits)[-1]]


def curve_counts(system: System, limits: FlowLimits, years: float) -> Ints:
    """Row × section: the floods allowed. Row m′ allows m′ on the axis, and the last is the
    design."""
    allowed, moving = (
        allowed_floods(years, curve_period(system, limits)),
        moving_sections(system, limits),
    )
    columns = []
    for j in limits.sections:
        floods = floods_in(years, limits.periods[j])
        if j in moving and allowed:
            each, per = (floods / Fraction(allowed)).as_integer_ratio()
            columns.append([row * each // per for row in range(allowed + 1)])
        else:
            columns.append([math.floor(floods)] * (allowed + 1))
    return np.array(columns).T


def design_curve(
    system: System,
    limits: FlowLimits,
    conditions: Conditions,
    method: Method = "exact",
    seconds: float = math.inf,
    progress: Progress = SILENT,
    steps: int = CURVE_STEPS,
) -> Curve:
    """For the return periods of `limits`."""
    counts = curve_counts(system, limits, conditions.years)
    return solve_curve(system, conditions, counts, method, seconds, progress, steps, limits)


def solve_curve(
    system: System,
    conditions: Conditions,
    counts: Ints,
    method: Method = "exact",
    seconds: float = math.inf,
    progress: Progress = SILENT,
    steps: int = CURVE_STEPS,
    limits: FlowLimits | None = None,
) -> Curve:
    """The design for the last row of `counts`, then up to about `steps` evenly spaced earlier rows.

    `seconds` limits the search for the optimum over all the rows together.
    """
    problem = Problem(system, conditions, progress, counts[-1])
    spare, chosen = counts - problem.unstoppable.sum(axis=0), len(counts) - 1
    safest = int(np.count_nonzero(spare.min(axis=1) < 0))
    first_plan, greedy = _eliminated(problem, spare, safest, progress.part(0, 0.3))
    deadline = time.monotonic() + (seconds if method == "exact" else 0)

    def solved(row: int, start: Plan | None, share: float = 1) -> tuple[Plan | None, float]:
        allowance = Allowance(~problem.unstoppable.ravel(), tuple(spare[row].tolist()))
        outcome = optimise(problem, allowance, start, share * (deadline - time.monotonic()))
        return outcome.plan, outcome.gap

    progress(0.3, Message("Solving the chosen return period"))
    if (start := greedy(chosen)) is None:
        start, certain = fewest_floods(problem, counts[-1], deadline)
        lost = conditions.flooded(start[0], progress, problem.lost(start[1]))
        if (lost.sum(axis=0) > counts[-1]).any():
            raise out_of_reach(problem, limits or conditions.limits, counts[-1], start, certain)
        start = start[0], ~lost.ravel()
    outcomes = {chosen: solved(chosen, start)}

    def within_reach(row: int) -> bool:
        outcomes[row] = solved(row, None, 0.5)
        return outcomes[row][0] is not None

    first = min(first_plan, chosen) if steps else chosen
    if steps and system.limits:
        # With group limits, the best choice of floods may reach further than elimination does.
        first = bisect_left(range(first), True, lo=safest, key=within_reach)
    flooding = max(1, int(conditions.natural.any(axis=0).sum()))
    steps = min(steps, max(_FEWEST_STEPS, steps // flooding))
    rows = sorted(
        {first, *range(chosen, first, -max(1, math.ceil((chosen - first) / max(steps, 1))))}
    )
    points: list[Allocation] = []
    earlier: list[Plan] = []
    for done, row in enumerate(rows):
        progress(0.5 + 0.5 * done / len(rows), Message("Solving the rest of the curve"))
        plan, gap = outcomes.get(row) or (greedy(row), 0)
        # A design for fewer floods also serves for more, so the curve never rises.
        best = min(
            filter(None, [plan, *earlier]), key=lambda p: problem.costs.loss(p[0]), default=None
        )
        if row not in outcomes or best is not plan:
            best, gap = solved(row, best, min(1, 2 / (len(rows) - done)))
        if best:
            earlier = [best]
            points.append(_rechecked(problem, best, row, counts[row], gap))
    volumes, lost = points[-1].volumes, points[-1].flooded(len(conditions))
    return Curve(
        tuple(points),
        bindings(problem, volumes, lost),
        problem.costs.loss(plan[0]) if (plan := greedy(chosen)) else None,
        partial(unheld, problem, volumes, lost),
    )


def _eliminated(
    problem: Problem, spare: Ints, safest: int, progress: Progress
) -> tuple[int, Callable[[int], Plan | None]]:
    """The first row that elimination reaches, and its plan for any row.

    It goes by partial systems and the cuts known, so it is repeated if its design turns up more.
    """
    if safest == len(spare):
        return safest, lambda row: None
    passes: list[tuple[float, int, Callable[[int], Plan | None]]] = []
    known = -1
    while known < problem.network_cuts and sum(cost < np.inf for cost, *_ in passes) < 2:
        known, elimination = problem.network_cuts, Elimination(problem, spare[safest:], progress)

        @cache
        def plan(row: int, elimination: Elimination = elimination) -> Plan | None:
            kept = elimination.kept(row - safest)
            volumes = problem.cheapest(kept) if row - safest >= elimination.first_row else None
            return None if volumes is None else (volumes, kept)

        found = plan(len(spare) - 1)
        cost = problem.costs.loss(found[0]) if found else np.inf
        passes.append((cost, safest + elimination.first_row, plan))
    return min(passes, key=lambda found: found[0])[1:]


def _rechecked(problem: Problem, plan: Plan, row: int, counts: Ints, gap: float) -> Allocation:
    """Test the volumes against every storm and limit, and list no flood needlessly."""
    volumes = plan[0]
    lost = problem.conditions.flooded(volumes, problem.progress, problem.lost(plan[1]))
    if (lost.sum(axis=0) > counts).any() or not problem.permits(volumes):
        raise failed_recheck()
    floods, by_section = np.flatnonzero(lost.any(axis=1)), tuple(map(np.flatnonzero, lost.T))
    cost = problem.costs.loss(volumes)
    return Allocation(row, frozen(volumes), cost, floods, gap, tuple(counts.tolist()), by_section)
