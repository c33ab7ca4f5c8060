"""A design is marked as proven only if it is the optimum, and a gap is never too small."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.sizing_baselines import Listed, big_m
from floodcore.base.messages import FloodcoreError
from floodcore.base.progress import Cancelled, Progress
from floodcore.river.system import GroupLimit
from floodcore.sizing import choice, curve, exact, milp, narrowing, program
from floodcore.sizing import partial_systems as conditions_module
from tests import oracles
from tests.cases import conditions_of, curve_to, plain_system, random_seasons, random_tree

Q = 12.0


def awkward_case(seed, volume=1.0, cost=1.0, weight=1.0):
    """Twin storms, least volumes, a site with no space, free or very dear space, and group limits
    of every sense and sign. The factors change the units of volumes, costs and weights."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 6))
    most = rng.uniform(30, 250, size) / size * (rng.random(size) > 0.1)
    least = most * rng.uniform(0, 0.2, size) * (rng.random(size) < 0.3)
    costs = [rng.uniform(1, 5, size), rng.integers(0, 3, size), 10 ** rng.uniform(-3, 6, size)]
    inside = least + (most - least) * rng.uniform(0.1, 0.6, size)
    limits = []
    for sense in rng.choice(["most", "least", "most and least"], rng.integers(1, 3)):
        weights = rng.choice([1, 1, 2, -1, 0.5, 0], size) * weight
        level = float(weights @ inside) * volume
        terms = tuple((f"R{j + 1}", float(w)) for j, w in enumerate(weights))
        limits.append(
            GroupLimit(terms, *(level if b in sense else None for b in ("most", "least")))
        )
    below = random_tree(rng, size)
    seasons = random_seasons(rng, 6, 4, size, whole_numbers=seed % 2) * 1.3
    seasons[1] = seasons[0]
    system = plain_system(
        below, most * volume, costs[seed % 3] * cost, least * volume, None, limits
    )
    return system, seasons * volume


def contested_case(seed, count=60, sites=5):
    """Storms on different branches, so that the lower bound does not settle the choice."""
    rng = np.random.default_rng(seed)
    costs = np.append(8, rng.uniform(1, 3, sites - 1))
    system = plain_system([-1] + [0] * (sites - 1), [300] * sites, costs)
    return system, conditions_of(system, random_seasons(rng, count, 4, sites) * 1.5, Q)


def costs_of(system, seasons, allowed, volume=1.0):
    try:
        points = curve_to(system, conditions_of(system, seasons, Q * volume), allowed).points
    except FloodcoreError as refusal:
        assert "out of reach" in str(refusal)
        return {}
    assert not any(point.gap for point in points)
    return {point.allowed: point.cost for point in points}


@pytest.fixture
def as_on_a_large_tree(monkeypatch):
    """Partial systems are searched for, rows leave the model, and plans are polished."""
    monkeypatch.setattr(conditions_module, "MOST_LISTED", 0)
    monkeypatch.setattr(program, "_SPARE_ROWS", -99)
    monkeypatch.setattr(program, "_LOADED_AT_ONCE", 1)
    monkeypatch.setattr(choice, "_MANY_CANDIDATES", 3)
    monkeypatch.setattr(choice, "_NEARBY", 4)


@pytest.fixture
def ticking(monkeypatch):
    """A clock that gains a second each time it is read, so that a limit ends at a known place."""

    class Clock:
        monotonic = itertools.count().__next__

    for module in (choice, curve, exact, narrowing):
        monkeypatch.setattr(module, "time", Clock)


@pytest.mark.parametrize("seed", range(24))
def test_awkward_limits_and_costs_match_brute_force(seed, request):
    if seed % 4 > 1:
        request.getfixturevalue("as_on_a_large_tree")
    system, seasons = awkward_case(seed)
    best = {k: oracles.brute_force(system, seasons, Q, k) for k in range(3)}
    best = {k: cost for k, cost in best.items() if cost is not None}
    assert costs_of(system, seasons, 2) == pytest.approx(best, rel=1e-5, abs=1e-9)


@pytest.mark.parametrize(
    ("volume", "cost", "weight"), [(1e-5, 1e8, 1), (1e3, 1e-6, 1e-6), (1e-7, 1, 1e6)]
)
def test_the_units_of_volumes_costs_and_weights_change_nothing(volume, cost, weight):
    for seed in range(40):
        scaled = costs_of(*awkward_case(seed, volume, cost, weight), 2, volume)
        found = {k: value / volume / cost for k, value in scaled.items()}
        assert found == pytest.approx(costs_of(*awkward_case(seed), 2), rel=1e-5, abs=1e-9), seed


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_many_storms_match_the_big_m_model(seed, large, request):
    if large:
        request.getfixturevalue("as_on_a_large_tree")
    system, conditions = contested_case(seed, count=40, sites=4)
    point = curve_to(system, conditions, 10, steps=0).points[-1]
    best = big_m(system, Listed.of(conditions), 10, system.column("cost"))
    assert (point.cost, point.gap) == (pytest.approx(best, rel=1e-5), 0)


