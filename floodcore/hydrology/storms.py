"""Storm separation, for rivers with no flood season. It departs from the paper's (16)–(18)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from floodcore.base.arrays import Floats, Ints, offsets_of, ranges
from floodcore.base.messages import FloodcoreError, Notice, counted
from floodcore.base.units import DAY, figure
from floodcore.hydrology.draining import undrained
from floodcore.hydrology.seasons import near_whole
from floodcore.hydrology.series import Ensemble, Record
from floodcore.river.sections import FlowLimits

LONGEST_STORM_DAYS = 366

_YEAR = 365.25 * DAY


class EndlessStorm(FloodcoreError):
    """A critical flow is too near the mean flow for floods to be counted as events."""


@dataclass(frozen=True, eq=False)
class Separation:
    """What ends a storm: the limits on the flow, and the most km³ at and above each place.

    `lent` waits also for water that one section may have left in the space above another. That
    depends on the space, so it is for trying given volumes and not for choosing them. `lead_in` is
    the calm steps to keep before a storm, on which far reservoirs base their first releases.
    """

    limits: FlowLimits
    space_km3: Floats
    lent: bool = False
    lead_in: int = 0

    def spans(self, flows: Floats, step_km3: float) -> tuple[Ints, Ints]:
        """The first step of each storm, and the step after its last.

        A storm starts when a section's natural flow passes its critical flow. It ends with the
        step on which its water has drained, or at a gap or the record's end.
        """
        busy = undrained(flows, self.limits, self.space_km3 / step_km3, self.lent)
        begin, end = np.flatnonzero(np.diff(busy, prepend=False, append=False)).reshape(-1, 2).T
        after = flows.take(end, axis=0, mode="clip")
        return begin, end + ((end < len(flows)) & ~np.isnan(after).any(axis=1))

    def led_in(self, flows: Floats, begin: Ints, end: Ints) -> Ints:
        """Where these storms begin with their lead-in, which stops at a gap or another's flood."""
        gaps = np.append(-1, np.flatnonzero(np.isnan(flows.sum(axis=1))))
        after_gap = gaps[np.searchsorted(gaps, begin) - 1] + 1
        return np.max([begin - self.lead_in, after_gap, np.append(0, end - 1)[:-1]], axis=0)

    def refuse_endless(self, storms: Ensemble, source: Record | Ensemble) -> None:
        """`source` is what the storms were cut from."""
        days = storms.lengths * storms.step_seconds / DAY
        if days.max(initial=0) <= LONGEST_STORM_DAYS:
            return
        longest, limits = int(days.argmax()), self.limits
        during = limits.natural(storms.event(longest).mean(axis=0))
        c = int(np.argmax(during / limits.critical))
        mean = limits.natural(np.nanmean(source.flows, axis=0))[c]
        where = "" if limits.simple else f" at {storms.names[c]}"
        when = "" if isinstance(source, Record) else "year "
        raise EndlessStorm(
            f"The storm that starts in {when}{storms.labels[longest]} has not drained after "
            f"{counted(int(days[longest]), 'day')}, which is more than a year. The critical "
            f"flow{where}, {figure(limits.critical[c])} m³/s, is too low beside the mean flow of "
            f"{figure(mean)} m³/s for floods to be counted as separate storms. Check the "
            "critical flow and its unit, or give a flood season."
        )


def usable_years(record: Record, counting: bool = False) -> tuple[float, tuple[Notice, ...]]:
    """The length of the record less its gaps, y.

    `counting` says that what is known of the gaps goes into the storms.
    """
    whole = np.flatnonzero(~np.isnan(record.flows).any(axis=1))
    if not len(whole):
        raise FloodcoreError(
            "There is no date on which every reservoir has an inflow. "
            "Check that the series cover the same years."
        )
    years = near_whole(len(whole) * record.step_seconds / _YEAR)
    notices = []
    if missing := int(whole[-1] - whole[0] + 1 - len(whole)):
        days = counted(round(missing * record.step_seconds / DAY, 2), "day")
        if counting:
            text = (
                f"Some inflows are missing on {days}, not counted in the {years:.4g} years of "
                "record. They are taken as zero, so the storms there may have been larger."
            )
        else:
            text = (
                f"Left out for missing values: {days}, not counted in the {years:.4g} years of "
                "record. A storm that meets a gap ends there. Check that no large flood fell in "
                "one."
            )
        notices.append(Notice(text, warning=True))
    return years, tuple(notices)


def cut_storms(record: Record, separation: Separation) -> Ensemble:
    """The storms of a record, each named by the date on which it starts."""
    begin, end = separation.spans(record.flows, record.step_km3)
    storms = stretches(record, separation.led_in(record.flows, begin, end), end, named=begin)
    separation.refuse_endless(storms, record)
    return replace(storms, years=usable_years(record)[0])


def stretches(record: Record, begin: Ints, end: Ints, named: Ints | None = None) -> Ensemble:
    """These parts of a record, named by their first or `named` steps. They stand for no years."""
    starts = record.times[begin]
    dates = starts if named is None else record.times[named]
    labels = np.datetime_as_string(dates, unit="m" if record.step_seconds % DAY else "D")
    return Ensemble(
        record.names,
        record.flows[ranges(begin, end - begin)],
        record.step_seconds,
        labels=tuple(label.replace("T", " ") for label in labels.tolist()),
        offsets=offsets_of(end - begin),
        years=0,
        starts=starts,
    )


def stream_storms(chunks: Iterable[Ensemble], separation: Separation) -> Iterator[Ensemble]:
    """The storms of years that follow one another, a chunk at a time.

    A storm still running at the end of a chunk is carried into the next.
    """
    running: Ensemble | None = None
    for chunk in chunks:
        carried = 0 if running is None else len(running.flows)
        flows = chunk.flows if running is None else np.vstack([running.flows, chunk.flows])
        begin, end = separation.spans(flows, chunk.step_km3)
        steps = begin[begin >= carried] - carried
        years = np.searchsorted(chunk.offsets, steps, side="right") - 1
        days = (steps - chunk.offsets[years]) * chunk.step_seconds / DAY + 1
        labels = [f"{chunk.labels[y]} day {day:g}" for y, day in zip(years, days, strict=True)]
        begin = separation.led_in(flows, begin, end)
        storms = replace(
            chunk,
            flows=flows[ranges(begin, end - begin)],
            labels=(*(() if running is None else running.labels), *labels),
            offsets=offsets_of(end - begin),
            starts=None,
        )
        separation.refuse_endless(storms, chunk)
        ended = end < len(flows)
        running = None if ended.all() else storms.take(np.flatnonzero(~ended))
        yield replace(storms.take(np.flatnonzero(ended)), years=chunk.years)
    if running is not None:
        yield replace(running, years=0)
