"""The flood season, and cutting a record into seasons."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, offsets_of, ranges
from floodcore.base.messages import FloodcoreError, Message, Notice, fault, note, refusal, warning
from floodcore.hydrology.series import Ensemble, Record

_LEAP_YEAR = 2000
_COMMON_YEAR = 2001


@dataclass(frozen=True)
class Season:
    """From one (month, day) to another, both included. It may run across New Year."""

    first: tuple[int, int]
    last: tuple[int, int]

    def __post_init__(self) -> None:
        for month, day in (self.first, self.last):
            if not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(_LEAP_YEAR, month)[1]):
                raise refusal(
                    "odd-season",
                    "The season: there is no day {day} in month {month}. Give the month first, as "
                    "in 11-01:04-30.",
                    day=day,
                    month=month,
                )

    @classmethod
    def parse(cls, text: str) -> "Season":
        """From 'MM-DD:MM-DD'."""
        found = re.fullmatch(r"\s*(\d\d?)-(\d\d?)\s*:\s*(\d\d?)-(\d\d?)\s*", text)
        if not found:
            raise refusal(
                "odd-season",
                "The season “{text}” cannot be read. Write month-day:month-day, as in 11-01:04-30.",
                text=text,
            )
        a, b, c, d = map(int, found.groups())
        return cls((a, b), (c, d))

    def __str__(self) -> str:
        return "{:02}-{:02}:{:02}-{:02}".format(*self.first, *self.last)

    @property
    def words(self) -> Message:
        first, last = (date(_LEAP_YEAR, *day) for day in (self.first, self.last))
        return Message("{first:day} to {last:day}", first=first, last=last)

    @property
    def days(self) -> int:
        """Its length where no 29 February falls in it."""
        start, end = self.span(_COMMON_YEAR)
        return (end - start).days

    def span(self, year: int) -> tuple[date, date]:
        """The first day of the season that begins in `year`, and the day after its last."""
        last_year = year + (self.last < self.first)
        month, day = self.last
        last = date(last_year, month, min(day, calendar.monthrange(last_year, month)[1]))
        return date(year, self.first[0], 1) + timedelta(self.first[1] - 1), last + timedelta(1)

    def day(self, days_in: float) -> date:
        """The date so many days into a season with no 29 February."""
        return self.span(_COMMON_YEAR)[0] + timedelta(days_in)


def season_steps(record: Record, season: Season) -> tuple[Ints, Ints, Ints]:
    """Of each season that touches the record: its first year, its first step and the step after
    its last. These may lie beyond the record's ends."""
    times = record.times
    first_year, last_year = times[[0, -1]].astype("datetime64[Y]").astype(int) + 1970
    years = np.arange(max(first_year - 1, 1), min(last_year, 9997) + 1)
    spans = np.array([season.span(int(year)) for year in years], dtype="datetime64[s]")
    begin, end = -((times[0] - spans.T).astype(np.int64) // record.step_seconds)
    touched = (end > 0) & (begin < len(times)) & (end > begin)
    return years[touched], begin[touched], end[touched]


def cut_seasons(
    record: Record, season: Season, missing: Mask | None = None, lead: int = 0
) -> tuple[Ensemble, tuple[Notice, ...]]:
    """The complete seasons of a record, each named by its first year, after `lead` earlier steps.

    A step belongs to the season in which it begins. A season with a `missing` step is left out.
    """
    years, begin, end = season_steps(record, season)
    inside = (begin >= 0) & (end <= len(record.flows))
    missing = np.isnan(record.flows.sum(axis=1)) if missing is None else missing
    gaps = offsets_of(missing.astype(np.int64))
    whole = inside & (gaps.take(end, mode="clip") == gaps.take(begin, mode="clip"))
    notices = []
    if len(cut_off := years[~inside]):
        text = fault(
            "seasons-cut-off",
            "Seasons only partly inside the record are left out: {seasons:list}.",
            seasons=map(str, cut_off),
        )
        notices.append(Notice(text))
    if len(holed := years[inside & ~whole]):
        notices.append(_left_out([*map(str, holed)], int(whole.sum())))
    if not whole.any():
        text = fault(
            "no-whole-season",
            "The inflows hold no complete season from {season}. Choose another season, fill short "
            "gaps, or supply a longer record.",
            season=season.words,
        )
        raise FloodcoreError(text, *(notice.text for notice in notices))
    return record.cut(begin[whole], end[whole], [*map(str, years[whole])], lead), tuple(notices)


def every_season(
    given: Record | Ensemble, missing: Mask, season: Season | None, lead: int = 0
) -> tuple[Ensemble, Floats]:
    """The seasons of which anything is known, and the share of each that has all its inflows.

    The shares add up to the years that these seasons stand for.
    """
    if isinstance(given, Ensemble):
        seasons, complete = given, ~missing
    else:
        assert season
        years, begin, end = season_steps(given, season)
        steps = ranges(begin, end - begin)
        complete = ~missing.take(steps, mode="clip") & (steps >= 0) & (steps < len(missing))
        seasons = given.cut(begin, end, [*map(str, years)], lead)
    lengths = seasons.lengths - seasons.lead
    shares = np.add.reduceat(complete, offsets_of(lengths)[:-1], dtype=float) / lengths
    water = np.add.reduceat(np.fmax(seasons.flows, 0).sum(axis=1), seasons.offsets[:-1])
    kept = np.flatnonzero(shares + water)
    counted_years = round(near_whole(float(shares.sum())), 2)
    return replace(seasons.take(kept), years=counted_years), shares[kept]


def near_whole(years: float) -> float:
    """A length of record within a week of a whole number of years is that number."""
    return round(years) if round(years) and abs(years - round(years)) < 0.02 else years


def counted_notices(seasons: Ensemble, shares: Floats) -> tuple[Notice, ...]:
    """What it means to count every season."""
    parts = [
        Message(
            "{season} ({share:percent})", season=seasons.labels[k], share=int(100 * shares[k]) / 100
        )
        for k in np.flatnonzero(shares < 1)
    ]
    notice = note(
        "incomplete-counted",
        "Incomplete seasons are counted, each for the share of it that is known: "
        "{seasons:list.100}. That makes {years:# year|# years}. Their missing inflows are taken as "
        "zero, so their floods may have been larger.",
        seasons=parts,
        years=seasons.years,
    )
    return (notice,) if parts else ()


def wettest_half_year(record: Record) -> Season:
    """The six whole months in a row with the most flow: a first guess at the flood season."""
    months = record.times.astype("datetime64[M]").astype(int) % 12
    totals = np.bincount(months, np.nansum(record.flows, axis=1), 12)
    means = totals / np.maximum(np.bincount(months, minlength=12), 1)
    first = max(range(12), key=lambda month: np.roll(means, -month)[:6].sum())
    last = (first + 5) % 12 + 1
    return Season((first + 1, 1), (last, calendar.monthrange(_LEAP_YEAR, last)[1]))


def whole_seasons(seasons: Ensemble) -> tuple[Ensemble, tuple[Notice, ...]]:
    """Ready seasons, less those with a missing value."""
    holed = np.logical_or.reduceat(np.isnan(seasons.flows).any(axis=1), seasons.offsets[:-1])
    if holed.all():
        raise refusal("no-whole-season", "Every season has a missing value. Fill the file's gaps.")
    if not holed.any():
        return seasons, ()
    labels = [seasons.labels[k] for k in np.flatnonzero(holed)]
    return seasons.take(np.flatnonzero(~holed)), (_left_out(labels, int((~holed).sum())),)


def outside_season(record: Record, season: Season) -> Mask:
    """The steps that begin outside the season."""
    days = record.times.astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    dates = (months.astype(int) % 12 + 1) * 100 + (days - months).astype(int) + 1
    first, last = (month * 100 + day for month, day in (season.first, season.last))
    before, after = dates < first, dates > last
    return before & after if last < first else before | after


def _left_out(labels: Sequence[str], kept: int) -> Notice:
    """The notice for seasons with gaps. It warns, since gauges often fail in the worst floods."""
    return warning(
        "seasons-left-out",
        "Left out for missing values: {n:# season|# seasons} ({seasons:list.100}), which leaves "
        "{kept}. Check that none held a large flood.",
        n=len(labels),
        seasons=labels,
        kept=kept,
    )
