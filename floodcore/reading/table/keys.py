"""The columns that say when each row is: a date, its parts, or a season and a day."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from floodcore.base.arrays import Ints
from floodcore.base.months import MONTHS
from floodcore.reading.grid.cells import Grid
from floodcore.reading.grid.dates import LEAST_SERIAL, SERIAL, is_date, read_time
from floodcore.reading.grid.numbers import is_number
from floodcore.reading.table.headings import read_heading, words

# A role, such as 'date' or 'year', and the index of the column that has it.
Keys = Mapping[str, int]
Rows = list[list[str]]

_YMD = re.compile("(1[7-9]|2[01])[0-9]{2} (0?[1-9]|1[0-2]) (0?[1-9]|[12][0-9]|3[01])")
_KEY_SETS = (("season", "day"), ("year", "month", "day"), ("year", "doy"))


def cell(row: Sequence[str], j: int) -> str:
    return row[j] if j < len(row) else ""


def anchor(keys: Keys) -> int:
    """The key column that has digits in every row of data."""
    return next(keys[role] for role in ("date", "day", "doy", "year") if role in keys)


def headed_keys(header: Sequence[str], below: Rows) -> Keys | None:
    """The keys that a row names, if it is the header of rows such as those `below`."""
    roles = defaultdict(list)
    for j, text in enumerate(header):
        if is_date(text):
            return None
        if text and not is_number(text):
            roles[read_heading(text).role].append(j)
    if sum(map(bool, header)) < 2:
        return None
    dated = [j for j in roles["date"] if any(_is_serial(cell(row, j)) for row in below)]
    for role in ("date", "time", "day"):
        dated += [j for j in roles[role] if any(is_date(cell(row, j)) for row in below)]
    if dated:
        return {"date": _most_varied(sorted(set(dated)), below)}
    first = {role: found[0] for role, found in roles.items() if found}
    options = [*_KEY_SETS]
    if month_columns(header):
        options = [("year", "day"), ("day",)]
    elif day_columns(header):
        options.append(("year", "month"))
    if "month" not in first:
        options.append(("year", "day"))
    for wanted in options:
        if first.keys() >= set(wanted):
            keys = {role: first[role] for role in wanted}
            if any(is_number(cell(row, anchor(keys))) for row in below):
                return keys
    return None


def keys_by_content(grid: Grid, rows: Ints) -> Keys | None:
    """From rows all over the table, and from a run of adjacent ones."""
    sample, run = grid.sample(rows), grid.sample(rows[max(0, len(rows) // 2 - 6) :][:12])
    if dated := date_columns(sample):
        return {"date": _most_varied(dated, sample)}
    if keys := split_dates(run, range(3)):
        return keys
    days = [float(row[0].replace(",", ".")) for row in run if _is_serial(cell(row, 0))]
    steps = [abs(b - a) for a, b in pairwise(days)]
    if steps and sum(step <= 1 for step in steps) > len(steps) * 0.7 and any(steps):
        return {"date": 0}
    return None


def split_dates(rows: Rows, columns: range) -> Keys | None:
    """Three columns side by side, from one of these, that look like a year, a month and a day."""
    for j in columns:
        months = [tuple(row[j : j + 2]) for row in rows if _YMD.fullmatch(" ".join(row[j : j + 3]))]
        if len(months) > max(len(rows) / 2, len(set(months))):
            return {"year": j, "month": j + 1, "day": j + 2}
    return None


def holds_key(row: Sequence[str], keys: Keys) -> bool:
    """Whether a row has the form of a row of data."""
    text = cell(row, anchor(keys))
    return (is_date(text) or _is_serial(text)) if "date" in keys else is_number(text)


def date_columns(sample: Rows) -> list[int]:
    counts = Counter(j for row in sample for j, text in enumerate(row) if is_date(text))
    return sorted(j for j, count in counts.items() if 2 * count > max(counts.values()))


def numbered_columns(header: Sequence[str], *wanted: range) -> dict[int, int]:
    """The number of each column in a run such as Vazao01 … Vazao31, or nothing."""
    runs: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    for j, text in enumerate(header):
        if found := re.fullmatch(r"(\D*)([0-9]{1,2})(\D*)", text):
            runs[found[1], found[3]][j] = int(found[2])
    whole = [run for run in runs.values() if sorted(run.values()) in map(list, wanted)]
    return max(whole, key=lambda run: read_heading(header[min(run)]).may_be_flow, default={})


def day_columns(header: Sequence[str]) -> dict[int, int]:
    return numbered_columns(header, range(1, 32)) if len(header) > 31 else {}


def hour_columns(header: Sequence[str]) -> dict[int, float]:
    """The time of day of each column headed like 13:00, if there are several, or nothing."""
    found = [j for j, text in enumerate(header) if re.fullmatch(r"\d\d?:\d\d(:00)?", text)]
    return {j: read_time(header[j])[0] for j in found if len(found) > 1}


def month_columns(header: Sequence[str]) -> dict[int, int]:
    """The month of each column, where there is one for each of the twelve, or nothing."""
    names = [" ".join(words(text)) for text in header] if len(header) > 12 else []
    found = {j: MONTHS[name] for j, name in enumerate(names) if name in MONTHS}
    return found if sorted(found.values()) == list(range(1, 13)) else {}


def _most_varied(columns: Sequence[int], rows: Rows) -> int:
    """The first of the columns that vary most, since a date of export hardly varies."""
    variety = {j: len({cell(r, j) for r in rows if holds_key(r, {"date": j})}) for j in columns}
    return next(j for j in columns if variety[j] >= 0.8 * max(variety.values()))


def _is_serial(text: str) -> bool:
    return bool(re.fullmatch(SERIAL, text)) and float(text.replace(",", ".")) >= LEAST_SERIAL
