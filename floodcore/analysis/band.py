"""How far the design moves when the record's years are redrawn and the generator refitted."""

import math
from dataclasses import dataclass

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.design import targets
from floodcore.analysis.results import Results
from floodcore.base.arrays import Floats
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.synthetic import MAX_YEARS
from floodcore.sizing.curve import allowed_floods, solve_curve
from floodcore.sizing.shortfall import OutOfReach

_FIRST_STREAM = 2
_FLOODS_WANTED = 40
_STEPS = 10


@dataclass(frozen=True, eq=False)
class Band:
    """Each array starts with an axis of the 5%, 50% and 95% points over `resamples` records.

    `costs` run along `probabilities`, and `volumes` (km³) along the reservoirs. A cost or a total
    is infinite where no permitted volumes are enough; `volumes` are of the other records alone.
    `risk` is how often the design as it stands floods. Each record gave `years` synthetic years.
    """

    resamples: int
    years: int
    out_of_reach: int
    probabilities: Floats
    costs: Floats
    volumes: Floats
    totals: Floats
    risk: Floats


def resample_design(
    results: Results, resamples: int, *, progress: Progress = SILENT, cache: Cache | None = None
) -> Band:
    basin = Basin.of(results.study, cache)
    return basin.cache.get(
        "band", (results, resamples), lambda: _band(basin, results, resamples, progress), keep=1
    )


def _band(basin: Basin, results: Results, resamples: int, progress: Progress) -> Band:
    settings = basin.settings
    critical_flow, period = targets(settings)
    years = min(MAX_YEARS, max(1_000, math.ceil(_FLOODS_WANTED * period)))
    allowed = allowed_floods(years, period)
    counts = np.unique(np.linspace(0, allowed, _STEPS + 1).round())
    costs = np.full((resamples, len(counts)), np.inf)
    volumes = np.full((resamples, len(basin.system.names)), np.inf)
    risk = np.empty(resamples)
    for k in range(resamples):
        text = f"Redrawing the record, {k + 1} of {resamples}"
        part = progress.part(k / resamples, (k + 1) / resamples, text)
        generator = basin.generator.resampled(settings.seed * 1_000 + k)
        storms = basin.synthetic_storms(
            critical_flow, years, _FIRST_STREAM + k, part.part(0, 0.5), generator
        )
        conditions = basin.conditions_of(storms, critical_flow)
        risk[k] = len(conditions.floods(results.volumes)) / years
        seconds = settings.time_limit_s / resamples
        try:
            points = solve_curve(
                basin.system,
                conditions,
                allowed,
                settings.method,
                seconds,
                part.part(0.5, 1),
                _STEPS,
            ).points
        except OutOfReach:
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
    )


def _points(values: Floats) -> Floats:
    """Order statistics, since nothing lies halfway to infinity."""
    return np.quantile(values, [0.05, 0.5, 0.95], axis=0, method="nearest")
