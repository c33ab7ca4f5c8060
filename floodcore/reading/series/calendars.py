"""Tables laid out like a calendar: a row for each month, or a column for each month."""

import re

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.months import MONTHS
from floodcore.base.names import unaccented
from floodcore.base.units import DAY
from floodcore.reading.grid.cells import Cells, mapped
from floodcore.reading.grid.dates import calendar_days, full_years, note_years
from floodcore.reading.grid.numbers import plain_numbers
from floodcore.reading.table.finding import DataTable
from floodcore.reading.table.keys import month_columns

_YEAR = r"([12][0-9]{3})(?:\.0)?( ?[-/] ?(?:[0-9]{2}){1,2})?"
_YEAR_TITLE = re.compile(rf"(?:^|\b(?:year|ano|annee|jahr|anno)\b[^\d]{{0,16}}){_YEAR}(?: |$)")


def year_numbers(column: Cells) -> Floats:
    years = plain_numbers(column.text)
    if (short := (years >= 0) & (years < 100)).any() and np.nanmax(years) < 100:
        years = full_years(years, short)
        note_years(column, years[short])
    return years


def month_numbers(column: Cells) -> Floats:
    named = mapped(column.text, lambda text: MONTHS.get(unaccented(text).rstrip("."), np.nan))
    return np.fmax(named, plain_numbers(column.text))


def month_rows(starts: Floats, days: dict[int, int]) -> dict[int, Floats]:
    """The times of each column of `days`, for rows that stand for the months at `starts`."""
    months = np.nan_to_num(starts).astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
    ends = (months + np.timedelta64(1, "M")).astype("datetime64[s]").astype(np.int64)
    times = {j: starts + (day - 1) * DAY for j, day in days.items()}
    return {j: np.where(t < ends, t, np.nan) for j, t in times.items()}


def day_rows(table: DataTable) -> tuple[Floats, dict[int, Floats]]:
    """Each row's day in January, and the times of each month's column."""
    months = month_columns(table.texts)
    day = plain_numbers(table.column(table.keys["day"]).text)
    if "year" in table.keys:
        texts, which = table.column(table.keys["year"]).distinct()
        found = [re.fullmatch(_YEAR, text) for text in texts]
    else:
        found, which = _titled_years(table, day)
    year = np.array([int(match[1]) if match else np.nan for match in found])[which]
    first = months[min(months)]
    if first != 1 and not all(match[2] for match in found if match):
        raise table.source.refusal(
            "unclear-years",
            "the months do not begin with January, so it is unclear which year each belongs to. "
            "Write each year as the two that it spans, such as 1990-1991.",
        )
    cells = {
        j: calendar_days(year + (month < first), np.full(len(day), float(month)), day)
        for j, month in months.items()
    }
    return next(cells[j] for j, month in months.items() if month == 1), cells


def _titled_years(table: DataTable, day: Floats) -> tuple[list[re.Match[str] | None], Ints]:
    """The year in the title above each run of days, and which run each row is in."""
    grid = table.grid
    days = np.flatnonzero((day >= 1) & (day <= 31))
    starts = days[np.diff(day[days], prepend=np.inf) < 0]
    found: list[re.Match[str] | None] = []
    for k in starts:
        earlier = days[days < k]
        after = table.rows[earlier[-1]] if len(earlier) else -1
        above = range(table.rows[k] - 1, max(after, table.rows[k] - 30), -1)
        titles = (_YEAR_TITLE.search(unaccented(grid.line(i))) for i in above)
        found.append(next(filter(None, titles), None))
        if found[-1] is None:
            raise grid.at(table.rows[k]).refusal(
                "no-year",
                "no year is given for the days that begin here. Put a line such as “Year: 1990” "
                "above each year's table, or add a column of years.",
            )
    return [None, *found], np.searchsorted(starts, np.arange(len(day)), "right")
