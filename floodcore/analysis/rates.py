"""Floods counted by section, and their rate a year with its interval."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import betaincinv, gammaincinv

from floodcore.base.arrays import Mask
from floodcore.study.study import Study

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Rate:
    """The floods in so many years, and the 95% interval of their number per year.

    They are the floods at any section. `sections` has the rate at each, by name. With `storms`, a
    year may hold several.
    """

    floods: tuple[str, ...]
    years: float
    low: float
    high: float
    sections: Mapping[str, "Rate"] = field(default_factory=dict)
    storms: bool = False

    @classmethod
    def of(cls, floods: Iterable[str], years: float, storms: bool) -> "Rate":
        """Clopper–Pearson for seasons. A year may hold several storms, so those are Poisson."""
        floods = tuple(floods)
        count, tail = len(floods), (1 - CONFIDENCE) / 2
        if storms:
            low = gammaincinv(count, tail) / years if count else 0
            high = gammaincinv(count + 1, 1 - tail) / years
        else:
            rest = max(years - count, 0)
            low = betaincinv(count, rest + 1, tail) if count else 0
            high = betaincinv(count + 1, rest, 1 - tail) if rest else 1
        return cls(floods, years, float(low), float(high), storms=storms)

    @property
    def probability(self) -> float:
        return len(self.floods) / self.years


class Tally:
    """Floods by section, counted a batch of storms at a time."""

    def __init__(self, study: Study) -> None:
        self._storms = study.settings.storms
        self._sections: dict[str, list[str]] = {
            study.names[j]: [] for j in study.flow_limits.sections
        }
        self._anywhere: list[str] = []

    def add(self, labels: tuple[str, ...], flooded: Mask) -> None:
        """`flooded` is storm × section."""
        self._anywhere += [labels[s] for s in np.flatnonzero(flooded.any(axis=1))]
        for floods, column in zip(self._sections.values(), flooded.T, strict=True):
            floods += [labels[s] for s in np.flatnonzero(column)]

    def rate(self, years: float) -> Rate:
        each = {name: Rate.of(f, years, self._storms) for name, f in self._sections.items()}
        return replace(Rate.of(self._anywhere, years, self._storms), sections=each)
