"""The proven optimum: the best storms to give up, for the coefficients that the volumes settle on."""

import time
from dataclasses import dataclass

import numpy as np

from floodcore.arrays import Floats, Mask
from floodcore.sizing.milp import RELATIVE_GAP, choose_storms, ladders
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

    With no time at all, this only measures `start` against the lower bound.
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
        settled = problem.cheapest(kept, volumes)
        assert settled is not None
        cycling = any(problem.same(settled, earlier) for earlier, _ in plans)
        plans.append((settled, kept))
        if cycling or outcome.gap or problem.system.own_costs:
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
    """For fixed α. Each answer of the MILP is checked on every partial system, which may add rows."""
    weights = prices(coefficients)
    bound = _lower_bound(problem, coefficients, holdable, count)

    def gap() -> float:
        if best is None:
            return float(bound < np.inf)
        value = float(weights @ best[0])
        return 0.0 if value * (1 - RELATIVE_GAP) <= bound else 1 - bound / value

    while gap() and (seconds := deadline - time.monotonic()) > 0:
        rows = len(problem.program.rows)
        choice = choose_storms(problem, coefficients, holdable, count, best, seconds)
        bound = max(bound, choice.bound)
        if choice.kept is None or not gap():
            break
        volumes = problem.cheapest_at(coefficients, choice.kept)
        if volumes is not None and (best is None or weights @ volumes < weights @ best[0]):
            best = volumes, choice.kept
        if len(problem.program.rows) == rows:
            break
    return Outcome(best, gap())


def _lower_bound(problem: Problem, coefficients: Floats, holdable: Mask, count: int) -> float:
    """The LP with every row at h_{m′+1}, as if each partial system could give up its own storms."""
    problem.program.price(coefficients)
    problem.program.require_all([step.needs[-1] for step in ladders(problem, holdable, count)])
    answer = problem.program.solve()
    return np.inf if answer is None else float(prices(coefficients) @ answer[0])
