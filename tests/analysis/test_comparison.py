from dataclasses import replace

import numpy as np
import pytest

from floodcore import Checks, FloodcoreError, GroupLimit, Settings, check_risk, compare_rule, solve
from floodcore.analysis import rivals
from floodcore.analysis.comparison import ComparedRule, Comparison
from floodcore.analysis.rates import Rate
from floodcore.examples import TOWNS
from floodcore.presentation.comparison import comparison_sentences
from floodcore.presentation.display import Display
from floodcore.study.todays_rule import RuleCurve, TodaysRule
from tests.command import answer, floodcore
from tests.studies import UNIT_KM3, by_hand, files_of, parana, valley

FEW = Checks(fresh_years=2_000)


@pytest.fixture(autouse=True)
def fewer_years(monkeypatch):
    monkeypatch.setattr(rivals, "_MOST_YEARS", 3_000)


def rule_of(starts=(), **volumes):
    curves = {n: RuleCurve("empty-volume", tuple(np.atleast_1d(v))) for n, v in volumes.items()}
    return TodaysRule(curves, starts)


def sentences(comparison, results):
    return " ".join(comparison_sentences(comparison, Display.of(results.study)))


@pytest.fixture(scope="module")
def short():
    """Too short a record for synthetic years, with the floods of 2003, 2005 and 2007."""
    study = by_hand(return_period=8)
    record = study.inflows.data
    eight_years = replace(record, flows=record.flows[:2922])
    return solve(replace(study, inflows=replace(study.inflows, data=eight_years)))


@pytest.mark.parametrize(
    ("until", "days", "floods"),
    [("03-03", 61, ()), ("03-02", 60, ("2007",)), ("02-04", 34, ("2005", "2007"))],
)
def test_a_rule_changes_on_its_own_dates(short, until, days, floods):
    """The flood of 2005 lasts to 4 February, and that of 2007 to 2 March."""
    rule = rule_of(("01-01", until), Low=(3 * UNIT_KM3, 0), High=(UNIT_KM3, 0))
    today = compare_rule(short, rule).today
    assert (today.record.floods, today.days) == (floods, (0, days))
    assert today.cost == pytest.approx((3 * 3 + 1) * UNIT_KM3 * days / 91)


def test_with_no_synthetic_years_no_saving_is_claimed(short):
    found = compare_rule(short, rule_of(Low=1))
    assert (found.saved, found.as_good, found.same_cost) == (None, False, None)
    assert "cannot be compared" in sentences(found, short)


@pytest.mark.parametrize(
    ("starts", "days", "volumes", "said"),
    [
        (("12-28", "01-04", "03-28"), (0, 3, 86), [0.1, 0.2, 0.3], "until the next date"),
        (("02-01", "02-08", "02-15"), (0, 31, 38, 45), [0, 0.1, 0.2, 0.3], "first 31 days"),
        (("01-01", "01-08", "01-15"), (0, 7, 14), [0.1, 0.2, 0.3], "hold for 77 days"),
        (("day 1", "day 8", "day 85"), (0, 7, 84), [0.1, 0.2, 0.3], "no space empty at High"),
    ],
)
def test_what_is_assumed_of_the_rule_is_said(short, starts, days, volumes, said):
    found = compare_rule(short, rule_of(starts, Low=(0.1, 0.2, 0.3)))
    assert (found.today.days, found.today.volumes_km3[:, 0].tolist()) == (days, volumes)
    assert any(said in notice.text for notice in found.notices)


def test_a_rule_with_no_season_to_follow_is_refused(short):
    with pytest.raises(FloodcoreError, match="None of the dates"):
        compare_rule(short, rule_of(("07-01", "07-08"), Low=(1, 1)))
    name = valley().study.names[0]
    with pytest.raises(FloodcoreError, match="storm separation has no season"):
        compare_rule(valley(), rule_of(("07-01", "07-08"), **{name: (0, 0.01)}))


