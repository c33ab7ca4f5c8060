"""How far the design moves when the record's years are redrawn and the generator refitted."""

import math
from dataclasses import dataclass

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.results import Results
from floodcore.base.arrays import Floats
from floodcore.base.messages import Message
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.storms import EndlessStorm
from floodcore.hydrology.synthetic import MAX_YEARS
from floodcore.sizing.allocation import OutOfReach, allowed_floods
from floodcore.sizing.curve import curve_period, design_curve

_FIRST_STREAM = 2
_FLOODS_WANTED = 40
_STEPS = 10


@dataclass(frozen=True, eq=False)
class Band:
    """Each array starts with an axis of the 5%, 50% and 95% points over `resamples` records.

    `costs` run along `probabilities`, and `volumes` (km³) along the reservoirs. A cost or a total
    is infinite where no permitted volumes are enough; `volumes` are of the other records alone.
    `risk` is how often the design as it stands floods anywhere, and `section_risks` at each
    section. Each record gave `years` synthetic years.
    """

    resamples: int
    years: int
    out_of_reach: int
    probabilities: Floats
    costs: Floats
    volumes: Floats
    totals: Floats
    risk: Floats
    section_risks: Floats


def resample_design(
    results: Results, resamples: int, *, progress: Progress = SILENT, cache: Cache | None = None
) -> Band:
    results.check_ideal()
    basin = Basin.of(results.study, cache)
    return basin.cache.get(
        "band", (results, resamples), lambda: _band(basin, results, resamples, progress), keep=1
    )


def _band(basin: Basin, results: Results, resamples: int, progress: Progress) -> Band:
    settings, limits = basin.settings, basin.flow_limits
    period, longest = curve_period(basin.system, limits), limits.periods[limits.sections[0]]
    years = min(MAX_YEARS, max(1_000, math.ceil(_FLOODS_WANTED * longest)))
    allowed = allowed_floods(years, period)
    counts = np.unique(np.linspace(0, allowed, _STEPS + 1).round())
    costs = np.full((resamples, len(counts)), np.inf)
    volumes = np.full((resamples, len(basin.system.names)), np.inf)
    risk, section_risks = np.empty(resamples), np.empty((resamples, len(limits.sections)))
    for k in range(resamples):
        text = Message("Redrawing the record, {done} of {count}", done=k + 1, count=resamples)
        part = progress.part(k / resamples, (k + 1) / resamples, text)
        generator = basin.generator.resampled(settings.seed * 1_000 + k)
        storms = basin.synthetic_storms(
            limits, years, _FIRST_STREAM + k, part.part(0, 0.5), generator
        )
        seconds, solving = settings.time_limit_s / resamples, part.part(0.5, 1)
        # A storm with no end floods the river whatever the volumes.
        risk[k] = section_risks[k] = 1
        try:
            conditions = basin.conditions_of(storms)
            flooded = conditions.flooded(results.volumes, solving)
            risk[k], section_risks[k] = (
                flooded.any(axis=1).sum() / years,
                flooded.sum(axis=0) / years,
            )
            points = design_curve(
                basin.system, limits, conditions, settings.method, seconds, solving, _STEPS
            ).points
        except (OutOfReach, EndlessStorm):
            continue
        reached = [point.allowed for point in points]
        costs[k] = np.interp(counts, reached, [point.cost for point in points], left=np.inf)
        volumes[k] = points[-1].volumes
    solved = np.isfinite(costs[:, -1])
    return Band(
        resamples=resamples,
        years=years,
        out_of_reach=int((~solved).sum()),
        probabilities=counts / years,
        costs=_points(costs),
        volumes=_points(volumes[solved] if solved.any() else volumes),
        totals=_points(volumes.sum(axis=1)),
        risk=_points(risk),
        section_risks=_points(section_risks),
    )


def _points(values: Floats) -> Floats:
    """Order statistics, since nothing lies halfway to infinity."""
    return np.quantile(values, [0.05, 0.5, 0.95], axis=0, method="nearest")
