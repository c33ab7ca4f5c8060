"""The paper's elimination, extended: give up one section in one storm at a time, by the duals."""

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.sizing.narrowing import Plan
from floodcore.sizing.problem import Allowance
from floodcore.sizing.sections.problem import RiverProblem

_CHECKS = 12
_PASSES = 2


def eliminate_pairs(problem: RiverProblem, allowance: Allowance) -> Plan | None:
    """None if what is left cannot be held.

    A pass goes by the conditions known, and is repeated if its design turns up more.
    """
    plans: list[Plan] = []
    known, passes = -1, 0
    while known < problem.size and not (plans and passes >= _PASSES):
        known, passes = problem.size, passes + 1
        kept = _one_pass(problem, allowance)
        if (volumes := problem.cheapest(kept)) is not None:
            plans.append((volumes, kept))
    return min(plans, key=lambda plan: problem.costs.loss(plan[0]), default=None)


def _one_pass(problem: RiverProblem, allowance: Allowance) -> Mask:
    program, costs = problem.program, problem.costs
    lost, left = problem.lost(allowance.holdable), np.array(allowance.counts)
    floods = np.count_nonzero(problem.conditions.natural & ~lost, axis=0)
    # A section that may flood whenever nature floods it asks for nothing.
    lost[:, floods <= left] |= problem.conditions.natural[:, floods <= left]
    left[floods <= left] = 0
    stride, steps = max(1, int(left.sum()) // _CHECKS), 0
    coefficients = costs.base
    needs = problem.demands.left(lost)
    while left.any():
        problem.progress.check()
        program.required[:] = problem.demands.by_row(needs, len(program.rows))
        program.price(coefficients)
        answer = program.solve()
        volumes, duals = answer or program.solve_with_slack()
        pair = _best_pair(problem, needs, lost, left, duals)
        due = pair is None or steps % stride == 0
        if answer and due and problem.refine_alone(volumes, ~lost.ravel(), left):
            needs = problem.demands.left(lost)
            continue
        if pair is None:
            break
        storm, c = pair
        lost[storm, c], left[c], steps = True, left[c] - 1, steps + 1
        touched = np.flatnonzero(problem.demands.storm == storm)
        needs[touched] -= problem.demands.relief[touched, c]
        coefficients = costs.coefficients(volumes)
    return ~lost.ravel()


def _best_pair(
    problem: RiverProblem, needs: Floats, lost: Mask, left: Ints, duals: dict[int, float]
) -> tuple[int, int] | None:
    """The largest saving (15): over the rows, the dual times the fall in what the row must hold.

    Ties go to the larger sum of duals, then to the larger flood, then to the earlier one.
    """
    demands = problem.demands
    savings: dict[tuple[int, int], tuple[float, float]] = {}
    for row, dual in duals.items():
        own = demands.of_row(row)
        asked = needs[own]
        if not len(own) or (most := asked.max()) <= 0:
            continue
        worst = own[asked.argmax()]
        storm = int(demands.storm[worst])
        same = demands.storm[own] == storm
        for c in np.flatnonzero(demands.relief[worst] * (left > 0) * ~lost[storm]).tolist():
            after = max(0, (asked - same * demands.relief[own, c]).max())
            saving, weight = savings.get((storm, c), (0.0, 0.0))
            savings[storm, c] = saving + dual * (most - after), weight + dual
    sizes = problem.conditions.section_needs
    return max(savings, key=lambda pair: (savings[pair], sizes[pair], -pair[0]), default=None)
