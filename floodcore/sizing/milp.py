"""Choosing the volumes and the storms together: the strengthened mixed-integer programme.

The formulation is that of Luedtke, Ahmed and Nemhauser (2010), over the partial systems known.
"""

import threading
from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from floodcore.base.arrays import Floats, Mask
from floodcore.base.progress import Progress
from floodcore.sizing.narrowing import Candidates
from floodcore.sizing.problem import Problem
from floodcore.sizing.program import Program
from floodcore.sizing.solver import INFINITY, NO_SOLUTION, Status, add_rows, failure

RELATIVE_GAP = 1e-6

_POLL_S = 0.1

# The search starts from a good design on a tight model, where these cost more than they save.
_PLAIN_SEARCH = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class Choice:
    """The storms to keep, if any were found, and a lower bound on the cost."""

    kept: Mask | None
    bound: float


def choose_storms(
    problem: Problem, prices: Floats, candidates: Candidates, cutoff: float, seconds: float
) -> Choice:
    """The best storms to give up, among the designs whose prices·K is below `cutoff`."""
    program = problem.program
    if seconds <= 0 or not len(candidates.storms):
        kept = None if len(candidates.storms) else candidates.kept
        return Choice(kept, min(cutoff, program.least_cost(candidates.floors)))
    highs = program.bounded_model(
        threads=1,
        time_limit=seconds,
        objective_bound=cutoff / program.unit,
        mip_rel_gap=RELATIVE_GAP / 10,
        mip_abs_gap=0.0,
        mip_feasibility_tolerance=1e-8,
        **_PLAIN_SEARCH,
    )
    sites = len(prices)
    highs.changeColsCost(sites, np.arange(sites, dtype=np.int32), prices)
    _add_choice(highs, program, candidates)
    _run(highs, problem.progress)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in NO_SOLUTION:
        return Choice(None, cutoff)
    if status not in (Status.kOptimal, Status.kTimeLimit):
        raise failure(highs)
    kept = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        gone = np.array(highs.getSolution().col_value[sites : sites + len(candidates.storms)]) > 0.5
        kept = candidates.kept.copy()
        kept[candidates.storms[gone]] = False
    return Choice(kept, min(cutoff, info.mip_dual_bound * program.unit))


def _run(highs: highspy.Highs, progress: Progress) -> None:
    """Run on a thread of its own, so that a cancel does not wait for HiGHS.

    HiGHS cannot be stopped inside an LP, which can take many seconds. It stops by itself after it.
    """
    unwanted = threading.Event()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(unwanted.is_set()))
    worker = threading.Thread(target=highs.run)
    worker.start()
    try:
        while worker.is_alive():
            progress.check()
            worker.join(_POLL_S)
    finally:
        unwanted.set()


def _add_choice(highs: highspy.Highs, program: Program, candidates: Candidates) -> None:
    """With z_s = 1 for a storm given up, and each row's needs h₁ ≥ h₂ ≥ … down to its floor:

    Σ_{j∈u} K_j + Σ_i (h_i − h_{i+1}) w_{u,i} ≥ h₁
    1 ≥ w_{u,i} ≥ w_{u,i+1} ≥ 0,    z_{s(u,i)} ≥ w_{u,i},    Σ_s z_s ≤ m′

    w_{u,i} says that u's i worst storms all go, so rows share it where those storms are the same.
    """
    sites, storms = highs.getNumCol(), len(candidates.storms)
    columns = {1 << s: sites + s for s in range(storms)}
    ordered: set[tuple[int, int]] = set()
    ladders = []
    for members, needs, floor in zip(
        program.rows, candidates.needs, candidates.floors, strict=True
    ):
        worst = np.argsort(-needs, kind="stable")[: np.count_nonzero(needs > floor)]
        own: list[int] = []
        group = 0
        for s in worst.tolist():
            group |= 1 << s
            w = columns.setdefault(group, sites + len(columns))
            if own:
                ordered |= {(own[-1], w), (sites + s, w)}
            own.append(w)
        ladders.append((members, own, np.append(needs[worst], floor) / program.unit))

    highs.addVars(len(columns), np.zeros(len(columns)), np.ones(len(columns)))
    z = np.arange(sites, sites + storms, dtype=np.int32)
    highs.changeColsIntegrality(storms, z, np.ones(storms, dtype=np.uint8))
    highs.addRow(0, candidates.count, storms, z, np.ones(storms))
    for members, own, heights in ladders:
        indices = np.array([*members, *own], dtype=np.int32)
        weights = np.append(np.ones(len(members)), -np.diff(heights))
        highs.addRow(heights[0], INFINITY, len(indices), indices, weights)
    larger, smaller = np.array(sorted(ordered), dtype=np.int64).reshape(-1, 2).T
    unit = sparse.eye_array(highs.getNumCol(), format="csr")
    zeros = np.zeros(len(larger))
    add_rows(highs, zeros, unit[larger] - unit[smaller], zeros + INFINITY)
