"""The proven optimum: the best storms to give up, for the α that the volumes settle on."""

import time
from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.sizing.milp import RELATIVE_GAP, Choice, choose_storms
from floodcore.sizing.narrowing import Candidates, narrow
from floodcore.sizing.problem import Problem
from floodcore.sizing.program import prices

_MANY_CANDIDATES = 500
_NEARBY = 80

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

    The search is repeated with α(K) until K settles, and the proof is for that α. If K cycles,
    the least true loss wins, and its gap is measured at its own α. With no time at all, this only
    measures `start` against the lower bound.
    """
    deadline = time.monotonic() + seconds
    costs = problem.costs
    plans = [] if start is None else [start]
    own_gaps: list[float] = []
    while True:
        current = plans[-1] if plans else None
        coefficients = costs.base if current is None else costs.coefficients(current[0])
        search = _Round(problem, coefficients, holdable, count, deadline)
        found = search.run(current)
        if found is None or problem.system.own_costs:
            return Outcome(found, search.gap(found))
        if current is not None:
            own_gaps.append(search.gap(current))
        if found is not current:
            volumes, kept = found
            settled = problem.cheapest(kept, volumes)
            assert settled is not None
            if not any(problem.same(settled, earlier) for earlier, _ in plans):
                plans.append((settled, kept))
                continue
        # An earlier plan with less true loss than a settled one shares its proof.
        cheapest = int(np.argmin([costs.loss(volumes) for volumes, _ in plans]))
        return Outcome(plans[cheapest], min(own_gaps[cheapest], own_gaps[-1]))


class _Round:
    """The search for fixed α. `bound` is a proven floor under the cost of any plan."""

    def __init__(
        self, problem: Problem, coefficients: Floats, holdable: Mask, count: int, deadline: float
    ) -> None:
        self.problem = problem
        self.coefficients = coefficients
        self.prices = prices(coefficients)
        self.holdable = holdable
        self.count = count
        self.deadline = deadline
        self.best: Plan | None = None
        self.bound = 0.0

    def run(self, start: Plan | None) -> Plan | None:
        """Each answer of the MILP is checked on all partial systems, which may add rows."""
        self.best = start
        program = self.problem.program
        rows, polished = 0, False
        while rows < len(program.rows):
            program.price(self.coefficients, sparing=False)
            floors = self.problem.floors(self.holdable, self.count)
            self.bound = max(self.bound, program.least_cost(floors))
            if not self.gap(self.best) or time.monotonic() >= self.deadline:
                break
            narrowed = narrow(self.problem, self._candidates(), self._cutoff(), self.deadline)
            if narrowed is None:
                self.bound = self._cutoff()
                break
            self.bound = max(self.bound, program.least_cost(narrowed.floors))
            if len(narrowed.storms) > _MANY_CANDIDATES and not polished:
                polished = True
                self._polish()
                continue
            rows = len(program.rows)
            choice = self._choose(narrowed)
            self.bound = max(self.bound, choice.bound)
            if self.gap(self.best):
                self._adopt(choice.kept)
        return self.best

    def gap(self, plan: Plan | None) -> float:
        value = self._value(plan)
        if value * (1 - RELATIVE_GAP) <= self.bound + self.problem.conditions.tolerance:
            return 0.0
        return 1 - self.bound / value

    def _polish(self) -> None:
        """Re-choose among the storms near the best plan's limit, for as long as that saves.

        It proves nothing, but a cheaper plan narrows many candidates much further.
        """
        while self.best is not None:
            nearby = self._candidates().near(self.problem.program.space(self.best[0]), _NEARBY)
            narrowed = narrow(self.problem, nearby, self._cutoff(), self.deadline)
            if narrowed is None or not self._adopt(self._choose(narrowed).kept):
                return

    def _candidates(self) -> Candidates:
        self.problem.program.price(self.coefficients, sparing=False)
        return Candidates.of(self.problem, self.holdable, self.count)

    def _choose(self, candidates: Candidates) -> Choice:
        seconds = self.deadline - time.monotonic()
        return choose_storms(self.problem, self.prices, candidates, self._cutoff(), seconds)

    def _adopt(self, kept: Mask | None) -> bool:
        """Take the plan that holds these storms, if there is one and it is cheaper."""
        if kept is None:
            return False
        volumes = self.problem.cheapest_at(self.coefficients, kept)
        if volumes is None or self.prices @ volumes >= self._cutoff():
            return False
        self.best = volumes, kept
        return True

    def _value(self, plan: Plan | None) -> float:
        return np.inf if plan is None else float(self.prices @ plan[0])

    def _cutoff(self) -> float:
        """Only plans cheaper than this are sought. If there is none, the best is proven."""
        return self._value(self.best) * (1 - RELATIVE_GAP / 2)
