"""A run of years boiled down to what the checks need, one chunk at a time."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.synthetic.measures import at_sites, maxima, stacked
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System

_SHAPE_YEARS = 1_000


@dataclass(frozen=True, eq=False)
class Checkpoints:
    """Where synthetic years are set against the record. No flow is counted twice.

    `sites` are the places with any local inflow. `confluences` (site × place) adds them up into
    each different total flow of two sites or more. `sections` holds, by name, the critical
    sections with no other below them: 1 for each site above, and the critical flow.
    """

    sites: Ints
    confluences: Floats
    sections: dict[str, tuple[Floats, float]]

    @classmethod
    def of(cls, system: System, sites: Ints, limits: FlowLimits | float | None) -> "Checkpoints":
        """A lone number is the outlet's critical flow."""
        if not isinstance(limits, FlowLimits):
            limits = FlowLimits.at_outlet(system.tree, limits or np.inf)
        passes, limited = system.tree.passes, sorted(limits.sections)
        above = passes[sites]
        sections = {
            system.names[j]: (above[:, j], limits.critical[j])
            for j in limited
            if passes[j, limited].sum() == 1 and above[:, j].any()
        }
        return cls(sites, np.unique(above[:, above.sum(axis=0) > 1], axis=1), sections)


@dataclass(frozen=True, eq=False)
class Summary:
    """`local` and `passing` are maxima, duration × year × series, in m³/s.

    `local` has the local inflows and then their total, and `passing` has them and then the
    confluences. `storage` is each year's b in km³, added over the lowest sections if there are
    any. `lag_moments` has a 3 × 3 matrix for each year. `totals` is year × step, for the first
    years only.
    """

    local: Floats
    passing: Floats
    storage: Floats | None
    lag_moments: Floats
    totals: Floats

    @property
    def years(self) -> int:
        return self.local.shape[1]

    @property
    def peaks(self) -> Floats:
        """Each year's largest total daily flow."""
        return self.local[0, :, -1]

    @property
    def lag_one(self) -> float:
        """The correlation of the total flow from one day to the next."""
        return _correlation(self.lag_moments.sum(axis=0))

    @property
    def lag_one_error(self) -> float:
        """Its standard error, by leaving out each year in turn."""
        others = [_correlation(rest) for rest in self.lag_moments.sum(axis=0) - self.lag_moments]
        return float(np.std(others) * np.sqrt(self.years - 1))


def summarise(chunks: Iterable[Ensemble], points: Checkpoints, continuous: bool) -> Summary:
    local, passing, storage, lags = [], [], [], []
    totals: list[Floats] = []
    meter = StorageMeter(points, continuous)
    for whole in chunks:
        chunk = at_sites(whole, points.sites)
        flows, step = stacked(chunk), chunk.step_seconds
        own = maxima(flows, step)
        summed = flows.reshape(-1, flows.shape[2]) @ points.confluences
        joined = maxima(summed.reshape(*flows.shape[:2], summed.shape[1]), step)
        total = flows @ np.ones(flows.shape[2])
        local.append(np.concatenate([own, maxima(total, step)[..., None]], axis=2))
        passing.append(np.concatenate([own, joined], axis=2))
        by_year = total[: chunk.lengths.min()].T
        if len(totals) < _SHAPE_YEARS:
            totals.extend(by_year)
        lags.append(_lag_moments(by_year, max(1, round(DAY / step))))
        storage.append(meter.read(chunk))
    return Summary(
        np.concatenate(local, axis=1),
        np.concatenate(passing, axis=1),
        np.concatenate(storage) if points.sections else None,
        np.concatenate(lags),
        np.array(totals),
    )


class StorageMeter:
    """In continuous years, water still stored at the end of a year is carried into the next."""

    def __init__(self, points: Checkpoints, continuous: bool) -> None:
        self._sections = list(points.sections.values())
        self._held = [0.0 if continuous else None for _ in self._sections]

    def read(self, years: Ensemble) -> Floats:
        """The storage that each of the next years needs, in km³. Their columns are the sites."""
        needs = np.zeros(len(years))
        for k, (above, critical_flow) in enumerate(self._sections):
            river = replace(years, names=("",), flows=(years.flows @ above)[:, None])
            need, held = yearly_storage(river, critical_flow, self._held[k])
            self._held[k] = None if self._held[k] is None else held
            needs += need
        return needs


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
    """For each year, sums of products of (1, the flow, the flow a day later)."""
    lag = min(lag, totals.shape[1] - 1)
    now, later = totals[:, :-lag], totals[:, lag:]
    terms = np.stack([np.ones(now.shape), now, later], axis=1)
    return terms @ terms.swapaxes(1, 2)


def _correlation(moments: Floats) -> float:
    means = moments[0, 1:] / moments[0, 0]
    covariance = moments[1:, 1:] / moments[0, 0] - np.outer(means, means)
    if covariance.diagonal().min() <= 1e-12 * means[0] ** 2:
        return 1.0
    return float(covariance[0, 1] / np.sqrt(covariance.diagonal().prod()))
