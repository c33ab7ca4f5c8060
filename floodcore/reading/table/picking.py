"""The table that the planner picks from the raw grid, where the reader's guess fails."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
from xlsxwriter.utility import xl_cell_to_rowcol

from floodcore.base.messages import FloodcoreError
from floodcore.reading import limits
from floodcore.reading.bytes.containers import read_upload
from floodcore.reading.grid.cells import Grid, NoTable, flatten
from floodcore.reading.grid.dates import is_date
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
    options, title = grid.source.options, grid.source.title
    rows = np.flatnonzero(grid.filled)
    rows = rows[grid.lines[rows] <= (options.last_row or np.inf)]
    body = rows[grid.lines[rows] >= (options.first_row or 0)]
    if not len(body):
        raise NoTable(f"{title}: there is nothing in the rows that are picked. Pick others.")
    keys, times = _keys(grid, rows, body)
    if not options.first_row:
        body = body[next((k for k, i in enumerate(body) if holds_key(grid.row(i), keys)), 0) :]
    above = rows[rows < body[0]]
    top = header_above(grid, above[-20:], body, keys)
    if options.header_row is not None:
        top = next((int(i) for i in above if grid.lines[i] == options.header_row), None)
    table = table_of(grid, above[above != top], top, keys, body, picked=True)
    for j, role in times.items():
        table.headings[j] = Heading(table.texts[j], role)
    return table


def transposed(grid: Grid) -> Grid:
    """For dates that run across. Messages then count the file's columns as rows."""
    title, width = f"{grid.source.title}, turned on its side", int(grid.widths.max(initial=0))
    limits.check(title, len(grid) * width, limits.MAX_CELLS, "cells")
    every = np.arange(len(grid))
    columns = [grid.column(j, every) for j in range(width)]
    rows = pa.array([column.text.to_pylist() for column in columns], pa.list_(pa.string()))
    stored = np.concatenate([*(column.stored for column in columns), [False]])
    grid.source.note("the dates run across, so its columns are read as rows.")
    lines = np.arange(1, width + 1)
    return Grid(
        grid.source, *flatten(title, rows), lines, stored, sheet=grid.sheet, sheets=grid.sheets
    )


def _keys(grid: Grid, rows: np.ndarray, body: np.ndarray) -> tuple[Keys, dict[int, str]]:
    """The keys, and the roles of the picked columns that follow them: the hour and the minute."""
    spread = grid.sample(body)
    if not (labels := grid.source.options.date_columns):
        return keys_by_content(grid, body) or find_header(grid, rows)[1], {}
    picked = [_column(grid, rows, label) for label in labels]
    if len(set(picked)) < len(picked) or len(picked) > 5:
        raise FloodcoreError(
            f"{grid.source.title}: the date columns do not make a date. Pick a date and perhaps a "
            "time; a year and a day of the year; or a year, month, day and perhaps hour and minute."
        )
    whole = len(picked) == 1 or any(is_date(cell(row, picked[0])) for row in spread)
    roles = ("date",) if whole else _PARTS[min(len(picked), 3)]
    times = dict(zip(picked[len(roles) :], ("hour", "minute"), strict=False))
    return dict(zip(roles, picked, strict=False)), times


def _column(grid: Grid, rows: np.ndarray, label: str) -> int:
    """By its letter, or else by a heading near the top."""
    if letters := re.fullmatch("(?:column )?([A-Z]{1,3})", label):
        j = xl_cell_to_rowcol(f"{letters[1]}1")[1]
        if j < grid.widths[rows].max():
            return j
    for i in rows[:500]:
        if label in (texts := grid.header(i)):
            return texts.index(label)
    raise FloodcoreError(
        f"{grid.source.title}: there is no column “{label}”. Give its letter, such as A."
    )
