import numpy as np
import pytest

from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble
from floodcore.river.sections import FlowLimits
from floodcore.sizing import enumeration, runs, search
from floodcore.sizing import partial_systems as conditions_module
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.partial_systems import PartialSystems, SequentPeak
from tests import oracles
from tests.cases import (
    DAY_KM3,
    UNIT_STEP,
    conditions_for,
    conditions_of,
    daily,
    floods_of,
    plain_system,
    random_case,
    random_seasons,
    random_tree,
)


@pytest.fixture(
    params=["listed", "listed in small batches", "searched", "searched in small batches"]
)
def either_way(request, monkeypatch):
    monkeypatch.setattr(conditions_module, "MOST_LISTED", 999 if "listed" in request.param else 0)
    if request.param.endswith("batches"):
        monkeypatch.setattr(enumeration, "_BLOCK", 2)
        monkeypatch.setattr(runs, "_BATCH_VALUES", 20)
        monkeypatch.setattr(search, "_BATCH_VALUES", 100)
        monkeypatch.setattr(search, "_BATCH_STORMS", 3)


@pytest.mark.usefixtures("either_way")
def test_the_six_partial_systems_of_the_papers_figure_1():
    system = plain_system([-1, 0, 0, 2], [9] * 4, [1] * 4)
    conditions = conditions_of(system, [[[11, 5, 5, 5]]], 10)
    found = {
        conditions.sections[0].worst(np.array([0, *upstream]), 0)[0]
        for upstream in np.ndindex(2, 2, 2)
        for upstream in [np.array(upstream) * 20.0]
    }
    expected = {(1,), (1, 2), (1, 3), (1, 2, 3), (1, 3, 4), (1, 2, 3, 4)}
    assert {tuple(j + 1 for j in members) for members in found} == expected
    assert system.tree.count_partial_systems() == 6


def test_a_need_is_the_largest_sum_over_any_run():
    system = plain_system([-1], [9], [1])
    flows = np.array([4, 13, 14, 8, 15, 1, 1, 12])[None, :, None]
    assert conditions_of(system, flows, 10).total_need == pytest.approx([3 + 4 - 2 + 5])


@pytest.mark.parametrize("seed", range(25))
def test_needs_match_a_sum_over_every_run(seed):
    system, seasons, q = random_case(seed, steps=9)
    conditions = conditions_of(system, seasons, q)
    storms = [int(label) - 1 for label in conditions.labels]
    members, needs = oracles.all_needs(system, seasons, q)
    assert not np.delete(needs, storms, axis=0).any()
    for row, expected in zip(members, needs[storms].T, strict=True):
        assert conditions.sections[0].needs(tuple(np.flatnonzero(row))) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.usefixtures("either_way")
def test_floods_match_listing_every_partial_system(seed):
    system, seasons, q = random_case(seed, count=30, most_sites=7)
    rng = np.random.default_rng(seed)
    volumes = (
        system.max_volume
        * rng.random(len(system.max_volume))
        * (rng.random(len(system.max_volume)) < 0.8)
    )
    conditions = conditions_of(system, seasons, q)
    members, needs = oracles.all_needs(system, seasons, q)
    expected = np.flatnonzero((needs > members @ volumes + 1e-9).any(axis=1)) + 1
    assert [int(conditions.labels[s]) for s in floods_of(conditions, volumes)] == list(expected)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("seed", range(10))
def test_the_worst_partial_system_is_the_furthest_short(seed):
    system, seasons, q = random_case(seed, count=12, steps=12, most_sites=6)
    conditions = conditions_of(system, seasons, q)
    members, needs = oracles.all_needs(system, seasons, q)
    storms = np.arange(len(conditions))
    designs = system.max_volume * np.random.default_rng(seed).random(
        (len(storms), len(system.max_volume))
    )
    short = needs[[int(label) - 1 for label in conditions.labels]] - designs @ members.T
    for storm, volumes in zip(storms, designs, strict=True):
        assert (storm in floods_of(conditions, volumes)) == (short[storm].max() > 1e-9)
        u, need = conditions.sections[0].worst(volumes, storm) or ((), 0)
        found = need - volumes[list(u)].sum()
        assert found == pytest.approx(max(0, short[storm].max()))


