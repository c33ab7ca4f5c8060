"""What flood space costs: lost stored energy, or the planner's own price."""

from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.river.system import System

# The energy of one km³ falling one metre.
GWH_PER_KM3_M = 9.81 / 3600 * 1000


@dataclass(frozen=True, eq=False)
class Costs:
    """α(K) = base − slope @ K, per km³. Own costs have no slope."""

    base: Floats
    slope: Floats

    @classmethod
    def of(cls, system: System) -> "Costs":
        """Equation (25), in GWh per km³:

        α_i = ½ Σ_j (P_ij e_j (h_j^max + h_j^min) + a_i P_ji e_i c_j − P_ij e_j a_j K_j)
        """
        if system.own_costs:
            return cls(system.column("cost"), np.zeros_like(system.tree.passes))
        passes = system.tree.passes
        capacity, efficiency = system.column("capacity_km3"), system.column("efficiency")
        high, low = system.column("head_max_m"), system.column("head_min_m")
        mean = np.divide(high - low, capacity, out=np.zeros_like(high), where=capacity > 0)
        gradient = system.column("head_gradient_m_per_km3")
        gradient = np.where(np.isnan(gradient), mean, gradient)
        base = passes @ (efficiency * (high + low)) + gradient * efficiency * (capacity @ passes)
        return cls(GWH_PER_KM3_M / 2 * base, GWH_PER_KM3_M / 2 * passes * efficiency * gradient)

    def coefficients(self, volumes: Floats) -> Floats:
        """α with these volumes kept empty."""
        return self.base - self.slope @ volumes

    def loss(self, volumes: Floats) -> float:
        """The true loss, (19) − (20), which equals α(K)·K."""
        return float(self.coefficients(volumes) @ volumes)
