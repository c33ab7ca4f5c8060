"""An operating rule that knows only the flows so far.

At each step it expects the natural flow at each section from the latest inflows. Above Q, it holds
the excess as far upstream as it can, since space downstream can catch any water; branches share in
proportion to what each can hold. Space above a higher section is kept for that section, and lent
last. Below Q, it uses the spare room to empty, from downstream up; branches share in proportion to
the water that they can let go. Least releases come before all else.

A reservoir far upstream releases before the nearer inflows that will join its water are measured.
It expects them to stay as they last were, and the nearer reservoirs correct what they can.
"""

from collections.abc import Iterator

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.hydrology.series import Ensemble
from floodcore.operation.schedule import TOLERANCE, Schedule, largest_flow
from floodcore.river.sections import FlowLimits

# What round-off leaves in an emptied reservoir, as a share of a step's critical flow.
_DUST = 1e-11


def rule_schedule(
    limits: FlowLimits, inflows: Floats, step_km3: float, volumes: Floats, lags: Floats
) -> Schedule:
    """One flood under the rule. `lags` are the steps from each place to the outlet's clock."""
    steps = _operate(limits, inflows[:, :, None], volumes / step_km3, lags)
    stored = np.array([stored[:, 0] for stored, _ in steps]) * step_km3
    return Schedule(limits, inflows, np.minimum(stored, volumes), step_km3)


def section_floods(limits: FlowLimits, storms: Ensemble, volumes: Floats, lags: Floats) -> Mask:
    """Storm × section, in the order of `limits.sections`: where the rule passes a critical flow."""
    sections = list(limits.sections)
    above, critical = limits.tree.passes[:, sections], np.array(limits.critical)[sections]
    flooded = np.zeros((len(storms), len(sections)), dtype=bool)
    high = np.logical_or.reduceat(
        (storms.flows @ above > critical).any(axis=1), storms.offsets[:-1]
    )
    most = (critical + TOLERANCE * largest_flow(limits))[:, None]
    # Storms of like length run together, padded with zero inflow, which cannot cause a flood.
    sizes = np.log2(storms.lengths).astype(int)
    for size in np.unique(sizes[high]):
        batch = np.flatnonzero(high & (sizes == size))
        lengths = storms.lengths[batch]
        step = np.arange(lengths.max())[:, None]
        inflows = storms.flows.take(storms.offsets[batch] + step, axis=0, mode="clip")
        inflows = (inflows * (step < lengths)[..., None]).transpose(0, 2, 1).copy()
        for t, (_, passed) in enumerate(_operate(limits, inflows, volumes / storms.step_km3, lags)):
            flooded[batch] |= ((above.T @ passed > most) & (t < lengths)).T
    return flooded


def _operate(
    limits: FlowLimits, inflows: Floats, space: Floats, lags: Floats
) -> Iterator[tuple[Floats, Floats]]:
    """For inflows of step × place × storm, yield the water stored and the inflow not taken in.

    Volumes are in m³/s × steps. Reservoirs decide in real time, so the farthest go first.
    """
    history = np.zeros((len(inflows) + 1, *inflows.shape[1:]))
    total, critical = limits.tree.passes.T, np.array(limits.critical)[:, None]
    least = np.array(limits.min_release)[:, None]
    for t, actual in enumerate(inflows):
        taken = np.zeros_like(actual)
        for lag in np.unique(lags[space > 0])[::-1]:
            seen = t - np.maximum(lag - lags, 0)
            expected, undecided = _as_at(inflows, seen), (lags <= lag)[:, None]
            stored = _as_at(history, seen) * undecided
            water = total @ (expected - taken)
            owed = np.minimum(total @ expected, least) if least.any() else least
            busy = np.flatnonzero(((water > critical) | (stored > 0)).any(axis=0))
            if len(busy):
                free = (space[:, None] - stored[:, busy]) * undecided
                plan = _plan(limits, water[:, busy], (water - owed)[:, busy], stored[:, busy], free)
                taken[np.ix_(lags == lag, busy)] = plan[lags == lag]
        after = np.minimum(history[t] + taken, space[:, None])
        history[t + 1] = np.where(after > _DUST * critical.min(), after, 0)
        yield history[t + 1], actual - taken


def _as_at(values: Floats, steps: Floats) -> Floats:
    """Site × storm, each site at its own step, which may lie between two. Zero before the first."""
    sites, late = np.arange(len(steps)), np.ceil(steps).astype(int)

    def at(whole: np.ndarray) -> Floats:
        return values[np.maximum(whole, 0), sites] * (whole >= 0)[:, None]

    found, part = at(late), (late - steps)[:, None]
    return found + part * (at(late - 1) - found) if part.any() else found


def _plan(limits: FlowLimits, water: Floats, spare: Floats, stored: Floats, free: Floats) -> Floats:
    """What each reservoir takes in (or, if negative, lets out) in one step: place × storm.

    `water` would leave each place if none did, and `spare` is its part above the least release.
    """
    tree = limits.tree
    # What each place can take in together with all those above it: from all emptied, through the
    # least that floods no section and the most that borrows from none, to the most.
    emptied, low, own, high = -stored, -stored, free.copy(), free.copy()
    for j in tree.downward:
        high[j] = np.maximum(np.minimum(high[j], spare[j]), emptied[j])
        if j in limits.sections:
            low[j], own[j] = np.maximum(low[j], water[j] - limits.critical[j]), 0
        low[j] = np.minimum(low[j], high[j])
        own[j] = np.minimum(np.maximum(own[j], low[j]), high[j])
        if (below := tree.below[j]) >= 0:
            for sums in (emptied, low, own, high):
                sums[below] += sums[j]
    needed = np.minimum(np.maximum(low, 0), high)
    taken = np.zeros_like(water)
    taken[tree.outlet] = low[tree.outlet]
    for j in reversed(tree.downward):
        if above := list(tree.above[j]):
            start, kept, least = needed[above], own[above], low[above]
            more = taken[j] - start.sum(axis=0)
            hold, give = _shares(more, kept - start), _shares(-more - stored[j], start - least)
            if not limits.simple:
                hold += _shares(more - hold.sum(axis=0) - free[j], high[above] - kept)
                give += _shares(-more - stored[j] - give.sum(axis=0), least - emptied[above])
            taken[above] = start + hold - give
            taken[j] -= taken[above].sum(axis=0)
    return taken


def _shares(wanted: Floats, able: Floats) -> Floats:
    """As much of `wanted` as the branches can take, in proportion to what each is able to."""
    wanted = np.maximum(wanted, 0)
    if len(able) == 1:
        return np.minimum(able, wanted)
    total = able.sum(axis=0)
    return able * np.divide(wanted, total, out=np.ones_like(total), where=total > wanted)
