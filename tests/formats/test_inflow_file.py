"""Joining files, repeated dates, gaps, ready seasons, and writing."""

import numpy as np
import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.formats.inflow_file import write_inflows
from floodcore.hydrology.series import Ensemble, Record
from floodcore.reading.inflows import read_inflows
from tests.reading.uploads import assert_series, read, refusal, told, upload

ODD_NAMES = ("=1+1", "<b>x</b>", 'a, "b"', "Level", "date", "A (cfs)", "12", "a", "A", "Água", "#1")


def daily(heading, first, *flows):
    return f"date,{heading}\n" + "".join(f"2020-01-{first + k},{q}\n" for k, q in enumerate(flows))


def test_files_are_joined_by_date_each_in_its_own_unit():
    files = [upload(daily("A", 13, 1, 2)), upload(daily("Q (l/s)", 14, 3000, 4000), "Baixo.csv")]
    inflows = read_inflows(files)
    assert_series(inflows, "2020-01-13", {"A": [1, 2, None], "Baixo": [None, 3, 4]})
    assert [(r.series, r.first, r.flow_unit) for r in inflows.readings] == [
        (("A",), "2020-01-13", "m3/s"),
        (("Baixo",), "2020-01-14", "l/s"),
    ]


def test_one_site_in_two_files_is_one_series():
    files = [upload(daily("Alto", 13, 1, 2), "old.csv"), upload(daily("ALTO", 14, 2, 3), "new.csv")]
    inflows = read_inflows(files)
    assert_series(inflows, "2020-01-13", {"Alto": [1, 2, 3]})
    assert "old.csv and new.csv: Alto is put together" in told(inflows)


def test_two_sites_under_one_heading_take_their_files_names():
    files = [upload(daily("H", 13, 1, 2), "up.csv"), upload(daily("H", 13, 5, 6), "down.csv")]
    assert_series(read_inflows(files), "2020-01-13", {"up": [1, 2], "down": [5, 6]})


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ("date,B\n2020-01-13 01:00,1\n2020-01-13 02:00,1", "the same step"),
        ("season,day,B\n1,1,5\n1,2,5", "cannot be joined"),
    ],
)
def test_files_that_do_not_fit_together_are_refused(other, words):
    with pytest.raises(FloodcoreError, match=words):
        read_inflows([upload(daily("A", 13, 1, 2, 3)), upload(other, "other.csv")])


def test_repeated_dates_merge_if_equal_and_are_named_if_not():
    inflows = read(daily("A", 13, 1, 2, 3) + "2020-01-13,1\n2020-01-14,9\n")
    assert_series(inflows, "2020-01-13", {"A": [1, None, 3]})
    assert "count once: 2020-01-13" in told(inflows, warning=False)
    assert "2020-01-14. The first are 2 m³/s on line 3 and 9 m³/s on line 6" in told(
        inflows, warning=True
    )


def test_conflicts_all_through_are_refused():
    text = daily("A", 13, 1, 2, 3, 4) + daily("A", 13, 5, 6, 7, 8)
    assert "Add a column headed “site”" in str(refusal(text))


def test_only_short_inner_gaps_are_filled_and_only_when_asked():
    file = upload(daily("A", 13, "", 1, "", 3, "", "", 9, ""))
    assert np.isnan(read_inflows([file]).data.flows).sum() == 5
    inflows = read_inflows([file], fill_gaps=1)
    assert_series(inflows, "2020-01-13", {"A": [None, 1, 2, 3, None, None, 9, None]})
    assert "filled 1 value" in told(inflows) and "2020-01-15" in told(inflows)


def test_gaps_are_not_filled_from_another_season():
    file = upload("season,day,A\n1,1,1\n1,2,5\n1,3,\n2,1,4\n2,3,8")
    flows = read_inflows([file], fill_gaps=3).data.flows[:, 0]
    np.testing.assert_array_equal(flows, [1, 5, np.nan, 4, 6, 8])


def test_ready_seasons_may_be_unsorted_and_long():
    rows = [f"{s},{d},{n},{q + d}" for n, q in (("A", 0), ("B", 10)) for d in (2, 1) for s in "xy"]
    data = read("\n".join(["Season,Day,Site,Flow", *rows])).data
    assert (data.names, data.labels, data.years) == (("A", "B"), ("x", "y"), 2)
    assert data.event(1).tolist() == [[1, 11], [2, 12]]


def test_rounded_fractions_of_a_day_give_whole_hours():
    text = "season,day,A\n" + "".join(f"1,{1 + k / 24:.3f},{k}\n" for k in range(72))
    data = read(text).data
    assert (data.step_seconds, data.flows[:, 0].tolist()) == (3600, list(range(72)))


def test_a_season_cut_short_is_warned_of():
    rows = [f"{s},{d},1.5" for s in (1, 2, 3) for d in range(1, 7)][:-3]
    assert "shorter than most: 3" in told(read("\n".join(["season,day,A", *rows])), warning=True)


@pytest.mark.parametrize("step", [86_400, 21_600, 3_600, 900])
@pytest.mark.parametrize("names", [("Furnas", "São Simão"), ODD_NAMES])
def test_what_is_written_reads_back_exactly(step, names):
    flows = np.random.default_rng(step).normal(500, 400, (3, 40, len(names)))
    flows[0, 0, 0] = flows[1, 5, 1] = np.nan
    record = Record(names, flows.reshape(120, -1), step, np.datetime64("1931-01-01T00:00:00"))
    for data in (record, Ensemble.from_array(names, flows, step)):
        back = read(write_inflows(data)).data
        assert (back.names, back.fingerprint) == (names, data.fingerprint)


def test_three_decimals_are_not_read_back_as_thousands():
    flows = np.append(np.arange(100.0, 110), 1.001 + np.arange(30)).round(3)[:, None]
    record = Record(("A",), flows, 86_400, np.datetime64("2020-01-01T00:00:00"))
    assert read(write_inflows(record)).data.fingerprint == record.fingerprint


def test_parts_written_without_a_header_continue_the_file():
    flows = np.random.default_rng(1).uniform(0, 9, (4, 3, 1))
    first, second = (Ensemble.from_array(("A",), flows[k : k + 2], first=k + 1) for k in (0, 2))
    content = write_inflows(first) + write_inflows(second, header=False)
    assert content == write_inflows(Ensemble.from_array(("A",), flows))
    assert content.startswith(b"season,day,A (m3/s)\n1,1,")
