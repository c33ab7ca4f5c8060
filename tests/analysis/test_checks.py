from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from floodcore import Checks, FloodcoreError, check_risk, guide_curves, solve
from floodcore.analysis.band import resample_design
from floodcore.analysis.basin import Basin
from floodcore.analysis.rates import Rate
from floodcore.analysis.replay import replay_flood
from floodcore.analysis.risk import FRESH_STREAM, years_to_redesign
from floodcore.presentation.display import Display
from floodcore.presentation.replay import replay_sentences, replay_table
from floodcore.study.checks import Flood
from tests.cases import DAY_KM3
from tests.studies import UNIT_KM3, by_hand, parana, valley


@pytest.mark.parametrize(("floods", "years"), [(0, 50), (3, 85), (400, 10_000), (12, 12)])
def test_intervals(floods, years):
    seasons, storms = (Rate.of(map(str, range(floods)), years, kind) for kind in (False, True))
    assert (seasons.low, seasons.high) == pytest.approx(
        stats.binomtest(floods, years).proportion_ci()
    )
    assert stats.poisson.cdf(floods, storms.high * years) == pytest.approx(0.025)
    if floods:
        assert stats.poisson.sf(floods - 1, storms.low * years) == pytest.approx(0.025)


def test_typed_volumes_on_the_record():
    study = replace(by_hand(), checks=Checks(fresh_years=100))
    risk = check_risk(study, {"Low": 3 * UNIT_KM3})
    assert risk.record.foresight.floods == risk.record.rule.floods == ("2005",)
    assert risk.cost == pytest.approx(9 * UNIT_KM3)
    beyond = check_risk(study, {"Low": 2})
    assert beyond.record.foresight.floods == ()
    assert "break the bounds of Low" in beyond.notices[0].text


@pytest.mark.parametrize(
    ("volumes", "words"),
    [
        ({"Furnace": 1}, "no reservoir called"),
        ({"Furnas": -1}, "zero or more"),
        ({"Furnas": 99}, "capacity"),
    ],
)
def test_impossible_volumes_are_refused(volumes, words):
    with pytest.raises(FloodcoreError, match=words):
        check_risk(parana().study, volumes)


def test_fresh_years_are_counted_as_a_single_reservoir_would_count_them():
    study = replace(parana().study, checks=Checks(fresh_years=2500))
    risk = check_risk(study, {"Ilha Solteira": 5})
    chunks = Basin.of(study).generator.chunks(2500, 1, FRESH_STREAM)
    totals = np.concatenate([c.flows.sum(axis=1).reshape(len(c), -1) for c in chunks])
    stored, most = np.zeros((2, len(totals)))
    for day in totals.T:
        stored = np.maximum(0, stored + (day - 12_000) * DAY_KM3)
        most = np.maximum(most, stored)
    expected = tuple(str(k + 1) for k in np.flatnonzero(most > 5))
    assert risk.fresh.foresight.floods == risk.fresh.rule.floods == expected


def test_fresh_years_are_not_those_of_the_design():
    design = parana().design
    risk = check_risk(replace(parana().study, checks=Checks(fresh_years=1000)), design.volumes_km3)
    assert len(set(risk.fresh.foresight.floods) & set(design.floods)) < 10
    assert 0.02 < risk.fresh.foresight.probability < 0.08


def test_travel_times_make_forecasts_matter():
    results = valley()
    risk = check_risk(
        replace(results.study, checks=Checks(fresh_years=300)), results.design.volumes_km3
    )
    assert risk.record.foresight.floods == results.design.floods
    assert set(risk.fresh.rule.floods) > set(risk.fresh.foresight.floods)


def test_a_short_record_is_still_checked_on_itself():
    study = by_hand()
    data = replace(study.inflows.data, flows=study.inflows.data.flows[:2000])
    risk = check_risk(replace(study, inflows=replace(study.inflows, data=data)), {"High": 1})
    assert (risk.fresh, risk.record.foresight.floods) == (None, ("2003",))
    assert "no check on fresh years" in risk.notices[0].text


def test_the_band_surrounds_the_design():
    results = parana()
    band = resample_design(results, 10)
    assert band.totals[0] < results.design.total_km3 < band.totals[2] < 2 * band.totals[0]
    assert band.risk[0] < 0.04 < band.risk[2]
    assert band.probabilities[-1] == 0.04
    assert (np.diff(band.costs[:, 2:], axis=1) <= 0).all()


