"""Each section floods by its own gauge, and every figure that is printed can be typed back."""

from dataclasses import replace

import numpy as np
import pytest

from floodcore import OutOfReach, Reservoir, Season, Settings, Study, Units, check_risk, solve
from floodcore.analysis.assessment import assess
from floodcore.analysis.replay import replay_flood
from floodcore.presentation.design_tables import design_table
from floodcore.presentation.display import Display
from floodcore.study.checks import Flood
from floodcore.study.sources import Inflows
from tests import oracles
from tests.cases import DAY_KM3, daily
from tests.rivers import changed, random_river, reaches, season_rows
from tests.studies import by_hand


def solvable(seeds, **options):
    """At least two in three of the rivers must have a design, or the test proves little."""
    found = []
    for seed in seeds:
        try:
            found.append(solve(random_river(seed, **options)))
        except OutOfReach:
            continue
    assert 3 * len(found) >= 2 * len(seeds)
    return found


@pytest.fixture(scope="module")
def designs():
    return solvable(range(14))


def test_a_reach_below_a_town_does_not_hide_its_flood():
    flows = np.zeros((3653, 3))
    flows[:, 2] = 100
    days = np.datetime64("2000-01-01") + np.arange(3653)
    flows[(days - days.astype("M8[Y]")).astype(int) == 45, 2] = 900
    places = (
        Reservoir("Mouth", kind="section", critical_flow_m3s=5000),
        Reservoir("Town", "Mouth", kind="section", critical_flow_m3s=520, travel_time_h=12),
        Reservoir("Dam", "Town", 1, cost=1),
    )
    inflows = Inflows(daily(["Mouth", "Town", "Dam"], flows))
    results = solve(Study(places, inflows, Settings(None, 10, Season((2, 5), (2, 25)))))
    assert results.design.volumes_km3["Dam"] == pytest.approx(380 * DAY_KM3)


def test_nothing_below_the_last_section_that_can_flood_changes_the_volumes(designs):
    for k, results in enumerate(designs):
        study, record = results.study, results.study.inflows.data
        outlet = study.names[study.system.tree.outlet]
        sea = Reservoir("Sea", kind="section", critical_flow_m3s=1e8, inflow="none")
        longer = changed(study, outlet, downstream="Sea", travel_time_h=3.7 + 4.1 * k)
        found = solve(
            replace(longer, reservoirs=(*longer.reservoirs, sea), inflows=Inflows(record))
        )
        assert found.design.cost == pytest.approx(results.design.cost, rel=1e-5)
        assert found.volumes[:-1] == pytest.approx(results.volumes, rel=1e-4, abs=1e-7)


def test_no_section_floods_more_often_by_its_own_sequent_peak_than_is_printed(designs):
    counted = 0
    for results in designs:
        study = results.study
        natural = oracles.routed(*reaches(study), study.inflows.data.flows)
        for section in results.sections:
            c = study.names.index(section.name)
            space = results.volumes @ study.system.tree.passes[:, c] / DAY_KM3
            needs = {
                label: oracles.sequent_peak(natural[rows, c] - section.critical_flow_m3s)
                for label, rows in season_rows(study).items()
            }
            assert section.natural_floods == sum(need > 0 for need in needs.values())
            floods = {label for label, need in needs.items() if need > space * (1 + 1e-6)}
            assert floods <= set(section.floods)
            counted += len(floods)
    assert counted > 20


def test_a_tenth_of_an_hour_moves_the_cost_by_little(designs):
    for results in [*designs, *solvable(range(6), whole_days=True)]:
        study = results.study
        for place in study.reservoirs[:3]:
            if place.downstream:
                later = changed(study, place.name, travel_time_h=place.travel_time_h + 0.1)
                assert solve(later).design.cost == pytest.approx(results.design.cost, rel=0.03)


@pytest.mark.parametrize("units", [Units(), Units("cfs", "af", "ft")])
def test_printed_volumes_typed_back_add_no_flood(designs, units):
    for results in designs[:6]:
        show = Display.of(results.study, units)
        names, volumes = design_table(results, show).columns[:2]
        typed = {n: v * show.volume.size for n, v in zip(names.cells, volumes.shown, strict=True)}
        record = check_risk(results.study, typed).record.foresight
        for section in results.sections:
            assert set(record.sections[section.name].floods) <= set(section.floods)


def test_the_record_has_the_designs_own_floods_in_the_risk_check_and_the_replay(designs):
    for results in designs[:6]:
        study, volumes = results.study, results.design.volumes_km3
        record = check_risk(study, volumes).record.foresight
        assert {s.name: set(s.floods) for s in results.sections} == {
            name: set(rate.floods) for name, rate in record.sections.items()
        }
        for label in results.design.floods[:2]:
            over = replay_flood(study, volumes, Flood(label)).best.overflows.any(axis=0)
            assert {study.names[j] for j in np.flatnonzero(over)} <= {
                s.name for s in results.sections if label in s.floods
            }


def test_the_report_replays_what_the_app_does(designs):
    results = designs[0]
    reported = assess(results.study, results).replay
    shown = replay_flood(results.study, results.design.volumes_km3, reported.flood)
    assert np.array_equal(reported.best.releases, shown.best.releases)


@pytest.mark.parametrize("seed", range(8))
def test_the_periods_that_are_offered_can_be_had(seed):
    study = random_river(seed, period=12)
    places = (replace(p, max_flood_volume_km3=0.004) if p.cost else p for p in study.reservoirs)
    study = replace(study, reservoirs=tuple(places))
    with pytest.raises(OutOfReach) as refusal:
        solve(study)
    offered = refusal.value.periods
    sections = solve(study.with_return_periods(offered)).sections
    assert offered.items() <= {s.name: s.return_period for s in sections}.items()


@pytest.mark.parametrize("hours", [3, 6, 12, 18, 30])
@pytest.mark.parametrize("lower", ["section", "reservoir"])
def test_a_dam_can_hold_a_flood_that_ends_sharply_whatever_lies_a_part_step_below(hours, lower):
    study = changed(
        by_hand(critical_flow=9000),
        "High",
        critical_flow_m3s=900,
        min_release_m3s=20,
        travel_time_h=hours,
        return_period_years=20,
    )
    if lower == "section":
        study = changed(study, "Low", kind=lower, cost=None, max_flood_volume_km3=None)
    assert solve(study).design.volumes_km3 == pytest.approx({"Low": 0, "High": 4000 * DAY_KM3})
