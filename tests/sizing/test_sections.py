"""Several sections, against a day-by-day MILP and a day-by-day LP."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.day_by_day import day_by_day
from floodcore.hydrology.series import Ensemble
from floodcore.river.reservoir import Reservoir
from floodcore.river.sections import FlowLimits
from floodcore.river.system import GroupLimit, System
from floodcore.sizing import choice
from floodcore.sizing.allocation import OutOfReach
from floodcore.sizing.curve import design_curve
from tests.cases import UNIT_STEP, conditions_for, random_case, random_seasons, random_tree
from tests.sections import least_space


def random_river(seed, count=8, steps=6, period=3.0):
    """Up to four sections, some with a period of their own; least releases that may clash with a
    critical flow above them; places with no space; and now and then a group limit."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 7))
    below = random_tree(rng, size)
    share = np.linalg.inv(np.eye(size) - np.equal.outer(np.arange(size), below)).sum(axis=1) / size
    chosen = rng.permutation(size)[: rng.integers(1, 5)]
    places = []
    for j, k in enumerate(below):
        flow = float(share[j] * rng.uniform(9, 22)) if j in chosen else None
        least = min(share[j] * rng.uniform(0, 6 if seed % 3 else 16), flow or np.inf)
        places.append(
            Reservoir(
                f"R{j}",
                None if k < 0 else f"R{k}",
                float(rng.uniform(40, 300) / size * (rng.random() < 0.85)),
                cost=float(rng.uniform(0.5, 5)),
                critical_flow_m3s=flow,
                return_period_years=rng.choice([None, None, period * 0.7, period * 2])
                if flow
                else None,
                min_release_m3s=float(least) if rng.random() < 0.4 else None,
            )
        )
    most = 0.5 * sum(place.max_flood_volume_km3 for place in places[:2])
    limits = (GroupLimit((("R0", 1), ("R1", 1)), at_most_km3=most),) * (seed % 5 == 0)
    return System(tuple(places), limits), random_seasons(rng, count, steps, size), period


def solved(system, seasons, period, **options):
    limits = FlowLimits.of(system, None, period)
    judge = conditions_for(
        limits, [Ensemble.from_array(system.names, np.array(seasons, float), UNIT_STEP)]
    )
    return limits, judge, design_curve(system, limits, judge, **options)


def passes(limits, season, volumes, given_up):
    most = volumes * (1 + 1e-7) + 1e-7
    return least_space(limits, season, np.zeros(len(volumes)), most, given_up=given_up) is not None


def allowed(system, years, period):
    places = enumerate(system.reservoirs)
    return {
        j: int(years / (r.return_period_years or period) + 1e-9)
        for j, r in places
        if r.critical_flow_m3s
    }


def test_two_reservoirs_need_more_than_their_sections_do_apart():
    """R2 fills for its own town on the first day, and has less room on the second: 35, not 30."""
    system = System(
        (
            Reservoir("R1", None, 99, cost=2, critical_flow_m3s=20),
            Reservoir("R2", "R1", 99, cost=1, critical_flow_m3s=5),
        )
    )
    point = solved(system, [[[0, 10], [30, 10]]], 2)[2].points[-1]
    assert (point.cost, point.gap) == pytest.approx((35, 0))


