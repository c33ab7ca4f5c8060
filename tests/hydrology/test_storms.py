from dataclasses import replace

import numpy as np
import pytest

from floodcore import Settings, Study, solve
from floodcore.formats.inflow_file import write_inflows
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.storms import EndlessStorm, Separation, cut_storms, stream_storms
from floodcore.reading.inflows import read_inflows
from floodcore.river.sections import FlowLimits
from floodcore.river.tree import Tree
from floodcore.study.sources import Upload
from tests import oracles
from tests.cases import DAY_KM3, daily, plain_system, random_tree
from tests.sections import least_space, random_limits


def instant(limits, space, lent=False):
    return Separation(Routing.instant(limits.tree), limits, space, lent)


def one_reservoir(q, space):
    return instant(FlowLimits.at_outlet(Tree((-1,)), q), np.array([space * DAY_KM3]))


def spans(separation, flows):
    flows = np.asarray(flows, dtype=float).reshape(len(flows), -1)
    return list(
        zip(
            *separation.spans(daily("a" * flows.shape[1], flows), np.isnan(flows[:, 0])),
            strict=True,
        )
    )


def plain_spans(total, q, space):
    found, start, held = [], None, 0
    for t, flow in enumerate([*total, np.nan]):
        held = 0 if np.isnan(flow) else min(space, max(0, held + flow - q))
        if flow > q and start is None:
            start = t
        elif start is not None and not held and not flow > q:
            found.append((start, t + (not np.isnan(flow))))
            start = None
    return found


@pytest.mark.parametrize("space", [5, 1e9])
def test_a_storm_ends_when_its_own_water_has_drained(space):
    # Held:  0  2  1   2  0  0   3  2
    flows = [5, 12, 9, 11, 7, 8, 13, 9]
    storms = cut_storms(daily("a", flows), one_reservoir(10, space))
    assert storms.labels == ("2000-01-02", "2000-01-07")
    assert [storms.event(k)[:, 0].tolist() for k in range(2)] == [[12, 9, 11, 7], [13, 9]]


