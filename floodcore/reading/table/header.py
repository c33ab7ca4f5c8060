"""Finding a table's header, and where its data begin."""

import re

import numpy as np

from floodcore.base.arrays import Ints
from floodcore.base.messages import FloodcoreError, Message, sentences
from floodcore.base.months import MONTHS
from floodcore.base.names import unaccented
from floodcore.hydrology.quality import runs
from floodcore.reading.agencies import agencies_of
from floodcore.reading.grid.cells import Grid, NoTable
from floodcore.reading.grid.dates import is_date
from floodcore.reading.grid.numbers import is_number
from floodcore.reading.limits import NOTES_READ
from floodcore.reading.table.flow_units import is_other_unit
from floodcore.reading.table.headings import read_heading
from floodcore.reading.table.keys import (
    Keys,
    anchor,
    cell,
    day_columns,
    headed_keys,
    holds_key,
    keys_by_content,
    month_columns,
    split_dates,
)

TOO_COARSE = Message("Floods rise and fall within days, so export the daily series.")
_HEAD_ROWS = 2_000
_MOST_DATA_ABOVE = 30
_MONTH = re.compile(r"\d{4}[-/.]\d\d?|\d\d?[-/.]\d{4}|([a-z]+)\W{0,2}(?:de )?\d\d(?:\d\d)?")


def find_header(grid: Grid, rows: Ints) -> tuple[int | None, Keys]:
    """The header's row, or None where there is no header, and the key columns."""
    if (chosen := grid.source.options.header_row) is not None:
        return _chosen(grid, rows, chosen)
    found, seen = None, 0
    for k, i in enumerate(rows[:_HEAD_ROWS].tolist()):
        row = grid.row(i)
        if found and holds_key(row, found[1]):
            break
        if _is_data(row):
            if (seen := seen + 1) > _MOST_DATA_ABOVE:
                break
        elif found and is_unit_row(row, found[1]):
            continue
        elif keys := keys_under(grid, i, rows[k + 1 :]):
            found = i, keys
    if found:
        return found
    if not (keys := keys_by_content(grid, rows)):
        raise _no_table(grid, rows)
    first = first_data(grid, rows, keys)
    return header_above(grid, rows[:first][-20:], rows[first:], keys), keys


def first_data(grid: Grid, rows: Ints, keys: Keys) -> int:
    """Which of the rows begins the data. A few dates among many lines of notes do not."""
    head = [grid.row(i) for i in rows[:NOTES_READ]]
    dated = np.array([holds_key(row, keys) for row in head])
    first = begins = int(dated.argmax())
    for start, end in zip(*runs(dated), strict=True):
        before = dated[:start].sum()
        notes = (~grid.comments[rows[first:start]] & ~dated[first:start]).sum()
        lone = before == 1 and sum(map(bool, head[first])) == 1
        if before < end - start and (lone or (first and notes > 2 and 2 * before < start)):
            begins = int(start)
    return begins


def keys_under(grid: Grid, i: int, later: Ints) -> Keys | None:
    """The keys that row i names, if it is a header."""
    header = grid.header(i)
    if not any(read_heading(text).tells_time for text in header if not is_number(text)):
        return None
    below = [grid.row(k) for k in later[:20]]
    if not (keys := headed_keys(header, below)):
        return None
    # In a list of facts above a table, such as 'period,Day', the real dates are in another column.
    held = [holds_key(row, keys) for row in below if _is_data(row[:2]) or holds_key(row, keys)]
    if "date" in keys and 2 * sum(held) < len(held) and sum(held) < 5 < len(held):
        return None
    several = sum(read_heading(text).role in ("date", "time") for text in header) > 1
    return (several and headed_keys(header, below + grid.sample(later))) or keys


def is_unit_row(row: list[str], keys: Keys) -> bool:
    """Whether a row gives only the columns' units, or their widths as in a USGS file."""
    cells = [text for j, text in enumerate(row) if text.strip("-=") and j not in keys.values()]
    widths = bool(cells) and all(re.fullmatch(r"\d+[sdn]", text) for text in row if text)
    alone = (is_other_unit(t) or (read_heading(t).unit and not read_heading(t).name) for t in cells)
    return widths or (bool(cells) and all(alone))


def _is_data(row: list[str]) -> bool:
    cells = [text for text in row[:6] if text]
    return bool(cells) and all(is_number(text) or is_date(text) for text in cells)


def _chosen(grid: Grid, rows: Ints, line: int) -> tuple[int | None, Keys]:
    below = rows[grid.lines[rows] > line]
    at = rows[grid.lines[rows] == line]
    top = int(at[0]) if len(at) else None
    keys = (top is not None and keys_under(grid, top, below)) or keys_by_content(grid, below)
    if not keys or (line and top is None):
        why = grid.source.fault(
            "not-the-header", "row {n:plain} is not the header of a table with dates.", n=line
        )
        raise NoTable(why.with_cure("header_row"))
    return top, keys


def header_above(grid: Grid, above: Ints, body: Ints, keys: Keys) -> int | None:
    """Of the rows `above` the data, the nearest that has text over its columns."""
    head = [grid.row(i) for i in above]
    for i, row in zip(above[:-1], head, strict=False):
        labels = [agency.name_row for agency in agencies_of(row) if agency.name_row]
        if any(re.fullmatch(label, text.lower()) for label in labels for text in row[:2]):
            return int(i)
    used = {j for i in body[:20] for j, text in enumerate(grid.row(i)) if text}
    used -= set(keys.values())
    fitting = []
    for k, row in reversed(list(enumerate(head))):
        label = cell(row, anchor(keys))
        damaged = re.search(r"\d", label) and any(map(is_number, row))
        if grid.comments[above[k]] or is_unit_row(row, keys) or damaged:
            continue
        if used and all(is_date(cell(row, j)) for j in used):
            continue
        if any(map(is_date, row)) or 2 * sum(bool(cell(row, j)) for j in used) < max(len(used), 1):
            break
        named = not label or read_heading(label).role in ("site", "id")
        repeats = len({cell(row, j) for j in used}) < len(used)
        fitting.append((not named, repeats, any(map(is_number, row)), -k))
    return int(above[-min(fitting)[-1]]) if fitting else None


def _no_table(grid: Grid, rows: Ints) -> FloodcoreError:
    source = grid.source
    if len(rows) == 1:
        return NoTable(source.fault("one-row", "there is only one row. Give a row for each day."))
    head = [grid.row(i) for i in rows[:40]]
    roles = [{read_heading(text).role for text in row[:20]} for row in head]
    months = [_MONTH.fullmatch(unaccented(row[0])) for row in grid.sample(rows)]
    if (
        any(map(month_columns, head))
        or any(found >= {"year", "month"} and "day" not in found for found in roles)
        or 2 * sum(bool(m) and m[1] in (None, *MONTHS) for m in months if m) > len(months)
    ):
        return NoTable(sentences(source.fault("monthly", "the values are monthly."), TOO_COARSE))
    if any(map(day_columns, head)) or split_dates(head, range(3, 20)):
        why = source.fault(
            "unclear-dates",
            "the year, month and day stand apart, and no heading says where each is or whether the "
            "years are water years. Give a column of whole dates, or pick the date columns.",
        )
        return NoTable(why)
    if sum(any(map(is_number, row)) for row in grid.sample(rows)) > 2:
        return source.no_dates()
    return NoTable(source.fault("no-table", "no table of dates and flows was found in it."))
