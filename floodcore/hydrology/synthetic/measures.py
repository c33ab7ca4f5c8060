"""Measures of flood seasons. Arrays here are step × year × site, which numpy reduces fastest."""

from dataclasses import replace

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.units import DAY
from floodcore.hydrology.series import Ensemble

DURATIONS = (1, 7, 30)
_WIDE_ROW = 200


def at_sites(seasons: Ensemble, sites: Ints) -> Ensemble:
    """These columns alone, given in rising order."""
    if len(sites) == len(seasons.names):
        return seasons
    names = tuple(seasons.names[j] for j in sites)
    return replace(seasons, names=names, flows=seasons.flows.take(sites, axis=1))


def stacked(seasons: Ensemble) -> Floats:
    """Step × year × site. A season that lacks the leap day ends with a day of no flow."""
    steps = np.arange(seasons.lengths.max())[:, None]
    flows = seasons.flows.take(seasons.offsets[:-1] + steps, axis=0, mode="clip")
    flows[steps >= seasons.lengths] = 0
    return flows


def maxima(flows: Floats, step_seconds: int, days: tuple[int, ...] = DURATIONS) -> Floats:
    """Duration × year × site: each year's largest mean flow over so many days."""
    sums = np.zeros((len(flows) + 1, *flows.shape[1:]))
    if flows[0].size < _WIDE_ROW:
        np.cumsum(flows, axis=0, out=sums[1:])
    else:
        # Several times faster than cumsum, which walks down one column at a time.
        for step, row in enumerate(flows):
            np.add(sums[step], row, out=sums[step + 1])
    widths = [min(max(1, round(count * DAY / step_seconds)), len(flows)) for count in days]
    return np.array(
        [(flows if n == 1 else sums[n:] - sums[:-n]).max(axis=0) / n for n in widths],
    )


def ranks(values: Floats) -> Floats:
    """The share of each column that lies below each value, with ties counted by half."""
    # One flood met in several years must tie with itself, whatever the round-off in its sums.
    coarse = values.T.astype(np.float32)
    shares = [
        (np.searchsorted(ordered, column, "left") + np.searchsorted(ordered, column, "right")) / 2
        for ordered, column in zip(np.sort(coarse), coarse, strict=True)
    ]
    return np.column_stack(shares) / len(values)


def correlations(values: Floats) -> Floats:
    """Between columns. A column that never varies is correlated with nothing but itself."""
    centred = np.where(np.ptp(values, axis=0) > 0, values - values.mean(axis=0), 0)
    sizes = np.linalg.norm(centred, axis=0)
    unit = centred / np.where(sizes > 0, sizes, 1)
    matrix = unit.T @ unit
    np.fill_diagonal(matrix, 1)
    return matrix
