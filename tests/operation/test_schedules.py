from dataclasses import replace

import numpy as np
import pytest

from floodcore.hydrology.local import delays
from floodcore.hydrology.series import Ensemble
from floodcore.operation.rule import rule_schedule, section_floods
from floodcore.operation.schedule import best_schedule
from floodcore.river.sections import FlowLimits
from floodcore.river.system import Tree
from tests import oracles
from tests.cases import UNIT_STEP, conditions_of, plain_system, random_case, random_seasons
from tests.sections import least_space, random_limits

at_outlet = FlowLimits.at_outlet


def case(seed):
    system, seasons, q = random_case(seed, count=6, steps=10)
    rng = np.random.default_rng(seed)
    size = len(system.names)
    timed = plain_system(
        system.tree.below,
        system.max_volume,
        [1] * size,
        hours=rng.integers(0, 3, size) * (0, 24, 0, 9)[seed % 4],
    )
    return system, seasons, q, system.max_volume * rng.uniform(0.2, 1, size), delays(timed, 86_400)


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
        schedule = best_schedule(at_outlet(system.tree, q), season, 1, volumes)
        assert_physical(schedule, volumes)
        assert schedule.overflow.any() == floods
        least = oracles.least_flooding(system.tree.below, season, q, volumes)
        assert schedule.overflow.sum() == pytest.approx(least, abs=1e-5)


def test_a_replay_holds_only_what_it_must_and_empties_at_once():
    tree = plain_system([-1], [9], [1]).tree
    schedule = best_schedule(
        at_outlet(tree, 10), np.array([[8.0], [14], [12], [6], [5]]), 1, np.array([9.0])
    )
    assert schedule.stored[:, 0] == pytest.approx([0, 4, 6, 2, 0])
    assert schedule.regulated == pytest.approx([8, 10, 10, 10, 7])


def test_a_flood_that_is_not_held_has_its_peak_cut():
    tree = plain_system([-1], [9], [1]).tree
    schedule = best_schedule(
        at_outlet(tree, 10), np.array([[12.0], [20], [14]]), 1, np.array([8.0])
    )
    assert schedule.regulated == pytest.approx([12, 13, 13], abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_the_rule_is_physical_and_never_beats_the_conditions(seed):
    system, seasons, q, volumes, lags = case(seed)
    ensemble = Ensemble.from_array(system.names, seasons, UNIT_STEP)
    by_rule = section_floods(at_outlet(system.tree, q), ensemble, volumes, lags)[:, 0]
    assert (by_rule >= flooded(system, seasons, q, volumes)).all()
    for season, floods in zip(seasons, by_rule, strict=True):
        schedule = rule_schedule(at_outlet(system.tree, q), season, 1, volumes, lags)
        assert_physical(schedule, volumes)
        assert schedule.overflow.any() == floods


@pytest.mark.parametrize("seed", range(40))
def test_the_rule_does_not_see_later_inflows(seed):
    system, seasons, q, volumes, lags = case(seed)
    # With parts of a step, a step has begun up to a step before it is over.
    real_day = np.arange(10)[:, None] - lags
    for today in range(-2, 9):
        changed = np.where(real_day > today, seasons[1], seasons[0])
        one, other = (
            rule_schedule(at_outlet(system.tree, q), flows, 1, volumes, lags).stored[
                real_day <= today - seed % 4 // 3
            ]
            for flows in (seasons[0], changed)
        )
        assert one == pytest.approx(other, abs=1e-12)


def test_the_rule_on_paper():
    tree = plain_system([-1, 0], [5, 5], [1, 1]).tree
    flows = np.array([[9.0, 4], [12, 3], [6, 1], [3, 1]])
    schedule = rule_schedule(
        at_outlet(tree, 10), flows, 1, np.array([5.0, 5]), np.zeros(2, dtype=int)
    )
    assert schedule.stored == pytest.approx(np.array([[0, 3], [3, 5], [0, 5], [0, 0]]))
    assert schedule.regulated == pytest.approx([10, 10, 10, 9])


def test_a_far_reservoir_sees_its_share_of_a_step_that_has_begun():
    flows = np.array([[4.0, 4], [12, 4]])
    for lag, seen in ((0, 12), (0.25, 10), (0.5, 8), (1, 4)):
        limits, volumes = at_outlet(Tree((-1, 0)), 10), np.array([9.0, 9])
        schedule = rule_schedule(limits, flows, 1, volumes, np.array([0, lag]))
        far = np.clip(seen + 4 - 10, 0, 4)
        assert schedule.stored[1] == pytest.approx([6 - far, far])


def river(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 7))
    limits = random_limits(rng, size)
    if seed % 3 == 0:
        limits = replace(limits, min_release=tuple(4 * least for least in limits.min_release))
    volumes = rng.uniform(0, 60, size) / size * (rng.random(size) < 0.8)
    return limits, random_seasons(rng, 5, 8, size) * 0.7, volumes