@pytest.mark.parametrize("solved", [parana, valley, lambda: solve(TOWNS.study())])
def test_a_rule_of_thumb_is_beaten_both_ways_by_the_risk_checks_own_count(solved):
    results = solved()
    study = replace(results.study, checks=FEW)
    rule = rule_of(**dict(zip(study.names, 0.5 * study.system.max_volume, strict=True)))
    found = compare_rule(results, rule, checks=FEW)
    today, same_risk, same_cost = (
        check_risk(study, dict(zip(study.names, one.volumes_km3[0], strict=True)))
        for one in (found.today, found.same_risk, found.same_cost)
    )
    assert found.today.fresh == today.fresh.rule
    assert found.saved == pytest.approx(today.cost - same_risk.cost)
    assert found.saved > 0.05 * today.cost
    assert same_cost.cost == pytest.approx(today.cost)
    for name, rate in today.fresh.rule.sections.items():
        assert same_risk.fresh.rule.sections[name].probability <= rate.high
    assert same_cost.fresh.rule.probability < today.fresh.rule.probability
    assert "At the same risk, Floodcore saves" in sentences(found, results)


def test_a_saving_is_not_called_the_same_risk_where_a_section_floods_more(short):
    def flooding(years, cost):
        rate = Rate.of(map(str, years), 1_000, storms=False)
        rate = replace(rate, sections={"Low": rate})
        return ComparedRule(np.zeros((1, 2)), (0,), cost, rate, rate)

    today, by_chance, clearly = flooding(range(40), 10), range(5, 50), range(50)
    for years, said in ((by_chance, "At the same risk"), (clearly, "at Low (5% against 4%)")):
        found = Comparison(today, today, flooding(years, 8), today, False, ())
        assert said in sentences(found, short)


def test_an_optimal_rule_is_called_as_good():
    study = parana().study
    best = solve(replace(study, settings=replace(study.settings, synthetic_years=3_000, seed=7)))
    found = compare_rule(parana(), rule_of(**best.design.volumes_km3), checks=FEW)
    assert found.as_good
    assert "Today's rule is as good" in sentences(found, parana())


def test_floodcore_may_go_as_far_beyond_the_limits_as_the_rule_does():
    study = parana().study
    outlet = study.reservoirs[study.system.tree.outlet]
    limit = GroupLimit(tuple((name, 1) for name in study.names), parana().design.total_km3)
    most = dict(zip(study.names, study.system.max_volume, strict=True))
    rule = rule_of(**most | {outlet.name: outlet.capacity_km3})
    found = compare_rule(solve(replace(study, limits=(limit,))), rule, checks=FEW)
    assert found.same_risk.volumes_km3.sum() > limit.at_most_km3
    assert not found.same_risk.riskier_than(found.today)
    assert any(f"breaks the bounds of {outlet.name}" in notice.text for notice in found.notices)


def test_a_weekly_rule_meets_weekly_volumes():
    study = valley().study
    settings = Settings(study.settings.critical_flow, 10, parana().study.settings.season)
    results = solve(replace(study, settings=replace(settings, flows=study.settings.flows)))
    most = zip(study.names, study.system.max_volume, strict=True)
    rule = rule_of(("11-01", "04-10"), **{name: (0.6 * k, 0.3 * k) for name, k in most})
    found = compare_rule(results, rule, checks=FEW)
    assert [len(one.days) for one in (found.design, found.same_risk, found.same_cost)] == [26] * 3
    assert found.same_risk.fresh.probability <= found.today.fresh.high
    assert found.same_cost.cost == pytest.approx(found.today.cost)


def test_from_the_command_line(short, tmp_path):
    system, flows = files_of(short.study, tmp_path)
    flows.write_text("\n".join(flows.read_text().splitlines()[:2923]))
    (rule := tmp_path / "rule.csv").write_text("Low,0.25\nHigh,0.5\n")
    words = ["solve", system, flows, "--critical-flow", 1000, "--return-period", 8]
    words += ["--season", "01-01:03-31", "--todays-rule", rule]
    assert '--rule-measure "empty-volume"' in floodcore(*words).err
    words += ["--rule-measure", "empty-volume"]
    ran = floodcore(*words, "--out", tmp_path)
    assert "Today's rule" in ran.out
    assert "Today's rule,0.25,0.5,0.75" in (tmp_path / "comparison.csv").read_text()
    today = answer("solve", tmp_path / "study.floodcore")["todays_rule"]["today"]
    assert (today["cost"], today["record"]["flood_count"]) == (1.25, 1)
