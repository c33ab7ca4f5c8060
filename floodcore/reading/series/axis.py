"""One regular time axis for all the blocks that were read."""

from collections.abc import Sequence

import numpy as np

from floodcore.base.arrays import Floats, Ints, offsets_of
from floodcore.base.messages import FloodcoreError, counted, listing
from floodcore.base.units import DAY
from floodcore.hydrology.quality import step_text
from floodcore.hydrology.series import Ensemble, Record
from floodcore.reading import limits
from floodcore.reading.series.blocks import Block
from floodcore.reading.table.header import TOO_COARSE

_HOUR = 3600
_MONTH = 28 * DAY
# A frame with the times but no series, and the steps of each block's rows.
_Axis = tuple[Record | Ensemble, list[Ints]]


def common_axis(blocks: Sequence[Block]) -> _Axis:
    ready = [block.clock.seasons is not None for block in blocks]
    if any(ready) and not all(ready):
        raise FloodcoreError(
            f"{blocks[ready.index(True)].source.title} holds ready seasons, but "
            f"{blocks[ready.index(False)].source.title} has dates. Give files of one kind only."
        )
    return _season_axis(blocks) if any(ready) else _dated_axis(blocks)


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
            kind = "monthly" if _MONTH <= own <= 31 * DAY else f"{step_text(own)} apart"
            text = f"the values{_of(block)} are {kind}. {TOO_COARSE}"
            if step > DAY or block.grid is not blocks[steps.index(step)].grid:
                raise FloodcoreError(f"{block.source.title}: {text}")
            block.source.note(text, warning=True)
        elif own and own != step:
            other = blocks[steps.index(step)]
            raise FloodcoreError(
                f"{block.source.title}: the step{_of(block)} is {step_text(own)}, but in "
                f"{other.source.title} the step{_of(other)} is {step_text(step)}. Give every "
                "series the same step, for instance as daily means."
            )
    if step > DAY:
        blocks[0].source.note(
            f"the values are {step_text(step)} apart. Each is taken as the mean of the step that "
            "it starts. That flattens floods, so the design may be too small.",
            warning=True,
        )
    return step


def _of(block: Block) -> str:
    return f" of {block.series[0].name}" if len(block.series) == 1 else ""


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
                text = f"times are moved to one clock, UTC{leads[0] / _HOUR:+g}."
                block.source.note(text)
        times.append(own)
        steps.append(_usual_step(np.diff(np.sort(own))))
    step = _one_step(blocks, steps)
    phase = _commonest(np.concatenate(times).astype(np.int64) % step)
    numbers = [_on_steps(b, own - phase, step) for b, own in zip(blocks, times, strict=True)]
    first, last = min(int(n.min()) for n in numbers), max(int(n.max()) for n in numbers)
    start, end = (np.datetime64(int(n * step + phase), "s") for n in (first, last))
    place = f"{blocks[0].source.title}, with dates from {str(start)[:10]} to {str(end)[:10]}"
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
        block.source.note("times late in the day are taken as the next day's local midnight.")
        return nearest
    if len(np.unique(days)) < len(different):
        # A stamp near midnight may cross it when the clocks change.
        days = np.round((times - _commonest(within)) / DAY) * DAY
        if len(np.unique(days)) < len(different) or np.ptp(times - days) > _HOUR:
            return None
    elif len(different) > 1 and np.diff(different).max() < DAY - _HOUR:
        return None
    block.source.note("there is one value a day, so the times of day are not used.")
    return days


def _on_steps(block: Block, times: Floats, step: int) -> Ints:
    """The number of each row's step. A time that is a little off is moved to the nearest."""
    numbers = np.round(times / step)
    off = np.abs(times - numbers * step)
    if (bad := off > step / 10).any():
        raise FloodcoreError(
            f"{block.grid.place(block.rows[bad.argmax()])}: this row falls between the steps of "
            f"{step_text(step)} that the others keep to ({counted(int(bad.sum()), 'such row')} "
            "in all). Give the flows at one regular step, for instance as daily means."
        )
    if block.clock.seasons is None and off.any():
        text = f"times are moved to the nearest step in {counted(int((off > 0).sum()), 'row')}."
        block.source.note(text)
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
        text = f"the seasons begin at day {1 + origin / DAY:g}, which is taken as their first."
        source.note(text)
    if len(short := np.flatnonzero(lengths < np.median(lengths) - DAY / step)):
        text = f"some seasons are shorter than most: {listing([labels[k] for k in short], 6)}."
        source.note(f"{text} Check that the file is whole.", warning=True)
    offsets = offsets_of(lengths)
    frame = Ensemble((), np.empty((offsets[-1], 0)), step, labels, offsets, len(labels))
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
