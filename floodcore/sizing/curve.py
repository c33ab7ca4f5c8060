"""The chosen design and the curve of cost against flood probability, for one section."""

import math
import time
from bisect import bisect_left
from functools import partial
from itertools import count as counting

import numpy as np

from floodcore.base.arrays import Floats, Mask, frozen
from floodcore.base.progress import SILENT, Progress
from floodcore.river.system import System
from floodcore.sizing.allocation import Allocation, Binding, Curve, Method, Unheld
from floodcore.sizing.elimination import eliminate
from floodcore.sizing.exact import Outcome, optimise
from floodcore.sizing.narrowing import Plan
from floodcore.sizing.one_section import Problem
from floodcore.sizing.partial_systems import Conditions
from floodcore.sizing.problem import Allowance
from floodcore.sizing.shortfall import out_of_reach
from floodcore.sizing.solver import failed_recheck

CURVE_STEPS = 50


def solve_curve(
    system: System,
    conditions: Conditions,
    allowed: int,
    method: Method = "exact",
    seconds: float = math.inf,
    progress: Progress = SILENT,
    steps: int = CURVE_STEPS,
) -> Curve:
    problem = Problem(system, conditions, progress)
    holdable = ~problem.impossible()
    impossible = np.flatnonzero(~holdable)
    lost = len(impossible)
    spare = allowed - lost
    elimination = eliminate(problem, holdable, max(spare, 0), progress.part(0, 0.3))
    deadline = time.monotonic() + (seconds if method == "exact" else 0)

    def greedy(count: int) -> Plan | None:
        kept = elimination.kept(holdable, count)
        volumes = problem.cheapest(kept) if count >= elimination.fewest else None
        return None if volumes is None else (volumes, kept)

    def improve(count: int, start: Plan | None, share: float = 1) -> Outcome:
        return optimise(
            problem, Allowance(holdable, (count,)), start, share * (deadline - time.monotonic())
        )

    def feasible(count: int) -> bool:
        if count not in outcomes:
            outcomes[count] = improve(count, greedy(count), 0.5)
        return outcomes[count].plan is not None

    def fewest_of(low: int, high: int) -> int:
        """With group limits, the best choice of storms may reach further than elimination does."""
        return bisect_left(range(high), True, lo=low, key=feasible)

    progress(0.3, "Solving the chosen return period")
    start = greedy(spare)
    outcomes = {spare: improve(spare, start)} if spare >= 0 else {}
    if spare < 0 or outcomes[spare].plan is None:
        low = max(spare + 1, 0)
        fewest = next(filter(feasible, counting(fewest_of(low, elimination.fewest))))
        plan, below = outcomes[fewest].plan, outcomes.get(fewest - 1)
        assert plan is not None
        if len(problem.floods(plan[0])) > allowed:
            raise out_of_reach(problem, allowed, holdable, plan, certain=not (below and below.gap))
        # Some of the storms given up are held after all.
        outcomes[spare] = improve(spare, plan)

    fewest = fewest_of(0, min(spare, elimination.fewest)) if steps else spare
    stride = max(1, math.ceil((spare - fewest) / max(steps, 1)))
    counts = sorted({fewest, *range(spare, fewest, -stride)})
    points: list[Allocation] = []
    for done, count in enumerate(counts):
        progress(0.5 + 0.5 * done / len(counts), "Solving the rest of the curve")
        if count not in outcomes:
            outcomes[count] = improve(count, greedy(count))
        plan, gap = outcomes[count].plan, outcomes[count].gap
        # A design for fewer floods also serves for more, so the curve never rises.
        options = [*([plan[0]] if plan else []), *(point.volumes for point in points[-1:])]
        if options:
            volumes = min(options, key=problem.costs.loss)
            points.append(_rechecked(problem, volumes, count + lost, gap))
    greedy_cost = None if start is None else problem.costs.loss(start[0])
    unheld = partial(_unheld, problem, points[-1], holdable)
    return Curve(tuple(points), impossible, _bindings(problem, points[-1]), greedy_cost, unheld)


def _rechecked(problem: Problem, volumes: Floats, allowed: int, gap: float) -> Allocation:
    """Test the volumes against every storm and limit, whatever the solver said of them."""
    floods = problem.floods(volumes)
    if len(floods) > allowed or not problem.permits(volumes):
        raise failed_recheck()
    return Allocation(
        allowed, frozen(volumes), problem.costs.loss(volumes), floods, gap, (allowed,), (floods,)
    )


def _bindings(problem: Problem, point: Allocation) -> tuple[Binding, ...]:
    conditions = problem.conditions
    held = np.ones(len(conditions), dtype=bool)
    held[point.floods] = False
    found = []
    for members, needs in zip(problem.program.rows, problem.needs, strict=True):
        need = float(needs.max(where=held, initial=0))
        if need and point.volumes[list(members)].sum() <= need + 10 * conditions.tolerance:
            names = tuple(problem.system.names[j] for j in members)
            found.append(
                Binding(names, conditions.flood_steps.labels[(needs * held).argmax()], need)
            )
    return tuple(sorted(found, key=lambda binding: -binding.need_km3))


def _unheld(problem: Problem, point: Allocation, holdable: Mask, most: int) -> tuple[Unheld, ...]:
    conditions, found = problem.conditions, []
    for storm in point.floods[np.argsort(-conditions.whole[point.floods], kind="stable")][:most]:
        members = conditions.worst(point.volumes, storm) or conditions.whole_system
        need = float(conditions.needs(members)[storm])
        names = tuple(problem.system.names[j] for j in members)
        short = need - float(point.volumes[list(members)].sum())
        found.append(Unheld(conditions.labels[storm], names, need, short, bool(holdable[storm])))
    return tuple(found)
