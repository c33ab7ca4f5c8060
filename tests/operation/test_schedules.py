import numpy as np
import pytest

from floodcore.hydrology.local import delays
from floodcore.hydrology.series import Ensemble
from floodcore.operation.rule import rule_floods, rule_schedule
from floodcore.operation.schedule import best_schedule
from tests import oracles
from tests.cases import UNIT_STEP, conditions_of, plain_system, random_case


def case(seed):
    system, seasons, q = random_case(seed, count=6, steps=10)
    rng = np.random.default_rng(seed)
    size = len(system.names)
    timed = plain_system(
        system.tree.below, system.most, [1] * size, hours=24 * rng.integers(0, 3, size) * (seed % 2)
    )
    return system, seasons, q, system.most * rng.uniform(0.2, 1, size), delays(timed, 86_400)


def assert_physical(schedule, volumes):
    assert (schedule.stored >= 0).all()
    assert (schedule.stored <= volumes).all()
    assert (schedule.releases >= 0).all()
    for j, above in enumerate(schedule.tree.above):
        arrived = schedule.inflows[:, j] + schedule.releases[:, list(above)].sum(axis=1)
        held = np.cumsum(arrived - schedule.releases[:, j])
        assert held == pytest.approx(schedule.stored[:, j], abs=1e-5)


def flooded(system, seasons, q, volumes):
    conditions = conditions_of(system, seasons, q)
    names = {conditions.flood_steps.labels[s] for s in conditions.floods(volumes)}
    return np.array([str(k + 1) in names for k in range(len(seasons))])


@pytest.mark.parametrize("seed", range(25))
def test_a_replay_is_physical_and_floods_as_little_as_can_be(seed):
    system, seasons, q, volumes, _ = case(seed)
    for season, floods in zip(seasons, flooded(system, seasons, q, volumes), strict=True):
        schedule = best_schedule(system.tree, season, 1, q, volumes)
        assert_physical(schedule, volumes)
        assert schedule.overflow.any() == floods
        least = oracles.least_flooding(system.tree.below, season, q, volumes)
        assert schedule.overflow.sum() == pytest.approx(least, abs=1e-5)


def test_a_replay_holds_only_what_it_must_and_empties_at_once():
    tree = plain_system([-1], [9], [1]).tree
    schedule = best_schedule(tree, np.array([[8.0], [14], [12], [6], [5]]), 1, 10, np.array([9.0]))
    assert schedule.stored[:, 0] == pytest.approx([0, 4, 6, 2, 0])
    assert schedule.regulated == pytest.approx([8, 10, 10, 10, 7])


def test_a_flood_that_is_not_held_has_its_peak_cut():
    tree = plain_system([-1], [9], [1]).tree
    schedule = best_schedule(tree, np.array([[12.0], [20], [14]]), 1, 10, np.array([8.0]))
    assert schedule.regulated == pytest.approx([12, 13, 13], abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_the_rule_is_physical_and_never_beats_the_conditions(seed):
    system, seasons, q, volumes, lags = case(seed)
    ensemble = Ensemble.from_array(system.names, seasons, UNIT_STEP)
    by_rule = rule_floods(system.tree, ensemble, q, volumes, lags)
    assert (by_rule >= flooded(system, seasons, q, volumes)).all()
    for season, floods in zip(seasons, by_rule, strict=True):
        schedule = rule_schedule(system.tree, season, 1, q, volumes, lags)
        assert_physical(schedule, volumes)
        assert schedule.overflow.any() == floods


@pytest.mark.parametrize("seed", range(40))
def test_the_rule_does_not_see_later_inflows(seed):
    system, seasons, q, volumes, lags = case(seed)
    real_day = np.arange(10)[:, None] - lags
    for today in range(-2, 9):
        changed = np.where(real_day > today, seasons[1], seasons[0])
        one, other = (
            rule_schedule(system.tree, flows, 1, q, volumes, lags).stored[real_day <= today]
            for flows in (seasons[0], changed)
        )
        assert one == pytest.approx(other, abs=1e-12)


def test_the_rule_on_paper():
    tree = plain_system([-1, 0], [5, 5], [1, 1]).tree
    flows = np.array([[9.0, 4], [12, 3], [6, 1], [3, 1]])
    schedule = rule_schedule(tree, flows, 1, 10, np.array([5.0, 5]), np.zeros(2, dtype=int))
    assert schedule.stored == pytest.approx(np.array([[0, 3], [3, 5], [0, 5], [0, 0]]))
    assert schedule.regulated == pytest.approx([10, 10, 10, 9])
