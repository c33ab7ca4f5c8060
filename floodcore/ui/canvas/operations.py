"""What each gesture on the canvas does to a drawing."""

from collections.abc import Mapping
from typing import Any

from floodcore.base.messages import FloodcoreError, refusal
from floodcore.base.names import tidy
from floodcore.base.units import Units
from floodcore.river.drawing import Drawing
from floodcore.ui.place_fields import place_columns, stored

# As the browser sends it: `channel`, `number`, `kind` and the arguments matched below.
Operation = Mapping[str, Any]


def edited(drawing: Drawing, operation: Operation, units: Units) -> tuple[Drawing, dict[str, str]]:
    """The drawing after one operation, and the renames in it, old to new."""
    match operation:
        case {"kind": "add", "name": name, "place": kind, "below": str(below)}:
            return drawing.insert(name, below, kind), {}
        case {"kind": "add", "name": name, "x": x, "y": y}:
            return drawing.add(name, (float(x), float(y)), operation.get("place", "reservoir")), {}
        case {"kind": "move", "name": name, "x": x, "y": y}:
            return drawing.move(name, (float(x), float(y))), {}
        case {"kind": "link", "name": name, "to": downstream}:
            return drawing.link(name, downstream), {}
        case {"kind": "redirect", "name": name, "to": downstream}:
            return drawing.unlink(name).link(name, downstream), {}
        case {"kind": "unlink", "name": name}:
            return drawing.unlink(name), {}
        case {"kind": "rename", "name": name, "text": text}:
            return drawing.rename(name, text), {name: tidy(text)}
        case {"kind": "set", "name": name, "field": key, "text": text}:
            return drawing.set_field(name, key, _stored(name, key, text, units)), {}
        case {"kind": "delete", "name": name}:
            return drawing.delete(name), {}
        case {"kind": "tidy"}:
            return drawing.tidy(), {}
    raise refusal(
        "unknown-change", "That change was not understood. Refresh the page and try again."
    )


def _stored(name: str, key: str, text: str, units: Units) -> Any:
    """What was typed, in stored units, or None for an emptied field."""
    column = next(column for column in place_columns(units) if column.key == key)
    try:
        return stored(key, column.value(text, units))
    except FloodcoreError as error:
        raise FloodcoreError(*(column.placed(name, text) for text in error.faults)) from None
