"""The run of steps on which given volumes fall furthest short, for many storms at once."""

from collections.abc import Iterator

import numpy as np

from floodcore.base.arrays import Floats, Ints, batches, offsets_of, ranges
from floodcore.base.progress import Progress
from floodcore.river.tree import Tree
from floodcore.sizing.flood_steps import FloodSteps

_BATCH_VALUES = 250_000


def worst_runs(
    tree: Tree,
    flood_steps: FloodSteps,
    storms: Ints,
    volumes: Floats,
    safe: Floats,
    progress: Progress,
) -> tuple[Floats, Floats]:
    """Each storm's largest shortfall, or 0, and the f_j (site × storm) of the run that has it.

    For each run, with V_j its local inflow, one pass down the tree gives
    f_j = V_j − K_j + Σ_{i directly above j} max(0, f_i). It is short by f_outlet − Q × time.
    `volumes` is site × storm. Runs whose total excess is at most `safe` are known to be held.
    """
    shortfalls, spills = np.zeros(len(storms)), np.zeros(volumes.shape)
    lengths = flood_steps.offsets[storms + 1] - flood_steps.offsets[storms]
    size = _BATCH_VALUES // len(volumes)
    for batch in batches(lengths, size):
        rows = ranges(flood_steps.offsets[storms[batch]], lengths[batch])
        inflow = np.zeros((len(volumes), len(rows) + 1))
        np.cumsum(flood_steps.volumes.take(rows, axis=0), axis=0, out=inflow.T[1:])
        capacity = np.append(0, np.cumsum(flood_steps.capacity[rows]))
        excess = inflow.sum(axis=0) - capacity
        starts = np.flatnonzero(flood_steps.opens[rows])
        for owner, start, end in _runs(excess, starts, lengths[batch], safe[batch], size):
            progress.check()
            owner += batch.start
            spill = inflow.take(end, axis=1)
            spill -= inflow.take(start, axis=1)
            spill -= volumes.take(owner, axis=1)
            for j in tree.downward[:-1]:
                spill[tree.below[j]] += np.maximum(spill[j], 0)
            short = spill[tree.outlet] - (capacity[end] - capacity[start])
            np.maximum.at(shortfalls, owner, short)
            worst = np.flatnonzero(short == shortfalls[owner])
            worst = worst[np.unique(owner[worst], return_index=True)[1]]
            spills[:, owner[worst]] = spill[:, worst]
    return shortfalls, spills


def _runs(
    excess: Floats, starts: Ints, lengths: Ints, safe: Floats, size: int
) -> Iterator[tuple[Ints, Ints, Ints]]:
    """In batches, the storm and the rows start:end of each run with more than the safe excess.

    `excess` is summed from the first row, over storms of these `lengths` laid end to end.
    """
    offsets = offsets_of(lengths)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    lowest = np.minimum.reduceat(excess[:-1], offsets[:-1])
    highest = np.maximum.reduceat(excess[1:], offsets[:-1])
    starts = starts[excess[starts] < (highest - safe)[owner[starts]]]
    ends = 1 + np.flatnonzero(excess[1:] > (lowest + safe)[owner])
    first = np.searchsorted(ends, starts, side="right")
    counts = np.searchsorted(ends, offsets[owner[starts] + 1], side="right") - first
    for batch in batches(counts, size):
        start = np.repeat(starts[batch], counts[batch])
        end = ends[ranges(first[batch], counts[batch])]
        large = excess[end] - excess[start] > safe[owner[start]]
        yield owner[start[large]], start[large], end[large]
