"""Settling the fate of most storms by LPs alone, so that the MILP has few left to choose from."""

import time

import numpy as np

from floodcore.base.arrays import Mask
from floodcore.base.progress import Progress
from floodcore.sizing.candidates import Candidates
from floodcore.sizing.program import Program


def narrow(
    program: Program,
    candidates: Candidates | None,
    cutoff: float,
    deadline: float,
    progress: Progress,
) -> Candidates | None:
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
    program: Program, candidates: Candidates, cutoff: float, deadline: float, progress: Progress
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
