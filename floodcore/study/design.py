"""A design: one row of the curve."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class SectionFloods:
    """The seasons or storms given up at one section. None is listed needlessly."""

    critical_flow_m3s: float
    allowed_floods: int
    floods: tuple[str, ...]


@dataclass(frozen=True)
class Design:
    """The cheapest volumes that let at most `allowed_floods` storms flood; `floods` do.

    `probability` is floods per year, m′/y. `cost` is in GWh, or in the planner's cost unit. `gap`
    is the fraction by which it may be above the optimum. With several `sections`, `floods` are
    those at any, and m′ is that of the study's return period, or else of the shortest. A design
    `for_real_operator` is never proven, and its gap is that to the ideal design.
    """

    allowed_floods: int
    probability: float
    volumes_km3: Mapping[str, float]
    cost: float
    floods: tuple[str, ...]
    gap: float
    sections: Mapping[str, SectionFloods] = field(default_factory=dict)
    for_real_operator: bool = False

    @property
    def proven_optimal(self) -> bool:
        return self.gap == 0 and not self.for_real_operator

    @property
    def total_km3(self) -> float:
        return sum(self.volumes_km3.values())
