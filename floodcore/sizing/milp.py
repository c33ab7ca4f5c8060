"""Choosing the volumes and the storms together: the strengthened mixed-integer programme.

The formulation is that of Luedtke, Ahmed and Nemhauser (2010), over the partial systems known.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from floodcore.arrays import Floats, Ints, Mask
from floodcore.sizing.problem import Problem
from floodcore.sizing.program import prices
from floodcore.sizing.solver import INFINITY, NO_SOLUTION, Status, add_rows, failure

RELATIVE_GAP = 1e-6


@dataclass(frozen=True)
class Ladder:
    """A partial system's worst storms, and their needs h₁ ≥ … with the next need, h_{m′+1}, last."""

    storms: Ints
    needs: Floats


@dataclass(frozen=True)
class Choice:
    """The storms to keep, if any were found, and a lower bound on prices(α)·K."""

    kept: Mask | None
    bound: float
    finished: bool


def ladders(problem: Problem, storms: Mask, count: int) -> list[Ladder]:
    """One for each row of the programme, when `count` of `storms` may be given up."""
    found = []
    for members in problem.program.rows:
        ranking = problem.ranking(members)
        worst = ranking[storms[ranking]][: count + 1]
        needs = np.append(problem.conditions.needs(members)[worst], 0)[: count + 1]
        found.append(Ladder(worst[:count], needs))
    return found


def choose_storms(
    problem: Problem,
    coefficients: Floats,
    storms: Mask,
    count: int,
    start: tuple[Floats, Mask] | None,
    seconds: float,
) -> Choice:
    """Give up at most `count` of `storms`. With z_s = 1 for a storm given up:

    Σ_{j∈u} K_j + Σ_i (h_i − h_{i+1}) w_{u,i} ≥ h₁
    1 ≥ w_{u,i} ≥ w_{u,i+1} ≥ 0,    z_{s(u,i)} ≥ w_{u,i},    Σ_s z_s ≤ m′
    """
    program = problem.program
    steps = ladders(problem, storms, count)
    candidates, z_of_w = np.unique(np.concatenate([s.storms for s in steps]), return_inverse=True)
    sites, zs, ws = len(coefficients), len(candidates), len(z_of_w)
    highs = program.bounded_model(
        time_limit=seconds,
        mip_rel_gap=RELATIVE_GAP / 10,
        mip_abs_gap=0.0,
        mip_feasibility_tolerance=1e-8,
        mip_heuristic_run_feasibility_jump=False,
    )
    highs.changeColsCost(sites, np.arange(sites, dtype=np.int32), prices(coefficients))
    highs.addVars(zs + ws, np.zeros(zs + ws), np.ones(zs + ws))
    z = np.arange(sites, sites + zs, dtype=np.int32)
    w = np.arange(sites + zs, sites + zs + ws, dtype=np.int32)
    highs.changeColsIntegrality(zs, z, np.ones(zs, dtype=np.uint8))
    highs.addRow(0, count, zs, z, np.ones(zs))
    w_by_row = np.split(w, np.cumsum([len(s.storms) for s in steps])[:-1])
    for members, ladder, own in zip(program.rows, steps, w_by_row, strict=True):
        needs = ladder.needs / program.unit
        columns = np.concatenate([members, own]).astype(np.int32)
        weights = np.concatenate([np.ones(len(members)), -np.diff(needs)])
        highs.addRow(needs[0], INFINITY, len(columns), columns, weights)
    larger = np.concatenate([z[z_of_w], *(own[:-1] for own in w_by_row)])
    smaller = np.concatenate([w, *(own[1:] for own in w_by_row)])
    unit = sparse.eye_array(sites + zs + ws, format="csr")
    floor = np.zeros(len(larger))
    add_rows(highs, floor, unit[larger] - unit[smaller], floor + INFINITY)
    if start is not None:
        volumes, kept = start
        gone = [~kept[candidates], *(np.cumprod(~kept[s.storms]) for s in steps)]
        values = np.concatenate([volumes / program.unit, *gone])
        highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)

    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(problem.progress.cancelled()))
    highs.run()
    problem.progress.check()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in NO_SOLUTION:
        return Choice(None, np.inf, finished=True)
    if status not in (Status.kOptimal, Status.kTimeLimit):
        raise failure(highs)
    chosen = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        chosen = storms.copy()
        chosen[candidates] = np.array(highs.getSolution().col_value)[z] < 0.5
    bound = info.mip_dual_bound if zs else info.objective_function_value
    return Choice(chosen, bound * program.unit, finished=status == Status.kOptimal)
