"""Factors that give each spliced season a size of its own, also beyond the record."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from floodcore.arrays import Floats
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.synthetic.frequency import SCORES, frequency_curve
from floodcore.hydrology.synthetic.measures import correlations, maxima, ranks, stacked

LARGEST_FACTOR = 2.75
NOISE = 0.3
RECORD_SMOOTHING = 0.4
BASIN_SMOOTHING = 0.4
PILOT_SMOOTHING = 0.2
TRUST = 0.8
BASIN = 1.0
PEAK = (0.8, 1.5)
SITE_W = [1, 1, 1]
BASIN_W = [1, 1, 1]


@dataclass(frozen=True, eq=False)
class Scaler:
    step_seconds: int
    floors: Floats
    spliced: Floats
    observed: Floats
    mixing: Floats
    noise: Floats
    basin_from: Floats
    basin_to: Floats

    def factors(self, flows: Floats, random: np.random.Generator) -> Floats:
        f = self.site_factors(_sizes(flows, self.step_seconds, self.floors, SITE_W), random)
        size = _sizes(_total(flows, f), self.step_seconds, self.floors.sum(), BASIN_W)
        f = f * np.exp(np.interp(size, self.basin_from, self.basin_to - self.basin_from))
        return np.clip(f, 1 / LARGEST_FACTOR, LARGEST_FACTOR)

    def site_factors(self, sizes: Floats, random: np.random.Generator) -> Floats:
        scores = _scores(sizes, self.spliced) @ self.mixing
        scores += random.standard_normal(sizes.shape) @ self.noise
        wanted = [np.interp(z, SCORES, c) for z, c in zip(scores.T, self.observed, strict=True)]
        return np.clip(np.exp(np.column_stack(wanted) - sizes), 1 / LARGEST_FACTOR, LARGEST_FACTOR)


def fit_scaler(
    history: Ensemble, pilot: Callable[[], Iterable[Floats]], random: np.random.Generator
) -> Scaler:
    step = history.step_seconds
    record = stacked(history)
    floors = np.maximum(0.05 * history.flows.mean(axis=0), 1e-12)
    blocks = [_sizes(flows, step, floors, SITE_W) for flows in pilot()]
    sizes = np.concatenate(blocks)
    spliced = np.array([frequency_curve(column, PILOT_SMOOTHING) for column in sizes.T])
    observed = np.array(
        [frequency_curve(c, RECORD_SMOOTHING) for c in _sizes(record, step, floors, SITE_W).T]
    )
    have = correlations(_scores(sizes, spliced))
    gap = correlations(ranks(maxima(record, step, (7,))[0])) - correlations(ranks(sizes))
    want = have + TRUST * gap
    mixing = np.sqrt(1 - NOISE**2) * _power(have, -0.5) @ _power(want, 0.5)
    scaler = Scaler(
        step, floors, spliced, observed, mixing, NOISE * _power(want, 0.5), SCORES, SCORES
    )
    tot = np.concatenate(
        [
            maxima(_total(flows, scaler.site_factors(block, random)), step)[..., 0]
            for flows, block in zip(pilot(), blocks, strict=True)
        ],
        axis=1,
    )
    size = np.average(np.log(tot + floors.sum()), axis=0, weights=BASIN_W)
    total = record.sum(axis=2, keepdims=True)
    a = frequency_curve(size, PILOT_SMOOTHING)
    b = frequency_curve(_sizes(total, step, floors.sum(), BASIN_W)[:, 0], BASIN_SMOOTHING)
    b = a + BASIN * (b - a)
    if PEAK:
        peaks = np.log(tot[0] + floors.sum()) + np.interp(size, a, b - a)
        top = np.log(maxima(total, step, (1,)).max() + floors.sum())
        due = 1 / (len(history) + 1)
        shape = np.maximum(SCORES - ndtri(1 - min(0.5, 8 * due)), 0)
        shape = np.minimum(shape / np.interp(ndtri(1 - due), SCORES, shape), 1)
        lift = np.interp(size, a, shape)
        tilts = np.linspace(-0.3, 0.3, 121)
        shares = (peaks + tilts[:, None] * lift > top).mean(axis=1)
        tilt = np.interp(
            np.clip(shares[60], PEAK[0] * due, PEAK[1] * due), shares + 1e-9 * tilts, tilts
        )
        b = b + tilt * shape
    return replace(scaler, basin_from=a, basin_to=b)


def _sizes(flows: Floats, step_seconds: int, floors: Floats, w: list[int]) -> Floats:
    return np.average(np.log(maxima(flows, step_seconds) + floors), axis=0, weights=w)


def _total(flows: Floats, factors: Floats) -> Floats:
    return np.einsum("tys,ys->ty", flows, factors)[..., None]


def _scores(sizes: Floats, curves: Floats) -> Floats:
    return np.column_stack([np.interp(s, c, SCORES) for s, c in zip(sizes.T, curves, strict=True)])


def _power(matrix: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 0.01) ** exponent) @ vectors.T
