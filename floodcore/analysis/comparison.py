"""Today's rule beside Floodcore's, like with like, on years that neither has seen.

The same real operator runs each, with its own best margins. A fixed rule meets fixed volumes, and
one that changes by date meets weekly volumes. Two rivals are designed for it on synthetic years:
one with its risk at each section, and one with its cost.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.guide import guide_curves
from floodcore.analysis.operator import Operation
from floodcore.analysis.rates import Rate
from floodcore.analysis.results import Results
from floodcore.analysis.risk import check_weekly, operator_rule
from floodcore.analysis.rivals import mean_cost, rivals
from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import Notice, note, refusal, warning
from floodcore.base.progress import SILENT, Progress
from floodcore.operation.rule import Rule
from floodcore.study.checks import Checks
from floodcore.study.study import Study
from floodcore.study.todays_rule import TodaysRule

# A saving of less than this share is within what other synthetic years would change.
AS_GOOD = 0.02


class Timetable(NamedTuple):
    """Row × place in `volumes`, each row from one of the `days` of a season of this `length`."""

    volumes: Floats
    days: Ints
    length: float


@dataclass(frozen=True, eq=False)
class ComparedRule:
    """Row × reservoir in `volumes_km3`, each row from one of the season's `days`, counted from 0.

    `cost` is the mean over the season. `fresh` is None where no synthetic years can be made.
    """

    volumes_km3: Floats
    days: tuple[int, ...]
    cost: float
    fresh: Rate | None
    record: Rate

    def riskier_than(self, other: "ComparedRule") -> tuple[str, ...]:
        """The sections that flood more often in the same fresh years, by more than chance would,
        and by more than once in a thousand years."""
        if not (self.fresh and other.fresh):
            return ()
        found = []
        for name, rate in self.fresh.sections.items():
            own, theirs = set(rate.floods), set(other.fresh.sections[name].floods)
            if len(own) - len(theirs) > max(2 * math.sqrt(len(own ^ theirs)), rate.years / 1_000):
                found.append(name)
        return tuple(found)


@dataclass(frozen=True, eq=False)
class Comparison:
    """`design` is the one asked for. `same_risk` is designed for today's risk at each section, and
    `same_cost` for today's cost: both are None where no synthetic years can be made."""

    today: ComparedRule
    design: ComparedRule
    same_risk: ComparedRule | None
    same_cost: ComparedRule | None
    weekly: bool
    notices: tuple[Notice, ...]

    @property
    def saved(self) -> float | None:
        """At the same risk. It is below zero where today's rule costs less."""
        return self.today.cost - self.same_risk.cost if self.same_risk else None

    @property
    def as_good(self) -> bool:
        """Whether today's rule leaves nothing worth the name to be saved at its own risk."""
        return self.saved is not None and self.saved <= AS_GOOD * self.today.cost


def compare_rule(
    results: Results,
    rule: TodaysRule,
    *,
    checks: Checks | None = None,
    progress: Progress = SILENT,
    cache: Cache | None = None,
) -> Comparison:
    """The risk and cost of `rule` beside Floodcore's. `checks` take the place of the study's."""
    checks, cache = checks or results.study.checks, cache or Cache()
    study = replace(results.study, checks=checks)
    basin = Basin.of(study, cache)
    today, notices = _timetable(rule, study, basin)
    weekly = len(today.days) > 1
    wide = _widened(study, today.volumes)
    notices += _remarks(study, rule, today.volumes)

    operation = Operation(Basin.of(wide, cache))

    def compare() -> Comparison:
        own = operator_rule(study, Operation(basin), results.volumes, progress.part(0, 0.1))
        plain = Rule.plain(today.volumes[0], basin.flow_limits, own.skill)
        plain = plain.keeping(today.volumes, today.days)
        rules = [operation.with_best_margins(plain, progress.part(0.1, 0.15)), own]
        if weekly:
            single, years, part = (
                checks.single_drawdown,
                checks.fresh_years,
                progress.part(0.15, 0.4),
            )
            guide = guide_curves(results, single, fresh_years=years, progress=part, cache=cache)
            rules[1] = own.keeping(guide.volumes_km3)
        if basin.has_generator:
            part = progress.part(0.4, 0.9)
            rules += rivals(operation, rules[0], today.length, checks.single_drawdown, part)
        risks = check_weekly(wide, operation, rules, progress.part(0.9, 1))
        theirs, ours, *matched = (
            ComparedRule(
                one.volumes,
                tuple(one.days.tolist()),
                mean_cost(basin.costs, one, today.length),
                risk.fresh,
                risk.record,
            )
            for one, risk in zip(rules, risks, strict=True)
        )
        same_risk, same_cost = matched or (None, None)
        return Comparison(theirs, ours, same_risk, same_cost, weekly, ())

    given = today.volumes.tobytes(), today.days.tobytes()
    key = results, given, checks.fresh_years, checks.single_drawdown
    return replace(cache.get("today", key, compare), notices=(*rule.notices, *notices))


