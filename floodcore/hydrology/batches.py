"""Chunks of storms put together, for work that takes as long for a few storms as for many."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from floodcore.base.arrays import offsets_of
from floodcore.hydrology.series import Ensemble

_BATCH_VALUES = 3_000_000
# A large river has few years in so many values, so its batches may be this many times as large.
_BATCH_YEARS, _MOST_STRETCH = 1_500, 3


def in_batches(chunks: Iterable[Ensemble]) -> Iterator[Ensemble]:
    waiting: list[Ensemble] = []
    for chunk in chunks:
        waiting.append(chunk)
        full = sum(part.flows.size for part in waiting) / _BATCH_VALUES
        if full >= (1 if sum(part.years for part in waiting) >= _BATCH_YEARS else _MOST_STRETCH):
            yield joined(waiting)
            waiting = []
    if waiting:
        yield joined(waiting)


def joined(parts: list[Ensemble]) -> Ensemble:
    if len(parts) == 1:
        return parts[0]
    return replace(
        parts[0],
        flows=np.vstack([part.flows for part in parts]),
        labels=tuple(label for part in parts for label in part.labels),
        offsets=offsets_of(np.concatenate([part.lengths for part in parts])),
        years=sum(part.years for part in parts),
        starts=None,
    )
