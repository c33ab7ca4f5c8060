"""The Streamlit components, and the wiring between them and the page."""

import re
from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any

import streamlit as st

from floodcore.charts.schematic import schematic_svg
from floodcore.presentation.display import Display
from floodcore.river.drawing import Drawing
from floodcore.ui import elements
from floodcore.ui.canvas.ledger import Ledger
from floodcore.ui.canvas.operations import Operation, edited
from floodcore.ui.canvas.payload import payload
from floodcore.ui.canvas.words import CANVAS_WORDS, GRID_WORDS

_MODULES = ("dom", "model", "outbox", "scene", "viewport", "gestures", "panel", "frame", "canvas")
_PICTURE_ROOMS = (440, 600, 720, 900)


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _script(*modules: str) -> str:
    """The modules as one, since a component's inline script cannot import its neighbours."""
    joined = "\n".join(_source(f"{module}.js") for module in modules)
    return re.sub(r"^import .*;$", "", joined, flags=re.MULTILINE)


_CANVAS = st.components.v2.component(
    "floodcore_canvas", js=_script(*_MODULES), css=_source("canvas.css")
)
_PICTURE = st.components.v2.component("floodcore_picture", js=_source("picture.js"))
_GRID = st.components.v2.component(
    "floodcore_grid", js=_script("dom", "outbox", "grid"), css=_source("grid.css")
)
_LEDGER = Ledger()


def river_canvas(
    drawing: Drawing,
    show: Display,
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

    def perform(operation: Operation) -> None:
        if operation["kind"] == "undo":
            on_undo()
            return
        before = current()
        after, renames = edited(before, operation, show.units)
        if after != before:
            on_edit(after, renames)

    data = {**payload(drawing, show), "canUndo": can_undo, "words": CANVAS_WORDS}
    _exchange(_CANVAS, data, perform, show, key)


def cell_grid(
    data: Mapping[str, Any], perform: Callable[[Operation], None], show: Display, *, key: str
) -> None:
    """Show cells for editing. `perform` gets each edit, on the terms of `river_canvas`."""
    _exchange(_GRID, {**data, "words": GRID_WORDS}, perform, show, key)


def _exchange(
    component: Callable[..., object],
    data: Mapping[str, Any],
    perform: Callable[[Operation], None],
    show: Display,
    key: str,
) -> None:
    def received() -> list[Operation]:
        return st.session_state.get(key, {}).get("operations") or []

    def on_change() -> None:
        _LEDGER.settle(received(), perform)

    # A callback that another widget's rerun cut short is not called again.
    if _LEDGER.settle(received(), perform):
        st.rerun()
    channel_key = f"{key}-channel"
    channel = st.session_state[channel_key] = _LEDGER.channel(st.session_state.get(channel_key))
    verdicts = [
        {**verdict, "refusal": verdict["refusal"] and show.say(verdict["refusal"])}
        for verdict in _LEDGER.verdicts(received())
    ]
    reply = {"key": key, "channel": channel, "done": _LEDGER.done(channel), "verdicts": verdicts}
    words = {name: show.say(text) for name, text in data["words"].items()}
    component(key=key, data={**data, **reply, "words": words}, on_operations_change=on_change)


def river_picture(
    drawing: Drawing,
    shares: Mapping[str, float] | None = None,
    captions: Mapping[str, str] | None = None,
    kept: Mapping[str, bool] | None = None,
    *,
    key: str,
    show: Display | None = None,
) -> None:
    """Show the schematic read-only, in the layout that can be read at its column's width."""
    show = show or elements.display()
    rooms: dict[str, int] = {}
    for room in _PICTURE_ROOMS:
        rooms.setdefault(schematic_svg(drawing, shares, captions, kept, room=room, show=show), room)
    _PICTURE(key=key, data={"pictures": [{"room": r, "svg": svg} for svg, r in rooms.items()]})
