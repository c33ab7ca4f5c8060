"""The checks of synthetic years against the record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.messages import Message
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
    periods = _judged_periods(record.years)
    if several := record.passing.shape[2] > 1:
        local = Message(
            "The floods of 1, 7 and 30 days that come once in {periods:list} years, at each site "
            "and in total: how many agree with the record",
            periods=periods,
        )
        passing = Message(
            "The floods of 1, 7 and 30 days that come once in {periods:list} years, in the total "
            "flow at each place: how many agree with the record",
            periods=periods,
        )
        found = [
            _floods("floods", local, record.local, synthetic.local, seed),
            _floods(
                "passing",
                passing,
                record.passing,
                synthetic.passing,
                seed,
            ),
        ]
    else:
        local = Message(
            "The floods of 1, 7 and 30 days that come once in {periods:list} years: how many "
            "agree with the record",
            periods=periods,
        )
        found = [_floods("floods", local, record.passing, synthetic.passing, seed)]
    if record.storage is not None and synthetic.storage is not None:
        found += [
            _storage(record.storage, synthetic.storage, period, sections, seed)
            for period in periods[1:]
            if levels(record.storage, np.array([period])).item() > 0
        ]
    if several:
        gap = np.abs(rank_correlations(synthetic) - rank_correlations(record)).max()
        what = Message("Rank correlation of 7-day floods between sites: largest gap to the record")
        limit = max(CORRELATION_GAP, (record.years - 1) ** -0.5)
        found.append(_at_most("correlation", what, float(gap), limit))
    what = Message("Correlation of the total flow from one day to the next: gap to the record")
    limit = max(LAG_ONE_GAP, LAG_ONE_ERRORS * record.lag_one_error)
    found.append(_at_most("lag_one", what, abs(synthetic.lag_one - record.lag_one), limit))
    found.append(_beyond_record(record, synthetic))
    peaks = synthetic.peaks[:PEAK_RATIO_YEARS]
    what = Message(
        "Largest total daily flow in {years} years, as a multiple of the record's", years=len(peaks)
    )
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


def _floods(key: str, statistic: str, record: Floats, synthetic: Floats, seed: int) -> Verdict:
    periods = np.array(_judged_periods(record.shape[1]), dtype=float)
    low, high = _limits(record.swapaxes(1, 2), periods, seed)
    inside = _inside(levels(synthetic.swapaxes(1, 2), periods), low, high)
    # The truth itself is outside one band in ten, so one miss is never too many.
    needed = min(math.ceil(INSIDE_SHARE * inside.size - 1e-9), inside.size - 1)
    return Verdict(
        key,
        statistic,
        Message("{count} of {total}", count=inside.sum(), total=inside.size),
        Message("at least {count}", count=needed),
        bool(inside.sum() >= needed),
        float(inside.mean()),
    )


def _storage(
    record: Floats, synthetic: Floats, period: int, sections: Sequence[str], seed: int
) -> Verdict:
    periods = np.array([period], dtype=float)
    low, high = _limits(record, periods, seed)
    value = levels(synthetic, periods)
    least, most = low.item(), high.item()
    return Verdict(
        f"storage_{period}",
        Message(
            "The required storage at {period} years, down to {places:list}",
            period=period,
            places=sections,
        )
        if sections
        else Message("The required storage at {period} years", period=period),
        Message("{volume:volume.3}", volume=value.item()),
        Message("{least:volume.3} to {most:volume.3}", least=least, most=most)
        if most < np.inf
        else Message("at least {least:volume.3}", least=least),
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
        Message("Years that pass the record's largest total daily flow"),
        Message("{share:percent}", share=share),
        Message("{low:percent.2} to {high:percent.2}", low=low, high=high),
        low <= share <= high,
        share,
    )


def _at_most(key: str, statistic: str, value: float, limit: float) -> Verdict:
    return Verdict(
        key,
        statistic,
        Message("{value}", value=round(value, 3)),
        Message("at most {limit}", limit=round(limit, 3)),
        value <= limit,
        value,
    )
