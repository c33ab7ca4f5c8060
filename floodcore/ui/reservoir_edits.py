"""Between the study's places and the rows of their table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from floodcore.base.messages import FloodcoreError, fault, located
from floodcore.base.names import fold, match_columns
from floodcore.base.units import Units
from floodcore.formats.system_headings import SYSTEM_SPELLINGS
from floodcore.river.reservoir import ENERGY_KEYS, Reservoir, needed_keys
from floodcore.river.system import MAX_RESERVOIRS, row_name, too_many_reservoirs
from floodcore.ui.place_fields import place_columns, stored, used_keys
from floodcore.ui.typed_table import TypedRow, TypedTable

_KEYS = [column.key for column in place_columns(Units())]


def table_of(places: tuple[Reservoir, ...]) -> TypedTable:
    """It starts with the columns that are used or needed, or with both ways to price space."""
    used = used_keys(places)
    shown = {"name", "downstream", "max_flood_volume_km3", *used}
    shown |= {key for place in places for key in needed_keys(place, "cost" in used)}
    if not used & {"cost", *ENERGY_KEYS[1:]}:
        shown |= {"cost", *ENERGY_KEYS}
    return TypedTable(places, [row_of(place) for place in places], SYSTEM_SPELLINGS, shown)


def row_of(place: Reservoir) -> TypedRow:
    values = {key: getattr(place, key) for key in _KEYS}
    return TypedRow(values, place.name)


def places_of(
    table: TypedTable, before: Sequence[Reservoir]
) -> tuple[tuple[Reservoir, ...], dict[str, str]]:
    """The places that the rows describe, and the renames since `before`, old to new.

    Only a name that was typed over is a rename: a pasted row may hold any other place.
    """
    rows, faults = table.filled, []
    names = [row.values.get("name") or "" for _, row in rows]
    counts, old = Counter(map(fold, names)), {place.name: place for place in before}
    renames = {
        row.origin: name
        for (_, row), name in zip(rows, names, strict=True)
        if row.origin is not None and row.origin not in names and name not in old
    }
    places = []
    for (k, row), name in zip(rows, names, strict=True):
        if not name:
            faults.append(
                located(
                    row_name(k),
                    fault("empty-name", "the name is empty. Give the place one of its own."),
                )
            )
        elif name != row.origin and counts[fold(name)] > 1:
            text = fault(
                "repeated-name",
                "the name “{name}” is taken. Give the place one of its own.",
                name=name,
            )
            faults.append(located(row_name(k), text))
        try:
            values = {key: stored(key, row.values.get(key)) for key in _KEYS}
        except FloodcoreError as error:
            faults += [located(name or row_name(k), text) for text in error.faults]
            continue
        if below := values["downstream"]:
            below = renames.get(below, below)
            values["downstream"] = match_columns([below], names).get(below, below)
        was = old.get(row.origin if row.origin in renames else name)
        places.append(replace(was or Reservoir(name), **values))
    if len(rows) > MAX_RESERVOIRS:
        faults.append(too_many_reservoirs(len(rows)))
    if faults:
        raise FloodcoreError(*faults)
    return tuple(places), renames
