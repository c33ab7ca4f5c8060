from dataclasses import replace

import numpy as np
import pytest

from floodcore import Season, Settings, Study, solve
from floodcore.analysis.basin import Basin
from floodcore.analysis.edges import edge_floods
from floodcore.base.messages import Cure
from floodcore.formats.inflow_file import write_inflows
from floodcore.reading.inflows import read_inflows
from floodcore.study.sources import Upload
from tests.cases import daily, plain_system
from tests.studies import UNIT_KM3

SUMMER = Season((11, 1), (4, 30))
YEAR = Season((1, 1), (12, 31))


def river(*floods, gaps=(), hours=0, **settings):
    """2000 to 2009 at Q = 1,000. A flood is its first day and its length, and needs as many units.

    The flood of February 2004 needs 2. A gap is a day that the lower series lacks.
    """
    flows = np.full((3653, 2), 100.0)
    for start, length in (("2004-02-01", 2), *floods):
        first = (np.datetime64(start) - np.datetime64("2000-01-01")).astype(int)
        flows[first : first + length, 1] = 1900
    for day in gaps:
        flows[(np.datetime64(day) - np.datetime64("2000-01-01")).astype(int), 0] = np.nan
    system = plain_system([-1, 0], [1, 1], [3, 1], hours=[0, hours])
    inflows = read_inflows([Upload("flows.csv", write_inflows(daily(system.names, flows)))])
    given = {"critical_flow": 1000, "return_period": 20, "season": SUMMER, **settings}
    return Study(system.reservoirs, inflows, Settings(**given))


def edges(study):
    results = solve(study)
    found = list(edge_floods(Basin.of(study), results.design.volumes_km3))
    assert set(found) <= set(results.notices)
    return results, found, " ".join(notice.text for notice in found if notice.warning)


def counting(study):
    return replace(study, settings=replace(study.settings, count_incomplete=True))


def test_a_flood_in_a_partial_season_is_named_and_can_be_counted():
    study = river(("2000-02-01", 5))
    results, found, warning = edges(study)
    assert (results.years, [n.text.cure for n in found]) == (9, [Cure("count_incomplete", True)])
    assert "February 2000 (needs 0.432 km³)" in warning
    results, found, warning = edges(counting(study))
    # January to April 2000, and November and December 2009.
    assert results.years == round(9 + 121 / 182 + 61 / 181, 2)
    assert results.design.total_km3 == pytest.approx(5 * UNIT_KM3)
    assert not found


@pytest.mark.parametrize(
    ("settings", "name"),
    [({}, "February 2006"), ({"season": None, "storms": True}, "1 February 2006")],
)
def test_a_flood_that_a_gap_hides_is_named_and_can_be_counted(settings, name):
    study = river(("2006-02-01", 5), gaps=["2006-02-02", "2006-02-04"], **settings)
    results, found, warning = edges(study)
    assert results.design.total_km3 == pytest.approx(2 * UNIT_KM3)
    assert [n.code for n in found] == ["uncounted-floods"] and f": {name} (needs" in warning
    results, found, _ = edges(counting(study))
    assert results.design.total_km3 == pytest.approx(4.8 * UNIT_KM3)
    assert not found


def test_a_whole_year_that_cuts_a_flood_names_a_better_start():
    study = river(("2006-12-29", 6), season=YEAR)
    results, found, warning = edges(study)
    assert results.design.total_km3 == pytest.approx(3 * UNIT_KM3)
    assert "29 December 2006 (needs 0.518 km³)" in warning
    results, found, _ = edges(
        river(("2006-12-29", 6), season=Season.parse(found[0].text.cure.value))
    )
    assert results.design.total_km3 == pytest.approx(6 * UNIT_KM3)
    assert not found


def test_a_flood_across_the_seasons_end_is_tried_whole():
    assert "29 April 2006 (needs 0.346 km³)" in edges(river(("2006-04-29", 4)))[2]


@pytest.mark.parametrize(
    "study",
    [
        lambda: river(("2000-02-01", 2)),
        lambda: river(("2006-02-01", 1), gaps=["2006-03-01"]),
        lambda: river(("2006-12-31", 2), season=YEAR),
        lambda: river(
            ("2006-02-01", 5), gaps=["2006-02-05"], season=None, storms=True, return_period=9
        ),
    ],
)
def test_no_warning_without_a_cause(study):
    assert not edges(study())[2]


def test_water_that_outlasts_its_storm_above_a_narrow_section_is_noticed():
    # Each flood at R1 leaves 800 m³/s for a day in R2, which can let go only 200 a day.
    flows = np.tile([100.0, 800], (730, 1))
    flows[[50, 52], 0] = 2000
    low, high = plain_system([-1, 0], [0, 1], [1, 1]).reservoirs
    inflows = read_inflows([Upload("flows.csv", write_inflows(daily(("R1", "R2"), flows)))])
    places = low, replace(high, critical_flow_m3s=1000)
    basin = Basin.of(Study(places, inflows, Settings(2000, 10, storms=True)))
    (notice,) = edge_floods(basin, {"R1": 0, "R2": 0.8 * UNIT_KM3})
    assert "20 February 2000" in notice.text
    assert not list(edge_floods(basin, {"R1": 0, "R2": 1.4 * UNIT_KM3}))


def test_a_small_delay_drops_no_season():
    for hours in (0, 1e-3, 11.9, 12.1, 23.9):
        assert solve(river(season=YEAR, hours=hours, gaps=["2002-12-01"])).years == 9
    costs = [solve(river(season=YEAR, hours=h, gaps=["2003-12-31"])).design.cost for h in (0, 1e-3)]
    assert costs == pytest.approx([2 * UNIT_KM3] * 2, rel=1e-4)
