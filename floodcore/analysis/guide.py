"""The guide curves: a design's flood volumes week by week, and their risk."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.levels import highest_levels
from floodcore.analysis.operator import Operation
from floodcore.analysis.results import Results
from floodcore.analysis.risk import WeeklyRisk, check_weekly, operator_rule
from floodcore.base.arrays import Floats, frozen
from floodcore.base.messages import Message, Notice, note, warning
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.batches import in_batches
from floodcore.hydrology.series import Ensemble
from floodcore.operation import weekly
from floodcore.operation.rule import Rule
from floodcore.operation.simulator import flooded, simulate
from floodcore.sizing.conditions import Conditions

# The weekly volumes are warned of if they flood more than so many times as often as the fixed.
MOST_RISK_RATIO = 1.15
# The floods that the weekly volumes may add at a section, as a share of the fixed design's.
EXTRA_FLOODS = 0.06
# A section that floods less than this share of what was asked is counted as flooding that often.
# Otherwise one stray flood, where there were none, would undo all the saving.
SLIGHT_RISK = 0.1

_FIT_STREAM, _MARGIN_STREAM = 1_000, 1_001
# Each of the two samples has at most so many years, and so many flows.
_MOST_YEARS, _MOST_FLOWS = 20_000, 18_000_000
# How far the fitted volumes are moved toward the fixed ones, in turn, until they keep the risk.
_SHARES = (0, 0.02, 0.05, 0.08, 0.12, 0.16, 0.2, 0.25, 0.3, 0.37, 0.45, 0.55, 0.7, 0.85)


@dataclass(frozen=True, eq=False)
class Guide:
    """Week × reservoir in `volumes_km3`, with each week's cost and their mean over the season.

    `starts` are month-day dates, or days of the season ('day 8') where it has no dates. `risk` is
    that of following these volumes, and `fixed_risk` that of the fixed design in the same years.
    `levels_m` are the highest levels, week by week, of the reservoirs with a level table.
    """

    starts: tuple[str, ...]
    volumes_km3: Floats
    costs: Floats
    mean_cost: float
    single_drawdown: bool
    notices: tuple[Notice, ...]
    risk: WeeklyRisk
    fixed_risk: WeeklyRisk
    levels_m: Mapping[str, Floats]


def guide_curves(
    results: Results,
    single_drawdown: bool = False,
    *,
    fresh_years: int | None = None,
    progress: Progress = SILENT,
    cache: Cache | None = None,
) -> Guide:
    """Weekly volumes that keep the fixed design's risk, tested on years that they have not seen.

    With `single_drawdown`, no reservoir is drawn down again once it has begun to refill.
    `fresh_years` takes the place of the study's own number.
    """
    study = results.study
    if fresh_years is not None:
        study = replace(study, checks=replace(study.checks, fresh_years=fresh_years))
    basin = Basin.of(study, cache)
    operation = Operation(basin)
    season, season_days = study.settings.season, basin.season_days

    def make() -> Guide:
        rule = operator_rule(study, operation, results.volumes, progress.part(0, 0.2))
        table, cautions = basin.cache.get(
            "weekly volumes",
            (results, single_drawdown),
            lambda: weekly_volumes(operation, rule, single_drawdown, progress.part(0.2, 0.7)),
        )
        rules = [rule.keeping(table), rule]
        risk, fixed_risk = check_weekly(study, operation, rules, progress.part(0.7, 1))
        days = np.arange(len(table)) * 7
        starts = [f"{season.day(d):%m-%d}" if season else f"day {d + 1}" for d in days.tolist()]
        costs = np.array(list(map(basin.costs.loss, table)))
        return Guide(
            tuple(starts),
            table,
            frozen(costs),
            float(np.average(costs, weights=np.minimum(7, season_days - days))),
            single_drawdown,
            (*cautions, *_riskier(results, risk, fixed_risk), *_notices(basin, int(days[-1]))),
            risk,
            fixed_risk,
            highest_levels(basin.system, table),
        )

    return basin.cache.get("guide", (results, single_drawdown, study.checks.fresh_years), make)


def weekly_volumes(
    operation: Operation, rule: Rule, single_drawdown: bool, progress: Progress
) -> tuple[Floats, list[Notice]]:
    """Week × place, with the risk of the rule's fixed volumes, and what is to be said of them.

    Volumes that are just enough for some seasons fail when a flood comes in another week, or when
    it is not foreseen. So they are fitted to many synthetic years, and then moved toward the fixed
    volumes until the simulator finds few floods added in as many others.
    """
    basin, river, fixed = operation.basin, operation.river, rule.volumes[0]
    system, limits, (record,) = basin.system, basin.flow_limits, operation.storms(None, 0)
    steps = int(record.lengths.max()) - record.lead
    weeks = weekly.Weeks.of(basin.season_days, record.step_seconds, steps)
    if (fixed <= system.min_volume).all():
        return frozen(np.tile(fixed, (len(weeks.first), 1))), []
    years = int(np.clip(_MOST_FLOWS // (steps * len(fixed)), 1_000, _MOST_YEARS))
    seasons: Iterable[Ensemble] = [record]
    if basin.has_generator:
        part = progress.part(0, 0.3, Message("Fitting the weekly volumes to synthetic years"))
        seasons = chain(
            seasons, in_batches(basin.synthetic_storms(limits, years, _FIT_STREAM, part))
        )
    conditions = Conditions(basin.routing, limits, basin.stores, seasons, weeks.last.tolist())
    fitted = weekly.cheapest_weeks(system, conditions, weeks, fixed, progress.part(0.3, 0.6))
    del conditions
    samples = (
        [record, *islice(operation.storms(_FIT_STREAM, 1_000), 1)]
        if basin.has_generator
        else [record]
    )
    spare = [
        weekly.spare_capacity(river, rule, operation.weather(s, 0, None), weeks) for s in samples
    ]
    early = weekly.reachable(river, spare)

    def moved(share: float) -> Floats:
        """Volumes that are in use grow first, since a real operator needs more than an ideal
        one."""
        table = np.minimum(fitted * (1 + share) + share * (fixed - fitted), fixed)
        table = early(weekly.single_drawdown(table) if single_drawdown else table)
        table = weekly.single_drawdown(table) if single_drawdown else table
        permitted = all(system.permits(week, 1e-7 * fixed.sum()) for week in table)
        return table if permitted or not system.permits(fixed) else moved(min(share + 0.1, 1))

    if not basin.has_generator:
        untested = warning(
            "weekly-untested",
            "The weekly volumes are just enough for the {count:# season|# seasons} of the design. "
            "No synthetic years can be made to test them, so expect them to flood far more often "
            "than the fixed volumes. Operate by those.",
            count=basin.record_years,
        )
        return frozen(moved(0)), [untested]
    rules = [rule.keeping(moved(share)) for share in _SHARES]
    periods = np.take(limits.periods, limits.sections)
    floods, extra = np.zeros(len(periods)), np.zeros((len(rules), len(periods)))
    part = progress.part(0.6, 1, Message("Trying the weekly volumes on other years"))
    for storms in operation.storms(_MARGIN_STREAM, years, part):
        weather = operation.weather(storms, rule.skill, _MARGIN_STREAM)
        anyway, leanest = (
            flooded(river, simulate(river, [r], weather)[0]) for r in (rule, rules[0])
        )
        doubtful = np.tile((anyway != leanest).any(axis=1), (len(rules), 1))
        tried = flooded(river, simulate(river, rules, weather, doubtful))[:, doubtful[0]]
        floods += anyway.sum(axis=0)
        extra += tried.sum(axis=1) - anyway[doubtful[0]].sum(axis=0)
    few = (extra <= EXTRA_FLOODS * np.maximum(floods, SLIGHT_RISK * years / periods)).all(axis=1)
    return frozen(rules[few.argmax()].volumes if few.any() else moved(1)), []


def _riskier(results: Results, risk: WeeklyRisk, fixed_risk: WeeklyRisk) -> Iterator[Notice]:
    """Where the test goes beyond the promise, and by more than chance would."""
    if risk.fresh and fixed_risk.fresh:
        for section in results.sections:
            name, slight = section.name, SLIGHT_RISK * risk.fresh.years / section.return_period
            floods, fixed = (len(r.sections[name].floods) for r in (risk.fresh, fixed_risk.fresh))
            if floods - 2 * math.sqrt(max(floods - fixed, 0)) > MOST_RISK_RATIO * max(
                fixed, slight
            ):
                yield warning(
                    "weekly-riskier",
                    "In the fresh years the weekly volumes let {floods:# flood|# floods} through "
                    "at {place}, and the fixed volumes {fixed}. Operate by the fixed volumes.",
                    floods=floods,
                    place=name,
                    fixed=fixed,
                )


def _notices(basin: Basin, last_start: int) -> Iterator[Notice]:
    season = basin.settings.season
    if season and any(season.day(day).month == 3 for day in range(1, last_start + 1)):
        yield note(
            "leap-day",
            "Weeks are counted from the season's first day, so after a 29 February each starts a "
            "day before the date shown.",
        )