@pytest.mark.usefixtures("either_way")
def test_the_first_design_to_fail_is_the_one_found_by_trying_each():
    found = set()
    for seed in range(60):
        system, seasons, q = random_case(seed, count=12, most_sites=6)
        rng = np.random.default_rng(seed)
        conditions = conditions_of(system, seasons, q)
        members, needs = oracles.all_needs(system, seasons, q)
        needs = needs[[int(label) - 1 for label in conditions.labels]]
        shares = rng.uniform(0.2, 1, (7, len(system.max_volume))) * np.linspace(2, 0.3, 7)[:, None]
        designs, ends = needs.max() * shares, rng.integers(0, 8, len(conditions))
        failed = [(needs[ends > k] > members @ designs[k] + 1e-9).any() for k in range(7)]
        found.add(first := conditions.sections[0].first_failure(designs, ends))
        assert first == [*failed, True].index(True), seed
    assert found == set(range(8))


@pytest.mark.usefixtures("either_way")
def test_a_run_counts_only_if_it_starts_in_the_chosen_steps():
    system = plain_system([-1, 0], [9, 9], [1, 1])
    flows = np.array([[[13, 0], [0, 0], [0, 0], [0, 18]]], dtype=float)
    storms = [Ensemble.from_array(system.names, flows, UNIT_STEP)]
    whole = conditions_for(FlowLimits.at_outlet(system.tree, 10), storms, marks=[1]).sections[0]
    early = PartialSystems(
        SequentPeak(whole.peak.flood_steps.starting(0, 1, np.array([True]))), 1e-8
    )
    assert early.worst(np.array([3.0, 0]), 0) is None
    assert early.worst(np.array([2.0, 9]), 0) == ((0,), 3)


@pytest.mark.usefixtures("either_way")
def test_a_spike_in_the_record_does_not_hide_a_small_shortfall():
    system = plain_system([-1, 0], [9, 9], [1, 1])
    conditions = conditions_of(system, [[[1e7, 0]], [[11, 0]], [[12, 0]]], 10)
    assert list(floods_of(conditions, np.array([1.999, 0]))) == [0, 2]


def test_conditions_agree_with_a_day_by_day_lp_on_trees_with_delays():
    verdicts = []
    for seed in range(120):
        rng = np.random.default_rng(seed)
        size = int(rng.integers(1, 6))
        below, reaches = random_tree(rng, size), rng.integers(0, 3, size) * (seed % 3 > 0)
        space = rng.uniform(0, 60, size) / size
        system = plain_system(below, space * DAY_KM3, [1] * size, hours=24 * reaches)
        calm = np.zeros((12, size))
        flows = np.vstack([calm, random_seasons(rng, 1, 7, size)[0], calm, calm])
        limits = FlowLimits.at_outlet(system.tree, 10)
        routing, storms = Routing.of(system, 86_400, limits.sections), daily(system.names, flows)
        conditions = Conditions(routing, limits, np.ones(size, bool), [storms.as_one_event()])
        held = not len(floods_of(conditions, system.max_volume))
        flooding = oracles.least_flooding(below, flows, 10, space, reaches)
        assert held == (flooding < 1e-7), seed
        verdicts.append(held)
    assert 30 < sum(verdicts) < 90


def test_chunks_reduce_to_the_same_conditions_as_the_whole():
    system, seasons, q = random_case(3, count=20)
    chunks = [
        Ensemble.from_array(system.names, seasons[k : k + 7], UNIT_STEP, first=k + 1)
        for k in range(0, 20, 7)
    ]
    whole = conditions_of(system, seasons, q)
    chunked = conditions_for(FlowLimits.at_outlet(system.tree, q), chunks)
    assert chunked.labels == whole.labels
    assert chunked.years == 20
    assert chunked.total_need == pytest.approx(whole.total_need)


@pytest.mark.usefixtures("either_way")
def test_a_river_that_never_floods_has_no_conditions():
    system = plain_system([-1, 0], [1, 1], [1, 1])
    conditions = conditions_of(system, np.ones((3, 4, 2)), 10)
    assert len(conditions) == 0
    assert len(floods_of(conditions, np.zeros(2))) == 0
