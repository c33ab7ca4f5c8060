"""The two shapes that inflows come in: a dated record, and an ensemble of separate events."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from floodcore.base.arrays import Floats, Ints, frozen, offsets_of, ranges
from floodcore.base.messages import FloodcoreError
from floodcore.base.units import DAY


@dataclass(frozen=True, eq=False)
class _Flows:
    names: tuple[str, ...]
    flows: Floats
    step_seconds: int

    def __post_init__(self) -> None:
        flows = np.asarray(self.flows, dtype=float)
        if flows.ndim != 2 or flows.shape[1] != len(self.names) or self.step_seconds <= 0:
            raise FloodcoreError(
                "Inflows need a row for each step, a column for each name and a step above zero."
            )
        object.__setattr__(self, "flows", frozen(flows))

    @property
    def step_km3(self) -> float:
        """The volume that 1 m³/s carries in one step."""
        return self.step_seconds / 1e9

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


@dataclass(frozen=True, eq=False)
class Ensemble(_Flows):
    """Seasons or storms laid end to end: event k is flows[offsets[k]:offsets[k + 1]], in m³/s.

    `years` is the length of record that they stand for, the paper's y. `starts` holds the time
    of each event's first step, where the events were cut from a dated record.
    """

    labels: tuple[str, ...]
    offsets: Ints
    years: float
    starts: NDArray[np.datetime64] | None = None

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
        return self._digest, self.step_seconds, self.labels, self.offsets.tobytes(), self.years

    def event(self, k: int) -> Floats:
        """Step × site."""
        return self.flows[self.offsets[k] : self.offsets[k + 1]]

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
        )