def assert_keeps_the_limits(schedule, volumes):
    assert_physical(schedule, volumes)
    natural, limits = schedule.natural_flows, schedule.limits
    assert (schedule.releases >= np.minimum(natural, limits.min_release) - 1e-5).all()
    assert (schedule.releases <= np.maximum(natural, limits.critical) + 1e-5).all()


@pytest.mark.parametrize("seed", range(30))
def test_a_replay_protects_the_sections_in_their_order(seed):
    limits, seasons, volumes = river(seed)
    for season in seasons[:3]:
        schedule = best_schedule(limits, season, 1, volumes)
        assert_keeps_the_limits(schedule, volumes)
        open_ = set(limits.sections)
        for c in limits.sections:
            if least_space(limits, season, volumes, volumes, given_up=open_ - {c}) is not None:
                open_.remove(c)
        assert set(np.flatnonzero(schedule.overflows.any(axis=0))) == open_


@pytest.mark.parametrize(("periods", "flooded"), [((50, 10), 1), ((10, 50), 0), ((10, 10), 1)])
def test_the_longer_return_period_gets_the_space(periods, flooded):
    # R2 can hold 5 for its own town on the first day, or 5 for the lower town on the second.
    limits = FlowLimits(Tree((-1, 0)), (20, 5), (0, 0), periods)
    schedule = best_schedule(limits, np.array([[0.0, 10], [20, 5]]), 1, np.array([0.0, 5]))
    assert np.flatnonzero(schedule.overflows.any(axis=0)).tolist() == [flooded]


@pytest.mark.parametrize("seed", range(40))
def test_the_rule_keeps_least_releases_and_reports_each_section(seed):
    limits, seasons, volumes = river(seed)
    lags, names = np.zeros(len(volumes)), tuple(map(str, range(len(volumes))))
    floods = section_floods(limits, Ensemble.from_array(names, seasons, UNIT_STEP), volumes, lags)
    for season, where in zip(seasons, floods, strict=True):
        schedule = rule_schedule(limits, season, 1, volumes, lags)
        assert_keeps_the_limits(schedule, volumes)
        assert schedule.overflows[:, limits.sections].any(axis=0).tolist() == where.tolist()
        given_up = np.array(limits.sections)[where]
        assert least_space(limits, season, volumes, volumes + 1e-6, given_up=given_up) is not None


def test_the_rule_lends_a_towns_space_last():
    limits = FlowLimits(Tree((-1, 0)), (20, 5), (0, 2), (10, 10))
    flows = np.array([[19.0, 4], [20, 4], [10, 7], [0, 4]])
    schedule = rule_schedule(limits, flows, 1, np.array([5.0, 5]), np.zeros(2))
    assert schedule.stored == pytest.approx(np.array([[3, 0], [5, 2], [0, 4], [0, 3]]))
