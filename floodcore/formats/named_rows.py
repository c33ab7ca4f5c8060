"""What the system file and the level file share: rows of named fields, with units."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from floodcore.base.arrays import Ints
from floodcore.base.language import languages
from floodcore.base.messages import (
    FloodcoreError,
    Message,
    Notice,
    fault,
    located,
    note,
    render,
    sentences,
)
from floodcore.base.names import fold, match_columns, tidy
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
from floodcore.formats.written_rows import converted
from floodcore.reading import limits
from floodcore.reading.bytes.containers import read_upload
from floodcore.reading.grid.cells import Grid, NoTable, Source, column_name, matches, quoted
from floodcore.reading.grid.numbers import NUMBER, is_number, read_numbers
from floodcore.reading.table.picking import picked_column
from floodcore.study.sources import ALL_SHEETS, Question, Upload

EMPTY = {"", "na", "n/a", "#n/a", "nan", "none", "null", "nil"}
_TOTAL = {"total", "totals", "sum", "soma", "suma"}
_UNIT_IN_CELL = r" ?(?:%|(?:[A-DF-Za-df-z]|[eE][A-Za-z])[A-Za-z/ -]*(?:[3³](?:/s)?)?)$"
_Columns = dict[str, tuple[int, FieldHeading]]
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class Form:
    """A kind of file: its `sheet` in Floodcore's workbook, its headings, and what to say of a file
    that has none of them."""

    sheet: str
    spellings: Mapping[str, str]
    most_rows: int
    lacking: Message

    @property
    def sheet_names(self) -> set[str]:
        return {render(self.sheet, Units(language=code)) for code in ("en", *languages())}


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

    def at(self, k: int) -> Source:
        return self.grid.at(self.rows[k])


def read_rows(
    upload: Upload,
    form: Form,
    build: Callable[[NamedRows], _Found],
    sheets: Sequence[str] = (),
) -> tuple[list[_Found], tuple[Notice, ...]]:
    """What `build` makes of each table. All of a workbook's are read if they are on `sheets`."""

    def read(grid: Grid) -> _Found:
        limits.check(grid.source.title, len(grid.cells), limits.MAX_TABLE_CELLS, "cells")
        top, headings = (
            _picked_header(grid, form) if upload.options.headings else _header(grid, form)
        )
        faults: list[str] = []
        rows = _body(grid, top, form)
        columns = _columns(grid, top, headings, rows, form, faults)
        faults += _overflows(grid, rows, len(headings))
        return build(NamedRows(grid, rows, columns, *_values(grid, rows, columns, faults), faults))

    def on(sheet: str | None) -> tuple[list[_Found], list[Notice]]:
        chosen = replace(upload, options=replace(upload.options, sheet=sheet))
        return read_upload(chosen, read, bool(sheets), limits.MAX_TABLE_MB)

    try:
        found, notices = on(upload.options.sheet)
    except Question as question:
        offered = question.choices.keys() - {ALL_SHEETS}
        if question.option != "sheet" or upload.options.sheet:
            raise
        # Floodcore's own workbook has other tables of reservoirs too.
        if own := next((name for name in offered if name in form.sheet_names), None):
            found, notices = on(own)
            notices.append(
                note(
                    "one-sheet",
                    "{file}: only the sheet “{sheet}” is read.",
                    file=upload.name,
                    sheet=own,
                )
            )
        elif len(match_columns(list(offered), sheets)) == len(offered):
            found, notices = on(ALL_SHEETS)
        else:
            raise
    return found, tuple(notices)


def first_faults(faults: Sequence[str]) -> FloodcoreError:
    """A refusal with as many of these as anyone would read."""
    more = fault(
        "more-faults", "There are more faults than these. Check that it is the right file."
    )
    return FloodcoreError(*faults[: limits.MAX_FAULTS], *[more][: len(faults) > limits.MAX_FAULTS])


