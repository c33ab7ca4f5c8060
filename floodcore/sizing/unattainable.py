"""Return periods that are out of reach at some sections: the longest that are not, and why."""

import time

import numpy as np
from scipy import sparse

from floodcore.base.arrays import Mask
from floodcore.base.messages import counted, listing
from floodcore.base.units import figure
from floodcore.sizing.allocation import OutOfReach, longest_period
from floodcore.sizing.milp import add_binaries, solution
from floodcore.sizing.narrowing import Plan
from floodcore.sizing.problem import Allowance
from floodcore.sizing.reasons import why_unheld
from floodcore.sizing.sections.elimination import eliminate_pairs
from floodcore.sizing.sections.problem import RiverProblem
from floodcore.sizing.solver import INFINITY, Status, add_rows


def fewest_floods(
    problem: RiverProblem, counts: tuple[int, ...], deadline: float
) -> tuple[Plan, bool]:
    """A plan with the fewest floods beyond `counts`, and whether none can have fewer."""
    spare = np.maximum(counts - problem.beyond.sum(axis=0), 0)
    if plan := eliminate_pairs(problem, Allowance(~problem.beyond.ravel(), tuple(spare.tolist()))):
        return plan, True
    while (seconds := deadline - time.monotonic()) > 0:
        known = problem.size
        kept, certain = _least_overshoot(problem, spare, seconds)
        if kept is not None and (volumes := problem.cheapest(kept)) is not None:
            return (volumes, kept), certain
        if problem.size == known:
            break
    problem.require(~problem.beyond.ravel())
    volumes = (
        problem.program.solve_with_slack()[0]
        if problem.system.limits
        else problem.system.max_volume
    )
    kept = ~problem.network.flooded(volumes, problem.progress).ravel()
    cheaper = problem.cheapest(kept)
    return (volumes if cheaper is None else cheaper, kept), False


def _least_overshoot(
    problem: RiverProblem, spare: np.ndarray, seconds: float
) -> tuple[Mask | None, bool]:
    """Minimise Σ_c o_c, with Σ_s z_{s,c} ≤ m′_c + o_c and every demand known."""
    program, demands, sections = problem.program, problem.demands, len(spare)
    d, c = np.nonzero(demands.relief * ~problem.beyond[demands.storm])
    pairs, column = np.unique(demands.storm[d] * sections + c, return_inverse=True)
    highs = program.bounded_model(threads=1, time_limit=seconds, mip_feasibility_tolerance=1e-8)
    binaries = add_binaries(highs, len(pairs))
    overshoots = highs.getNumCol() + np.arange(sections, dtype=np.int32)
    highs.addVars(sections, np.zeros(sections), np.full(sections, INFINITY))
    highs.changeColsCost(sections, overshoots, np.ones(sections))
    relief = sparse.coo_array(
        (demands.relief[d, c] / program.unit, (d, column)), (len(demands), len(pairs))
    )
    used = sparse.coo_array(np.equal.outer(np.arange(sections), pairs % sections) * -1.0)
    space = sparse.coo_array(program.inside[demands.row])
    matrix = sparse.block_array([[space, relief, None], [None, used, sparse.eye_array(sections)]])
    lower = np.append(demands.left(problem.beyond) / program.unit, -spare)
    add_rows(highs, lower, matrix, np.full(len(lower), INFINITY))
    if (values := solution(highs, problem.progress)) is None:
        return None, False
    kept = ~problem.beyond.ravel()
    kept[pairs[values[binaries] > 0.5]] = False
    return kept, highs.getModelStatus() == Status.kOptimal


def out_of_reach(
    problem: RiverProblem, counts: tuple[int, ...], safest: Plan, certain: bool
) -> OutOfReach:
    """Name each section that cannot have its return period, its floods and the longest it can."""
    conditions, system = problem.conditions, problem.system
    volumes = safest[0] if system.limits else system.max_volume
    lost = problem.network.flooded(volumes, problem.progress, problem.lost(safest[1]))
    faults, periods = [], {}
    for c, j in enumerate(conditions.limits.sections):
        floods = np.flatnonzero(lost[:, c])
        if len(floods) <= counts[c]:
            continue
        floods = floods[np.argsort(-conditions.section_needs[floods, c], kind="stable")]
        name, longest = system.names[j], longest_period(conditions.years, len(floods))
        periods[name] = longest
        reach = (
            f"The longest return period within reach there is {counted(longest, 'year')}."
            if longest >= 1
            else "Not even one year is within reach there: check its critical flow and the unit."
        )
        faults.append(
            f"{name}: {counted(conditions.limits.periods[j], 'year')} is out of reach. It allows "
            f"{counted(counts[c], 'flood')} in {counted(round(conditions.years, 2), 'year')}, but "
            f"{len(floods):,} cannot be held: {listing([conditions.labels[s] for s in floods])}. "
            f"{_cause(problem, (volumes, lost), int(floods[0]), c)} {reach}"
        )
    faults.append("Ask for those periods or less, permit more flood space, or check the flows.")
    if not certain:
        faults.append("The exact method, given enough time, may find a design with fewer floods.")
    return OutOfReach(*faults, periods=periods if min(periods.values(), default=0) >= 1 else None)


def _cause(problem: RiverProblem, plan: Plan, storm: int, c: int) -> str:
    limits, network, names = problem.conditions.limits, problem.network, problem.system.names
    j = limits.sections[c]
    if network.reaches.of_section[c] < 0:
        return "No reservoir at or above it has any flood space, so it floods as in nature."
    why = why_unheld(problem, *plan, storm, c)
    flood, short = f"In the flood of {why.name}", f"{figure(why.shortfall_km3)} km³"
    needing = [
        f"{names[i]} ({figure(least)} m³/s)"
        for i, least in enumerate(limits.min_release)
        if least > limits.critical[j] and limits.tree.passes[j, i]
    ]
    if needing and not why.members and problem.conditions.strained[storm]:
        return (
            f"Its critical flow, {figure(limits.critical[j])} m³/s, leaves too little for the "
            f"least release at {listing(needing)}."
        )
    if network.beyond_reach[storm, c] and not why.members:
        owing = [
            names[i]
            for i, least in enumerate(limits.min_release)
            if least and limits.tree.passes[i, j]
        ]
        owed = f", with what must be released at {listing(owing)}," if owing else ""
        return (
            f"{flood}, the water that enters below the reservoirs{owed} passes the critical flow "
            f"by {short}, and no space can catch it."
        )
    if not why.members:
        return f"{flood}, it cannot be held along with the other sections and the least releases."
    others = ", with the other sections held" * why.possible
    need = f"{figure(why.need_km3)} km³ is needed in {listing(why.members)}"
    return f"{flood}, {need}{others}: a shortfall of {short}."
