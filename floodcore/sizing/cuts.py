"""A storm as a flow network, and its cuts: the exact conditions for several sections.

With X_j the water stored in place j and all above it, and N the natural flow, the release is
N_j − ΔX_j. So every step must have, at every place,

    N_j − Q_j ≤ ΔX_j ≤ N_j − ℓ_j

and a section that is given up asks only for min(0, N_j − Q_j) ≤ ΔX_j. Places with the same
reservoirs above them have the same X, and make one *node* with the tightest of their bounds.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.river.sections import FlowLimits
from floodcore.river.tree import Tree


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
        return self.need - self.space @ volumes - (self.relief * lost[self.storm]).sum(1)


class NodeTree:
    """The tree of nodes where only the places in `stores` hold water.

    `of[j]` is the node of place j, or -1 with no reservoir at or above it. `reservoir[g]` is the
    place that stores in node g, or -1 where it only joins two rivers. Each comes before the one
    below.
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

    def __len__(self) -> int:
        return len(self.reservoir)

    def holdable(self, natural: Floats, owed: Floats) -> Floats:
        """Step × node: the most that may be taken in, N − ℓ. A last column of zeros is for -1."""
        spare = np.maximum(natural - owed, 0)
        holdable = np.full((len(self) + 1, len(natural)), np.inf)
        for g, own in zip(self.of.tolist(), spare.T, strict=True):
            np.minimum(holdable[g], own, out=holdable[g])
        holdable[-1] = 0
        return holdable.T

    def asked(self, excess: Floats, lost: Mask) -> tuple[Floats, Ints]:
        """Step × node: the least that must be taken in, and the section that asks for it.

        `excess` is N − Q and `lost` says that it is let through: both are step × section.
        """
        asked = np.ascontiguousarray(np.where(lost, np.minimum(excess, 0), excess).T)
        low = np.full((len(self), len(excess)), -np.inf)
        decides = np.zeros(low.shape, dtype=np.int64)
        for c, g in enumerate(self.of_section.tolist()):
            if g >= 0:
                np.putmask(decides[g], asked[c] > low[g], c)
                np.maximum(low[g], asked[c], out=low[g])
        return np.ascontiguousarray(low.T), decides.T

    def space(self, volumes: Floats) -> Floats:
        """From volumes by place to volumes by node."""
        return np.where(self.reservoir >= 0, volumes[..., self.reservoir], 0)

    def cuts(
        self, excess: Floats, high: Floats, lost: Mask, lengths: Ints, volumes: Floats, dust: float
    ) -> tuple[Cuts, Floats]:
        """The minimum cuts of storms laid end to end, and the volumes that each used, by place.

        A storm that can be passed has no cut that is short. No node may be asked for more than
        `high`, what it may take in.
        """
        from floodcore.sizing.max_flow import route_storms

        low, decides = self.asked(excess, lost)
        below, size, stores = np.array(self.tree.below), len(self), self.reservoir >= 0
        high = np.ascontiguousarray(high)
        stuck, by_node = route_storms(below, low, high, self.space(volumes), lengths, dust)
        used = np.zeros((len(lengths), len(volumes)))
        used[:, self.reservoir[stores]] = by_node[:, stores]

        # Of the steps that touch the cut: each vertex, the one below it and the one after it.
        storms, ends = np.repeat(np.arange(len(lengths)), lengths), np.cumsum(lengths) - 1
        steps = np.flatnonzero(
            stuck[: low.size].reshape(-1, size).any(axis=1) | stuck[low.size + storms]
        )
        vertex, beyond = steps[:, None] * size + np.arange(size), low.size + storms[steps, None]
        lower = np.where(below < 0, beyond, vertex[:, below])
        later = np.where(np.isin(steps, ends)[:, None], beyond, vertex + size)[:, stores]
        tails, heads = np.append(vertex, vertex[:, stores]), np.append(lower, later)
        part = _connected_parts(stuck, tails, heads)

        # By Hoffman's theorem, what must enter a set of vertices is at most what can leave it.
        count, here, there = part.max() + 1, part[vertex], part[lower]
        storm, need = np.zeros(count, dtype=np.int64), np.zeros(count)
        runs, relief = np.zeros((count, len(volumes))), np.zeros((count, excess.shape[1]))
        t, g = np.nonzero((here < 0) & (there >= 0))
        np.subtract.at(need, there[t, g], high[steps[t], g])
        t, g = np.nonzero((here >= 0) & (there < 0))
        cut, t, section = here[t, g], steps[t], decides[steps[t], g]
        storm[cut] = storms[t]
        np.add.at(need, cut, excess[t, section])
        np.add.at(relief, (cut, section), np.maximum(excess[t, section], 0))
        t, k = np.nonzero((here[:, stores] >= 0) & (part[later] < 0))
        np.add.at(runs, (here[:, stores][t, k], self.reservoir[stores][k]), 1)
        return Cuts(storm, runs, relief, need), used


def _connected_parts(inside: Mask, tails: Ints, heads: Ints) -> Ints:
    """By vertex, the number of its connected part of those `inside`, or -1."""
    part, count = np.where(inside, np.cumsum(inside) - 1, -1), np.count_nonzero(inside)
    joined = inside[tails] & inside[heads]
    links = np.ones(joined.sum()), (part[tails[joined]], part[heads[joined]])
    if count:
        touching = sparse.coo_array(links, (count, count))
        part[inside] = csgraph.connected_components(touching, directed=False)[1]
    return part