def _header(grid: Grid, form: Form) -> tuple[int, list[str]]:
    """The header's last row and its headings. A row of units below it is part of it."""
    for i in np.flatnonzero(grid.filled)[:100].tolist():
        headings = grid.row(i)
        keys = {field.key for text in headings[:100] if (field := read_field(text, form.spellings))}
        if len(keys) < 2:
            continue
        under = grid.row(i + 1) if i + 1 < len(grid) else []
        under += [""] * (len(headings) - len(under))
        both = [f"{text} {unit}".strip() for text, unit in zip(headings, under, strict=False)]
        if both != headings and keys == {
            f.key for text in both if (f := read_field(text, form.spellings))
        }:
            fields = (read_field(text, form.spellings) for text in headings)
            if not any(
                f and f.key == "name" and fold(t) for f, t in zip(fields, under, strict=False)
            ):
                return i + 1, both
        return i, headings
    raise NoTable(located(grid.source.title, form.lacking))


def _picked_header(grid: Grid, form: Form) -> tuple[int, list[str]]:
    """The row before the first with a number, and the headings that the planner gives."""
    rows, headings = np.flatnonzero(grid.filled), [""] * int(grid.widths.max(initial=0))
    if not len(rows):
        raise NoTable(located(grid.source.title, form.lacking))
    numeric = np.zeros(len(rows), bool)
    for pick in grid.source.options.headings or ():
        label, _, heading = pick.rpartition("=")
        if not (field := read_field(heading, form.spellings)):
            raise grid.source.refusal(
                "odd-heading",
                "“{pick}” cannot be read. Give a column and its heading, as in B=level_m.",
                pick=pick,
            )
        headings[j := picked_column(grid, rows, label)] = heading
        numeric |= matches(grid.column(j, rows).text, NUMBER) & (field.key in DIMENSIONS)
    return int(rows[numeric.argmax()]) - 1, headings


def _body(grid: Grid, top: int, form: Form) -> Ints:
    """The rows of the table, without comments, notes, totals and repeats of the header."""
    options, rows = grid.source.options, np.flatnonzero(grid.filled)
    rows = rows[grid.lines[rows] >= options.first_row] if options.first_row else rows[rows > top]
    rows = rows[
        (grid.lines[rows] <= (options.last_row or np.inf)) & ((rows > top) | bool(options.headings))
    ]
    if len(rows) > form.most_rows + limits.NOTES_READ:
        limits.check(grid.source.title, len(rows), form.most_rows, "rows")
    texts, header = grid.cells.to_pylist(), grid.row(max(top, 0))
    cells = {i: texts[grid.offsets[i] : grid.offsets[i + 1]] for i in rows.tolist()}
    folded = cache(fold)
    referred = {
        folded(c) for row in cells.values() for c in [*filter(None, row)][1:] if not is_number(c)
    }
    kept: list[int] = []
    passed = []
    for i, whole in cells.items():
        first, *rest = filter(None, whole)
        figures = any(
            is_number(c) or is_number(re.sub(_UNIT_IN_CELL, "", c)) or folded(c) in KINDS
            for c in rest
        )
        apart = bool(kept) and not figures and not grid.filled[kept[-1] : i].all()
        prose = len(whole) < len(header) or grid.sheet or ": " in first
        if (
            first.startswith("# ")
            or re.fullmatch(r"[-=_`~* ]+", "".join(whole))
            or (first.startswith("#") and not figures)
            or (
                not figures
                and (apart or (prose and re.search(r": |( \S+){4}", first)))
                and not is_number(first)
            )
            or (
                kept
                and first[0].isalpha()
                and folded(first) in _TOTAL
                and all(map(is_number, rest))
            )
            or (whole == header and i > top >= 0)
        ) and folded(first) not in referred:
            passed.append(i)
        else:
            kept.append(i)
    limits.check(grid.source.title, len(kept), form.most_rows, "rows")
    if passed:
        grid.source.warning(
            "rows-passed-over",
            "not read as part of the table: {rows}, with {texts:list.6}.",
            rows=grid.numbered(passed),
            texts=[quoted(grid.line(i)) for i in passed[:6]],
        )
    return np.array(kept, np.int64)


