"""The proven optimum: the volumes, and the floods given up, with the least true loss.

Lost energy is not convex in the volumes. So their range is split into boxes, and in each the
search at fixed prices runs on a plane that lies under the loss. Its bound is a true one.
"""

import heapq
import time
from dataclasses import dataclass, field, replace

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.river.energy import Underestimate
from floodcore.sizing.candidates import Plan
from floodcore.sizing.choice import Choosing
from floodcore.sizing.problem import Allowance, Problem

ENERGY_GAP = 1e-4
# A box is tightened again for as long as that shrinks it to this share.
_SHRINKING = 0.7


@dataclass(frozen=True)
class Outcome:
    """The best plan found, and by what fraction it may be above the optimum (0: proven).

    With no plan, a gap of 0 proves that there is none.
    """

    plan: Plan | None
    gap: float


def optimise(problem: Problem, allowance: Allowance, start: Plan | None, seconds: float) -> Outcome:
    """Never worse than `start`. With no time at all, this only measures it against a bound."""
    deadline = time.monotonic() + seconds
    if problem.costs.linear or start is None:
        search = Choosing(problem, problem.costs.base, allowance, deadline).run(start)
        if problem.costs.linear or search.best is None:
            return Outcome(search.best, search.gap)
        start = search.best
    try:
        return _Boxes(problem, allowance, start, deadline).search()
    finally:
        problem.program.confine()


@dataclass(frozen=True, order=True)
class _Box:
    """No plan in it loses less than `bound`, and the best may lie `near` these volumes."""

    bound: float
    least: Floats = field(compare=False)
    most: Floats = field(compare=False)
    near: Floats = field(compare=False)

    def holds(self, volumes: Floats, tolerance: float) -> bool:
        return bool((np.abs(np.clip(volumes, self.least, self.most) - volumes) <= tolerance).all())


class _Boxes:
    def __init__(
        self, problem: Problem, allowance: Allowance, start: Plan, deadline: float
    ) -> None:
        self.problem = problem
        self.allowance = allowance
        self.deadline = deadline
        self.best, self.loss = start, problem.costs.loss(start[0])
        self.whole = _Box(0, problem.program.least, problem.program.most, start[0])

    @property
    def cutoff(self) -> float:
        return self.loss * (1 - 0.9 * ENERGY_GAP)

    @property
    def in_time(self) -> bool:
        return time.monotonic() < self.deadline

    def search(self) -> Outcome:
        if self.in_time:
            self._descend(self.best)
        boxes = self._explore(self.whole)
        while boxes and boxes[0].bound < self.cutoff and self.in_time:
            for box in self._explore(heapq.heappop(boxes)):
                heapq.heappush(boxes, box)
        bound = boxes[0].bound if boxes else self.loss
        proven = bound >= self.loss * (1 - ENERGY_GAP)
        return Outcome(self.best, 0.0 if proven else 1 - bound / self.loss)

    def _descend(self, plan: Plan) -> None:
        self.problem.program.confine()
        volumes = self.problem.descend(*plan)
        if (loss := self.problem.costs.loss(volumes)) < self.loss:
            self.best, self.loss = (volumes, plan[1]), loss

    def _explore(self, box: _Box) -> list[_Box]:
        """The parts of a box in which a better plan may still lie."""
        problem = self.problem
        box, plane = self._tightened(box)
        if box.bound >= self.cutoff or not self.in_time:
            return [box]
        inside = box.holds(self.best[0], problem.tolerance)
        ceiling = self.cutoff - plane.constant
        search = Choosing(problem, plane.prices, self.allowance, self.deadline, ceiling)
        search.run(self.best if inside else None)
        box = replace(box, bound=max(box.bound, search.bound + plane.constant))
        if search.best is None or plane.prices @ search.best[0] >= ceiling:
            return [] if search.settled else self._halves(box, plane)
        if search.best is not self.best:
            self._descend(search.best)
        return self._halves(replace(box, near=search.best[0]), plane)

    def _tightened(self, box: _Box) -> tuple[_Box, Underestimate]:
        """Cut off what costs too much even with every row at its floor, by an LP for each side."""
        problem, program, shrinking = self.problem, self.problem.program, True
        floors = problem.floors(self.allowance)
        while True:
            near = self.best[0] if box.holds(self.best[0], problem.tolerance) else box.near
            near = np.clip(near, box.least, box.most)
            plane = Underestimate(problem.costs, box.least, box.most, near)
            program.confine(box.least, box.most)
            unit = program.price(plane.prices, sparing=False)
            bound = (program.least_cost(floors) + problem.tolerance) * unit + plane.constant
            box = replace(box, bound=max(box.bound, bound))
            if box.bound >= self.cutoff or not (shrinking and self.in_time):
                return box, plane
            least, most = program.ranges((self.loss - plane.constant) / unit)
            shrinking = bool((most - least).sum() < _SHRINKING * (box.most - box.least).sum())
            box = replace(box, least=least, most=most)

    def _halves(self, box: _Box, plane: Underestimate) -> list[_Box]:
        """Split where the plane is furthest off: at the best plan if that is well inside, since
        a plane meets the loss at a corner."""
        widths, near = box.most - box.least, np.clip(box.near, box.least, box.most)
        if box.bound >= self.cutoff or widths.max() <= self.problem.tolerance:
            return []
        errors = np.maximum(plane.errors(near), 0)
        j = int(np.argmax((errors + 1e-9 * self.loss) * widths))
        share = (self.best[0][j] - box.least[j]) / widths[j]
        if not 0.05 < share < 0.95:
            share = np.clip((near[j] - box.least[j]) / widths[j], 0.3, 0.7)
        side, middle = np.arange(len(widths)) == j, box.least + share * widths
        return [
            replace(box, most=np.where(side, middle, box.most)),
            replace(box, least=np.where(side, middle, box.least)),
        ]
