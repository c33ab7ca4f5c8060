"""The checks of synthetic years against the record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.messages import listing
from floodcore.base.units import figure
from floodcore.hydrology.synthetic.measures import DURATIONS, correlations, ranks
from floodcore.hydrology.synthetic.summary import Summary

RESAMPLES = 1_000
# The chance, on each side, that the truth lies outside the band.
OUTSIDE = 0.05
INSIDE_SHARE = 0.9
CORRELATION_GAP = 0.15
LAG_ONE_GAP = 0.03
LAG_ONE_ERRORS = 1.645
PEAK_SHARES = (0.005, 0.03)
PEAK_SHARE_YEARS = (79, 85)
PEAK_RATIO = 3.0
PEAK_RATIO_YEARS = 3_000


@dataclass(frozen=True)
class Verdict:
    """One check, in words for a table. `number` is `value` for scripts, and `key` names it."""

    key: str
    statistic: str
    value: str
    threshold: str
    passed: bool
    number: float


def levels(yearly: Floats, periods: Floats) -> Floats:
    """The values passed once in so many years. Years, then periods, are on the last axis."""
    return _read_off(np.sort(yearly), periods)


def band(yearly: Floats, periods: Floats, seed: int) -> Floats:
    """The 5% and 95% points of `levels` when the years are resampled, on a new first axis."""
    ordered = np.sort(yearly)
    years = ordered.shape[-1]
    drawn = np.sort(np.random.default_rng(seed).integers(years, size=(RESAMPLES, years)))
    below, share = _places(years, periods)
    low, high = ordered[..., drawn[:, below].T], ordered[..., drawn[:, below + 1].T]
    resampled = np.sort(low + share[:, None] * (high - low))
    return np.moveaxis(_read_off(resampled, 1 / np.array([1 - OUTSIDE, OUTSIDE])), -1, 0)


def _places(count: int, periods: Floats) -> tuple[np.ndarray, Floats]:
    """The kth largest of n years is passed in k years of n + 1."""
    place = np.clip(count - (count + 1) / periods, 0, count - 1)
    below = np.minimum(place.astype(int), count - 2)
    return below, place - below


def _read_off(ordered: Floats, periods: Floats) -> Floats:
    below, share = _places(ordered.shape[-1], periods)
    return ordered[..., below] + share * (ordered[..., below + 1] - ordered[..., below])


def rank_correlations(summary: Summary) -> Floats:
    """Site × site, of the years' largest 7-day local inflows."""
    return correlations(ranks(summary.local[DURATIONS.index(7), :, :-1]))


def judge(
    record: Summary, synthetic: Summary, seed: int, sections: Sequence[str] = ()
) -> tuple[Verdict, ...]:
    """Every check that applies. `seed` draws the record's bootstrap band.

    No gap is held against the synthetic years that the record is too short to tell from none.
    """
    if several := record.passing.shape[2] > 1:
        found = [
            _floods("floods", " at each site and in total", record.local, synthetic.local, seed),
            _floods(
                "passing",
                " of the total flow at each place",
                record.passing,
                synthetic.passing,
                seed,
            ),
        ]
    else:
        found = [_floods("floods", "", record.passing, synthetic.passing, seed)]
    if record.storage is not None and synthetic.storage is not None:
        found += [
            _storage(record.storage, synthetic.storage, period, sections, seed)
            for period in _judged_periods(record.years)[1:]
            if levels(record.storage, np.array([period])).item() > 0
        ]
    if several:
        gap = np.abs(rank_correlations(synthetic) - rank_correlations(record)).max()
        what = "Rank correlation of 7-day floods between sites: largest gap to the record"
        limit = max(CORRELATION_GAP, (record.years - 1) ** -0.5)
        found.append(_at_most("correlation", what, float(gap), limit))
    what = "Correlation of the total flow from one day to the next: gap to the record"
    limit = max(LAG_ONE_GAP, LAG_ONE_ERRORS * record.lag_one_error)
    found.append(_at_most("lag_one", what, abs(synthetic.lag_one - record.lag_one), limit))
    found.append(_beyond_record(record, synthetic))
    peaks = synthetic.peaks[:PEAK_RATIO_YEARS]
    what = f"Largest total daily flow in {len(peaks):,} years, as a multiple of the record's"
    ratio = peaks.max() / record.peaks.max() if record.peaks.any() else 1.0
    found.append(_at_most("peak_ratio", what, float(ratio), PEAK_RATIO))
    return tuple(found)