def _columns(
    grid: Grid, top: int, headings: list[str], rows: Ints, form: Form, faults: list[str]
) -> _Columns:
    columns: _Columns = {}
    unknown, source, top = [], grid.source, max(top, 0)
    for j, text in enumerate(headings):
        if (field := read_field(text, form.spellings)) is None:
            unknown += [] if source.options.headings else [j]
        elif (first := columns.setdefault(field.key, (j, field))[0]) != j:
            twice = grid.at(top, j).fault(
                "column-twice",
                "{heading} gives the same as {other}. Remove one of the two columns.",
                heading=quoted(text),
                other=quoted(headings[first]),
            )
            faults.append(twice)
    free = form.spellings.keys() - columns.keys()
    for j in unknown:
        cells = [cell for cell in grid.column(j, rows).text.to_pylist() if cell]
        label = quoted(headings[j]) if headings[j] else column_name(j)
        if near := cells and near_field(headings[j], free):
            doubt = grid.at(top, j).fault(
                "near-heading",
                "the heading {heading} or its unit is not known. If it means {near}, write that "
                "and give the values in that unit. Otherwise remove the column.",
                heading=label,
                near=near,
            )
            faults.append(doubt)
        elif cells:
            titles = [Message("“{title}”", title=t) for t in titles_in_unit(headings[j], free)]
            cure = Message("To use it, head it {titles:or}, with its unit.", titles=titles)
            text = source.fault("column-unused", "{heading} is not used.", heading=label)
            source.tell(sentences(text, cure) if titles else text, any(map(is_number, cells)))
    others = any(field.size != 1 for _, field in columns.values())
    for key, (j, field) in columns.items():
        label = quoted(headings[j])
        if field.size != 1:
            source.note("converted", "{heading} is converted from its unit.", heading=label)
        elif not field.unit_stated and (key != "cost" or others):
            source.warning(
                "no-unit",
                "{heading} names no unit and is read as {unit}.",
                heading=label,
                unit=own_unit(key),
            )
    return columns


def _overflows(grid: Grid, rows: Ints, width: int) -> Iterator[str]:
    """Rows with more cells than headings, where every value may be in the wrong column."""
    if len(short := rows[grid.widths[rows] < min(width, grid.widths[rows].max(initial=0))]):
        grid.source.warning(
            "short-rows",
            "there are fewer cells than headings on {rows}. The last columns are taken as empty: "
            "check that the file is not cut short.",
            rows=grid.numbered(short),
        )
    long = (i for i in rows[grid.widths[rows] > width] if any(grid.row(i)[width:]))
    for i in islice(long, limits.MAX_FAULTS + 1):
        yield grid.at(i).fault(
            "extra-cells",
            "there are more cells than headings. Put quotation marks around names and numbers that "
            "hold the separator, or remove the extra cells.",
        )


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
    size_of = cache(cell_size)
    for key, column, numbers in zip(keys, cells, read, strict=True):
        with_units, blanks = [], []
        for k, (text, number) in enumerate(
            zip(column.text.to_pylist(), numbers.tolist(), strict=True)
        ):
            unit = re.search(_UNIT_IN_CELL, text)
            size = size_of(key, unit[0]) if unit else columns[key][1].size
            if size and not math.isnan(number):
                values[k][key] = converted(number, size)
                with_units += [k] if unit and size != 1 else []
            elif text and fold(text) in EMPTY:
                blanks.append(k)
            elif text:
                unread.add(k)
                if len(faults) <= limits.MAX_FAULTS:
                    faults.append(
                        column.at(k).fault(
                            "not-a-number",
                            "{cell} is not a number. Write it in digits, or leave it empty.",
                        )
                    )
        for k in with_units[:1]:
            column.at(k).note(
                "cell-units", "cells such as {cell} are converted from their own units."
            )
        for k in blanks[:1]:
            column.at(k).note("cells-empty", "cells such as {cell} are read as empty.")
    return values, unread
