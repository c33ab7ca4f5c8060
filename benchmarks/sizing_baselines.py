"""The plain ways of doing what Floodcore's sizing does, with every partial system listed."""

from dataclasses import dataclass
from itertools import product

import highspy
import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from floodcore.base.arrays import Floats
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.choice import RELATIVE_GAP
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.solver import INFINITY, Status, add_rows, new_model


@dataclass(frozen=True)
class Listed:
    """`members` is partial system × site, and `needs` partial system × storm."""

    members: Floats
    needs: Floats

    @classmethod
    def of(cls, conditions: Conditions) -> "Listed":
        below = conditions.limits.tree.below
        members = [
            inside
            for inside in product((0, 1), repeat=len(below))
            if any(inside) and all(k < 0 or inside[k] >= inside[j] for j, k in enumerate(below))
        ]
        needs = [conditions.sections[0].needs(tuple(np.flatnonzero(u).tolist())) for u in members]
        return cls(np.array(members, dtype=float), np.array(needs))


def big_m(system: System, listed: Listed, allowed: int, coefficients: Floats) -> float:
    """The least α·K, with Σ_{j∈u} K_j + b z_s ≥ b for each storm and partial system with b > 0.

    M is the smallest that always works, b itself, and the gap is the one that Floodcore proves.
    """
    sites, storms = len(coefficients), listed.needs.shape[1]
    highs = new_model(mip_rel_gap=RELATIVE_GAP)
    highs.addVars(sites, system.min_volume, system.max_volume)
    highs.changeColsCost(sites, np.arange(sites, dtype=np.int32), coefficients)
    highs.addVars(storms, np.zeros(storms), np.ones(storms))
    z = np.arange(sites, sites + storms, dtype=np.int32)
    highs.changeColsIntegrality(storms, z, np.full(storms, highspy.HighsVarType.kInteger, np.uint8))
    highs.addRow(0, allowed, storms, z, np.ones(storms))
    u, s = np.nonzero(listed.needs)
    b = listed.needs[u, s]
    excuses = sparse.coo_array((b, (np.arange(len(b)), s)), shape=(len(b), storms))
    add_rows(highs, b, sparse.hstack([sparse.coo_array(listed.members[u]), excuses]), b + INFINITY)
    highs.run()
    if highs.getModelStatus() != Status.kOptimal:
        raise RuntimeError(f"The big-M model ended as {highs.getModelStatus()}.")
    return highs.getObjectiveValue()


def fresh_elimination(system: System, listed: Listed, allowed: int) -> float:
    """The last cost of the paper's elimination, with one call of `linprog` at each step.

    The storms are sorted once. α comes from the step before, and is settled only at the last.
    """
    costs = Costs.of(system)
    bounds = np.column_stack([system.min_volume, system.max_volume])
    holdable = (listed.needs <= (listed.members @ system.max_volume)[:, None]).all(axis=0)
    needs = listed.needs[:, holdable]
    spare = allowed - int((~holdable).sum())
    rankings = np.argsort(-needs, axis=1, kind="stable")[:, : spare + 2]
    volumes = np.zeros(len(bounds))
    for _ in range(spare):
        first, second = np.take_along_axis(needs, rankings[:, :2], axis=1).T
        result = linprog(costs.coefficients(volumes), -listed.members, -first, bounds=bounds)
        volumes = result.x
        savings = np.bincount(rankings[:, 0], -result.ineqlin.marginals * (first - second))
        others = rankings != savings.argmax()
        others[others.all(axis=1), -1] = False
        rankings = rankings[others].reshape(len(needs), -1)
    first = np.take_along_axis(needs, rankings[:, :1], axis=1).ravel()
    for _ in range(1 if system.own_costs else 2):
        volumes = linprog(costs.coefficients(volumes), -listed.members, -first, bounds=bounds).x
    return costs.loss(volumes)
