"""The paper's case, one section below the last reservoir, where partial systems are enough."""

from collections.abc import Iterable

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.progress import SILENT, Progress
from floodcore.river.system import System
from floodcore.sizing.candidates import Candidates
from floodcore.sizing.enumeration import PartialSystem
from floodcore.sizing.partial_systems import Conditions
from floodcore.sizing.problem import Allowance, Sizing


class Problem(Sizing):
    def __init__(
        self,
        system: System,
        conditions: Conditions,
        progress: Progress = SILENT,
        most: Floats | None = None,
    ) -> None:
        super().__init__(system, conditions.scale, conditions.tolerance, progress, most)
        self.conditions = conditions
        self._needs = np.empty((1, len(conditions)))
        self._sorted, self._sorted_storms = np.empty((0, 0)), np.empty(0, dtype=bool)
        self.add([conditions.whole_system])

    @property
    def needs(self) -> Floats:
        """b_u, as the programme's rows × storms."""
        return self._needs[: len(self.program.rows)]

    @property
    def size(self) -> int:
        return len(self.program.rows)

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

    def refine(self, volumes: Floats, storms: Mask) -> bool:
        self.add(violated := self.violated(volumes, storms))
        return bool(violated)

    def floods(self, volumes: Floats, among: Mask | None = None) -> Ints:
        return self.conditions.floods(volumes, among, self.progress)

    def require(self, storms: Mask) -> None:
        self.program.required[:] = (self.needs * storms).max(axis=1, initial=0)

    def contenders(self, allowance: Allowance) -> Candidates:
        floors, kept = self.floors(allowance), allowance.holdable
        storms = np.flatnonzero(kept & (self.needs > floors[:, None]).any(axis=0))
        return Candidates(
            storms, self.needs.take(storms, axis=1), floors, allowance.counts[0], kept
        )

    def floors(self, allowance: Allowance) -> Floats:
        storms, (count,) = allowance.holdable, allowance.counts
        if len(self._sorted) != len(self.needs) or not np.array_equal(storms, self._sorted_storms):
            self._sorted, self._sorted_storms = np.sort(self.needs * storms), storms.copy()
        return self._sorted[:, -1 - count] if count < len(storms) else np.zeros(len(self.needs))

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
