"""Flood-frequency curves: the size of a year's largest flow against its normal score."""

import numpy as np
from scipy.special import ndtr, ndtri

from floodcore.base.arrays import Floats

SCORES = np.linspace(-5, 5, 201)
POWER = 0.25
# Years with a lower normal score than this, the driest sixth, have little say in the line.
DRY_SCORE = -1.0
DRY_FADE = 0.4
STANDARD_ERRORS = 0.8
LONGEST_HELD_PERIOD = 25
# The record's largest flood is passed at least this often, as a share of what is due.
RAREST = 0.2
# No flood is more than so many times the record's largest.
CEILING = 2.75


def frequency_curve(maxima: Floats) -> Floats:
    """The flow at each of SCORES, never falling.

    The largest of n years is passed in 1 year of n + 1, on average. A line alone may call an
    outstanding flood a freak that never returns, so it is kept within reach of that.
    """
    due = 1 / (len(maxima) + 1)
    return _pinned(maxima, RAREST * due, 2 * due)


def peak_curve(peaks: Floats) -> Floats:
    """For the basin's daily peak, whose record is passed in 0.8 to 2.2% of years.

    Those limits move with what is due where the record is much shorter or longer than 75 years.
    """
    due = 1 / (len(peaks) + 1)
    return _pinned(peaks, np.clip(0.008, 0.5 * due, 0.9 * due), np.clip(0.022, due, 2 * due))


def _pinned(maxima: Floats, rarest: float, commonest: float) -> Floats:
    """The line, with its tail moved until the record's largest is passed between these shares."""
    curve, largest = _line(maxima), maxima.max()
    pinned = np.clip(np.interp(largest, curve, SCORES), ndtri(1 - commonest), ndtri(1 - rarest))
    start = min(_last_held_score(len(maxima)), pinned - 0.2)
    gap = largest - np.interp(pinned, SCORES, curve)
    # A lift comes late, so that one outstanding flood does not raise the commoner ones.
    curve += gap * np.clip((SCORES - start) / (pinned - start), 0, 1) ** (3 if gap > 0 else 1)
    ceiling = np.where(pinned > SCORES, 1, CEILING) * largest
    return np.minimum(np.maximum.accumulate(curve), ceiling)


def _line(maxima: Floats) -> Floats:
    """A straight line through the fourth roots of the sorted maxima.

    It gives rare floods far less scatter than the few largest years have. Where the record can
    speak for itself, it is bent to stay within STANDARD_ERRORS of it.
    """
    count = len(maxima)
    roots = np.sort(maxima) ** POWER
    scores = ndtri((np.arange(count) + 0.5) / count)
    weights = ndtr((scores - DRY_SCORE) / DRY_FADE)
    line = np.polyval(np.polyfit(scores, roots, 1, w=np.sqrt(weights)), SCORES)
    shares = ndtr(SCORES)
    error = STANDARD_ERRORS * np.sqrt(shares * (1 - shares) / count)
    low, high = np.interp([shares - error, shares + error], np.linspace(0, 1, count), roots)
    held = _last_held_score(count)
    bend = np.interp(np.clip(SCORES, -held, held), SCORES, np.clip(line, low, high) - line)
    return np.maximum.accumulate(np.maximum(line + bend, 0)) ** (1 / POWER)


def _last_held_score(years: int) -> float:
    return float(ndtri(1 - max(1 / LONGEST_HELD_PERIOD, 1.5 / years)))
