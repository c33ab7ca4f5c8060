"""The cheapest volumes that hold a given set of storms. Both methods are built on this."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.base.progress import Progress
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.narrowing import Contenders
from floodcore.sizing.program import Program

_MOST_ITERATIONS = 30


@dataclass(frozen=True, eq=False)
class Allowance:
    """Of the `holdable` storms, so many more may be given up at each section."""

    holdable: Mask
    counts: tuple[int, ...]


class Sizing(ABC):
    """One system against one set of storms. Conditions join the programme as they are violated."""

    # How much harder a contender makes the MILP than one of a single section does.
    crowding = 1

    def __init__(
        self,
        system: System,
        scale: float,
        tolerance: float,
        progress: Progress,
        most: Floats | None,
    ) -> None:
        self.system = system
        self.progress = progress
        self.tolerance = tolerance
        self.costs = Costs.of(system)
        self.program = Program(system, scale, most)
        self._noise = scale * 1e-13

    @property
    @abstractmethod
    def size(self) -> int:
        """How many conditions are known."""

    @abstractmethod
    def require(self, storms: Mask) -> None:
        """The rows (10): each must hold the worst of these storms."""

    @abstractmethod
    def refine(self, volumes: Floats, storms: Mask) -> bool:
        """Add conditions that these volumes break in these storms. False if they hold them all."""

    @abstractmethod
    def floors(self, allowance: Allowance) -> Floats:
        """What each row must hold whichever storms go."""

    @abstractmethod
    def contenders(self, allowance: Allowance) -> Contenders | None:
        """The choice that there is, by the conditions known; None if they leave none."""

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
            if not self.refine(volumes, storms):
                return volumes

    def cheapest(self, storms: Mask, start: Floats | None = None) -> Floats | None:
        """The paper's way: repeat the LP with α(K) until K settles, or else take the least loss."""
        coefficients = self.costs.base if start is None else self.costs.coefficients(start)
        tried: list[Floats] = []
        while len(tried) < _MOST_ITERATIONS:
            volumes = self.cheapest_at(coefficients, storms, tried[-1] if tried else None)
            if volumes is None or self.costs.linear or (tried and volumes is tried[-1]):
                return volumes
            if any(self.same(volumes, earlier) for earlier in tried):
                break
            tried.append(volumes)
            coefficients = self.costs.coefficients(volumes)
        return min(tried, key=self.costs.loss)

    def descend(self, volumes: Floats, storms: Mask) -> Floats:
        """From volumes that hold these storms, go down the true loss for as far as it falls.

        Each step heads for the LP's optimum at the loss's gradient, and stops at the lowest point
        on the way (Frank and Wolfe, 1956).
        """
        loss = self.costs.loss
        for _ in range(_MOST_ITERATIONS):
            gradient = self.costs.gradient(volumes)
            target = self.cheapest_at(gradient, storms, volumes)
            if target is None or (fall := gradient @ (volumes - target)) <= 1e-9 * loss(volumes):
                break
            bend = loss(target) - loss(volumes) + fall
            share = min(1.0, float(fall / (2 * bend))) if bend > 0 else 1.0
            ahead = target if share == 1 else volumes + share * (target - volumes)
            if loss(ahead) >= loss(volumes) * (1 - 1e-9):
                break
            volumes = ahead
        return volumes

    def permits(self, volumes: Floats) -> bool:
        weight = np.abs(self.system.limit_rows[1]).max(initial=1)
        return self.system.permits(volumes, self.tolerance * weight)

    def same(self, one: Floats, other: Floats) -> bool:
        return bool(np.abs(one - other).max() <= self.tolerance)

    def _tidy(self, volumes: Floats) -> Floats:
        """Take the solver's round-off out of volumes that sit on a bound."""
        least, most, noise = self.program.least, self.program.most, self._noise
        return np.where(volumes < least + noise, least, np.minimum(volumes, most))
