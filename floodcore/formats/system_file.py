"""The system file: a row for each reservoir."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from floodcore.base.arrays import Ints
from floodcore.base.messages import FloodcoreError, Notice, listing
from floodcore.base.names import fold, match_columns, tidy
from floodcore.base.spreadsheet_text import guard, unguard
from floodcore.formats.system_headings import FieldHeading, cell_size, near_field, read_field
from floodcore.reading import limits
from floodcore.reading.bytes.containers import read_upload
from floodcore.reading.grid.cells import Grid, NoTable, quoted
from floodcore.reading.grid.numbers import is_ambiguous, is_number, read_numbers
from floodcore.river.reservoir import FIELDS, Reservoir, lacks
from floodcore.river.system import MAX_RESERVOIRS, system_faults
from floodcore.study.sources import Upload

_EMPTY = {"", "na", "n/a", "#n/a", "nan", "none", "null", "nil"}
_TOTAL = {"total", "totals", "sum", "soma", "suma"}
_OUTLET = _EMPTY | {"outlet", "criticalsection", "nenhum", "nenhuma", "ninguno", "ninguna"}
_UNIT_IN_CELL = r" ?(?:%|[A-Za-z][A-Za-z/ -]*[3³]?)$"
_Columns = dict[str, tuple[int, FieldHeading]]


@dataclass(frozen=True)
class SystemFile:
    """`sheets` are all the sheets, if the file is a workbook."""

    reservoirs: tuple[Reservoir, ...]
    notices: tuple[Notice, ...] = ()
    sheets: tuple[str, ...] = ()


def read_system(upload: Upload, unfinished: bool = False) -> SystemFile:
    """The reservoirs of a file, or a refusal that lists every fault.

    With `unfinished`, values may be missing and reservoirs not yet joined, as in a drawing.
    """
    found, notices = read_upload(upload, lambda grid: _read(grid, unfinished), several=False)
    if len(found) > 1:
        raise FloodcoreError(
            f"{upload.name}: it holds {len(found)} system files. Unpack it and give just one."
        )
    return replace(found[0], notices=tuple(notices))


def write_system(reservoirs: Sequence[Reservoir]) -> bytes:
    """CSV that reads back the same, with a byte-order mark so that Excel shows accents."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["name", "downstream", *(field.key for field in FIELDS)])
    for r in reservoirs:
        values = (getattr(r, field.key) for field in FIELDS)
        writer.writerow([guard(r.name), guard(r.downstream or ""), *map(_written, values)])
    return out.getvalue().encode("utf-8-sig")


def _written(value: float | None) -> str:
    """A fourth decimal keeps 5.146 from looking like thousands."""
    text = "" if value is None else repr(float(value))
    return text + "0" * is_ambiguous(text)


def _read(grid: Grid, unfinished: bool) -> SystemFile:
    top, headings = _header(grid)
    faults: list[str] = []
    rows = _body(grid, top)
    columns = _columns(grid, top, headings, rows, faults)
    faults += _overflows(grid, rows, len(headings))
    names, below = (
        [unguard(tidy(text)) for text in grid.column(columns[key][0], rows).text.to_pylist()]
        if key in columns
        else [""] * len(rows)
        for key in ("name", "downstream")
    )
    values, unread = _values(grid, rows, columns, faults)
    reservoirs = tuple(
        Reservoir(name, downstream, **given)
        for name, downstream, given in zip(names, _joined(grid, names, below), values, strict=True)
    )
    places = [grid.place(i) for i in rows]
    own_costs = any(r.cost is not None for r in reservoirs)
    excused = tuple(
        f"{places[k]} ({r.name or 'no name'}): {fault}"
        for k, r in enumerate(reservoirs)
        if unfinished or k in unread
        for fault in lacks(r, own_costs)
    )
    for fault in system_faults(reservoirs, places=places):
        if fault not in excused and not (unfinished and "have nothing downstream" in fault):
            faults.append(fault if grid.source.title in fault else f"{grid.source.title}: {fault}")
    if faults:
        raise FloodcoreError(*faults)
    return SystemFile(reservoirs, sheets=grid.sheets)


