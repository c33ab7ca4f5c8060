"""Travel times. Every series stays on its own clock, and is delayed only to be added to another.

With L_i the steps from place i to the end of the river, the natural flow at place c is

    N_c(t) = Σ_{i at or above c} D(q_i, L_i − L_c)(t)
    D(x, n + f)(t) = (1 − f) x(t − n) + f x(t − n − 1)

Each source is delayed once, by its whole travel time: reach by reach, a flood would be flattened
again at every place.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.hydrology.series import Ensemble, Record
from floodcore.river.system import System
from floodcore.river.tree import Tree


def delayed(flows: Floats, lag: float) -> Floats:
    """D(flows, lag), for one series that may have gaps.

    Where one of the two steps is missing the other stands for both, so that a part of a step takes
    nothing from the series' start. A gap keeps its length, and moves by the nearest whole step.
    """
    whole, part = divmod(round(lag, 9), 1)
    padded = np.concatenate([np.full(min(int(whole), len(flows)) + 1, np.nan), flows])
    late, early = padded[1 : len(flows) + 1], padded[: len(flows)]
    if not part:
        return late
    mixed = late + part * (early - late)
    mixed = np.where(np.isnan(mixed), late if part < 0.5 else early, mixed)
    first = np.argmax(~np.isnan(late))
    mixed[first] = late[first]
    return mixed


@dataclass(frozen=True)
class Routing:
    """`lags` are the L of each place, and `gauges` the L of where its critical flow is measured.

    With `aligned`, the inflows are ready seasons that were put on the outlet's clock beforehand.
    """

    tree: Tree
    lags: tuple[float, ...]
    gauges: tuple[float, ...]
    sections: tuple[int, ...] = ()
    aligned: bool = False

    @classmethod
    def of(
        cls, system: System, step_seconds: int, sections: Sequence[int] = (), aligned: bool = False
    ) -> "Routing":
        lags, gauges = (
            tuple(np.round(hours * 3600 / step_seconds, 9).tolist())
            for hours in (system.hours_to_end, system.gauge_hours_to_end)
        )
        return cls(system.tree, lags, gauges, tuple(sorted(sections)), aligned)

    @classmethod
    def instant(cls, tree: Tree) -> "Routing":
        """Of a river whose water takes no time to travel."""
        return cls(tree, (0.0,) * len(tree.below), (0.0,) * len(tree.below))

    @cached_property
    def lead(self) -> int:
        """The steps before a season whose water reaches some place within it."""
        longest = max(self.lags) - min(self.gauges)
        return 0 if self.aligned or not longest else math.ceil(longest) + 1

    def natural(
        self,
        storms: Ensemble,
        clocks: Sequence[float],
        rows: Ints | None = None,
        places: Sequence[int] | None = None,
    ) -> Floats:
        """Row × place, in m³/s: the natural flow of place j on the clock whose L is `clocks[j]`.

        A missing inflow counts as zero, and before an event its first row holds.
        """
        wanted = list(range(len(self.lags)) if places is None else places)
        if any(storms.totals) or storms.has_gaps:
            natural = np.vstack([self._gauged(storms, k, clocks) for k in range(len(storms))])
            return natural[:, wanted] if rows is None else natural[rows][:, wanted]
        # The shortcut for local inflows with no gaps: a matrix for each whole step of delay.
        lag = np.round(np.subtract.outer(self.lags, clocks), 9)[:, wanted] * (not self.aligned)
        passes = self.tree.passes[:, wanted]
        natural = np.zeros(0)
        for back in range(math.ceil((lag * passes).max(initial=0)) + 1):
            weights = passes * np.maximum(1 - np.abs(lag - back), 0)
            part = storms.shifted(back, rows) @ weights
            natural = natural + part if back else part
        return natural

    def _gauged(self, storms: Ensemble, event: int, clocks: Sequence[float]) -> Floats:
        """One event's natural flows, where some series are total flows or have gaps.

        A total flow is its gauge's record, but never less than the water that arrives from above.
        Water from a section that is a part of a step away sets no such floor, since the delay
        alone could make it seem too much. What passed a failed gauge enters at the next one.
        """
        tree, padding = self.tree, max(0, self.lead - storms.lead)
        flows = np.pad(storms.event(event), ((padding, 0), (0, 0)), "edge")
        found = np.zeros(flows.shape)
        for clock in set(clocks):
            wanted = np.equal(clocks, clock)
            natural, floor = np.zeros((2, len(wanted), len(flows)))
            for j in filter((tree.passes @ wanted).__getitem__, tree.downward):
                lag = 0 if self.aligned else round(self.lags[j] - clock, 9)
                own = np.fmax(delayed(flows[:, j], lag), 0)
                if storms.totals and storms.totals[j]:
                    failed = np.isnan(delayed(flows[:, j], lag))
                    natural[j] = floor[j] = np.where(failed, natural[j], np.maximum(own, floor[j]))
                else:
                    natural[j], floor[j] = natural[j] + own, floor[j] + own
                if (below := tree.below[j]) >= 0:
                    natural[below] += natural[j]
                    floor[below] += 0 if j in self.sections and lag % 1 else floor[j]
            found[:, wanted] = natural[wanted].T
        return found[padding:]

    def local(self, given: Record | Ensemble, known: bool = False) -> Floats:
        """Step × place: local inflows on their own clocks, below zero where a gauge shows less
        than arrives. They have gaps where they rest on one, unless only the `known` is wanted."""
        if not any(given.totals):
            return np.nan_to_num(given.flows) if known else given.flows
        events = given if isinstance(given, Ensemble) else given.as_one_event()
        local = given.flows.copy()
        for j in self.tree.downward:
            for i in np.flatnonzero(self.tree.passes[:, j] * given.totals[j]).tolist():
                if i != j:
                    lag = 0 if self.aligned else round(self.lags[i] - self.lags[j], 9)
                    source = replace(events, names=("",), flows=np.maximum(local[:, [i]], 0))
                    late, early = (source.shifted(f(lag))[:, 0] for f in (math.floor, math.ceil))
                    local[:, j] -= late + lag % 1 * (early - late)
            if known:
                local[:, j] = np.nan_to_num(local[:, j])
        local[np.abs(local) < 1e-12 * np.abs(given.flows)] = 0
        return local

    def missing(self, given: Record | Ensemble) -> Mask:
        """The steps on which the flow at some section rests on a missing inflow."""
        if isinstance(given, Ensemble):
            return np.isnan(given.flows.sum(axis=1))
        pairs = {
            (i, self.lags[i] - self.gauges[c])
            for c in self.sections or [self.tree.outlet]
            for i in np.flatnonzero(self.tree.passes[:, c]).tolist()
            if given.flows[:, i].any()
        }
        gaps = (np.isnan(delayed(given.flows[:, i], lag)) for i, lag in pairs)
        return np.logical_or.reduce([np.zeros(len(given.flows), bool), *gaps])
