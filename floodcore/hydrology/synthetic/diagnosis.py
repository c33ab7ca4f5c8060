"""Record against synthetic years: everything that a hydrologist wants to see, as plain arrays."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.messages import Message, Notice, fault, refusal, sentences, warning
from floodcore.base.progress import SILENT, Progress
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.synthetic.generator import Generator
from floodcore.hydrology.synthetic.measures import DURATIONS, at_sites
from floodcore.hydrology.synthetic.summary import Checkpoints, StorageMeter, Summary, summarise
from floodcore.hydrology.synthetic.verdicts import (
    PEAK_RATIO_YEARS,
    Verdict,
    band,
    judge,
    levels,
    rank_correlations,
)
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System

MOST_CHECKED_YEARS = 10_000
SAMPLE_YEARS = 5
PRICED_YEARS = 1_000
PRICED_PERIODS = (5, 25, 100)
_CURVE_POINTS = 40
_SHORTEST_PERIOD = 1.05

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Pair(Generic[_Value]):
    record: _Value
    synthetic: _Value


@dataclass(frozen=True, eq=False)
class FrequencyCurve:
    """A yearly maximum against its return period in years.

    The record has a point for each year, at (n + 1) ÷ rank. `low` to `high` is its 90% bootstrap
    band.
    """

    record_periods: Floats
    record: Floats
    band_periods: Floats
    low: Floats
    high: Floats
    synthetic_periods: Floats
    synthetic: Floats


@dataclass(frozen=True, eq=False)
class Shape:
    """The total flow at each step of the year: its 10% point, mean and 90% point, in m³/s."""

    low: Floats
    mean: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """How `years` synthetic years compare with the record.

    `names` are the places with local inflow. `site_floods[name][days]` and `total_floods[days]`
    are in m³/s, for 1, 7 and 30 days. `storage` is that above the lowest `sections`, in km³.
    `correlations` are site × site. `shape` and `samples` (total flow by the year's label) run
    along `days`, counted from the year's start. `allowance` is the storage that the same years
    need with the allowance for a short record (row 0) and without (row 1).
    """

    years: int
    names: tuple[str, ...]
    site_floods: dict[str, dict[int, FrequencyCurve]]
    total_floods: dict[int, FrequencyCurve]
    storage: FrequencyCurve | None
    correlations: Pair[Floats]
    days: Floats
    shape: Pair[Shape]
    samples: Pair[dict[str, Floats]]
    verdicts: tuple[Verdict, ...]
    sections: tuple[str, ...] = ()
    allowance: Floats | None = None

    def short_record_price(self, return_period: float | None = None) -> tuple[Notice, ...]:
        """What the doubt in the record adds to the storage, if the floods need any."""
        if self.allowance is None or self.storage is None:
            return ()
        shortest, usual, longest = PRICED_PERIODS
        period = min(max(return_period or usual, shortest), longest)
        allowed, bare = levels(self.allowance, np.array([period])).ravel()
        if allowed <= 1.005 * bare:
            return ()
        cause = fault(
            "short-record-price",
            "The price of a short record: {years} years leave the size of rare floods in doubt, "
            "so the synthetic years allow for larger ones.",
            years=len(self.storage.record),
        )
        values = {"period": period, "added": allowed - bare}
        if allowed < 2 * bare:
            size = Message(
                "That adds about {share:percent.1} to the {period}-year storage, or "
                "{added:volume.2}.",
                share=allowed / bare - 1,
                **values,
            )
        else:
            size = Message(
                "That accounts for most of the {period}-year storage, or {added:volume.2}.",
                **values,
            )
        reason = Message(
            "Without it, floods would come more often than stated. A longer record lowers the "
            "price."
        )
        return (Notice(sentences(cause, size, reason)),)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """A warning for each check that failed."""
        return tuple(
            warning(
                "poor-fit",
                "The synthetic years fit the record poorly in this check: “{check}”. It gives "
                "{found}, and should give {wanted}. Compare the design with one made on the "
                "record itself.",
                check=verdict.statistic,
                found=verdict.value,
                wanted=verdict.threshold,
            )
            for verdict in self.verdicts
            if not verdict.passed
        )


def diagnose(
    generator: Generator,
    system: System,
    limits: FlowLimits | float | None,
    seed: int,
    years: int = PEAK_RATIO_YEARS,
    progress: Progress = SILENT,
) -> Diagnosis:
    """Check the first years of this seed's stream 0. A lone limit is the outlet's critical flow.

    `years` is kept between 3,000 and 10,000: with fewer, chance would decide the verdicts on
    rare floods, and more would not change them.
    """
    history = generator.history
    if history.names != system.names:
        raise refusal(
            "other-reservoirs",
            "The synthetic years were learnt for other reservoirs. Fit them again on this system.",
        )
    if isinstance(limits, float | int) and not (math.isfinite(limits) and limits > 0):
        raise refusal(
            "critical-flow-range",
            "The critical flow is {flow:flow.6}. Give a flow above zero.",
            flow=limits,
        )
    points = Checkpoints.of(system, generator.sites, limits)
    names = tuple(system.names[j] for j in generator.sites)
    years = min(max(years, PEAK_RATIO_YEARS), MOST_CHECKED_YEARS)

    def reported() -> Iterator[Ensemble]:
        for chunk in generator.chunks(years, seed):
            progress(int(chunk.labels[-1]) / years, Message("Checking the synthetic years"))
            yield chunk

    synthetic = summarise(reported(), points, generator.continuous)
    record = summarise([history], points, generator.continuous)
    *sites, total = (
        {
            days: _curve(record.local[d, :, j], synthetic.local[d, :, j], seed)
            for d, days in enumerate(DURATIONS)
        }
        for j in range(len(names) + 1)
    )
    storage = allowance = None
    if record.storage is not None and synthetic.storage is not None:
        storage = _curve(record.storage, synthetic.storage, seed)
        meter = StorageMeter(points, generator.continuous)
        bare = generator.at_face_value().chunks(PRICED_YEARS, seed)
        needs = np.concatenate([meter.read(at_sites(chunk, points.sites)) for chunk in bare])
        allowance = np.array([synthetic.storage[:PRICED_YEARS], needs])
    steps = generator.splicer.steps
    numbers = tuple(str(k + 1) for k in range(len(synthetic.totals)))
    return Diagnosis(
        years=years,
        names=names,
        site_floods=dict(zip(names, sites, strict=True)),
        total_floods=total,
        storage=storage,
        correlations=Pair(rank_correlations(record), rank_correlations(synthetic)),
        days=np.arange(steps) * history.step_seconds / DAY,
        shape=Pair(_shape(record, steps), _shape(synthetic, steps)),
        samples=Pair(_samples(record, history.labels, steps), _samples(synthetic, numbers, steps)),
        verdicts=judge(record, synthetic, seed, tuple(points.sections)),
        sections=tuple(points.sections),
        allowance=allowance,
    )


def _curve(record: Floats, synthetic: Floats, seed: int) -> FrequencyCurve:
    count = len(record)
    near = np.geomspace(_SHORTEST_PERIOD, count, _CURVE_POINTS // 2)
    far = np.geomspace(_SHORTEST_PERIOD, len(synthetic) / 3, _CURVE_POINTS)
    low, high = band(record, near, seed)
    periods = (count + 1) / np.arange(count, 0, -1)
    return FrequencyCurve(periods, np.sort(record), near, low, high, far, levels(synthetic, far))


def _shape(summary: Summary, steps: int) -> Shape:
    totals = summary.totals[:, :steps]
    low, high = levels(totals.T, 1 / np.array([0.9, 0.1])).T
    return Shape(low, totals.mean(axis=0), high)


def _samples(summary: Summary, labels: tuple[str, ...], steps: int) -> dict[str, Floats]:
    """Years from the same ranks on both sides: from a dry one in ten to a wet one in ten."""
    order = np.argsort(summary.totals.max(axis=1))
    picked = order[(np.linspace(0.1, 0.9, SAMPLE_YEARS) * len(order)).astype(int)]
    return {labels[k]: summary.totals[k, :steps].copy() for k in picked}
