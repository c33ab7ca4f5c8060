"""Errors in required storage on simulated rivers, where the truth is known."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri
from scipy.stats import genextreme

from floodcore.base.arrays import Floats
from floodcore.hydrology.seasons import Season, cut_seasons
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.synthetic import fit
from floodcore.hydrology.synthetic.frequency import SCORES, frequency_curve
from floodcore.hydrology.synthetic.summary import yearly_storage
from sample_data.simulate import River, simulate

PERIODS = (25, 100, 500)
RECORD_YEARS = 60
TRUTH_RUN_YEARS = 1_000
# Far apart, so that no record is part of the truth.
_RECORD_SEED, _TRUTH_SEED = 1_000, 1_000_000


@dataclass(frozen=True, eq=False)
class Trial:
    """`truth` is the storage at PERIODS in km³. The rest is repeat × period, as relative errors."""

    truth: Floats
    record: Floats
    synthetic: Floats


def trial(
    river: River,
    season: Season,
    critical_flow: float,
    repeats: int,
    truth_years: int,
    synthetic_years: int,
) -> Trial:
    def storage(seasons: Iterable[Ensemble]) -> Floats:
        needs = [yearly_storage(chunk, critical_flow)[0] for chunk in seasons]
        return np.quantile(np.concatenate(needs), 1 - 1 / np.array(PERIODS))

    runs = range(_TRUTH_SEED, _TRUTH_SEED + truth_years // TRUTH_RUN_YEARS)
    truth = storage(cut_seasons(simulate(river, TRUTH_RUN_YEARS, k), season)[0] for k in runs)
    record, synthetic = [], []
    for seed in range(_RECORD_SEED, _RECORD_SEED + repeats):
        generator = fit(simulate(river, RECORD_YEARS, seed), season)
        record.append(storage([generator.history]))
        synthetic.append(storage(generator.chunks(synthetic_years, seed)))
    return Trial(truth, np.array(record) / truth - 1, np.array(synthetic) / truth - 1)


def heavy_tail_bias(shape: float, repeats: int) -> Floats:
    """The frequency curve's mean relative error at PERIODS, on yearly maxima from a GEV law."""
    law = genextreme(-shape, loc=100, scale=35)
    shares = 1 - 1 / np.array(PERIODS)
    records = np.maximum(law.rvs((repeats, RECORD_YEARS), random_state=_RECORD_SEED), 0)
    floods = [np.interp(ndtri(shares), SCORES, frequency_curve(record)) for record in records]
    return np.mean(floods, axis=0) / law.ppf(shares) - 1


def rms(errors: Floats) -> Floats:
    return np.sqrt(np.square(errors).mean(axis=0))
