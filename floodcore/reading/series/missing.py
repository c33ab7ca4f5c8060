"""Numbers that stand for a missing value, found by being out of place among their neighbours."""

import re

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.base.units import FLOW
from floodcore.hydrology.quality import runs

_NO_FLOW_IS_SO_LARGE = 1e12
_MOST_TRIED = 20
# A number that looks made up, also after a change of units, needs less other evidence.
_NINES = re.compile(r"-9{3,}(\.9*|8)?|-3276[78]|-2147483648")
_MADE_UP = re.compile(r"-(0?\.?9\.?9[.9]*|9[09]\d|777+|888+)|999+(\.9+)?|8888+|32767|65535")
_ROUND = re.compile(r"-(10*|9|\d?999+)")
_CONVERTED = np.outer([999, 9999, 99999, 999999], [FLOW["cfs"], 1 / FLOW["cfs"]]).ravel()


def find_codes(numbers: Floats) -> tuple[Mask, Mask]:
    """The values that surely stand for a missing one, and those that very likely do."""
    sure, likely = np.abs(numbers) >= _NO_FLOW_IS_SO_LARGE, np.zeros(len(numbers), bool)
    top = np.fmax.reduce(numbers[~sure] if sure.any() else numbers, initial=1)
    odd = (numbers < 0) | (numbers == top) | (numbers == 9999) | (numbers == 99999)
    values, counts = np.unique(numbers[odd & ~sure], return_counts=True)
    texts = [f"{value:.12g}" for value in values.round(4).tolist()]
    off = np.abs(np.abs(values)[:, None] / _CONVERTED - 1).min(axis=1)
    nines = np.array([bool(_NINES.fullmatch(text)) for text in texts], bool)
    made_up = nines | np.array([bool(_MADE_UP.fullmatch(text)) for text in texts], bool)
    made_up |= off < np.where(values < 0, 9e-4, 5e-5)
    tried = np.flatnonzero(made_up | (counts > 2) | ((values < 0) & (np.arange(len(values)) < 3)))
    for k in tried[np.lexsort((-counts[tried], tried > 2, ~made_up[tried]))][:_MOST_TRIED]:
        ratios = values / (values[k] or 1)
        alike = np.abs(ratios - 1) < 0.01
        # Real negative flows come with others of about their size, and about as common.
        rivals = counts[(ratios >= 0.5) & (ratios <= 2) & ~alike & ~made_up].max(initial=0)
        plain = nines[k] and counts[k] > 3 * counts[alike & ~made_up].max(initial=rivals / 10)
        if values[k] and (plain or counts[k] > 10 * rivals):
            real = ~(np.isnan(numbers) | sure | likely | np.isin(numbers, values[alike | made_up]))
            if _out_of_place(numbers, values[k], real, counts[alike].sum() > 2, made_up[k], plain):
                (sure if plain and not rivals else likely)[numbers == values[k]] = True
    return sure, likely


def _out_of_place(
    numbers: Floats, value: float, real: Mask, repeated: bool, made_up: bool, nines: bool
) -> bool:
    """Whether the `real` flows leap to this value and back, as no river does."""
    if not len(flows := numbers[real]):
        return nines
    after = np.searchsorted(np.flatnonzero(real), runs(numbers == value)[0])
    beside = flows.take([after - 1, after], mode="clip")
    leap, level = np.median(np.abs(beside - value).min(0)), np.median(np.abs(beside).max(0))
    varied = len(np.unique(flows[:5000])) >= 10
    if value > 0:
        times = 100 if not made_up else 3 if value > 1000 else 10
        alone = value > times * np.abs(flows).max() and (made_up or varied)
        return alone or (made_up and repeated and varied and value > 3 * level)
    if nines or leap < -value / 2 or not (repeated or flows.min() > value / 10):
        return nines and leap > -value / 10
    step = np.median(np.abs(np.diff(flows))) if varied else -value if value in (-1, -9) else np.inf
    stuck = (repeated or (varied and _ROUND.fullmatch(f"{value:g}"))) and leap > 4 * step
    times = 3 if repeated or len(flows) > 100 else 10
    far = -value > max(times * level, times * np.abs(flows).mean(), -3 * flows.min())
    return bool(made_up or stuck or far)
