"""Judging volumes on a tree of any size, without listing its partial systems.

A quick test passes most storms, and most runs of the others. The runs left are tried one by one.
"""

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.progress import Progress
from floodcore.river.tree import Tree
from floodcore.sizing.flood_steps import FloodSteps
from floodcore.sizing.runs import worst_runs

_SHARES = np.linspace(0, 1, 17)[1:, None]
_BATCH_STORMS = 2048
_BATCH_VALUES = 1_000_000


class Search:
    """Find violated partial systems by searching runs of steps. Private methods take site × storm
    designs. `total_need` is each storm's largest excess over Q.
    """

    def __init__(
        self, tree: Tree, flood_steps: FloodSteps, total_need: Floats, tolerance: float
    ) -> None:
        self._tree = tree
        self._flood_steps = flood_steps
        self._total_need = total_need
        self._tolerance = tolerance
        self._arriving = _least_ratios(tree, flood_steps) * total_need

    def doubtful(self, volumes: Floats, among: Mask) -> Ints:
        """The storms that the quick test does not pass."""
        large = self._total_need > volumes[self._tree.outlet] + self._tolerance
        storms = np.flatnonzero(large & among)
        return storms[~self._surely_held(volumes, storms)]

    def floods(self, volumes: Floats, among: Mask, progress: Progress) -> Ints:
        storms = self.doubtful(volumes, among)
        designs = np.broadcast_to(volumes[:, None], (len(volumes), len(storms)))
        return storms[self._fails(designs, storms, progress)] if len(storms) else storms

    def first_failure(self, designs: Floats, storms: Ints, ends: Ints, progress: Progress) -> int:
        """By halving: a storm held by the least of several designs is held by each of them."""
        first = len(designs)
        starts = np.zeros_like(ends)
        padded = np.vstack([designs, designs[-1]])
        while len(storms):
            spans, span_of = np.unique(starts * len(padded) + ends, return_inverse=True)
            edges = np.column_stack(np.divmod(spans, len(padded))).ravel()
            least = np.minimum.reduceat(padded, edges)[::2]
            failed = self._fails(least[span_of].T, storms, progress)
            first = int(starts[failed & (ends - starts == 1)].min(initial=first))
            halved = failed & (starts < first)
            storms, starts, ends = np.tile(storms[halved], 2), starts[halved], ends[halved]
            middles = (starts + ends) // 2
            starts, ends = np.append(starts, middles), np.append(middles, ends)
        return first

    def worst(self, volumes: Floats, storms: Ints, progress: Progress) -> tuple[Floats, Mask]:
        """Each storm's largest shortfall, and the partial system that has it (storm × site)."""
        designs = np.repeat(volumes[:, None], len(storms), axis=1)
        short, spills = self._shortfalls(designs, storms, progress)
        # A member spills, and so does every reservoir below it.
        return short, (self._tree.passes @ (spills < 0) == 0).T

    def _fails(self, designs: Floats, storms: Ints, progress: Progress) -> Mask:
        failed = self._total_need[storms] > designs.sum(axis=0) + self._tolerance
        doubtful = np.flatnonzero(~failed & ~self._surely_held(designs, storms))
        for first in range(0, len(doubtful), _BATCH_STORMS):
            batch = doubtful[first : first + _BATCH_STORMS]
            short, _ = self._shortfalls(designs[:, batch], storms[batch], progress)
            failed[batch] = short > self._tolerance
        return failed

    def _shortfalls(
        self, designs: Floats, storms: Ints, progress: Progress
    ) -> tuple[Floats, Floats]:
        share = (self._surely_held(designs, storms, _SHARES) * _SHARES).max(axis=0)
        safe = np.maximum(share * self._total_need[storms], designs[self._tree.outlet])
        return worst_runs(self._tree, self._flood_steps, storms, designs, safe, progress)

    def _surely_held(self, designs: Floats, storms: Ints, share: Floats | float = 1.0) -> Mask:
        """The quick test, of the runs with at most this share of the storm's largest excess.

        It never passes wrongly. A run with excess E brings at least ρ_j E to reservoir j, so j and
        those above it can hold A_j = min(ρ_j E, K_j + Σ_{i above j} A_i). E − A_outlet is convex
        and zero at E = 0, so it is enough to try the largest E.
        """
        tree = self._tree
        arriving = self._arriving.take(storms, axis=1)
        held: dict[int, Floats] = {}
        for j in tree.downward:
            space = sum((held.pop(i) for i in tree.above[j]), designs[j])
            held[j] = np.minimum(arriving[j] * share, space)
        return held[tree.outlet] >= self._total_need[storms] * share - self._tolerance


def _least_ratios(tree: Tree, flood_steps: FloodSteps) -> Floats:
    """ρ, site × storm: the least ratio of the flow through j to the excess over Q, on any step."""
    ratios = np.empty((len(tree.below), len(flood_steps)))
    size = max(1, _BATCH_VALUES * len(flood_steps) // max(1, flood_steps.volumes.size))
    for first in range(0, len(flood_steps), size):
        offsets = flood_steps.offsets[first : first + size + 1]
        rows = slice(offsets[0], offsets[-1])
        through = tree.passes.T @ flood_steps.volumes[rows].T
        excess = through[tree.outlet] - flood_steps.capacity[rows]
        ratio = np.full(through.shape, np.finfo(float).max ** 0.5)
        np.divide(through, excess, out=ratio, where=excess > 0)
        ratios[:, first : first + size] = np.minimum.reduceat(ratio, offsets[:-1] - offsets[0], 1)
    return ratios
