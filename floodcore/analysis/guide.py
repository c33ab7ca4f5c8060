"""The guide curves: a design's flood volumes week by week."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.design import targets
from floodcore.analysis.results import Results
from floodcore.base.arrays import Floats
from floodcore.base.messages import Notice, counted
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.local import delays
from floodcore.operation.weekly import weekly_volumes

_AMPLE_YEARS = 500


@dataclass(frozen=True, eq=False)
class Guide:
    """Week × reservoir in `volumes_km3`, with each week's cost and their mean over the season.

    `starts` are month-day dates, or days of the season ('day 8') where it has no dates.
    """

    starts: tuple[str, ...]
    volumes_km3: Floats
    costs: Floats
    mean_cost: float
    single_drawdown: bool
    notices: tuple[Notice, ...]


def guide_curves(
    results: Results,
    single_drawdown: bool = False,
    *,
    progress: Progress = SILENT,
    cache: Cache | None = None,
) -> Guide:
    """Weekly volumes that protect the same seasons as the fixed design.

    With `single_drawdown`, no reservoir is drawn down again once it has begun to refill.
    """
    basin = Basin.of(results.study, cache)
    system, season, step = basin.system, basin.settings.season, basin.local.step_seconds
    critical_flow = targets(basin.settings)[0]

    def make() -> Guide:
        weekly = weekly_volumes(
            system,
            basin.design_storms(critical_flow, progress.part(0, 0.3)),
            basin.season_days,
            step,
            critical_flow,
            results.volumes,
            single_drawdown,
            progress.part(0.3, 1),
        )
        days = (np.arange(len(weekly.costs)) * 7).tolist()
        starts = [f"{season.day(day):%m-%d}" if season else f"day {day + 1}" for day in days]
        return Guide(
            tuple(starts),
            weekly.volumes,
            weekly.costs,
            weekly.mean_cost,
            single_drawdown,
            tuple(_notices(basin, results, days[-1])),
        )

    return basin.cache.get("guide", (results, single_drawdown), make)


def _notices(basin: Basin, results: Results, last_start: int) -> Iterator[Notice]:
    years, season = results.years, basin.settings.season
    few = years < _AMPLE_YEARS
    yield Notice(
        f"The weekly volumes are just enough for the {counted(years, 'season')} of the design, so "
        "other years flood more often under them than under the fixed volumes, which are the ones "
        "that the risk check tries." + " Design on thousands of synthetic years first." * few,
        warning=few,
    )
    if season and any(season.day(day).month == 3 for day in range(1, last_start + 1)):
        yield Notice(
            "Weeks are counted from the season's first day, so after a 29 February each starts a "
            "day before the date shown."
        )
    if delays(basin.system, basin.local.step_seconds).any():
        yield Notice(
            "The weeks are on the critical section's clock. Each reservoir starts its own earlier, "
            "by its travel time to that section."
        )
