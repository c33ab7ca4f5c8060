"""Settling the fate of most storms by LPs alone, so that the MILP has few left to choose from."""

import time
from dataclasses import dataclass, replace

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.sizing.problem import Problem


@dataclass(frozen=True, eq=False)
class Candidates:
    """The choice that is left: `count` of the `storms` may be given up, and `kept` are the rest.

    `needs` is the programme's rows × `storms`, and `kept` includes them. Whichever go, each row
    must hold its floor, h_{m′+1}. A storm that passes no floor is not a candidate.
    """

    storms: Ints
    needs: Floats
    floors: Floats
    count: int
    kept: Mask

    @classmethod
    def of(cls, problem: Problem, kept: Mask, count: int) -> "Candidates":
        floors = problem.floors(kept, count)
        storms = np.flatnonzero(kept & (problem.needs > floors[:, None]).any(axis=0))
        return cls(storms, problem.needs.take(storms, axis=1), floors, count, kept)

    def without(self, lost: Mask) -> "Candidates":
        """With these of its storms given up, which leaves fewer to choose and raises the floors."""
        kept = self.kept.copy()
        kept[self.storms[lost]] = False
        count = self.count - int(lost.sum())
        storms, needs, floors = self.storms[~lost], self.needs.compress(~lost, axis=1), self.floors
        if count < len(storms):
            floors = np.maximum(floors, np.partition(needs, -count - 1, axis=1)[:, -count - 1])
        above = (needs > floors[:, None]).any(axis=0)
        return Candidates(storms[above], needs.compress(above, axis=1), floors, count, kept)

    def near(self, space: Floats, size: int) -> "Candidates":
        """The choice among the `size` storms nearest to the limit of rows with this much space.

        Storms that are further short go, and those with more to spare stay.
        """
        counted = self.needs > self.floors[:, None]
        short = (self.needs - space[:, None]).max(axis=0, where=counted, initial=-np.inf)
        rank = np.argsort(np.argsort(-short, kind="stable"))
        first = max(0, self.count - size // 2)
        held = self.needs.max(axis=1, where=rank >= first + size, initial=0)
        return replace(self, floors=np.maximum(self.floors, held)).without(rank < first)


def narrow(
    problem: Problem, candidates: Candidates, cutoff: float, deadline: float
) -> Candidates | None:
    """What is left of the candidates for designs that cost less than `cutoff`; None if none can.

    A storm must go if holding it, on top of the floors, costs `cutoff` or more. That raises the
    floors, which may force out more. The programme must be priced already.
    """
    while problem.program.least_cost(candidates.floors) < cutoff:
        lost = _too_dear(problem, candidates, cutoff, deadline)
        if not lost.any():
            return candidates
        if lost.sum() > candidates.count:
            return None
        candidates = candidates.without(lost)
    return None


def _too_dear(problem: Problem, candidates: Candidates, cutoff: float, deadline: float) -> Mask:
    """One storm's LP speaks for others too: its duals bound their cost, and it may hold them."""
    program = problem.program
    required = np.maximum(candidates.needs.T, candidates.floors)
    lost, settled = np.zeros((2, len(required)), dtype=bool)
    for k in np.argsort(-required[:, 0], kind="stable"):
        if settled[k]:
            continue
        problem.progress.check()
        if time.monotonic() >= deadline:
            break
        program.required[:] = required[k]
        if (answer := program.solve()) is None:
            lost[k] = True
            continue
        volumes, duals = answer
        cost, rows = program.cost(volumes), list(duals)
        lost |= cost + (required[:, rows] - required[k, rows]) @ list(duals.values()) >= cutoff
        settled |= lost
        if cost < cutoff:
            settled |= (required <= program.space(volumes)).all(axis=1)
    return lost
