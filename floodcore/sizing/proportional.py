"""The usual rule of thumb, for comparison: flood space in proportion to capacity."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.progress import SILENT, Progress
from floodcore.river.system import System
from floodcore.sizing.judge import Judge
from floodcore.sizing.partial_systems import Conditions

_HALVINGS = 30
_RIVER_HALVINGS = 14


def proportional_volumes(
    system: System, judge: Judge, counts: Sequence[int], progress: Progress = SILENT
) -> Floats | None:
    """The least equal share of every capacity, within each reservoir's bounds, at the same risk.

    Where a capacity is not given, the most flood space stands in for it. Group limits are not
    applied. None if no share is enough.
    """
    capacity = system.column("capacity_km3")
    capacity = np.where(np.isnan(capacity), system.max_volume, capacity)

    def volumes(share: float) -> Floats:
        return np.clip(share * capacity, system.min_volume, system.max_volume)

    def enough(share: float) -> bool:
        return bool((judge.flooded(volumes(share), progress).sum(axis=0) <= counts).all())

    if not enough(1):
        return None
    if enough(0):
        return volumes(0)
    if isinstance(judge, Conditions):
        return volumes(_least_share(judge, volumes, counts[0], progress))
    parts = 2**_RIVER_HALVINGS
    return volumes(bisect_left(range(parts), True, key=lambda k: enough(k / parts)) / parts)


def _least_share(
    conditions: Conditions, volumes: Callable[[float], Floats], allowed: int, progress: Progress
) -> float:
    lost = conditions.floods(volumes(1))
    # Only storms that flood at the low share and not at the high one are still in doubt.
    low, high, floods = 0.0, 1.0, len(lost)
    open_storms = np.ones(len(conditions), dtype=bool)
    open_storms[lost] = False
    for _ in range(_HALVINGS):
        progress.check()
        middle = (low + high) / 2
        failed = conditions.floods(volumes(middle), open_storms)
        if floods + len(failed) <= allowed:
            high, floods = middle, floods + len(failed)
            open_storms[failed] = False
        else:
            low = middle
            open_storms[:] = False
            open_storms[failed] = True
    return high
