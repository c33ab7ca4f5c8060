"""The paper's method: give up one flood at a time, chosen by the duals (15).

A flood is a pair of a storm and a section, numbered as in a plan's mask.
"""

from bisect import bisect_right
from collections import defaultdict

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.messages import Message
from floodcore.base.progress import Progress
from floodcore.sizing.demands import Demands
from floodcore.sizing.problem import Problem

# The steps in a block, by how many blocks in a row have passed their check.
_BLOCKS = (1, 1, 2, 4, 16, 32)


class _Row:
    """One row's demands from the largest down, with the worst two that are still kept."""

    def __init__(self, demands: Demands, kept: bytearray) -> None:
        self._demands, self._kept = demands, kept
        section = demands.relief.argmax(axis=1)
        lone = (demands.relief > 0).sum(axis=1) == 1
        lone &= demands.relief.max(axis=1) >= demands.need
        # A demand that no one flood ends has the number of a flood that is never given up.
        self._never = len(kept) - 1
        self._all = np.where(lone, demands.storm * demands.relief.shape[1] + section, self._never)
        self.joint_storms = set(demands.storm[~lone].tolist())
        self._sort()

    def _sort(self) -> None:
        self._now = needs = self._demands.need
        if self.joint_storms:
            self._now = self._demands.left(self._lost())
            needs = np.where(self._all == self._never, self._now, needs)
        self._order = np.argsort(-needs, kind="stable")
        # Two demands that are never given up, and need nothing, close the list.
        self._floods = np.append(self._all[self._order], [self._never] * 2).data
        self._needs = np.append(needs[self._order].clip(0), [0, 0]).data
        self._settle(0, 1)

    def _lost(self) -> Mask:
        return ~np.frombuffer(self._kept, bool)[:-1].reshape(-1, self._demands.relief.shape[1])

    def rewind(self) -> None:
        self._sort() if self.joint_storms else self._settle(0, 1)

    def advance(self) -> float:
        """Pass over the floods given up, and return the right-hand side."""
        if not (self._kept[self._flood] and self._kept[self._runner_up]):
            self._settle(self._first, self._second)
        return self.need

    def _settle(self, first: int, second: int) -> None:
        floods, kept = self._floods, self._kept
        while not kept[floods[first]]:
            first += 1
        second = max(second, first + 1)
        while not kept[floods[second]] or floods[second] == floods[first] != self._never:
            second += 1
        self._first, self._second = first, second
        self._flood, self._runner_up = floods[first], floods[second]
        self.need: float = self._needs[first]

    def savings(self) -> list[tuple[int, float]]:
        """The floods whose going would lower the row, each with how far."""
        if self.need <= 0:
            return []
        if not self.joint_storms:
            return [(self._flood, self.need - self._needs[self._second])]
        demands, lost, worst = self._demands, self._lost(), self._order[self._first]
        storm, needs = int(demands.storm[worst]), demands.left(lost)
        relief = demands.relief * (demands.storm == storm)[:, None]
        return [
            (storm * lost.shape[1] + c, self.need - max(0, (needs - relief[:, c]).max()))
            for c in np.flatnonzero(relief[worst] * ~lost[storm]).tolist()
        ]


