"""Return periods that are out of reach at some sections: the longest that are not, and why."""

import time

import numpy as np
from scipy import sparse

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.messages import Message, fault, sentences
from floodcore.river.sections import FlowLimits
from floodcore.sizing.allocation import OutOfReach, longest_period
from floodcore.sizing.candidates import Plan
from floodcore.sizing.elimination import Elimination
from floodcore.sizing.milp import add_binaries, solution
from floodcore.sizing.problem import Problem
from floodcore.sizing.reasons import why_unheld
from floodcore.sizing.solver import INFINITY, Status, add_rows

# So many floods of each section are explained, or all together where there is one section.
_EXPLAINED, _EXPLAINED_ALONE = 1, 10


def fewest_floods(problem: Problem, counts: Ints, deadline: float) -> tuple[Plan, bool]:
    """A plan with the fewest floods beyond `counts`, and whether none can have fewer."""
    system, conditions = problem.system, problem.conditions
    spare = np.maximum(counts - problem.unstoppable.sum(axis=0), 0)
    problem.require(~problem.unstoppable.ravel())
    widest = problem.program.solve_with_slack()[0] if system.limits else system.max_volume
    lost = conditions.flooded(widest, problem.progress)
    if ((lost & ~problem.unstoppable).sum(axis=0) <= spare).all():
        return (widest, ~lost.ravel()), True
    kept: Mask | None = Elimination(problem, spare[None], problem.progress).kept(0)
    certain, known = True, -1
    while kept is None or (volumes := problem.cheapest(kept)) is None:
        if known == problem.size or (seconds := deadline - time.monotonic()) <= 0:
            return (widest, ~lost.ravel()), False
        known = problem.size
        kept, certain = _least_overshoot(problem, spare, seconds)
    return (volumes, kept), certain


def _least_overshoot(
    problem: Problem, spare: np.ndarray, seconds: float
) -> tuple[Mask | None, bool]:
    """Minimise Σ_c o_c, with Σ_s z_{s,c} ≤ m′_c + o_c and every demand known."""
    program, demands, sections = problem.program, problem.demands, len(spare)
    d, c = np.nonzero(demands.relief * ~problem.unstoppable[demands.storm])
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
    lower = np.append(demands.left(problem.unstoppable) / program.unit, -spare)
    add_rows(highs, lower, matrix, np.full(len(lower), INFINITY))
    if (values := solution(highs, problem.progress)) is None:
        return None, False
    kept = ~problem.unstoppable.ravel()
    kept[pairs[values[binaries] > 0.5]] = False
    return kept, highs.getModelStatus() == Status.kOptimal


def out_of_reach(
    problem: Problem, limits: FlowLimits, counts: Ints, safest: Plan, certain: bool
) -> OutOfReach:
    """Name each section that cannot have its return period, why, and the longest that it can."""
    conditions, system = problem.conditions, problem.system
    volumes = safest[0] if system.limits else system.max_volume
    lost = conditions.flooded(volumes, problem.progress, problem.lost(safest[1]))
    # Of those, the floods that would come however much space there were.
    endless = (system.max_volume > 0) * 1e3 * conditions.total_need.max()
    uncaught = conditions.flooded_alone(endless, problem.progress, lost)
    faults, periods = [], {}
    for c, j in enumerate(limits.sections):
        floods = np.flatnonzero(lost[:, c])
        if len(floods) <= counts[c]:
            continue
        floods = floods[np.argsort(-conditions.section_needs[floods, c], kind="stable")]
        name, longest = system.names[j], longest_period(conditions.years, len(floods))
        periods[name] = longest
        refused = fault(
            "out-of-reach",
            "{place}: a return period of {period:# year|# years} is out of reach. It allows "
            "{allowed:# flood|# floods} in {years:# year|# years}, but {count} cannot be held: "
            "{floods:list}.",
            place=name,
            period=limits.periods[j],
            allowed=counts[c],
            years=round(conditions.years, 2),
            count=len(floods),
            floods=[conditions.name(int(flood)) for flood in floods],
        )
        offer = (
            Message("The longest within reach is {period:# year|# years}.", period=longest)
            if longest >= 1
            else Message("Not even one year is within reach: check the critical flow and its unit.")
        )
        faults.append(sentences(refused, offer))
        beyond, curable = floods[uncaught[floods, c]], floods[~uncaught[floods, c]]
        if len(beyond):
            faults.append(_no_space_helps(problem, beyond, c))
        if len(beyond) <= counts[c]:
            shown = _EXPLAINED if len(counts) > 1 else _EXPLAINED_ALONE
            faults += [_shortfall(problem, (volumes, lost), s, c) for s in curable[:shown].tolist()]
    if not certain:
        text = Message(
            "The exact method, given enough time, may find a design with fewer floods.",
            "unproven-reach",
        )
        faults.append(text)
    return OutOfReach(*faults, periods=periods if min(periods.values(), default=0) >= 1 else None)


def _no_space_helps(problem: Problem, storms: Ints, c: int) -> Message:
    limits, system = problem.conditions.limits, problem.system
    j, floods = limits.sections[c], [problem.conditions.name(s) for s in storms]
    values = {"place": system.names[j], "floods": floods, "count": len(floods)}
    if not system.max_volume @ limits.tree.passes[:, j]:
        return fault(
            "no-reservoir-above",
            "No reservoir at or above {place} has any flood space, so it floods as in nature.",
            **values,
        )
    owed = np.array(limits.min_release)
    if (needing := np.flatnonzero((owed > limits.critical[j]) * limits.tree.passes[j])).size:
        return fault(
            "least-release-below",
            "The critical flow at {place}, {flow:flow}, leaves too little for the least release at "
            "{others:list}. Raise the one or lower the other.",
            flow=limits.critical[j],
            others=[system.names[i] for i in needing],
            **values,
        )
    text = fault(
        "no-space-helps",
        "No space can stop {count:# flood|# floods} at {place}: {floods:list}. The water that "
        "enters below the reservoirs passes the critical flow by itself. Only a higher critical "
        "flow or a shorter return period can help.",
        **values,
    )
    owing = [system.names[i] for i in np.flatnonzero(owed * limits.tree.passes[:, j]) if i != j]
    counted = Message("That water includes the least releases at {places:list}.", places=owing)
    return sentences(text, counted) if owing else text


def _shortfall(problem: Problem, plan: Plan, storm: int, c: int) -> Message:
    volumes, lost = plan
    if problem.unstoppable[storm, c]:
        volumes = _best_effort(problem, storm, c)
    why = why_unheld(problem, volumes, lost, storm, c)
    values = {"flood": problem.conditions.name(storm), "need": why.need_km3}
    values |= {"short": why.shortfall_km3, "places": why.members}
    if not why.members:
        return _no_space_helps(problem, np.array([storm]), c)
    if why.possible:
        return fault(
            "space-taken",
            "The flood of {flood} needs {need:volume} in {places:list.30}. With the other floods "
            "held, the limits leave {short:volume} too little. Permit more space there.",
            **values,
        )
    return fault(
        "space-lacking",
        "The flood of {flood} needs {need:volume} in {places:list.30}, which is {short:volume} "
        "more than is permitted. Permit more space there.",
        **values,
    )


def _best_effort(problem: Problem, storm: int, c: int) -> Floats:
    """The permitted volumes that come nearest to holding a flood that cannot be held."""
    only, program = np.zeros_like(problem.unstoppable), problem.program
    only[storm, c] = True
    if not problem.system.limits:
        return program.most
    problem.cheapest_at(problem.costs.base, only.ravel())
    return program.solve_with_slack()[0]
