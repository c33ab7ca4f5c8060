"""The water that a flood leaves in the reservoirs, until the river has had room to carry it off.

Volumes here are in m³/s × steps.
"""

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.river.sections import FlowLimits

_TOLERANCE = 1e-9


def undrained(
    flows: Floats, gaps: Mask, limits: FlowLimits, space: Floats, lent: bool = False
) -> Mask:
    """Section × step: where it floods in nature, or water may still be held at the step's end.

    `flows` are the natural flows, section × step, on one clock. `space` is the most that can be
    held at and above each place. The least held above section c is

        S_c(t) = min(space_c, max(0, S_c(t − 1) + N_c(t) − Q_c, Σ_{sections directly above} S(t)))

    With `lent`, water held for a section may also stand above a higher one, as much as has come
    there beyond the least release, and must then drain through both. A gap empties everything.
    """
    tree, sections = limits.tree, [j for j in limits.tree.downward if j in limits.sections]
    natural = dict(zip(limits.sections, np.where(gaps, 0, flows), strict=True))
    excess = {c: natural[c] - limits.critical[c] for c in sections}
    below = {c: next((b for b in sections if b != c and tree.passes[c, b]), -1) for c in sections}
    held: dict[int, Floats] = {}
    for c in sections:
        above = sum((held[a] for a in held if below[a] == c), np.zeros(len(gaps)))
        held[c] = _stored(excess[c], above, space[c], gaps)
    busy = {}
    for c in reversed(sections):
        busy[c] = excess[c] > 0
        if lent and (b := below[c]) >= 0:
            spare = np.maximum(natural[c] - limits.min_release[c], 0)
            come = np.cumsum(spare)
            come -= np.maximum.accumulate(np.where(held[b] > 0, 0, come))
            excess[c] = np.maximum(excess[c], np.minimum(excess[b], spare))
            floor = np.maximum(held[c], np.minimum(held[b], come))
            held[c] = _stored(excess[c], floor, space[c], gaps)
        busy[c] |= held[c] > _TOLERANCE * limits.critical[c]
    return np.array([busy[c] for c in limits.sections])


def _stored(change: Floats, floor: Floats, space: float, gaps: Mask) -> Floats:
    """S(t) = min(space, max(floor(t), S(t − 1) + change(t))), for all steps at once.

    Each step maps S to clip(S + change, low, high), and two such maps make a third. So stretches
    are doubled until each one's result no longer depends on what came before it.
    """
    total = np.cumsum(change)
    unbounded = total + np.maximum(np.maximum.accumulate(floor - total), 0)
    steps = np.flatnonzero((unbounded > 0) | (change > 0) | (floor > 0))
    shift, high = change[steps], np.where(gaps[steps], 0.0, space)
    low = np.minimum(floor[steps], high)
    first = np.diff(steps, prepend=-2) > 1
    low[first] = high[first] = np.clip(shift, low, high)[first]
    span = 1
    while len(open_ := np.flatnonzero(low < high)):
        before, bounds = open_ - span, (low[open_], high[open_])
        low[open_], high[open_] = (np.clip(x[before] + shift[open_], *bounds) for x in (low, high))
        shift[open_] += shift[before]
        span *= 2
    stored = np.zeros(len(change))
    stored[steps] = low
    return stored
