"""Which place flows into which."""

import math
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from floodcore.base.arrays import Floats, Mask, frozen


@dataclass(frozen=True)
class Tree:
    """The shape of a system: `below[j]` is the next reservoir down from j, or -1 at the outlet."""

    below: tuple[int, ...]

    @cached_property
    def graph(self) -> nx.DiGraph:
        """Edges point downstream."""
        graph = nx.DiGraph()
        graph.add_nodes_from(range(len(self.below)))
        graph.add_edges_from((j, k) for j, k in enumerate(self.below) if k >= 0)
        return nx.freeze(graph)

    @cached_property
    def outlet(self) -> int:
        return self.below.index(-1)

    @cached_property
    def downward(self) -> tuple[int, ...]:
        """Every reservoir, each before the one below it; the outlet comes last."""
        return tuple(nx.topological_sort(self.graph))

    @cached_property
    def above(self) -> tuple[tuple[int, ...], ...]:
        """The reservoirs directly above each one."""
        return tuple(tuple(self.graph.predecessors(j)) for j in range(len(self.below)))

    @cached_property
    def passes(self) -> Floats:
        """1 at [i, j] where water from i passes j, itself included: the paper's P.

        Local inflows @ passes are total flows.
        """
        matrix = np.eye(len(self.below))
        for j in reversed(self.downward[:-1]):
            matrix[j] += matrix[self.below[j]]
        return frozen(matrix)

    def nearest(self, place: int, marked: Mask) -> list[int]:
        """The marked places at or above this one with no other marked one on their way to it."""
        if marked[place]:
            return [place]
        return [found for i in self.above[place] for found in self.nearest(i, marked)]

    def count_partial_systems(self) -> int:
        """How many connected sets of reservoirs hold the outlet: the size of the paper's U."""
        counts: dict[int, int] = {}
        for j in self.downward:
            counts[j] = math.prod(1 + counts[i] for i in self.above[j])
        return counts[self.outlet]
