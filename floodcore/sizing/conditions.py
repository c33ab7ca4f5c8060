"""The controllability conditions, Σ_{j∈u} K_j ≥ b_u(s), for all storms at once.

A large tree has too many partial systems u to list, so nothing here lists them. `needs` gives b_u
for one u, and `worst` finds the u that given volumes fall furthest short of.
"""

from collections.abc import Iterator

import numpy as np

from floodcore.arrays import Floats, Ints, Mask
from floodcore.sizing.surges import Surges
from floodcore.system import Tree

PartialSystem = tuple[int, ...]

_TOLERANCE = 1e-8
_BATCH = 500_000


class Conditions:
    """The conditions of one tree, one set of storms and one Q.

    They do not depend on costs, limits or the return period, and each b_u is kept once worked out.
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
        self.scale = float(self.whole.max(initial=0)) or 1.0
        self.tolerance = _TOLERANCE * self.scale
        self._reach = self._sure_inflow()

    def __len__(self) -> int:
        return len(self.surges)

    def needs(self, members: PartialSystem) -> Floats:
        """b_u of every storm: the recursion (5)–(7), run backwards.

        R(t) = max(0, R(t + 1) + (Σ_{j∈u} q_j(t) − Q) Δt),   b_u = max R(t)
        """
        if members not in self._needs:
            inside = np.isin(self.whole_system, members).astype(float)
            excess = self.surges.volumes @ inside - self.surges.room
            space, most, needs = np.zeros((3, len(self)))
            for rows in self._backwards:
                now, best = space[: len(rows)], most[: len(rows)]
                np.maximum(now + excess[rows], 0, out=now)
                np.maximum(best, now * self.surges.opens[rows], out=best)
            needs[self._longest_first] = most
            self._needs[members] = needs.copy()
        return self._needs[members]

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

    def surely_held(self, volumes: Floats, storms: Ints) -> Mask:
        """A quick test that never passes a storm wrongly, but may fail one that is held.

        A run with excess E brings at least ρ_j E to reservoir j, so j and those above it can hold
        A_j = min(ρ_j E, K_j + Σ_{i above j} A_i). E − A_outlet is convex and zero at E = 0, so
        it is enough to try the largest E. `volumes` is one design, or design × site.
        """
        reach, space = self._reach[:, storms], volumes.T[..., None]
        held: dict[int, Floats] = {}
        for j in self.tree.downward:
            held[j] = np.minimum(reach[j], sum((held.pop(i) for i in self.tree.above[j]), space[j]))
        return held[self.tree.outlet] >= self.whole[storms] - self.tolerance

    def doubtful(self, volumes: Floats, among: Mask | None = None) -> Ints:
        """The storms that the quick test does not pass."""
        large = self.whole > volumes[self.tree.outlet] + self.tolerance
        storms = np.flatnonzero(large if among is None else large & among)
        return storms[~self.surely_held(volumes, storms)]

    def worst(self, volumes: Floats, storm: int) -> PartialSystem | None:
        """The partial system that is furthest short in this storm, or None if the storm is held.

        For each run, with V_j its local inflow, one pass down the tree gives
        f_j = V_j − K_j + Σ_{i directly above j} max(0, f_i). It is short by f_outlet − Q × time.
        """
        tree = self.tree
        shortfall, found = self.tolerance, None
        for inflow, room in self._runs(storm, volumes[tree.outlet]):
            inflow -= volumes[:, None]
            for j in tree.downward[:-1]:
                inflow[tree.below[j]] += np.maximum(inflow[j], 0)
            short = inflow[tree.outlet] - room
            run = short.argmax()
            if short[run] > shortfall:
                shortfall, found = short[run], inflow[:, run]
        if found is None:
            return None
        members = {tree.outlet}
        for j in reversed(tree.downward[:-1]):
            if tree.below[j] in members and found[j] >= 0:
                members.add(j)
        return tuple(sorted(members))

    def _runs(self, storm: int, least_excess: float) -> Iterator[tuple[Floats, Floats]]:
        """In batches, the inflow (site × run) and room of the runs that may be the worst."""
        rows = slice(*self.surges.offsets[storm : storm + 2])
        inflow = np.zeros((len(self.whole_system), rows.stop - rows.start + 1))
        np.cumsum(self.surges.volumes[rows].T, axis=1, out=inflow[:, 1:])
        room = np.append(0, np.cumsum(self.surges.room[rows]))
        excess = inflow.sum(axis=0) - room
        starts = np.flatnonzero(self.surges.opens[rows])
        ends = np.arange(len(room))
        size = max(1, _BATCH // inflow.size)
        for first in range(0, len(starts), size):
            batch = starts[first : first + size, None]
            row, end = np.nonzero((ends > batch) & (excess - excess[batch] > least_excess))
            if len(end):
                start = batch[row, 0]
                yield inflow[:, end] - inflow[:, start], room[end] - room[start]

    def floods(self, volumes: Floats, among: Mask | None = None) -> Ints:
        """Every storm that these volumes cannot hold."""
        storms = self.doubtful(volumes, among)
        failed = self.whole[storms] > volumes.sum() + self.tolerance
        for k in np.flatnonzero(~failed):
            failed[k] = self.worst(volumes, storms[k]) is not None
        return storms[failed]

    def violated(self, volumes: Floats, among: Mask, most: int = 4) -> list[PartialSystem]:
        """A few partial systems that are short in these storms; none if all the storms are held."""
        storms = self.doubtful(volumes, among)
        found = []
        for storm in storms[np.argsort(-self.whole[storms], kind="stable")]:
            if members := self.worst(volumes, storm):
                found.append(members)
                if len(found) == most:
                    break
        return list(dict.fromkeys(found))
