"""The cheapest volumes that hold a given set of storms. Both methods are built on this."""

from collections.abc import Iterable

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.progress import SILENT, Progress
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.enumeration import PartialSystem
from floodcore.sizing.program import Program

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
        self._needs = np.empty((1, len(conditions)))
        self._sorted, self._sorted_storms = np.empty((0, 0)), np.empty(0, dtype=bool)
        self.add([conditions.whole_system])

    @property
    def needs(self) -> Floats:
        """b_u, as the programme's rows × storms."""
        return self._needs[: len(self.program.rows)]

    def add(self, partial_systems: Iterable[PartialSystem]) -> None:
        for members in partial_systems:
            self.progress.check()
            row = len(self.program.rows)
            if row == len(self._needs):
                self._needs = np.vstack([self._needs, np.empty_like(self._needs)])
            self._needs[row] = self.conditions.needs(members)
            self.program.add(members)

    def violated(self, volumes: Floats, storms: Mask) -> list[PartialSystem]:
        return self.conditions.violated(volumes, storms, progress=self.progress)

    def floods(self, volumes: Floats, among: Mask | None = None) -> Ints:
        return self.conditions.floods(volumes, among, self.progress)

    def require(self, storms: Mask) -> None:
        """The rows (10): each partial system must hold the worst of these storms."""
        self.program.required[:] = (self.needs * storms).max(axis=1, initial=0)

    def floors(self, storms: Mask, count: int) -> Floats:
        """What each row must hold whichever `count` of these storms go: its need h_{m′+1}."""
        if len(self._sorted) != len(self.needs) or not np.array_equal(storms, self._sorted_storms):
            self._sorted, self._sorted_storms = np.sort(self.needs * storms), storms.copy()
        return self._sorted[:, -1 - count] if count < len(storms) else np.zeros(len(self.needs))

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
            violated = self.violated(volumes, storms)
            if not violated:
                return volumes
            self.add(violated)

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
        found[self.floods(self.program.most)] = True
        if not self.system.limits:
            return found
        self.require(~found)
        self.program.price(self.costs.base)
        volumes: Floats | None = self.program.solve_with_slack()[0]
        untried = ~found
        while True:
            if volumes is not None:
                flooded = self.floods(volumes, untried)
                untried[:] = False
                untried[flooded] = True
            if not untried.any():
                return found
            storm = int(np.where(untried, self.conditions.whole, -1).argmax())
            volumes = self.cheapest_at(self.costs.base, self.only(storm))
            found[storm], untried[storm] = volumes is None, False

    def _tidy(self, volumes: Floats) -> Floats:
        """Take the solver's round-off out of volumes that sit on a bound."""
        least, most, noise = self.system.least, self.program.most, self.conditions.scale * 1e-13
        return np.where(volumes < least + noise, least, np.minimum(volumes, most))
