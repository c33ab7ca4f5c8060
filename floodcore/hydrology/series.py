"""The two shapes that inflows come in: a dated record, and an ensemble of separate events."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from floodcore.base.arrays import Floats, Ints, frozen, offsets_of, ranges
from floodcore.base.messages import Message, refusal
from floodcore.base.units import DAY


@dataclass(frozen=True, eq=False)
class _Flows:
    """`totals` says which columns are total flows. If it is empty, all are local inflows."""

    names: tuple[str, ...]
    flows: Floats
    step_seconds: int
    totals: tuple[bool, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        flows = np.asarray(self.flows, dtype=float)
        if flows.ndim != 2 or flows.shape[1] != len(self.names) or self.step_seconds <= 0:
            raise refusal(
                "inflow-shape",
                "Inflows need a row for each step, a column for each name and a step above zero.",
            )
        object.__setattr__(self, "flows", frozen(flows))

    @property
    def step_km3(self) -> float:
        """The volume that 1 m³/s carries in one step."""
        return self.step_seconds / 1e9

    @cached_property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.flows.sum()))

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(np.ascontiguousarray(self.flows).data).hexdigest()


@dataclass(frozen=True, eq=False)
class Record(_Flows):
    """Flows in m³/s at a regular step from `start`: step × site, NaN where missing."""

    start: np.datetime64

    @property
    def times(self) -> NDArray[np.datetime64]:
        """When each step begins, to the second."""
        steps = np.arange(len(self.flows)) * np.timedelta64(self.step_seconds, "s")
        return self.start.astype("datetime64[s]") + steps

    @property
    def fingerprint(self) -> tuple[object, ...]:
        """Equal for records that differ at most in their names."""
        return self._digest, self.flows.shape, self.step_seconds, str(self.start)

    def cut(self, begin: Ints, end: Ints, labels: Sequence[str], lead: int = 0) -> "Ensemble":
        """These stretches, each after `lead` earlier steps. Beyond the record, flows are
        missing."""
        steps = ranges(begin - lead, end - begin + lead)
        flows = self.flows.take(steps, axis=0, mode="clip")
        flows[(steps < 0) | (steps >= len(self.flows))] = np.nan
        offsets = offsets_of(end - begin + lead)
        starts = self.start.astype("datetime64[s]") + begin * np.timedelta64(self.step_seconds, "s")
        events = tuple(labels), offsets, len(labels), starts, lead
        return Ensemble(self.names, flows, self.step_seconds, *events, totals=self.totals)

    def as_one_event(self) -> "Ensemble":
        return self.cut(np.array([0]), np.array([len(self.flows)]), [""])


@dataclass(frozen=True, eq=False)
class Ensemble(_Flows):
    """Seasons or storms laid end to end: event k is flows[offsets[k]:offsets[k + 1]], in m³/s.

    `years` is the length of record that they stand for, the paper's y. Each event's first `lead`
    rows come before it, and only feed the flows within it. `starts` holds the time of its first
    step, where the events were cut from a dated record. `unbroken` says that each event runs on
    into the next, and `own_clocks` that ready seasons are not on the outlet's clock.
    """

    labels: tuple[str, ...]
    offsets: Ints
    years: float
    starts: NDArray[np.datetime64] | None = None
    lead: int = 0
    unbroken: bool = False
    own_clocks: bool = False

    @classmethod
    def from_array(
        cls, names: tuple[str, ...], seasons: Floats, step_seconds: int = DAY, first: int = 1
    ) -> "Ensemble":
        """From season × step × site, with the seasons numbered from `first`."""
        count, length, sites = seasons.shape
        labels = tuple(map(str, range(first, first + count)))
        offsets = np.arange(count + 1) * length
        return cls(names, seasons.reshape(-1, sites), step_seconds, labels, offsets, count)

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    @property
    def fingerprint(self) -> tuple[object, ...]:
        """Equal for ensembles that differ at most in their sites' names."""
        found = self._digest, self.step_seconds, self.labels, self.offsets.tobytes(), self.years
        return (*found, "own clocks") if self.own_clocks else found

    def event(self, k: int) -> Floats:
        """Step × site."""
        return self.flows[self.offsets[k] : self.offsets[k + 1]]

    @property
    def counted_rows(self) -> Ints:
        """The rows of the events' own steps, without their leads."""
        return ranges(self.offsets[:-1] + self.lead, self.lengths - self.lead)

    def shifted_rows(self, back: int, rows: Ints | None = None) -> Ints:
        """The rows so many steps before these, but never beyond an event's ends."""
        event = np.repeat(np.arange(len(self)), self.lengths)
        rows, event = (np.arange(len(event)), event) if rows is None else (rows, event[rows])
        return (rows - back).clip(self.offsets[event], self.offsets[event + 1] - 1)

    def shifted(self, back: int, rows: Ints | None = None) -> Floats:
        """The flows at those rows."""
        if not back:
            return self.flows if rows is None else self.flows.take(rows, axis=0)
        return self.flows.take(self.shifted_rows(back, rows), axis=0)

    def peak_names(self) -> dict[str, str]:
        """By label, what people call each event of a record: the month or day of its peak."""
        names: dict[str, str] = {}
        for k, start in enumerate(() if self.starts is None else self.starts):
            step = int(np.nansum(self.event(k)[self.lead :], axis=1).argmax())
            peak = (start + np.timedelta64(step * self.step_seconds, "s")).astype("datetime64[D]")
            if self.labels[k].isdecimal():
                names[self.labels[k]] = Message("{peak:month}", peak=peak)
            else:
                names[self.labels[k]] = Message("{peak:date}", peak=peak)
        # Two seasons that are a year long may peak in the same month.
        twice = {name for name, count in Counter(names.values()).items() if count > 1}
        return {label: label if name in twice else name for label, name in names.items()}

    def take(self, events: Ints) -> "Ensemble":
        """These events alone, each standing for one year."""
        lengths = self.lengths[events]
        return replace(
            self,
            flows=self.flows[ranges(self.offsets[events], lengths)],
            labels=tuple(self.labels[k] for k in events),
            offsets=offsets_of(lengths),
            years=len(events),
            starts=None if self.starts is None else self.starts[events],
            unbroken=False,
        )
