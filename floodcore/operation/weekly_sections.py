"""The cheapest weekly volumes for a river with several sections. Its cuts span weeks."""

from collections.abc import Iterable

import highspy
import numpy as np
from scipy import sparse

from floodcore.base.arrays import Floats
from floodcore.base.progress import Progress
from floodcore.hydrology.series import Ensemble
from floodcore.operation.following import Weeks
from floodcore.river.energy import Costs
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.program import prices
from floodcore.sizing.sections.conditions import Network, RiverConditions
from floodcore.sizing.solver import INFINITY, add_rows, failure, new_model, solved

_BATCH = 100
_FREE_SPACE_COST = 1e-5


def weeks_together(
    system: System,
    limits: FlowLimits,
    seasons: Iterable[Ensemble],
    weeks: Weeks,
    fixed: Floats,
    single_drawdown: bool,
    progress: Progress,
) -> Floats:
    """Week × place, from one LP, holding each section in each season in which `fixed` holds it.

    No reservoir keeps more empty than in the fixed design. Cuts join as they are violated.
    """
    conditions = RiverConditions(limits, seasons, early=True)
    count, unit = len(weeks.first), conditions.scale / 16
    full = np.tile(fixed, (count, 1))
    network = Network(conditions, fixed > 0, weeks.of_steps(conditions.lengths.max(initial=0)))
    lost = conditions.flooded(fixed, progress)
    highs = _model(system, fixed, count, unit)
    largest_first = np.argsort(-conditions.whole, kind="stable")

    def optimum() -> Floats:
        if not solved(highs):
            raise failure(highs)
        table = np.reshape(highs.getSolution().col_value, full.shape) * unit
        return np.clip(table, np.minimum(system.min_volume, fixed), fixed)

    def settled() -> Floats:
        table, changed = optimum(), True
        while changed:
            changed = False
            for first in range(0, len(conditions), _BATCH):
                progress(first / len(conditions), "Solving the weeks together")
                storms = largest_first[first : first + _BATCH]
                while len(storms):
                    cuts = network.cuts(table, lost, storms, progress)
                    need = cuts.shortfalls(0 * table, lost).clip(max=cuts.space @ full.ravel())
                    short = need - cuts.space @ table.ravel() > conditions.tolerance / 2
                    if len(storms := np.unique(cuts.storm[short])):
                        rows = sparse.csr_array(cuts.space[short])
                        add_rows(highs, need[short] / unit, rows, np.full(short.sum(), INFINITY))
                        table, changed = optimum(), True
        return table

    table = settled()
    if single_drawdown:
        peak = int(np.argmax(list(map(Costs.of(system).loss, table))))
        rises = np.where(np.arange(count - 1) < peak, 1.0, -1.0)[:, None]
        rows = sparse.kron(rises * np.diff(np.eye(count), axis=0), sparse.eye_array(len(fixed)))
        add_rows(highs, np.zeros(rows.shape[0]), rows, np.full(rows.shape[0], INFINITY))
        table = settled()
        # Without the solver's round-off, which would show as a second drawdown.
        table[: peak + 1] = np.maximum.accumulate(table[: peak + 1])
        table[peak:] = np.maximum.accumulate(table[peak:][::-1])[::-1]
    return table


def _model(system: System, fixed: Floats, count: int, unit: float) -> highspy.Highs:
    """A column for each week and place, priced at the fixed design's α, and the group limits."""
    highs = new_model(presolve="off", solver="simplex", primal_feasibility_tolerance=1e-9)
    size = count * len(fixed)
    least = np.minimum(system.min_volume, fixed)
    highs.addVars(size, np.tile(least / unit, count), np.tile(fixed / unit, count))
    each = prices(Costs.of(system).coefficients(fixed), _FREE_SPACE_COST)
    highs.changeColsCost(size, np.arange(size, dtype=np.int32), np.tile(each, count))
    if system.limits:
        lower, weights, upper = system.limit_rows
        lower, upper = np.minimum(lower, weights @ fixed), np.maximum(upper, weights @ fixed)
        rows = sparse.kron(sparse.eye_array(count), weights)
        add_rows(highs, np.tile(lower / unit, count), rows, np.tile(upper / unit, count))
    return highs
