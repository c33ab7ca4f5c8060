"""A storm as a flow network, and its cuts: the exact conditions for several sections.

With X_j the water stored in place j and all above it, and N the natural flow, the release is
N_j − ΔX_j. So every step must have, at every place,

    N_j − Q_j ≤ ΔX_j ≤ N_j − ℓ_j

and a section that is given up asks only for min(0, N_j − Q_j) ≤ ΔX_j. Places with the same
reservoirs above them have the same X, and make one *reach* with the tightest of their bounds.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from floodcore.base.arrays import Floats, Ints, Mask, offsets_of
from floodcore.river.sections import FlowLimits
from floodcore.river.system import Tree

# SciPy's maximum flow counts in 32-bit integers, and adds an arc's capacity to its reverse's.
_LARGEST = 2**30 - 1


@dataclass(frozen=True, eq=False)
class Cuts:
    """For each cut: space @ K + relief @ z ≥ need, in km³, with z the sections given up in `storm`.

    `space` is cut × volume, and counts the unbroken runs of steps that a reservoir has in the cut.
    """

    storm: Ints
    space: Floats
    relief: Floats
    need: Floats

    def __len__(self) -> int:
        return len(self.need)

    @classmethod
    def none(cls, volumes: int, sections: int) -> "Cuts":
        return cls(
            np.zeros(0, np.int64), np.zeros((0, volumes)), np.zeros((0, sections)), np.zeros(0)
        )

    @classmethod
    def joined(cls, parts: list["Cuts"]) -> "Cuts":
        return cls(*(np.concatenate([vars(part)[key] for part in parts]) for key in vars(parts[0])))

    def take(self, cuts: Ints | Mask) -> "Cuts":
        return Cuts(*(values[cuts] for values in vars(self).values()))

    def shortfalls(self, volumes: Floats, lost: Mask) -> Floats:
        """`lost` is storm × section."""
        return self.need - self.space @ volumes.ravel() - (self.relief * lost[self.storm]).sum(1)


class Reaches:
    """The tree of reaches where only the places in `stores` hold water.

    `of[j]` is the reach of place j, or -1 with no reservoir at or above it. `reservoir[g]` is the
    place that stores in reach g, or -1 where the reach only joins two rivers.
    """

    def __init__(self, limits: FlowLimits, stores: Mask) -> None:
        self.of = np.full(len(stores), -1)
        below: list[int] = []
        heads = []
        for j in limits.tree.downward:
            above = [g for i in limits.tree.above[j] if (g := self.of[i]) >= 0]
            if stores[j] or len(above) > 1:
                for g in above:
                    below[g] = len(below)
                above = [len(below)]
                below.append(-1)
                heads.append(j if stores[j] else -1)
            self.of[j] = above[0] if above else -1
        self.tree = Tree(tuple(below))
        self.reservoir = np.array(heads, dtype=np.int64)
        self.sections = np.array(limits.sections, dtype=np.int64)
        self.of_section = self.of[self.sections]
        self._least = np.array(limits.min_release)

    def __len__(self) -> int:
        return len(self.reservoir)

    def holdable(self, natural: Floats, step_km3: float) -> Floats:
        """Step × reach: the most that may be taken in, N − ℓ. A last column of zeros is for -1."""
        spare = np.maximum(natural - self._least * step_km3, 0)
        most = np.zeros((len(natural), len(self) + 1))
        for g in range(len(self)):
            most[:, g] = spare[:, self.of == g].min(axis=1)
        return most

    def asked(self, excess: Floats, lost: Mask) -> tuple[Floats, Ints]:
        """Step × reach: the least that must be taken in, and the section that asks for it.

        `excess` is N − Q and `lost` says that it is let through: both are step × section.
        """
        asked = np.where(lost, np.minimum(excess, 0), excess).T
        low = np.full((len(self), len(excess)), -np.inf)
        decides = np.zeros(low.shape, dtype=np.int64)
        for c, g in enumerate(self.of_section.tolist()):
            if g >= 0:
                decides[g, asked[c] > low[g]] = c
                np.maximum(low[g], asked[c], out=low[g])
        return np.ascontiguousarray(low.T), decides.T

    def space(self, volumes: Floats) -> Floats:
        """From … × place to … × reach."""
        return np.where(self.reservoir >= 0, volumes[..., self.reservoir], 0)

    def cuts(
        self, excess: Floats, high: Floats, lost: Mask, lengths: Ints, space: Floats, week: Ints
    ) -> Cuts:
        """The minimum cuts of storms laid end to end. One that can be passed has none short.

        `space[week]` is the most that each place may hold at the end of each step. No reach may
        be asked for more than `high`, what it may take in.
        """
        low, decides = self.asked(excess, lost)
        stores = np.flatnonzero(self.reservoir >= 0)
        places = self.reservoir[stores]
        graph = _Graph(self.tree, stores, lengths)
        part = graph.minimum_cut(low, high, space[:, places][week])

        # By Hoffman's theorem, what must enter a set of nodes is at most what can leave it.
        count = part.max() + 1
        here, there = part[graph.node], part[graph.below]
        storm, need = np.zeros(count, dtype=np.int64), np.zeros(count)
        runs, relief = np.zeros((count, *space.shape)), np.zeros((count, excess.shape[1]))
        t, g = np.nonzero((here < 0) & (there >= 0))
        np.subtract.at(need, there[t, g], high[t, g])
        t, g = np.nonzero((here >= 0) & (there < 0))
        cut, section = here[t, g], decides[t, g]
        storm[cut] = graph.storm[t]
        np.add.at(need, cut, excess[t, section])
        np.add.at(relief, (cut, section), np.maximum(excess[t, section], 0))
        t, k = np.nonzero((here[:, stores] >= 0) & (part[graph.later] < 0))
        np.add.at(runs, (here[t, stores[k]], week[t], places[k]), 1)
        return Cuts(storm, runs.reshape(count, space.size), relief, need)


class _Graph:
    """A node for each step and reach, and one for all that lies beyond each storm.

    It carries the departure from the natural flow: a release arc leads to the node `below`, and a
    storage arc to the node `later`.
    """

    def __init__(self, tree: Tree, stores: Ints, lengths: Ints) -> None:
        self.offsets = offsets_of(lengths)
        self.storm = np.repeat(np.arange(len(lengths)), lengths)
        self.node = np.arange(len(self.storm) * len(tree.below)).reshape(len(self.storm), -1)
        beyond = self.node.size + self.storm
        self.below = np.where(np.array(tree.below) < 0, beyond[:, None], self.node[:, tree.below])
        self.earlier = self.node[:, stores]
        self.later = self.earlier + len(tree.below)
        self.later[self.offsets[1:] - 1] = beyond[self.offsets[1:] - 1, None]
        self.size = self.node.size + len(lengths)

    def minimum_cut(self, low: Floats, high: Floats, space: Floats) -> Ints:
        """By node, its connected part of the cut, or -1 outside it."""
        forced = np.maximum(low, 0)
        total = np.add.reduceat(forced.sum(axis=1), self.offsets[:-1])
        unit = np.maximum(total, np.finfo(float).tiny ** 0.5)[:, None] / (0.99 * _LARGEST)

        def whole(km3: Floats) -> Ints:
            return np.rint(np.clip(km3 / unit[self.storm], 0, _LARGEST)).astype(np.int64).ravel()

        node, below, moved = self.node.ravel(), self.below.ravel(), whole(forced)
        supply = np.bincount(node, moved, self.size) - np.bincount(below, moved, self.size)
        givers, takers = np.flatnonzero(supply > 0), np.flatnonzero(supply < 0)
        source, sink = self.size, self.size + 1
        arcs = (
            (node, below, whole(-low)),
            (below, node, whole(high - forced)),
            (self.earlier.ravel(), self.later.ravel(), whole(space)),
            (np.full(len(givers), source), givers, supply[givers]),
            (takers, np.full(len(takers), sink), -supply[takers]),
        )
        tails, heads, sizes = (np.concatenate(column) for column in zip(*arcs, strict=True))
        open_arcs = sizes > 0
        ends = tails[open_arcs].astype(np.int32), heads[open_arcs].astype(np.int32)
        graph = sparse.coo_array((sizes[open_arcs].astype(float), ends), (sink + 1, sink + 1))
        graph = graph.tocsr()
        # A storm's last storage arc and its last release arc can join the same two nodes.
        graph.data = np.minimum(graph.data, _LARGEST).astype(np.int32)
        return self._parts(graph - csgraph.maximum_flow(graph, source, sink).flow, source)

    def _parts(self, residual: sparse.csr_array, source: int) -> Ints:
        residual.eliminate_zeros()
        stuck = csgraph.breadth_first_order(residual, source, return_predecessors=False)[1:]
        part = np.full(self.size, -1)
        if len(stuck):
            part[stuck] = np.arange(len(stuck))
            one = part[np.append(self.node, self.earlier)]
            other = part[np.append(self.below, self.later)]
            joined = (one >= 0) & (other >= 0)
            links = (np.ones(joined.sum()), (one[joined], other[joined]))
            touching = sparse.coo_array(links, (len(stuck), len(stuck)))
            part[stuck] = csgraph.connected_components(touching, directed=False)[1]
        return part
