"""The limits on the flow that leaves each place: critical flows and least releases."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodcore.river.system import System
from floodcore.river.tree import Tree


@dataclass(frozen=True)
class FlowLimits:
    """By place, in m³/s: `critical` is Q_c, infinite where there is none, and `min_release` the
    least release. `periods` is each place's return period in years: its own, or else the study's.
    """

    tree: Tree
    critical: tuple[float, ...]
    min_release: tuple[float, ...]
    periods: tuple[float, ...]

    @classmethod
    def of(
        cls, system: System, outlet_flow: float | None, return_period: float | None
    ) -> "FlowLimits":
        """`outlet_flow` takes the place of the outlet's own critical flow."""
        places = system.reservoirs
        limits = cls(
            system.tree,
            tuple(place.critical_flow_m3s or math.inf for place in places),
            tuple(place.min_release_m3s or 0.0 for place in places),
            tuple(place.return_period_years or return_period or 1.0 for place in places),
        )
        return limits.with_critical({system.tree.outlet: outlet_flow}) if outlet_flow else limits

    @classmethod
    def at_outlet(cls, tree: Tree, critical_flow: float) -> "FlowLimits":
        """The paper's case."""
        count = len(tree.below)
        free = cls(tree, (math.inf,) * count, (0.0,) * count, (1.0,) * count)
        return free.with_critical({tree.outlet: critical_flow})

    def with_critical(self, flows: Mapping[int, float]) -> "FlowLimits":
        return replace(self, critical=tuple(flows.get(j, q) for j, q in enumerate(self.critical)))

    @cached_property
    def sections(self) -> tuple[int, ...]:
        """The places with a critical flow, in the order in which they are protected: the longest
        return period first, and ties from downstream up."""
        depth = self.tree.passes.sum(axis=1)
        places = [j for j, flow in enumerate(self.critical) if flow < math.inf]
        return tuple(sorted(places, key=lambda j: (-self.periods[j], depth[j])))

    @property
    def lowest(self) -> int:
        """The section with the most places above it."""
        return max(self.sections, key=lambda j: self.tree.passes[:, j].sum())

    @cached_property
    def may_strain(self) -> bool:
        """Whether some critical flow is below a least release further down."""
        return bool((np.less.outer(self.critical, self.min_release) * self.tree.passes).any())
