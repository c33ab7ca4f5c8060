"""A file's cells as they are, from which the planner picks the table."""

from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from floodcore.base.messages import FloodcoreError, Message, sentences, unit_word
from floodcore.base.units import LENGTH, VOLUME
from floodcore.presentation.table import Column, Table
from floodcore.reading.grid.cells import Grid, column_name
from floodcore.reading.table.picking import raw_grids, transposed
from floodcore.study.sources import FILE_UNITS, Upload
from floodcore.ui import elements, fields
from floodcore.ui.workspace import Workspace

_HEAD, _TAIL, _MOST_COLUMNS, _LETTERS = 120, 15, 80, 40
_UNITS = {"": Message("Automatic"), **FILE_UNITS}
_PICKS = {
    "first_row": (
        Message("First row"),
        Message("The first row of flows, by its number in the grid above."),
    ),
    "last_row": (
        Message("Last row"),
        Message("The last row of flows, if something else follows them."),
    ),
    "date_columns": (
        Message("Date columns"),
        Message(
            "In this order: a date and perhaps a time; a year and a day of the year; or a year, "
            "month, day and perhaps hour and minute."
        ),
    ),
    "value_columns": (Message("Flow columns"), Message("Leave out levels, rain and flags.")),
    "flow_unit": (Message("Flow unit"), Message("It overrides what the file says.")),
}


_LEVEL_PICKS = (
    (Message("Level column"), "level", "length", LENGTH),
    (Message("Storage column"), "storage", "volume", VOLUME),
)


def _picked_grid(workspace: Workspace, upload: Upload, key: str) -> tuple[Grid, str | None] | None:
    """With its sheet. The planner chooses, where the file has several tables."""
    try:
        grids = workspace.cache.get("raw-grids", upload, lambda: raw_grids(upload), 1)
    except FloodcoreError:
        elements.caption(
            Message("Its cells cannot be shown, since it does not open as text or a workbook.")
        )
        return None
    if len(grids) == 1:
        return grids[0], upload.options.sheet
    first = sorted(range(len(grids)), key=lambda k: grids[k].sheet != upload.options.sheet)
    titles = {k: grids[k].source.title for k in first}
    grid = grids[
        fields.view(Message("Table"), titles, Message("The file holds several."), f"{key}-table")
    ]
    return grid, grid.sheet


def show_levels(workspace: Workspace, upload: Upload, apply: Callable[..., None]) -> None:
    """For a level file: the columns of the level and the storage, and the unit of each."""
    if not (found := _picked_grid(workspace, upload, "level-pick")):
        return
    (grid, sheet), units = found, workspace.study.units
    elements.table(_cells(grid))
    letters = {k: k for k in map(_letter, range(int(grid.widths.max(initial=1))))}
    picks = []
    for cell, (title, key, quantity, sizes) in zip(st.columns(2), _LEVEL_PICKS, strict=True):
        with cell, st.container(horizontal=True):
            column = fields.view(
                title, letters, Message("By its letter in the grid above."), f"{key}-column"
            )
            words = {u: unit_word(u) for u in (getattr(units, quantity), *sizes)}
            unit = fields.view(
                Message("Unit"), words, Message("The unit of that column."), f"{key}-unit"
            )
            picks.append(f"{column}={key}_{unit}")
    elements.button(
        Message("Read it this way"),
        type="primary",
        on_click=apply,
        kwargs={"headings": tuple(picks), "sheet": sheet},
    )


def show(workspace: Workspace, upload: Upload, apply: Callable[..., None], place: str) -> None:
    """`apply` gets the picks as keywords, named as in `ReadOptions`."""
    options, key = upload.options, f"{place}-pick-{upload.name}-{hash(upload.options)}"
    if not (found := _picked_grid(workspace, upload, key)):
        return
    (grid, sheet), say = found, workspace.show.say
    across = st.checkbox(
        elements.label(Message("The dates run across the page")),
        options.layout == "across",
        key=f"{key}-across",
    )
    if across:
        grid = workspace.cache.get("turned-grid", grid, lambda: transposed(grid), 1)
    elements.table(_cells(grid))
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
                elements.label(label),
                min_value=1,
                value=getattr(options, name),
                help=elements.plain(explanation),
                placeholder=say(Message("Any")),
                key=f"{key}-{name}",
            )
        for cell, name in ((dates, "date_columns"), (flows, "value_columns")):
            label, explanation = _PICKS[name]
            cell.multiselect(
                elements.label(label),
                columns,
                [column for column in getattr(options, name) or () if column in columns],
                format_func=lambda column: column.removeprefix("column "),
                help=elements.plain(explanation),
                placeholder=say(Message("Automatic")),
                select_all=False,
                key=f"{key}-{name}",
            )
        units.selectbox(
            elements.label(_PICKS["flow_unit"][0]),
            list(_UNITS),
            list(_UNITS).index(options.flow_unit or ""),
            format_func=lambda unit: say(_UNITS[unit]),
            help=elements.plain(_PICKS["flow_unit"][1]),
            key=f"{key}-flow_unit",
        )
        st.form_submit_button(
            elements.label(Message("Read it this way")), on_click=read, type="primary"
        )


def _letter(column: int) -> str:
    return column_name(column).removeprefix("column ")


def _cells(grid: Grid) -> Table:
    """The first and last rows, under their letters and beside their numbers."""
    rows = np.flatnonzero(grid.filled)
    shown = np.union1d(rows[:_HEAD], rows[-_TAIL:])
    width = int(grid.widths[shown].max(initial=0))
    columns = [Column(Message("Row"), [str(line) for line in grid.lines[shown]])]
    for j in range(min(width, _MOST_COLUMNS)):
        texts = grid.column(j, shown).text.to_pylist()
        cells = [text[:_LETTERS] + "…" * (len(text) > _LETTERS) for text in texts]
        columns.append(Column(_letter(j), cells))
    note = sentences(
        Message("The first {head} rows and the last {tail}.", head=_HEAD, tail=_TAIL)
        if len(shown) < len(rows)
        else None,
        Message("The first {count} columns.", count=_MOST_COLUMNS)
        if width > _MOST_COLUMNS
        else None,
    )
    return Table(Message("Raw grid"), columns, note)
