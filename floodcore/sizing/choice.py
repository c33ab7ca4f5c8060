"""The best floods to give up at fixed prices, with a bound that proves how good they are."""

import time

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.sizing.candidates import Candidates, Plan
from floodcore.sizing.milp import choose_storms
from floodcore.sizing.narrowing import narrow
from floodcore.sizing.problem import Allowance, Problem
from floodcore.sizing.program import price_unit

RELATIVE_GAP = 1e-6
_MANY_CANDIDATES = 500
_NEARBY = 80


class Choosing:
    """One search. Only plans that cost less than `ceiling` are sought.

    It ends with the `best` plan, if any, and a proven `bound` under the cost of every plan."""

    def __init__(
        self,
        problem: Problem,
        coefficients: Floats,
        allowance: Allowance,
        deadline: float,
        ceiling: float = np.inf,
    ) -> None:
        self.problem = problem
        self.coefficients = coefficients
        self.allowance = allowance
        self.deadline = deadline
        self.ceiling = ceiling
        self.best: Plan | None = None
        self.bound = 0.0
        self._unit = price_unit(coefficients)

    def run(self, start: Plan | None) -> "Choosing":
        """Each answer of the MILP is checked on every storm, which may add conditions."""
        self.best = start
        problem, known, polished = self.problem, -1, False
        while known < problem.size:
            problem.program.price(self.coefficients, sparing=False)
            self._raise_bound(problem.floors(self.allowance))
            if self.settled or time.monotonic() >= self.deadline:
                break
            narrowed = self._narrow(self._candidates())
            if narrowed is None:
                self.bound = max(self.bound, self._cutoff())
                break
            self._raise_bound(narrowed.floors)
            if (
                len(narrowed.floods) > _MANY_CANDIDATES / min(4, len(self.allowance.counts))
                and not polished
            ):
                polished = True
                self._polish()
                continue
            known = problem.size
            kept, bound = self._choose(narrowed)
            self.bound = max(self.bound, bound)
            if not self.settled:
                self._adopt(kept)
        return self

    @property
    def settled(self) -> bool:
        return self._cutoff(2) <= self.bound + self.problem.tolerance * self._unit

    @property
    def gap(self) -> float:
        """The fraction by which the best plan may be above the optimum."""
        return 0.0 if self.settled else 1 - self.bound / self._cost()

    def _raise_bound(self, floors: Floats) -> None:
        self.bound = max(self.bound, self.problem.program.least_cost(floors) * self._unit)

    def _polish(self) -> None:
        """Re-choose among the storms near the best plan's limit, for as long as that saves.

        It proves nothing, but a cheaper plan narrows many candidates much further.
        """
        while self.best is not None and (candidates := self._candidates()):
            narrowed = self._narrow(candidates.near(self.problem.program, self.best, _NEARBY))
            if narrowed is None or not self._adopt(self._choose(narrowed)[0]):
                return

    def _candidates(self) -> Candidates | None:
        self.problem.program.price(self.coefficients, sparing=False)
        return self.problem.candidates(self.allowance)

    def _narrow(self, candidates: Candidates | None) -> Candidates | None:
        problem, cutoff = self.problem, self._cutoff() / self._unit
        return narrow(problem.program, candidates, cutoff, self.deadline, problem.progress)

    def _choose(self, candidates: Candidates) -> tuple[Mask | None, float]:
        problem, seconds = self.problem, self.deadline - time.monotonic()
        cutoff = self._cutoff() / self._unit
        kept, bound = choose_storms(problem.program, candidates, cutoff, seconds, problem.progress)
        return kept, bound * self._unit

    def _adopt(self, kept: Mask | None) -> bool:
        """Take the plan that holds these storms, if there is one and it is cheaper."""
        if kept is None:
            return False
        volumes = self.problem.cheapest_at(self.coefficients, kept)
        if volumes is None or self.coefficients @ volumes >= min(self._cost(), self.ceiling):
            return False
        self.best = volumes, kept
        return True

    def _cost(self) -> float:
        return np.inf if self.best is None else float(self.coefficients @ self.best[0])

    def _cutoff(self, margins: int = 1) -> float:
        """Only plans cheaper than this are sought. If there is none, the search is settled.

        Once a plan is well under a ceiling, no bound can reach that, and a rough one will do.
        """
        cost = self._cost()
        if cost >= self.ceiling:
            return self.ceiling
        rough = 0 if np.isinf(self.ceiling) else (self.ceiling - cost) / 4
        return cost - margins * max(cost * RELATIVE_GAP / 2, rough)
