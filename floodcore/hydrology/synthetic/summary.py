"""A run of years boiled down to what the checks need, one chunk at a time."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.synthetic.measures import maxima, stacked
from floodcore.river.system import System

_SHAPE_YEARS = 1_000


@dataclass(frozen=True, eq=False)
class Summary:
    """`local` and `passing` are maxima, duration × year × site, in m³/s.

    `local` has the local inflows and then their total. `passing` has the total flow at each
    reservoir. `storage` is the whole system's b for each year in km³, if there is a critical
    flow. `totals` is year × step, for the first years only.
    """

    local: Floats
    passing: Floats
    storage: Floats | None
    lag_one: float
    totals: Floats

    @property
    def years(self) -> int:
        return self.local.shape[1]

    @property
    def peaks(self) -> Floats:
        """Each year's largest total daily flow."""
        return self.local[0, :, -1]


def summarise(
    chunks: Iterable[Ensemble], system: System, critical_flow: float | None, continuous: bool
) -> Summary:
    """In continuous years, water still stored at the end of a year is carried into the next."""
    tree = system.tree
    joined = [j for j, above in enumerate(tree.above) if above]
    local, passing, storage, lags = [], [], [], []
    totals: list[Floats] = []
    stored = 0.0
    for chunk in chunks:
        flows = stacked(chunk)
        own = maxima(flows, chunk.step_seconds)
        summed = flows.reshape(-1, len(system.names)) @ tree.passes[:, joined]
        passed = own.copy()
        passed[..., joined] = maxima(summed.reshape(*flows.shape[:2], -1), chunk.step_seconds)
        local.append(np.concatenate([own, passed[..., [tree.outlet]]], axis=2))
        passing.append(passed)
        total = chunk.flows @ np.ones(len(system.names))
        by_year = total[chunk.offsets[:-1, None] + np.arange(chunk.lengths.min())]
        if len(totals) < _SHAPE_YEARS:
            totals.extend(by_year)
        lags.append(_lag_moments(by_year, max(1, round(DAY / chunk.step_seconds))))
        if critical_flow is not None:
            needs, stored = yearly_storage(chunk, critical_flow, stored if continuous else None)
            storage.append(needs)
    return Summary(
        np.concatenate(local, axis=1),
        np.concatenate(passing, axis=1),
        np.concatenate(storage) if storage else None,
        _correlation(np.sum(lags, axis=0)),
        np.array(totals),
    )


def yearly_storage(
    years: Ensemble, critical_flow: float, carried: float | None = None
) -> tuple[Floats, float]:
    """Each year's largest Z of Z(t) = max(0, Z(t − 1) + (q(t) − Q) Δt) in km³, and the last Z.

    Every year starts empty, unless they follow one another from a first Z of `carried`.
    """
    excess = (years.flows @ np.ones(len(years.names)) - critical_flow) * years.step_km3
    if carried is None:
        steps = np.arange(years.lengths.max())
        rows = excess.take(years.offsets[:-1, None] + steps, mode="clip")
        sums = np.where(steps < years.lengths[:, None], rows, 0).cumsum(axis=1)
        return (sums - np.minimum(np.minimum.accumulate(sums, axis=1), 0)).max(axis=1), 0.0
    sums = carried + excess.cumsum()
    held = sums - np.minimum(np.minimum.accumulate(sums), 0)
    return np.maximum.reduceat(held, years.offsets[:-1]), float(held[-1])


def _lag_moments(totals: Floats, lag: int) -> Floats:
    """Sums of products of (1, the flow, the flow a day later), which add up over chunks."""
    lag = min(lag, totals.shape[1] - 1)
    now, later = totals[:, :-lag].ravel(), totals[:, lag:].ravel()
    terms = np.array([np.ones(len(now)), now, later])
    return terms @ terms.T


def _correlation(moments: Floats) -> float:
    means = moments[0, 1:] / moments[0, 0]
    covariance = moments[1:, 1:] / moments[0, 0] - np.outer(means, means)
    if covariance.diagonal().min() <= 1e-12 * means[0] ** 2:
        return 1.0
    return float(covariance[0, 1] / np.sqrt(covariance.diagonal().prod()))
