"""The fields of a place as the table and the canvas offer them, and which of them a study uses."""

import re
from collections.abc import Sequence
from typing import Any

from floodcore.base.messages import FloodcoreError
from floodcore.base.names import fold
from floodcore.base.units import Units
from floodcore.formats.system_headings import KINDS
from floodcore.river.fields import FIELDS
from floodcore.river.reservoir import ENERGY_KEYS, Reservoir, flood_limit
from floodcore.ui.typed_table import TypedColumn

# The fields that a section has.
OF_SECTIONS = ("name", "downstream", "kind", *SECTION_KEYS, "inflow")

_FIRST = (
    TypedColumn("name", "Name", "A name of its own, best the same as in the inflow file."),
    TypedColumn("downstream", "Flows into", "The next place down the river. Empty for the last."),
    TypedColumn(
        "kind",
        "Kind",
        "A reservoir, or a section: a town or gauge with no storage. A run-of-river plant is a "
        "reservoir with a capacity of 0.",
    ),
)
_LAST = (
    TypedColumn(
        "inflow",
        "Inflow",
        "Write none, or a sum of series such as “0.4*A + B”. If left empty, the series of the "
        "same name.",
    ),
    TypedColumn("code", "Deck code", "The plant's number in Brazil's decks."),
)


def place_columns(units: Units) -> tuple[TypedColumn, ...]:
    numbers = (TypedColumn(f.key, f.heading(units), f.help, f.size(units)) for f in FIELDS)
    return *_FIRST, *numbers, *_LAST


def stored(key: str, value: Any) -> Any:
    """What a `Reservoir` holds for a column's value."""
    if key == "kind":
        kinds = {kind for word, kind in KINDS.items() if word.startswith(fold(value or "r"))}
        if len(kinds) != 1:
            raise FloodcoreError(f"“{value}” is not a kind. Write reservoir or section.")
        return kinds.pop()
    if key == "code" and value is not None:
        if not re.fullmatch("[0-9]{1,9}", str(value)):
            raise FloodcoreError(f"“{value}” is not a plant's number. Write it in digits.")
        return int(value)
    return value


def used_keys(places: Sequence[Reservoir]) -> set[str]:
    """The fields that some place has filled in."""
    blank = Reservoir("")
    keys = [column.key for column in place_columns(Units())]
    return {key for key in keys if any(getattr(p, key) != getattr(blank, key) for p in places)}


def needed_keys(place: Reservoir, own_costs: bool) -> list[str]:
    """The empty fields that would, once filled, leave the place lacking nothing."""
    keys = [*ENERGY_KEYS[:2]] if place.levels and place.tailwater_m is not None else [*ENERGY_KEYS]
    if place.kind == "section":
        keys = []
    elif own_costs:
        keys = ["cost", "max_flood_volume_km3"] if flood_limit(place) is None else ["cost"]
    return [key for key in keys if getattr(place, key) is None]
