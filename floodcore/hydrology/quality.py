"""What a planner should know about inflows before trusting them. Nothing here changes a value."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.messages import Message, Notice, fault, located, warning
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble, Record

SPIKE_RATIO = 10
OUTLIER_RATIO = 20
ZERO_RUN_DAYS = 30
DROPOUT_DAYS = 5
UNIT_JUMP_RATIO = 15
UNIT_SPELL_RATIO = 25
LEVEL_RANGE = 0.1
_JUMPS_TRIED = 200


@dataclass(frozen=True)
class SeriesSummary:
    """`first` and `last` are ISO dates, None for ready seasons. `days` have at least one value."""

    first: str | None
    last: str | None
    days: int
    max_m3s: float | None


def summarise_series(data: Record | Ensemble) -> dict[str, SeriesSummary]:
    dates = data.times.astype("datetime64[D]") if isinstance(data, Record) else None
    found = {}
    for name, flows in zip(data.names, data.flows.T, strict=True):
        present = ~np.isnan(flows)
        if not present.any():
            found[name] = SeriesSummary(None, None, 0, None)
            continue
        peak = float(flows[present].max())
        if dates is None:
            days = math.ceil(int(present.sum()) * data.step_seconds / DAY)
            found[name] = SeriesSummary(None, None, days, peak)
        else:
            seen = dates[present]
            days = 1 + int((seen[1:] != seen[:-1]).sum())
            found[name] = SeriesSummary(str(seen[0]), str(seen[-1]), days, peak)
    return found


def coverage(record: Record) -> dict[str, list[tuple[np.datetime64, np.datetime64]]]:
    """For each series, when each unbroken run of values begins, and when its last step ends."""
    times, step = record.times, np.timedelta64(record.step_seconds, "s")
    found = {}
    for name, flows in zip(record.names, record.flows.T, strict=True):
        starts, ends = runs(~np.isnan(flows))
        found[name] = list(zip(times[starts], times[ends - 1] + step, strict=True))
    return found


def runs(mask: Mask) -> tuple[Ints, Ints]:
    """The first index of each run of True, and the index after its last."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def moment(data: Record | Ensemble, step: int | np.integer) -> str:
    """A step in words: its date, or its season and day."""
    if isinstance(data, Ensemble):
        k = int(np.searchsorted(data.offsets, step, "right")) - 1
        day = 1 + (step - data.offsets[k]) * data.step_seconds / DAY
        return Message("day {day} of season {season}", day=day, season=data.labels[k])
    time = data.start.astype("datetime64[s]") + np.timedelta64(int(step) * data.step_seconds, "s")
    return str(time)[: 10 if data.step_seconds == DAY else 16].replace("T", " ")


