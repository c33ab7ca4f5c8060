"""A reservoir's table of level against useful storage, read as straight lines between rows."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

LevelTable = tuple[tuple[float, float], ...]
"""(Level in m, useful storage in km³), from the lowest up."""

# A table may stop short of either end by this share of the capacity, as rounding leaves it.
_SLACK = 2e-3
# One that goes further above the capacity than this may count the dead volume too.
_SURCHARGE = 0.05


def level_at(table: LevelTable, storage_km3: float) -> float:
    levels, storages = np.array(table).T
    return float(np.interp(storage_km3, storages, levels))


def storage_at(table: LevelTable, level_m: float) -> float:
    levels, storages = np.array(table).T
    return float(np.interp(level_m, levels, storages))


def dead_volume(table: LevelTable, capacity_km3: float | None) -> float:
    """What to take off a table that seems to give total storage; 0 if it gives the useful.

    The table's last row is taken as the full reservoir.
    """
    if len(table) < 2 or not capacity_km3:
        return 0.0
    first, dead = table[0][1], table[-1][1] - capacity_km3
    slack = _SLACK * capacity_km3
    total = first > slack or dead > _SURCHARGE * capacity_km3
    return dead if total and first >= -slack and dead >= first - slack else 0.0


def without_dead_volume(table: LevelTable, dead_km3: float) -> LevelTable:
    """Rows below the lowest operating level stay, with a storage below zero."""
    return tuple((level, float(f"{storage - dead_km3:.12f}")) for level, storage in table)


def level_faults(
    table: LevelTable, capacity_km3: float | None, tailwater_m: float | None
) -> Iterator[str]:
    if not table:
        return
    if len(table) < 2 or not all(abs(value) < 1e15 for row in table for value in row):
        yield "the level table needs two rows or more, each with a level and a storage. Add them."
        return
    for (low, less), (high, more) in pairwise(table):
        if not (high > low and more > less):
            yield (
                f"the level table does not rise: {less:g} km³ at {low:g} m is followed by "
                f"{more:g} km³ at {high:g} m. Correct or remove one of the two rows."
            )
            return
    if capacity_km3 is None:
        yield "a level table needs the capacity. Give it, or remove the table."
        return
    first, last, slack = table[0][1], table[-1][1], _SLACK * capacity_km3
    if first > slack or last < capacity_km3 - slack:
        dead = dead_volume(table, capacity_km3)
        cure = (
            f"It looks like total storage: take off the dead volume of {dead:g} km³."
            if dead
            else "Add rows down to empty and up to full, or check the unit and the capacity."
        )
        yield (
            f"the level table runs from {first:g} to {last:g} km³, and must cover the useful "
            f"volume, 0 to {capacity_km3:g} km³. {cure}"
        )
    elif tailwater_m is not None and tailwater_m > (lowest := level_at(table, 0)):
        yield (
            f"the tailwater level, {tailwater_m:g} m, is above the lowest level, {lowest:g} m. "
            "Give both from the same datum."
        )
