"""The controllability conditions, Σ_{j∈u} K_j ≥ b_u(s), for all storms at once.

`needs` gives b_u for one partial system u, and `worst` finds the u that given volumes fall furthest
short of. A small tree's partial systems are looked up in a table. A large tree has too many to
list, and they are searched for.
"""

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, frozen
from floodcore.base.progress import SILENT, Progress
from floodcore.river.system import Tree
from floodcore.sizing.enumeration import Enumeration, PartialSystem
from floodcore.sizing.flood_steps import FloodSteps
from floodcore.sizing.search import Search

MOST_LISTED = 64

_TOLERANCE = 1e-8
_KEPT_BYTES = 64 * 1024**2
_FIRST_BATCH, _LARGEST_BATCH = 8, 2048


class Conditions:
    """The conditions of one tree, one set of storms and one Q.

    They do not depend on costs, limits or the return period. Each b_u is kept once worked out,
    while there is room; nothing else changes, so threads may share one of these.
    """

    def __init__(self, tree: Tree, flood_steps: FloodSteps, scale: float | None = None) -> None:
        self.tree = tree
        self.flood_steps = flood_steps
        self.labels, self.years = flood_steps.labels, flood_steps.years
        self.natural = np.ones((len(flood_steps), 1), dtype=bool)
        self.whole_system: PartialSystem = tuple(range(len(tree.below)))
        self._needs: dict[PartialSystem, Floats] = {}
        lengths = np.diff(flood_steps.offsets)
        self._longest_first = np.argsort(-lengths, kind="stable")
        ends = flood_steps.offsets[1:][self._longest_first]
        running = len(flood_steps) - np.cumsum(np.bincount(lengths))[:-1]
        # For each count of rows back from the end, the row of every storm that is that long.
        self._backwards = [ends[:count] - 1 - back for back, count in enumerate(running)]
        self.whole = self.needs(self.whole_system)
        self.scale = scale or large_storm(self.whole, flood_steps.room)
        self.tolerance = _TOLERANCE * self.scale
        self._judge = (
            Enumeration(tree, self.needs, self.tolerance)
            if tree.count_partial_systems() <= MOST_LISTED
            else Search(tree, flood_steps, self.whole, self.tolerance)
        )

    def __len__(self) -> int:
        return len(self.flood_steps)

    def needs(self, members: PartialSystem) -> Floats:
        """b_u of every storm: the recursion (5)–(7), run backwards.

        R(t) = max(0, R(t + 1) + (Σ_{j∈u} q_j(t) − Q) Δt),   b_u = max R(t)
        """
        if members in self._needs:
            return self._needs[members]
        inside = np.zeros(len(self.whole_system))
        inside[list(members)] = 1
        excess = self.flood_steps.volumes @ inside - self.flood_steps.room
        space, most, needs = np.zeros(len(self)), np.zeros(len(self)), np.zeros(len(self))
        for rows in self._backwards if excess.max(initial=0) > 0 else ():
            now, best = space[: len(rows)], most[: len(rows)]
            np.maximum(now + excess[rows], 0, out=now)
            np.maximum(best, now * self.flood_steps.opens[rows], out=best)
        needs[self._longest_first] = most
        if len(self._needs) * needs.nbytes < _KEPT_BYTES:
            self._needs[members] = frozen(needs)
        return frozen(needs)

    def floods(
        self, volumes: Floats, among: Mask | None = None, progress: Progress = SILENT
    ) -> Ints:
        """Every storm that these volumes cannot hold."""
        among = np.ones(len(self), dtype=bool) if among is None else among
        return self._judge.floods(volumes, among, progress)

    def flooded(self, volumes: Floats, progress: Progress = SILENT) -> Mask:
        """The same as storm × section, as a river with several sections gives it."""
        return np.isin(np.arange(len(self)), self.floods(volumes, progress=progress))[:, None]

    def first_failure(self, designs: Floats, ends: Ints, progress: Progress = SILENT) -> int:
        """The first design to fail a storm, or their number. Storm s meets designs[:ends[s]]."""
        storms = self._judge.doubtful(designs.min(axis=0), ends > 0)
        return self._judge.first_failure(designs, storms, ends[storms], progress)

    def worst(self, volumes: Floats, storm: int) -> PartialSystem | None:
        """The partial system that is furthest short in this storm, or None if the storm is held."""
        return next(iter(self._worst_of(volumes, np.array([storm]), SILENT)), None)

    def violated(
        self, volumes: Floats, among: Mask, most: int = 4, progress: Progress = SILENT
    ) -> list[PartialSystem]:
        """A few partial systems that are short in these storms; none if all the storms are held.

        The largest storms are tried first, in growing batches, until one has a shortfall.
        """
        storms = self._judge.doubtful(volumes, among)
        storms = storms[np.argsort(-self.whole[storms], kind="stable")]
        first, size = 0, _FIRST_BATCH
        while first < len(storms):
            if found := self._worst_of(volumes, storms[first : first + size], progress):
                return found[:most]
            first, size = first + size, min(4 * size, _LARGEST_BATCH)
        return []

    def _worst_of(self, volumes: Floats, storms: Ints, progress: Progress) -> list[PartialSystem]:
        """The worst partial systems of those storms that flood, the furthest short first."""
        short, inside = self._judge.worst(volumes, storms, progress)
        order = np.argsort(-short, kind="stable")[: np.count_nonzero(short > self.tolerance)]
        return list(dict.fromkeys(tuple(np.flatnonzero(u).tolist()) for u in inside[order]))


def large_storm(whole: Floats, room: Floats) -> float:
    """The size of a large storm, in km³, which sets the precision of the work.

    It is not the largest, so that one spike in the record cannot blur all the other storms, and
    it stays above the round-off of sums of flows.
    """
    if not len(whole):
        return 1.0
    large = np.quantile(whole, 0.9, method="lower")
    return float(max(large, 1e-4 * whole.max(), 1e-3 * room.min()))
