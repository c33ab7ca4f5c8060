from dataclasses import replace

import numpy as np
import pytest
from numpy import nan

from floodcore.base.messages import FloodcoreError
from floodcore.hydrology.local import local_inflows
from floodcore.hydrology.routing import Routing, delayed
from floodcore.hydrology.seasons import Season, cut_seasons
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.storms import usable_years
from tests.cases import daily, plain_system
from tests.reading.uploads import said


def test_travel_times_are_summed():
    system = plain_system([-1, 0, 1, 2], [1] * 4, [1] * 4, hours=[0, 9, 3, 48])
    assert list(Routing.of(system, 86_400).lags) == [0, 0.375, 0.5, 2.5]
    assert list(Routing.of(system, 6 * 3600).lags) == [0, 1.5, 2, 10]


@pytest.mark.parametrize(
    ("lag", "expected"),
    [
        (0, [4, 8, 0, nan, 12, 4]),
        (0.25, [4, 7, 2, nan, 12, 6]),
        (0.75, [4, 5, 6, 0, nan, 10]),
        (1, [nan, 4, 8, 0, nan, 12]),
        (1.25, [nan, 4, 7, 2, nan, 12]),
        (9.5, [nan] * 6),
    ],
)
def test_a_part_of_a_step_shares_the_flow_and_widens_no_gap(lag, expected):
    np.testing.assert_array_equal(delayed(np.array([4, 8, 0, nan, 12, 4]), lag), expected)


def test_water_that_passes_no_gauge_enters_at_the_next_one():
    routing = Routing.of(plain_system([-1, 0, 1], [1] * 3, [1] * 3), 86_400)
    record = replace(daily("abc", [[9, 0, 2], [9, 0, nan]]), totals=(True, False, True))
    local, notices = local_inflows(routing, record)
    assert (local.flows[0].tolist(), notices) == ([7, 0, 2], ())
    assert routing.local(record, known=True).tolist() == [[7, 0, 2], [9, 0, 0]]


def test_totals_become_local_on_their_own_clocks():
    system = plain_system([-1, 0], [1, 1], [1, 1], hours=[0, 24])
    record = replace(daily(system.names, [[5, 3], [7, 8], [6, 1], [9, 1]]), totals=(True, True))
    local, (notice,) = local_inflows(Routing.of(system, 86_400), record)
    assert local.flows[1:].tolist() == [[4, 8], [0, 1], [8, 1]]
    assert (notice.code, notice.warning) == ("negative-inflow", True)
    assert (
        said([notice], "negative-inflow")[0].items()
        >= {"place": "R1", "days": 1, "added": 2 * 8.64e-5}.items()
    )


def test_a_dams_total_inflow_and_a_towns_local_one_count_each_drop_once():
    system = plain_system([-1, 0, 1], [1] * 3, [1] * 3)
    record = replace(daily(system.names, [[1, 7, 4]]), totals=(False, True, False))
    routing = Routing.of(system, 86_400)
    assert routing.natural(record.as_one_event(), routing.gauges).tolist() == [[8, 7, 4]]


@pytest.mark.parametrize(("hours", "warned"), [([12, 0], True), ([24, 0], False), ([0, 12], False)])
def test_a_part_step_below_the_outlet_is_said_to_flatten_the_peaks(hours, warned):
    system = plain_system([-1, 0], [1, 1], [1, 1], hours=hours)
    routing, record = Routing.of(system, 86_400, [0]), daily(system.names, [[0, 0], [8, 0], [0, 0]])
    assert routing.natural(record.as_one_event(), routing.gauges).max() == (4 if warned else 8)
    assert [n.code for n in local_inflows(routing, record)[1]] == ["last-reach-flattens"] * warned


@pytest.mark.parametrize(("aligned", "outflow"), [(True, [1, 5]), (False, [1, 3])])
def test_ready_seasons_are_shifted_only_if_they_are_on_their_own_clocks(aligned, outflow):
    routing = Routing.of(plain_system([-1, 0], [1, 1], [1, 1], hours=[0, 24]), 86_400, [0], aligned)
    seasons = Ensemble.from_array(("a", "b"), np.arange(4.0).reshape(1, 2, 2))
    assert routing.natural(seasons, routing.gauges)[:, 0].tolist() == outflow


def test_seasons_cross_new_year_keep_leap_days_and_skip_gaps():
    flows = np.ones(5 * 365)
    flows[3 * 365 + 20] = np.nan
    seasons, notices = cut_seasons(daily("a", flows, "1999-01-01"), Season.parse("11-01:04-30"))
    assert seasons.labels == ("1999", "2000", "2002")
    assert list(seasons.lengths) == [182, 181, 181]
    assert seasons.years == 3
    assert "1998 and 2003" in notices[0].text
    assert "(2001)" in notices[1].text


@pytest.mark.parametrize(
    ("season", "step", "lengths"),
    [
        ("01-01:12-31", 86_400, [366, 365]),
        ("02-01:02-29", 86_400, [29, 28]),
        ("02-29:03-02", 86_400, [3, 2]),
        ("03-05:03-05", 6 * 3600, [4, 4]),
        ("01-01:01-21", 7 * 86_400, [3, 3]),
    ],
)
def test_season_lengths(season, step, lengths):
    record = daily("a", np.ones(731 * 86_400 // step), step=step)
    assert list(cut_seasons(record, Season.parse(season))[0].lengths) == lengths


@pytest.mark.parametrize("text", ["30-04:01-11", "02-30:03-01", "November", ""])
def test_a_season_that_cannot_be_read(text):
    with pytest.raises(FloodcoreError, match="11-01:04-30"):
        Season.parse(text)


def test_no_complete_season():
    with pytest.raises(FloodcoreError, match="no complete season"):
        cut_seasons(daily("a", np.ones(100)), Season.parse("11-01:04-30"))


def test_gaps_do_not_count_as_years():
    flows = np.ones(3652)
    assert usable_years(daily("a", flows, "2001-01-01"), np.isnan(flows)) == (10, ())
    flows[100:283] = np.nan
    years, notices = usable_years(daily("a", flows, "2001-01-01"), np.isnan(flows))
    assert years == pytest.approx(9.5, abs=0.01)
    assert "183 days" in notices[0].text
