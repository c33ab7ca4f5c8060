"""A file's cells as they are, from which the planner picks the table."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from floodcore.base.messages import FloodcoreError
from floodcore.presentation.table import Column, Table
from floodcore.reading.grid.cells import Grid, column_name
from floodcore.reading.table.picking import raw_grids, transposed
from floodcore.study.sources import FILE_UNITS, Upload
from floodcore.ui import elements
from floodcore.ui.workspace import Workspace

_HEAD, _TAIL, _MOST_COLUMNS, _LETTERS = 120, 15, 80, 40
_UNITS = {"": "Automatic", **FILE_UNITS}
_PICKS = {
    "first_row": ("First row", "The first row of flows, by its number in the grid above."),
    "last_row": ("Last row", "The last row of flows, if something else follows them."),
    "date_columns": (
        "Date columns",
        "In this order: a date and perhaps a time; a year and a day of the year; or a year, month, "
        "day and perhaps hour and minute.",
    ),
    "value_columns": ("Flow columns", "Leave out levels, rain and flags."),
    "flow_unit": ("Flow unit", "It overrides what the file says."),
}


def show(workspace: Workspace, upload: Upload, apply: Callable[..., None], place: str) -> None:
    """`apply` gets the picks as keywords, named as in `ReadOptions`."""
    options, key = upload.options, f"{place}-pick-{upload.name}-{hash(upload.options)}"
    try:
        grids = workspace.cache.get("raw grids", upload, lambda: raw_grids(upload), 1)
    except FloodcoreError:
        elements.caption("Its cells cannot be shown, since it does not open as text or a workbook.")
        return
    grid = grids[0]
    if len(grids) > 1:
        titles = [each.source.title for each in grids]
        at = next((k for k, each in enumerate(grids) if each.sheet == options.sheet), 0)
        grid = grids[titles.index(st.selectbox("Table", titles, at, key=f"{key}-table"))]
    sheet = grid.sheet if len(grids) > 1 else options.sheet
    across = st.checkbox(
        "The dates run across the page", options.layout == "across", key=f"{key}-across"
    )
    if across:
        grid = workspace.cache.get("turned grid", grid, lambda: transposed(grid), 1)
    elements.table(replace(_cells(grid), units=workspace.study.units))
    columns = [column_name(j) for j in range(int(grid.widths.max(initial=0)))]

    def read() -> None:
        picks: dict[str, Any] = {name: st.session_state[f"{key}-{name}"] or None for name in _PICKS}
        picks |= {name: tuple(value) for name, value in picks.items() if isinstance(value, list)}
        layout = "across" if across else None if options.layout == "across" else options.layout
        apply(**picks, sheet=sheet, layout=layout, date_column=None)

    with st.form(f"{key}-form", border=False):
        first, last, dates, flows, units = st.columns([1, 1, 2, 2, 1.4])
        for cell, name in ((first, "first_row"), (last, "last_row")):
            label, explanation = _PICKS[name]
            cell.number_input(
                label,
                min_value=1,
                value=getattr(options, name),
                help=explanation,
                placeholder="Any",
                key=f"{key}-{name}",
            )
        for cell, name in ((dates, "date_columns"), (flows, "value_columns")):
            label, explanation = _PICKS[name]
            cell.multiselect(
                label,
                columns,
                [column for column in getattr(options, name) or () if column in columns],
                format_func=lambda column: column.removeprefix("column "),
                help=explanation,
                placeholder="Automatic",
                select_all=False,
                key=f"{key}-{name}",
            )
        units.selectbox(
            _PICKS["flow_unit"][0],
            list(_UNITS),
            list(_UNITS).index(options.flow_unit or ""),
            format_func=_UNITS.__getitem__,
            help=_PICKS["flow_unit"][1],
            key=f"{key}-flow_unit",
        )
        st.form_submit_button("Read it this way", on_click=read, type="primary")


def _cells(grid: Grid) -> Table:
    """The first and last rows, under their letters and beside their numbers."""
    rows = np.flatnonzero(grid.filled)
    shown = np.union1d(rows[:_HEAD], rows[-_TAIL:])
    width = int(grid.widths[shown].max(initial=0))
    columns = [Column("Row", [str(line) for line in grid.lines[shown]])]
    for j in range(min(width, _MOST_COLUMNS)):
        texts = grid.column(j, shown).text.to_pylist()
        cells = [text[:_LETTERS] + "…" * (len(text) > _LETTERS) for text in texts]
        columns.append(Column(column_name(j).removeprefix("column "), cells))
    note = f"The first {_HEAD} rows and the last {_TAIL}. " * (len(shown) < len(rows))
    note += f"The first {_MOST_COLUMNS} columns." * (width > _MOST_COLUMNS)
    return Table("Raw grid", columns, note)
