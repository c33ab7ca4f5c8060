"""The guide curves: a design's flood volumes week by week, and their risk."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.levels import highest_levels
from floodcore.analysis.results import Results
from floodcore.analysis.risk import WeeklyRisk, check_weekly
from floodcore.base.arrays import Floats, frozen
from floodcore.base.messages import FloodcoreError, Notice, counted
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.batches import in_batches
from floodcore.hydrology.series import Ensemble
from floodcore.operation.following import Weeks, weeks_in
from floodcore.operation.safeguard import SLIGHT_RISK, telling_seasons, with_margin
from floodcore.operation.weekly import cheapest_weeks
from floodcore.river.energy import Costs

# The weekly volumes are warned of if they flood more than so many times as often as the fixed.
MOST_RISK_RATIO = 1.15

_FIT_STREAM, _MARGIN_STREAM = 1_000, 1_001
# The larger sample has at most so many years, and so many flows; the other, half of that.
_MOST_YEARS, _MOST_FLOWS = 64_000, 100_000_000
_FLOODS_FOR_MARGIN = 400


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
    season, season_days = study.settings.season, basin.season_days

    def make() -> Guide:
        table, cautions = basin.cache.get(
            "weekly volumes",
            (results, single_drawdown),
            lambda: weekly_volumes(basin, results.volumes, single_drawdown, progress.part(0, 0.85)),
        )
        risk, fixed_risk = check_weekly(
            study,
            [table, results.volumes[None]],
            progress=progress.part(0.85, 1),
            cache=basin.cache,
        )
        days = np.arange(len(table)) * 7
        starts = [f"{season.day(d):%m-%d}" if season else f"day {d + 1}" for d in days.tolist()]
        costs = np.array(list(map(Costs.of(basin.system).loss, table)))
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
    basin: Basin, fixed: Floats, single_drawdown: bool, progress: Progress
) -> tuple[Floats, list[Notice]]:
    """Week × place, with the risk of the `fixed` volumes, and what is to be said of them."""
    system, limits = basin.system, basin.flow_limits
    record = list(basin.record_storms(limits))
    lengths = np.concatenate([part.lengths for part in record])
    weeks = Weeks.of(weeks_in(basin.season_days), basin.local.step_seconds, int(lengths.max()))

    def fit(seasons: Iterable[Ensemble], part: Progress) -> Floats:
        return cheapest_weeks(system, limits, seasons, weeks, fixed, single_drawdown, part)

    if (fixed <= system.min_volume).all():
        return frozen(np.tile(fixed, (len(weeks.first), 1))), []
    try:
        steps = basin.generator.year(1, 0).flows.shape[0]
    except FloodcoreError as error:
        text = (
            f"The weekly volumes are just enough for the {counted(basin.record_years, 'season')} "
            "of the design, and their risk cannot be tested. Expect them to flood far more often "
            f"than the fixed volumes: operate by those. {error}"
        )
        return frozen(fit(record, progress)), [Notice(text, warning=True)]
    # A week that only the record's longer seasons reach covers the synthetic seasons' last step.
    beyond = weeks.first > steps
    weeks = replace(weeks, first=np.minimum(weeks.first, steps - 1))
    most = max(1_000, min(_MOST_YEARS, _MOST_FLOWS // (steps * len(fixed))))
    part = progress.part(0, 0.7, "Fitting the weekly volumes to synthetic years")
    sample = basin.synthetic_storms(limits, most, _FIT_STREAM, part)
    quiet = replace(SILENT, cancelled=progress.cancelled)
    telling = telling_seasons(
        limits, in_batches(sample), fixed, lambda seasons: fit(seasons, quiet)
    )
    designed = basin.design_storms(limits, quiet) if basin.settings.synthetic_years else ()
    table = fit(chain(record, designed, telling), progress.part(0.7, 0.8))
    longest = max(limits.periods[j] for j in limits.sections)
    years = min(most // 2, max(4_000, math.ceil(_FLOODS_FOR_MARGIN * longest)))
    part = progress.part(0.8, 1, "Trying the weekly volumes on other years")
    sample = basin.synthetic_storms(limits, years, _MARGIN_STREAM, part)
    table = with_margin(limits, in_batches(sample), table, fixed, progress)
    loss = Costs.of(system).loss
    table = np.array([min(week, fixed, key=loss) for week in table])
    text = (
        f"Synthetic years are as long as the shortest season, so the last "
        f"{counted(beyond.sum(), 'week')} rest on the given seasons alone, and their risk is not "
        "tested. Keep the fixed volumes then, or give seasons of equal length."
    )
    return frozen(table), [Notice(text, warning=True)] * bool(beyond.any())


def _riskier(results: Results, risk: WeeklyRisk, fixed_risk: WeeklyRisk) -> Iterator[Notice]:
    """Where the test goes beyond the promise, and by more than chance would."""
    if risk.fresh and fixed_risk.fresh:
        for section in results.sections:
            name, slight = section.name, SLIGHT_RISK * risk.fresh.years / section.return_period
            floods, fixed = (len(r.sections[name].floods) for r in (risk.fresh, fixed_risk.fresh))
            if floods - 2 * math.sqrt(max(floods - fixed, 0)) > MOST_RISK_RATIO * max(
                fixed, slight
            ):
                yield Notice(
                    f"In the fresh years the weekly volumes let {counted(floods, 'flood')} through "
                    f"at {name}, and the fixed volumes {fixed:,}. Operate by the fixed volumes.",
                    warning=True,
                )


def _notices(basin: Basin, last_start: int) -> Iterator[Notice]:
    season = basin.settings.season
    if season and any(season.day(day).month == 3 for day in range(1, last_start + 1)):
        yield Notice(
            "Weeks are counted from the season's first day, so after a 29 February each starts a "
            "day before the date shown."
        )
    if any(place.travel_time_h for place in basin.system.reservoirs):
        yield Notice(
            "The weeks are on the clock of the river's lowest point. Each reservoir starts its own "
            "earlier, by its travel time to that point."
        )
