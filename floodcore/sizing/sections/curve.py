"""The chosen design and the curve of a river with several sections."""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from floodcore.base.arrays import Floats, Mask, frozen
from floodcore.base.progress import Progress
from floodcore.river.system import System
from floodcore.sizing.allocation import Allocation, Curve, Method
from floodcore.sizing.exact import optimise
from floodcore.sizing.narrowing import Plan
from floodcore.sizing.problem import Allowance
from floodcore.sizing.reasons import bindings, unheld
from floodcore.sizing.sections.conditions import RiverConditions
from floodcore.sizing.sections.elimination import eliminate_pairs
from floodcore.sizing.sections.problem import RiverProblem
from floodcore.sizing.solver import failed_recheck
from floodcore.sizing.unattainable import fewest_floods, out_of_reach


def solve_river(
    system: System,
    conditions: RiverConditions,
    allowed: int,
    counts: Callable[[int], tuple[int, ...]],
    method: Method,
    seconds: float,
    progress: Progress,
    steps: int,
) -> Curve:
    """`counts` gives the floods allowed at each section, for each row up to `allowed`."""
    progress(0, "Giving up storms one at a time")
    problem = RiverProblem(system, conditions, progress)

    def allowance(row: int, kept: Mask | None = None) -> Allowance | None:
        lost = problem.beyond if kept is None else problem.lost(kept)
        spare = counts(row) - lost.sum(axis=0)
        return Allowance(~lost.ravel(), tuple(spare.tolist())) if spare.min() >= 0 else None

    def greedy(row: int, kept: Mask | None = None) -> Plan | None:
        left = allowance(row, kept)
        return eliminate_pairs(problem, left) if left else None

    start = greedy(allowed)
    greedy_cost = problem.costs.loss(start[0]) if start else None
    deadline = time.monotonic() + (seconds if method == "exact" else 0)

    def solved(row: int, start: Plan | None, share: float) -> Allocation | None:
        if not (left := allowance(row)):
            return None
        outcome = optimise(problem, left, start, share * (deadline - time.monotonic()))
        plan, gap = outcome.plan, outcome.gap
        return _rechecked(problem, plan, row, counts(row), gap) if plan else None

    progress(0.3, "Solving the chosen return period")
    if start is None:
        start, certain = fewest_floods(problem, counts(allowed), deadline)
        if not allowance(allowed, start[1]):
            raise out_of_reach(problem, counts(allowed), start, certain)
    chosen = solved(allowed, start, 1)
    assert chosen is not None

    safest = next(row for row in range(allowed + 1) if allowance(row)) if steps else allowed
    stride = max(1, math.ceil((allowed - safest) / max(steps, 1)))
    rows = sorted({safest, *range(allowed, safest, -stride)})
    points: list[Allocation] = []
    for done, row in enumerate(rows[:-1]):
        progress(0.5 + 0.5 * done / len(rows), "Solving the rest of the curve")
        # Going on from the row before is quicker, and keeps the curve from rising.
        earlier = _plan(problem, points[-1]) if points else None
        plans = filter(None, (greedy(row, earlier[1] if earlier else None), earlier))
        start = min(plans, key=lambda plan: problem.costs.loss(plan[0]), default=None)
        if point := solved(row, start, 1 / (len(rows) - 1 - done)):
            points.append(point)
    if points and points[-1].cost < chosen.cost:
        chosen = solved(allowed, _plan(problem, points[-1]), 1) or chosen
    lost = problem.lost(_plan(problem, chosen)[1])
    return Curve(
        (*points, chosen),
        np.flatnonzero(problem.beyond.any(axis=1)),
        bindings(problem, chosen.volumes, lost),
        greedy_cost,
        partial(unheld, problem, chosen.volumes, lost),
    )


def _plan(problem: RiverProblem, point: Allocation) -> Plan:
    kept = np.ones(problem.beyond.shape, dtype=bool)
    for c, storms in enumerate(point.lost):
        kept[storms, c] = False
    return point.volumes, kept.ravel()


def _rechecked(
    problem: RiverProblem, plan: Plan, allowed: int, counts: tuple[int, ...], gap: float
) -> Allocation:
    """Test the volumes against every storm and limit, and list no section needlessly."""
    volumes: Floats = plan[0]
    lost = problem.network.flooded(volumes, problem.progress, problem.lost(plan[1]))
    if (lost.sum(axis=0) > counts).any() or not problem.permits(volumes):
        raise failed_recheck()
    floods, by_section = np.flatnonzero(lost.any(axis=1)), tuple(map(np.flatnonzero, lost.T))
    cost = problem.costs.loss(volumes)
    return Allocation(allowed, frozen(volumes), cost, floods, gap, counts, by_section)