def _header(grid: Grid) -> tuple[int, list[str]]:
    """The header's last row and its headings. A row of units below it is part of it."""
    for i in np.flatnonzero(grid.filled)[:100].tolist():
        headings = grid.row(i)
        keys = {field.key for text in headings[:100] if (field := read_field(text))}
        if len(keys) < 2:
            continue
        if "name" not in keys:
            raise FloodcoreError(
                f"{grid.place(i)}: no column is headed “name”. Add one with the reservoirs' names."
            )
        under = grid.row(i + 1) if i + 1 < len(grid) else []
        under += [""] * (len(headings) - len(under))
        both = [f"{text} {unit}".strip() for text, unit in zip(headings, under, strict=False)]
        if both != headings and keys == {f.key for text in both if (f := read_field(text))}:
            named = under[[(f := read_field(t)) and f.key for t in headings].index("name")]
            if not fold(named):
                return i + 1, both
        return i, headings
    raise NoTable(
        f"{grid.source.title}: there is no table of reservoirs. A system file needs a header row "
        "with name, downstream, max_flood_volume_km3, and cost or the plant's figures."
    )


def _body(grid: Grid, top: int) -> Ints:
    """The rows of reservoirs, without comments, notes, totals and repeats of the header."""
    rows = np.flatnonzero(grid.filled)
    rows = rows[rows > top]
    if len(rows) > 2 * MAX_RESERVOIRS:
        limits.check(grid.source.title, len(rows), MAX_RESERVOIRS, "reservoirs")
    cells = {i: [cell for cell in grid.row(i) if cell] for i in rows.tolist()}
    referred = {fold(cell) for row in cells.values() for cell in row[1:]}
    kept: list[int] = []
    passed = []
    for i, row in cells.items():
        figures = any(is_number(re.sub(_UNIT_IN_CELL, "", cell)) for cell in row[1:])
        apart = bool(kept) and not grid.filled[kept[-1] : i].all()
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
        grid.source.note(f"not read as reservoirs: {listing(passed)}.", warning=True)
    return np.array(kept, np.int64)


def _columns(grid: Grid, top: int, headings: list[str], rows: Ints, faults: list[str]) -> _Columns:
    columns: _Columns = {}
    unknown = []
    for j, text in enumerate(headings):
        if (field := read_field(text)) is None:
            unknown.append(j)
        elif (first := columns.setdefault(field.key, (j, field))[0]) != j:
            faults.append(
                f"{grid.place(top, j)}: {quoted(text)} gives the same as "
                f"{quoted(headings[first])}. Remove one of the two columns."
            )
    for j in unknown:
        cells = [cell for cell in grid.column(j, rows).text.to_pylist() if cell]
        if near := cells and near_field(headings[j], set(columns)):
            faults.append(
                f"{grid.place(top, j)}: the heading {quoted(headings[j])} or its unit is not "
                f"known. If it means {near}, write that and give the values in that unit. "
                "Otherwise remove the column."
            )
        elif cells:
            label = quoted(headings[j]) if headings[j] else "with no heading"
            grid.source.note(f"the column {label} is not used.", any(map(is_number, cells)))
    converted = any(field.size != 1 for _, field in columns.values())
    for key, (j, field) in columns.items():
        if field.size != 1:
            grid.source.note(f"{quoted(headings[j])} is converted to {_own_unit(key)}.")
        elif not field.unit_stated and (key != "cost" or converted):
            text = f"{quoted(headings[j])} names no unit and is read as {_own_unit(key)}."
            grid.source.note(text, warning=True)
    return columns


def _own_unit(key: str) -> str:
    unit = next(field.unit for field in FIELDS if field.key == key)
    return unit.format(volume="km³", length="m", flow="m³/s")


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
    keys = [field.key for field in FIELDS if field.key in columns]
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
                values[k][key] = float(number if size == 1 else f"{number * size:.15g}")
                if unit and size != 1:
                    grid.source.notices.append(
                        Notice(f"{column.quote(k)} is read as {values[k][key]:g} for {key}.")
                    )
            elif fold(text) not in _EMPTY:
                unread.add(k)
                faults.append(
                    f"{column.quote(k)} is not a number. Write {key} in digits alone, with its "
                    "unit in the heading, or leave it empty."
                )
            elif text:
                grid.source.notices.append(Notice(f"{column.quote(k)} is read as empty."))
    return values, unread


def _joined(grid: Grid, names: list[str], below: list[str]) -> list[str | None]:
    """Each downstream name as its reservoir spells it, and None at the outlet."""
    joined: list[str | None] = []
    for text in below:
        name = match_columns([text], names).get(text, text) if text else ""
        if name not in names and fold(name) in _OUTLET:
            name = ""
        if name != text:
            meaning = quoted(name) if name else "none"
            grid.source.note(f"the downstream reservoir {quoted(text)} is read as {meaning}.")
        joined.append(name or None)
    return joined
