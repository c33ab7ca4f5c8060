from dataclasses import replace

import numpy as np
import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.base.progress import Cancelled, Progress
from floodcore.river.system import GroupLimit, System
from floodcore.sizing import curve as curve_module
from floodcore.sizing.allocation import allowed_floods
from floodcore.sizing.exact import Outcome
from floodcore.sizing.proportional import proportional_volumes
from tests import oracles
from tests.cases import conditions_of, curve_to, plain_system, random_case, random_seasons


def solve(system, seasons, q, allowed, method="exact", **options):
    return curve_to(system, conditions_of(system, seasons, q), allowed, method, **options)


@pytest.mark.parametrize(
    ("years", "period", "floods"), [(1000, 25, 40), (85, 25, 3), (33, 1.1, 30), (11, 12, 0)]
)
def test_allowed_floods(years, period, floods):
    assert allowed_floods(years, period) == floods


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("with_limits", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_exact_matches_brute_force(seed, with_limits, ties):
    system, seasons, q = random_case(seed, count=7, with_limits=with_limits, ties=ties)
    best = {k: oracles.brute_force(system, seasons, q, k) for k in range(4)}
    best = {k: cost for k, cost in best.items() if cost is not None}
    if not best:
        with pytest.raises(FloodcoreError, match="out of reach"):
            solve(system, seasons, q, 3)
        return
    points = solve(system, seasons, q, 3).points
    assert {p.allowed: p.cost for p in points} == pytest.approx(best, rel=1e-5, abs=1e-6)
    assert not any(p.gap for p in points)


@pytest.mark.parametrize("seed", range(25))
def test_adding_partial_systems_as_needed_matches_listing_them_all(seed):
    system, seasons, q = random_case(seed, count=25, most_sites=7)
    roomy = System(tuple(replace(r, max_flood_volume_km3=1e3) for r in system.reservoirs))
    costs = [point.cost for point in solve(roomy, seasons, q, 8, "greedy").points]
    assert costs == pytest.approx(oracles.listed_elimination(roomy, seasons, q, 8))


@pytest.mark.parametrize("method", ["greedy", "exact"])
@pytest.mark.parametrize("seed", range(20))
def test_the_curve_never_rises_and_a_day_by_day_lp_confirms_its_floods(seed, method):
    system, seasons, q = random_case(seed, count=14, with_limits=seed % 2, ties=seed % 3 == 0)
    conditions = conditions_of(system, seasons, q)
    points = curve_to(system, conditions, 14, method).points
    assert (np.diff([point.cost for point in points]) <= 0).all()
    point = points[len(points) // 3]
    flooding = [oracles.least_flooding(system.tree.below, s, q, point.volumes) for s in seasons]
    expected = [str(k + 1) for k, volume in enumerate(flooding) if volume > 1e-5]
    assert [conditions.labels[s] for s in point.floods] == expected
    assert len(expected) <= point.allowed


def greedy_trap():
    """Twin storms at the dear outlet hide each other; two upstream storms each save a little."""
    system = plain_system([-1, 0], [100, 100], [10, 1])
    seasons = [[[15, 0]], [[15, 0]], [[0, 30]], [[0, 28]], [[0, 26]]]
    return system, seasons, 10


def test_greedy_can_be_dearer():
    greedy, exact = (solve(*greedy_trap(), 2, method) for method in ("greedy", "exact"))
    assert greedy.points[-1].cost == pytest.approx(5 * 10 + 11)
    assert greedy.points[-1].gap > 0
    assert exact.points[-1].cost == pytest.approx(20)
    assert exact.points[-1].gap == 0
    assert exact.greedy_cost == pytest.approx(61)


def test_with_no_time_the_greedy_design_stands_with_its_gap():
    point = solve(*greedy_trap(), 2, seconds=0).points[-1]
    assert point.cost == pytest.approx(61)
    assert point.gap == pytest.approx(1 - 16 / 61)


def test_cancelling_stops_the_work():
    with pytest.raises(Cancelled):
        solve(*greedy_trap(), 2, progress=Progress(cancelled=lambda: True))


def test_tied_storms_are_given_up_in_turn_and_zero_cost_stays_zero():
    system = plain_system([-1], [9], [2])
    points = solve(system, [[[15]]] * 3 + [[[1]]] * 3, 10, 5, "greedy").points
    assert [point.cost for point in points] == pytest.approx([10, 10, 10, 0, 0, 0])
    assert [len(point.floods) for point in points] == [0, 0, 0, 3, 3, 3]


def test_free_space_is_not_wasted():
    system = plain_system([-1, 0], [50, 50], [0, 1])
    points = solve(system, [[[30, 0]], [[15, 0]]], 10, 1).points
    assert [point.volumes[0] for point in points] == pytest.approx([20, 5])


def test_storms_that_cannot_be_held_go_first_and_count():
    system = plain_system([-1, 0], [4, 50], [1, 1])
    seasons = [[[0, 40]], [[15, 0]], [[0, 12]], [[0, 1]]]
    curve = solve(system, seasons, 10, 2)
    assert [(p.allowed, p.cost) for p in curve.points] == [(1, 30), (2, 2)]
    with pytest.raises(FloodcoreError) as refusal:
        solve(system, seasons, 10, 0)
    assert refusal.value.periods == {"R1": 4}
    assert refusal.value.codes == ("out-of-reach", "space-lacking")
    assert refusal.value.faults[1].values == {
        "flood": "year 2",
        "need": 5,
        "short": 1,
        "places": ("R1",),
    }


@pytest.mark.parametrize("method", ["greedy", "exact"])
def test_storms_that_cannot_be_held_together_under_a_group_limit(method):
    limit = GroupLimit((("R2", 1), ("R3", 1)), at_most_km3=6)
    system = plain_system([-1, 0, 0], [0, 9, 9], [1, 1, 2], limits=[limit])
    seasons = [[[0, 15, 0]], [[0, 0, 15]], [[0, 0, 0]]]
    points = solve(system, seasons, 10, 1, method).points
    assert [(p.allowed, p.cost) for p in points] == [(1, 5)]
    with pytest.raises(FloodcoreError) as refusal:
        solve(system, seasons, 10, 0, method)
    assert refusal.value.periods == {"R1": 3}
    assert "space-taken" in refusal.value.codes


def test_the_shortfall_under_a_group_limit():
    limit = GroupLimit((("R1", 1), ("R2", 1)), at_most_km3=6)
    system = plain_system([-1, 0], [9, 9], [1, 2], limits=[limit])
    with pytest.raises(FloodcoreError) as refusal:
        solve(system, [[[0, 18]]], 10, 0)
    values = refusal.value.faults[1].values
    assert (values["need"], values["short"]) == pytest.approx((8, 2))


def test_a_long_partial_system_is_named_without_what_cannot_catch_the_water():
    system = plain_system([-1, *range(12)], [1] * 12 + [50], [1] * 13)
    with pytest.raises(FloodcoreError) as refusal:
        solve(system, [[[0] * 11 + [30, 0]]], 10, 0)
    values = refusal.value.faults[1].values
    assert (values["need"], values["places"]) == (20, system.names[:12])


def test_limits_that_contradict_each_other_are_refused():
    limit = GroupLimit((("R1", 1),), at_least_km3=10)
    with pytest.raises(FloodcoreError, match="No volumes meet the group limits"):
        solve(plain_system([-1], [9], [1], limits=[limit]), [[[1]]], 10, 0)


def test_a_wrong_design_does_not_survive_the_recheck(monkeypatch):
    def too_small(problem, allowance, start, seconds):
        return Outcome((start[0] * 0.99, start[1]), 0)

    monkeypatch.setattr(curve_module, "optimise", too_small)
    with pytest.raises(FloodcoreError, match="failed its recheck"):
        solve(*greedy_trap(), 1)


def test_a_long_curve_is_thinned_evenly():
    system = plain_system([-1], [1e4], [1])
    points = solve(system, 11 + np.arange(1000.0)[:, None, None], 10, 400, "greedy").points
    assert [point.allowed for point in points] == list(range(0, 401, 8))
    assert [point.cost for point in points] == pytest.approx(range(1000, 599, -8))


@pytest.mark.parametrize("factor", [1e-7, 1e5])
def test_the_answer_scales_with_the_basin(factor):
    system, seasons, q = greedy_trap()
    scaled = plain_system([-1, 0], system.max_volume * factor, [10, 1])
    point = solve(scaled, np.array(seasons) * factor, q * factor, 2).points[-1]
    assert point.volumes / factor == pytest.approx([0, 20])


def test_a_tree_too_large_to_list():
    below = [-1] + [0 if j % 2 else j - 1 for j in range(1, 61)]
    rng = np.random.default_rng(1)
    system = plain_system(below, [8] + [3] * 60, rng.uniform(1, 3, 61))
    assert system.tree.count_partial_systems() > 1e14
    seasons = random_seasons(rng, 40, 5, 61)
    point = solve(system, seasons, 12, 3, steps=0).points[-1]
    flooded = [oracles.least_flooding(below, s, 12, point.volumes) > 1e-5 for s in seasons]
    assert point.gap == 0
    assert sum(flooded) == len(point.floods) == 3


def test_sharing_in_proportion_to_capacity():
    system = plain_system([-1, 0], [10, 30], [1, 1])
    conditions = conditions_of(system, [[[15, 0]], [[0, 18]], [[0, 12]]], 10)
    volumes = [proportional_volumes(system, conditions, [allowed]) for allowed in range(4)]
    assert np.array(volumes) == pytest.approx(
        np.array([[5, 15], [2, 6], [0.5, 1.5], [0, 0]]), abs=1e-6
    )
