"""Whole studies with several sections."""

from dataclasses import replace

import numpy as np
import pytest

from floodcore import FloodcoreError, Reservoir, Season, Settings, load_study, solve
from floodcore.analysis.band import resample_design
from floodcore.analysis.basin import Basin
from floodcore.analysis.design import input_notices
from floodcore.analysis.levees import compare_levees
from floodcore.analysis.protection import protection_costs
from floodcore.examples import TOWNS
from floodcore.river.energy import Costs
from tests.rivers import changed
from tests.studies import UNIT_KM3, by_hand


def two_towns(**high):
    """`by_hand`, where High's own town floods at 1,400: it needs 2 in 2005 and 1 in 2007."""
    study = by_hand(return_period=5)
    low, upper = study.reservoirs
    high = {"critical_flow_m3s": 1400, "return_period_years": 20, **high}
    return replace(study, reservoirs=(low, replace(upper, **high)))


def test_each_section_has_its_own_floods_reservoirs_and_cost():
    """Low may lose two floods and High none. High's 2 also hold 2007 for Low."""
    results = solve(two_towns())
    assert results.volumes / UNIT_KM3 == pytest.approx([0, 2])
    facts = [
        (s.name, s.allowed_floods, s.floods, s.natural_floods, s.reservoirs)
        for s in results.sections
    ]
    assert facts == [("High", 0, (), 2, ("High",)), ("Low", 2, ("2003", "2005"), 3, ("High",))]
    assert [row.sections["High"].allowed_floods for row in results.curve] == [0, 0, 0]
    assert {(u.section, u.name) for u in results.unheld} == {("Low", "2003"), ("Low", "2005")}
    assert [saving.cost for saving in protection_costs(results).values()] == pytest.approx([0, 0])


def test_dropping_a_limit_saves_what_only_that_section_asks_for():
    results = solve(two_towns(critical_flow_m3s=1000))
    savings = protection_costs(results)
    assert results.design.cost / UNIT_KM3 == pytest.approx(3.6)
    assert {name: s.cost / UNIT_KM3 for name, s in savings.items()} == pytest.approx(
        {"High": 1.6, "Low": 0}
    )
    levees = compare_levees(results, "High")
    assert (levees[-1].critical_flow, levees[-1].cost / UNIT_KM3) == pytest.approx((1300, 2.4))


def test_the_periods_on_offer_can_be_used():
    study = two_towns(max_flood_volume_km3=1.5 * UNIT_KM3)
    study = replace(study, settings=replace(study.settings, critical_flow=None))
    with pytest.raises(
        FloodcoreError, match="High: a return period of 20 years is out of reach"
    ) as refusal:
        solve(study)
    assert refusal.value.periods == {"High": 10}
    assert solve(study.with_return_periods(refusal.value.periods)).design.floods == ("2005",)


def test_a_place_may_have_no_inflow_or_a_weighted_sum():
    study = by_hand()
    places = (
        Reservoir("Town", kind="section"),
        replace(study.reservoirs[0], downstream="Town", inflow="0,5*low + 2 × High - High"),
        study.reservoirs[1],
        Reservoir("Plant", "High", 0, cost=0, inflow="None"),
    )
    changed = replace(study, reservoirs=places)
    assert list(Basin.of(changed).local.flows[0]) == [0, 150, 100, 0]
    assert "Low = 0.5 × Low + 2 × High − High" in "".join(n.text for n in solve(changed).notices)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"inflow": "0.4*Hihg"}, "High, inflow “0.4.Hihg”.*Is it “High”"),
        ({"min_release_m3s": 1500}, "least release, 1,500 m³/s, is above the critical flow"),
        ({"critical_flow_m3s": None}, "return period of its own but no critical flow"),
        ({"kind": "section"}, "a section has no storage"),
    ],
)
def test_a_place_that_makes_no_sense_is_refused(change, words):
    with pytest.raises(FloodcoreError, match=words):
        solve(two_towns(**change))


