"""The paper's conditions for one section of many, as if the others were not there.

They are necessary and not sufficient. Least releases from above count as inflow.
"""

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, offsets_of, ranges
from floodcore.base.progress import Progress
from floodcore.hydrology.series import Ensemble
from floodcore.river.system import Tree
from floodcore.sizing.enumeration import PartialSystem
from floodcore.sizing.flood_steps import reduce_storms
from floodcore.sizing.partial_systems import Conditions
from floodcore.sizing.sections.conditions import Network

# At this step a flow of 1 carries 1 km³.
_UNIT_STEP = 10**9


class SectionAlone:
    """It speaks of the river's storms and places, and works on the reaches above the section."""

    def __init__(self, network: Network, c: int) -> None:
        river, reaches = network.conditions, network.reaches
        last = int(reaches.of_section[c])
        above = np.flatnonzero(reaches.tree.passes[:, last]).tolist()
        tree = Tree(tuple(-1 if g == last else above.index(reaches.tree.below[g]) for g in above))
        self._places = reaches.reservoir[above]
        self._storms = np.flatnonzero(river.natural[:, c])
        self._count = len(river)
        lengths = river.lengths[self._storms]
        rows = ranges(river.offsets[self._storms], lengths)
        through = network.holdable[rows][:, above]
        through[:, tree.outlet] = river.excess[rows, c] + river.room[c]
        local = through - through @ np.equal.outer(tree.below, range(len(above)))
        labels = tuple(map(str, self._storms))
        storms = Ensemble(tuple(map(str, above)), local, _UNIT_STEP, labels, offsets_of(lengths), 0)
        self._conditions = Conditions(tree, reduce_storms([storms], river.room[c]), river.scale)
        self._storms = np.array(self._conditions.labels, dtype=np.int64)

    def floods(self, volumes: Floats, progress: Progress) -> Ints:
        return self._storms[self._conditions.floods(self._own(volumes), progress=progress)]

    def violated(self, volumes: Floats, among: Mask, progress: Progress) -> list[PartialSystem]:
        """A few partial systems, of reaches, that are short in these storms."""
        return self._conditions.violated(self._own(volumes), among[self._storms], progress=progress)

    def worst(self, volumes: Floats, storm: int) -> tuple[PartialSystem, float] | None:
        """The partial system that is furthest short in this storm, if any is, and its need."""
        own = np.flatnonzero(self._storms == storm)
        if not len(own) or not (found := self._conditions.worst(self._own(volumes), own[0])):
            return None
        members, needs = self.on_the_river(found)
        return members, float(needs[storm])

    def _own(self, volumes: Floats) -> Floats:
        return np.where(self._places >= 0, volumes[self._places], 0)

    def on_the_river(self, reaches: PartialSystem) -> tuple[PartialSystem, Floats]:
        """The reservoirs of these reaches, and what they must hold in every storm."""
        needs = np.zeros(self._count)
        needs[self._storms] = self._conditions.needs(reaches)
        return tuple(sorted(j for j in self._places[list(reaches)].tolist() if j >= 0)), needs