@pytest.mark.parametrize("method", ["greedy", "exact"])
@pytest.mark.parametrize(("allowed", "volumes"), [(0, [5, 3]), (2, [1, 0]), (50, [1, 0])])
def test_no_flood_allowed_and_every_flood_allowed(method, allowed, volumes):
    system = plain_system([-1, 0], [9, 9], [2, 1], least=[1, 0])
    conditions = conditions_of(system, [[[15, 0]], [[0, 18]]], 10)
    point = curve_to(system, conditions, allowed, method).points[-1]
    assert (point.allowed, list(point.volumes), point.gap) == (allowed, volumes, 0)


def test_free_space_is_never_traded_for_paid_space():
    system = plain_system([-1, 0], [9, 1000], [1, 0])
    conditions = conditions_of(system, [[[10.001, 0]], [[0, 900]]], 10)
    point = curve_to(system, conditions, 1).points[-1]
    assert (point.cost, point.gap) == (0, 0)


def test_flows_that_pass_the_critical_flow_by_round_off_need_nothing():
    limit = GroupLimit((("R1", 1), ("R2", 1)), at_least_km3=2)
    system = plain_system([-1, 0], [9, 9], [1, 2], limits=[limit])
    point = curve_to(system, conditions_of(system, [[[0.1, 0.2]]], 0.3), 0).points[-1]
    assert (list(point.volumes), len(point.floods)) == ([2, 0], 0)


@pytest.mark.usefixtures("ticking")
@pytest.mark.parametrize("seed", range(3))
def test_wherever_the_time_runs_out_every_gap_is_true(seed):
    system, conditions = contested_case(seed, count=40)
    best = np.array([point.cost for point in curve_to(system, conditions, 8).points])
    greedy = np.array([p.cost for p in curve_to(system, conditions, 8, "greedy").points])
    unproven = set()
    for seconds in (0, 3, 10, 20, 40, 80, 1e6):
        points = curve_to(system, conditions, 8, seconds=seconds).points
        costs, gaps = np.array([(point.cost, point.gap) for point in points]).T
        assert (costs * (1 - gaps) <= best * (1 + 1e-5)).all()
        assert (costs <= greedy * (1 + 1e-9)).all()
        unproven.add(np.count_nonzero(gaps))
    assert 0 in unproven
    assert len(unproven) > 1


@pytest.mark.usefixtures("ticking")
def test_running_out_of_time_never_allows_more_floods_than_were_asked_for():
    """Elimination gives up all seven storms on R2 where the two twins on R3 would do."""
    limit = GroupLimit((("R2", 1), ("R3", 1)), at_most_km3=10)
    system = plain_system([-1, 0, 0], [0, 20, 20], [1, 1, 1], limits=[limit])
    seasons = [[[0, 0, 19]]] * 2 + [[[0, flow, 0]] for flow in range(13, 20)]
    conditions = conditions_of(system, seasons, 10)
    answers = set()
    for seconds in range(40):
        try:
            point = curve_to(system, conditions, 2, seconds=seconds).points[-1]
            answers.add((point.allowed, point.cost, point.gap > 0))
        except FloodcoreError as refusal:
            answers.add("given enough time" in str(refusal))
    assert {(2, 9, False)} < answers <= {True, (2, 9, False), (2, 9, True), (2, 10, True)}


def test_a_cancel_does_not_wait_for_the_milp(monkeypatch):
    inside, released = threading.Event(), threading.Event()
    run = milp._run

    def stuck(highs, progress):
        highs.cbMipInterrupt.subscribe(lambda event: (inside.set(), released.wait(60)))
        run(highs, progress)

    monkeypatch.setattr(milp, "_run", stuck)
    before = set(threading.enumerate())
    with pytest.raises(Cancelled):
        curve_to(*contested_case(0), 20, progress=Progress(cancelled=inside.is_set))
    (worker,) = set(threading.enumerate()) - before
    assert worker.is_alive()
    released.set()
    worker.join()


@pytest.mark.parametrize("sites", [5, 9])
def test_conditions_give_the_same_answers_fresh_used_or_shared_by_threads(sites, monkeypatch):
    system, shared = contested_case(1, count=40, sites=sites)
    cheap_outlet = replace(system.reservoirs[0], cost=2.0)
    other = replace(system, reservoirs=(cheap_outlet, *system.reservoirs[1:]))
    jobs = [(system, 6), (other, 3), (system, 2), (other, 7)]

    def answer(job, conditions):
        found = curve_to(job[0], conditions, job[1])
        return [(p.volumes.tobytes(), list(p.floods), p.gap) for p in found.points], found.bindings

    fresh = [answer(job, contested_case(1, count=40, sites=sites)[1]) for job in jobs]
    monkeypatch.setattr(conditions_module, "_KEPT_BYTES", 3_000)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(answer, jobs * 2, [shared] * 8)) == fresh * 2
