"""Giving each spliced year a size of its own, also beyond the record.

Years are ranked within a block and moved to the same rank on the record's frequency curves: first
each site by one factor, then the whole basin by a gain that may differ between peak and base flow.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from floodcore.base.arrays import Floats
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.synthetic.frequency import SCORES, frequency_curve, peak_curve
from floodcore.hydrology.synthetic.measures import correlations, maxima, ranks, stacked

SITE_DAYS = (1, 7, 30)
BASIN_DAYS = (1, 7, 30, 90, 180)
NOISE = 0.3
LARGEST_FACTOR = 2.5
LARGEST_TILT = 0.5
# Keeps the tilt small in a year so flat that peak and base flow cannot be told apart.
TILT_DAMPING = 0.01


@dataclass(frozen=True, eq=False)
class Scaler:
    """`sites` (site × score) and `basin` (duration × score) are frequency curves in m³/s.

    `correlations` are the record's, between the sites' 7-day maxima.
    """

    step_seconds: int
    sites: Floats
    basin: Floats
    correlations: Floats

    def site_maxima(self, flows: Floats) -> Floats:
        return maxima(flows, self.step_seconds, SITE_DAYS)

    def basin_maxima(self, total: Floats) -> Floats:
        return maxima(total, self.step_seconds, BASIN_DAYS)

    def factors(self, floods: Floats, random: np.random.Generator) -> Floats:
        """Year × site, from a block's `site_maxima`.

        The sites' normal scores are shaken by noise, and mixed so as to make up the correlation
        that splicing lost.
        """
        sizes = _size(floods)
        scores = ndtri(ranks(sizes))
        found = correlations(scores)
        wanted = found + self.correlations - _correlations(floods)
        apart = np.sqrt(1 - NOISE**2) * scores @ _power(found, -0.5)
        apart += NOISE * random.standard_normal(sizes.shape)
        return np.exp(_moves(sizes.T, _power(wanted, 0.5) @ apart.T, self.sites, random)).T

    def gains(self, floods: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Each year's level and tilt, from a block's `basin_maxima`.

        The logarithm of the gain is level + tilt × (total flow ÷ its peak − 1). The level puts the
        peak on its curve, and the tilt the longer floods on theirs, by least squares.
        """
        moves = _moves(floods, floods, self.basin, random)
        below = _ratio(floods, floods[0]) - 1
        tilts = ((moves - moves[0]) * below).sum(axis=0) / ((below**2).sum(axis=0) + TILT_DAMPING)
        return moves[0], np.clip(tilts, -LARGEST_TILT, LARGEST_TILT)


def gain(total: Floats, peaks: Floats, levels: Floats, tilts: Floats) -> Floats:
    """Step × year: what `Scaler.gains` multiplies every site's flow by."""
    return np.exp(levels + tilts * (np.minimum(_ratio(total, peaks), 1) - 1))


def fit_scaler(history: Ensemble, face_value: bool = False) -> Scaler:
    flows = stacked(history)
    floods = maxima(flows, history.step_seconds, SITE_DAYS)
    peaks, *longer = maxima(flows.sum(axis=2), history.step_seconds, BASIN_DAYS)
    return Scaler(
        history.step_seconds,
        sites=np.array([frequency_curve(sizes, face_value) for sizes in _size(floods).T]),
        basin=np.array(
            [peak_curve(peaks, face_value), *(frequency_curve(d, face_value) for d in longer)]
        ),
        correlations=_correlations(floods),
    )


def _size(floods: Floats) -> Floats:
    """One figure for a site's year: the geometric mean of its maxima."""
    return floods.prod(axis=0) ** (1 / len(floods))


def _correlations(floods: Floats) -> Floats:
    """Those of normal variables with the rank correlations of the sites' 7-day maxima."""
    return 2 * np.sin(np.pi / 6 * correlations(ranks(floods[SITE_DAYS.index(7)])))


def _moves(sizes: Floats, keys: Floats, curves: Floats, random: np.random.Generator) -> Floats:
    """Curve × year: the log factors that lay the sizes along their curves, in order of `keys`.

    The n years take one point each from n equally likely slices of the curve.
    """
    count = sizes.shape[1]
    scores = ndtri((np.arange(count) + random.random(count)) / count)
    wanted = np.empty_like(sizes)
    for row, key, curve in zip(wanted, keys, curves, strict=True):
        row[np.argsort(key, kind="stable")] = np.interp(scores, SCORES, curve)
    return np.log(np.clip(_ratio(wanted, sizes), 1 / LARGEST_FACTOR, LARGEST_FACTOR))


def _ratio(above: Floats, below: Floats) -> Floats:
    """1 where there is no flow to divide by."""
    return np.divide(above, below, out=np.ones_like(above), where=below > 0)


def _power(matrix: Floats, exponent: float) -> Floats:
    """Of a correlation matrix, which may be singular: two sites alike, or too few years."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 0.01) ** exponent) @ vectors.T
