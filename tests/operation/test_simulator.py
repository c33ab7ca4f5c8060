"""The simulator, against plain routing that is written apart from it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from floodcore import Reservoir
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble
from floodcore.operation.forecasts import Forecaster
from floodcore.operation.rule import River, Rule
from floodcore.operation.simulator import Weather, flooded, simulate, trace
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from tests import oracles
from tests.cases import DAY_KM3, daily, plain_system
from tests.rivers import flashy_flows, random_river, reaches

STEPS = 40


def setting(system, seasons, skill=0.0, taught=None, critical=None):
    limits = FlowLimits.of(system, critical, 10)
    routing = Routing.of(system, 86_400, limits.sections)
    river = River.of(system, limits, routing, system.max_volume > 0, 86_400)
    storms, record = (
        Ensemble.from_array(system.names, np.array(s, float))
        for s in (seasons, seasons if taught is None else taught)
    )
    forecaster = Forecaster.fit(record, river.horizon)
    return river, Weather.of(river, routing, storms, forecaster, skill, [1])


def random_operation(seed):
    """A river with outlets and least releases, some seasons, and a rule."""
    rng, study = np.random.default_rng(seed), random_river(seed)
    places = tuple(
        replace(
            p, max_release_m3s=rng.choice([None, 90, 200]), min_release_m3s=rng.choice([None, 15])
        )
        if p.cost
        else p
        for p in study.reservoirs
    )
    system = System(places)
    dams, sections = system.max_volume > 0, len(study.flow_limits.sections)
    seasons = np.array([flashy_flows(rng, STEPS, len(places)) for _ in range(6)]) * np.where(
        dams, 1, 0.2
    )
    volumes = dams * rng.uniform(30, 500, (1, len(places))) * DAY_KM3
    rule = Rule(volumes, *rng.uniform(0, 0.3, (2, sections)).round(2), skill=(0, 0.5)[seed % 2])
    return study, system, seasons, rule


@pytest.mark.parametrize("seed", range(40))
def test_water_is_conserved_space_and_outlets_are_kept_and_floods_are_counted_truly(seed):
    study, system, seasons, rule = random_operation(seed)
    river, weather = setting(system, seasons, rule.skill)
    held, flows = (values.reshape(seasons.shape) for values in trace(river, rule, weather))
    floods, space = flooded(river, simulate(river, [rule], weather))[0], rule.volumes[0]
    assert held.any()
    assert ((held >= -1e-12) & (held <= space + 1e-12)).all()
    for k, season in enumerate(seasons):
        taken = np.diff(held[k], axis=0, prepend=0) / DAY_KM3
        natural = oracles.routed(*reaches(study), season)
        leaving = natural - oracles.routed(*reaches(study), np.pad(taken, ((1, 0), (0, 0))))[1:]
        assert flows[k] == pytest.approx(leaving, abs=1e-6)
        assert (leaving > -1e-6).all()
        for j, place in enumerate(system.reservoirs):
            if place.max_release_m3s:
                assert (
                    leaving[held[k, :, j] < space[j] - 1e-9, j] <= place.max_release_m3s + 1e-6
                ).all()
            if place.min_release_m3s:
                owed = np.minimum(natural[:, j], place.min_release_m3s)
                assert (leaving[held[k, :, j] > 1e-9, j] >= owed[held[k, :, j] > 1e-9] - 1e-6).all()
        over = (leaving > np.array(study.flow_limits.critical) * (1 + 1e-7)).any(axis=0)
        assert floods[k].tolist() == over[list(study.flow_limits.sections)].tolist()


@pytest.mark.parametrize("seed", range(0, 40, 2))
def test_with_no_forecasts_later_inflows_change_no_earlier_release(seed):
    _, system, seasons, rule = random_operation(seed)
    spliced = [np.vstack([seasons[0][:day], seasons[1][day:]]) for day in range(1, STEPS + 1)]
    river, weather = setting(system, spliced, taught=seasons)
    flows = trace(river, rule, weather)[1].reshape(STEPS, STEPS, -1)
    assert not np.array_equal(flows[0], flows[-1])
    for day in range(1, STEPS):
        assert np.array_equal(flows[day - 1, :day], flows[-1, :day])


def on_paper(system, flows, volumes, critical=None, **rule):
    river, weather = setting(system, [flows], critical=critical)
    plain = Rule.plain(np.zeros(len(system.names)), FlowLimits.of(system, critical, 10))
    held, leaving = trace(
        river, replace(plain.keeping(np.array(volumes) * DAY_KM3), **rule), weather
    )
    return held / DAY_KM3, leaving


def test_filling_starts_upstream_and_emptying_downstream():
    system = plain_system([-1, 0], [5, 5], [1, 1])
    held, flows = on_paper(system, [[9, 4], [12, 3], [6, 1], [3, 1]], [5, 5], critical=10)
    assert held == pytest.approx(np.array([[0, 3], [3, 5], [0, 5], [0, 0]]))
    assert flows[:, 0] == pytest.approx([10, 10, 10, 9])


def test_a_towns_space_is_lent_last_and_its_reserve_never():
    system = System(
        (
            Reservoir("Low", None, 9, cost=1, critical_flow_m3s=20),
            Reservoir("High", "Low", 9, cost=1, critical_flow_m3s=5, min_release_m3s=2),
        )
    )
    flows = [[19, 4], [20, 4], [10, 7], [0, 4]]
    assert on_paper(system, flows, [5, 5])[0] == pytest.approx(
        np.array([[3, 0], [5, 2], [0, 4], [0, 3]])
    )
    assert on_paper(system, flows, [5, 5], reserves=np.array([0, 0.8]))[0][1] == pytest.approx(
        [5, 1]
    )


def test_a_margin_lowers_the_aim_of_a_dam_that_is_some_way_off():
    def town_flow(hours):
        places = (
            Reservoir("Town", kind="section", critical_flow_m3s=10),
            Reservoir("Dam", "Town", 9, cost=1, travel_time_h=hours),
        )
        return on_paper(System(places), [[0, 12]] * 6, [0, 99], margins=np.array([0.2]))[1][-1, 0]

    assert [town_flow(hours) for hours in (0, 0.1, 24)] == pytest.approx([10, 10 - 2 / 30, 8])


def test_an_outlet_passes_more_as_the_level_rises_and_everything_once_the_space_is_full():
    full = 10 * DAY_KM3
    dam = Reservoir(
        "Dam",
        None,
        full,
        cost=1,
        capacity_km3=full,
        levels=((0, 0), (10, full)),
        outlet_rating=((0, 2), (10, 7)),
    )
    held, flows = on_paper(System((dam,)), [[6], [6], [30]], [10], critical=99)
    assert flows[:, 0] == pytest.approx([2, 4, 26])
    assert held[:, 0] == pytest.approx([4, 6, 10])


def test_a_weeks_drawdown_goes_no_faster_than_the_river_allows():
    held, flows = on_paper(plain_system([-1], [9], [1]), [[9]] * 12, [[0], [3]], critical=10)
    assert held[:, 0] == pytest.approx([0] * 6 + [2, 1, 0, 0, 0, 0])
    assert flows.max() == pytest.approx(10)


def test_typical_forecasts_are_like_the_real_ones_at_folsom(real_data):
    inflows = pd.read_csv(
        real_data / "folsom" / "inflows_1955_2024.csv", index_col=0, parse_dates=True
    )
    real = pd.read_csv(real_data / "folsom" / "forecasts_2014_2024.csv", parse_dates=["issued"])
    record = daily(["Folsom"], inflows.iloc[:, 0].fillna(0).clip(0), str(inflows.index[0].date()))
    starts = np.flatnonzero((inflows.index.month == 11) & (inflows.index.day == 1))[:-1]
    forecaster = Forecaster.fit(record.cut(starts, starts + 151, list(map(str, starts))), 7)
    made = forecaster.forecasts(record.as_one_event(), 0.5, [1])[:, :, 0]

    for lead in (1, 2, 3, 5, 7):
        own = real[real.lead_days == lead].dropna()
        rows, came = inflows.index.get_indexer(own.issued), own.observed_m3s.to_numpy()
        persistence, high = ((record.flows[rows, 0] - came) ** 2).mean(), came >= 491
        both = own.forecast_m3s.to_numpy(), made[rows, lead - 1]
        skills = [1 - ((each - came) ** 2).mean() / persistence for each in both]
        understated = [np.median(each[high] / came[high]) for each in both]
        assert skills[1] == pytest.approx(skills[0], abs=0.12)
        assert understated[1] == pytest.approx(understated[0], abs=0.17)
