"""Settling the fate of most storms by LPs alone, so that the MILP has few left to choose from."""

import time
from dataclasses import dataclass

import numpy as np

from floodcore.arrays import Floats, Ints, Mask
from floodcore.sizing.problem import Problem


@dataclass(frozen=True, eq=False)
class Contest:
    """The choice that is left: `count` of the `storms` may be given up, and `kept` are the rest.

    `needs` is the programme's rows × `storms`, and `kept` includes them. Whichever go, each row
    must hold its floor, h_{m′+1}. A storm that passes no floor is not in the contest.
    """

    storms: Ints
    needs: Floats
    floors: Floats
    count: int
    kept: Mask

    @classmethod
    def of(cls, needs: Floats, kept: Mask, count: int) -> "Contest":
        """From the needs of all storms."""
        storms = np.flatnonzero(kept)
        return cls(storms, needs.take(storms, axis=1), np.zeros(len(needs)), count, kept).without(
            np.zeros(len(storms), dtype=bool)
        )

    def without(self, lost: Mask) -> "Contest":
        """With these of its storms given up, which leaves fewer to choose and raises the floors."""
        kept = self.kept.copy()
        kept[self.storms[lost]] = False
        count = self.count - int(lost.sum())
        storms, needs, floors = self.storms[~lost], self.needs.compress(~lost, axis=1), self.floors
        if count < len(storms):
            floors = np.maximum(floors, np.partition(needs, -count - 1, axis=1)[:, -count - 1])
        above = (needs > floors[:, None]).any(axis=0)
        return Contest(storms[above], needs.compress(above, axis=1), floors, count, kept)


def narrow(problem: Problem, contest: Contest, cutoff: float, deadline: float) -> Contest | None:
    """What is left of the contest for designs that cost less than `cutoff`; None if none can.

    A storm must go if holding it, on top of the floors, costs `cutoff` or more. That raises the
    floors, which may force out more. The programme must be priced already.
    """
    least_cost = problem.program.least_cost
    while least_cost(contest.floors) < cutoff:
        lost = np.zeros(len(contest.storms), dtype=bool)
        for k, required in enumerate(np.maximum(contest.needs.T, contest.floors)):
            problem.progress.check()
            if time.monotonic() >= deadline:
                return contest
            lost[k] = least_cost(required) >= cutoff
        if not lost.any():
            return contest
        if lost.sum() > contest.count:
            return None
        contest = contest.without(lost)
    return None
