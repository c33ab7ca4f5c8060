"""Weekly volumes that keep the fixed design's risk in years that they have not seen.

Volumes that are just enough for the design's seasons fail when a flood comes in another week. So
they are fitted to a large synthetic sample too. If a second sample finds that this was not enough,
they are moved toward the fixed design until it is.
"""

from collections.abc import Callable, Iterable

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.batches import joined
from floodcore.hydrology.series import Ensemble
from floodcore.operation.following import flooded_following
from floodcore.river.sections import FlowLimits

# The floods that the weekly volumes may add at a section, as a share of the fixed design's.
EXTRA_FLOODS = 0.07
# A section that floods less than this share of what was asked is counted as flooding that often.
# Otherwise one stray flood, where there were none, would undo all the saving.
SLIGHT_RISK = 0.1

# Doubling the sample halves the extra floods, so it is enough once they were this few before.
_EXTRA_BEFORE = 0.1
_FLOODS_TO_JUDGE_BY = 100
# A season that this share of the volumes would hold is not near to setting any week's.
_NEAR = 0.9
_FIRST_FITS = (500, 4_000)
_HALVINGS = 8


def telling_seasons(
    limits: FlowLimits,
    sample: Iterable[Ensemble],
    fixed: Floats,
    fit: Callable[[list[Ensemble]], Floats],
) -> list[Ensemble]:
    """The few seasons of a sample that set, or nearly set, some week's volumes.

    The rest are dropped a chunk at a time, by volumes that `fit` makes anew whenever the sample
    has doubled. The sample is left unfinished once those volumes have done well on new seasons.
    """
    kept: list[Ensemble] = []
    table, years, due = None, 0.0, float(_FIRST_FITS[0])
    floods, fitted, known = np.zeros(len(limits.sections) + 1), 0.0, 0
    for chunk in sample:
        if years >= due:
            if table is not None and floods[-1] >= _FLOODS_TO_JUDGE_BY:
                few = _EXTRA_BEFORE * _at_least_slight(limits, floods, years - fitted)
                if np.all(_extra(limits, kept[known:], table, fixed) <= few):
                    break
            table, due = fit(kept or [chunk]), max(2 * years, _FIRST_FITS[1])
            kept = kept and _compared(limits, joined(kept), _NEAR * table, fixed)[1]
            floods[:], fitted, known = 0, years, len(kept)
        years += chunk.years
        if table is None:
            kept.append(chunk)
            continue
        anyway, near = _compared(limits, chunk, _NEAR * table, fixed)
        kept += near
        floods += anyway
    return kept


def with_margin(
    limits: FlowLimits,
    sample: Iterable[Ensemble],
    table: Floats,
    fixed: Floats,
    progress: Progress = SILENT,
) -> Floats:
    """Moved the least part of the way to the fixed design that leaves few enough extra floods.

    The conditions are linear, so a season that both ends hold is held all the way between them.
    """
    floods = np.zeros(len(limits.sections) + 1)
    lost: list[Ensemble] = []
    years = 0.0
    for chunk in sample:
        anyway, more = _compared(limits, chunk, table, fixed)
        floods += anyway
        lost += more
        years += chunk.years
    floods = _at_least_slight(limits, floods, years)

    def moved(share: float) -> Floats:
        return table + share * (fixed - table)

    def enough(share: float) -> bool:
        progress.check()
        return bool(np.all(_extra(limits, lost, moved(share), fixed) <= EXTRA_FLOODS * floods))

    if enough(0):
        return table
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return moved(high)


def _at_least_slight(limits: FlowLimits, floods: Floats, years: float) -> Floats:
    periods = np.array([limits.periods[j] for j in limits.sections])
    return np.maximum(floods, SLIGHT_RISK * years / np.append(periods, periods.min()))


def _flooded(limits: FlowLimits, seasons: Ensemble, table: Floats) -> Mask:
    """Season × section, with a last column for a flood at any."""
    flooded = flooded_following(limits, seasons, table)
    return np.column_stack([flooded, flooded.any(axis=1)])


def _extra(limits: FlowLimits, parts: list[Ensemble], table: Floats, fixed: Floats) -> Ints | int:
    """The floods that the table adds to the fixed design's."""
    if not parts:
        return 0
    seasons = joined(parts)
    return (_flooded(limits, seasons, table) & ~_flooded(limits, seasons, fixed[None])).sum(axis=0)


def _compared(
    limits: FlowLimits, seasons: Ensemble, table: Floats, fixed: Floats
) -> tuple[Ints | int, list[Ensemble]]:
    """Of the seasons that flood under the table: the fixed design's floods, and those seasons, if
    any, in which the fixed design protects more."""
    flooded = _flooded(limits, seasons, table)
    if not len(found := np.flatnonzero(flooded[:, -1])):
        return 0, []
    anyway = _flooded(limits, seasons.take(found), fixed[None])
    found = found[(flooded[found] & ~anyway).any(axis=1)]
    return anyway.sum(axis=0), [seasons.take(found)] if len(found) else []
