"""The least true loss of energy, against brute force over the floods and many searches in each."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize

from floodcore.river.energy import Costs, Underestimate
from floodcore.river.reservoir import Reservoir
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.allocation import OutOfReach
from tests import oracles
from tests.cases import conditions_of, curve_to, paper_system, random_seasons, random_tree
from tests.sections import least_space
from tests.sizing.test_sections import solved


def random_plants(seed, size=4):
    """Much of the capacity may be emptied and heads fall far, so the loss is far from linear. On
    odd seeds some have a level table, of any rising shape."""
    rng = np.random.default_rng(seed)
    places = []
    for j, k in enumerate(random_tree(rng, size)):
        capacity, high = rng.uniform(10, 40), rng.uniform(20, 100)
        low = high * rng.uniform(0.05, 0.7)
        storages, levels = (np.append(0, rng.gamma(1, 1, 4) + 0.01).cumsum() for _ in range(2))
        table = zip(
            100 + low + levels / levels[-1] * (high - low),
            storages / storages[-1] * capacity,
            strict=True,
        )
        head = (
            {"levels": tuple(table), "tailwater_m": 100.0}
            if seed % 2 and rng.random() < 0.7
            else {"head_max_m": high, "head_min_m": low}
        )
        below = None if k < 0 else f"R{k}"
        places.append(
            Reservoir(f"R{j}", below, capacity, capacity_km3=capacity, efficiency=0.9, **head)
        )
    return System(tuple(places))


def true_loss(system):
    """E(c) − E(c − K), with each mean head summed by trapezoids."""
    capacity = system.column("capacity_km3")

    def mean_head(place, held):
        if not place.levels:
            return (
                place.head_min_m
                + (place.head_max_m - place.head_min_m) * held / place.capacity_km3 / 2
            )
        levels, storages = np.array(place.levels).T
        points = np.append(storages[storages < held], held)
        heads = np.interp(points, storages, levels) - place.tailwater_m
        return np.trapezoid(heads, points) / held if held > 0 else heads[0]

    def stored(held):
        heads = [
            r.efficiency * mean_head(r, v) for r, v in zip(system.reservoirs, held, strict=True)
        ]
        return 9.81 / 3.6 * held @ system.tree.passes @ heads

    return lambda volumes: stored(capacity) - stored(capacity - volumes)


def searched(system, seasons, q, allowed, rng):
    """From the corners that random prices lead to, downhill."""
    members, needs = oracles.all_needs(system, seasons, q)
    loss, found = true_loss(system), [np.inf]
    for gone in combinations(range(len(seasons)), allowed):
        required = np.delete(needs, gone, axis=0).max(axis=0)
        corners = (
            oracles.cheapest(system, members, required, rng.random(len(system.names)) ** 3).x
            for _ in range(8)
        )
        for corner in {tuple(x) for x in corners if x is not None}:
            rows = {"type": "ineq", "fun": lambda k, b=required: members @ k - b}
            end = minimize(
                loss, corner, bounds=[(0, k) for k in system.max_volume], constraints=rows
            ).x
            found += [loss(x) for x in (np.array(corner), end) if rows["fun"](x).min() > -1e-7]
    return min(found)


@pytest.mark.parametrize("seed", range(16))
def test_no_design_found_by_brute_force_loses_less(seed):
    rng = np.random.default_rng(seed)
    system, seasons = random_plants(seed), random_seasons(rng, 4, 4, 4)
    conditions = conditions_of(system, seasons, 7)
    point = curve_to(system, conditions, 1).points[-1]
    greedy = curve_to(system, conditions, 1, "greedy").points[-1]
    assert point.cost == pytest.approx(true_loss(system)(point.volumes))
    assert point.gap == 0
    assert point.cost <= searched(system, seasons, 7, 1, rng) * (1 + 1e-4)
    assert greedy.cost * (1 - greedy.gap - 1e-4) <= point.cost <= greedy.cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_with_several_sections_no_point_of_a_grid_loses_less(seed):
    """Two reservoirs in a row: for each upper volume, a day-by-day LP gives the least lower one."""
    rng = np.random.default_rng(seed)
    places = sorted(random_plants(seed, 2).reservoirs, key=lambda r: bool(r.downstream))
    system = System(
        tuple(replace(r, critical_flow_m3s=q) for r, q in zip(places, (9, 8), strict=True))
    )
    seasons = random_seasons(rng, 1, 6, 2)
    try:
        limits, _, curve = solved(system, seasons, 2)
    except OutOfReach:
        assert (
            least_space(FlowLimits.of(system, None, 2), seasons[0], [1, 1], system.max_volume)
            is None
        )
        return
    point, loss = curve.points[-1], true_loss(system)
    assert point.gap == 0
    assert least_space(limits, seasons[0], [1, 1], point.volumes + 1e-6) is not None
    for upper in np.linspace(0, system.max_volume[1], 25):
        lower = least_space(limits, seasons[0], [1, 0], [system.max_volume[0], upper])
        assert lower is None or point.cost <= loss(np.array([lower, upper])) * (1 + 1e-4) + 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_the_plane_is_under_the_loss_and_the_gradient_is_its_slope(seed):
    rng = np.random.default_rng(seed)
    system = random_plants(seed)
    costs, loss = Costs.of(system), true_loss(system)
    least, most = np.sort(rng.random((2, 4)) * system.max_volume, axis=0)
    least[0], most[1] = 0, system.max_volume[1]
    near, *others = least + (most - least) * np.clip(rng.uniform(-0.3, 1.3, (60, 4)), 0, 1)
    plane = Underestimate(costs, least, most, near)
    assert min(loss(k) - plane.constant - plane.prices @ k for k in others) > -1e-7
    middle = (least + most) / 2
    slopes = [(loss(middle + step) - loss(middle - step)) / 2e-6 for step in 1e-6 * np.eye(4)]
    assert costs.gradient(middle) == pytest.approx(slopes, rel=1e-4)


def test_straight_tables_give_the_papers_loss():
    plain = [replace(r, head_gradient_m_per_km3=None) for r in paper_system().reservoirs]
    tabled = [
        replace(
            r,
            levels=tuple(
                zip(
                    np.linspace(r.head_min_m, r.head_max_m, 4) + 300,
                    np.linspace(0, r.capacity_km3, 4),
                    strict=True,
                )
            ),
            tailwater_m=300,
            head_max_m=None,
            head_min_m=None,
        )
        for r in plain
    ]
    one, other = (Costs.of(System(tuple(places))) for places in (plain, tabled))
    for volumes in np.random.default_rng(1).random((5, 8)) * one.capacity:
        assert other.coefficients(volumes) == pytest.approx(one.coefficients(volumes))
