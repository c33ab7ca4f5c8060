"""The usual rule of thumb, for comparison: flood space in proportion to capacity."""

from collections.abc import Sequence

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.progress import SILENT, Progress
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions

_HALVINGS, _NETWORK_HALVINGS = 30, 10


def proportional_volumes(
    system: System, conditions: Conditions, counts: Sequence[int], progress: Progress = SILENT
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
        return bool((conditions.flooded(volumes(share), progress).sum(axis=0) <= counts).all())

    # Each section alone first. Only floods lost at the low share and not the high are in doubt.
    low, high, lost = 0.0, 1.0, conditions.flooded_alone(volumes(1), progress)
    doubtful = conditions.flooded_alone(volumes(0), progress) & ~lost
    if ((lost | doubtful).sum(axis=0) <= counts).all():
        high = 0
    for _ in range(_HALVINGS * bool(high)):
        middle = (low + high) / 2
        failed = conditions.flooded_alone(volumes(middle), progress, doubtful) & doubtful
        if ((lost | failed).sum(axis=0) <= counts).all():
            high, lost, doubtful = middle, lost | failed, doubtful & ~failed
        else:
            low, doubtful = middle, failed
    if enough(high):
        return volumes(high)
    low, high = high, 1
    if low == 1 or not enough(high):
        return None
    for _ in range(_NETWORK_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return volumes(high)
