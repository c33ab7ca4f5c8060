"""Flood-frequency curves: the logarithm of a flood's size against its normal score."""

import numpy as np
from scipy.special import ndtri

from floodcore.arrays import Floats

SCORES = np.linspace(-5, 5, 101)
SMOOTHING = 0.4
TAIL = 1.0


def frequency_curve(sizes: Floats, smoothing: float) -> Floats:
    """The size at each of SCORES, rising: a local straight-line fit to the sorted sample.

    `smoothing` is the fit's reach in normal scores. Past the ends of the sample the curve goes
    on at the slope of that half of the sample.
    """
    ordered = np.sort(sizes)
    scores = ndtri((np.arange(len(sizes)) + 0.5) / len(sizes))
    inside = np.clip(SCORES, scores[0], scores[-1])
    apart = scores - inside[:, None]
    weights = np.exp(-0.5 * np.square(apart / smoothing))
    weights /= weights.sum(axis=1, keepdims=True)
    centre = (weights * apart).sum(axis=1)
    leverage = weights * (apart - centre[:, None])
    curve = weights @ ordered - centre * (leverage @ ordered) / (leverage * apart).sum(axis=1)
    half = len(sizes) // 2
    low, high = (np.polyfit(scores[s], ordered[s], 1)[0] for s in (np.s_[:half], np.s_[half:]))
    return np.maximum.accumulate(curve + (SCORES - inside) * np.where(SCORES < 0, low, high))
