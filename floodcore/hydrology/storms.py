"""The paper's storm separation, (16)–(18), for rivers with no flood season."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from floodcore.base.arrays import Floats, Ints, offsets_of, ranges
from floodcore.base.messages import FloodcoreError, Notice, counted
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble, Record

_YEAR = 365.25 * DAY


def storm_spans(total: Floats, critical_flow: float, drain: float) -> tuple[Ints, Ints]:
    """The first step of each storm, and the step after its last.

    A storm starts when the total inflow passes Q. It ends once an unbroken run of flows up to Q
    has had room to release `drain` (ΣK̄, in m³/s × steps), or at a gap or the record's end.
    """
    high = np.flatnonzero(total > critical_flow)
    if not len(high):
        return high, high
    room = np.concatenate([[0], np.cumsum(np.fmax(critical_flow - total, 0))])
    drained = np.maximum(np.searchsorted(room, room[high + 1] + drain * (1 - 1e-12)), high + 2)
    gaps = np.append(np.flatnonzero(np.isnan(total)), len(total))
    end = np.minimum(drained, gaps[np.searchsorted(gaps, high)])
    last = end <= np.append(high[1:], len(total))
    return high[np.append(True, last[:-1])], end[last]


def usable_years(record: Record) -> tuple[float, tuple[Notice, ...]]:
    """The length of the record less its gaps, y. Within a week of a whole number, it is that."""
    whole = np.flatnonzero(~np.isnan(record.flows).any(axis=1))
    if not len(whole):
        raise FloodcoreError(
            "There is no date on which every reservoir has an inflow. "
            "Check that the series cover the same years."
        )
    years = len(whole) * record.step_seconds / _YEAR
    if round(years) and abs(years - round(years)) < 0.02:
        years = round(years)
    notices = []
    if missing := int(whole[-1] - whole[0] + 1 - len(whole)):
        days = counted(round(missing * record.step_seconds / DAY, 2), "day")
        text = (
            f"Left out for missing values: {days}, not counted in the {years:.4g} years of "
            "record. A storm that meets a gap ends there. Check that no large flood fell in one."
        )
        notices.append(Notice(text, warning=True))
    return years, tuple(notices)


def cut_storms(record: Record, critical_flow: float, space_km3: float) -> Ensemble:
    """The storms of a record, each named by the date on which it starts."""
    drain = space_km3 / record.step_km3
    begin, end = storm_spans(record.flows.sum(axis=1), critical_flow, drain)
    starts = record.times[begin]
    labels = np.datetime_as_string(starts, unit="m" if record.step_seconds % DAY else "D")
    return Ensemble(
        record.names,
        record.flows[ranges(begin, end - begin)],
        record.step_seconds,
        labels=tuple(label.replace("T", " ") for label in labels.tolist()),
        offsets=offsets_of(end - begin),
        years=usable_years(record)[0],
        starts=starts,
    )


def stream_storms(
    chunks: Iterable[Ensemble], critical_flow: float, space_km3: float
) -> Iterator[Ensemble]:
    """The storms of years that follow one another, a chunk at a time.

    A storm still running at the end of a chunk is carried into the next.
    """
    running: Ensemble | None = None
    for chunk in chunks:
        carried = 0 if running is None else len(running.flows)
        flows = chunk.flows if running is None else np.vstack([running.flows, chunk.flows])
        begin, end = storm_spans(flows.sum(axis=1), critical_flow, space_km3 / chunk.step_km3)
        steps = begin[begin >= carried] - carried
        years = np.searchsorted(chunk.offsets, steps, side="right") - 1
        days = (steps - chunk.offsets[years]) * chunk.step_seconds / DAY + 1
        labels = [f"{chunk.labels[y]} day {day:g}" for y, day in zip(years, days, strict=True)]
        storms = replace(
            chunk,
            flows=flows[ranges(begin, end - begin)],
            labels=(*(() if running is None else running.labels), *labels),
            offsets=offsets_of(end - begin),
            starts=None,
        )
        ended = end < len(flows)
        running = None if ended.all() else storms.take(np.flatnonzero(~ended))
        yield replace(storms.take(np.flatnonzero(ended)), years=chunk.years)
    if running is not None:
        yield replace(running, years=0)