def test_the_example_is_proven_and_its_band_goes_section_by_section():
    study = TOWNS.study()
    results = solve(replace(study, settings=replace(study.settings, synthetic_years=None)))
    assert all(row.proven_optimal for row in results.curve)
    band = resample_design(results, 2)
    assert band.section_risks.shape == (3, len(results.sections))
    assert band.section_risks[2].max() <= band.risk[2] < 1


@pytest.fixture
def today(real_data):
    folder = real_data / "parana_today"

    def load(system, **more):
        settings = Settings(None, 25, Season((11, 1), (4, 30)))
        inflows = folder / "local_inflows_1933_2016.csv"
        return load_study(folder / system, inflows, settings=settings, **more)

    return load, folder


def test_todays_parana(today):
    study = today[0]("system_with_costs.csv")
    design = solve(study).design
    assert (design.cost, design.total_km3, design.gap) == pytest.approx(
        (7114.878, 10.607, 0), abs=1e-3
    )
    assert design.sections["Jupiá"].floods == ("1982", "2006", "2010")
    alone = [
        r if r.name == "Jupiá" else replace(r, critical_flow_m3s=None) for r in study.reservoirs
    ]
    assert solve(replace(study, reservoirs=tuple(alone))).design.cost == pytest.approx(
        6442.529, abs=1e-3
    )


def test_todays_parana_with_its_levels(today):
    study = today[0]("system.csv", levels=today[1] / "levels.csv")
    costs, furnas = Costs.of(study.system), study.names.index("Furnas")
    assert costs.worth[furnas] * costs.capacity[furnas] == pytest.approx(25_594, abs=1)
    assert solve(study).design.proven_optimal


def test_the_willamettes_floods_and_cost(real_data):
    files = (
        real_data / "willamette" / "system.csv",
        real_data / "willamette" / "local_inflows_1952_2008.csv",
    )
    study = load_study(*files, settings=Settings(season=Season((11, 1), (3, 31))))
    results = solve(study)
    assert {section.name: section.natural_floods for section in results.sections} == {
        "Salem": 32, "Albany": 37, "Jefferson": 38, "Harrisburg": 36, "Monroe": 32,
        "Mehama": 25, "Waterloo": 48, "Vida": 11, "Jasper": 50, "Goshen": 32,
    }  # fmt: skip
    assert (results.design.cost, results.design.gap) == (pytest.approx(1.16, rel=0.05), 0)
    assert len([n for n in input_notices(study, Basin.of(study)) if n.warning]) == 1, "one spike"
    with pytest.raises(FloodcoreError) as refusal:
        solve(changed(study, "Mehama", critical_flow_m3s=300, return_period_years=25))
    assert refusal.value.codes[:2] == ("out-of-reach", "no-space-helps")
    assert "Permit more space" not in str(refusal.value)


@pytest.mark.parametrize(
    ("dam", "above"), [("Lookout Point", "Hills Creek"), ("Foster", "Green Peter")]
)
def test_a_dams_inflow_that_holds_the_dam_above_is_noticed_and_can_be_called_total(
    real_data, dam, above
):
    files = (
        real_data / "willamette" / "system.csv",
        real_data / "willamette" / "local_inflows_1952_2008.csv",
    )
    study = load_study(*files, settings=Settings(season=Season((11, 1), (3, 31))))
    study = changed(study, above, travel_time_h=0)
    record, flows = study.inflows.data, study.inflows.data.flows.copy()
    flows[:, record.names.index(dam)] += flows[:, record.names.index(above)]
    mixed = replace(study, inflows=replace(study.inflows, data=replace(record, flows=flows)))
    (notice,) = (
        notice
        for notice in Basin.of(mixed).notices
        if notice not in Basin.of(study).notices and notice.warning
    )
    assert (notice.code, notice.text.values["places"]) == ("locals-seem-total", (dam,))
    told = Basin.of(changed(mixed, dam, inflow_kind="total"))
    assert np.nanmax(abs(told.local.flows - Basin.of(study).local.flows)) < 1e-9
