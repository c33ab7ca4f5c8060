"""How the reservoirs pass one flood, step by step, on the outlet's clock."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import highspy
import numpy as np
from scipy import sparse

from floodcore.base.arrays import Floats, Ints
from floodcore.base.progress import SILENT, Progress
from floodcore.river.sections import FlowLimits
from floodcore.river.system import Tree
from floodcore.sizing.solver import INFINITY, add_rows, failure, new_model, solved

# Against a unit held for a step, a unit taken in costs this, so that water is not shuffled.
_FILLING_COST = 1e-3
# And this for a change in the rate of filling, so that reservoirs do not take turns day by day.
_STEERING_COST = 1e-3
TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Schedule:
    """Step × place: local `inflows` in m³/s, and the km³ `stored` at the end of each step.

    `critical_flow`, `natural`, `regulated` and `overflow` are those of the lowest section.
    """

    limits: FlowLimits
    inflows: Floats
    stored: Floats
    step_km3: float

    @property
    def tree(self) -> Tree:
        return self.limits.tree

    @cached_property
    def natural_flows(self) -> Floats:
        """Step × place, m³/s: what would leave with no storage."""
        return self.limits.natural(self.inflows)

    @cached_property
    def releases(self) -> Floats:
        """Step × place, m³/s: all that comes from above, less all that is taken in above."""
        taken = np.diff(self.stored, axis=0, prepend=0) / self.step_km3
        releases = self.limits.natural(self.inflows - taken)
        return np.where(np.abs(releases) < TOLERANCE * largest_flow(self.limits), 0, releases)

    @cached_property
    def overflows(self) -> Floats:
        """Step × place, m³/s: the release above the critical flow."""
        over = self.releases - self.limits.critical
        return np.where(over > TOLERANCE * largest_flow(self.limits), over, 0)

    @property
    def lowest_section(self) -> int:
        return min(self.limits.sections, key=lambda c: self.tree.passes[c].sum())

    @property
    def critical_flow(self) -> float:
        return self.limits.critical[self.lowest_section]

    @property
    def natural(self) -> Floats:
        return self.natural_flows[:, self.lowest_section]

    @property
    def regulated(self) -> Floats:
        return self.releases[:, self.lowest_section]

    @property
    def overflow(self) -> Floats:
        return self.overflows[:, self.lowest_section]


def largest_flow(limits: FlowLimits) -> float:
    """The largest critical flow, which sets the precision of a schedule."""
    return max(limits.critical[c] for c in limits.sections)


def best_schedule(
    limits: FlowLimits,
    inflows: Floats,
    step_km3: float,
    volumes: Floats,
    progress: Progress = SILENT,
    last: Collection[int] = (),
) -> Schedule:
    """With the whole flood known. Each section in turn is held, if it can be along with those
    before it. The others get the least flooding and the lowest peak, and the least water is held.

    With s stored, r released, ℓ the least release and x the flow above Q at section c:

        s_j(t) = s_j(t − 1) + q_j(t) + Σ_{i directly above j} r_i(t) − r_j(t)
        0 ≤ s_j ≤ K_j,    r_j ≥ ℓ_j,    r_c(t) ≤ Q_c + x_c(t),    x_c(t) ≤ peak_c

    x is never above the natural excess: the schedule makes no day's flood worse than nature's.
    The sections in `last` wait for all the others.
    """
    flow, sections = largest_flow(limits), sorted(limits.sections, key=last.__contains__)
    natural = limits.natural(inflows)
    critical = np.array(limits.critical)[sections] / flow
    excess = np.maximum(natural[:, sections] / flow - critical, 0)
    steps, sites = inflows.shape
    size, count = steps * sites, len(sections)
    # Columns: stored, released and filled (each step × place), then the overflows and their peaks.
    highs = new_model(primal_feasibility_tolerance=1e-9)
    space = np.tile(volumes / (flow * step_km3), steps)
    upper = np.concatenate([space, np.full(2 * size, INFINITY), excess.ravel(), excess.max(axis=0)])
    lower = np.zeros(len(upper))
    lower[size : 2 * size] = limits.least_releases(natural).ravel() / flow
    highs.addVars(len(upper), lower, upper)
    cells, days, floods = (sparse.eye_array(n) for n in (size, steps, steps * count))
    change = cells - sparse.eye_array(size, k=-sites)
    arrives = np.equal.outer(np.arange(sites), limits.tree.below)
    matrix = sparse.block_array(
        [
            [change, sparse.kron(days, np.eye(sites) - arrives, "csr"), None, None, None],
            [change, None, -cells, None, None],
            [None, sparse.kron(days, np.eye(sites)[sections], "csr"), None, -floods, None],
            [None, None, None, floods, -sparse.kron(np.ones((steps, 1)), np.eye(count), "csr")],
        ]
    )
    arriving = inflows.ravel() / flow
    low = np.concatenate([arriving, np.full(size + 2 * excess.size, -INFINITY)])
    high = np.concatenate(
        [arriving, np.zeros(size), np.tile(critical, steps), np.zeros(excess.size)]
    )
    add_rows(highs, low, matrix, high)

    overflows = 3 * size + np.arange(excess.size + count).reshape(steps + 1, count)
    _protect(highs, overflows[:, excess.any(axis=0)], progress)
    # More columns: by how much the rate of filling rises, and falls, at each step.
    highs.addVars(2 * size, np.zeros(2 * size), np.full(2 * size, INFINITY))
    between = sparse.csr_array((size, len(upper) - size))
    steering = sparse.hstack([change @ change, between, -cells, cells])
    add_rows(highs, np.zeros(size), steering, np.zeros(size))
    holding = np.zeros(len(upper) + 2 * size)
    holding[:size], holding[2 * size : 3 * size] = 1, _FILLING_COST
    holding[len(upper) :] = _STEERING_COST
    _minimise(highs, holding)
    stored = np.array(highs.getSolution().col_value[:size]).reshape(steps, sites) * flow * step_km3
    return Schedule(limits, inflows, np.clip(stored, 0, volumes), step_km3)


def _protect(highs: highspy.Highs, columns: Ints, progress: Progress) -> None:
    """Bound each section's flooding. `columns` are step × section, with the peaks as a last row."""

    def settle(chosen: Ints, at_most: float = INFINITY) -> bool:
        progress.check()
        objective = np.zeros(highs.getNumCol())
        objective[chosen] = 1
        if (least := _minimise(highs, objective)) > at_most:
            return False
        bound = least * (1 + 1e-9) + 1e-9
        highs.addRow(0, bound, len(chosen), chosen.astype(np.int32), np.ones(len(chosen)))
        return True

    flooding = [section for section in columns.T if not settle(section[:-1], TOLERANCE / 2)]
    for section in flooding:
        settle(section[:-1])
        settle(section[-1:])


def _minimise(highs: highspy.Highs, objective: Floats) -> float:
    highs.changeColsCost(len(objective), np.arange(len(objective), dtype=np.int32), objective)
    if not solved(highs):
        raise failure(highs)
    return max(0.0, highs.getObjectiveValue())
