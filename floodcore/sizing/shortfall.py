"""The refusal of a return period that no permitted volumes can reach."""

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.base.messages import counted, listing
from floodcore.base.units import figure
from floodcore.sizing.allocation import OutOfReach, longest_period
from floodcore.sizing.enumeration import PartialSystem
from floodcore.sizing.narrowing import Plan
from floodcore.sizing.one_section import Problem

_MOST_NAMED = 10


def out_of_reach(
    problem: Problem, allowed: int, holdable: Mask, safest: Plan, certain: bool
) -> OutOfReach:
    """Name the storms, where they fall short, and the longest return period within reach.

    `safest` is the plan with the fewest floods, and `certain` says that none has fewer.
    """
    conditions = problem.conditions
    floods = problem.floods(safest[0])
    years, labels = conditions.flood_steps.years, conditions.flood_steps.labels
    longest = longest_period(years, len(floods))
    reach = (
        f"The longest return period within reach is {counted(longest, 'year')}. Ask for that or "
        "less, or permit more flood space, or check the critical flow."
        if longest >= 1
        else "Not even one year is within reach. Check the critical flow, its unit and the "
        "choice of total or local flows, or permit more flood space."
    )
    faults = [
        f"This return period is out of reach. It allows {counted(allowed, 'flood')} in "
        f"{counted(round(years, 2), 'year')}, but {len(floods):,} cannot be held. {reach}"
    ]
    if not certain:
        faults.append("The exact method, given enough time, may find a design with fewer floods.")
    largest_first = floods[np.argsort(-conditions.whole[floods], kind="stable")]
    for storm in largest_first[:_MOST_NAMED]:
        volumes = safest[0] if holdable[storm] else _best_effort(problem, storm)
        members = conditions.worst(volumes, storm) or conditions.whole_system
        need, space = conditions.needs(members)[storm], volumes[list(members)].sum()
        where = _named(problem.system.names, members)
        has = "the limits and the other storms leave" if holdable[storm] else "the limits permit"
        faults.append(
            f"The flood of {labels[storm]} needs {figure(need)} km³ in {where}, "
            f"where {has} {figure(space)} km³: a shortfall of {figure(need - space)} km³."
        )
    if rest := [labels[storm] for storm in largest_first[_MOST_NAMED:]]:
        faults.append(f"The others are {listing(rest, 40)}.")
    outlet = problem.system.names[problem.system.tree.outlet]
    return OutOfReach(*faults, periods={outlet: longest} if longest >= 1 else None)


def _named(names: tuple[str, ...], members: PartialSystem) -> str:
    others = [name for j, name in enumerate(names) if j not in members]
    if not others:
        return "the whole system"
    if len(members) > max(_MOST_NAMED, len(others)):
        return f"the whole system but for {listing(others, 60)}"
    return listing([names[j] for j in members], 60)


def _best_effort(problem: Problem, storm: int) -> Floats:
    """The permitted volumes that come nearest to holding a storm that cannot be held."""
    program = problem.program
    while problem.system.limits:
        problem.require(problem.only(storm))
        program.price(problem.costs.base)
        volumes = program.solve_with_slack()[0]
        members = problem.conditions.worst(volumes, storm)
        if members is None or members in program.rows:
            return volumes
        problem.add([members])
    return program.most
