"""How the reservoirs pass one flood, step by step, on the critical section's clock."""

from dataclasses import dataclass
from functools import cached_property

import highspy
import numpy as np
from scipy import sparse

from floodcore.base.arrays import Floats
from floodcore.river.system import Tree
from floodcore.sizing.solver import INFINITY, add_rows, failure, new_model, solved

# Against a unit held for a step, a unit taken in costs this, so that water is not shuffled.
_FILLING_COST = 1e-3
# And this for a change in the rate of filling, so that reservoirs do not take turns day by day.
_STEERING_COST = 1e-3
_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Schedule:
    """Step × site: local `inflows` in m³/s, and the km³ `stored` at the end of each step."""

    tree: Tree
    inflows: Floats
    stored: Floats
    step_km3: float
    critical_flow: float

    @cached_property
    def releases(self) -> Floats:
        """Step × site, m³/s: all that comes from above, less all that is taken in above."""
        taken = np.diff(self.stored, axis=0, prepend=0) / self.step_km3
        releases = (self.inflows - taken) @ self.tree.passes
        return np.where(np.abs(releases) < _TOLERANCE * self.critical_flow, 0, releases)

    @property
    def natural(self) -> Floats:
        return self.inflows.sum(axis=1)

    @property
    def regulated(self) -> Floats:
        return self.releases[:, self.tree.outlet]

    @property
    def overflow(self) -> Floats:
        """The regulated flow above the critical flow at each step, m³/s."""
        over = self.regulated - self.critical_flow
        return np.where(over > _TOLERANCE * self.critical_flow, over, 0)


def best_schedule(
    tree: Tree, inflows: Floats, step_km3: float, critical_flow: float, volumes: Floats
) -> Schedule:
    """With the whole flood known: the least flooding, the lowest peak, then the least water held.

    In units of Q for one step, with s stored, r released and x the flow above Q:

        s_j(t) = s_j(t − 1) + q_j(t) + Σ_{i directly above j} r_i(t) − r_j(t)
        0 ≤ s_j ≤ K_j,    r_j ≥ 0,    r_outlet(t) ≤ 1 + x(t),    x(t) ≤ peak

    x is never above the natural excess: the schedule makes no day's flood worse than nature's.
    """
    steps, sites = inflows.shape
    size = steps * sites
    unit = critical_flow * step_km3
    excess = np.maximum(inflows.sum(axis=1) / critical_flow - 1, 0)
    # Columns: stored, released and filled (each step × site), then the overflow and its peak.
    highs = new_model(primal_feasibility_tolerance=1e-9)
    upper = np.concatenate(
        [np.tile(volumes / unit, steps), np.full(2 * size, INFINITY), excess, [INFINITY]]
    )
    highs.addVars(len(upper), np.zeros(len(upper)), upper)
    cells, days = sparse.eye_array(size), sparse.eye_array(steps)
    change = cells - sparse.eye_array(size, k=-sites)
    arrives = np.equal.outer(np.arange(sites), tree.below)
    outlet = sparse.kron(days, np.eye(1, sites, tree.outlet))
    matrix = sparse.block_array(
        [
            [change, sparse.kron(days, np.eye(sites) - arrives), None, None, None],
            [change, None, -cells, None, None],
            [None, outlet, None, -days, None],
            [None, None, None, days, -np.ones((steps, 1))],
        ]
    )
    arriving = inflows.ravel() / critical_flow
    low = np.concatenate([arriving, np.full(size + 2 * steps, -INFINITY)])
    high = np.concatenate([arriving, np.zeros(size), np.ones(steps), np.zeros(steps)])
    add_rows(highs, low, matrix, high)

    flooding, peak, holding = np.zeros((3, len(upper)))
    flooding[3 * size : -1] = peak[-1] = holding[:size] = 1
    holding[2 * size : 3 * size] = _FILLING_COST
    for objective in (flooding, peak):
        least = _minimise(highs, objective)
        columns = np.flatnonzero(objective).astype(np.int32)
        highs.addRow(0, least * (1 + 1e-9), len(columns), columns, objective[columns])
    # More columns: by how much the rate of filling rises, and falls, at each step.
    highs.addVars(2 * size, np.zeros(2 * size), np.full(2 * size, INFINITY))
    between = sparse.csr_array((size, len(upper) - size))
    steering = sparse.hstack([change @ change, between, -cells, cells])
    add_rows(highs, np.zeros(size), steering, np.zeros(size))
    _minimise(highs, np.append(holding, np.full(2 * size, _STEERING_COST)))
    stored = np.array(highs.getSolution().col_value[:size]).reshape(steps, sites) * unit
    return Schedule(tree, inflows, np.clip(stored, 0, volumes), step_km3, critical_flow)


def _minimise(highs: highspy.Highs, objective: Floats) -> float:
    highs.changeColsCost(len(objective), np.arange(len(objective), dtype=np.int32), objective)
    if not solved(highs):
        raise failure(highs)
    return max(0.0, highs.getObjectiveValue())
