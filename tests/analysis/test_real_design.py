"""The design for a real operator, on years that its search has not seen."""

import json
from dataclasses import replace

import numpy as np
import pytest

from floodcore import (
    Checks,
    GroupLimit,
    OutOfReach,
    Reservoir,
    check_risk,
    guide_curves,
    open_study,
    operate,
    save_results,
    save_study,
    solve,
)
from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.curves import outlooks, riskier_designs, study_at
from floodcore.analysis.operator import Operation
from floodcore.base.progress import SILENT
from floodcore.examples import HILLS
from floodcore.formats.inflow_file import write_inflows
from floodcore.operation.rule import Rule
from floodcore.operation.search import RuleSearch
from tests import oracles
from tests.cases import DAY_KM3
from tests.command import answer, floodcore
from tests.rivers import random_river, reaches, season_rows


def real(study, forecasts="none", fresh_years=6_000):
    settings = replace(study.settings, forecasts=forecasts)
    return replace(study, settings=settings, checks=Checks(fresh_years=fresh_years))


def river(seed=2):
    return random_river(seed, years=30, period=5)


@pytest.fixture(scope="module")
def designed():
    return solve(real(river()))


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_it_keeps_every_risk_on_fresh_years_and_better_forecasts_cost_no_more(seed):
    costs = []
    for forecasts in ("none", "typical"):
        results = solve(real(river(seed), forecasts))
        rates = check_risk(results.study, results.design.volumes_km3).fresh.rule.sections
        assert all(rates[s.name].low * s.return_period <= 1.1 for s in results.sections)
        assert max(rates[s.name].high * s.return_period for s in results.sections) > 0.9
        assert not results.design.proven_optimal
        assert results.operator.ideal_cost <= results.design.cost
        costs.append(results.design.cost)
    assert costs[1] <= costs[0]


def test_where_safety_is_dear_the_search_ends_at_the_least_volume_that_a_scan_finds():
    """Near nature's own risk, 1% fewer floods cost far more than 3% more space."""
    dam = Reservoir("P0", None, 0.1, cost=1, critical_flow_m3s=300)
    operation = Operation(Basin.of(replace(river(), reservoirs=(dam,), columns={"P0": ("P1",)})))
    plain = Rule.plain(np.zeros(1), operation.basin.flow_limits)
    sample = operation.sample(operation.screened([plain], 2_000, SILENT), 0)
    scanned = np.linspace(0, 0.01, 201)
    rules = [plain.keeping(np.array([volume])) for volume in (*scanned, 0.1)]
    floods = sample.flooded(operation.river, rules).sum(axis=(1, 2))
    allowed = 0.8 * floods[0]
    search = RuleSearch(
        operation.river, sample, np.array([allowed]), operation.basin.system, SILENT
    )
    found = search.run([rules[1], rules[-1]], 14).rule.volumes[0, 0]
    assert found == pytest.approx(scanned[np.argmax(floods <= allowed)], rel=0.1)


def test_equal_input_gives_equal_output(designed):
    again = solve(real(river()))
    assert (again.design, again.operator.margins) == (designed.design, designed.operator.margins)


def test_group_limits_are_kept(designed):
    name = max(designed.design.volumes_km3, key=designed.design.volumes_km3.get)
    least = 1.3 * designed.design.volumes_km3[name]
    study = replace(designed.study, limits=(GroupLimit(((name, 1),), at_least_km3=least),))
    assert solve(study).design.volumes_km3[name] >= least * (1 - 1e-9)


def test_what_cannot_be_had_is_explained_and_what_is_offered_can_be(designed):
    places = (
        replace(p, max_flood_volume_km3=0.6 * k) if k else p
        for p, k in zip(designed.study.reservoirs, designed.volumes, strict=True)
    )
    study = replace(designed.study, reservoirs=tuple(places))
    with pytest.raises(OutOfReach, match="fill up") as refusal:
        solve(study)
    offered = refusal.value.periods
    sections = solve(study.with_return_periods(offered)).sections
    assert offered.items() <= {s.name: s.return_period for s in sections}.items()


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_six_minutes_of_travel_time_move_no_risk_by_much(seed):
    study = random_river(seed, years=30, period=5, whole_days=True)
    places = tuple(replace(place, travel_time_h=0) for place in study.reservoirs)
    study = replace(study, reservoirs=places, checks=Checks(fresh_years=3_000))
    volumes = solve(study).design.volumes_km3
    later = replace(
        study, reservoirs=tuple(replace(p, travel_time_h=0.1 * bool(p.downstream)) for p in places)
    )
    before, after = (check_risk(each, volumes).fresh.rule.sections for each in (study, later))
    assert [r.probability for r in after.values()] == pytest.approx(
        [r.probability for r in before.values()], rel=0.15
    )


