"""A design: one row of the curve."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Design:
    """The cheapest volumes that let at most `allowed_floods` storms flood; `floods` do.

    `probability` is floods per year, m′/y. `cost` is in GWh, or in the planner's cost unit. `gap`
    is the fraction by which it may be above the optimum.
    """

    allowed_floods: int
    probability: float
    volumes_km3: Mapping[str, float]
    cost: float
    floods: tuple[str, ...]
    gap: float

    @property
    def proven_optimal(self) -> bool:
        return self.gap == 0

    @property
    def total_km3(self) -> float:
        return sum(self.volumes_km3.values())
