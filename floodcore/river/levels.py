"""A reservoir's table of level against useful storage, read as straight lines between rows."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from floodcore.base.messages import Message, fault, sentences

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
) -> Iterator[Message]:
    if not table:
        return
    if len(table) < 2 or not all(abs(value) < 1e15 for row in table for value in row):
        yield fault(
            "levels-few",
            "the level table needs two rows or more, each with a level and a storage. Add them.",
        )
        return
    for (low, less), (high, more) in pairwise(table):
        if not (high > low and more > less):
            yield fault(
                "levels-not-rising",
                "the level table does not rise: {less:volume.6} at {low:length.6} is followed by "
                "{more:volume.6} at {high:length.6}. Correct or remove one of the two rows.",
                less=less,
                low=low,
                more=more,
                high=high,
            )
            return
    if capacity_km3 is None:
        yield fault(
            "levels-need-capacity",
            "a level table needs the capacity. Give it, or remove the table.",
        )
        return
    first, last, slack = table[0][1], table[-1][1], _SLACK * capacity_km3
    if first > slack or last < capacity_km3 - slack:
        short = fault(
            "levels-short",
            "the level table runs from {first:volume.6} to {last:volume.6}, and must cover the "
            "useful volume, 0 to {capacity:volume.6}.",
            first=first,
            last=last,
            capacity=capacity_km3,
        )
        cure = Message("Add rows down to empty and up to full, or check the unit and the capacity.")
        if dead := dead_volume(table, capacity_km3):
            cure = Message(
                "It looks like total storage: take off the dead volume of {dead:volume.6}.",
                dead=dead,
            )
        yield sentences(short, cure)
    elif tailwater_m is not None and tailwater_m > (lowest := level_at(table, 0)):
        yield fault(
            "tailwater-high",
            "the tailwater level, {tailwater:length.6}, is above the lowest level, "
            "{lowest:length.6}. Give both from the same datum.",
            tailwater=tailwater_m,
            lowest=lowest,
        )
