import numpy as np
import pytest
from floodcore.operation.following import Weeks, flooded_following, weeks_in
from floodcore.operation.safeguard import EXTRA_FLOODS, with_margin
from scipy.optimize import linprog

from floodcore.hydrology.series import Ensemble
from floodcore.operation.weekly import cheapest_weeks
from floodcore.river.sections import FlowLimits
from floodcore.river.system import GroupLimit
from floodcore.sizing.curve import solve_curve
from tests import oracles
from tests.cases import DAY_KM3, conditions_of, plain_system, random_seasons, random_tree


def weekly(system, seasons, q, fixed, step=86_400, **options):
    ensemble = Ensemble.from_array(system.names, seasons, step)
    weeks = Weeks.of(weeks_in(seasons.shape[1] * step / 86_400), step, seasons.shape[1])
    limits = FlowLimits.at_outlet(system.tree, q)
    return cheapest_weeks(system, limits, [ensemble], weeks, fixed, **options)


def flooded(system, seasons, q, table, step=86_400):
    ensemble = Ensemble.from_array(system.names, seasons, step)
    return flooded_following(FlowLimits.at_outlet(system.tree, q), ensemble, table)[:, 0]


def two_floods():
    flows = np.full((1, 30, 1), 9.0)
    flows[0, [9, 27], 0] = 15, 13
    return plain_system([-1], [1], [1]), flows, 10, np.array([5 * DAY_KM3])


def test_a_case_on_paper():
    # Day 6 is three calm days before the first flood: 5 − 3. Day 20 is seven before the second.
    result = weekly(*two_floods())
    assert result[:, 0] / DAY_KM3 == pytest.approx([2, 5, 0, 3, 0])


def test_a_single_drawdown_fills_the_dip():
    result = weekly(*two_floods(), single_drawdown=True)
    assert result[:, 0] / DAY_KM3 == pytest.approx([2, 5, 3, 3, 0])


def test_steps_shorter_than_a_day():
    system, flows, q, fixed = two_floods()
    result = weekly(system, flows.repeat(4, axis=1), q, fixed, step=21_600)
    assert result[:, 0] / DAY_KM3 == pytest.approx([2.75, 5, 0, 3, 0])