@pytest.mark.parametrize("seed", range(60))
def test_the_cost_is_the_milps_and_only_the_listed_floods_are_let_through(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(choice, "_MANY_CANDIDATES", 2)
        monkeypatch.setattr(choice, "_NEARBY", 4)
    system, seasons, period = random_river(seed)
    best = day_by_day(system, seasons, allowed(system, len(seasons), period))
    try:
        limits, judge, curve = solved(system, seasons, period)
    except OutOfReach:
        assert best is None
        return
    assert curve.points[-1].cost == pytest.approx(best, rel=1e-5, abs=1e-6)
    for point in curve.points:
        counts = dict(zip(limits.sections, point.counts, strict=True))
        assert point.cost == pytest.approx(day_by_day(system, seasons, counts), rel=1e-5, abs=1e-6)
        assert point.gap == 0
    for k, season in enumerate(seasons):
        lost = zip(limits.sections, point.lost, strict=True)
        listed = {c for c, storms in lost if str(k + 1) in [judge.labels[s] for s in storms]}
        assert passes(limits, season, point.volumes, listed)
        assert not any(passes(limits, season, point.volumes, listed - {c}) for c in listed)
    assert len(curve.unheld(99)) == sum(map(len, point.lost))
    assert all(why.shortfall_km3 > 0 for why in curve.unheld(99))


@pytest.mark.parametrize("seed", range(30))
def test_elimination_is_safe_and_its_gap_is_true(seed):
    system, seasons, period = random_river(seed, count=12)
    best = day_by_day(system, seasons, allowed(system, len(seasons), period))
    try:
        point = solved(system, seasons, period, method="greedy")[2].points[-1]
    except OutOfReach as refusal:
        assert best is None or "given enough time" in str(refusal)
    else:
        assert point.cost * (1 - point.gap) - 1e-4 <= best <= point.cost + 1e-4


@pytest.mark.parametrize("seed", range(20))
def test_fresh_storms_lose_the_sections_that_cannot_join_those_before_them(seed):
    system, seasons, period = random_river(seed)
    limits = FlowLimits.of(system, None, period)
    judge = conditions_for(limits, [Ensemble.from_array(system.names, seasons, UNIT_STEP)])
    volumes = system.max_volume * np.random.default_rng(seed).uniform(
        0, 0.5, len(system.max_volume)
    )
    found = dict(zip(judge.labels, judge.flooded(volumes).tolist(), strict=True))
    for k, season in enumerate(seasons):
        lost = set(limits.sections)
        for c in limits.sections:
            lost -= {c} if passes(limits, season, volumes, lost - {c}) else set()
        expected = [c in lost for c in limits.sections]
        assert found.get(str(k + 1), [False] * len(expected)) == expected


@pytest.mark.parametrize("seed", range(10))
def test_one_section_costs_the_same_with_and_without_the_network(seed):
    system, seasons, q = random_case(seed, count=20, with_limits=seed % 2)
    places = [r if r.downstream else replace(r, critical_flow_m3s=q) for r in system.reservoirs]
    system = replace(system, reservoirs=tuple(places))

    def costs(system):
        try:
            return {p.allowed: p.cost for p in solved(system, seasons, 2.5)[2].points}
        except OutOfReach as refusal:
            return refusal.periods

    # A least release that is too small to matter brings the network in.
    owing = [replace(r, min_release_m3s=1e-9) for r in places]
    assert costs(replace(system, reservoirs=tuple(owing))) == pytest.approx(costs(system), rel=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_the_periods_on_offer_are_within_reach_and_none_could_be_longer(seed):
    system, seasons, _ = random_river(seed)
    places = [
        replace(r, max_flood_volume_km3=r.max_flood_volume_km3 / 3) for r in system.reservoirs
    ]
    system, counts = replace(system, reservoirs=tuple(places)), allowed(system, 8, 8)
    try:
        solved(system, seasons, 8)
    except OutOfReach as refusal:
        short = {system.names.index(name): int(8 / t + 1e-9) for name, t in refusal.periods.items()}
        assert short
        assert all(
            day_by_day(system, seasons, counts | short | {j: short[j] - 1}) is None for j in short
        )
        counts |= short
    assert day_by_day(system, seasons, counts) is not None


def town(name, downstream, flow, **more):
    return Reservoir(name, downstream, kind="section", critical_flow_m3s=flow, **more)


@pytest.mark.parametrize(
    ("places", "code"),
    [
        (
            [Reservoir("Dam", None, 9, cost=1), town("Town", "Dam", 5)],
            "no-reservoir-above",
        ),
        (
            [town("Town", None, 5), Reservoir("Dam", "Town", 99, cost=1, min_release_m3s=6)],
            "no-space-helps",
        ),
        (
            [
                Reservoir("Dam", None, 0, cost=1, min_release_m3s=8),
                Reservoir("Town", "Dam", 99, cost=1, critical_flow_m3s=5),
            ],
            "least-release-below",
        ),
        (
            [town("Town", None, 5), Reservoir("Dam", "Town", 2, cost=1, min_release_m3s=1)],
            "space-lacking",
        ),
    ],
)
def test_a_section_out_of_reach_is_explained(places, code):
    with pytest.raises(OutOfReach) as refusal:
        solved(System(tuple(places)), [[[0, 10]], [[0, 1]], [[0, 1]]], 5)
    assert refusal.value.periods == {"Town": 3}
    assert refusal.value.codes == ("out-of-reach", code)
    assert "Dam" in refusal.value.faults[1] or code == "no-reservoir-above"


@pytest.mark.parametrize(
    ("own", "counts"),
    [((None, 4), [(0, 3), (1, 3), (2, 3)]), ((6, 3), [(0, 0), (0, 1), (1, 2), (1, 3), (2, 4)])],
)
def test_the_curve_moves_the_studys_period_or_else_all_together(own, counts):
    system = System(
        (
            Reservoir("Low", None, 99, cost=2, critical_flow_m3s=20, return_period_years=own[0]),
            Reservoir("High", "Low", 99, cost=1, critical_flow_m3s=5, return_period_years=own[1]),
        )
    )
    seasons = [[[20 + k, 6 + k]] for k in range(12)]
    assert [point.counts for point in solved(system, seasons, 6)[2].points] == counts


def test_a_junction_with_no_space_counts_with_and_without_its_own_inflow():
    """Both partial systems have Low as their only reservoir, and they need 5 and 8."""
    system = System(
        (
            Reservoir("Low", None, 99, cost=1, critical_flow_m3s=10),
            Reservoir("Junction", "Low", kind="section"),
            Reservoir("Left", "Junction", 99, cost=2, min_release_m3s=1),
            Reservoir("Right", "Junction", 99, cost=2),
        )
    )
    seasons = np.array([[[15, 0, 0, 0]], [[9, 9, 0, 0]], [[0, 0, 30, 9]]])
    for row in solved(system, seasons, 1.5)[2].points:
        assert row.cost == pytest.approx(day_by_day(system, seasons, {0: row.allowed}))
