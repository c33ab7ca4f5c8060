"""One regular time axis for all the blocks that were read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from floodcore.base.arrays import Floats, Ints, offsets_of
from floodcore.base.messages import FloodcoreError, Message, sentences
from floodcore.base.units import DAY
from floodcore.hydrology.quality import step_text
from floodcore.hydrology.series import Ensemble, Record
from floodcore.reading import limits
from floodcore.reading.grid.cells import within
from floodcore.reading.series.blocks import Block
from floodcore.reading.table.header import TOO_COARSE

_HOUR = 3600
_MONTH = 28 * DAY
# A frame with the times but no series, and the steps of each block's rows.
_Axis = tuple[Record | Ensemble, list[Ints]]


def common_axis(blocks: Sequence[Block]) -> _Axis:
    kinds = {(block.clock.seasons is None, block.clock.own_clocks): block for block in blocks}
    if len(kinds) > 1:
        raise blocks[0].source.refusal(
            "mixed-clocks",
            "{files:list} cannot be joined. Give only dated flows, or only seasons on one clock.",
            files=[block.source.title for block in kinds.values()],
        )
    return _dated_axis(blocks) if blocks[0].clock.seasons is None else _season_axis(blocks)


def _commonest(values: np.ndarray) -> float:
    kinds, counts = np.unique(values, return_counts=True)
    return kinds[counts.argmax()]


def _usual_step(gaps: Floats) -> int | None:
    """The shortest of the gaps that are common, or else the commonest."""
    sizes, counts = np.unique(gaps[gaps > 0], return_counts=True)
    if not len(sizes):
        return None
    common = counts >= min(counts.max(), 0.25 * counts.sum())
    return int(sizes[common][0])


def _one_step(blocks: Sequence[Block], steps: Sequence[int | None]) -> int:
    """The shared step. A coarse series among others in one file is kept, as mostly gaps."""
    step = min(filter(None, steps), default=DAY)
    for block, own in zip(blocks, steps, strict=True):
        if own and own > DAY and (own >= _MONTH or own != step):
            text = block.source.fault(
                "coarse",
                "the values of {name} are {step} apart.",
                name=block.name,
                step=step_text(own),
            )
            if step > DAY or block.grid is not blocks[steps.index(step)].grid:
                raise FloodcoreError(sentences(text, TOO_COARSE))
            block.source.tell(sentences(text, TOO_COARSE), True)
        elif own and own != step:
            other = blocks[steps.index(step)]
            raise block.source.refusal(
                "two-steps",
                "the step of {name} is {own}, but in {other} it is {step}. Give every series the "
                "same step, for instance as daily means.",
                name=block.name,
                own=step_text(own),
                other=within(other.source.title, other.name),
                step=step_text(step),
            )
    if step > DAY:
        blocks[0].source.warning(
            "long-step",
            "the values are {step} apart. Each is taken as the mean of the step that it starts. "
            "That flattens floods, so the design may be too small.",
            step=step_text(step),
        )
    return step


def _dated_axis(blocks: Sequence[Block]) -> _Axis:
    zones = [b.clock.zones for b in blocks if b.clock.zones is not None]
    leads = np.unique(np.concatenate([z[~np.isnan(z)] for z in zones])) if zones else np.empty(0)
    times, steps = [], []
    for block in blocks:
        own = _as_days(block)
        if own is None:
            own = block.clock.times
            if len(leads) > 1 and block.clock.zones is not None:
                own = own - np.nan_to_num(block.clock.zones - leads[0])
                zone = f"UTC{leads[0] / _HOUR:+g}"
                block.source.note("one-zone", "times are moved to one clock, {zone}.", zone=zone)
        times.append(own)
        steps.append(_usual_step(np.diff(np.sort(own))))
    step = _one_step(blocks, steps)
    phase = _commonest(np.concatenate(times).astype(np.int64) % step)
    numbers = [_on_steps(b, own - phase, step) for b, own in zip(blocks, times, strict=True)]
    first, last = min(int(n.min()) for n in numbers), max(int(n.max()) for n in numbers)
    start, end = (np.datetime64(int(n * step + phase), "s") for n in (first, last))
    period = Message("with dates from {first} to {last}", first=str(start)[:10], last=str(end)[:10])
    place = within(blocks[0].source.title, period)
    limits.check(place, (last - first) * step / DAY / 365.25, limits.MAX_YEARS, "years")
    limits.check(place, last - first + 1, limits.MAX_ROWS, "steps")
    frame = Record((), np.empty((last - first + 1, 0)), step, start)
    return frame, [n - first for n in numbers]


def _as_days(block: Block) -> Floats | None:
    """The times at midnight if there is at most one a day, whatever hour it is stamped with."""
    times = block.clock.times
    within = times - np.floor(times / DAY) * DAY
    if not within.any():
        return times
    different = np.unique(times)
    days = times - within
    hours = np.unique(within) / _HOUR
    in_utc = block.clock.zones is not None and not np.any(block.clock.zones)
    # Midnight east of Greenwich, written in UTC, falls late on the day before.
    east = np.isin(hours, (0, 21, 22, 23)).all() and len(hours) <= 2 and (in_utc or len(hours) == 2)
    east |= in_utc and hours.tolist() in ([13, 14], [13.5, 14.5])
    if east and len(np.unique(nearest := np.round(times / DAY) * DAY)) == len(different):
        block.source.note("late-times", "times late in the day are taken as the next midnight.")
        return nearest
    if len(np.unique(days)) < len(different):
        # A stamp near midnight may cross it when the clocks change.
        days = np.round((times - _commonest(within)) / DAY) * DAY
        if len(np.unique(days)) < len(different) or np.ptp(times - days) > _HOUR:
            return None
    elif len(different) > 1 and np.diff(different).max() < DAY - _HOUR:
        return None
    block.source.note("daily", "there is one value a day, so the times of day are not used.")
    return days


def _on_steps(block: Block, times: Floats, step: int) -> Ints:
    """The number of each row's step. A time that is a little off is moved to the nearest."""
    numbers = np.round(times / step)
    off = np.abs(times - numbers * step)
    if (bad := off > step / 10).any():
        raise block.grid.at(block.rows[bad.argmax()]).refusal(
            "off-step",
            "this row falls between the steps of {step} ({n:# such row|# such rows} in all). Give "
            "the flows at one regular step, for instance as daily means.",
            step=step_text(step),
            n=bad.sum(),
        )
    if block.clock.seasons is None and (n := np.count_nonzero(off)):
        block.source.note("moved", "{n:# time is|# times are} moved to the nearest step.", n=n)
    return numbers.astype(np.int64)