def step_text(seconds: float) -> Message:
    if seconds % DAY == 0:
        return Message("{n:# day|# days}", n=seconds // DAY)
    if seconds % 3600 == 0:
        return Message("{n:# hour|# hours}", n=seconds // 3600)
    if seconds % 60 == 0:
        return Message("{n:# minute|# minutes}", n=seconds // 60)
    return Message("{n:# second|# seconds}", n=seconds)


def stretches(data: Record | Ensemble, starts: Ints, ends: Ints, most: int = 8) -> Message:
    """Runs of steps in words, cut short with a count."""
    shown = [
        moment(data, a)
        if b == a + 1
        else Message("{first} to {last}", first=moment(data, a), last=moment(data, b - 1))
        for a, b in zip(starts[:most], ends[:most], strict=True)
    ]
    if len(starts) > most:
        shown.append(Message("{count} more", count=len(starts) - most))
    return Message("{runs:list}", runs=shown)


def series_notices(data: Record | Ensemble) -> tuple[Notice, ...]:
    """Gaps, spikes, long runs of zeros, changes of unit, and values that look like levels."""
    notices = []
    for name, column in zip(data.names, data.flows.T, strict=True):
        flows = np.ascontiguousarray(column)
        if np.isnan(flows).all():
            notices.append(warning("no-values", "{name} has no values.", name=name))
            continue
        notices += [Notice(located(name, text)) for text in _gaps(data, flows)]
        for check in (_spikes, _dropouts, _unit_jumps, _unit_spells, _steadiness):
            notices += [Notice(located(name, text), warning=True) for text in check(data, flows)]
    return (*notices, *_zero_runs(data))


def _days(data: Record | Ensemble, steps: int | np.integer) -> float:
    return round(int(steps) * data.step_seconds / DAY, 2)


def _gaps(data: Record | Ensemble, flows: Floats) -> Iterator[str]:
    starts, ends = runs(np.isnan(flows))
    if isinstance(data, Record):
        inner = (starts > 0) & (ends < len(flows))
        starts, ends = starts[inner], ends[inner]
    if len(starts):
        yield fault(
            "gaps",
            "no value on {days:# day|# days}, in {n:# gap|# gaps}: {when}.",
            days=_days(data, (ends - starts).sum()),
            n=len(starts),
            when=stretches(data, starts, ends),
        )


def _spikes(data: Record | Ensemble, flows: Floats) -> Iterator[str]:
    """High values far above both neighbours, or far above nearly all the rest."""
    positive = flows[flows > 0]
    if len(positive) < 5:
        return
    high, rare = np.quantile(positive, [0.99, 0.999], method="lower")
    beside = np.fmax(np.append(np.nan, flows[:-1]), np.append(flows[1:], np.nan))
    lone = (flows > SPIKE_RATIO * beside) & (flows > high)
    # On a flashy river many floods nearly pass these tests, so a spike must also stand out.
    if ((flows > SPIKE_RATIO / 3 * beside) & (flows > high) & ~lone).sum() > lone.sum():
        lone &= flows > 2 * rare
    far = flows > OUTLIER_RATIO * high
    if ((flows > OUTLIER_RATIO / 3 * high) & ~far).sum() > far.sum():
        far &= flows > 2 * OUTLIER_RATIO * high
    found = np.flatnonzero(lone | far)
    if len(found):
        worst = found[np.argsort(-flows[found], kind="stable")[:3]]
        yield fault(
            "spikes",
            "{n:# spike|# spikes} far above the flows around, such as {spikes:list}. Spikes are "
            "kept and can decide the design, so check them.",
            n=len(found),
            spikes=[
                Message("{flow:flow} on {when}", flow=flows[k], when=moment(data, k)) for k in worst
            ],
        )


def _dropouts(data: Record | Ensemble, flows: Floats) -> Iterator[str]:
    """Zeros for a few steps between two high flows, as when a gauge fails in a flood."""
    starts, ends = runs(flows == 0)
    if not len(starts) or (flows > 0).sum() < 4:
        return
    beside = np.append(flows, np.nan)[[starts - 1, ends]]
    usual, high = np.quantile(flows[flows > 0], [0.5, 0.9], method="lower")
    if _runs_dry(flows):
        usual = high = np.quantile(flows[flows > 0], 0.99)
    found = (beside.min(axis=0) >= usual) & (beside.max(axis=0) >= high)
    if (found := found & ((ends - starts) * data.step_seconds <= DROPOUT_DAYS * DAY)).any():
        yield fault(
            "zero-in-flood",
            "the flow is zero in the middle of a flood: {when}. If the gauge failed there, empty "
            "those cells, since a zero makes the flood too small.",
            when=stretches(data, starts[found], ends[found], 4),
        )


def _runs_dry(flows: Floats) -> bool:
    """Whether the flow mostly dwindles before it is zero, so that zero is one of its own values."""
    before = np.append(flows, np.nan)[runs(flows == 0)[0] - 1]
    before = before[before > 0]
    if not len(before):
        return False
    # A single spell is weak evidence, and many are strong.
    share = 0.1 if len(before) < 10 else 0.7
    return bool(np.median(before) < share * np.median(flows[flows > 0]))


def _zero_runs(data: Record | Ensemble) -> Iterator[Notice]:
    """One warning for all the series, since small local inflows often dry up together."""
    found = {}
    for name, flows in zip(data.names, data.flows.T, strict=True):
        starts, ends = runs(flows == 0)
        long = (ends - starts) * data.step_seconds >= ZERO_RUN_DAYS * DAY
        if long.any() and _runs_dry(flows):
            # Then only a spell that begins abruptly, from a high flow, is suspect.
            long &= np.append(flows, 0)[starts - 1] > np.quantile(flows[flows > 0], 0.9)
        if long.any():
            found[name] = starts[long], ends[long]
    if found:
        most = max(1, 4 // len(found))
        yield warning(
            "zero-runs",
            "The flow is zero for {days} days or more on end at {places:list.60}. If zero stands "
            "for a missing value there, empty those cells.",
            days=ZERO_RUN_DAYS,
            places=[
                Message("{name} ({when})", name=name, when=stretches(data, *spells, most))
                for name, spells in found.items()
            ],
        )


def _unit_jumps(data: Record | Ensemble, flows: Floats) -> Iterator[str]:
    """A sudden jump after which the flow stays at its new size, judged by a year on each side."""
    if isinstance(data, Ensemble):
        return
    steps = np.flatnonzero(flows > 0)
    sizes = np.log(flows[steps])
    jumps, least = np.diff(sizes), math.log(UNIT_JUMP_RATIO)
    year = 365 * DAY // data.step_seconds
    for k in np.argsort(-np.abs(jumps), kind="stable")[:_JUMPS_TRIED] + 1:
        if abs(jumps[k - 1]) < least / 2:
            return
        before, after = sizes[max(0, k - year) : k], sizes[k : k + year]
        shift = float(np.median(after) - np.median(before))
        lasting = min(len(before), len(after)) >= max(3, min(year, len(sizes)) // 4)
        # The end of a drought is as sudden, but the floods after it are like those before it.
        low = sizes[max(0, k - 10 * year) : k] if shift > 0 else sizes[k : k + 10 * year]
        floods = np.quantile(after if shift > 0 else before, 0.95) - np.quantile(low, 0.95)
        if lasting and shift * np.sign(jumps[k - 1]) > least and floods > least / 2:
            yield fault(
                "unit-jump",
                "from {when} the flows are about {factor:number.2} times what they were. The unit "
                "may change there. If so, give the two parts as two files.",
                when=moment(data, steps[k]),
                factor=math.exp(np.clip(shift, -99, 99)),
            )
            return


def _unit_spells(data: Record | Ensemble, flows: Floats) -> Iterator[str]:
    """A spell that begins with a leap and ends with the opposite leap, from steady flows.

    A flash flood also rises in one step, but it does not stay level and then fall in one.
    """
    if isinstance(data, Ensemble):
        return
    steps = np.flatnonzero(flows > 0)
    sizes = np.log(flows[steps])
    jumps = np.diff(sizes)
    leaps = np.flatnonzero(np.abs(jumps) > math.log(UNIT_JUMP_RATIO))
    if not 2 <= len(leaps) <= 2 * _JUMPS_TRIED:
        return
    found: list[tuple[int, int, float]] = []
    for a, b in pairwise(leaps.tolist()):
        inside = sizes[a + 1 : b + 1]
        outside = np.append(sizes[max(0, a - 9) : a + 1], sizes[b + 1 : b + 11])
        shift = np.median(inside) - np.median(outside)
        unbroken = not (flows[steps[a] : steps[b + 1]] <= 0).any()
        alike = max(abs(jumps[a] - shift), abs(jumps[b] + shift)) < math.log(3)
        alike &= abs(shift) > math.log(UNIT_SPELL_RATIO)
        if len(inside) > 2 and unbroken and alike and (not found or found[-1][1] != steps[a] + 1):
            found.append((steps[a + 1], steps[b] + 1, float(shift)))
    # Where gates or storms make such leaps at other times too, they are no sign of a unit.
    sharp = np.count_nonzero(np.abs(jumps) > math.log(UNIT_JUMP_RATIO / 1.5))
    found = [spell for spell in found if sharp <= 5 * len(found) or abs(spell[2]) > math.log(500)]
    for start, end, shift in found[:3]:
        yield fault(
            "unit-spell",
            "from {first} to {last} the flows are about {factor:number.2} times those just before "
            "and after. They may be in another unit there. If so, correct or empty those cells.",
            first=moment(data, start),
            last=moment(data, end - 1),
            factor=math.exp(np.clip(shift, -99, 99)),
        )


def _steadiness(data: Record | Ensemble, flows: Floats) -> Iterator[str]:
    low, high = np.nanmin(flows), np.nanmax(flows)
    if 0 < high - low < LEVEL_RANGE * high:
        seen = flows[~np.isnan(flows)]
        if len(seen) * data.step_seconds >= 180 * DAY and len(np.unique(seen)) > 20:
            yield fault(
                "like-levels",
                "every value is within {share:percent} of the largest, as water levels are and "
                "flows seldom. Check that this column holds flows.",
                share=LEVEL_RANGE,
            )
