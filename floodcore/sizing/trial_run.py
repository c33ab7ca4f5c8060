"""A quick test that passes most storms: operate them all at once by a simple rule.

It never passes wrongly, since it shows a schedule. A storm that it fails may still be held.
"""

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, offsets_of
from floodcore.river.system import Tree


def trial_run(tree: Tree, low: Floats, high: Floats, space: Floats, lengths: Ints) -> Mask:
    """Which storms pass. The arrays are step × reach, for storms laid end to end.

    Each step takes from `low` to `high` into a reach and those above it, and ends with at most
    `space` in the reach itself. The rule holds as little as it can, as far downstream as it can,
    which leaves the space upstream to the sections there.
    """
    order = np.argsort(-lengths, kind="stable")
    starts = offsets_of(lengths)[order]
    running = len(lengths) - np.cumsum(np.bincount(lengths))[:-1]
    stored = np.zeros((len(tree.below), len(lengths)))
    passed = np.ones(len(lengths), dtype=bool)
    for step, count in enumerate(running.tolist()):
        rows = starts[:count] + step
        floor, ceiling, room = low[rows].T, high[rows].T, space[rows].T
        # The change if a reach empties and those above hold their least, and what they could add.
        emptied, above = -stored[:, :count], np.zeros(room.shape)
        least, extra = np.empty((2, *room.shape))
        for g in tree.downward:
            least[g] = np.maximum(emptied[g], floor[g])
            extra[g] = np.minimum(emptied[g] + room[g] + above[g], ceiling[g]) - least[g]
            if (below := tree.below[g]) >= 0:
                emptied[below] += least[g]
                above[below] += extra[g]
        passed[:count] &= (extra >= -1e-12 * ceiling).all(axis=0)
        joint = above[list(tree.below)]
        part = np.divide(extra, joint, out=np.zeros(room.shape), where=joint > 0).clip(0, 1)
        needed = least - emptied
        for g in reversed(tree.downward[:-1]):
            below = tree.below[g]
            needed[g] += np.maximum(needed[below] - room[below], 0) * part[g]
        stored[:, :count] = np.minimum(needed, room)
    return passed[np.argsort(order)]
