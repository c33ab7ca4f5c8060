from dataclasses import replace

import numpy as np
import pytest

from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble
from floodcore.operation.forecasts import Forecaster
from floodcore.operation.rule import River, Rule
from floodcore.operation.schedule import Schedule, ideal_schedule
from floodcore.operation.simulator import Weather, trace
from floodcore.river.sections import FlowLimits
from floodcore.river.tree import Tree
from tests import oracles
from tests.cases import (
    UNIT_STEP,
    conditions_of,
    floods_of,
    plain_system,
    random_case,
    random_seasons,
)
from tests.sections import least_space, random_limits

at_outlet = FlowLimits.at_outlet


def case(seed):
    system, seasons, q = random_case(seed, count=6, steps=10)
    shares = np.random.default_rng(seed).uniform(0.2, 1, len(system.names))
    return system, seasons, q, system.max_volume * shares


def storm_of(season):
    return Ensemble.from_array(("",) * season.shape[1], season[None], UNIT_STEP)


def best_schedule(limits, season, volumes):
    return ideal_schedule(Routing.instant(limits.tree), limits, storm_of(season), volumes)


def rule_schedule(limits, season, volumes):
    routing, storm = Routing.instant(limits.tree), storm_of(season)
    system = plain_system(limits.tree.below, volumes, volumes)
    river = River.of(system, limits, routing, volumes > 0, UNIT_STEP)
    weather = Weather.of(river, routing, storm, Forecaster.fit(storm, 0), 0, [])
    stored, releases = trace(river, Rule.plain(volumes, limits), weather)
    return Schedule(limits, weather.natural, releases, stored, 1)


def assert_physical(schedule, volumes):
    assert (schedule.stored >= -1e-9).all()
    assert (schedule.stored <= volumes + 1e-9).all()
    assert (schedule.releases >= -1e-9).all()
    held = np.cumsum(schedule.natural_flows - schedule.releases, axis=0)
    assert held == pytest.approx(schedule.stored @ schedule.limits.tree.passes, abs=1e-5)


def flooded(system, seasons, q, volumes):
    conditions = conditions_of(system, seasons, q)
    names = {conditions.labels[s] for s in floods_of(conditions, volumes)}
    return np.array([str(k + 1) in names for k in range(len(seasons))])


@pytest.mark.parametrize("seed", range(25))
def test_a_replay_is_physical_and_floods_as_little_as_can_be(seed):
    system, seasons, q, volumes = case(seed)
    for season, floods in zip(seasons, flooded(system, seasons, q, volumes), strict=True):
        schedule = best_schedule(at_outlet(system.tree, q), season, volumes)
        assert_physical(schedule, volumes)
        assert schedule.overflows.any() == floods
        least = oracles.least_flooding(system.tree.below, season, q, volumes)
        assert schedule.overflows.sum() == pytest.approx(least, abs=1e-5)


def test_a_replay_holds_only_what_it_must_and_empties_at_once():
    tree = plain_system([-1], [9], [1]).tree
    schedule = best_schedule(
        at_outlet(tree, 10), np.array([[8.0], [14], [12], [6], [5]]), np.array([9.0])
    )
    assert schedule.stored[:, 0] == pytest.approx([0, 4, 6, 2, 0])
    assert schedule.releases[:, 0] == pytest.approx([8, 10, 10, 10, 7])


def test_a_flood_that_is_not_held_has_its_peak_cut():
    tree = plain_system([-1], [9], [1]).tree
    schedule = best_schedule(at_outlet(tree, 10), np.array([[12.0], [20], [14]]), np.array([8.0]))
    assert schedule.releases[:, 0] == pytest.approx([12, 13, 13], abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_the_rule_is_physical_and_never_beats_the_conditions(seed):
    system, seasons, q, volumes = case(seed)
    for season, floods in zip(seasons, flooded(system, seasons, q, volumes), strict=True):
        schedule = rule_schedule(at_outlet(system.tree, q), season, volumes)
        assert_physical(schedule, volumes)
        assert schedule.overflows.any() >= floods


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
        schedule = best_schedule(limits, season, volumes)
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
    schedule = best_schedule(limits, np.array([[0.0, 10], [20, 5]]), np.array([0.0, 5]))
    assert np.flatnonzero(schedule.overflows.any(axis=0)).tolist() == [flooded]


@pytest.mark.parametrize("seed", range(40))
def test_the_rule_keeps_least_releases_and_holds_only_what_can_be_held(seed):
    limits, seasons, volumes = river(seed)
    for season in seasons:
        schedule = rule_schedule(limits, season, volumes)
        assert_keeps_the_limits(schedule, volumes)
        given_up = np.flatnonzero(schedule.overflows.any(axis=0))
        assert least_space(limits, season, volumes, volumes + 1e-6, given_up=given_up) is not None
