"""Choosing the volumes and the storms together, in one mixed-integer programme."""

import threading

import highspy
import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.progress import Progress
from floodcore.sizing.candidates import Candidates
from floodcore.sizing.program import Program
from floodcore.sizing.solver import NO_SOLUTION, Status, failure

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


def choose_storms(
    program: Program, candidates: Candidates, cutoff: float, seconds: float, progress: Progress
) -> tuple[Mask | None, float]:
    """The storms to keep in the cheapest design under `cutoff`, if found, and a lower bound.

    The programme must be priced already.
    """
    floor = min(cutoff, program.least_cost(candidates.floors))
    if seconds <= 0 or not (storms := len(candidates.floods)):
        return None if len(candidates.floods) else candidates.kept, floor
    highs = program.bounded_model(
        threads=1,
        time_limit=seconds,
        objective_bound=cutoff / program.unit,
        mip_rel_gap=1e-7,
        mip_abs_gap=0.0,
        mip_feasibility_tolerance=1e-8,
        **_PLAIN_SEARCH,
    )
    sites = len(program.prices)
    highs.changeColsCost(sites, np.arange(sites, dtype=np.int32), program.prices)
    binaries = add_binaries(highs, storms)
    candidates.add_rows(highs, program, cutoff)
    if (values := solution(highs, progress)) is None:
        proven = highs.getModelStatus() in NO_SOLUTION
        return None, cutoff if proven else min(
            cutoff, highs.getInfo().mip_dual_bound * program.unit
        )
    kept = candidates.kept.copy()
    kept[candidates.floods[values[binaries] > 0.5]] = False
    return kept, min(cutoff, highs.getInfo().mip_dual_bound * program.unit)


def add_binaries(highs: highspy.Highs, count: int) -> Ints:
    """So many new columns that are 0 or 1."""
    columns = highs.getNumCol() + np.arange(count)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsIntegrality(count, columns.astype(np.int32), np.ones(count, dtype=np.uint8))
    return columns


def solution(highs: highspy.Highs, progress: Progress) -> Floats | None:
    """The best that a MILP finds within its time limit."""
    _run(highs, progress)
    status = highs.getModelStatus()
    if status not in (Status.kOptimal, Status.kTimeLimit, *NO_SOLUTION):
        raise failure(highs)
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found and status not in NO_SOLUTION else None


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
