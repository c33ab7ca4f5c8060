"""When each row of today's rule begins to hold."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from floodcore.base.arrays import Floats, Ints
from floodcore.base.months import MONTHS
from floodcore.base.names import fold, unaccented
from floodcore.base.units import DAY
from floodcore.reading.grid.cells import Cells, Grid
from floodcore.reading.grid.dates import LEAST_SERIAL, is_date, read_dates
from floodcore.reading.table.headings import words

_ENDS = {"end", "ends", "ending", "ended", "to", "until", "fim", "final", "ate", "fin", "hasta"}
_MONTH = {"month", "mes", "mois", "monat", "mese"}
_YEAR = 365


def read_starts(
    grid: Grid, top: int, rows: Ints, columns: int
) -> tuple[int, tuple[str, ...], Ints]:
    """The first of so many columns that has dates, the starts, and which of `rows` has each.

    A fixed rule has column -1 and no starts.
    """
    for j in range(columns) if len(rows) > 1 else ():
        column, heading = grid.column(j, rows), set(words(grid.row(top)[j]))
        texts = [text.lstrip("'") for text in column.text.to_pylist()]
        numbered = [re.fullmatch(r"(day )?([1-9]\d{0,2})", text.lower()) for text in texts]
        if all(found and (found[1] or {"day", "season"} <= heading) for found in numbered):
            days = np.array([float(found[2]) for found in numbered if found])
            order = _in_order(column, days)
            return j, tuple(f"day {days[k]:g}" for k in order), order
        dated = [_with_year(text, bool(heading & _MONTH)) for text in texts]
        if 2 * sum(map(bool, dated)) > len(dated):
            return j, *_starts(column, dated, dated != texts, bool(heading & _ENDS))
    return -1, (), np.arange(0)


def _with_year(text: str, month_number: bool) -> str:
    """As a whole date, in a leap year if it has none of its own. Empty if it is no date."""
    if text.isdecimal() and month_number and int(text) <= 12:
        return f"2000-{int(text):02}-01"
    if is_date(text) or (text.isdecimal() and int(text) >= LEAST_SERIAL):
        return text
    if month := MONTHS.get(fold(text)):
        return f"2000-{month:02}-01"
    if found := re.fullmatch(r"(\d\d?)[-/.](\d\d?)\.?", text):
        return f"{found[1]}/{found[2]}/2000"
    named = any(word in MONTHS for word in words(unaccented(text)))
    return f"{text} 2000" if named and is_date(f"{text} 2000") else ""


def _starts(
    column: Cells, dated: list[str], yearless: bool, ends: bool
) -> tuple[tuple[str, ...], Ints]:
    source = column.grid.source
    days = read_dates(replace(column, text=pa.array(dated)), month_starts=True).days / DAY
    for k in np.flatnonzero(np.isnan(days))[:1]:
        raise column.at(k).refusal(
            "bad-date", "{cell} is not a date. Write it as 2025-11-08 or 8 Nov, or remove it."
        )
    if yearless:
        days += 366 * (days < days[0])
    order = _in_order(column, days)
    days = days[order]
    step = float(np.median(np.diff(days)))
    if ends:
        days = np.append(days[0] - step, days[:-1]) + 1
        source.note("end-dates", "each date is read as the last day on which its values hold.")
    latest = yearless | (days >= days[-1] + min(step, 28) - _YEAR)
    if not latest.all():
        first = np.datetime64(int(days[latest][0]), "D")
        source.note(
            "last-year",
            "it spans more than a year, so the last twelve months are used, from {first}. That "
            "leaves out {n:# date|# dates}.",
            first=str(first),
            n=(~latest).sum(),
        )
    # A row of 29 February holds from 1 March, unless that has its own.
    starts = [str(np.datetime64(int(day), "D"))[5:] for day in days[latest]]
    rows = dict(zip((s.replace("02-29", "03-01") for s in starts), order[latest], strict=True))
    return tuple(rows), np.array(list(rows.values()))


def _in_order(column: Cells, days: Floats) -> Ints:
    order = np.argsort(days, kind="stable")
    for k in order[1:][np.diff(days[order]) == 0][:1]:
        raise column.at(k).refusal("date-twice", "{cell} comes twice. Keep one of the two.")
    return order
