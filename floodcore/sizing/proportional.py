"""The usual rule of thumb, for comparison: flood space in proportion to capacity."""

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.progress import SILENT, Progress
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions

_HALVINGS = 30


def proportional_volumes(
    system: System, conditions: Conditions, allowed: int, progress: Progress = SILENT
) -> Floats | None:
    """The least equal share of every capacity, within each reservoir's bounds, at the same risk.

    Where a capacity is not given, the most flood space stands in for it. Group limits are not
    applied. None if no share is enough.
    """
    capacity = system.column("capacity_km3")
    capacity = np.where(np.isnan(capacity), system.most, capacity)

    def volumes(share: float) -> Floats:
        return np.clip(share * capacity, system.least, system.most)

    lost = conditions.floods(volumes(1))
    if len(lost) > allowed:
        return None
    # Only storms that flood at the low share and not at the high one are still in doubt.
    low, high, floods = 0.0, 1.0, len(lost)
    open_storms = np.ones(len(conditions), dtype=bool)
    open_storms[lost] = False
    if floods + len(conditions.floods(volumes(0), open_storms)) <= allowed:
        return volumes(0)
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
    return volumes(high)
