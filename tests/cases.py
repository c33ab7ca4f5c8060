"""Small systems and storms for tests."""

import numpy as np

from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble, Record
from floodcore.river.reservoir import Reservoir
from floodcore.river.sections import FlowLimits
from floodcore.river.system import GroupLimit, System
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.curve import solve_curve

# At this step 1 m³/s carries 1 km³, so flows and volumes can be compared by eye.
UNIT_STEP = 10**9
DAY_KM3 = 8.64e-5


def plain_system(below, most, costs, least=None, hours=None, limits=()):
    return System(
        tuple(
            Reservoir(
                f"R{j + 1}",
                None if k < 0 else f"R{k + 1}",
                max_flood_volume_km3=float(most[j]),
                min_flood_volume_km3=None if least is None else float(least[j]),
                cost=float(costs[j]),
                travel_time_h=None if hours is None else float(hours[j]),
            )
            for j, k in enumerate(below)
        ),
        tuple(limits),
    )


def conditions_of(system, seasons, critical_flow, step=UNIT_STEP):
    ensemble = Ensemble.from_array(system.names, np.asarray(seasons, dtype=float), step)
    return conditions_for(FlowLimits.at_outlet(system.tree, critical_flow), [ensemble])


def conditions_for(limits, chunks, marks=()):
    """On a river whose water takes no time to travel, and whose places may all store."""
    stores = np.ones(len(limits.critical), bool)
    return Conditions(Routing.instant(limits.tree), limits, stores, chunks, marks)


def curve_to(system, conditions, allowed, method="exact", **options):
    """Of one section, with a row for each number of floods up to `allowed`."""
    return solve_curve(system, conditions, np.arange(allowed + 1)[:, None], method, **options)


def floods_of(conditions, volumes):
    return np.flatnonzero(conditions.flooded(volumes).any(axis=1))


def daily(names, flows, start="2000-01-01", step=86_400):
    flows = np.asarray(flows, dtype=float).reshape(len(flows), -1)
    return Record(tuple(names), flows, step, np.datetime64(start))


def random_tree(rng, size):
    """Shuffled, so that the outlet is not always first."""
    order = rng.permutation(size)
    below = [-1] * size
    for k in range(1, size):
        below[order[k]] = int(order[rng.integers(k)])
    return below


def random_seasons(rng, count, steps, sites, whole_numbers=False):
    """Floods that centre on different branches, with some dry days."""
    size = rng.gamma(1.5, 1, (count, 1, sites))
    seasons = (
        size * rng.gamma(1.5, 1, (count, steps, sites)) * (rng.random((count, steps, 1)) > 0.2)
    )
    seasons *= 6 / sites
    return np.round(seasons / 3) * 3 if whole_numbers else seasons


def random_case(seed, count=8, steps=6, most_sites=5, with_limits=False, ties=False):
    """A system, its seasons and a critical flow."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2 if with_limits else 1, most_sites + 1))
    most = rng.uniform(10, 200, size) / size
    costs = rng.integers(0, 4, size) if ties else rng.uniform(0.5, 5, size)
    least = most * rng.uniform(0, 0.1, size) * (rng.random(size) < 0.3)
    limits = []
    if with_limits:
        group = rng.choice(size, 2, replace=False)
        weights = [1.0, float(rng.choice([1, 1, 2, -1]))]
        terms = tuple((f"R{j + 1}", w) for j, w in zip(group, weights, strict=True))
        limits.append(GroupLimit(terms, at_most_km3=float(most[group].sum() * 0.4)))
    system = plain_system(random_tree(rng, size), most, costs, least, limits=limits)
    return system, random_seasons(rng, count, steps, size, ties), 12.0


TABLE_1 = {
    "capacity_km3": (12.866, 5.580, 12.454, 13.015, 5.169, 5.260, 2.205, 17.217),
    "max_flood_volume_km3": (5.146, 2.232, 4.982, 5.206, 2.068, 2.104, 0.882, 6.887),
    "efficiency": (0.89, 0.89, 0.89, 0.88, 0.88, 0.88, 0.89, 0.89),
    "head_max_m": (46.88, 72.97, 84.40, 137.74, 55.36, 63.26, 43.16, 95.03),
    "head_min_m": (32.81, 62.41, 60.47, 91.23, 45.39, 42.88, 32.48, 78.33),
    "head_gradient_m_per_km3": (0.88, 1.52, 1.25, 2.11, 1.64, 2.32, 4.00, 0.60),
}


def paper_system(data_of=range(8)):
    """Table 1 on the tree of Figure 2. Place j gets the data of reservoir data_of[j]."""
    below = (None, "R1", "R2", "R3", "R1", "R5", "R6", "R7")
    return System(
        tuple(
            Reservoir(f"R{j + 1}", below[j], **{key: row[k] for key, row in TABLE_1.items()})
            for j, k in enumerate(data_of)
        )
    )
