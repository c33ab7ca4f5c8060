"""Storm separation, for rivers with no flood season. It departs from the paper's (16)–(18)."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask, ranges
from floodcore.base.messages import FloodcoreError, Notice, fault, refusal, warning
from floodcore.base.units import DAY
from floodcore.hydrology.batches import joined
from floodcore.hydrology.draining import undrained
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.seasons import near_whole
from floodcore.hydrology.series import Ensemble, Record
from floodcore.river.sections import FlowLimits

LONGEST_STORM_DAYS = 366

_YEAR = 365.25 * DAY
_ANY_DAY = np.datetime64("2001-01-01")


class EndlessStorm(FloodcoreError):
    """A critical flow is too near the mean flow for floods to be counted as events."""


@dataclass(frozen=True, eq=False)
class Separation:
    """What ends a storm: the limits on the flow, and the most km³ at and above each place.

    `lent` waits also for water that one section may have left in the space above another. That
    depends on the space, so it is for trying given volumes and not for choosing them. With
    `unbroken`, each storm lasts until the next begins, for an operator who may drain it slowly.
    """

    routing: Routing
    limits: FlowLimits
    space_km3: Floats
    lent: bool = False
    unbroken: bool = False

    def natural(self, record: Record) -> Floats:
        """Section × step, each on its own clock."""
        routing, sections = self.routing, self.limits.sections
        return routing.natural(record.as_one_event(), routing.gauges, places=sections).T

    def spans(self, record: Record, gaps: Mask | None = None) -> tuple[Ints, Ints]:
        """The first step of each storm, and the step after its last.

        A storm starts when a section's natural flow passes its critical flow. It ends with the
        step on which its water has drained, or at a gap or the record's end. A flood that travels
        from one section to the next is one storm.
        """
        steps, lags = len(record.flows), np.take(self.routing.gauges, self.limits.sections)
        gaps = np.zeros(steps, bool) if gaps is None else gaps
        ahead = np.rint((lags - lags.min()) * (not self.routing.aligned)).astype(np.int64)
        flows = np.zeros((len(lags), steps + ahead.max()))
        for shifted, own, by in zip(flows, self.natural(record), ahead, strict=True):
            shifted[by : by + steps] = own * ~gaps
        space = self.space_km3 / record.step_km3
        busy = undrained(flows, np.pad(gaps, (0, ahead.max())), self.limits, space, self.lent)
        # Back on the calendar, a storm runs from its first flood at any section to its last.
        c, step = np.nonzero(busy)
        storm = np.cumsum(np.diff(busy.any(axis=0), prepend=False) & busy.any(axis=0))[step] - 1
        first, last = np.full((2, storm.max(initial=-1) + 1), [[steps], [0]])
        np.minimum.at(first, storm, (step - ahead[c]).clip(0))
        np.maximum.at(last, storm, (step - ahead[c] + 1).clip(max=steps))
        stormy = np.zeros(steps, bool)
        stormy[ranges(first, last - first)] = True
        begin, end = np.flatnonzero(np.diff(stormy, prepend=False, append=False)).reshape(-1, 2).T
        return begin, end + ((end < steps) & ~gaps.take(end, mode="clip"))

    def storms(
        self,
        record: Record,
        begin: Ints,
        end: Ints,
        labels: Sequence[str],
        gaps: Mask | None = None,
    ) -> Ensemble:
        """Each with the calm steps before it in which far reservoirs must act, short of a gap or
        of another's flood. They stand for no years."""
        days = (end - begin) * record.step_seconds / DAY
        if days.max(initial=0) > LONGEST_STORM_DAYS:
            k = int(days.argmax())
            raise self._endless(record, slice(begin[k], end[k]), labels[k], int(days[k]))
        holes = np.append(-1, np.flatnonzero([] if gaps is None else gaps))
        after_gap = holes[np.searchsorted(holes, begin) - 1] + 1
        early = math.ceil(np.ptp(self.routing.lags + self.routing.gauges))
        begin = np.max([begin - early, after_gap, np.append(0, end - 1)[:-1]], axis=0)
        if self.unbroken:
            end = np.append(begin[1:], end[-1:])
        storms = record.cut(begin, end, labels, self.routing.lead)
        return replace(storms, years=0, unbroken=self.unbroken)

    def _endless(self, record: Record, steps: slice, label: str, days: int) -> EndlessStorm:
        natural, sections = self.natural(record), self.limits.sections
        c = int(np.argmax(natural[:, steps].mean(axis=1) / np.take(self.limits.critical, sections)))
        text = fault(
            "endless-storm",
            "The storm of {storm} has not drained after {days:# day|# days}, which is more than a "
            "year. The critical flow at {place}, {flow:flow}, is too low beside the mean flow of "
            "{mean:flow} for floods to be counted as separate storms. Check the critical flow and "
            "its unit, or give a flood season.",
            storm=label,
            days=days,
            place=record.names[sections[c]],
            flow=self.limits.critical[sections[c]],
            mean=natural[c].mean(),
        )
        return EndlessStorm(text)


