"""One section's storms, reduced without loss to what its partial systems can see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, offsets_of, ranges
from floodcore.river.tree import Tree
from floodcore.sizing.network_flows import NetworkFlows


@dataclass(frozen=True, eq=False)
class FloodSteps:
    """The `storms` that flood the section with no storage: the kth has rows offsets[k]:offsets[k +
    1].

    The `tree` is that of the section and of the `places` above it that store or owe a release.
    The worst run of any partial system starts and ends on a step with the flow above Q. So such
    steps keep a row each, the calm steps between two of them merge into one row, and the rest go.
    For each row, `volumes` is the local inflow by place, with least releases from above counted
    in, and `capacity` what the river can carry, both in km³; `steps` is the season's step in which
    it starts; `opens` says that a run may start there.
    """

    tree: Tree
    places: Ints
    storms: Ints
    volumes: Floats
    capacity: Floats
    steps: Ints
    opens: Mask
    offsets: Ints

    def __len__(self) -> int:
        return len(self.storms)

    @classmethod
    def of(cls, flows: NetworkFlows, c: int, marks: Sequence[int] = ()) -> "FloodSteps":
        """Of section number c. Runs can also start on the steps in `marks`, calm or not."""
        section, clocks = flows.limits.sections[c], flows.clocks
        tree, places = _places_that_count(flows, section)
        ahead, storms = clocks.ahead[section], np.flatnonzero(flows.floods[:, c])
        # Parts in which nothing above the section changes are taken together.
        stride = int(np.gcd.reduce([clocks.parts, *(clocks.ahead[places] - ahead)]))
        first = np.full(len(storms), ahead) if marks else flows.first[storms, c]
        lengths = (flows.last[storms, c] + 1 - first) // stride
        owner = storms.repeat(lengths)
        parts = ranges((first - ahead) // stride, lengths) * stride + ahead
        steps, through = (parts - ahead) // clocks.parts, flows.at(owner, parts, places)
        excess = flows.excess(owner, parts, c, through[:, tree.outlet])
        if flows.owed[places].any():
            through = np.maximum(through - flows.owed[places], 0)
        through[:, tree.outlet] = excess + flows.capacity[c]
        new_row = (excess > 0) | np.roll(excess > 0, 1)
        if marks:
            new_row |= np.isin(parts - ahead, np.multiply(marks, clocks.parts))
        new_row[offsets_of(lengths)[:-1]] = True
        rows = np.flatnonzero(new_row)
        through = np.add.reduceat(through, rows) if len(rows) else through
        less_above = np.eye(len(places)) - np.equal.outer(tree.below, range(len(places)))
        return cls(
            tree,
            places,
            storms,
            volumes=through @ (less_above * stride),
            capacity=np.diff(rows, append=len(parts)) * (flows.capacity[c] * stride),
            steps=steps[rows],
            opens=np.ones(len(rows), dtype=bool),
            offsets=np.searchsorted(rows, offsets_of(lengths)),
        )

    @classmethod
    def joined(cls, chunks: Sequence["FloodSteps"]) -> "FloodSteps":
        keys = "storms", "volumes", "capacity", "steps", "opens"
        arrays = {key: np.concatenate([getattr(chunk, key) for chunk in chunks]) for key in keys}
        lengths = np.concatenate([np.diff(chunk.offsets) for chunk in chunks])
        return replace(chunks[0], offsets=offsets_of(lengths), **arrays)  # type: ignore[arg-type]

    def starting(self, first: int, last: int, storms: Mask) -> "FloodSteps":
        """These of the river's storms alone, with only the runs that start in these steps."""
        owner = np.repeat(np.arange(len(self)), np.diff(self.offsets))
        rows = np.flatnonzero((self.steps >= first) & storms[self.storms][owner])
        lengths = np.bincount(owner[rows], minlength=len(self))
        return replace(
            self,
            storms=self.storms[lengths > 0],
            volumes=self.volumes.take(rows, axis=0),
            capacity=self.capacity[rows],
            steps=self.steps[rows],
            opens=self.steps[rows] <= last,
            offsets=offsets_of(lengths[lengths > 0]),
        )


def _places_that_count(flows: NetworkFlows, section: int) -> tuple[Tree, Ints]:
    """The section, and the places above it that store, or that owe a release below a store."""
    tree = flows.limits.tree
    counts = flows.stores | ((flows.owed > 0) & (flows.stores @ tree.passes > 0))
    counts &= tree.passes[:, section] > 0
    counts[section] = True
    places = np.flatnonzero(counts).tolist()

    def next_down(j: int) -> int:
        return places.index(j) if counts[j] else next_down(tree.below[j])

    below = (-1 if j == section else next_down(tree.below[j]) for j in places)
    return Tree(tuple(below)), np.array(places)
