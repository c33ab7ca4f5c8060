"""The cheapest volumes that hold a given set of storms. Both methods are built on this."""

import numpy as np

from floodcore.arrays import Floats, Ints, Mask
from floodcore.energy import Costs
from floodcore.progress import SILENT, Progress
from floodcore.sizing.conditions import Conditions, PartialSystem
from floodcore.sizing.program import Program
from floodcore.system import System

_MOST_ITERATIONS = 30


class Problem:
    """One system against one set of conditions. Partial systems join as they are violated."""

    def __init__(
        self,
        system: System,
        conditions: Conditions,
        progress: Progress = SILENT,
        most: Floats | None = None,
    ) -> None:
        self.system = system
        self.conditions = conditions
        self.progress = progress
        self.costs = Costs.of(system)
        self.program = Program(system, conditions.scale, most)
        self.program.add(conditions.whole_system)
        self._rankings: dict[PartialSystem, Ints] = {}

    def ranking(self, members: PartialSystem) -> Ints:
        """The ordering (11): the storms that ask anything of u, by falling b_u."""
        if members not in self._rankings:
            needs = self.conditions.needs(members)
            order = np.argsort(-needs, kind="stable")
            self._rankings[members] = order[: np.count_nonzero(needs)]
        return self._rankings[members]

    def require(self, storms: Mask) -> None:
        """The rows (10): each partial system must hold the worst of these storms."""
        needs = map(self.conditions.needs, self.program.rows)
        self.program.require_all([(b * storms).max(initial=0) for b in needs])

    def cheapest_at(
        self, coefficients: Floats, storms: Mask, known: Floats | None = None
    ) -> Floats | None:
        """The optimum for fixed α, or None if no permitted volumes hold all these storms.

        `known` are volumes already found to hold them, which need no second check.
        """
        self.program.price(coefficients)
        while True:
            self.progress.check()
            self.require(storms)
            answer = self.program.solve()
            if answer is None:
                return None
            volumes = self._tidy(answer[0])
            if known is not None and self.same(volumes, known):
                return known
            violated = self.conditions.violated(volumes, storms)
            if not violated:
                return volumes
            for members in violated:
                self.program.add(members)

    def cheapest(self, storms: Mask, start: Floats | None = None) -> Floats | None:
        """Repeat the LP with α(K) until K settles. If it cycles, the least true loss wins."""
        coefficients = self.costs.base if start is None else self.costs.coefficients(start)
        tried: list[Floats] = []
        while len(tried) < _MOST_ITERATIONS:
            volumes = self.cheapest_at(coefficients, storms, tried[-1] if tried else None)
            if volumes is None or self.system.own_costs or (tried and volumes is tried[-1]):
                return volumes
            if any(self.same(volumes, earlier) for earlier in tried):
                break
            tried.append(volumes)
            coefficients = self.costs.coefficients(volumes)
        return min(tried, key=self.costs.loss)

    def same(self, one: Floats, other: Floats) -> bool:
        return bool(np.abs(one - other).max() <= self.conditions.tolerance)

    def only(self, storm: int) -> Mask:
        return np.arange(len(self.conditions)) == storm

    def impossible(self) -> Mask:
        """The storms that no permitted volumes can hold, even one at a time."""
        found = np.zeros(len(self.conditions), dtype=bool)
        found[self.conditions.floods(self.program.most)] = True
        if self.system.limits:
            self.require(~found)
            self.program.price(self.costs.base)
            roomiest = self.program.solve_with_slack()[0]
            for storm in self.conditions.floods(roomiest):
                if not found[storm]:
                    found[storm] = self.cheapest_at(self.costs.base, self.only(storm)) is None
        return found

    def _tidy(self, volumes: Floats) -> Floats:
        """Take the solver's round-off out of volumes that sit on a bound."""
        least, most, noise = self.system.least, self.program.most, self.conditions.scale * 1e-13
        return np.where(volumes < least + noise, least, np.minimum(volumes, most))
