"""Storms reduced, without loss, to what the controllability conditions can see."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, offsets_of, ranges
from floodcore.base.messages import FloodcoreError
from floodcore.hydrology.series import Ensemble

MAX_BYTES = 2 * 1024**3


@dataclass(frozen=True, eq=False)
class FloodSteps:
    """The storms whose total inflow passes Q, as rows offsets[s]:offsets[s + 1].

    The worst run of any partial system starts and ends on a step with the total above Q. So such
    steps keep a row each, the calm steps between two of them merge into one row, and the rest go.
    For each row, `volumes` is the local inflow by site and `room` what the river can carry, both
    in km³; `steps` is the storm's step on which it starts; `opens` says that a run may start there.
    """

    volumes: Floats
    room: Floats
    steps: Ints
    opens: Mask
    offsets: Ints
    labels: tuple[str, ...]
    years: float

    def __len__(self) -> int:
        return len(self.labels)

    def starting(self, first: int, last: int, storms: Mask) -> "FloodSteps":
        """These storms alone, with only the runs that start from step `first` to step `last`."""
        owner = np.repeat(np.arange(len(self)), np.diff(self.offsets))
        rows = (self.steps >= first) & storms[owner]
        lengths = np.bincount(owner[rows], minlength=len(self))
        return replace(
            self,
            volumes=self.volumes[rows],
            room=self.room[rows],
            steps=self.steps[rows],
            opens=self.steps[rows] <= last,
            offsets=offsets_of(lengths[lengths > 0]),
            labels=tuple(self.labels[s] for s in np.flatnonzero(lengths)),
        )


def reduce_storms(
    chunks: Iterable[Ensemble], critical_flow: float, marks: Iterable[int] = ()
) -> FloodSteps:
    """Reduce one chunk at a time. Runs can also start on the steps in `marks`, calm or not."""
    parts = []
    size = 0
    marked = np.array(list(marks), dtype=np.int64)
    for chunk in chunks:
        parts.append(_reduce(chunk, critical_flow, marked))
        check_size(size := size + parts[-1].volumes.nbytes)
    return FloodSteps(
        volumes=np.concatenate([part.volumes for part in parts]),
        room=np.concatenate([part.room for part in parts]),
        steps=np.concatenate([part.steps for part in parts]),
        opens=np.concatenate([part.opens for part in parts]),
        offsets=offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
        labels=tuple(chain.from_iterable(part.labels for part in parts)),
        years=sum(part.years for part in parts),
    )


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise FloodcoreError(
            f"The days above the critical flow fill more than {MAX_BYTES // 1024**3} GB. "
            "Check the critical flow and its unit, or use fewer synthetic years."
        )


def _reduce(chunk: Ensemble, critical_flow: float, marks: Ints) -> FloodSteps:
    high = chunk.flows @ np.ones(len(chunk.names)) > critical_flow
    highs = np.flatnonzero(high)
    bounds = np.searchsorted(highs, chunk.offsets)
    storms = np.flatnonzero(np.diff(bounds))
    origin = chunk.offsets[storms]
    begin = origin if len(marks) else highs[bounds[storms]]
    lengths = highs[bounds[storms + 1] - 1] + 1 - begin
    kept = ranges(begin, lengths)
    steps = kept - np.repeat(origin, lengths)
    new_row = high[kept] | high[kept - 1] | np.isin(steps, marks)
    new_row[offsets_of(lengths)[:-1]] = True
    rows = np.flatnonzero(new_row)
    return FloodSteps(
        volumes=np.add.reduceat(chunk.flows[kept], rows) * chunk.step_km3,
        room=np.diff(rows, append=len(kept)) * (critical_flow * chunk.step_km3),
        steps=steps[rows],
        opens=np.ones(len(rows), dtype=bool),
        offsets=np.searchsorted(rows, offsets_of(lengths)),
        labels=tuple(chunk.labels[s] for s in storms),
        years=chunk.years,
    )