def test_weekly_volumes_on_paper_warn_where_no_synthetic_years_can_be_made():
    study = by_hand()
    data = replace(
        study.inflows.data,
        flows=study.inflows.data.flows[1096:2800],
        start=np.datetime64("2003-01-01"),
    )
    short = replace(study, inflows=replace(study.inflows, data=data))
    results = solve(replace(short, settings=replace(study.settings, return_period=5)))
    guide = guide_curves(results)
    assert guide.notices[0].warning
    assert guide.notices[0].code == "weekly-untested"
    assert (guide.risk.fresh, guide.risk.record.floods) == (None, ("2003",))
    assert guide.starts[:2] == ("01-01", "01-08")
    # 1 to 4 February fall in the fifth week, and 1 to 2 March in the ninth.
    # On 28 January, the fourth week's last day, four days with 0.8 of room each are still to come.
    expected = np.zeros((13, 2))
    expected[[3, 4, 8], 1] = 4 - 4 * 0.8, 4, 2
    assert guide.volumes_km3 / UNIT_KM3 == pytest.approx(expected)
    expected[5:8, 1] = 2
    single = guide_curves(results, single_drawdown=True)
    assert single.volumes_km3 / UNIT_KM3 == pytest.approx(expected)


@pytest.mark.parametrize("single_drawdown", [False, True])
def test_weekly_volumes_keep_the_fixed_designs_risk(single_drawdown):
    study = parana().study
    results = solve(replace(study, settings=replace(study.settings, synthetic_years=None)))
    guide = guide_curves(results, single_drawdown, fresh_years=4000)
    fixed = check_risk(replace(results.study, checks=Checks(4000)), results.design.volumes_km3)
    assert guide.fixed_risk.fresh == fixed.fresh.foresight
    assert 0 < len(guide.risk.fresh.floods) <= 1.15 * len(fixed.fresh.foresight.floods)
    assert set(guide.risk.record.floods) <= set(results.design.floods)
    assert guide.mean_cost < 0.95 * results.design.cost
    assert not any(notice.warning for notice in guide.notices)


def test_a_risk_that_is_clearly_too_high_is_mended_by_more_years():
    study = parana().study
    study = replace(study, settings=replace(study.settings, return_period=5), checks=Checks(2000))
    assert years_to_redesign(study, check_risk(study, {})) == 2000
    study = replace(study, settings=replace(study.settings, synthetic_years=2000))
    risk = check_risk(study, solve(study).design.volumes_km3)
    assert (risk.too_high, years_to_redesign(study, risk)) == ((), None)


def test_storm_separation_has_no_weekly_volumes():
    with pytest.raises(FloodcoreError, match="no season"):
        guide_curves(valley())


def test_a_flood_that_is_not_held_says_by_how_much_and_for_how_long():
    study = by_hand()
    replay = replay_flood(study, {"Low": 1.5 * UNIT_KM3}, Flood("2003"))
    rule, best = replay_sentences(replay)
    assert "up to 500 m³/s too much, for 3 days" in best
    assert "up to 1,000 m³/s too much, for 2 days" in rule
    for schedule in (replay.best, replay.rule):
        assert schedule.overflows.sum() * DAY_KM3 == pytest.approx(0.1296)


@pytest.mark.parametrize("storms", [False, True])
def test_synthetic_floods_replay_as_the_design_counted_them(storms):
    study = (valley() if storms else parana()).study
    results = solve(
        replace(study, settings=replace(study.settings, synthetic_years=200, return_period=5))
    )
    design = results.design
    for name, floods in ((design.floods[-1], True), (results.bindings[0].storm, False)):
        replay = replay_flood(results.study, design.volumes_km3, Flood(name, synthetic=True))
        assert replay.best.overflows.any() == floods


def test_the_replay_table_conserves_water_on_each_reservoirs_own_clock():
    results = valley()
    study = results.study
    replay = replay_flood(study, results.design.volumes_km3, Flood(results.design.floods[0]))
    table = replay_table(replay, Display.of(study), real=True)
    cells = {column.heading: column.cells for column in table.columns}
    record = study.inflows.data
    top = record.names.index("High Tarn")
    stored = 0
    for date, release, now in zip(
        cells["Date"],
        cells["High Tarn, release (m³/s)"],
        cells["High Tarn, stored (km³)"],
        strict=True,
    ):
        if release is not None:
            inflow = record.flows[np.searchsorted(record.times, np.datetime64(date)), top]
            stored += (inflow - release) * DAY_KM3
            assert now == pytest.approx(stored, abs=1e-8)
    assert max(filter(None, cells["High Tarn, stored (km³)"])) > 0


def test_an_unknown_flood_is_refused_with_the_names_on_offer():
    with pytest.raises(FloodcoreError, match="largest are 2005, 2003 and 2007"):
        replay_flood(by_hand(), {}, Flood("1850"))
