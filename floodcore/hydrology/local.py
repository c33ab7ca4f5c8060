"""From flows as measured to local inflows on the outlet's clock."""

from collections.abc import Collection
from dataclasses import replace
from typing import TypeVar

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.messages import Notice, counted, listing
from floodcore.base.units import DAY, figure
from floodcore.hydrology.series import Ensemble, Record
from floodcore.river.system import System, Tree

Series = TypeVar("Series", Record, Ensemble)

SUSPECT_SHARE = 0.05


def delays(system: System, step_seconds: int) -> Floats:
    """The steps, whole or not, that water takes from each place to the river below the outlet."""
    hours = system.tree.passes @ np.nan_to_num(system.column("travel_time_h"))
    return np.round(hours * 3600 / step_seconds, 9)


def delayed(flows: Floats, lag: float) -> Floats:
    """One series, n + f steps later: (1 − f) q(t − n) + f q(t − n − 1).

    Where one of the two is missing the other stands for both, so that a part of a step takes
    nothing from the series' start. A gap keeps its length, and moves by the nearest whole step.
    """
    whole, part = int(lag), lag % 1
    padded = np.concatenate([np.full(min(whole, len(flows)) + 1, np.nan), flows])
    late, early = padded[1 : len(flows) + 1], padded[: len(flows)]
    if not part:
        return late
    mixed = late + part * (early - late)
    mixed = np.where(np.isnan(mixed), late if part < 0.5 else early, mixed)
    first = np.argmax(~np.isnan(late))
    mixed[first] = late[first]
    return mixed


def local_inflows(
    system: System, given: Series, totals: bool, ungauged: Collection[str] = ()
) -> tuple[Series, tuple[Notice, ...]]:
    """Shift by the travel times, turn totals into local inflows, and set negatives to zero.

    `given` has a column for each place, in the system's order. An ensemble is taken as already
    shifted. The `ungauged` places have no inflow of their own.
    """
    flows = _shifted(system, given, ungauged)
    gauged = np.array([name not in ungauged for name in system.names])
    local = _between_gauges(system.tree, flows, gauged) if totals else flows
    notices = _delay_notices(system, given, ungauged)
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


def known_inflows(
    system: System, given: Series, totals: bool, ungauged: Collection[str] = ()
) -> Series:
    """The local inflows with no gaps: only the water that was measured, somewhere.

    What passed a gauge that had failed enters at the next gauge below.
    """
    flows = _shifted(system, given, ungauged)
    gauged = ~np.isnan(flows) & [name not in ungauged for name in system.names]
    local = _between_gauges(system.tree, flows, gauged) if totals else flows
    return replace(given, names=system.names, flows=np.fmax(local, 0))


def _shifted(system: System, given: Record | Ensemble, ungauged: Collection[str]) -> Floats:
    lags = delays(system, given.step_seconds) * isinstance(given, Record)
    return np.column_stack(
        [
            np.zeros(len(column)) if name in ungauged else delayed(column, lag)
            for name, column, lag in zip(system.names, given.flows.T, lags, strict=True)
        ]
    )


def _between_gauges(tree: Tree, totals: Floats, gauged: np.ndarray) -> Floats:
    """Each gauge's total, less those of the nearest gauges above it."""
    local, arriving = np.zeros((2, *totals.shape))
    for j in tree.downward:
        leaving = np.where(gauged[..., j], totals[:, j], arriving[:, j])
        local[:, j] = np.where(gauged[..., j], leaving - arriving[:, j], 0)
        if (below := tree.below[j]) >= 0:
            arriving[:, below] += leaving
    local[np.abs(local) < 1e-12 * np.abs(totals)] = 0
    return local


def _delay_notices(
    system: System, given: Record | Ensemble, ungauged: Collection[str]
) -> list[Notice]:
    lags = zip(system.names, delays(system, given.step_seconds).tolist(), strict=True)
    shifts = [f"{name} by {lag:.3g}" for name, lag in lags if lag and name not in ungauged]
    if not shifts:
        return []
    if isinstance(given, Ensemble):
        text = "Ready seasons are taken as already on the critical section's clock: not shifted."
        return [Notice(text)]
    step = "days" if given.step_seconds == DAY else f"steps of {given.step_seconds / 3600:g} h"
    notices = [Notice(f"Travel times delay the inflows, in {step}: {listing(shifts, 60)}.")]
    if delays(system, given.step_seconds)[outlet := system.tree.outlet] % 1:
        text = (
            f"{system.names[outlet]}: its travel time delays all the inflows alike, by part of a "
            "step. That changes no timing between them, but it flattens their peaks and so can "
            "lower the flood space. Set it to 0 to keep the peaks as measured."
        )
        notices.append(Notice(text, warning=True))
    return notices
