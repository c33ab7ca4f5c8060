"""The proven optimum: the best storms to give up, for the α that the volumes settle on."""

import time
from dataclasses import dataclass

import numpy as np

from floodcore.arrays import Floats, Mask
from floodcore.sizing.milp import RELATIVE_GAP, choose_storms
from floodcore.sizing.narrowing import Contest, narrow
from floodcore.sizing.problem import Problem
from floodcore.sizing.program import prices

Plan = tuple[Floats, Mask]
"""Volumes, and the storms that they were made to hold."""


@dataclass(frozen=True)
class Outcome:
    """The best plan found, and by what fraction it may be above the optimum (0: proven).

    With no plan, a gap of 0 proves that there is none.
    """

    plan: Plan | None
    gap: float


def optimise(
    problem: Problem, holdable: Mask, count: int, start: Plan | None, seconds: float
) -> Outcome:
    """Give up the best `count` of the holdable storms. Never worse than `start` in true loss.

    Proven means optimal for the α that the volumes settle on, or else cheaper in true loss than
    the optimum for the last α tried. With no time at all, this only measures `start` against the
    lower bound.
    """
    deadline = time.monotonic() + seconds
    costs = problem.costs
    plans = [] if start is None else [start]
    while True:
        current = plans[-1] if plans else None
        coefficients = costs.base if current is None else costs.coefficients(current[0])
        outcome = _optimise_at(problem, coefficients, holdable, count, current, deadline)
        if outcome.plan is None or outcome.plan is current:
            break
        volumes, kept = outcome.plan
        settled = volumes if problem.system.own_costs else problem.cheapest(kept, volumes)
        assert settled is not None
        cycling = any(problem.same(settled, earlier) for earlier, _ in plans)
        plans.append((settled, kept))
        if cycling or outcome.gap or problem.system.own_costs:
            plans.append(outcome.plan)
            break
    return Outcome(min(plans, key=lambda plan: costs.loss(plan[0]), default=None), outcome.gap)


def _optimise_at(
    problem: Problem,
    coefficients: Floats,
    holdable: Mask,
    count: int,
    best: Plan | None,
    deadline: float,
) -> Outcome:
    """For fixed α. Each answer of the MILP is checked on all partial systems, and may add rows."""
    weights, tolerance = prices(coefficients), problem.conditions.tolerance

    def value() -> float:
        return np.inf if best is None else float(weights @ best[0])

    def gap() -> float:
        if value() * (1 - RELATIVE_GAP) <= bound + tolerance:
            return 0.0
        return 1 - max(bound, 0) / value()

    bound = -np.inf
    while True:
        rows = len(problem.program.rows)
        problem.program.price(coefficients, sparing=False)
        whole = Contest.of(problem.needs, holdable, count)
        bound = max(bound, problem.program.least_cost(whole.floors))
        if not gap() or time.monotonic() >= deadline:
            break
        cutoff = value() * (1 - RELATIVE_GAP / 2)
        contest = narrow(problem, whole, cutoff, deadline)
        if contest is None:
            bound = cutoff
            break
        choice = choose_storms(problem, weights, contest, cutoff, deadline - time.monotonic())
        bound = max(bound, choice.bound)
        if choice.kept is None or not gap():
            break
        volumes = problem.cheapest_at(coefficients, choice.kept)
        if volumes is not None and weights @ volumes < value():
            best = volumes, choice.kept
        if len(problem.program.rows) == rows:
            break
    return Outcome(best, gap())
