"""Flood-frequency curves: the size of a year's largest flow against its normal score."""

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from floodcore.base.arrays import Floats

SCORES = np.linspace(-5, 5, 201)
POWER = 0.05
# Years with a lower normal score than this, the driest sixth, have little say in the line.
DRY_SCORE = -1.0
DRY_FADE = 0.4
# Years with no flow at all have no say, if so many others are left.
FEWEST_WET_YEARS = 5
STANDARD_ERRORS = 0.8
LONGEST_HELD_PERIOD = 25
# The record's largest flood is passed at least and at most this often, in years of n + 1.
RAREST = 0.2
COMMONEST = 2.0
# No flood is more than so many times the record's largest.
CEILING = 2.75


def frequency_curve(maxima: Floats, face_value: bool = False) -> Floats:
    """The flow at each of SCORES, never falling.

    The largest of n years is passed in 1 year of n + 1, on average. A line alone may call an
    outstanding flood a freak that never returns, so it is kept within reach of that. At
    `face_value`, nothing is allowed for the shortness of the record.
    """
    due = 1 / (len(maxima) + 1)
    return _pinned(_line(maxima, face_value), maxima, RAREST * due, COMMONEST * due)


def peak_curve(peaks: Floats, face_value: bool = False) -> Floats:
    """For the basin's daily peak, whose record is passed in at least 0.8% of years.

    That limit moves with what is due where the record is much shorter or longer than 75 years.
    """
    due = 1 / (len(peaks) + 1)
    rarest = np.clip(0.008, 0.5 * due, 0.9 * due)
    return _pinned(_line(peaks, face_value), peaks, rarest, COMMONEST * due)


def _pinned(curve: Floats, maxima: Floats, rarest: float, commonest: float) -> Floats:
    """The line, with its tail moved until the record's largest is passed between these shares."""
    largest = maxima.max()
    pinned = np.clip(np.interp(largest, curve, SCORES), ndtri(1 - commonest), ndtri(1 - rarest))
    start = min(_last_held_score(len(maxima)), pinned - 0.2)
    gap = largest - np.interp(pinned, SCORES, curve)
    # A lift comes late, so that one outstanding flood does not raise the commoner ones.
    curve += gap * np.clip((SCORES - start) / (pinned - start), 0, 1) ** (3 if gap > 0 else 1)
    ceiling = np.where(pinned > SCORES, 1, CEILING) * largest
    return np.minimum(np.maximum.accumulate(curve), ceiling)


def _expected_scores(scores: Floats, years: int) -> Floats:
    """Where to read a line fitted to so many years, for it to be passed as often as `scores` say.

    The line's height and slope are themselves in doubt, so a new year's distance from it follows
    Student's distribution and not the normal: t⁻¹(Φ(z)) √(1 + 1/n), with n − 1 degrees of freedom.
    """
    return stdtrit(years - 1, ndtr(scores)) * np.sqrt(1 + 1 / years)


def _line(maxima: Floats, face_value: bool) -> Floats:
    """A straight line through a small power of the sorted maxima, read at expected probability.

    It gives rare floods far less scatter than the few largest years have. Where the record can
    speak for itself, it is bent to stay within STANDARD_ERRORS of it. There too the probability
    is the expected one: the kth largest of n years is passed in k years of n + 1.
    """
    count = len(maxima)
    roots = np.sort(maxima) ** POWER
    # Blom's positions, with which the slope is unbiased.
    scores = ndtri((np.arange(count) + 0.625) / (count + 0.25))
    weights = ndtr((scores - DRY_SCORE) / DRY_FADE)
    if np.count_nonzero(roots) >= FEWEST_WET_YEARS:
        weights *= roots > 0
    fitted = np.polyfit(scores, roots, 1, w=np.sqrt(weights))
    line = np.polyval(fitted, SCORES if face_value else _expected_scores(SCORES, count))
    shares = ndtr(SCORES)
    error = STANDARD_ERRORS * np.sqrt(shares * (1 - shares) / count)
    positions = np.linspace(0, 1, count) if face_value else np.arange(1, count + 1) / (count + 1)
    low, high = np.interp([shares - error, shares + error], positions, roots)
    held = _last_held_score(count)
    bend = np.interp(np.clip(SCORES, -held, held), SCORES, np.clip(line, low, high) - line)
    return np.maximum.accumulate(np.maximum(line + bend, 0)) ** (1 / POWER)


def _last_held_score(years: int) -> float:
    return float(ndtri(1 - max(1 / LONGEST_HELD_PERIOD, 1.5 / years)))
