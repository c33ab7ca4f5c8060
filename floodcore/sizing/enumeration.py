"""Judging volumes on a small tree, from a table of every partial system's needs."""

from collections.abc import Callable

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.progress import Progress
from floodcore.river.tree import Tree

PartialSystem = tuple[int, ...]

_BLOCK = 128


class Enumeration:
    """Find violated partial systems by listing them all. For trees with at most 64."""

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
        self._tolerance = tolerance
        # Largest storms first, with each row's largest need from the start of each block onwards.
        self._order = np.argsort(-self._needs[0], kind="stable")
        self._ordered = self._needs.take(self._order, axis=1)
        onwards = np.maximum.accumulate(self._ordered[:, ::-1], axis=1)[:, ::-1]
        self._onwards = onwards[:, ::_BLOCK].copy()

    def doubtful(self, volumes: Floats, among: Mask) -> Ints:
        space = (self._sums @ volumes + self._tolerance)[:, None]
        end = _BLOCK * np.count_nonzero(np.logical_or.reduce(self._onwards > space))
        storms = self._order[:end][np.logical_or.reduce(self._ordered[:, :end] > space)]
        return np.sort(storms[among[storms]])

    def floods(self, volumes: Floats, among: Mask, progress: Progress) -> Ints:
        return self.doubtful(volumes, among)

    def first_failure(self, designs: Floats, storms: Ints, ends: Ints, progress: Progress) -> int:
        worst = np.zeros((len(designs), len(self._sums)))
        np.maximum.at(worst, ends - 1, self._needs.take(storms, axis=1).T)
        required = np.maximum.accumulate(worst[::-1])[::-1]
        failed = (required > designs @ self._sums.T + self._tolerance).any(axis=1)
        return int(failed.argmax()) if failed.any() else len(designs)

    def worst(self, volumes: Floats, storms: Ints, progress: Progress) -> tuple[Floats, Mask]:
        short = self._needs.take(storms, axis=1) - (self._sums @ volumes)[:, None]
        return short.max(axis=0), self._inside[short.argmax(axis=0)]
