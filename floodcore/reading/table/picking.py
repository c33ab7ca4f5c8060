"""The table that the planner picks from the raw grid, where the reader's guess fails."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
from xlsxwriter.utility import xl_cell_to_rowcol

from floodcore.base.arrays import Ints
from floodcore.reading import limits
from floodcore.reading.bytes.containers import read_upload
from floodcore.reading.grid.cells import Grid, NoTable, flatten, matches
from floodcore.reading.grid.dates import is_date
from floodcore.reading.grid.numbers import NUMBER
from floodcore.reading.table.finding import DataTable, table_of
from floodcore.reading.table.header import find_header, header_above
from floodcore.reading.table.headings import Heading
from floodcore.reading.table.keys import Keys, cell, holds_key, keys_by_content
from floodcore.study.sources import ALL_SHEETS, Upload

_PARTS = {2: ("year", "doy"), 3: ("year", "month", "day")}


def raw_grids(upload: Upload) -> list[Grid]:
    """Every file or sheet that holds anything, to show to the planner."""
    whole = replace(upload, options=replace(upload.options, sheet=ALL_SHEETS))
    grids, _ = read_upload(whole, lambda grid: grid, several=True)
    return [grid for grid in grids if grid.filled.any()] or grids


def is_picked(grid: Grid) -> bool:
    options = grid.source.options
    return bool(options.first_row or options.last_row or options.date_columns)


def picked_table(grid: Grid) -> DataTable:
    """What is not picked is still guessed, and the rows above may still give names and units."""
    options = grid.source.options
    rows = np.flatnonzero(grid.filled)
    rows = rows[grid.lines[rows] <= (options.last_row or np.inf)]
    body = rows[grid.lines[rows] >= (options.first_row or 0)]
    if not len(body):
        raise NoTable(grid.source.fault("empty-pick", "the picked rows are empty. Pick others."))
    keys, times = _keys(grid, rows, body)
    if not options.first_row:
        body = body[next((k for k, i in enumerate(body) if holds_key(grid.row(i), keys)), 0) :]
    table = _table(grid, rows[rows < body[0]], body, keys)
    for j, role in times.items():
        table.headings[j] = Heading(table.texts[j], role)
    return table


def counted_table(grid: Grid) -> DataTable:
    """A table that has no dates, with a last column of them from its first date and its step."""
    source, options = grid.source, grid.source.options
    if not (options.first_date and options.step_hours):
        raise source.no_dates()
    width, every = int(grid.widths.max()), np.arange(len(grid))
    limits.check(source.title, len(grid) * width, limits.MAX_CELLS, "cells")
    columns = [grid.column(j, every) for j in range(width)]
    numeric = np.array([matches(column.text, NUMBER) for column in columns])
    usual = numeric[:, numeric.any(axis=0)].mean(axis=1) > 0.5
    empty = np.array([matches(column.text, "") for column in columns])
    lines = grid.lines[
        numeric.any(axis=0) & ((numeric == usual[:, None]) | empty & ~numeric).all(axis=0)
    ]
    first, last = (
        options.first_row or min(lines, default=1),
        options.last_row or max(lines, default=0),
    )
    if not len(body := every[(grid.lines >= first) & (grid.lines <= last)]):
        raise NoTable(source.fault("empty-pick", "the picked rows are empty. Pick others."))
    seconds = np.round((every - body[0]) * options.step_hours * 3600).astype("timedelta64[s]")
    dates = np.where(
        np.isin(every, body), (np.datetime64(options.first_date) + seconds).astype(str), ""
    )
    grid.at(body[0]).note(
        "counted",
        "the rows from here are dated {a} to {b}.",
        a=dates[body[0]].replace("T", " "),
        b=dates[body[-1]].replace("T", " "),
    )
    order = np.arange(len(grid) * (width + 1)).reshape(width + 1, -1).T.ravel()
    cells = pa.concat_arrays([*(c.text for c in columns), pa.array(dates.tolist()), pa.array([""])])
    stored = np.concatenate([*(c.stored for c in columns), np.zeros(len(grid) + 1, bool)])
    order = np.append(order, len(order))
    grid = replace(
        grid,
        cells=cells.take(order),
        stored=stored[order],
        offsets=np.arange(len(grid) + 1) * (width + 1),
    )
    return _table(grid, np.flatnonzero(grid.filled[: body[0]]), body, {"date": width})


def _table(grid: Grid, above: Ints, body: Ints, keys: Keys) -> DataTable:
    top, chosen = header_above(grid, above[-20:], body, keys), grid.source.options.header_row
    if chosen is not None:
        top = next((int(i) for i in above if grid.lines[i] == chosen), None)
    return table_of(grid, above[above != top], top, keys, body, picked=True)


def transposed(grid: Grid) -> Grid:
    """For dates that run across. Messages then count the file's columns as rows."""
    title, width = grid.source.title, int(grid.widths.max(initial=0))
    limits.check(title, len(grid) * width, limits.MAX_CELLS, "cells")
    every = np.arange(len(grid))
    columns = [grid.column(j, every) for j in range(width)]
    rows = pa.array([column.text.to_pylist() for column in columns], pa.list_(pa.string()))
    stored = np.concatenate([*(column.stored for column in columns), [False]])
    grid.source.note("transposed", "the dates run across, so its columns are read as rows.")
    lines = np.arange(1, width + 1)
    return Grid(
        grid.source, *flatten(title, rows), lines, stored, sheet=grid.sheet, sheets=grid.sheets
    )


def _keys(grid: Grid, rows: np.ndarray, body: np.ndarray) -> tuple[Keys, dict[int, str]]:
    """The keys, and the roles of the picked columns that follow them: the hour and the minute."""
    spread = grid.sample(body)
    if not (labels := grid.source.options.date_columns):
        return keys_by_content(grid, body) or find_header(grid, rows)[1], {}
    picked = [picked_column(grid, rows, label) for label in labels]
    if len(set(picked)) < len(picked) or len(picked) > 5:
        raise grid.source.refusal(
            "odd-date-columns",
            "the date columns do not make a date. Pick a date and perhaps a time; a year and a day "
            "of the year; or a year, month, day and perhaps hour and minute.",
        )
    whole = len(picked) == 1 or any(is_date(cell(row, picked[0])) for row in spread)
    roles = ("date",) if whole else _PARTS[min(len(picked), 3)]
    times = dict(zip(picked[len(roles) :], ("hour", "minute"), strict=False))
    return dict(zip(roles, picked, strict=False)), times


def picked_column(grid: Grid, rows: np.ndarray, label: str) -> int:
    """By its letter, or else by a heading near the top."""
    if letters := re.fullmatch("(?:column )?([A-Z]{1,3})", label):
        j = xl_cell_to_rowcol(f"{letters[1]}1")[1]
        if j < grid.widths[rows].max():
            return j
    for i in rows[:500]:
        if label in (texts := grid.header(i)):
            return texts.index(label)
    raise grid.source.refusal("no-column", "there is no column “{label}”.", label=label)
