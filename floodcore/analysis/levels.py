"""The highest levels that leave the flood space empty."""

from functools import partial

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.river.levels import level_at
from floodcore.river.system import System


def highest_levels(system: System, volumes: Floats) -> dict[str, Floats]:
    """In m, for each place with a level table. Places are the last axis of `volumes`."""
    return {
        place.name: np.vectorize(partial(level_at, place.levels))(
            (place.capacity_km3 or 0) - volumes[..., j]
        )
        for j, place in enumerate(system.reservoirs)
        if place.levels
    }
