"""Slow, plain answers that share no code with the package's own."""

from itertools import combinations

import numpy as np
from scipy.optimize import linprog


def partial_systems(below):
    """Every subset that holds the outlet and, with each member, the reservoir below it."""
    sites = range(len(below))
    subsets = (u for size in sites for u in combinations(sites, size + 1))
    return [u for u in subsets if all(below[j] < 0 or below[j] in u for j in u)]


def largest_run(flows, members, critical_flow):
    excess = flows[:, list(members)].sum(axis=1) - critical_flow
    return max(0, *(excess[a:b].sum() for b in range(len(excess) + 1) for a in range(b)))


def least_flooding(below, flows, critical_flow, space, reaches=None, empty=None, counted=None):
    """A day-by-day LP: the least volume above the critical flow, in flow × steps.

    `reaches[j]` is the steps that a release takes to the next reservoir or the critical section,
    `empty` is the space free at the start, and `counted` the steps on which a flood counts.
    """
    steps, sites = flows.shape
    reaches = [0] * sites if reaches is None else reaches
    stored = np.arange(steps * sites).reshape(steps, sites)
    released = stored + steps * sites
    over = 2 * steps * sites + np.arange(steps)
    balance = np.zeros((steps, sites, over[-1] + 1))
    section = np.zeros((steps, over[-1] + 1))
    arriving = flows.astype(float)
    if empty is not None:
        arriving[0] += np.asarray(space) - empty
    for t in range(steps):
        section[t, over[t]] = -1
        for j in range(sites):
            balance[t, j, [stored[t, j], released[t, j]]] = 1
            if t:
                balance[t, j, stored[t - 1, j]] = -1
            arrival = t + reaches[j]
            if arrival < steps and below[j] >= 0:
                balance[arrival, below[j], released[t, j]] = -1
            elif arrival < steps:
                section[arrival, released[t, j]] = 1
    cost = np.zeros(over[-1] + 1)
    cost[over if counted is None else over[counted]] = 1
    bounds = [(0, k) for k in space] * steps + [(0, None)] * (steps * sites + steps)
    result = linprog(
        cost,
        section,
        np.full(steps, critical_flow),
        balance.reshape(steps * sites, -1),
        arriving.ravel(),
        bounds,
    )
    assert result.success
    return result.fun


def all_needs(system, seasons, critical_flow):
    """The membership matrix of every partial system, and b as storm × partial system."""
    systems = partial_systems(system.tree.below)
    members = np.array([[j in u for j in range(len(system.names))] for u in systems], dtype=float)
    return members, np.array([[largest_run(s, u, critical_flow) for u in systems] for s in seasons])


def cheapest(system, members, required, costs):
    """The LP with every partial system listed."""
    rows, limits = list(-members), list(-required)
    for limit in system.limits:
        weights = np.array([dict(limit.terms).get(name, 0) for name in system.names])
        if limit.at_most_km3 is not None:
            rows, limits = [*rows, weights], [*limits, limit.at_most_km3]
        if limit.at_least_km3 is not None:
            rows, limits = [*rows, -weights], [*limits, -limit.at_least_km3]
    return linprog(
        costs, rows, limits, bounds=list(zip(system.min_volume, system.max_volume, strict=True))
    )


def brute_force(system, seasons, critical_flow, allowed, costs=None):
    """The least cost over every set of storms given up, or None if no set will do."""
    members, needs = all_needs(system, seasons, critical_flow)
    costs = system.column("cost") if costs is None else costs
    results = [
        cheapest(system, members, np.delete(needs, gone, axis=0).max(axis=0, initial=0), costs)
        for gone in combinations(range(len(seasons)), allowed)
    ]
    return min((result.fun for result in results if result.success), default=None)


def listed_elimination(system, seasons, critical_flow, allowed):
    """The paper's elimination with every partial system listed: the cost at each step."""
    members, needs = all_needs(system, seasons, critical_flow)
    costs = []
    for _ in range(allowed + 1):
        result = cheapest(system, members, needs.max(axis=0), system.column("cost"))
        costs.append(result.fun)
        second, first = np.sort(needs, axis=0)[-2:]
        saving = np.zeros(len(needs))
        np.add.at(saving, needs.argmax(axis=0), -result.ineqlin.marginals * (first - second))
        needs[saving.argmax()] = 0
    return costs


def late(series, steps):
    """So many steps later, by a straight line between steps. Before its start it is steady."""
    times = np.arange(len(series))
    return np.interp(times - steps, times, series)


def routed(below, reaches, flows):
    """Step × place: each place's own flow plus every source above it, delayed once by its whole
    travel time. `reaches[j]` is the steps from j to the next place."""
    passing = np.zeros(flows.shape)
    for source in range(len(below)):
        place, steps = source, 0.0
        while place >= 0:
            passing[:, place] += late(flows[:, source], steps)
            place, steps = below[place], steps + reaches[place]
    return passing


def sequent_peak(excess):
    need = largest = 0.0
    for value in excess:
        need = max(0.0, need + value)
        largest = max(largest, need)
    return largest
