"""The linear programme (13), (4), (10), kept on one HiGHS model and re-solved by dual simplex."""

import highspy
import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.base.messages import refusal
from floodcore.river.system import System
from floodcore.sizing.enumeration import PartialSystem
from floodcore.sizing.solver import INFINITY, Status, add_rows, new_model, solved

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

    def __init__(self, system: System, scale: float) -> None:
        self.unit = float(2.0 ** np.round(np.log2(scale / 16)))
        self.system = system
        self._permitted = system.min_volume, system.max_volume
        self.least, self.most = self._permitted
        self.rows: list[PartialSystem] = []
        self.required = np.zeros(0)
        self._sites = len(system.names)
        self._columns = np.arange(self._sites, dtype=np.int32)
        self.inside = np.zeros((0, self._sites))
        self._first_row = len(system.limits)
        # The rows that HiGHS has, in its order, with the b that it was last given.
        self._loaded: dict[int, float] = {}
        self.prices = np.ones(self._sites)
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
        highs.addVars(self._sites, self.least / self.unit, self.most / self.unit)
        for lower, weights, upper in zip(*self.system.limit_rows, strict=True):
            # Weights far from 1 would defeat HiGHS's absolute tolerances.
            size = np.abs(weights).max() or 1.0
            unit = self.unit * size
            highs.addRow(lower / unit, upper / unit, self._sites, self._columns, weights / size)
        return highs

    def add(self, members: PartialSystem) -> None:
        """A row that requires nothing yet. A member that is named twice counts twice."""
        self.rows.append(members)
        self.required = np.append(self.required, 0)
        counts = np.bincount(np.array(members, dtype=np.int64), minlength=self._sites)
        self.inside = np.vstack([self.inside, counts])
        self._load([len(self.rows) - 1])

    def confine(self, least: Floats | None = None, most: Floats | None = None) -> None:
        """Keep the volumes within these bounds, or with none given within the permitted ones."""
        self.least, self.most = self._permitted if least is None or most is None else (least, most)
        bounds = self.least / self.unit, self.most / self.unit
        self._highs.changeColsBounds(self._sites, self._columns, *bounds)

    def price(self, coefficients: Floats, sparing: bool = True) -> float:
        """Set `prices` to α over its `price_unit`, and return that unit.

        Unless `sparing` is off, free space costs a trifle, or it would be wasted.
        """
        self.prices = prices(coefficients, _FREE_SPACE_COST if sparing else 0)
        self._highs.changeColsCost(self._sites, self._columns, self.prices)
        return price_unit(coefficients)

    def least_cost(self, required: Floats) -> float:
        """The optimum in `prices` with the rows at these volumes; infinite if there is none."""
        self.required[:] = required
        answer = self.solve()
        return np.inf if answer is None else self.cost(answer[0])

    def ranges(self, cutoff: float) -> tuple[Floats, Floats]:
        """The least and most of each volume that meets the rows at a cost of at most `cutoff`."""
        sides = np.vstack([np.eye(self._sites), -np.eye(self._sites)])
        least, most = np.split(self.lowest(sides, np.append(self.least, -self.most), cutoff), 2)
        return least, np.maximum(-most, least)

    def lowest(self, sums: Floats, known: Floats, cutoff: float) -> Floats:
        """The least of each of `sums` @ K on the same terms, where it is at least `known`."""
        highs = self.bounded_model(presolve="off", primal_feasibility_tolerance=_FEASIBILITY)
        rows = np.flatnonzero(self.required > self.space(self.least))
        lower = np.append(self.required[rows], -min(cutoff, INFINITY)) / self.unit
        matrix = np.vstack([self.inside[rows], -self.prices])
        add_rows(highs, lower, matrix, np.full(len(lower), INFINITY))
        margin = 100 * _FEASIBILITY * self.unit
        found = known.copy()
        highest = np.maximum(sums, 0) @ self.most + np.minimum(sums, 0) @ self.least
        untried = highest > known + margin
        for k in range(len(sums)):
            if untried[k]:
                highs.changeColsCost(self._sites, self._columns, sums[k])
                highs.run()
                if highs.getModelStatus() != Status.kOptimal:
                    break
                values = sums @ highs.getSolution().col_value * self.unit
                found[k] = max(known[k], values[k] - margin)
                untried &= values > known + margin
        return found

    def cost(self, volumes: Floats) -> float:
        return float(self.prices @ volumes)

    def space(self, volumes: Floats) -> Floats:
        """Σ_{j∈u} K_j for each row."""
        return self.inside @ volumes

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
        highs.changeColsCost(self._sites, self._columns, self.prices / self.prices.max())
        highs.addCols(count, penalties, 0 * ones, INFINITY * ones, count, each, rows, ones)
        answer = self._solve_loaded()
        highs.deleteCols(count, each + self._sites)
        highs.changeColsCost(self._sites, self._columns, self.prices)
        if answer is None:
            raise refusal(
                "limits-contradict",
                "No volumes meet the group limits and each reservoir's least and most flood "
                "space all at once, even with no flood to hold. Loosen or remove a group limit.",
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
            columns = np.flatnonzero(self.inside[row]).astype(np.int32)
            self._highs.addRow(0, INFINITY, len(columns), columns, self.inside[row, columns])
            self._loaded[row] = 0.0

    def _unload(self, slack: Mask) -> None:
        places = np.flatnonzero(slack[list(self._loaded)]).astype(np.int32)
        self._highs.deleteRows(len(places), places + self._first_row)
        self._loaded = {row: volume for row, volume in self._loaded.items() if not slack[row]}


def prices(coefficients: Floats, free: float = 0) -> Floats:
    """α over its `price_unit`. Free space costs `free`."""
    return np.maximum(coefficients / price_unit(coefficients), free)


def price_unit(coefficients: Floats) -> float:
    """The cost of the cheapest space that is not free."""
    alphas = coefficients.tolist()
    cheapest = min(alphas)
    return cheapest if cheapest > 0 else min((alpha for alpha in alphas if alpha > 0), default=1.0)
