import numpy as np
import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.hydrology.local import delays, local_inflows
from floodcore.hydrology.seasons import Season, cut_seasons
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.storms import cut_storms, storm_spans, stream_storms, usable_years
from tests.cases import UNIT_STEP, daily, plain_system


def test_travel_times_are_summed_and_then_rounded_half_up():
    system = plain_system([-1, 0, 1, 2], [1] * 4, [1] * 4, hours=[0, 10, 2, 48])
    assert list(delays(system, 86_400)) == [0, 0, 1, 3]
    assert list(delays(system, 6 * 3600)) == [0, 2, 2, 10]


def test_totals_become_local_after_the_shift():
    system = plain_system([-1, 0], [1, 1], [1, 1], hours=[0, 24])
    record = daily(system.names, [[5, 3], [7, 8], [6, 1], [9, 1]])
    local, notices = local_inflows(system, record, totals=True)
    assert np.isnan(local.flows[0]).all()
    assert local.flows[1:].tolist() == [[4, 3], [0, 8], [8, 1]]
    assert "R2 by 1" in notices[0].text
    assert "R1: the local inflow was negative on 1 day" in notices[1].text
    assert "0.000173 km³" in notices[1].text
    assert notices[1].warning


def test_ready_seasons_are_not_shifted():
    system = plain_system([-1, 0], [1, 1], [1, 1], hours=[0, 24])
    seasons = Ensemble.from_array(system.names, np.arange(8.0).reshape(2, 2, 2))
    assert (local_inflows(system, seasons, totals=False)[0].flows == seasons.flows).all()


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


def test_a_storm_ends_when_one_calm_run_has_drained_every_reservoir():
    #                 0  1   2  3   4  5  6  7  8   9
    flows = np.array([5, 12, 6, 11, 7, 8, 9, 9, 13, 9])
    storms = cut_storms(daily("a", flows), 10, 5 * 8.64e-5)
    assert storms.labels == ("2000-01-02", "2000-01-09")
    assert [storms.event(k)[:, 0].tolist() for k in range(2)] == [[12, 6, 11, 7, 8], [13, 9]]


def plain_spans(total, q, drain):
    spans, start, room = [], None, 0
    for t, flow in enumerate([*total, np.nan]):
        if flow > q:
            start, room = t if start is None else start, 0
        elif start is not None:
            room += q - flow
            if np.isnan(flow) or room >= drain:
                spans.append((start, t + (not np.isnan(flow))))
                start = None
    return spans


@pytest.mark.parametrize("seed", range(30))
def test_storm_spans_match_a_plain_loop(seed):
    rng = np.random.default_rng(seed)
    total = np.where(rng.random(200) < 0.03, np.nan, rng.integers(0, 14, 200))
    drain = int(rng.integers(0, 30))
    assert list(zip(*storm_spans(total, 10, drain), strict=True)) == plain_spans(total, 10, drain)


@pytest.mark.parametrize("seed", range(10))
def test_storms_run_on_across_chunks(seed):
    years = np.random.default_rng(seed).integers(0, 14, (12, 10, 1)).astype(float)
    chunks = [Ensemble.from_array(("a",), years[k : k + 2], UNIT_STEP, k) for k in range(0, 12, 2)]
    parts = list(stream_storms(chunks, 10, 25))
    found = [part.event(k).ravel().tolist() for part in parts for k in range(len(part))]
    assert found == [years.ravel()[a:b].tolist() for a, b in plain_spans(years.ravel(), 10, 25)]
    assert sum(part.years for part in parts) == 12


def test_gaps_do_not_count_as_years():
    flows = np.ones(3652)
    assert usable_years(daily("a", flows, "2001-01-01")) == (10, ())
    flows[100:283] = np.nan
    years, notices = usable_years(daily("a", flows, "2001-01-01"))
    assert years == pytest.approx(9.5, abs=0.01)
    assert "183 days" in notices[0].text
