"""The paper's method: give up one storm at a time, chosen by the duals (15)."""

from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.base.progress import Progress
from floodcore.sizing.enumeration import PartialSystem
from floodcore.sizing.one_section import Problem

# The steps in a block, by how many blocks in a row have passed their check.
_BLOCKS = (1, 1, 2, 4, 16, 32)


@dataclass(frozen=True)
class Elimination:
    """`order` lists the storms given up; `fewest` must go before the rest can be held."""

    order: list[int]
    fewest: int

    def kept(self, holdable: Mask, count: int) -> Mask:
        storms = holdable.copy()
        storms[self.order[:count]] = False
        return storms


class _Row:
    """The worst and second worst storm still kept, s₁(u) and s₂(u), of one partial system."""

    def __init__(self, needs: Floats, kept: bytearray) -> None:
        ranking = np.argsort(-needs, kind="stable")[: np.count_nonzero(needs)]
        # Two storms that are never given up, and need nothing, close the list.
        self._storms = np.append(ranking, [len(needs)] * 2).data
        self._needs = np.append(needs[ranking], [0, 0]).data
        self._kept = kept
        self.rewind()

    def rewind(self) -> None:
        self._settle(0, 1)

    def advance(self) -> float:
        """Pass over the storms given up, and return the right-hand side."""
        if not (self._kept[self.storm] and self._kept[self._runner_up]):
            self._settle(self._first, self._second)
        return self.need

    def _settle(self, first: int, second: int) -> None:
        storms, kept = self._storms, self._kept
        while not kept[storms[first]]:
            first += 1
        second = max(second, first + 1)
        while not kept[storms[second]]:
            second += 1
        self._first, self._second = first, second
        self.storm, self._runner_up = storms[first], storms[second]
        self.need: float = self._needs[first]
        self.drop = self.need - self._needs[second]


def eliminate(problem: Problem, holdable: Mask, count: int, progress: Progress) -> Elimination:
    """Give up `count` of the holdable storms, or more if the rest cannot be held together yet.

    Steps run in blocks on the partial systems known so far. A block is then checked against all of
    them, and is taken back to the first step that violates one.
    """
    kept = bytearray([*holdable.tolist(), True])
    rows: list[_Row] = []
    order: list[int] = []
    designs: list[Floats | None] = []
    clean = 0
    while not _finished(designs, order, count):
        progress(min(1, len(order) / (count + 1)), "Giving up storms one at a time")
        rows += [_Row(needs, kept) for needs in problem.needs[len(rows) :]]
        start, block = len(order), _BLOCKS[min(clean, len(_BLOCKS) - 1)]
        alive = np.frombuffer(kept, dtype=bool)[:-1].copy()
        while len(designs) < start + block and not _finished(designs, order, count):
            progress.check()
            previous = designs[-1] if designs else None
            volumes, storm = _step(problem, rows, previous)
            designs.append(volumes)
            if storm is not None:
                order.append(storm)
                kept[storm] = False
        step, violated = _first_violation(problem, designs[start:], order[start:], alive)
        clean = 0 if violated else clean + 1
        if violated:
            problem.add(violated)
            for storm in order[start + step :]:
                kept[storm] = True
            if len(designs) > start + step + 1:
                for row in rows:
                    row.rewind()
            del order[start + step :], designs[start + step :]
    return Elimination(order, sum(volumes is None for volumes in designs))


def _finished(designs: list[Floats | None], order: list[int], count: int) -> bool:
    """Enough storms are gone, or the last step found none whose going would save anything."""
    return len(designs) > len(order) or (len(designs) > count and designs[-1] is not None)


def _step(
    problem: Problem, rows: list[_Row], previous: Floats | None
) -> tuple[Floats | None, int | None]:
    """Solve, with α from the step before, and choose the storm with the largest saving

    δF(s) = Σ_{u: s₁(u) = s} dual_u × (b_u[s] − b_u[s₂(u)])

    Ties go to the larger sum of duals, then to the larger storm, then to the earlier one.
    """
    program, costs = problem.program, problem.costs
    program.required[:] = [row.advance() for row in rows]
    if previous is None or not costs.linear:
        program.price(costs.base if previous is None else costs.coefficients(previous))
    answer = program.solve()
    savings: dict[int, tuple[float, float]] = {}
    for number, dual in (answer or program.solve_with_slack())[1].items():
        if (row := rows[number]).need > 0:
            saving, weight = savings.get(row.storm, (0.0, 0.0))
            savings[row.storm] = saving + dual * row.drop, weight + dual
    whole = problem.conditions.whole
    storm = max(savings, key=lambda s: (savings[s], whole[s], -s), default=None)
    return answer[0] if answer else None, storm


def _first_violation(
    problem: Problem, designs: list[Floats | None], order: list[int], alive: Mask
) -> tuple[int, list[PartialSystem]]:
    """The first design of a block that fails a storm kept at its step, and where it falls short."""
    steps = np.flatnonzero([volumes is not None for volumes in designs])
    if not len(steps):
        return 0, []
    volumes = np.array([designs[step] for step in steps])
    ends = alive * len(steps)
    ends[order] = np.searchsorted(steps, np.arange(len(order)), side="right")
    first = 0
    if len(steps) > 1:
        first = problem.conditions.first_failure(volumes, ends, problem.progress)
    if first == len(steps):
        return 0, []
    return int(steps[first]), problem.violated(volumes[first], ends > first)