def _timetable(rule: TodaysRule, study: Study, basin: Basin) -> tuple[Timetable, list[Notice]]:
    """The rule over the study's season, and what was assumed where it is silent."""
    table, season = rule.space(study.reservoirs), study.settings.season
    if not rule.starts:
        return Timetable(table[:1], np.zeros(1, np.int64), 1), []
    if study.settings.storms:
        raise refusal(
            "rule-without-season",
            "Today's rule changes through the year, and storm separation has no season to follow "
            "it in. Choose a flood season, which may be the whole year, or give a fixed rule.",
        )
    length = basin.season_days
    days, rows = rule.in_season(season, length)
    if (rows < 0).all():
        raise refusal(
            "rule-outside-season",
            "None of the dates of today's rule is in the flood season. Check the rule's dates, and "
            "the season.",
        )
    spans = np.diff(days, append=length)
    notices = []
    if rows[0] < 0:
        notices.append(
            warning(
                "rule-starts-late",
                "Today's rule says nothing of the season's first {days:# day|# days}, so no "
                "space is taken to be kept then.",
                days=spans[0],
            )
        )
    if spans[-1] > max(7, spans[1:-1].max(initial=0)) + 3 and table[rows[-1]].any():
        notices.append(
            warning(
                "rule-ends-early",
                "The last values of today's rule are taken to hold for {days:# day|# days}, "
                "to the season's end.",
                days=spans[-1],
            )
        )
    if spans[:-1].max(initial=0) > 10:
        notices.append(
            note(
                "rule-in-steps",
                "Each value of today's rule holds until the next date. For a slope, give more "
                "dates.",
            )
        )
    table = np.where(rows[:, None] < 0, 0, table[rows])
    changes = np.append(True, np.diff(table, axis=0).any(axis=1))
    return Timetable(table[changes], days[changes], length), notices


def _widened(study: Study, table: Floats) -> Study:
    """With limits on the volumes that go as far as today's rule does, so that both play alike."""
    system, peak = study.system, table.max(axis=0)
    places = [
        replace(place, max_flood_volume_km3=float(most)) if most > limit else place
        for place, most, limit in zip(study.reservoirs, peak, system.max_volume, strict=True)
    ]
    places = [
        replace(place, min_flood_volume_km3=float(least)) if least < limit else place
        for place, least, limit in zip(places, table.min(axis=0), system.min_volume, strict=True)
    ]
    lower, weights, upper = system.limit_rows
    sums = np.vstack([table, peak]) @ weights.T
    bounds = np.minimum(lower, sums.min(axis=0)), np.maximum(upper, sums.max(axis=0))
    limits = [
        replace(limit, at_least_km3=_finite(least), at_most_km3=_finite(most))
        for limit, least, most in zip(study.limits, *bounds, strict=True)
    ]
    return replace(study, reservoirs=tuple(places), limits=tuple(limits))


def _finite(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None


def _remarks(study: Study, rule: TodaysRule, table: Floats) -> Iterator[Notice]:
    system, curves = study.system, rule.curves
    if unknown := [name for name in curves if name not in study.names]:
        yield warning(
            "rule-unknown-place",
            "Today's rule at {names:list} is left out: the river has no such reservoir.",
            names=unknown,
        )
    most = dict(zip(study.names, system.max_volume, strict=True))
    if lacking := [name for name in study.names if most[name] and name not in curves]:
        yield note(
            "rule-silent",
            "Today's rule is taken to keep no space empty at {names:list}.",
            names=lacking,
        )
    tolerance = 1e-4 * float(system.max_volume.max())
    if broken := {text: None for row in table for text in system.breaches(row, tolerance)}:
        yield warning(
            "rule-beyond-limits",
            "Today's rule breaks {limits:list}. For the comparison, Floodcore may go as far.",
            limits=broken,
        )
