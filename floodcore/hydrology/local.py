"""From flows as measured to local inflows on the critical section's clock."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from floodcore.base.arrays import Ints
from floodcore.base.messages import Notice, counted, listing
from floodcore.base.units import DAY, figure
from floodcore.hydrology.series import Ensemble, Record
from floodcore.river.system import System

Series = TypeVar("Series", Record, Ensemble)

SUSPECT_SHARE = 0.05


def delays(system: System, step_seconds: int) -> Ints:
    """Whole steps from each reservoir to the critical section: the sum, rounded half up."""
    hours = system.tree.passes @ np.nan_to_num(system.column("travel_time_h"))
    return np.floor(hours * 3600 / step_seconds + 0.5 + 1e-9).astype(np.int64)


def local_inflows(system: System, given: Series, totals: bool) -> tuple[Series, tuple[Notice, ...]]:
    """Shift by the travel times, turn totals into local inflows, and set negatives to zero.

    `given` has a column for each reservoir, in the system's order. An ensemble is taken as
    already shifted.
    """
    flows = given.flows
    notices = []
    lags = delays(system, given.step_seconds)
    timed = np.nan_to_num(system.column("travel_time_h")).any()
    if timed and isinstance(given, Ensemble):
        text = "Ready seasons are taken as already on the critical section's clock: not shifted."
        notices.append(Notice(text))
    elif lags.any():
        flows = np.full_like(flows, np.nan)
        for j, lag in enumerate(lags):
            flows[lag:, j] = given.flows[: max(0, len(flows) - lag), j]
        shifts = [f"{name} by {lag}" for name, lag in zip(system.names, lags, strict=True) if lag]
        step = "days" if given.step_seconds == DAY else f"steps of {given.step_seconds / 3600:g} h"
        notices.append(Notice(f"Travel times delay the inflows, in {step}: {listing(shifts, 60)}."))
    elif timed:
        notices.append(Notice("Every travel time is under half a step, so nothing is delayed."))
    local = flows.copy()
    if totals:
        for j, below in enumerate(system.tree.below):
            if below >= 0:
                local[:, below] -= flows[:, j]
        local[np.abs(local) < 1e-12 * np.abs(flows)] = 0
    for j in np.flatnonzero((local < 0).any(axis=0)).tolist():
        column = local[:, j]
        added, volume = -column[column < 0].sum(), column[column > 0].sum()
        days = round(int((column < 0).sum()) * given.step_seconds / DAY, 2)
        text = (
            f"{system.names[j]}: the local inflow was negative on {counted(days, 'day')} and is "
            f"set to zero there, which adds {figure(added * given.step_km3, 3)} km³"
        )
        if suspect := bool(added > SUSPECT_SHARE * volume):
            text += (
                ", more than 5% of the site's volume. The tree, the travel times or the choice "
                "of total or local flows may be wrong"
            )
        notices.append(Notice(f"{text}.", warning=suspect))
    return replace(given, names=system.names, flows=np.maximum(local, 0)), tuple(notices)
