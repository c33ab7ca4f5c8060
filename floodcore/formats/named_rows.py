"""What the system file and the level file share: rows of named fields, with units."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from floodcore.base.arrays import Ints
from floodcore.base.messages import FloodcoreError, Notice, listing
from floodcore.base.names import fold, tidy
from floodcore.base.spreadsheet_text import unguard
from floodcore.base.units import Units
from floodcore.formats.system_headings import (
    DIMENSIONS,
    KINDS,
    FieldHeading,
    cell_size,
    near_field,
    own_unit,
    read_field,
    titles_in_unit,
)
from floodcore.reading import limits
from floodcore.reading.bytes.containers import read_upload
from floodcore.reading.grid.cells import Grid, NoTable, quoted
from floodcore.reading.grid.numbers import is_ambiguous, is_number, read_numbers
from floodcore.study.sources import Question, Upload

EMPTY = {"", "na", "n/a", "#n/a", "nan", "none", "null", "nil"}
_TOTAL = {"total", "totals", "sum", "soma", "suma"}
_UNIT_IN_CELL = r" ?(?:%|(?:[A-DF-Za-df-z]|[eE][A-Za-z])[A-Za-z/ -]*(?:[3³](?:/s)?)?)$"
_Columns = dict[str, tuple[int, FieldHeading]]
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class Form:
    """A kind of file: what its rows are, its headings, and a sentence on which it needs."""

    things: str
    spellings: Mapping[str, str]
    most_rows: int
    needs: str

    @property
    def sheet(self) -> str:
        return self.things.capitalize()


@dataclass(frozen=True, eq=False)
class NamedRows:
    """`values` are each row's numbers by field. `unread` rows have a cell that is no number."""

    grid: Grid
    rows: Ints
    columns: _Columns
    values: list[dict[str, Any]]
    unread: set[int]
    faults: list[str]

    def texts(self, key: str) -> list[str]:
        if key not in self.columns:
            return [""] * len(self.rows)
        cells = self.grid.column(self.columns[key][0], self.rows).text.to_pylist()
        return [unguard(tidy(text)) for text in cells]

    def place(self, k: int) -> str:
        return self.grid.place(self.rows[k])


def read_rows(
    upload: Upload, form: Form, build: Callable[[NamedRows], _Found]
) -> tuple[_Found, tuple[Notice, ...]]:
    """What `build` makes of the one table in a file."""

    def read(grid: Grid) -> _Found:
        top, headings = _header(grid, form)
        faults: list[str] = []
        rows = _body(grid, top, form)
        columns = _columns(grid, top, headings, rows, form, faults)
        faults += _overflows(grid, rows, len(headings))
        return build(NamedRows(grid, rows, columns, *_values(grid, rows, columns, faults), faults))

    try:
        found, notices = read_upload(upload, read, several=False)
    except Question as question:
        # Floodcore's own workbook has other tables of reservoirs too.
        if question.option != "sheet" or upload.options.sheet or form.sheet not in question.choices:
            raise
        named = replace(upload, options=replace(upload.options, sheet=form.sheet))
        found, notices = read_upload(named, read, several=False)
        notices.append(Notice(f"{upload.name}: only the sheet “{form.sheet}” is read."))
    if len(found) > 1:
        raise FloodcoreError(
            f"{upload.name}: it holds {len(found)} tables of {form.things}. Unpack it and give "
            "just one."
        )
    return found[0], tuple(notices)


def write_rows(rows: Iterable[Iterable[str]], units: Units) -> bytes:
    """CSV as the planner's Excel opens it, with a byte-order mark so that it shows accents."""
    out = io.StringIO()
    separator = ";" if units.marks[0] == "," else ","
    csv.writer(out, delimiter=separator, lineterminator="\n").writerows(rows)
    return out.getvalue().encode("utf-8-sig")


def written(value: float | None, size: float, units: Units) -> str:
    """In a unit of this `size`. A fourth decimal keeps 5.146 from looking like thousands."""
    if value is None:
        return ""
    number = value / size
    if size != 1:
        rounded = (float(f"{number:.{digits}g}") for digits in range(12, 17))
        number = next(
            (x for x in rounded if _converted(x, size) == _converted(number, size)), number
        )
    text = repr(float(number))
    return (text + "0" * is_ambiguous(text)).replace(".", units.marks[0])


def _converted(number: float, size: float) -> float:
    return float(number if size == 1 else f"{number * size:.15g}")


def _header(grid: Grid, form: Form) -> tuple[int, list[str]]:
    """The header's last row and its headings. A row of units below it is part of it."""
    for i in np.flatnonzero(grid.filled)[:100].tolist():
        headings = grid.row(i)
        keys = {field.key for text in headings[:100] if (field := read_field(text, form.spellings))}
        if len(keys) < 2:
            continue
        if "name" not in keys:
            raise FloodcoreError(
                f"{grid.place(i)}: no column is headed “name”. Add one with the reservoirs' names."
            )
        under = grid.row(i + 1) if i + 1 < len(grid) else []
        under += [""] * (len(headings) - len(under))
        both = [f"{text} {unit}".strip() for text, unit in zip(headings, under, strict=False)]
        if both != headings and keys == {
            f.key for text in both if (f := read_field(text, form.spellings))
        }:
            named = under[
                [(f := read_field(t, form.spellings)) and f.key for t in headings].index("name")
            ]
            if not fold(named):
                return i + 1, both
        return i, headings
    raise NoTable(f"{grid.source.title}: there is no table of {form.things}. {form.needs}")


