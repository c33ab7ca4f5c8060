"""The weekly volumes as records for Brazil's planning models: DECOMP's VE and NEWAVE's VMAXT.

A stage gets the lowest limit of any week that it touches, rounded down.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from floodcore.analysis.guide import Guide
from floodcore.base.messages import FloodcoreError, Notice, fault, refusal, warning
from floodcore.base.names import unaccented
from floodcore.hydrology.seasons import Season
from floodcore.study.study import Study

VE_FILE = "dadger_ve.txt"
VMAXT_FILE = "modif_vmaxt.dat"
VMAXT_YEARS = 5
YEARS = range(1900, 2201)
_SATURDAY = 5
_LARGEST_CODE = 999


@dataclass(frozen=True)
class _Stage:
    """From one day to another, both included."""

    first: date
    last: date


def ve_records(guide: Guide, study: Study, first_saturday: date) -> bytes:
    """For a DECOMP deck that starts on this day: its month's weeks, and then the next month."""
    stages = _decomp_stages(first_saturday)
    ends = "".join(f"{stage.last:%d/%m}" for stage in stages)
    lines = [
        "& Floodcore: highest storage, in % of useful volume",
        f"& The stages start on {first_saturday:%d/%m/%Y}, and end on:",
        f"&        {ends}",
    ]
    for code, name, limits in _limits(guide, study, stages):
        cells = ("100.0" if limit == 100 else f"{_down(limit, 2):5.2f}" for limit in limits)
        lines += [f"& {name}", f"VE  {code:3}  {''.join(cells)}"]
    return _file(lines)


def vmaxt_records(guide: Guide, study: Study, first_year: int, years: int = VMAXT_YEARS) -> bytes:
    """For a NEWAVE deck: every month from January of this year, since a record holds until the
    next."""
    check_year(first_year)
    months = [date(first_year + k // 12, k % 12 + 1, 1) for k in range(12 * years)]
    lines = [" Floodcore: highest storage at each month's end,", " in % of useful volume"]
    for code, name, limits in _limits(guide, study, [_rest_of_month(day) for day in months]):
        lines.append(f" USINA    {code:<34}{name}")
        lines += [
            f" VMAXT    {month.month:2} {month.year} {_down(limit, 3):7.3f} '%'"
            for month, limit in zip(months, limits, strict=True)
        ]
    return _file(lines)


def check_saturday(day: date) -> None:
    check_year(day.year)
    if day.weekday() != _SATURDAY:
        raise refusal(
            "not-a-saturday",
            "{day} is not a Saturday. Give the first day of the DECOMP deck, such as {near}.",
            day=day,
            near=saturday_of(day),
        )


def check_year(year: int) -> None:
    if year not in YEARS:
        raise refusal(
            "odd-year", "The deck's year is {year:plain}. Give it in four digits.", year=year
        )


def saturday_of(day: date) -> date:
    """The first day of the operating week that holds this day."""
    return day - timedelta((day.weekday() - _SATURDAY) % 7)


def record_notices(study: Study) -> tuple[Notice, ...]:
    """Refuses a study that can have no records, and warns of reservoirs that get none."""
    _season(study)
    written = _written(study)
    system = study.system
    names = [
        name for j, name in enumerate(system.names) if system.max_volume[j] and j not in written
    ]
    notice = warning(
        "no-records-for",
        "There is no record for {places:list}, so the models would keep no flood space there. Give "
        "each its code in the decks and its capacity.",
        places=names,
    )
    return (notice,) if names else ()


def _season(study: Study) -> Season:
    if study.settings.storms or study.settings.season is None:
        text = fault(
            "records-need-season", "Records need weekly volumes with dates, so give a flood season."
        )
        raise FloodcoreError(text.with_cure("season"))
    return study.settings.season


def _written(study: Study) -> dict[int, tuple[int, float]]:
    """By place: the code and the capacity, where there are both."""
    places = study.reservoirs
    found = {j: (r.code, r.capacity_km3) for j, r in enumerate(places) if r.code and r.capacity_km3}
    if not found:
        raise refusal(
            "records-need-codes",
            "No reservoir has both a code and a capacity, so there are no records for the decks. "
            "Add the plants' numbers in a column headed code, or import the tree from a deck.",
        )
    uses = Counter(code for code, _ in found.values())
    for j, (code, _) in found.items():
        if uses[code] > 1 or not 0 < code <= _LARGEST_CODE:
            raise refusal(
                "odd-code",
                "{place}: the code {code:plain} cannot stand in a deck. Give each plant a code of "
                "its own, from 1 to 999.",
                place=places[j].name,
                code=code,
            )
    return found


def _decomp_stages(saturday: date) -> list[_Stage]:
    """A week belongs to the month of its Friday. The month's last may run on into the next."""
    check_saturday(saturday)
    month_end = _month_end(saturday + timedelta(6))
    stages = []
    while saturday <= month_end:
        stages.append(_Stage(saturday, saturday + timedelta(6)))
        saturday += timedelta(7)
    return [*stages, _rest_of_month(saturday)]


def _month_end(day: date) -> date:
    return (day.replace(day=1) + timedelta(31)).replace(day=1) - timedelta(1)


def _rest_of_month(day: date) -> _Stage:
    return _Stage(day, _month_end(day))


def _limits(
    guide: Guide, study: Study, stages: list[_Stage]
) -> Iterator[tuple[int, str, list[float]]]:
    """Each plant's code, name and highest storage in each stage, in % of its capacity.

    A stage's limit binds only at its end, so it also leaves the space for the next day.
    """
    season = _season(study)
    for j, (code, capacity) in sorted(_written(study).items(), key=lambda item: item[1]):
        limits = []
        for stage in stages:
            days = (stage.last - stage.first).days + 2
            weeks = {
                week
                for k in range(days)
                for week in _weeks(season, stage.first + timedelta(k), len(guide.starts))
            }
            empty = max((float(guide.volumes_km3[week, j]) for week in weeks), default=0.0)
            limits.append(min(max(round(100 * (1 - empty / capacity), 7), 0), 100))
        name = re.sub(r"[^ -~]", "?", unaccented(study.reservoirs[j].name)).upper()
        yield code, name[:20], limits


def _weeks(season: Season, day: date, count: int) -> Iterator[int]:
    """The guide's weeks that hold this day. After a 29 February a week starts a day before the
    date that the tables show, and both count."""
    for year in (day.year - 1, day.year):
        start, end = season.span(year)
        if start <= day < end:
            days = (day - start).days
            leap = (
                end - start
            ).days > season.days and f"{day:%m-%d}" != f"{season.day(days):%m-%d}"
            yield from (min(max(days - lag, 0) // 7, count - 1) for lag in {0, int(leap)})


def _down(value: float, decimals: int) -> float:
    return math.floor(round(value * 10**decimals, 5)) / 10**decimals


def _file(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode("ascii")