def _judged_periods(years: int) -> tuple[int, ...]:
    """A bootstrap band stops at the record's largest flood, so it cannot judge rarer ones."""
    return (2, 10, 25) if years >= 38 else (2, 10) if years >= 15 else (2, 5)


def _limits(record: Floats, periods: Floats, seed: int) -> tuple[Floats, Floats]:
    """The band, with no top where the record may well have missed the flood altogether.

    Forty years miss the 25-year flood one time in five, and no resampling of them can reach it.
    """
    low, high = band(record, periods, seed)
    missed = (1 - 1 / periods) ** record.shape[-1]
    return low, np.where(missed > OUTSIDE, np.inf, high)


def _inside(values: Floats, low: Floats, high: Floats) -> np.ndarray:
    """Allowing for the rounding of synthetic flows, which matters where the band has no width."""
    return (values >= low * (1 - 5e-4)) & (values <= high * (1 + 5e-4))


def _floods(key: str, where: str, record: Floats, synthetic: Floats, seed: int) -> Verdict:
    periods = np.array(_judged_periods(record.shape[1]), dtype=float)
    low, high = _limits(record.swapaxes(1, 2), periods, seed)
    inside = _inside(levels(synthetic.swapaxes(1, 2), periods), low, high)
    named = ", ".join(f"{period:g}-" for period in periods[:-1]) + f" and {periods[-1]:g}-year"
    # The truth itself is outside one band in ten, so one miss is never too many.
    needed = min(math.ceil(INSIDE_SHARE * inside.size - 1e-9), inside.size - 1)
    return Verdict(
        key,
        f"The {named} floods of 1, 7 and 30 days{where}: how many agree with the record",
        f"{inside.sum()} of {inside.size}",
        f"at least {needed}",
        bool(inside.sum() >= needed),
        float(inside.mean()),
    )


def _storage(
    record: Floats, synthetic: Floats, period: int, sections: Sequence[str], seed: int
) -> Verdict:
    periods = np.array([period], dtype=float)
    low, high = _limits(record, periods, seed)
    value = levels(synthetic, periods)
    least, most = figure(low.item(), 3), high.item()
    whose = f", down to {listing(sections)}" if sections else ""
    return Verdict(
        f"storage_{period}",
        f"The required storage at {period} years{whose}",
        f"{figure(value.item(), 3)} km³",
        f"{least} to {figure(most, 3)} km³" if most < np.inf else f"at least {least} km³",
        bool(_inside(value, low, high).item()),
        value.item(),
    )


def _beyond_record(record: Summary, synthetic: Summary) -> Verdict:
    """The largest of n years is passed in 1 of n + 1, so the limits follow the record's length."""
    scale = (np.clip(record.years, *PEAK_SHARE_YEARS) + 1) / (record.years + 1)
    low, high = (float(share * scale) for share in PEAK_SHARES)
    share = float((synthetic.peaks > record.peaks.max()).mean())
    return Verdict(
        "beyond_record",
        "Years that pass the record's largest total daily flow",
        f"{figure(100 * share, 3)}%",
        f"{figure(100 * low, 2)}% to {figure(100 * high, 2)}%",
        low <= share <= high,
        share,
    )


def _at_most(key: str, statistic: str, value: float, limit: float) -> Verdict:
    return Verdict(
        key, statistic, f"{value:.3f}", f"at most {round(limit, 3):g}", value <= limit, value
    )