@pytest.mark.parametrize("seed", range(30))
def test_spans_match_a_plain_loop(seed):
    rng = np.random.default_rng(seed)
    total = np.where(rng.random(300) < 0.02, np.nan, rng.integers(0, 15 + seed // 3, 300))
    space = int(rng.integers(0, 30)) * (seed > 0)
    assert spans(one_reservoir(10, space), total) == plain_spans(total, 10, space)


@pytest.mark.parametrize("seed", range(10))
def test_storms_run_on_across_chunks(seed):
    years = np.random.default_rng(seed).integers(0, 19, (12, 10, 1)).astype(float)
    chunks = [Ensemble.from_array(("a",), years[k : k + 2], first=k) for k in range(0, 12, 2)]
    parts = list(stream_storms(chunks, one_reservoir(10, 25)))
    found = [part.event(k).ravel().tolist() for part in parts for k in range(len(part))]
    assert found == [years.ravel()[a:b].tolist() for a, b in plain_spans(years.ravel(), 10, 25)]
    assert sum(part.years for part in parts) == 12


def test_a_storm_starts_early_enough_for_a_far_reservoir_to_act_and_keeps_its_name():
    system = plain_system([-1, 0], [1, 1], [1, 1], hours=[0, 48])
    flows = np.column_stack([[1, 2, 3, 4, 12, 4, 13, 5, 6], np.zeros(9)])
    separation = Separation(
        Routing.of(system, 86_400), FlowLimits.at_outlet(system.tree, 10), np.ones(2)
    )
    storms = cut_storms(daily(system.names, flows), separation)
    assert storms.labels == ("2000-01-05", "2000-01-07")
    assert storms.flows[storms.counted_rows, 0].tolist() == [3, 4, 12, 4, 4, 13, 5]


def test_a_storm_of_more_than_a_year_is_refused_in_real_and_synthetic_years():
    flows = np.full(1000, 9.0)
    flows[10] = 510
    separation = one_reservoir(10, 1e6)
    with pytest.raises(EndlessStorm, match=r"2000-01-11 .* 501 days.* mean flow of 9\.501 m³/s"):
        cut_storms(daily("a", flows), separation)
    years = (Ensemble.from_array(("a",), part[None, :, None]) for part in flows.reshape(4, -1))
    with pytest.raises(EndlessStorm, match="1 day 11"):
        list(stream_storms(years, separation))
    assert len(cut_storms(daily("a", flows), one_reservoir(10, 300))) == 1


def test_water_held_for_one_town_drains_through_the_town_above_it():
    # The lower town's flood leaves 8 above the upper town, which has room for only 2 a day.
    flows = [[20, 8], *[[0, 8]] * 7]
    limits = FlowLimits(Tree((-1, 0)), (20, 10), (0, 0), (1, 1))
    assert spans(instant(limits, np.ones(2)), flows) == [(0, 2)]
    assert spans(instant(limits, np.ones(2), lent=True), flows) == [(0, 5)]
    # With a least release of 4, no more than 4 can have been held there.
    assert spans(instant(replace(limits, min_release=(0, 4)), np.ones(2), True), flows) == [(0, 3)]


def test_a_storm_lasts_until_the_water_held_for_every_section_has_drained():
    # Each branch holds 6 for its own town. Together they have room for only 4 a day below.
    flows = [[0, 16, 16], *[[10, 5, 5]] * 3, *[[26, 5, 5]] * 5]
    limits = FlowLimits(Tree((-1, 0, 0)), (40, 10, 10), (0, 0, 0), (1, 1, 1))
    assert spans(instant(limits, np.ones(3)), flows) == [(0, 3)]
    assert spans(instant(limits, np.ones(3)), [flows[0], *flows[4:]]) == [(0, 4)]


def flashy(rng, steps, sites):
    rain = rng.gamma(2, 12, (steps, sites)) * (rng.random((steps, 1)) < 0.12)
    return (rng.uniform(2, 8, (steps, sites)) + rain * (rng.random((steps, sites)) < 0.7)) / sites


@pytest.mark.parametrize("seed", range(40))
def test_with_several_sections_no_water_is_carried_from_storm_to_storm(seed):
    rng = np.random.default_rng(seed)
    limits = random_limits(rng, int(rng.integers(2, 6)))
    flows, costs = (
        flashy(rng, 60, len(limits.min_release)),
        rng.uniform(1, 9, len(limits.min_release)),
    )
    found = spans(instant(limits, np.full(len(costs), 1e3), lent=True), flows)
    apart = least_space(limits, flows, costs, starts=[begin for begin, _ in found])
    assert apart == pytest.approx(least_space(limits, flows, costs))


def storm_study(seed, hours=None):
    """Three years of a flashy river, in steps of five days."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 5))
    flows, step = flashy(rng, 219, size).round(3), 5 * 86_400
    most = np.full(size, 400 * 5 * DAY_KM3)
    system = plain_system(
        random_tree(rng, size), most, rng.uniform(1, 5, size), hours=hours and hours[:size]
    )
    inflows = read_inflows(
        [Upload("flows.csv", write_inflows(daily(system.names, flows, step=step)))]
    )
    return Study(system.reservoirs, inflows, Settings(12, 1, storms=True)), flows


@pytest.mark.parametrize("seed", range(10))
def test_raising_a_maximum_that_does_not_bind_changes_no_cost(seed):
    study, _ = storm_study(seed)
    curve = solve(study).curve
    assert curve[-1].cost > 0
    for j in range(len(study.names)):
        places = list(study.reservoirs)
        assert all(
            row.volumes_km3[places[j].name] < places[j].max_flood_volume_km3 for row in curve
        )
        places[j] = replace(places[j], max_flood_volume_km3=999.0)
        raised = solve(replace(study, reservoirs=tuple(places))).curve
        assert [row.cost for row in raised] == pytest.approx([row.cost for row in curve])


@pytest.mark.parametrize("seed", range(10))
def test_over_the_unbroken_record_a_design_floods_only_in_the_storms_it_gives_up(seed):
    study, flows = storm_study(seed)
    design, record = solve(study).design, study.inflows.data
    below, dates = study.system.tree.below, np.datetime_as_string(record.times, "D")
    space = np.array(list(design.volumes_km3.values())) / record.step_km3
    given_up = [
        s for s in plain_spans(flows.sum(axis=1), 12, np.inf) if dates[s[0]] in design.floods
    ]
    assert len(given_up) == len(design.floods) == 3

    def flooding(storms, space):
        counted = np.ones(len(flows), dtype=bool)
        for begin, end in storms:
            counted[begin:end] = False
        return oracles.least_flooding(below, flows, 12, space, counted=counted)

    assert flooding(given_up, space) < 1e-5
    assert flooding(given_up[1:], space) > 1e-3
    assert flooding(given_up, space * 0.99) > 1e-3


@pytest.mark.parametrize("seed", range(4))
def test_cost_is_continuous_in_a_travel_time(seed):
    def cost(hours):
        study, _ = storm_study(seed, [hours, 7, 0, 0])
        return solve(replace(study, settings=Settings(12, 10, storms=True))).design.cost

    for hours in (0, 53, 60, 113, 120):
        assert cost(hours + 1e-3) == pytest.approx(cost(max(0, hours - 1e-3)), rel=1e-4)
    assert cost(53) != pytest.approx(cost(0), rel=1e-3)
