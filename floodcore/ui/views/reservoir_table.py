"""The table of reservoirs and sections."""

from collections.abc import Collection, Sequence
from contextlib import suppress

import streamlit as st

from floodcore.base.messages import FloodcoreError, Message
from floodcore.river.drawing import Drawing
from floodcore.river.reservoir import Reservoir, needed_keys
from floodcore.ui import elements
from floodcore.ui.place_fields import place_columns
from floodcore.ui.reservoir_edits import places_of, row_of, table_of
from floodcore.ui.table_editor import TableEditor
from floodcore.ui.typed_table import TypedColumn, TypedRow, TypedTable
from floodcore.ui.workspace import Workspace


class ReservoirEditor(TableEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "reservoir-table", Message("Reservoirs"))

    @property
    def base(self) -> tuple[Reservoir, ...]:
        return self.workspace.study.reservoirs

    @property
    def columns(self) -> Sequence[TypedColumn]:
        return place_columns(self.workspace.study.units)

    def fresh(self) -> TypedTable:
        return table_of(self.base)

    def check(self, table: TypedTable) -> tuple[tuple[Reservoir, ...], dict[str, str]]:
        return places_of(table, self.base)

    def take(self, table: TypedTable) -> None:
        places, renames = self.check(table)
        if places != self.base:
            names = {place.name for place in places}
            spots = {
                renames.get(name, name): at for name, at in self.workspace.study.positions.items()
            }
            kept = {name: at for name, at in spots.items() if name in names}
            self.workspace.redraw(Drawing(places, kept), renames)
        for (k, _), place in zip(table.filled, places, strict=True):
            table.rows[k] = row_of(place)

    def needed(self, row: TypedRow) -> Collection[str]:
        with suppress(FloodcoreError):
            place = self.workspace.study.drawing.reservoir(row.origin or "")
            return needed_keys(place, any(other.cost is not None for other in self.base))
        return ()


def show(editor: ReservoirEditor) -> None:
    can_undo = editor.workspace.can_undo or editor.faults()
    editor.show_cells()
    with st.container(horizontal=True, vertical_alignment="center"):
        _more_columns(editor)
        elements.button(
            Message("Undo"), icon=":material/undo:", on_click=editor.undo, disabled=not can_undo
        )
        elements.caption(
            Message("Paste from a spreadsheet. With its headings, the columns may be in any order.")
        )
    editor.show_faults()


def _more_columns(editor: ReservoirEditor) -> None:
    """A column that holds anything stays in sight."""
    table = editor.table
    held = {key for row in table.rows for key in row.unread} | {"name", "downstream"}
    held |= {k for row in table.rows for k, v in row.values.items() if v not in (None, "reservoir")}

    def toggle(key: str, shown: bool) -> None:
        if st.session_state[f"column {key} {shown}"] != (key in editor.table.shown):
            editor.table.shown ^= {key}

    with st.popover(elements.label(Message("Columns")), icon=":material/view_column:"):
        elements.caption(Message("For a town, show Kind and Critical flow."))
        for column in editor.columns:
            if column.key not in held:
                shown = column.key in table.shown
                st.checkbox(
                    elements.label(column.title),
                    shown,
                    key=f"column {column.key} {shown}",
                    help=elements.plain(column.help),
                    on_change=toggle,
                    args=(column.key, shown),
                )