def usable_years(
    record: Record, gaps: Mask, counting: bool = False
) -> tuple[float, tuple[Notice, ...]]:
    """The length of the record less its gaps, y.

    `counting` says that what is known of the gaps goes into the storms.
    """
    whole = np.flatnonzero(~gaps)
    if not len(whole):
        raise refusal(
            "no-common-dates",
            "There is no date on which every reservoir has an inflow. Check that the series "
            "cover the same years.",
        )
    years = near_whole(len(whole) * record.step_seconds / _YEAR)
    if not (missing := int(whole[-1] - whole[0] + 1 - len(whole))):
        return years, ()
    values = {"days": round(missing * record.step_seconds / DAY, 2), "years": years}
    if counting:
        return years, (
            warning(
                "gaps-counted",
                "Some inflows are missing on {days:# day|# days}, not counted in the "
                "{years:number.4} years of record. They are taken as zero, so the storms there "
                "may have been larger.",
                **values,
            ),
        )
    return years, (
        warning(
            "gaps-left-out",
            "Left out for missing values: {days:# day|# days}, not counted in the "
            "{years:number.4} years of record. A storm that meets a gap ends there. Check that "
            "no large flood fell in one.",
            **values,
        ),
    )


def cut_storms(record: Record, separation: Separation, gaps: Mask | None = None) -> Ensemble:
    """The storms of a record, each named by the date on which it starts. They stand for no
    years."""
    begin, end = separation.spans(record, gaps)
    return separation.storms(record, begin, end, date_labels(record, begin), gaps)


def date_labels(record: Record, steps: Ints) -> list[str]:
    labels = np.datetime_as_string(record.times[steps], "m" if record.step_seconds % DAY else "D")
    return [label.replace("T", " ") for label in labels.tolist()]


def stream_storms(chunks: Iterable[Ensemble], separation: Separation) -> Iterator[Ensemble]:
    """The storms of years that follow one another, a chunk at a time.

    A storm that may still be running at the end of a chunk is carried into the next.
    """
    carried: list[Ensemble] = []
    done, context = 0, 2 * separation.routing.lead
    for chunk, following in pairwise(chain(chunks, [None])):
        assert chunk is not None
        years = joined([*carried, chunk])
        record = Record(years.names, years.flows, years.step_seconds, _ANY_DAY, totals=years.totals)
        begin, end = separation.spans(record)
        begin, end = begin[begin >= done], end[begin >= done]
        year = np.searchsorted(years.offsets, begin, side="right") - 1
        days = (begin - years.offsets[year]) * years.step_seconds / DAY + 1
        labels = [f"{years.labels[y]} day {day:g}" for y, day in zip(year, days, strict=True)]
        storms = separation.storms(record, begin, end, labels)
        ended = np.flatnonzero((end + context < len(years.flows)) | (following is None))
        done = int(begin[len(ended) :].min(initial=len(years.flows)))
        first_year = int(np.searchsorted(years.offsets, max(done - context - 1, 0), "right")) - 1
        carried, done = (
            [years.take(np.arange(first_year, len(years)))],
            done - years.offsets[first_year],
        )
        yield replace(storms.take(ended), years=chunk.years, starts=None, unbroken=storms.unbroken)
