"""The linear programme (13), (4), (10), kept on one HiGHS model and re-solved by dual simplex."""

import highspy
import numpy as np

from floodcore.arrays import Floats
from floodcore.messages import FloodcoreError
from floodcore.sizing.solver import INFINITY, new_model, solved
from floodcore.sizing.table import PartialSystem
from floodcore.system import System

_SLACK_PENALTY = 1e4
_FREE_SPACE_COST = 1e-5


class Program:
    """Minimise α·K within the bounds and group limits, with Σ_{j∈u} K_j ≥ b for each row u.

    Callers speak km³. The model counts in `unit`, near the size of the storms, so that HiGHS's
    absolute tolerances suit a farm pond and the Paraná alike.
    """

    def __init__(self, system: System, scale: float, most: Floats | None = None) -> None:
        self.unit = float(2.0 ** np.round(np.log2(scale / 16)))
        self.system = system
        self.most = system.most if most is None else most
        self.rows: list[PartialSystem] = []
        self._sites = len(system.names)
        self._columns = np.arange(self._sites, dtype=np.int32)
        self._first_row = len(system.limits)
        self._prices = np.ones(self._sites)
        self._required = np.zeros(0)
        self._highs = self.bounded_model(
            presolve="off",
            solver="simplex",
            simplex_strategy=1,
            simplex_scale_strategy=0,
            primal_feasibility_tolerance=1e-9,
        )

    def bounded_model(self, **options: float | str) -> highspy.Highs:
        """A new model with a column for each volume, its bounds (4) and the group limits."""
        highs = new_model(**options)
        highs.addVars(self._sites, self.system.least / self.unit, self.most / self.unit)
        for lower, weights, upper in zip(*self.system.limit_rows(), strict=True):
            # Weights far from 1 would defeat HiGHS's absolute tolerances.
            size = np.abs(weights).max() or 1.0
            unit = self.unit * size
            highs.addRow(lower / unit, upper / unit, self._sites, self._columns, weights / size)
        return highs

    def add(self, members: PartialSystem) -> None:
        """A row for a partial system, requiring nothing yet, with a slack that is closed."""
        if members in self.rows:
            raise FloodcoreError(
                "The solver could not meet a condition to the precision needed. Check that "
                "volumes, weights and flows are in the units that their headings say."
            )
        self._highs.addVar(0, 0)
        columns = np.array([*members, self._sites + len(self.rows)], dtype=np.int32)
        self._highs.addRow(0, INFINITY, len(columns), columns, np.ones(len(columns)))
        self.rows.append(members)
        self._required = np.append(self._required, 0)

    def require(self, row: int, volume: float) -> None:
        self._highs.changeRowBounds(self._first_row + row, volume / self.unit, INFINITY)
        self._required[row] = volume

    def require_all(self, volumes: Floats) -> None:
        changed = np.flatnonzero(volumes != self._required)
        for row, volume in zip(changed.tolist(), volumes[changed].tolist(), strict=True):
            self.require(row, volume)

    def price(self, coefficients: Floats, sparing: bool = True) -> None:
        """Unless `sparing` is off, free space costs a trifle, or it would be wasted."""
        self._prices = prices(coefficients)
        if sparing:
            self._prices = np.maximum(self._prices, _FREE_SPACE_COST)
        self._highs.changeColsCost(self._sites, self._columns, self._prices)

    def least_cost(self, required: Floats) -> float:
        """The optimum in `prices` with the rows at these volumes; infinite if there is none."""
        self.require_all(required)
        return self._highs.getObjectiveValue() * self.unit if solved(self._highs) else np.inf

    def solve(self) -> tuple[Floats, list[float]] | None:
        """The volumes and each row's dual, or None if the rows cannot all be met."""
        if not solved(self._highs):
            return None
        solution = self._highs.getSolution()
        volumes = np.array(solution.col_value[: self._sites]) * self.unit
        return volumes, solution.row_dual[self._first_row :]

    def solve_with_slack(self) -> tuple[Floats, list[float]]:
        """The same where rows may fall short, at a penalty, so that there are duals to go by."""
        count = len(self.rows)
        slacks = np.arange(self._sites, self._sites + count, dtype=np.int32)
        closed = np.zeros(count)
        self._highs.changeColsCost(self._sites, self._columns, self._prices / self._prices.max())
        self._highs.changeColsCost(count, slacks, closed + _SLACK_PENALTY)
        self._highs.changeColsBounds(count, slacks, closed, closed + INFINITY)
        answer = self.solve()
        self._highs.changeColsBounds(count, slacks, closed, closed)
        self._highs.changeColsCost(self._sites, self._columns, self._prices)
        if answer is None:
            raise FloodcoreError(
                "No volumes meet the group limits and each reservoir's least and most flood "
                "space all at once, even with no flood to hold. Loosen or remove a group limit."
            )
        return answer


def prices(coefficients: Floats) -> Floats:
    """α scaled so that the cheapest space that is not free costs 1."""
    return np.maximum(coefficients, 0) / coefficients.min(where=coefficients > 0, initial=np.inf)
