"""What flood space costs: lost stored energy, or the planner's own price.

With h̄_j(v) the mean head of the water in reservoir j when it holds v, the stored energy is

    E(v) = 9.81/3.6 · Σ_i v_i Σ_j P_ij e_j h̄_j(v_j)

and a design loses E(c) − E(c − K). With a head gradient in place of a table, this is (19) − (20).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.river.head import HeadCurve
from floodcore.river.levels import level_at
from floodcore.river.system import System

# The energy of one km³ falling one metre.
GWH_PER_KM3_M = 9.81 / 3600 * 1000


@dataclass(frozen=True, eq=False)
class Costs:
    """The loss is worth·K + Σ_ij P_ij D_j(K_j) (c_i − K_i), in GWh.

    `worth` is that of a km³ in each reservoir with all of them full, or the planner's cost. D_j is
    what a km³ that passes j loses when K_j is kept empty there: `rates[j]` × K_j, or by `curves`.
    """

    worth: Floats
    rates: Floats
    capacity: Floats
    passes: Floats
    curves: Mapping[int, HeadCurve] = field(default_factory=dict)

    @classmethod
    def of(cls, system: System) -> "Costs":
        def column(key: str) -> Floats:
            return np.nan_to_num(system.column(key))

        passes, capacity = system.tree.passes, column("capacity_km3")
        if system.own_costs:
            return cls(column("cost"), np.zeros(len(capacity)), capacity, passes)
        per_metre = GWH_PER_KM3_M * column("efficiency")
        high, low = column("head_max_m"), column("head_min_m")
        mean = np.divide(high - low, capacity, out=np.zeros_like(high), where=capacity > 0)
        gradient = system.column("head_gradient_m_per_km3")
        head, gradient = (high + low) / 2, np.where(np.isnan(gradient), mean, gradient)
        curves = {}
        for j, place in enumerate(system.reservoirs):
            if place.levels:
                full = level_at(place.levels, capacity[j])
                tailwater = full - high[j] if place.tailwater_m is None else place.tailwater_m
                head[j], gradient[j] = full - tailwater, 0
                if capacity[j] > 0:
                    curves[j] = HeadCurve(place.levels, capacity[j], per_metre[j])
                    head[j] = curves[j].mean_level - tailwater
        return cls(passes @ (per_metre * head), per_metre * gradient / 2, capacity, passes, curves)

    @cached_property
    def linear(self) -> bool:
        return not (self.curves or self.rates.any())

    @cached_property
    def _upstream(self) -> Floats:
        """The capacity at and above each place."""
        return self.capacity @ self.passes

    @cached_property
    def base(self) -> Floats:
        """α with nothing kept empty."""
        return self.coefficients(np.zeros(len(self.worth)))

    def coefficients(self, volumes: Floats) -> Floats:
        """α(K) of (25), per km³: an average cost, so that α·K is the loss."""
        rates = self._mean_rates(volumes)
        return self.worth + rates * self._upstream - self.passes @ (rates * volumes)

    def loss(self, volumes: Floats) -> float:
        return float(self.coefficients(volumes) @ volumes)

    def gradient(self, volumes: Floats) -> Floats:
        """What one more km³ kept empty would cost in each reservoir."""
        slopes = self.rates.copy()
        for j, curve in self.curves.items():
            slopes[j] = curve.slope(volumes[j])
        above = (self.capacity - volumes) @ self.passes
        return self.worth + slopes * above - self.passes @ self.drops(volumes)

    def drops(self, volumes: Floats) -> Floats:
        """D."""
        return self._mean_rates(volumes) * volumes

    def _mean_rates(self, volumes: Floats) -> Floats:
        rates = self.rates.copy() if self.curves else self.rates
        for j, curve in self.curves.items():
            rates[j] = curve.mean_slope(volumes[j])
        return rates


class Underestimate:
    """A plane, constant + prices·K, that is nowhere above the loss between `least` and `most`.

    Each product D_j (c_i − K_i) has two planes below it (McCormick, 1976). The one that is higher
    at `near` is taken, with a line under D_j. At a corner of the box the plane meets the loss,
    and inside, the error shrinks with the square of the box's size.
    """

    def __init__(self, costs: Costs, least: Floats, most: Floats, near: Floats) -> None:
        self._costs = costs
        self._slopes, self._offsets = costs.rates.copy(), np.zeros(len(near))
        for j, curve in costs.curves.items():
            self._slopes[j], self._offsets[j] = curve.line_under(least[j], most[j], near[j])
        low, drop, high = costs.drops(least), costs.drops(near), costs.drops(most)
        lead = np.outer(near - least, high - drop) - np.outer(most - near, drop - low)
        first = (1 + np.sign(np.where(np.abs(lead) > 1e-12 * high, lead, 0))) / 2
        self._drop = first * low + (1 - first) * high
        scant, ample = (costs.capacity - most)[:, None], (costs.capacity - least)[:, None]
        self._water = first * scant + (1 - first) * ample
        self._corner = first * scant * low + (1 - first) * ample * high
        self.prices = (
            costs.worth
            - (costs.passes * self._drop).sum(axis=1)
            + self._slopes * (costs.passes * self._water).sum(axis=0)
        )
        self.constant = float(self._products(np.zeros(len(near))).sum())

    def errors(self, volumes: Floats) -> Floats:
        """By reservoir, how far the products that it takes part in are above their planes."""
        costs = self._costs
        true = costs.passes * np.outer(costs.capacity - volumes, costs.drops(volumes))
        errors = true - self._products(volumes)
        return errors.sum(axis=0) + errors.sum(axis=1)

    def _products(self, volumes: Floats) -> Floats:
        line, water = self._slopes * volumes + self._offsets, self._costs.capacity - volumes
        planes = self._drop * water[:, None] + self._water * line - self._corner
        return self._costs.passes * planes
