"""The two Streamlit components, and the wiring between the canvas and the page."""

import re
from collections.abc import Callable, Mapping
from importlib.resources import files

import streamlit as st

from floodcore.base.units import Units
from floodcore.charts.schematic import schematic_svg
from floodcore.river.drawing import Drawing
from floodcore.ui.canvas.ledger import Ledger
from floodcore.ui.canvas.operations import Operation, edited
from floodcore.ui.canvas.payload import payload

_MODULES = ("dom", "model", "outbox", "scene", "viewport", "gestures", "panel", "frame", "canvas")
_PICTURE_ROOMS = (440, 600, 720, 900)


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _script() -> str:
    """The modules as one, since a component's inline script cannot import its neighbours."""
    joined = "\n".join(_source(f"{module}.js") for module in _MODULES)
    return re.sub(r"^import .*;$", "", joined, flags=re.MULTILINE)


_CANVAS = st.components.v2.component("floodcore_canvas", js=_script(), css=_source("canvas.css"))
_PICTURE = st.components.v2.component("floodcore_picture", js=_source("picture.js"))
_LEDGER = Ledger()


def river_canvas(
    drawing: Drawing,
    units: Units,
    *,
    on_edit: Callable[[Drawing, Mapping[str, str]], None],
    on_undo: Callable[[], None],
    can_undo: bool,
    current: Callable[[], Drawing],
    key: str,
) -> None:
    """Show `drawing` for editing.

    Each gesture is applied to `current()` before the page runs. If that changes anything,
    `on_edit` gets the new drawing and the renames, old to new.

    Streamlit may stop a run wherever it touches `st.session_state`, and the gesture is then tried
    again. So `on_edit` and `on_undo` must not touch it after they have begun to change things.
    """

    def received() -> list[Operation]:
        return st.session_state.get(key, {}).get("operations") or []

    def perform(operation: Operation) -> None:
        if operation["kind"] == "undo":
            on_undo()
            return
        before = current()
        after, renames = edited(before, operation, units)
        if after != before:
            on_edit(after, renames)

    def on_change() -> None:
        _LEDGER.settle(received(), perform)

    # A callback that another widget's rerun cut short is not called again.
    if _LEDGER.settle(received(), perform):
        st.rerun()
    channel_key = f"{key}-channel"
    channel = st.session_state[channel_key] = _LEDGER.channel(st.session_state.get(channel_key))
    data = {
        **payload(drawing, units),
        "key": key,
        "canUndo": can_undo,
        "channel": channel,
        "done": _LEDGER.done(channel),
        "verdicts": _LEDGER.verdicts(received()),
    }
    _CANVAS(key=key, data=data, on_operations_change=on_change)


def river_picture(
    drawing: Drawing,
    shares: Mapping[str, float] | None = None,
    captions: Mapping[str, str] | None = None,
    *,
    key: str,
) -> None:
    """Show the schematic read-only, in the layout that can be read at its column's width."""
    rooms: dict[str, int] = {}
    for room in _PICTURE_ROOMS:
        rooms.setdefault(schematic_svg(drawing, shares, captions, room=room), room)
    _PICTURE(key=key, data={"pictures": [{"room": r, "svg": svg} for svg, r in rooms.items()]})
