"""How the reservoirs pass one flood, step by step, and the ideal way to do it."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import highspy
import numpy as np
from scipy import sparse

from floodcore.base.arrays import Floats, Ints
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble
from floodcore.operation.simulator import TOLERANCE
from floodcore.river.sections import FlowLimits
from floodcore.sizing.network_flows import NetworkFlows
from floodcore.sizing.solver import INFINITY, add_rows, failure, new_model, solved

# Against a unit held for a step, a unit taken in costs this, so that water is not shuffled.
_FILLING_COST = 1e-3
# And this for a change in the rate of filling, so that reservoirs do not take turns day by day.
_STEERING_COST = 1e-3


@dataclass(frozen=True, eq=False)
class Schedule:
    """Step × place, each on its own clock: the `natural_flows` and the `releases` in m³/s, and the
    km³ `stored` at the end of each step. A section's flows are those at its gauge."""

    limits: FlowLimits
    natural_flows: Floats
    releases: Floats
    stored: Floats
    step_km3: float

    @cached_property
    def overflows(self) -> Floats:
        """Step × place, m³/s: the release above the critical flow."""
        over = self.releases - self.limits.critical
        return np.where(over > TOLERANCE * np.array(self.limits.critical), over, 0)


def ideal_schedule(
    routing: Routing,
    limits: FlowLimits,
    storm: Ensemble,
    volumes: Floats,
    progress: Progress = SILENT,
    last: Collection[int] = (),
) -> Schedule:
    """With the whole flood known, on the network that designs are made on. Each section in turn is
    held, if it can be along with those before it; those in `last` wait for all the others. The rest
    get the least flooding and the lowest peak, and the least water is held.

    With d taken in, ℓ the least release and x the flow above Q at section c:

        N_c − Q_c − x_c ≤ Σ_{j at or above c} d_j ≤ N_c − ℓ_c,    0 ≤ Σ_{τ ≤ t} d_j ≤ K_j

    x is never above the natural excess: the schedule makes no day's flood worse than nature's.
    """
    flows, _ = NetworkFlows.of(routing, limits, volumes > 0, storm, whole=True)
    clocks, steps, dams = flows.clocks, int(flows.steps[0]), np.flatnonzero(volumes > 0)
    whole = np.array([[0], [0], [steps * clocks.parts + clocks.ahead.max() - 1]])
    natural, excess, _ = flows.spans(*whole)
    taken = np.zeros(natural.shape)
    if len(dams) and (high := np.flatnonzero((excess > 0).any(axis=1))).size:
        first, unit = 0 if limits.may_strain else high[0], flows.capacity.max()
        holdable = np.maximum(natural - flows.owed, 0)[first:] / unit
        order = sorted(range(excess.shape[1]), key=lambda c: limits.sections[c] in last)
        case = excess[first:] / unit, holdable, volumes / unit, order
        taken[first:, dams] = _least_holding(limits, *case, progress) * unit

    def by_step(totals: Floats, lags: Floats) -> Floats:
        """From running totals at the network's parts to those at the ends of each place's steps."""
        ends = np.arange(steps + 1)[:, None] + (lags - clocks.lags) * (not routing.aligned)
        ends = (ends * clocks.parts + clocks.ahead).T
        columns = zip(ends, np.vstack([0 * totals[0], totals]).T, strict=True)
        return np.column_stack([np.interp(at, np.arange(len(own)), own) for at, own in columns])

    stored, gauges = taken.cumsum(axis=0), np.array(routing.gauges)
    held_back = np.diff(by_step(stored @ limits.tree.passes, gauges), axis=0) / storm.step_km3
    natural = routing.natural(storm, routing.gauges, storm.counted_rows)
    stored = by_step(stored, np.array(routing.lags))[1:].clip(0, volumes)
    return Schedule(limits, natural, np.maximum(natural - held_back, 0), stored, storm.step_km3)


def _least_holding(
    limits: FlowLimits,
    excess: Floats,
    holdable: Floats,
    volumes: Floats,
    order: list[int],
    progress: Progress,
) -> Floats:
    """Part × reservoir: the water taken in. Columns are the water stored, then x, then its
    peaks."""
    (steps, count), dams = excess.shape, np.flatnonzero(volumes > 0)
    size, high = steps * len(dams), np.flatnonzero(excess.ravel() > 0)
    upper = np.concatenate(
        [np.tile(volumes[dams], steps), excess.ravel()[high], [INFINITY] * count]
    )
    highs = new_model(primal_feasibility_tolerance=1e-9)
    highs.addVars(len(upper), np.zeros(len(upper)), upper)
    change = sparse.eye_array(size, format="csr") - sparse.eye_array(size, k=-len(dams))

    def held_above(places: Collection[int]) -> sparse.sparray:
        return (
            sparse.kron(sparse.eye_array(steps), limits.tree.passes[dams][:, [*places]].T) @ change
        )

    owing = [j for j, least in enumerate(limits.min_release) if least or volumes[j]]
    over = sparse.eye_array(excess.size, format="csc")[:, high]
    peak = sparse.eye_array(count, format="csr")[high % count]
    matrix = sparse.block_array(
        [
            [held_above(limits.sections), over, None],
            [-held_above(owing), None, None],
            [None, -sparse.eye_array(len(high)), peak],
        ]
    )
    lower = np.concatenate([excess.ravel(), -holdable[:, owing].ravel(), np.zeros(len(high))])
    add_rows(highs, lower, matrix, np.full(len(lower), INFINITY))

    def settle(chosen: Ints, at_most: float = INFINITY) -> bool:
        """Make these columns' sum least, and keep it so, unless it is above `at_most`."""
        progress.check()
        if (
            least := _minimise(highs, np.isin(np.arange(len(upper)), chosen).astype(float))
        ) > at_most:
            return False
        bound = least * (1 + 1e-9) + 1e-10
        highs.addRow(0, bound, len(chosen), chosen.astype(np.int32), np.ones(len(chosen)))
        return True

    floods = {c: size + np.flatnonzero(high % count == c) for c in order if c in high % count}
    for c in [c for c, columns in floods.items() if not settle(columns, TOLERANCE / 50)]:
        settle(floods[c])
        settle(np.array([size + len(high) + c]))
    # More columns: the water taken in, and by how much the rate of filling rises and falls.
    highs.addVars(3 * size, np.zeros(3 * size), np.full(3 * size, INFINITY))
    cells, between = sparse.eye_array(size), sparse.csr_array((size, len(upper) - size))
    rows = [[change, between, -cells, None, None], [change @ change, between, None, -cells, cells]]
    add_rows(highs, np.repeat([-INFINITY, 0], size), sparse.block_array(rows), np.zeros(2 * size))
    weights = [1, 0, _FILLING_COST, _STEERING_COST]
    _minimise(highs, np.repeat(weights, [size, len(upper) - size, size, 2 * size]))
    return (change @ highs.getSolution().col_value[:size]).reshape(steps, len(dams))


def _minimise(highs: highspy.Highs, objective: Floats) -> float:
    highs.changeColsCost(len(objective), np.arange(len(objective), dtype=np.int32), objective)
    if not solved(highs):
        raise failure(highs)
    return max(0.0, highs.getObjectiveValue())
