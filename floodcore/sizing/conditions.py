"""The controllability conditions, Σ_{j∈u} K_j ≥ b_u(s), for all storms at once.

A large tree has too many partial systems u to list, so nothing here lists them. `needs` gives b_u
for one u, and `worst` finds the u that given volumes fall furthest short of.
"""

import numpy as np

from floodcore.arrays import Floats, Ints, Mask, frozen
from floodcore.progress import SILENT, Progress
from floodcore.sizing.runs import worst_runs
from floodcore.sizing.surges import Surges
from floodcore.system import Tree

PartialSystem = tuple[int, ...]

_TOLERANCE = 1e-8
_KEPT_BYTES = 64 * 1024**2
_LEVELS = np.linspace(0, 1, 17)[1:, None]
_BATCH_VALUES = 50_000


class Conditions:
    """The conditions of one tree, one set of storms and one Q.

    They do not depend on costs, limits or the return period. Each b_u is kept once worked out,
    while there is room; nothing else changes, so threads may share one of these.
    """

    def __init__(self, tree: Tree, surges: Surges) -> None:
        self.tree = tree
        self.surges = surges
        self.whole_system: PartialSystem = tuple(range(len(tree.below)))
        self._needs: dict[PartialSystem, Floats] = {}
        lengths = np.diff(surges.offsets)
        self._longest_first = np.argsort(-lengths, kind="stable")
        ends = surges.offsets[1:][self._longest_first]
        running = len(surges) - np.cumsum(np.bincount(lengths))[:-1]
        # For each count of rows back from the end, the row of every storm that is that long.
        self._backwards = [ends[:count] - 1 - back for back, count in enumerate(running)]
        self.whole = self.needs(self.whole_system)
        self.scale = _scale(self.whole, surges.room)
        self.tolerance = _TOLERANCE * self.scale
        self._reach = self._sure_inflow()

    def __len__(self) -> int:
        return len(self.surges)

    def needs(self, members: PartialSystem) -> Floats:
        """b_u of every storm: the recursion (5)–(7), run backwards.

        R(t) = max(0, R(t + 1) + (Σ_{j∈u} q_j(t) − Q) Δt),   b_u = max R(t)
        """
        if members in self._needs:
            return self._needs[members]
        inside = np.zeros(len(self.whole_system))
        inside[list(members)] = 1
        excess = self.surges.volumes @ inside - self.surges.room
        space, most, needs = np.zeros(len(self)), np.zeros(len(self)), np.empty(len(self))
        for rows in self._backwards:
            now, best = space[: len(rows)], most[: len(rows)]
            np.maximum(now + excess[rows], 0, out=now)
            np.maximum(best, now * self.surges.opens[rows], out=best)
        needs[self._longest_first] = most
        if len(self._needs) * needs.nbytes < _KEPT_BYTES:
            self._needs[members] = frozen(needs)
        return frozen(needs)

    def _sure_inflow(self) -> Floats:
        """Site × storm: ρ_j b, with ρ_j the least ratio of j's total flow to the excess over Q."""
        surges = self.surges
        excess = surges.volumes.sum(axis=1) - surges.room
        high = excess > 0
        reach = np.empty((len(self.whole_system), len(self)))
        ratio = np.full(len(excess), np.finfo(float).max ** 0.5)
        for j, sources in enumerate(self.tree.passes.T):
            np.divide(surges.volumes @ sources, excess, out=ratio, where=high)
            reach[j] = np.minimum.reduceat(ratio, surges.offsets[:-1]) * self.whole
        return reach

    def _surely_held(self, volumes: Floats, storms: Ints, share: Floats | float = 1.0) -> Mask:
        """A quick test of the runs with at most this share of the storm's largest excess.

        It never passes wrongly. A run with excess E brings at least ρ_j E to reservoir j, so j and
        those above it can hold A_j = min(ρ_j E, K_j + Σ_{i above j} A_i). E − A_outlet is convex
        and zero at E = 0, so it is enough to try the largest E.
        """
        reach = self._reach.take(storms, axis=1)
        held: dict[int, Floats] = {}
        for j in self.tree.downward:
            space = sum((held.pop(i) for i in self.tree.above[j]), volumes[j])
            held[j] = np.minimum(reach[j] * share, space)
        return held[self.tree.outlet] >= self.whole[storms] * share - self.tolerance

    def _shortfalls(
        self, volumes: Floats, storms: Ints, progress: Progress
    ) -> tuple[Floats, Floats]:
        """`worst_runs`, over the runs that the quick test leaves in doubt."""
        share = (self._surely_held(volumes, storms, _LEVELS) * _LEVELS).max(axis=0)
        safe = np.maximum(share * self.whole[storms], volumes[self.tree.outlet])
        return worst_runs(self.tree, self.surges, storms, volumes, safe, progress)

    def fails(self, volumes: Floats, storms: Ints, progress: Progress = SILENT) -> Mask:
        """Which of these storms flood, with one design for all or one each (storm × site)."""
        designs = np.broadcast_to(volumes, (len(storms), len(self.whole_system))).T
        failed = self.whole[storms] > volumes.sum(axis=-1) + self.tolerance
        doubtful = np.flatnonzero(~failed & ~self._surely_held(designs, storms))
        size = max(1, _BATCH_VALUES // len(_LEVELS))
        for first in range(0, len(doubtful), size):
            batch = doubtful[first : first + size]
            short, _ = self._shortfalls(designs[:, batch], storms[batch], progress)
            failed[batch] = short > self.tolerance
        return failed

    def doubtful(self, volumes: Floats, among: Mask | None = None) -> Ints:
        """The storms that the quick test does not pass."""
        large = self.whole > volumes[self.tree.outlet] + self.tolerance
        storms = np.flatnonzero(large if among is None else large & among)
        return storms[~self._surely_held(volumes, storms)]

    def floods(
        self, volumes: Floats, among: Mask | None = None, progress: Progress = SILENT
    ) -> Ints:
        """Every storm that these volumes cannot hold."""
        storms = self.doubtful(volumes, among)
        return storms[self.fails(volumes, storms, progress)] if len(storms) else storms

    def worst(self, volumes: Floats, storm: int) -> PartialSystem | None:
        """The partial system that is furthest short in this storm, or None if the storm is held."""
        return next(iter(self._worst_of(volumes, np.array([storm]), SILENT)), None)

    def violated(
        self, volumes: Floats, among: Mask, most: int = 4, progress: Progress = SILENT
    ) -> list[PartialSystem]:
        """A few partial systems that are short in these storms; none if all the storms are held.

        The largest storms are tried first, in growing batches, until one has a shortfall.
        """
        storms = self.doubtful(volumes, among)
        storms = storms[np.argsort(-self.whole[storms], kind="stable")]
        first, size = 0, 8 * most
        while first < len(storms):
            if found := self._worst_of(volumes, storms[first : first + size], progress):
                return found[:most]
            first, size = first + size, min(4 * size, _BATCH_VALUES // len(_LEVELS))
        return []

    def _worst_of(self, volumes: Floats, storms: Ints, progress: Progress) -> list[PartialSystem]:
        """The worst partial systems of those storms that flood, the furthest short first."""
        tree = self.tree
        designs = np.repeat(volumes[:, None], len(storms), axis=1)
        short, spills = self._shortfalls(designs, storms, progress)
        order = np.argsort(-short, kind="stable")[: np.count_nonzero(short > self.tolerance)]
        # A member spills, and so does every reservoir below it.
        inside = tree.passes @ (spills[:, order] < 0) == 0
        return list(dict.fromkeys(tuple(np.flatnonzero(u).tolist()) for u in inside.T))


def _scale(whole: Floats, room: Floats) -> float:
    """The size of a large storm, in km³, which sets the precision of the work.

    It is not the largest, so that one spike in the record cannot blur all the other storms, and
    it stays above the round-off of sums of flows.
    """
    if not len(whole):
        return 1.0
    large = np.quantile(whole, 0.9, method="lower")
    return float(max(large, 1e-4 * whole.max(), 1e-3 * room.min()))
