"""The linear programme (13), (4), (10), kept on one HiGHS model and re-solved by dual simplex."""

import highspy
import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.base.messages import FloodcoreError
from floodcore.river.system import System
from floodcore.sizing.enumeration import PartialSystem
from floodcore.sizing.solver import INFINITY, new_model, solved

Answer = tuple[Floats, dict[int, float]]
"""The volumes, and the dual of each row that has one."""

_FEASIBILITY = 1e-9
_SLACK_PENALTY = 1e4
_FREE_SPACE_COST = 1e-5
_SPARE_ROWS = 64
_LOADED_AT_ONCE = 24


class Program:
    """Minimise α·K within the bounds and group limits, with Σ_{j∈u} K_j ≥ b for each row u.

    `required` holds each row's b, for callers to set. On a large tree most rows are slack, so
    HiGHS is given only those that lately mattered, and any other as soon as it is violated.

    Callers speak km³. The model counts in `unit`, near the size of the storms, so that HiGHS's
    absolute tolerances suit a farm pond and the Paraná alike.
    """

    def __init__(self, system: System, scale: float, most: Floats | None = None) -> None:
        self.unit = float(2.0 ** np.round(np.log2(scale / 16)))
        self.system = system
        self.most = system.most if most is None else most
        self.rows: list[PartialSystem] = []
        self.required = np.zeros(0)
        self._sites = len(system.names)
        self._columns = np.arange(self._sites, dtype=np.int32)
        self._inside = np.zeros((0, self._sites))
        self._first_row = len(system.limits)
        # The rows that HiGHS has, in its order, with the b that it was last given.
        self._loaded: dict[int, float] = {}
        self._prices = np.ones(self._sites)
        self._highs = self.bounded_model(
            presolve="off",
            solver="simplex",
            simplex_strategy=1,
            simplex_scale_strategy=0,
            primal_feasibility_tolerance=_FEASIBILITY,
        )

    def bounded_model(self, **options: float | str) -> highspy.Highs:
        """A new model with a column for each volume, its bounds (4) and the group limits."""
        highs = new_model(**options)
        highs.addVars(self._sites, self.system.least / self.unit, self.most / self.unit)
        for lower, weights, upper in zip(*self.system.limit_rows, strict=True):
            # Weights far from 1 would defeat HiGHS's absolute tolerances.
            size = np.abs(weights).max() or 1.0
            unit = self.unit * size
            highs.addRow(lower / unit, upper / unit, self._sites, self._columns, weights / size)
        return highs

    def add(self, members: PartialSystem) -> None:
        """A row for a partial system, requiring nothing yet."""
        if members in self.rows:
            raise FloodcoreError(
                "The solver could not meet a condition to the precision needed. Check that "
                "volumes, weights and flows are in the units that their headings say."
            )
        self.rows.append(members)
        self.required = np.append(self.required, 0)
        self._inside = np.vstack([self._inside, np.bincount(members, minlength=self._sites)])
        self._load([len(self.rows) - 1])

    def price(self, coefficients: Floats, sparing: bool = True) -> None:
        """Unless `sparing` is off, free space costs a trifle, or it would be wasted."""
        self._prices = prices(coefficients, _FREE_SPACE_COST if sparing else 0)
        self._highs.changeColsCost(self._sites, self._columns, self._prices)

    def least_cost(self, required: Floats) -> float:
        """The optimum in `prices` with the rows at these volumes; infinite if there is none."""
        self.required[:] = required
        answer = self.solve()
        return np.inf if answer is None else self.cost(answer[0])

    def cost(self, volumes: Floats) -> float:
        return float(self._prices @ volumes)

    def space(self, volumes: Floats) -> Floats:
        """Σ_{j∈u} K_j for each row."""
        return self._inside @ volumes

    def solve(self) -> Answer | None:
        """None if the rows cannot all be met."""
        while (answer := self._solve_loaded()) and len(self._loaded) < len(self.rows):
            short = self.required - self.space(answer[0])
            short[list(self._loaded)] = 0
            violated = np.flatnonzero(short > _FEASIBILITY * self.unit)
            if not len(violated):
                break
            worst_first = violated[np.argsort(-short[violated], kind="stable")]
            self._load(worst_first[:_LOADED_AT_ONCE].tolist())
        if answer and len(self._loaded) > self._sites + _SPARE_ROWS:
            self._unload(self.space(answer[0]) > self.required + 1e-6 * self.unit)
        return answer

    def solve_with_slack(self) -> Answer:
        """The same where rows may fall short, at a penalty, so that there are duals to go by."""
        self._load([row for row in range(len(self.rows)) if row not in self._loaded])
        highs, count = self._highs, len(self.rows)
        each, ones = np.arange(count, dtype=np.int32), np.ones(count)
        penalties, rows = _SLACK_PENALTY * ones, each + self._first_row
        highs.changeColsCost(self._sites, self._columns, self._prices / self._prices.max())
        highs.addCols(count, penalties, 0 * ones, INFINITY * ones, count, each, rows, ones)
        answer = self._solve_loaded()
        highs.deleteCols(count, each + self._sites)
        highs.changeColsCost(self._sites, self._columns, self._prices)
        if answer is None:
            raise FloodcoreError(
                "No volumes meet the group limits and each reservoir's least and most flood "
                "space all at once, even with no flood to hold. Loosen or remove a group limit."
            )
        return answer

    def _solve_loaded(self) -> Answer | None:
        for place, (row, given) in enumerate(self._loaded.items(), self._first_row):
            if (volume := self.required.item(row)) != given:
                self._highs.changeRowBounds(place, volume / self.unit, INFINITY)
                self._loaded[row] = volume
        if not solved(self._highs):
            return None
        solution = self._highs.getSolution()
        duals = zip(self._loaded, solution.row_dual[self._first_row :], strict=True)
        volumes = np.fromiter(solution.col_value, float, self._sites) * self.unit
        return volumes, {row: dual for row, dual in duals if dual > 1e-9}

    def _load(self, rows: list[int]) -> None:
        for row in rows:
            columns = np.array(self.rows[row], dtype=np.int32)
            self._highs.addRow(0, INFINITY, len(columns), columns, np.ones(len(columns)))
            self._loaded[row] = 0.0

    def _unload(self, slack: Mask) -> None:
        places = np.flatnonzero(slack[list(self._loaded)]).astype(np.int32)
        self._highs.deleteRows(len(places), places + self._first_row)
        self._loaded = {row: volume for row, volume in self._loaded.items() if not slack[row]}


def prices(coefficients: Floats, free: float = 0) -> Floats:
    """α scaled so that the cheapest space that is not free costs 1. Free space costs `free`."""
    alphas = coefficients.tolist()
    if (cheapest := min(alphas)) > 0:
        return coefficients / cheapest
    cheapest = min((alpha for alpha in alphas if alpha > 0), default=1.0)
    return np.maximum(coefficients / cheapest, free)
