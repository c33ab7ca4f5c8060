"""Settling the fate of most storms by LPs alone, so that the MILP has few left to choose from."""

import time
from typing import Protocol

import highspy
import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.progress import Progress
from floodcore.sizing.program import Program

Plan = tuple[Floats, Mask]
"""Volumes, and the storms that they were made to hold."""


class Contenders(Protocol):
    """The choice that is left: some of the `storms` may be given up, and `kept` includes them.

    Whichever go, each row of the programme must hold its floor; to hold a storm, it must also hold
    that storm's column of `needs`. A storm that passes no floor is no contender.
    """

    @property
    def storms(self) -> Ints: ...
    @property
    def needs(self) -> Floats: ...
    @property
    def floors(self) -> Floats: ...
    @property
    def kept(self) -> Mask: ...

    def without(self, lost: Mask) -> "Contenders | None":
        """With these of its storms given up, which raises the floors; None if they are too many."""

    def near(self, program: Program, plan: Plan, size: int) -> "Contenders | None":
        """The choice among about `size` storms that this plan nearly holds or nearly loses."""

    def add_rows(self, highs: highspy.Highs, program: Program, cutoff: float) -> None:
        """To a model whose columns are the volumes, and then a binary for each of `storms`."""


def narrow(
    program: Program,
    candidates: Contenders | None,
    cutoff: float,
    deadline: float,
    progress: Progress,
) -> Contenders | None:
    """What is left of the candidates for designs that cost less than `cutoff`; None if none can.

    A storm must go if holding it, on top of the floors, costs `cutoff` or more. That raises the
    floors, which may force out more. The programme must be priced already.
    """
    while candidates and program.least_cost(candidates.floors) < cutoff:
        lost = _too_dear(program, candidates, cutoff, deadline, progress)
        if not lost.any():
            return candidates
        candidates = candidates.without(lost)
    return None


def _too_dear(
    program: Program, candidates: Contenders, cutoff: float, deadline: float, progress: Progress
) -> Mask:
    """One storm's LP speaks for others too: its duals bound their cost, and it may hold them."""
    required = np.maximum(candidates.needs.T, candidates.floors)
    lost, settled = np.zeros((2, len(required)), dtype=bool)
    for k in np.argsort(-(required - candidates.floors).max(axis=1), kind="stable"):
        if settled[k]:
            continue
        progress.check()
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
