"""Random rivers with several sections, and a day-by-day LP for them."""

import numpy as np
from scipy.optimize import linprog

from floodcore.river.sections import FlowLimits
from floodcore.river.tree import Tree
from tests.cases import random_tree


def random_limits(rng, size):
    """For local inflows that sum to about 5 in calm weather."""
    tree = Tree(tuple(random_tree(rng, size)))
    share = tree.passes.sum(axis=0) / size
    chosen = (rng.random(size) < 0.6) | (np.arange(size) == rng.integers(size))
    critical = np.where(chosen, share * rng.uniform(10, 16, size), np.inf)
    least = share * rng.uniform(0, 5, size) * (rng.random(size) < 0.4)
    periods = rng.choice([10.0, 25.0, 50.0], size)
    return FlowLimits(tree, *(tuple(values.tolist()) for values in (critical, least, periods)))


def least_space(limits, flows, costs, most=None, starts=(), given_up=()):
    """The least cost of volumes that hold these flows, or None if none within `most` do.

    The reservoirs are found empty on the steps in `starts`. Sections `given_up` may carry their
    natural flow.
    """
    steps, sites = flows.shape
    natural = flows @ limits.tree.passes
    stored = np.arange(steps * sites).reshape(steps, sites)
    released, volumes = stored + steps * sites, 2 * steps * sites + np.arange(sites)
    balance, within = np.zeros((2, steps, sites, volumes[-1] + 1))
    for t in range(steps):
        for j, below in enumerate(limits.tree.below):
            balance[t, j, [stored[t, j], released[t, j]]] = 1
            within[t, j, [stored[t, j], volumes[j]]] = 1, -1
            if t and t not in starts:
                balance[t, j, stored[t - 1, j]] = -1
            if below >= 0:
                balance[t, below, released[t, j]] = -1
    highest = np.tile(np.array(limits.critical, dtype=float), (steps, 1))
    for c in given_up:
        highest[:, c] = np.maximum(highest[:, c], natural[:, c])
    result = linprog(
        np.append(np.zeros(2 * steps * sites), costs),
        within.reshape(steps * sites, -1),
        np.zeros(steps * sites),
        balance.reshape(steps * sites, -1),
        flows.ravel(),
        [(0, None)] * (steps * sites)
        + list(zip(np.minimum(natural, limits.min_release).ravel(), highest.ravel(), strict=True))
        + [(0, k) for k in ([None] * sites if most is None else most)],
    )
    return result.fun if result.success else None
