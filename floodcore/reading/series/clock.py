"""When each row of a table is."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.spreadsheet_text import unguard
from floodcore.base.units import DAY
from floodcore.reading.grid.cells import Cells, NoTable, has_digit, mapped, matches
from floodcore.reading.grid.dates import (
    LEAST_SERIAL,
    Dates,
    calendar_days,
    read_dates,
    read_time,
    starts_months,
)
from floodcore.reading.grid.numbers import plain_numbers
from floodcore.reading.series.calendars import day_rows, month_numbers, month_rows, year_numbers
from floodcore.reading.table.body import check_undated
from floodcore.reading.table.finding import DataTable
from floodcore.reading.table.keys import (
    anchor,
    day_columns,
    hour_columns,
    month_columns,
    numbered_columns,
)
from floodcore.study.sources import LAYOUTS, DateOrder

_LAST_DAY_OF_SEASON = 100_000


@dataclass(frozen=True, eq=False)
class Clock:
    """`times` are seconds from 1970 as written, or from the start of day 1 for ready seasons.

    `zones` is the lead on UTC where the file gives it. `seasons` indexes `labels`. In a table
    laid out as a calendar, `cells` has the times of each column, NaN for days that do not exist.
    `used` are the columns besides the keys that went into the times. `own_clocks` says that ready
    seasons are not on the outlet's clock.
    """

    times: Floats
    zones: Floats | None = None
    seasons: Ints | None = None
    labels: tuple[str, ...] = ()
    cells: dict[int, Floats] = field(default_factory=dict)
    order: DateOrder | None = None
    used: tuple[int, ...] = ()
    layout: str | None = None
    own_clocks: bool = False

    def take(self, rows: Mask | Ints) -> "Clock":
        return replace(
            self,
            times=self.times[rows],
            zones=None if self.zones is None else self.zones[rows],
            seasons=None if self.seasons is None else self.seasons[rows],
            cells={j: times[rows] for j, times in self.cells.items()},
        )

    def instants(self) -> Floats:
        """Equal for rows that are at the same time."""
        if self.seasons is not None:
            return self.times + self.seasons * float(_LAST_DAY_OF_SEASON * DAY)
        return self.times if self.zones is None else self.times - np.nan_to_num(self.zones)


def read_clock(table: DataTable) -> tuple[DataTable, Clock]:
    """The table with only its rows of data, and their times."""
    key = table.column(anchor(table.keys))
    rows = table.rows[has_digit(key.text) & ~table.grid.comments[table.rows]]
    clock = _clock(replace(table, rows=rows)) if len(rows) else Clock(np.empty(0))
    dated = ~np.isnan(clock.times)
    if "date" in table.keys and _uncounted(table, key, int(dated.sum())):
        raise table.source.no_dates()
    if len(rows):
        check_undated(table, rows[dated])
    if not dated.any():
        raise NoTable(table.source.fault("no-rows", "no row has a date. Add the flows."))
    return replace(table, rows=rows[dated]), clock.take(dated)


def _uncounted(table: DataTable, key: Cells, dated: int) -> bool:
    """Whether the supposed dates are mostly plain numbers, or are the numbers of the rows."""
    numbers = plain_numbers(key.text[:: max(1, len(key.text) // 500)])
    small = numbers < (2 if table.headings[key.index].role == "date" else LEAST_SERIAL)
    return bool(
        small[:3].all()
        or (small[0] and dated > 99)
        or np.mean(numbers < 1e5) > 2 * dated / len(key.text) < 1
    )


def _hours(table: DataTable) -> dict[int, float]:
    """The time of day of each of 24 numbered columns, if they are hours and not sites."""
    run, layout = (
        numbered_columns(table.texts, range(24), range(1, 25)),
        table.source.options.layout,
    )
    if not run or layout == "wide":
        return {}
    mark = re.sub(r"[\d\W_]", "", table.texts[min(run)].lower())
    if layout != "hours" and not re.fullmatch("h[er]?|hour|hora|uhr|[時时시]", mark):
        if mark.isascii() and mark:
            return {}
        text = table.source.fault(
            "hours-or-sites", "its 24 numbered columns may be hours or sites."
        )
        raise table.source.question(text, "layout", {k: LAYOUTS[k] for k in ("hours", "wide")})
    table.source.note(
        "hour-columns", "its 24 columns are read as the hours of the day, from 00:00."
    )
    return {j: (hour - min(run.values())) * 3600 for j, hour in run.items()}


def _clock(table: DataTable) -> Clock:
    keys = table.keys
    if "season" in keys:
        return _season_clock(table, keys["season"])
    if "date" not in keys and month_columns(table.texts):
        times, cells = day_rows(table)
        return Clock(times, cells=cells, layout="a column per month")
    if keys.keys() == {"year", "day"} and table.column(keys["year"]).cell(0) == "1":
        table.source.note("numbered-years", "years numbered from 1 are read as ready seasons.")
        return _season_clock(table, keys["year"])
    days = day_columns(table.texts)
    if "date" in keys:
        dates = read_dates(table.column(keys["date"]), month_starts=bool(days))
    else:
        dates = Dates(_days_from_parts(table), np.zeros(len(table.rows)))
    known = dates.days[~np.isnan(dates.days)]
    if days and len(known) and starts_months(known) and not keys.keys() & {"day", "doy"}:
        cells, layout = month_rows(dates.days, days), "a row per month"
    elif hours := hour_columns(table.texts) or _hours(table):
        cells, layout = {j: dates.days + time for j, time in hours.items()}, "a column per hour"
    else:
        return _with_times(table, dates)
    return Clock(dates.days, cells=cells, order=dates.order, layout=layout)


def _season_clock(table: DataTable, j: int) -> Clock:
    labels, seasons = table.column(j).distinct()
    days = plain_numbers(table.column(table.keys["day"]).text)
    days[(days < 0) | (days >= _LAST_DAY_OF_SEASON)] = np.nan
    if "" in labels:
        at = table.grid.at(table.rows[(seasons == labels.index("")).argmax()])
        raise at.refusal("empty-season", "the season is empty. Give it on every row.")
    times, used = (days - 1) * DAY, table.having("hour")[:1]
    if used:
        times = times + _times_of_day(table.column(used[0]), ~np.isnan(days))[0]
    stated = [k for k in table.span if table.texts[k].lower() == "clock"]
    clocks = {text.lower() for k in stated for text in table.column(k).distinct()[0]}
    if stated and clocks not in ({"own"}, {"outlet"}):
        raise table.source.refusal("odd-clock", "the clock must be “own” or “outlet” on all rows.")
    clock = Clock(times, None, seasons, (*map(unguard, labels),), used=(*used, *stated))
    return replace(clock, layout="seasons", own_clocks="own" in clocks)


def _days_from_parts(table: DataTable) -> Floats:
    keys = table.keys
    year, ones = year_numbers(table.column(keys["year"])), np.ones(len(table.rows))
    within = keys.get("day", keys.get("doy"))
    day = ones if within is None else plain_numbers(table.column(within).text)
    if "month" in keys:
        days = calendar_days(year, month_numbers(table.column(keys["month"])), day)
        _check_calendar_years(table, days, year)
        return days
    table.column(anchor(keys)).at(0).note("day-of-year", "{cell} is read as a day of the year.")
    days = calendar_days(year, ones, ones) + (day - 1) * DAY
    return np.where((day >= 1) & (days < calendar_days(year + 1, ones, ones)), days, np.nan)


def _check_calendar_years(table: DataTable, days: Floats, year: Floats) -> None:
    """Refuse water years, which change at some other time than New Year."""
    j, leaps = table.keys["year"], np.diff(days) / DAY
    back = (np.diff(year) == 0) & (leaps <= -364)
    forth = (np.diff(year) == 1) & np.isin(leaps, (366, 367))
    once = back.any() and len(np.unique(days)) == len(days) and (leaps == 1).mean() > 0.5
    if table.headings[j].role == "other" or once or (back.any() and forth.any()):
        raise (
            table.column(j)
            .at(0)
            .refusal(
                "water-years",
                "{cell} and the years below it seem to be water years, which do not begin in "
                "January. Give calendar years, or a column of dates.",
            )
        )


def _with_times(table: DataTable, dates: Dates) -> Clock:
    """Add the time of day and the zone where they have columns of their own."""
    times, zones, used = dates.times, dates.zones, []
    dated = ~np.isnan(dates.days)
    if not times[dated].any() and (j := _time_column(table)) is not None:
        times, zones = _times_of_day(table.column(j), dated)
        used = [j, *table.having("minute")[:1]]
        if len(used) > 1:
            times = times + 60 * np.nan_to_num(plain_numbers(table.column(used[1]).text))
    for j in table.having("zone")[:1]:
        zones = mapped(table.column(j).text, read_time)[:, 1]
        used.append(j)
    if dated.any() and (times[dated] == DAY).all():
        table.source.note("at-2400", "a value stamped 24:00 is taken for the day that ends then.")
        times = np.zeros(len(times))
    return Clock(dates.days + times, zones, order=dates.order, used=tuple(used))


def _time_column(table: DataTable) -> int | None:
    if headed := table.having("time", "hour"):
        return headed[0]
    j = max(table.keys.values()) + 1
    first = table.grid.column(j, table.rows[:5]).text
    bare = j + 1 in table.span and not table.texts[j] and matches(first, r"0\d[03]0|2400").all()
    return j if bare or (j in table.span and matches(first, r"\d\d?:\d\d.*").any()) else None


def _times_of_day(column: Cells, dated: Mask) -> tuple[Floats, Floats]:
    """From 13:30, from hours such as 13, from 1330, or from Excel's fraction of a day."""
    times, zones = mapped(column.text, read_time).T
    numbers = plain_numbers(column.text)
    if (bare := ~np.isnan(numbers) & dated).any():
        most, values = numbers[bare].max(), numbers[bare]
        if most > 24:
            seconds = np.where(values % 100 < 60, values // 100 * 3600 + values % 100 * 60, np.nan)
        else:
            size = DAY if most <= 1 and (values % 1).any() else 3600
            seconds = np.round(values * size / 60) * 60
        times[bare] = np.where((seconds >= 0) & (seconds <= DAY), seconds, np.nan)
    if (bad := np.isnan(times) & dated).any():
        raise column.at(bad.argmax()).refusal(
            "bad-time", "{cell} is not a time such as 13:30. Correct it."
        )
    return times, zones
