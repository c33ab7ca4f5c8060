"""One regular time axis for all the blocks that were read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats, Ints, offsets_of
from floodcore.base.messages import FloodcoreError, Notice, counted, listing
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble, Record
from floodcore.reading import limits
from floodcore.reading.series.blocks import Block
from floodcore.reading.table.header import TOO_COARSE

_HOUR = 3600
_MONTH = 28 * DAY


@dataclass(frozen=True, eq=False)
class Axis:
    """`frame` has the times but no series. `positions` are the steps of each block's rows."""

    frame: Record | Ensemble
    positions: list[Ints]


def common_axis(blocks: Sequence[Block], notices: list[Notice]) -> Axis:
    ready = [block.clock.seasons is not None for block in blocks]
    if any(ready) and not all(ready):
        raise FloodcoreError(
            f"{_title(blocks[ready.index(True)])} holds ready seasons, but "
            f"{_title(blocks[ready.index(False)])} has dates. Give files of one kind only."
        )
    return _season_axis(blocks, notices) if any(ready) else _dated_axis(blocks, notices)


def _title(block: Block) -> str:
    return block.grid.source.title


def _step_words(seconds: float) -> str:
    for size, noun in ((DAY, "day"), (_HOUR, "hour"), (60, "minute")):
        if seconds % size == 0:
            return counted(seconds // size, noun)
    return counted(seconds, "second")


def _usual_step(gaps: Floats) -> int | None:
    """The shortest of the gaps that are common, or else the commonest."""
    sizes, counts = np.unique(gaps[gaps > 0], return_counts=True)
    if not len(sizes):
        return None
    common = counts >= min(counts.max(), 0.25 * counts.sum())
    return int(sizes[common][0])


def _one_step(blocks: Sequence[Block], steps: Sequence[int | None], notices: list[Notice]) -> int:
    """The shared step. A coarse series among others in one file is kept, as mostly gaps."""
    step = min(filter(None, steps), default=DAY)
    for block, own in zip(blocks, steps, strict=True):
        if own and own > DAY and (own >= _MONTH or own != step):
            kind = "monthly" if _MONTH <= own <= 31 * DAY else f"{_step_words(own)} apart"
            text = f"{_title(block)}: the values{_of(block)} are {kind}. {TOO_COARSE}"
            if step > DAY or block.grid is not blocks[steps.index(step)].grid:
                raise FloodcoreError(text)
            notices.append(Notice(text, warning=True))
        elif own and own != step:
            other = blocks[steps.index(step)]
            raise FloodcoreError(
                f"{_title(block)}: the step{_of(block)} is {_step_words(own)}, but in "
                f"{_title(other)} the step{_of(other)} is {_step_words(step)}. Give every series "
                "the same step, for instance as daily means."
            )
    if step > DAY:
        text = (
            f"{_title(blocks[0])}: the values are {_step_words(step)} apart. Each is taken as the "
            "mean of the step that it starts. That flattens floods, so the design may be too small."
        )
        notices.append(Notice(text, warning=True))
    return step


def _of(block: Block) -> str:
    return f" of {block.series[0].name}" if len(block.series) == 1 else ""


def _dated_axis(blocks: Sequence[Block], notices: list[Notice]) -> Axis:
    zones = [b.clock.zones for b in blocks if b.clock.zones is not None]
    leads = np.unique(np.concatenate([z[~np.isnan(z)] for z in zones])) if zones else np.empty(0)
    times, steps = [], []
    for block in blocks:
        own = _as_days(block, notices)
        if own is None:
            own = block.clock.times
            if len(leads) > 1 and block.clock.zones is not None:
                own = own - np.nan_to_num(block.clock.zones - leads[0])
                text = f"times are moved to one clock, UTC{leads[0] / _HOUR:+g}."
                notices.append(Notice(f"{_title(block)}: {text}"))
        times.append(own)
        steps.append(_usual_step(np.diff(np.sort(own))))
    step = _one_step(blocks, steps, notices)
    phases, counts = np.unique(np.concatenate(times).astype(np.int64) % step, return_counts=True)
    phase = phases[counts.argmax()]
    numbers = [
        _on_steps(b, own - phase, step, notices) for b, own in zip(blocks, times, strict=True)
    ]
    first, last = min(int(n.min()) for n in numbers), max(int(n.max()) for n in numbers)
    start, end = (np.datetime64(int(n * step + phase), "s") for n in (first, last))
    place = f"{_title(blocks[0])}, with dates from {start.astype('M8[D]')} to {end.astype('M8[D]')}"
    limits.check(place, (last - first) * step / DAY / 365.25, limits.MAX_YEARS, "years")
    limits.check(place, last - first + 1, limits.MAX_ROWS, "steps")
    frame = Record((), np.empty((last - first + 1, 0)), step, start)
    return Axis(frame, [n - first for n in numbers])


def _as_days(block: Block, notices: list[Notice]) -> Floats | None:
    """The times at midnight if there is at most one a day, whatever hour it is stamped with."""
    times = block.clock.times
    within = times - np.floor(times / DAY) * DAY
    if not within.any():
        return times
    different = np.unique(times)
    days = times - within
    if len(np.unique(days)) < len(different):
        # A stamp near midnight may cross it when the clocks change.
        hours, counts = np.unique(within, return_counts=True)
        days = np.round((times - hours[counts.argmax()]) / DAY) * DAY
        if len(np.unique(days)) < len(different) or np.ptp(times - days) > _HOUR:
            return None
    elif len(different) > 1 and np.diff(different).max() < DAY - _HOUR:
        return None
    text = "there is one value a day, so the times of day are not used."
    notices.append(Notice(f"{_title(block)}: {text}"))
    return days


def _on_steps(block: Block, times: Floats, step: int, notices: list[Notice]) -> Ints:
    """The number of each row's step. A time that is a little off is moved to the nearest."""
    numbers = np.round(times / step)
    off = np.abs(times - numbers * step)
    if (bad := off > step / 10).any():
        raise FloodcoreError(
            f"{block.grid.place(block.rows[bad.argmax()])}: this row falls between the steps of "
            f"{_step_words(step)} that the others keep to ({counted(int(bad.sum()), 'such row')} "
            "in all). Give the flows at one regular step, for instance as daily means."
        )
    if block.clock.seasons is None and off.any():
        text = f"times are moved to the nearest step in {counted(int((off > 0).sum()), 'row')}."
        notices.append(Notice(f"{_title(block)}: {text}"))
    return numbers.astype(np.int64)


def _season_axis(blocks: Sequence[Block], notices: list[Notice]) -> Axis:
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
    step = _one_step(blocks, steps, notices)
    origin = min(block.clock.times.min() for block in blocks)
    within = [_on_steps(block, block.clock.times - origin, step, notices) for block in blocks]
    lengths = np.zeros(len(index), np.int64)
    for event, own in zip(events, within, strict=True):
        np.maximum.at(lengths, event, own + 1)
    title, labels = _title(blocks[0]), tuple(index)
    limits.check(title, int(lengths.sum()), limits.MAX_ROWS, "steps")
    if origin > DAY:
        text = f"the seasons begin at day {1 + origin / DAY:g}, which is taken as their first."
        notices.append(Notice(f"{title}: {text}"))
    if len(short := np.flatnonzero(lengths < np.median(lengths) - DAY / step)):
        text = f"some seasons are shorter than most: {listing([labels[k] for k in short], 6)}."
        notices.append(Notice(f"{title}: {text} Check that the file is whole.", warning=True))
    offsets = offsets_of(lengths)
    frame = Ensemble((), np.empty((offsets[-1], 0)), step, labels, offsets, len(labels))
    return Axis(frame, [offsets[event] + own for event, own in zip(events, within, strict=True)])


def _season_step(times: Floats) -> int | None:
    """From fractions of a day that may be rounded, such as 1.04 and 1.08 for hours."""
    gaps = np.diff(np.unique(times))
    if not len(gaps):
        return None
    step = gaps[gaps < 1.5 * gaps.min()].mean()
    if np.ptp(gaps) > 0.5 and abs(step - (minutes := max(60, round(step / 60) * 60))) < step / 20:
        return minutes
    return max(1, round(step))
