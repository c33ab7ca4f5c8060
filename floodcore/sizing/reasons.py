"""Why a design is as it is: what sets its volumes, and what it cannot hold."""

import numpy as np

from floodcore.base.arrays import Floats, Mask
from floodcore.sizing.allocation import Binding, Unheld
from floodcore.sizing.problem import Problem


def bindings(problem: Problem, volumes: Floats, lost: Mask) -> tuple[Binding, ...]:
    demands, program, names = problem.demands, problem.program, problem.system.names
    needs, space = demands.left(lost), program.space(volumes)
    tight = (needs > problem.tolerance) & (needs >= space[demands.row] - 10 * problem.tolerance)
    found, sections = {}, np.array(problem.conditions.limits.sections)
    for d in np.flatnonzero(tight)[::-1]:
        members = sorted(set(program.rows[demands.row[d]]))
        held = (demands.relief[d] > 0) & ~lost[demands.storm[d]]
        found[tuple(members)] = Binding(
            tuple(names[j] for j in members),
            problem.conditions.labels[demands.storm[d]],
            float(volumes[members].sum()),
            tuple(names[j] for j in sections[held]) if len(sections) > 1 else (),
        )
    return tuple(sorted(found.values(), key=lambda binding: -binding.need_km3))


def unheld(problem: Problem, volumes: Floats, lost: Mask, most: int) -> tuple[Unheld, ...]:
    """Section by section, each with its share of `most`."""
    sizes, share = problem.conditions.section_needs, -(-most // max(1, lost.any(axis=0).sum()))
    return tuple(
        why_unheld(problem, volumes, lost, storm, c)
        for c, column in enumerate(lost.T)
        for storm in sorted(np.flatnonzero(column).tolist(), key=lambda s: -sizes[s, c])[:share]
    )


def why_unheld(problem: Problem, volumes: Floats, lost: Mask, storm: int, c: int) -> Unheld:
    """The section's own worst partial system, or else the cut that holding it would break."""
    conditions, network, names = (
        problem.conditions,
        problem.conditions.network,
        problem.system.names,
    )
    members: list[int] = []
    if worst := conditions.sections[c].worst(volumes, storm):
        members = [j for j in worst[0] if conditions.stores[j]]
        short = worst[1] - volumes[members].sum()
    elif network and network.uncaught[storm, c]:
        short = network.uncaught[storm, c]
    else:
        assert network
        trial = lost.copy()
        trial[storm, c] = False
        cuts = network.cuts(volumes, trial, np.array([storm]))
        members = np.flatnonzero(cuts.space.any(axis=0)).tolist()
        short = cuts.shortfalls(volumes, trial).sum()
    return Unheld(
        conditions.labels[storm],
        tuple(names[j] for j in members),
        float(volumes[members].sum() + short),
        float(short),
        not problem.unstoppable[storm, c],
        names[conditions.limits.sections[c]] if lost.shape[1] > 1 else "",
    )