def test_the_hills_example_needs_a_real_operators_design():
    study = replace(HILLS.study(), checks=Checks(fresh_years=3_000))
    ideal = check_risk(study, solve(study).design.volumes_km3)
    assert "Ashford" in ideal.too_high
    assert not ideal.above_asked(ideal.fresh.foresight)


def test_the_weekly_volumes_keep_the_designs_risk(designed):
    guide = guide_curves(designed, fresh_years=3_000)
    for name, rate in guide.risk.fresh.sections.items():
        assert rate.probability <= 1.15 * guide.fixed_risk.fresh.sections[name].probability + 0.002


def test_the_curve_runs_on_to_no_space_and_each_point_can_be_adopted(designed):
    cache = Cache()
    ideal = solve(replace(designed.study, settings=river().settings))
    riskier = riskier_designs(ideal)
    assert riskier[-1].total_km3 == 0 < riskier[0].cost <= ideal.design.cost
    for point in (ideal.curve[0], riskier[0], riskier[len(riskier) // 2]):
        assert solve(study_at(ideal, point)).design.cost == pytest.approx(point.cost, rel=1e-4)
    line = [*outlooks(designed, cache=cache)][-1].line
    assert designed.design in line and len(line) > 1
    assert [point.cost for point in line] == sorted((point.cost for point in line), reverse=True)


def test_operate_runs_the_same_rule_on_the_record_and_on_other_inflows(designed, tmp_path):
    study, record = designed.study, designed.study.inflows.data
    run, rows = operate(designed), season_rows(study)
    tested = check_risk(replace(study, checks=Checks(fresh_years=100)), designed.design.volumes_km3)
    assert run.floods == {name: rate.floods for name, rate in tested.record.rule.sections.items()}
    natural, first = oracles.routed(*reaches(study), record.flows), rows["2003"]
    own = np.isin(run.dates, record.times[first].astype("M8[D]"))
    taken = np.diff(run.held_km3[own], axis=0, prepend=0) / DAY_KM3
    held_back = oracles.routed(*reaches(study), np.pad(taken, ((1, 0), (0, 0))))[1:]
    assert run.flows_m3s[own] == pytest.approx(natural[first] - held_back, abs=1e-6)

    winter = replace(
        record,
        flows=record.flows[first[0] - 20 : first[-1] + 20],
        start=record.times[first[0] - 20],
    )
    (path := tmp_path / "winter.csv").write_bytes(write_inflows(winter))
    assert operate(designed, path).held_km3 == pytest.approx(run.held_km3[own], abs=1e-5)

    part = replace(winter, flows=winter.flows[:40])
    (short := tmp_path / "flood.csv").write_bytes(write_inflows(part))
    so_far = operate(designed, short)
    assert so_far.held_km3 == pytest.approx(run.held_km3[own][:20], abs=1e-5)
    assert so_far.held_km3.any() and "incomplete-counted" in [n.code for n in so_far.notices]

    save_study(study, saved := tmp_path / "a.floodcore")
    assert floodcore("operate", saved, path, "--out", tmp_path / "a.json").code == 0
    found = json.loads((tmp_path / "a.json").read_text())
    assert (found["dates"][0], np.shape(found["flows_m3s"])) == ("2003-01-01", natural[first].shape)


def test_it_reaches_the_command_line_the_study_file_and_the_exports(designed, tmp_path):
    results = replace(designed, study=replace(designed.study, checks=Checks(fresh_years=200)))
    save_results(results, tmp_path)
    assert open_study(tmp_path / "study.floodcore").settings.forecasts == "none"
    assert b"The operator&#x27;s rule" in (tmp_path / "report.html").read_bytes()
    found = answer("solve", tmp_path / "study.floodcore")
    assert found["operator"]["margins"] == pytest.approx(designed.operator.margins)
    assert (found["proven_optimal"], found["operator"]["forecasts"]) == (False, "none")
    assert "operator" not in answer("solve", tmp_path / "study.floodcore", "--forecasts", "perfect")
    assert (
        "skill from 0 to 1"
        in floodcore("solve", tmp_path / "study.floodcore", "--forecasts", 2).err
    )
