"""Names for the kinds of array that the package passes around."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_Scalar = TypeVar("_Scalar", bound=np.generic)


def frozen(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """A read-only view, so that a frozen value cannot be changed through its array."""
    view = array.view()
    view.flags.writeable = False
    return view


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The indices start, start + 1, ... of several ranges, one range after another."""
    before = np.cumsum(lengths) - lengths
    return np.repeat(starts - before, lengths) + np.arange(lengths.sum())


def offsets_of(lengths: Ints) -> Ints:
    """Where each of several pieces begins when laid end to end, and where the last ends."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


def batches(counts: Ints, size: int) -> Iterator[slice]:
    """Consecutive items, with about `size` of their counts in each batch."""
    cuts = np.flatnonzero(np.diff(offsets_of(counts)[:-1] // size, prepend=-1))
    return (slice(first, last) for first, last in pairwise([*cuts.tolist(), len(counts)]))
