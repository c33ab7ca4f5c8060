"""How the mean head of a reservoir's water falls as it is drawn down, from its level table."""

from bisect import bisect_left

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.river.levels import LevelTable


class HeadCurve:
    """D(K) = `per_metre` × (m(c) − m(c − K)), with m(v) the mean level from storage 0 to v.

    Between two rows of the table the level is a straight line, so m(v) = a/v + b + g·v there.
    """

    def __init__(self, table: LevelTable, capacity: float, per_metre: float) -> None:
        levels, storages = np.array(table).T
        rows = np.concatenate([[0], storages[(storages > 0) & (storages < capacity)], [capacity]])
        levels = np.interp(rows, storages, levels)
        rises, start = levels - levels[0], rows[:-1]
        areas = np.cumsum(np.append(0, np.diff(rows) * (rises[:-1] + rises[1:]) / 2))
        half = np.diff(rises) / np.diff(rows) / 2
        self.mean_level = float(levels[0] + areas[-1] / capacity)
        self._a = per_metre * (areas[:-1] - rises[:-1] * start + half * start**2)
        self._b = per_metre * (rises[:-1] - 2 * half * start)
        self._g = per_metre * half
        self._rows, self._inner = rows, rows[1:-1].tolist()
        self._capacity, self._full = capacity, per_metre * areas[-1] / capacity

    def slope(self, empty: float) -> float:
        """D′(K)."""
        held = self._capacity - empty
        k = bisect_left(self._inner, held)
        return float(self._g[k] - (self._a[k] / held**2 if k else 0))

    def mean_slope(self, empty: float) -> float:
        """D(K) ÷ K, also where K is 0."""
        held = self._capacity - empty
        k = bisect_left(self._inner, held)
        if k == len(self._inner):
            return float(self._g[k] - (self._a[k] / (held * self._capacity) if k else 0))
        mean = (self._a[k] / held if k else 0) + self._b[k] + self._g[k] * held
        return float((self._full - mean) / empty)

    def line_under(self, least: float, most: float, near: float) -> tuple[float, float]:
        """The slope and offset of a line that is nowhere above D from `least` to `most`.

        It has the slope of the tangent at `near` or of the chord, whichever leaves it higher there.
        """
        low, high = least * self.mean_slope(least), most * self.mean_slope(most)
        if most - least <= 1e-9 * self._capacity:
            return 0.0, low
        slopes = np.array([[self.slope(near)], [(high - low) / (most - least)]])
        offsets = self._lowest(slopes, self._capacity - most, self._capacity - least)
        tangent, chord = slopes[:, 0] * near + offsets
        best = int(chord > tangent + 1e-12 * high)
        return float(slopes[best, 0]), float(offsets[best])

    def _lowest(self, slopes: Floats, first: float, last: float) -> Floats:
        """The least of D(K) − slope × K for storages from `first` to `last`: in each stretch of
        the table it lies at an end, or where the derivative is zero."""
        within = (self._rows[:-1] < last) & (self._rows[1:] > first)
        a, b, g = self._a[within], self._b[within], self._g[within]
        low, high = (
            np.clip(ends[within], first, last) for ends in (self._rows[:-1], self._rows[1:])
        )
        squares = np.divide(a, g - slopes, out=np.zeros((len(slopes), len(a))), where=g != slopes)
        turning = np.clip(np.sqrt(np.abs(squares)), low, high)
        held = np.array(np.broadcast_arrays(low, high, turning))
        means = a / np.maximum(held, np.finfo(float).tiny) + b + g * held
        return (self._full - means - slopes * (self._capacity - held)).min(axis=(0, 2))
