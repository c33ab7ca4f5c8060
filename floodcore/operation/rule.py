"""An operating rule that knows only the flows so far.

At each step it expects the natural flow at the critical section from the latest inflows. Above Q,
it holds the excess as far upstream as it can, since space downstream can catch any water; branches
share in proportion to what each can hold. Below Q, it uses the spare room to empty, from
downstream up; branches share in proportion to the water that they hold.

A reservoir far upstream releases before the nearer inflows that will join its water are measured.
It expects them to stay as they last were, and the nearer reservoirs correct what they can.
"""

from collections.abc import Iterator

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.hydrology.series import Ensemble
from floodcore.operation.schedule import Schedule
from floodcore.river.system import Tree

_TOLERANCE = 1e-7


def rule_schedule(
    tree: Tree,
    inflows: Floats,
    step_km3: float,
    critical_flow: float,
    volumes: Floats,
    lags: Floats,
) -> Schedule:
    """One flood under the rule. `lags` are the steps from each site to the critical section."""
    steps = _operate(tree, inflows[:, :, None], critical_flow, volumes / step_km3, lags)
    stored = np.array([stored[:, 0] for stored, _ in steps]) * step_km3
    return Schedule(tree, inflows, np.minimum(stored, volumes), step_km3, critical_flow)


def rule_floods(
    tree: Tree, storms: Ensemble, critical_flow: float, volumes: Floats, lags: Floats
) -> Mask:
    """Which of the storms pass the critical flow under the rule."""
    flooded = np.zeros(len(storms), dtype=bool)
    peaks = np.maximum.reduceat(storms.flows.sum(axis=1), storms.offsets[:-1])
    high = peaks > critical_flow
    # Storms of like length run together, padded with zero inflow, which cannot cause a flood.
    sizes = np.log2(storms.lengths).astype(int)
    for size in np.unique(sizes[high]):
        batch = np.flatnonzero(high & (sizes == size))
        lengths = storms.lengths[batch]
        step = np.arange(lengths.max())[:, None]
        inflows = storms.flows.take(storms.offsets[batch] + step, axis=0, mode="clip")
        inflows = (inflows * (step < lengths)[..., None]).transpose(0, 2, 1).copy()
        operation = _operate(tree, inflows, critical_flow, volumes / storms.step_km3, lags)
        for t, (_, outflow) in enumerate(operation):
            flooded[batch] |= (outflow > critical_flow * (1 + _TOLERANCE)) & (t < lengths)
    return flooded


def _operate(
    tree: Tree, inflows: Floats, critical_flow: float, space: Floats, lags: Floats
) -> Iterator[tuple[Floats, Floats]]:
    """For inflows of step × site × storm, yield the water stored and the regulated flow.

    Volumes are in m³/s × steps. Reservoirs decide in real time, so the farthest go first.
    """
    history = np.zeros((len(inflows) + 1, *inflows.shape[1:]))
    for t, actual in enumerate(inflows):
        taken = np.zeros_like(actual)
        for lag in np.unique(lags)[::-1]:
            seen = t - np.maximum(lag - lags, 0)
            expected = _as_at(inflows, seen) - taken
            undecided = (lags <= lag)[:, None]
            stored = _as_at(history, seen) * undecided
            free = (space[:, None] - stored) * undecided
            taken[lags == lag] = _plan(tree, expected, stored, free, critical_flow)[lags == lag]
        history[t + 1] = np.clip(history[t] + taken, 0, space[:, None])
        yield history[t + 1], (actual - taken).sum(axis=0)


def _as_at(values: Floats, steps: Floats) -> Floats:
    """Site × storm, each site at its own step, which may lie between two. Zero before the first."""
    sites, late = np.arange(len(steps)), np.ceil(steps).astype(int)

    def at(whole: np.ndarray) -> Floats:
        return values[np.maximum(whole, 0), sites] * (whole >= 0)[:, None]

    found, part = at(late), (late - steps)[:, None]
    return found + part * (at(late - 1) - found) if part.any() else found


def _plan(tree: Tree, inflow: Floats, stored: Floats, free: Floats, critical_flow: float) -> Floats:
    """What each reservoir takes in (or, if negative, lets out) in one step: site × storm."""
    # For each reservoir together with all those above it:
    water, can_hold, can_give = inflow.copy(), free.copy(), stored.copy()
    for j in tree.downward:
        can_hold[j] = np.clip(water[j], 0, can_hold[j])
        if (below := tree.below[j]) >= 0:
            for sums in (water, can_hold, can_give):
                sums[below] += sums[j]
    outlet = tree.outlet
    taken = np.zeros_like(inflow)
    taken[outlet] = np.clip(water[outlet] - critical_flow, -can_give[outlet], can_hold[outlet])
    for j in reversed(tree.downward):
        if above := list(tree.above[j]):
            hold = _shares(np.maximum(taken[j], 0), can_hold[above])
            give = _shares(np.maximum(-taken[j] - stored[j], 0), can_give[above])
            taken[above] = hold - give
            taken[j] -= taken[above].sum(axis=0)
    return taken


def _shares(wanted: Floats, able: Floats) -> Floats:
    """As much of `wanted` as the branches can take, in proportion to what each is able to."""
    total = able.sum(axis=0)
    return able * np.divide(wanted, total, out=np.ones_like(total), where=total > wanted)
