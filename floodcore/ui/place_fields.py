"""The fields of a place as the table and the canvas offer them, and which of them a study uses."""

import re
from collections.abc import Sequence
from typing import Any

from floodcore.base.messages import Message, refusal
from floodcore.base.names import fold
from floodcore.base.units import Units
from floodcore.formats.system_headings import KINDS
from floodcore.river.fields import FIELDS
from floodcore.river.reservoir import Reservoir
from floodcore.ui.typed_table import TypedColumn

# The fields that a section has.
OF_SECTIONS = (
    "name",
    "downstream",
    "kind",
    *(field.key for field in FIELDS if field.of_sections),
    "inflow",
    "inflow_kind",
)
# A reservoir's panel keeps these back until some place uses them.
RARER = {*(field.key for field in FIELDS if not field.usual), "inflow", "inflow_kind", "code"}
KIND_WORDS = (("reservoir", Message("reservoir")), ("section", Message("section")))

_FIRST = (
    TypedColumn(
        "name", Message("Name"), Message("A name of its own, best the same as in the inflow file.")
    ),
    TypedColumn(
        "downstream",
        Message("Flows into"),
        Message("The next place down the river. Empty for the last."),
    ),
    TypedColumn(
        "kind",
        Message("Kind"),
        Message(
            "A reservoir, or a section: a town or gauge with no storage. A run-of-river plant is a "
            "reservoir with a capacity of 0."
        ),
        choices=KIND_WORDS,
    ),
)
_LAST = (
    TypedColumn(
        "inflow",
        Message("Inflow"),
        Message(
            "Write “none”, or a sum of series such as “0.4*A + B”. If left empty, the series of "
            "the same name."
        ),
    ),
    TypedColumn(
        "inflow_kind",
        Message("Inflow kind"),
        Message(
            "Local if its series is only the water that enters below the places above it, or "
            "total if it is all that passes. If left empty, as set on the Inflows page."
        ),
        choices=(("local", Message("local")), ("total", Message("total"))),
    ),
    TypedColumn("code", Message("Deck code"), Message("The plant's number in Brazil's decks.")),
)


def place_columns(units: Units) -> tuple[TypedColumn, ...]:
    numbers = (TypedColumn(f.key, f.heading(units), f.help, f.size(units)) for f in FIELDS)
    return *_FIRST, *numbers, *_LAST


def stored(key: str, value: Any) -> Any:
    """What a `Reservoir` holds for a column's value."""
    if key == "kind":
        kinds = {kind for word, kind in KINDS.items() if word.startswith(fold(value or "r"))}
        if len(kinds) != 1:
            raise refusal(
                "unknown-kind", "“{value}” is not a kind. Write reservoir or section.", value=value
            )
        return kinds.pop()
    if key == "inflow_kind" and value not in (None, "local", "total"):
        raise refusal(
            "unknown-inflow-kind",
            "“{value}” is not a kind of inflow. Write local or total.",
            value=value,
        )
    if key == "code" and value is not None:
        if not re.fullmatch("[0-9]{1,9}", str(value)):
            raise refusal(
                "not-a-code", "“{value}” is not a plant's number. Write it in digits.", value=value
            )
        return int(value)
    return value


def used_keys(places: Sequence[Reservoir]) -> set[str]:
    """The fields that some place has filled in."""
    blank = Reservoir("")
    keys = [column.key for column in place_columns(Units())]
    return {key for key in keys if any(getattr(p, key) != getattr(blank, key) for p in places)}