class Elimination:
    """Floods given up in turn, while the number allowed at each section rises row by row.

    Steps run in blocks on the conditions known so far. A block is then checked against every
    partial system, and is taken back to the first step that violates one.
    """

    def __init__(self, problem: Problem, spare: Ints, progress: Progress) -> None:
        """`spare` is row × section: how many of the floods that can be held may be given up."""
        self._problem, self._spare = problem, spare
        self._kept = bytearray([*(~problem.unstoppable).ravel().tolist(), True])
        self._rows: dict[int, _Row] = {}
        self._known = 0
        self._gone = [0] * spare.shape[1]
        self._sizes = problem.conditions.section_needs.ravel()
        self.order: list[int] = []
        # For each step: the curve's row that allowed it, and the volumes before it, if any did.
        self._curve_rows: list[int] = []
        self._designs: list[Floats | None] = []
        clean = 0
        while len(self._designs) == len(self.order):
            progress(
                len(self.order) / (spare[-1].sum() + 1), Message("Giving up floods one at a time")
            )
            start, alive = len(self.order), np.frombuffer(self._kept, bool)[:-1].copy()
            self._read_new_demands()
            block = _BLOCKS[min(clean, len(_BLOCKS) - 1)] * spare.shape[1]
            while len(self._designs) == len(self.order) < start + block:
                self._step()
            clean = clean + 1 if self._passes_check(start, alive) else 0

    def kept(self, row: int) -> Mask:
        """The floods that are still to be held at this row of `spare`."""
        kept = ~self._problem.unstoppable.ravel()
        kept[self.order[: bisect_right(self._curve_rows, row)]] = False
        return kept

    @property
    def first_row(self) -> int:
        """The first row at which the floods that are kept can be held together, if there is one."""
        steps = sum(volumes is None for volumes in self._designs)
        return [0, *self._curve_rows, len(self._spare)][steps]

    def _read_new_demands(self) -> None:
        demands = self._problem.demands
        for row in np.unique(demands.row[self._known :]).tolist():
            self._rows[row] = _Row(demands.take(demands.row == row), self._kept)
        self._known = len(demands)

    def _step(self) -> None:
        """Solve, with α from the step before, and give up the flood with the largest saving

        δF(s) = Σ_{u: s₁(u) = s} dual_u × (b_u[s] − b_u[s₂(u)])

        Ties go to the larger sum of duals, then to the larger flood, then to the earlier one.
        """
        program, costs, sections = self._problem.program, self._problem.costs, len(self._gone)
        previous = self._designs[-1] if self._designs else None
        program.required[list(self._rows)] = [row.advance() for row in self._rows.values()]
        if previous is None or not costs.linear:
            program.price(costs.base if previous is None else costs.coefficients(previous))
        answer = program.solve()
        self._designs.append(answer[0] if answer else None)
        savings: dict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for number, dual in (answer or program.solve_with_slack())[1].items():
            for flood, fall in self._rows[number].savings():
                savings[flood][0] += dual * fall
                savings[flood][1] += dual
        first = self._curve_rows[-1] if self._curve_rows else 0
        for row in range(first, len(self._spare) * bool(savings)):
            spare = self._spare[row].tolist()
            if allowed := [f for f in savings if self._gone[f % sections] < spare[f % sections]]:
                flood = max(allowed, key=lambda f: (savings[f], self._sizes[f], -f))
                self.order.append(flood)
                self._curve_rows.append(row)
                self._kept[flood] = False
                self._gone[flood % sections] += 1
                for own in self._rows.values() if self._problem.conditions.network else ():
                    if flood // sections in own.joint_storms:
                        own.rewind()
                return

    def _passes_check(self, start: int, alive: Mask) -> bool:
        """Whether each design of the block holds the floods kept at its step. If not, go back."""
        problem, designs = self._problem, self._designs[start:]
        steps = np.flatnonzero([volumes is not None for volumes in designs])
        if not len(steps):
            return True
        volumes, order = np.array([designs[step] for step in steps]), self.order[start:]
        ends = alive * len(steps)
        ends[order] = np.searchsorted(steps, np.arange(len(order)), side="right")
        ends, first = ends.reshape(problem.unstoppable.shape), 0
        if len(steps) > 1:
            first = min(
                section.first_failure(volumes, ends[:, c], problem.progress)
                for c, section in enumerate(problem.conditions.sections)
            )
        if first == len(steps) or not problem.refine_alone(volumes[first], (ends > first).ravel()):
            return True
        back = start + int(steps[first])
        for flood in self.order[back:]:
            self._kept[flood] = True
            self._gone[flood % len(self._gone)] -= 1
        del self.order[back:], self._designs[back:], self._curve_rows[back:]
        for row in self._rows.values():
            row.rewind()
        return False