@pytest.mark.parametrize("single_drawdown", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_from_any_day_the_rest_of_every_protected_season_can_be_passed(seed, single_drawdown):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 5))
    limit = GroupLimit((("R1", 1), ("R2", rng.choice([1, -1]))), at_most_km3=150 * DAY_KM3)
    below = random_tree(rng, size)
    system = plain_system(below, [200 * DAY_KM3] * size, rng.uniform(1, 3, size), limits=[limit])
    seasons = random_seasons(rng, 4, 24, size) * rng.uniform(0.3, 1.2, (24, 1))
    conditions = conditions_of(system, seasons, 12, 86_400)
    design = solve_curve(system, conditions, 1).points[-1]
    result = weekly(system, seasons, 12, design.volumes, single_drawdown=single_drawdown)

    costs = result @ system.column("cost")
    assert (costs <= design.cost * (1 + 1e-12)).all()
    assert costs.min() < design.cost
    assert all(system.permits(volumes) for volumes in result)
    lost = [int(conditions.flood_steps.labels[s]) - 1 for s in design.floods]
    for season in np.delete(seasons, lost, axis=0):
        for day in range(24):
            empty = result[day // 7] / DAY_KM3
            space = np.maximum(empty, design.volumes / DAY_KM3)
            assert oracles.least_flooding(below, season[day:], 12, space, empty=empty) < 1e-5
    if single_drawdown:
        for column in result.T:
            peak = column.argmax()
            assert (np.diff(column[: peak + 1]) >= 0).all()
            assert (np.diff(column[peak:]) <= 0).all()


@pytest.mark.parametrize("per_day", [1, 4])
def test_a_drawdown_that_the_river_has_no_room_for_is_a_flood(per_day):
    # The flood of day 9 needs 5, and the calm days before it make room for only 1 each.
    system, flows, q, _ = two_floods()
    flows, step = flows.repeat(per_day, axis=1), 86_400 // per_day
    needed = 3 - 1 / per_day
    for first_week, floods in ((needed, False), (needed - 0.01, True)):
        table = np.array([[first_week], [9], [9]]) * DAY_KM3
        assert flooded(system, flows, q, table, step) == [floods]


@pytest.mark.parametrize("seed", range(6))
def test_any_table_is_judged_as_day_by_day_programmes_judge_it(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 6))
    below = random_tree(rng, size)
    system = plain_system(below, [1] * size, [1] * size)
    seasons = random_seasons(rng, 5, 16, size)
    shape = rng.uniform(0, 1, (3, size)) ** 3
    for season in seasons[seasons.sum(axis=2).max(axis=1) > 12][:2]:
        # The judge's own edge, by halving: the programmes must hold above it and fail below.
        low, high = 0.0, 1e7
        for _ in range(45):
            middle = (low + high) / 2
            floods = flooded(system, season[None], 12, shape * middle * DAY_KM3)[0]
            low, high = (middle, high) if floods else (low, middle)

        def worst(table, season=season):
            return max(
                oracles.least_flooding(
                    below, season[t:], 12, table.max(axis=0), empty=table[t // 7]
                )
                for t in range(16)
            )

        assert worst(shape * high * 1.001) < 1e-6 < worst(shape * high * 0.99)
        # When the table falls, each reservoir refills as fast as its own inflow lets it.
        most = (shape * high * 1.001)[np.arange(16) // 7]
        for t in range(1, 16):
            most[t] = np.maximum(most[t], most[t - 1] - season[t - 1])
        assert can_follow(below, season, most, 0, np.where(np.array(below) < 0, 12, np.inf))


def can_follow(below, flows, most, low, high):
    """One LP over the season: releases from `low` to `high`, and never more empty than `most`."""
    steps, sites = flows.shape
    # Columns: the space empty at the start of each step and at the end, then the releases.
    change = np.kron(np.eye(steps, steps + 1) - np.eye(steps, steps + 1, 1), np.eye(sites))
    net = np.kron(np.eye(steps), np.eye(sites) - np.equal.outer(range(sites), below))
    bounds = [(0, k) for k in most.ravel()] + [(0, k) for k in most[-1]]
    bounds += list(
        zip(*(np.broadcast_to(b, flows.shape).ravel() for b in (low, high)), strict=True)
    )
    balance = np.hstack([change, net])
    return linprog(np.zeros(len(bounds)), A_eq=balance, b_eq=flows.ravel(), bounds=bounds).success


def towns(seed):
    """A river with up to three sections and a least release, its seasons and fixed volumes."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 6))
    system = plain_system(random_tree(rng, size), [1] * size, rng.uniform(1, 3, size))
    seasons = random_seasons(rng, 8, 20, size) * rng.uniform(0.2, 1.2, (20, 1))
    natural = seasons @ system.tree.passes
    chosen = np.isin(range(size), rng.choice(size, 3, replace=False))
    critical = np.where(chosen, np.quantile(natural, 0.9, axis=(0, 1)), np.inf)
    least = np.quantile(natural, 0.35, axis=(0, 1)) * (rng.random(size) < 0.4)
    limits = FlowLimits(system.tree, *map(tuple, (critical, least, rng.choice([5, 10], size))))
    return system, limits, seasons, rng.uniform(5, 40, size) * DAY_KM3


def floods_by_programme(limits, season, table):
    natural, lost = limits.natural(season), []
    most, low = (
        table[np.arange(len(season)) // 7] / DAY_KM3,
        np.minimum(natural, limits.min_release),
    )
    high = np.maximum(natural, limits.critical)
    for j in limits.sections:
        held = high.copy()
        held[:, j] = limits.critical[j]
        lost.append(not can_follow(limits.tree.below, season, most, low, held))
        high = high if lost[-1] else held
    return lost


@pytest.mark.parametrize("seed", range(6))
def test_several_sections_are_judged_and_protected_as_day_by_day_programmes_say(seed):
    system, limits, seasons, fixed = towns(seed)
    ensemble, weeks = Ensemble.from_array(system.names, seasons), Weeks.of(3, 86_400, 20)
    table = fixed * np.random.default_rng(seed).uniform(0, 1, (3, len(fixed)))
    expected = [floods_by_programme(limits, season, table) for season in seasons]
    assert flooded_following(limits, ensemble, table).tolist() == expected

    before = flooded_following(limits, ensemble, fixed[None]).tolist()
    table = cheapest_weeks(system, limits, [ensemble], weeks, fixed, single_drawdown=seed % 2)
    assert [floods_by_programme(limits, season, table * 1.00001) for season in seasons] == before
    assert flooded_following(limits, ensemble, table).tolist() == before
    assert flooded_following(limits, ensemble, table * 0.99).tolist() != before
    assert (table <= fixed).all()
    assert not (seed % 2 and (table[1] < np.minimum(table[0], table[2])).any())


def test_seasons_of_unequal_length_are_judged_as_they_are_alone():
    rng = np.random.default_rng(0)
    system = plain_system([-1, 0, 0], [1] * 3, [1] * 3)
    seasons = [s[: rng.integers(3, 31)] for s in random_seasons(rng, 40, 30, 3)]
    table = rng.uniform(0.5, 1, (3, 3)) * 15 * DAY_KM3
    offsets = np.cumsum([0, *map(len, seasons)])
    ensemble = Ensemble(system.names, np.vstack(seasons), 86_400, ("",) * 40, offsets, 40)
    together = flooded_following(FlowLimits.at_outlet(system.tree, 12), ensemble, table)[:, 0]
    assert together.tolist() == [flooded(system, s[None], 12, table)[0] for s in seasons]
    assert 0 < together.sum() < 40


def test_the_margin_is_the_least_that_leaves_few_extra_floods():
    # One flood a season, of 1 to 200. The fixed design holds 100 of them, and the table none.
    system = plain_system([-1], [1], [1])
    flows = 10 + np.arange(1.0, 201)[:, None, None]
    sample = [Ensemble.from_array(system.names, flows)]
    limits, fixed = FlowLimits.at_outlet(system.tree, 10), np.array([100 * DAY_KM3])
    table = with_margin(limits, sample, np.zeros((1, 1)), fixed)
    assert table[0, 0] / DAY_KM3 == pytest.approx(100 * (1 - EXTRA_FLOODS) + 0.2, abs=0.2)
