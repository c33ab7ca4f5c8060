"""Dates and times of day as people write them."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from floodcore.base.arrays import Floats, Mask
from floodcore.base.messages import Message
from floodcore.base.months import MONTHS
from floodcore.base.names import unaccented
from floodcore.base.units import DAY
from floodcore.reading.grid.cells import Cells, mapped, matches, within
from floodcore.reading.grid.numbers import plain_numbers
from floodcore.study.sources import DateOrder

SERIAL = "[0-9]{1,5}(?:[.,][0-9]+)?"
# Smaller numbers are more likely years or counts than dates before 1908.
LEAST_SERIAL = 3_000
_SERIAL_OF_1970 = 25_569
_MAC_DAYS = 1_462
_ORDERS = {
    "day-first": Message("Day first: 31/01/2024"),
    "month-first": Message("Month first: 01/31/2024"),
}
_ZONES = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("bst", "cet", "west"), 1),
    **{"cest": 2, "brt": -3, "brst": -2, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
    **{
        f"{zone}{kind}t": lead + (kind == "d")
        for zone, lead in {"a": -4, "e": -5, "c": -6, "m": -7, "p": -8, "ak": -9, "h": -10}.items()
        for kind in "sd"
    },
}
_FILLERS = re.compile(
    r"de|del|do|of|the|dia|el|le|st|nd|rd|th|er|o|at|as|a|las?|um|feira|"
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|seg(unda)?|ter(ca)?|qua(rta)?|"
    r"qui(nta)?|sex(ta)?|sab(ado)?|dom(ingo)?|lun(es)?|martes|mie(rcoles)?|jue(ves)?|vie(rnes)?|"
    r"(lun|mar|mercre|jeu|vendre|same)di|dimanche|(mon|diens|donners|frei|sams|sonn)tag|mittwoch"
)
_NUMERIC = re.compile(r"([0-9]{1,4}) ?[-/. _] ?([0-9]{1,2}) ?[-/. _] ?([0-9]{1,4})\.?")
_UNPARTED = re.compile(
    r"([0-3]?[0-9])([0-3][0-9])((?:19|20)[0-9]{2})|"
    r"([12][0-9]{3})(?:([01][0-9])([0-3][0-9])(?:\.0)?| ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일])"
)
# Gauges have numbers such as 14181010, which is no day in the year 1418.
_NO_DATE = re.compile(r"-?[0-9]{1,7}(?:[.,][0-9]*)?|1[0-6][0-9]{6}|[0-9]{4}(..00|([02]0|1[3-9])..)")
_PACKED = (
    r"^(?:([12]\d{3}[01]\d[0-3]\d)(?:[T /_:-]?| ?@ ?)|(\d{4}[-/.]\d\d?[-/.]\d\d?|"
    r"\d\d?(?:[-/.]\d\d?[-/.]|[- ]?[A-Za-z]{3}[- ]?)\d{4})[T /_,:@]+)"
    r"([0-2]\d)(?::?([0-5]\d))?(?::?[0-5]\d)?(Z?)$"
)
_TIME_FIRST = r"^([0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?)[ _]+([0-9].{5,})$"
_STAMP = r"^(?P<day>.*?)(?:[ T,_@]+(?P<time>[0-9]{1,2}[:h](?:[0-9]{2}.*)?))?$"
_TIME = re.compile(
    r"(\d\d?)[:h](?:(\d\d)(?::(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.? ?m\.?)?"
    r" ?(z|utc|uhr|hs?|[a-z]{2,3}t)? ?(?:([-+])(\d\d):?(\d\d)?)?"
)


@dataclass(frozen=True, eq=False)
class Dates:
    """Seconds from 1970 to each day, then to the time of day, and ahead of UTC if that is given.

    `days` is NaN where a cell is not a date.
    """

    days: Floats
    times: Floats
    zones: Floats | None = None
    order: DateOrder | None = None


def is_date(text: str) -> bool:
    """Whether a cell has the form of a date. Serial numbers do not count."""
    if not 5 < len(text) < 70 or _NO_DATE.fullmatch(text):
        return False
    if _NUMERIC.fullmatch(text):
        return _parts(text) is not None
    stamp = re.match(_STAMP, re.sub(_TIME_FIRST, r"\2 \1", re.sub(_PACKED, r"\1\2", text)))
    if stamp is None or _parts(stamp["day"]) is None:
        return False
    return not stamp["time"] or _TIME.fullmatch(stamp["time"].lower()) is not None


def read_time(text: str) -> tuple[float, float]:
    """A time of day and its lead on UTC, in seconds. No digits is midnight; NaN is unknown."""
    found = _TIME.fullmatch(text.lower())
    if not found:
        return (np.nan if re.search(r"\d", text) else 0), _ZONES.get(text.lower(), np.nan) * 3600
    hour, minute, second = (int(part or 0) for part in found.group(1, 2, 3))
    if found[4]:
        hour = hour % 12 + 12 * (found[4] == "p")
    seconds = hour * 3600 + minute * 60 + second
    zone = _ZONES.get(found[5], np.nan) * 3600
    if found[6]:
        zone = int(f"{found[6]}1") * (int(found[7]) * 3600 + int(found[8] or 0) * 60)
    return (seconds if seconds <= DAY and minute < 60 and second < 60 else np.nan), zone


def calendar_days(year: Floats, month: Floats, day: Floats) -> Floats:
    """Seconds from 1970, or NaN where there is no such day."""
    valid = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = (
        (months + k).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for k in (0, 1)
    )
    return np.where(valid & (day <= following - first), (first + day - 1) * DAY, np.nan)


def full_years(years: Floats, short: Mask) -> Floats:
    """Two-digit years as the shortest run of years that does not end in the future."""
    seen = np.unique(years[short])
    if not len(seen):
        return years
    last = seen[np.diff(seen, append=seen[0] + 100).argmax()]
    this_year = date.today().year
    end = this_year - (this_year - last) % 100
    return np.where(short, end - (last - years) % 100, years)


def note_years(column: Cells, years: Floats) -> None:
    if len(years):
        span = [f"{end(years):g}" for end in (min, max)]
        column.grid.source.note(
            "short-years", "two-digit years are read as {a} to {b}.", a=span[0], b=span[1]
        )


def read_dates(column: Cells, month_starts: bool = False) -> Dates:
    """`month_starts` says that the rows stand for months, which settles the order."""
    text = column.text
    try:
        stamps = pc.cast(text, pa.timestamp("s")).cast(pa.int64()).to_numpy()
        days = (stamps // DAY * DAY).astype(float)
        return Dates(days, stamps - days)
    except pa.ArrowInvalid:
        pass
    text = pc.replace_substring_regex(text, _PACKED, r"\1\2 \3:\4\5")
    text = pc.replace_substring_regex(text, _TIME_FIRST, r"\2 \1")
    split = pc.extract_regex(text, f"(?s){_STAMP}")
    times, zones = mapped(split.field("time"), read_time).T
    days, order = _days(column, split.field("day"), month_starts)
    serial = matches(text, SERIAL)
    numbers = plain_numbers(text.filter(serial))
    if serial.any() and np.median(numbers) >= LEAST_SERIAL:
        numbers += _MAC_DAYS * column.grid.mac_dates - _SERIAL_OF_1970
        seconds = np.round(numbers * DAY / 60) * 60
        days[serial], times[serial] = seconds - seconds % DAY, seconds % DAY
        day = np.datetime64(int(seconds[0] // DAY), "D")
        column.at(serial.argmax()).note(
            "excel-dates",
            "numbers such as {cell} are read as Excel dates, here {day}.",
            day=str(day),
        )
    return Dates(np.where(np.isnan(times), np.nan, days), times, zones, order)


def _parts(text: str) -> tuple[int, int, int, bool, bool] | None:
    """Three numbers, whether they are known to be year, month and day, and if the year is short."""
    if found := _NUMERIC.fullmatch(text) or _UNPARTED.fullmatch(text):
        a, b, c = filter(None, found.groups())
        if len(a) == 4 and len(c) <= 2:
            return int(a), int(b), int(c), True, False
        if len(a) <= 2 and len(c) in (2, 4):
            return int(a), int(b), int(c), False, len(c) == 2
        return None
    if len(text) > 60:
        return None
    text = text.lower() if text.isascii() else unaccented(text)
    numbers = re.findall(r"[0-9]+", text)
    names = [word for word in re.findall(r"[^\W\d_]+", text) if not _FILLERS.fullmatch(word)]
    if len(numbers) == 3 and not names:
        bare = re.search(r"[0-9].*[0-9]", text)
        return _parts(bare[0]) if bare and re.search("[a-z]", text) and bare[0] != text else None
    # In Spanish and French "mar" is also Tuesday.
    if len(numbers) != 2 or not names or names[-1] not in MONTHS or names[:-1] not in ([], ["mar"]):
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    if len(day) > 2 or len(year) not in (2, 4):
        return None
    return int(year), MONTHS[names[-1]], int(day), True, len(year) == 2


def _days(column: Cells, text: pa.Array, month_starts: bool) -> tuple[Floats, DateOrder | None]:
    table = mapped(text, lambda day: _parts(day) or (0, 0, 0, True, False))
    a, b, c = table[:, :3].T
    fixed, short = table[:, 3:].T.astype(bool)
    arrangements: dict[DateOrder, tuple[Floats, Floats, Floats]] = {
        "day-first": (c, b, a),
        "month-first": (c, a, b),
        "year-first": (a, b, c),
    }
    ways, years = {}, {}
    for name, arrangement in arrangements.items():
        year, month, day = np.where(fixed, (a, b, c), arrangement)
        years[name] = full_years(year, short)
        ways[name] = calendar_days(years[name], month, day)
    ways["year-first"][~fixed & ~short] = np.nan
    order = None if fixed.all() else _order(column, ways, month_starts)
    days = ways[order or "year-first"]
    known = days[~np.isnan(days)]
    note_years(column, years[order or "year-first"][short & ~np.isnan(days)])
    real = fixed & ~np.isnan(days)
    swappable = real.any() and (c[real] <= 12).all() and (np.maximum(a, b)[~fixed] > 12).all()
    if order and swappable and len(set(np.sign(np.diff(known))) - {0}) > 1:
        raise column.at(real.argmax()).refusal(
            "swapped-dates",
            "a spreadsheet seems to have swapped the day and the month in dates such as {cell}, "
            "since those up to the 12th are out of order. Use the original file.",
        )
    return days, order


def _order(column: Cells, ways: dict[DateOrder, Floats], month_starts: bool) -> DateOrder:
    valid = {name: ~np.isnan(days) for name, days in ways.items()}
    if chosen := column.grid.source.options.date_order:
        if (others := (valid["day-first"] | valid["month-first"]) & ~valid[chosen]).any():
            at = column.at(others.argmax())
            text = at.fault("wrong-order", "{cell} does not fit the date order that was chosen.")
            raise at.question(text, "date_order", _ORDERS)
        return chosen
    spans = {name: np.ptp(ways[name][ok]) if ok.any() else np.inf for name, ok in valid.items()}
    rivals = [name for name in ways if valid[name].sum() >= valid["year-first"].sum()]
    if valid["year-first"].sum() == max(ok.sum() for ok in valid.values()) > 0 and all(
        spans["year-first"] * 2 < spans[name] for name in rivals if name != "year-first"
    ):
        column.at(0).warning("year-first", "dates such as {cell} are read with the year first.")
        return "year-first"
    only_day = valid["day-first"] & ~valid["month-first"]
    only_month = valid["month-first"] & ~valid["day-first"]
    if only_day.any() and only_month.any():
        raise column.at(only_day.argmax()).refusal(
            "mixed-orders",
            "{cell} has the day first, but {other} has the month first. Write all dates one way.",
            other=within(column.at(only_month.argmax()).title, column.at(only_month.argmax()).cell),
        )
    if only_month.any():
        return "month-first"
    differ = valid["day-first"] & (ways["day-first"] != ways["month-first"])
    if only_day.any() or not differ.any():
        return "day-first"
    for name in ways if month_starts else ():
        if valid[name].any() and starts_months(ways[name][valid[name]]):
            return name
    at = column.at(differ.argmax())
    text = at.fault("which-order", "{cell} may have the day or the month first. Choose which.")
    raise at.question(text, "date_order", _ORDERS)


def starts_months(days: Floats) -> bool:
    """Whether every one is the first of a month."""
    stamps = days.astype(np.int64).astype("datetime64[s]")
    return bool((stamps.astype("datetime64[M]") == stamps).all())
