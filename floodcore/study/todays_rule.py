"""The rule in force, as the planner gave it, and the flood space that it keeps."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import FloodcoreError, Message, Notice, fault, located, refusal
from floodcore.hydrology.seasons import Season
from floodcore.river.levels import level_at, storage_at
from floodcore.river.reservoir import Reservoir
from floodcore.study.sources import RULE_MEASURES, RuleMeasure

_YEAR = 365
# A value may lie beyond empty or full by this share of the capacity, as rounding leaves it.
_SLACK = 5e-3


@dataclass(frozen=True)
class RuleCurve:
    """One reservoir's values, one for each of the rule's starts: in km³, in % or in m."""

    measure: RuleMeasure
    values: tuple[float, ...]

    def space(self, place: Reservoir) -> Floats:
        """The km³ kept empty. Raises `FloodcoreError` where the reservoir cannot have them."""
        values, capacity = np.array(self.values, float), place.capacity_km3
        if self.measure != "empty-volume" and capacity is None:
            raise refusal(
                "rule-lacks-capacity", "the capacity is missing. Give it, or give the empty volume."
            )
        full = np.inf if capacity is None else capacity
        if self.measure == "level":
            if not place.levels:
                raise refusal(
                    "rule-lacks-levels", "there is no level table. Give one, or give the volume."
                )
            low, high = level_at(place.levels, 0), level_at(place.levels, full)
            slack = 2 * _SLACK * (high - low)
            stored = np.array([storage_at(place.levels, level) for level in values])
        elif self.measure.endswith("percent"):
            low, high, slack, stored = 0, 100, 100 * _SLACK, values * full / 100
        else:
            low, high, slack, stored = 0, full, _SLACK * (capacity or 0), values
        for value in values[~((values >= low - slack) & (values <= high + slack))][:1]:
            if high == np.inf:
                raise refusal(
                    "rule-out-of-range",
                    "{value} is below zero. Give zero or more.",
                    value=self._amount(value),
                )
            raise refusal(
                "rule-out-of-range",
                "{value} is beyond the reservoir's range, from {low} to {high}. Correct it, or "
                "check the unit.",
                value=self._amount(value),
                low=self._amount(low),
                high=self._amount(high),
            )
        return np.clip(stored if self.measure.startswith("empty") else full - stored, 0, full)

    def _amount(self, value: float) -> Message:
        if self.measure.endswith("percent"):
            return Message("{share:percent.6}", share=value / 100)
        if self.measure == "level":
            return Message("{level:length.6}", level=value)
        return Message("{volume:volume.6}", volume=value)


@dataclass(frozen=True)
class TodaysRule:
    """`curves` are by reservoir; one without keeps no space empty. A fixed rule has no `starts`.

    A start is a month and day, '11-08', or a day of the season, 'day 8'. Its values hold until the
    next. `notices` are those of reading the file called `source`.
    """

    curves: Mapping[str, RuleCurve]
    starts: tuple[str, ...] = ()
    source: str = ""
    notices: tuple[Notice, ...] = ()

    def faults(self) -> Iterator[str]:
        for name, curve in self.curves.items():
            if curve.measure not in RULE_MEASURES:
                yield _at(
                    name,
                    fault(
                        "rule-measure",
                        "measure it as one of {measures:or}.",
                        measures=RULE_MEASURES,
                    ),
                )
            if len(curve.values) != max(len(self.starts), 1):
                yield _at(
                    name, fault("rule-length", "give one value for each start, or one in all.")
                )
        days = {_day(start, Season((1, 1), (12, 31))) for start in self.starts}
        if None in days or len(days) < len(self.starts):
            yield fault(
                "rule-starts", "Today's rule: give each start once, as “11-08” or as “day 8”."
            )

    def renamed(self, renames: Mapping[str, str]) -> "TodaysRule":
        """A renamed reservoir's curve takes the place of any that had its new name."""
        names = sorted(self.curves, key=lambda name: name in renames)
        return replace(self, curves={renames.get(name, name): self.curves[name] for name in names})

    def space(self, places: tuple[Reservoir, ...]) -> Floats:
        """Start × place, in km³."""
        table, faults = np.zeros((max(len(self.starts), 1), len(places))), list(self.faults())
        for j, place in enumerate(() if faults else places):
            if curve := self.curves.get(place.name):
                try:
                    table[:, j] = curve.space(place)
                except FloodcoreError as error:
                    faults += [_at(place.name, text) for text in error.faults]
                if place.kind == "section" and table[:, j].any():
                    faults.append(
                        _at(place.name, fault("rule-at-section", "a section has no storage."))
                    )
        if faults:
            raise FloodcoreError(*faults)
        return table

    def in_season(self, season: Season | None, length: float) -> tuple[Ints, Ints]:
        """The days of a season on which the rule changes, from 0, and the start that holds from
        each. That is -1 where the season opens before the rule says anything."""
        if season is None and not all(start.startswith("day") for start in self.starts):
            raise refusal(
                "rule-needs-season",
                "Today's rule has dates, and the ready seasons have none. Give the flood season, "
                "or head the rule's rows day 1, day 8 and so on.",
            )
        days = np.array([_day(start, season) for start in self.starts], np.int64)
        order = np.argsort(days)
        rows = order[days[order] < length]
        if len(rows) and days[rows[0]] == 0:
            return days[rows], rows
        # The last start before the season runs on into it for as long as any other does.
        longest = max(7, (np.diff(days) % _YEAR).max(initial=0)) + 1
        before = order[-1] if _YEAR - days.max() <= longest else -1
        return np.append(0, days[rows]), np.append(before, rows)


def _at(name: str, text: str) -> Message:
    return located(Message("Today's rule at {place}", place=name), text)


def _day(start: str, season: Season | None) -> int | None:
    """Days from the season's first, in a year with no 29 February. None if it is no start."""
    if found := re.fullmatch(r"day ([1-9]\d{0,2})", start):
        return int(found[1]) - 1
    try:
        day = date.fromisoformat(f"2001-{start}")
    except ValueError:
        return None
    return (day - season.day(0)).days % _YEAR if season else None
