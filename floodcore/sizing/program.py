"""The linear programme (13), (4), (10), kept on one HiGHS model and re-solved by dual simplex."""

from collections.abc import Sequence

import highspy
import numpy as np

from floodcore.arrays import Floats
from floodcore.messages import FloodcoreError
from floodcore.sizing.conditions import PartialSystem
from floodcore.sizing.solver import INFINITY, new_model, solved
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
            highs.addRow(lower / self.unit, upper / self.unit, self._sites, self._columns, weights)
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

    def require(self, row: int, volume: float) -> None:
        self._highs.changeRowBounds(self._first_row + row, volume / self.unit, INFINITY)

    def require_all(self, volumes: Sequence[float]) -> None:
        for row, volume in enumerate(volumes):
            self.require(row, volume)

    def price(self, coefficients: Floats) -> None:
        self._prices = prices(coefficients)
        self._highs.changeColsCost(self._sites, self._columns, self._prices)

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
        self._highs.changeColsCost(count, slacks, closed + _SLACK_PENALTY * self._prices.max())
        self._highs.changeColsBounds(count, slacks, closed, closed + INFINITY)
        answer = self.solve()
        self._highs.changeColsBounds(count, slacks, closed, closed)
        if answer is None:
            raise FloodcoreError(
                "No volumes meet the group limits and each reservoir's least and most flood "
                "space all at once, even with no flood to hold. Loosen or remove a group limit."
            )
        return answer


def prices(coefficients: Floats) -> Floats:
    """α scaled so that the cheapest is 1. Free space costs a trifle, or it would be wasted."""
    cheapest = coefficients.min()
    if cheapest > 0:
        return coefficients / cheapest
    paid = coefficients[coefficients > 0]
    return np.where(coefficients > 0, coefficients / paid.min(initial=np.inf), _FREE_SPACE_COST)
