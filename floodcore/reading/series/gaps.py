"""Filling short gaps, which is done only when the planner asks."""

from dataclasses import replace

import numpy as np

from floodcore.base.arrays import ranges
from floodcore.base.messages import Notice, note
from floodcore.hydrology.quality import runs, stretches
from floodcore.hydrology.series import Ensemble, Record


def filled(data: Record | Ensemble, longest: int, notices: list[Notice]) -> Record | Ensemble:
    """With a straight line across each gap of up to `longest` steps, never between two seasons."""
    flows = data.flows.copy()
    edges = data.offsets if isinstance(data, Ensemble) else np.array([0, len(flows)])
    for name, column in zip(data.names, flows.T, strict=True):
        missing = np.isnan(column)
        starts, ends = runs(missing)
        inside = np.searchsorted(edges, starts - 1, "right") == np.searchsorted(
            edges, ends, "right"
        )
        short = inside & (ends - starts <= longest)
        if short.any():
            starts, ends = starts[short], ends[short]
            steps = ranges(starts, ends - starts)
            column[steps] = np.interp(steps, np.flatnonzero(~missing), column[~missing])
            notice = note(
                "gaps-filled",
                "{name}: filled {n:# value|# values} along straight lines: {gaps}. A flood peak "
                "inside a gap is not recovered.",
                name=name,
                n=len(steps),
                gaps=stretches(data, starts, ends),
            )
            notices.append(notice)
    return replace(data, flows=flows)