def _body(grid: Grid, top: int, form: Form) -> Ints:
    """The rows of the table, without comments, notes, totals and repeats of the header."""
    rows = np.flatnonzero(grid.filled)
    rows = rows[rows > top]
    if len(rows) > 2 * form.most_rows:
        limits.check(grid.source.title, len(rows), form.most_rows, form.things)
    cells = {i: [cell for cell in grid.row(i) if cell] for i in rows.tolist()}
    referred = {fold(cell) for row in cells.values() for cell in row[1:]}
    kept: list[int] = []
    passed = []
    for i, row in cells.items():
        figures = any(is_number(re.sub(_UNIT_IN_CELL, "", cell)) for cell in row[1:])
        apart = bool(kept) and not grid.filled[kept[-1] : i].all()
        figures |= any(fold(cell) in KINDS for cell in row[1:])
        prose = grid.widths[i] < grid.widths[top] or grid.sheet or ": " in row[0]
        if fold(row[0]) not in referred and (
            row[0].startswith("# ")
            or re.fullmatch(r"[-=_`~* ]+", "".join(row))
            or (row[0].startswith("#") and not figures)
            or (not figures and (apart or (prose and re.search(r": |( \S+){4}", row[0]))))
            or (kept and fold(row[0]) in _TOTAL and all(map(is_number, row[1:])))
            or grid.row(i) == grid.row(top)
        ):
            passed.append(f"{grid.row_word} {grid.lines[i]} ({quoted(grid.line(i))})")
        else:
            kept.append(i)
    if passed:
        grid.source.note(f"not read as {form.things}: {listing(passed)}.", warning=True)
    return np.array(kept, np.int64)


def _columns(
    grid: Grid, top: int, headings: list[str], rows: Ints, form: Form, faults: list[str]
) -> _Columns:
    columns: _Columns = {}
    unknown = []
    for j, text in enumerate(headings):
        if (field := read_field(text, form.spellings)) is None:
            unknown.append(j)
        elif (first := columns.setdefault(field.key, (j, field))[0]) != j:
            faults.append(
                f"{grid.place(top, j)}: {quoted(text)} gives the same as "
                f"{quoted(headings[first])}. Remove one of the two columns."
            )
    free = form.spellings.keys() - columns.keys()
    for j in unknown:
        cells = [cell for cell in grid.column(j, rows).text.to_pylist() if cell]
        if near := cells and near_field(headings[j], free):
            faults.append(
                f"{grid.place(top, j)}: the heading {quoted(headings[j])} or its unit is not "
                f"known. If it means {near}, write that and give the values in that unit. "
                "Otherwise remove the column."
            )
        elif cells:
            label = quoted(headings[j]) if headings[j] else "with no heading"
            titles = " or ".join(map(quoted, titles_in_unit(headings[j], free)))
            cure = f" To use it, head it {titles}, with its unit." * bool(titles)
            grid.source.note(f"the column {label} is not used.{cure}", any(map(is_number, cells)))
    converted = any(field.size != 1 for _, field in columns.values())
    for key, (j, field) in columns.items():
        if field.size != 1:
            grid.source.note(f"{quoted(headings[j])} is converted from the unit in its heading.")
        elif not field.unit_stated and (key != "cost" or converted):
            text = f"{quoted(headings[j])} names no unit and is read as {own_unit(key)}."
            grid.source.note(text, warning=True)
    return columns


def _overflows(grid: Grid, rows: Ints, width: int) -> list[str]:
    """Rows with more cells than headings, where every value may be in the wrong column."""
    if len(short := rows[grid.widths[rows] < min(width, grid.widths[rows].max(initial=0))]):
        grid.source.note(
            f"there are fewer cells than headings on line {listing(grid.lines[short].tolist())}. "
            "The last columns are taken as empty: check that the file is not cut short.",
            warning=True,
        )
    return [
        f"{grid.place(i)}: there are more cells than headings. Put quotation marks around names "
        f"and numbers that hold “{grid.separator}”, or remove the extra cells."
        for i in rows
        if any(grid.row(i)[width:])
    ]


def _values(
    grid: Grid, rows: Ints, columns: _Columns, faults: list[str]
) -> tuple[list[dict[str, Any]], set[int]]:
    """Each row's numbers by field, and the rows with a cell that is no number."""
    keys = [key for key in columns if key in DIMENSIONS]
    values: list[dict[str, Any]] = [{} for _ in rows]
    unread: set[int] = set()
    if not keys or not len(rows):
        return values, unread
    cells = [grid.column(columns[key][0], rows) for key in keys]
    read, _ = read_numbers([column.without(_UNIT_IN_CELL) for column in cells])
    for key, column, numbers in zip(keys, cells, read, strict=True):
        for k, (text, number) in enumerate(zip(column.text.to_pylist(), numbers, strict=True)):
            unit = re.search(_UNIT_IN_CELL, text)
            size = cell_size(key, unit[0]) if unit else columns[key][1].size
            if size and not math.isnan(number):
                values[k][key] = _converted(number, size)
                if unit and size != 1:
                    grid.source.notices.append(
                        Notice(f"{column.quote(k)} is read as {values[k][key]:g} {own_unit(key)}.")
                    )
            elif fold(text) not in EMPTY:
                unread.add(k)
                faults.append(
                    f"{column.quote(k)} is not a number. Write it in digits alone, with its "
                    "unit in the heading, or leave it empty."
                )
            elif text:
                grid.source.notices.append(Notice(f"{column.quote(k)} is read as empty."))
    return values, unread
