"""The paper's controllability conditions, Σ_{j∈u} K_j ≥ b_u(s), for one section and all storms.

They are the whole truth where there is one section and no least release above it. Otherwise they
are necessary, and the storm's network adds the rest. A small tree's partial systems are looked up
in a table. A large tree has too many to list, and they are searched for.
"""

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, frozen
from floodcore.base.progress import SILENT, Progress
from floodcore.sizing.enumeration import Enumeration, PartialSystem
from floodcore.sizing.flood_steps import FloodSteps
from floodcore.sizing.search import Search

MOST_LISTED = 64

_KEPT_BYTES = 64 * 1024**2
_FIRST_BATCH, _LARGEST_BATCH = 8, 2048


class SequentPeak:
    """What each partial system of one section must hold, in each of its `storms`.

    Each b_u is kept once worked out, up to a limit on memory. Nothing else changes, so threads may
    share one of these.
    """

    def __init__(self, flood_steps: FloodSteps) -> None:
        self.flood_steps = flood_steps
        self._needs: dict[PartialSystem, Floats] = {}
        lengths = np.diff(flood_steps.offsets)
        self._longest_first = np.argsort(-lengths, kind="stable")
        ends = flood_steps.offsets[1:][self._longest_first]
        running = len(flood_steps) - np.cumsum(np.bincount(lengths))[:-1]
        # For each count of rows back from the end, the row of every storm that is that long.
        self._backwards = [ends[:count] - 1 - back for back, count in enumerate(running)]
        self.total_need = self.needs(tuple(range(len(flood_steps.places))))

    def needs(self, members: PartialSystem) -> Floats:
        """b_u, with members numbered as in the section's tree: the recursion (5)–(7), backwards.

        R(t) = max(0, R(t + 1) + (Σ_{j∈u} q_j(t) − Q) Δt),   b_u = max R(t)
        """
        if members in self._needs:
            return self._needs[members]
        steps = self.flood_steps
        inside = np.zeros(len(steps.places))
        inside[list(members)] = 1
        excess = steps.volumes @ inside - steps.capacity
        space, largest, needs = np.zeros((3, len(steps)))
        for rows in self._backwards if excess.max(initial=0) > 0 else ():
            now, best = space[: len(rows)], largest[: len(rows)]
            np.maximum(now + excess[rows], 0, out=now)
            np.maximum(best, now * steps.opens[rows], out=best)
        needs[self._longest_first] = largest
        if len(self._needs) * needs.nbytes < _KEPT_BYTES:
            self._needs[members] = frozen(needs)
        return frozen(needs)


class PartialSystems:
    """Tests volumes against one section. Its methods speak of the river's places and storms."""

    def __init__(self, peak: SequentPeak, tolerance: float) -> None:
        steps = peak.flood_steps
        self.peak, self.places, self.storms = peak, steps.places, steps.storms
        self.whole_system: PartialSystem = tuple(self.places.tolist())
        self._tolerance = tolerance
        self._test = (
            Enumeration(steps.tree, peak.needs, tolerance)
            if steps.tree.count_partial_systems() <= MOST_LISTED
            else Search(steps.tree, steps, peak.total_need, tolerance)
        )

    def needs(self, members: PartialSystem) -> Floats:
        """b_u in each of the section's own `storms`."""
        return self.peak.needs(tuple(np.searchsorted(self.places, members).tolist()))

    def floods(
        self, volumes: Floats, among: Mask | None = None, progress: Progress = SILENT
    ) -> Ints:
        """Every storm that these volumes cannot hold."""
        own = np.ones(len(self.storms), dtype=bool) if among is None else among[self.storms]
        return self.storms[self._test.floods(volumes[self.places], own, progress)]

    def first_failure(self, designs: Floats, ends: Ints, progress: Progress = SILENT) -> int:
        """The first design to fail a storm, or their number. Storm s meets designs[:ends[s]]."""
        designs, ends = designs[:, self.places], ends[self.storms]
        storms = self._test.doubtful(designs.min(axis=0), ends > 0)
        if not len(storms):
            return len(designs)
        return self._test.first_failure(designs, storms, ends[storms], progress)

    def worst(self, volumes: Floats, storm: int) -> tuple[PartialSystem, float] | None:
        """The partial system that is furthest short in this storm and its need, or None if held."""
        own = np.flatnonzero(self.storms == storm)
        for members in self._worst_of(volumes[self.places], own, SILENT) if len(own) else ():
            return members, float(self.needs(members)[own[0]])
        return None

    def violated(
        self, volumes: Floats, among: Mask, count: int = 4, progress: Progress = SILENT
    ) -> list[PartialSystem]:
        """A few partial systems that are short in these storms; none if all the storms are held.

        The largest storms are tried first, in growing batches, until one has a shortfall.
        """
        volumes = volumes[self.places]
        storms = self._test.doubtful(volumes, among[self.storms])
        storms = storms[np.argsort(-self.peak.total_need[storms], kind="stable")]
        first, size = 0, _FIRST_BATCH
        while first < len(storms):
            if found := self._worst_of(volumes, storms[first : first + size], progress):
                return found[:count]
            first, size = first + size, min(4 * size, _LARGEST_BATCH)
        return []

    def _worst_of(self, volumes: Floats, storms: Ints, progress: Progress) -> list[PartialSystem]:
        """The worst partial systems of those storms that flood, the furthest short first."""
        short, inside = self._test.worst(volumes, storms, progress)
        order = np.argsort(-short, kind="stable")[: np.count_nonzero(short > self._tolerance)]
        return list(dict.fromkeys(tuple(self.places[u].tolist()) for u in inside[order]))
