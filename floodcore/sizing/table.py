"""Judging volumes on a small tree, from a table of every partial system's needs."""

from collections.abc import Callable

import numpy as np

from floodcore.arrays import Floats, Ints, Mask
from floodcore.progress import Progress
from floodcore.system import Tree

PartialSystem = tuple[int, ...]


class Table:
    """It answers as `Search` does."""

    def __init__(
        self, tree: Tree, needs: Callable[[PartialSystem], Floats], tolerance: float
    ) -> None:
        systems = [{tree.outlet}]
        for j in reversed(tree.downward[:-1]):
            systems += [u | {j} for u in systems if tree.below[j] in u]
        systems.sort(key=len, reverse=True)
        self._inside = np.array([[j in u for j in range(len(tree.below))] for u in systems])
        self._sums = self._inside.astype(float)
        self._needs = np.array([needs(tuple(sorted(u))) for u in systems])
        self._largest = self._needs.max(axis=1, initial=0)
        self._tolerance = tolerance

    def doubtful(self, volumes: Floats, among: Mask) -> Ints:
        space = self._sums @ volumes + self._tolerance
        short = np.zeros_like(among)
        for row in np.flatnonzero(self._largest > space):
            short |= self._needs[row] > space[row]
        return np.flatnonzero(short & among)

    def fails(self, designs: Floats, storms: Ints, progress: Progress) -> Mask:
        space = self._sums @ designs + self._tolerance
        return np.logical_or.reduce(self._needs.take(storms, axis=1) > space)

    def worst(self, volumes: Floats, storms: Ints, progress: Progress) -> tuple[Floats, Mask]:
        short = self._needs.take(storms, axis=1) - (self._sums @ volumes)[:, None]
        return short.max(axis=0), self._inside[short.argmax(axis=0)]
