"""What the sizing gives back."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.messages import FloodcoreError

Method = Literal["exact", "greedy"]


@dataclass(frozen=True, eq=False)
class Allocation:
    """A design that lets at most `counts` storms flood at each section; those in `lost` do.

    `allowed` is the count along the curve, and `floods` the storms lost at any section. `gap` is
    the fraction by which the cost may be above the optimum, and 0 if it is proven.
    """

    allowed: int
    volumes: Floats
    cost: float
    floods: Ints
    gap: float
    counts: tuple[int, ...]
    lost: tuple[Ints, ...]

    def flooded(self, storms: int) -> Mask:
        """`lost` as storm × section."""
        return np.column_stack([np.isin(np.arange(storms), own) for own in self.lost])


@dataclass(frozen=True)
class Binding:
    """A partial system with no space to spare in its worst held storm.

    Where there are several `sections`, these are the ones that it is held for.
    """

    members: tuple[str, ...]
    storm: str
    need_km3: float
    sections: tuple[str, ...] = ()


@dataclass(frozen=True)
class Unheld:
    """A storm that floods under the design, and the partial system that falls furthest short.

    `possible` says that some other permitted volumes could hold it. Where there are several
    sections, it floods at `section`, and with no `members` no reservoir can catch the water.
    """

    name: str
    members: tuple[str, ...]
    need_km3: float
    shortfall_km3: float
    possible: bool
    section: str = ""


@dataclass(frozen=True, eq=False)
class Curve:
    """`points` ends with the chosen design. `greedy_cost` is None where elimination finds none.

    `unheld` explains up to so many of the chosen design's floods, the largest first.
    """

    points: tuple[Allocation, ...]
    bindings: tuple[Binding, ...]
    greedy_cost: float | None
    unheld: Callable[[int], tuple[Unheld, ...]]


class OutOfReach(FloodcoreError):
    """No permitted volumes meet the return period. `periods` are the longest that are within
    reach, by the sections that ask for more; there are none if even a year is too long."""

    def __init__(self, *faults: str, periods: Mapping[str, float] | None = None) -> None:
        super().__init__(*faults)
        self.periods = dict(periods or {})


def floods_in(years: float, return_period: float) -> Fraction:
    """y/T, in decimal arithmetic: 33 / 1.1 is 30, not 29.999…"""
    return Fraction(f"{years:.12g}") / Fraction(f"{return_period:.12g}")


def allowed_floods(years: float, return_period: float) -> int:
    """The paper's m′."""
    return math.floor(floods_in(years, return_period))


def longest_period(years: float, floods: int) -> float:
    """The longest return period, to two decimals, that allows so many floods."""
    return math.floor(years / floods * 100 + 1e-9) / 100