def _season_axis(blocks: Sequence[Block]) -> _Axis:
    index: dict[str, int] = {}
    events, steps = [], []
    for block in blocks:
        clock = block.clock
        assert clock.seasons is not None
        present = np.bincount(clock.seasons, minlength=len(clock.labels)) > 0
        numbers = [
            index.setdefault(label, len(index)) if there else -1
            for label, there in zip(clock.labels, present, strict=True)
        ]
        events.append(np.array(numbers)[clock.seasons])
        steps.append(_season_step(clock.times))
    step = _one_step(blocks, steps)
    origin = min(block.clock.times.min() for block in blocks)
    within = [_on_steps(block, block.clock.times - origin, step) for block in blocks]
    lengths = np.zeros(len(index), np.int64)
    for event, own in zip(events, within, strict=True):
        np.maximum.at(lengths, event, own + 1)
    source, labels = blocks[0].source, tuple(index)
    limits.check(source.title, int(lengths.sum()), limits.MAX_ROWS, "steps")
    if origin > DAY:
        source.note("late-start", "day {day} is taken as the seasons' first.", day=1 + origin / DAY)
    if len(short := np.flatnonzero(lengths < np.median(lengths) - DAY / step)):
        source.warning(
            "short-seasons",
            "some seasons are shorter than most: {seasons:list.6}. Check that the file is whole.",
            seasons=[labels[k] for k in short],
        )
    offsets = offsets_of(lengths)
    frame = Ensemble((), np.empty((offsets[-1], 0)), step, labels, offsets, len(labels))
    frame = replace(frame, own_clocks=blocks[0].clock.own_clocks)
    return frame, [offsets[event] + own for event, own in zip(events, within, strict=True)]


def _season_step(times: Floats) -> int | None:
    """From fractions of a day that may be rounded, such as 1.04 and 1.08 for hours."""
    gaps = np.diff(np.unique(times))
    if not len(gaps):
        return None
    step = gaps[gaps < 1.5 * gaps.min()].mean()
    if np.ptp(gaps) > 0.5 and abs(step - (minutes := max(60, round(step / 60) * 60))) < step / 20:
        return minutes
    return max(1, round(step))
