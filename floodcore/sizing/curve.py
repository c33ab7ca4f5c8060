"""The design for the chosen return period, and the curve of cost against flood probability."""

import math
import time
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from itertools import count as counting
from typing import Literal

import numpy as np

from floodcore.base.arrays import Floats, Ints, frozen
from floodcore.base.messages import FloodcoreError
from floodcore.base.progress import SILENT, Progress
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.elimination import eliminate
from floodcore.sizing.choice import Outcome, Plan, optimise
from floodcore.sizing.problem import Problem
from floodcore.sizing.shortfall import out_of_reach

Method = Literal["exact", "greedy"]

CURVE_STEPS = 50


@dataclass(frozen=True, eq=False)
class Allocation:
    """A design that lets at most `allowed` storms flood; `floods` are those that do.

    `gap` is the fraction by which its cost may be above the optimum, and 0 if it is proven.
    """

    allowed: int
    volumes: Floats
    cost: float
    floods: Ints
    gap: float


@dataclass(frozen=True)
class Binding:
    """A partial system with no space to spare in its worst held storm."""

    members: tuple[str, ...]
    storm: str
    need_km3: float


@dataclass(frozen=True, eq=False)
class Curve:
    """`points` ends with the chosen design. `greedy_cost` is None where elimination finds none."""

    points: tuple[Allocation, ...]
    impossible: Ints
    bindings: tuple[Binding, ...]
    greedy_cost: float | None


def allowed_floods(years: float, return_period: float) -> int:
    """m′ = floor(y/T), in decimal arithmetic: 33 / 1.1 is 30, not 29.999…"""
    return math.floor(Fraction(f"{years:.12g}") / Fraction(f"{return_period:.12g}"))


def solve_curve(
    system: System,
    conditions: Conditions,
    allowed: int,
    method: Method = "exact",
    seconds: float = math.inf,
    progress: Progress = SILENT,
    steps: int = CURVE_STEPS,
) -> Curve:
    """The chosen design first, then about `steps` evenly spaced rows with fewer floods.

    `seconds` limits the search for the optimum over all the rows together.
    """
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
        return optimise(problem, holdable, count, start, share * (deadline - time.monotonic()))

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
    return Curve(tuple(points), impossible, _bindings(problem, points[-1]), greedy_cost)


def _rechecked(problem: Problem, volumes: Floats, allowed: int, gap: float) -> Allocation:
    """Test the volumes against every storm and limit, whatever the solver said of them."""
    floods = problem.floods(volumes)
    tolerance = problem.conditions.tolerance * np.abs(problem.system.limit_rows[1]).max(initial=1)
    if len(floods) > allowed or not problem.system.permits(volumes, tolerance):
        raise FloodcoreError(
            "A design failed its recheck against the storms and limits, so none is shown. "
            "This is a fault in Floodcore: please report it with the study file."
        )
    return Allocation(allowed, frozen(volumes), problem.costs.loss(volumes), floods, gap)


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
