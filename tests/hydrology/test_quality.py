from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from floodcore.hydrology.kinds import kind_notices
from floodcore.hydrology.quality import SeriesSummary, coverage, series_notices, summarise_series
from floodcore.hydrology.series import Ensemble, Record
from floodcore.river.reservoir import Reservoir
from floodcore.river.system import System
from tests.cases import daily

START = np.datetime64("2001-01-01T00:00:00")


def record(*columns, step=86_400):
    return Record(tuple("AB"[: len(columns)]), np.array(columns, float).T, step, START)


def river(seed=0, days=1500):
    """Simulated flows with a strong wet season."""
    noise = np.random.default_rng(seed).normal(0, 0.3, days)
    return 100 * np.exp(1.5 * np.sin(np.arange(days) * 2 * np.pi / 365) + noise)


def test_summaries_count_days_with_a_value():
    data = record([None, None, 1, 7, None, 2], [None] * 6, step=43_200)
    assert summarise_series(data) == {
        "A": SeriesSummary("2001-01-02", "2001-01-03", 2, 7),
        "B": SeriesSummary(None, None, 0, None),
    }
    seasons = Ensemble.from_array(("A",), np.ones((2, 3, 1)))
    assert summarise_series(seasons) == {"A": SeriesSummary(None, None, 6, 1)}


def test_coverage_gives_each_run():
    days = START + np.arange(5) * np.timedelta64(1, "D")
    assert coverage(record([1, 1, None, 1])) == {"A": [(days[0], days[2]), (days[3], days[4])]}


def test_an_ordinary_river_gets_no_notice():
    assert series_notices(record(river())) == ()


@pytest.mark.parametrize(
    ("steps", "factor", "words", "warning"),
    [
        (slice(10, 13), np.nan, "3 days, in 1 gap: 2001-01-11 to 2001-01-13", False),
        (slice(90, 91), 100, "on 2001-04-01", True),
        (slice(31, 90), 0, "2001-02-01 to 2001-03-31", True),
        (slice(730, None), 35.3, "from 2003-01-01", True),
        (slice(730, None), 0.001, "0.00095 times", True),
        (slice(400, 420), 0.001, "from 2002-02-05 to 2002-02-24", True),
        (slice(270, 280), 35.3, "from 2001-09-28 to 2001-10-07", True),
    ],
)
def test_each_fault_is_named_with_its_date(steps, factor, words, warning):
    flows = river()
    flows[steps] *= factor
    (notice,) = series_notices(record(flows))
    assert words in notice.text and notice.warning == warning


def test_a_flash_flood_is_no_change_of_unit_and_a_level_is_no_flow():
    flows = river()
    flows[270:278] *= [40, 30, 20, 10, 6, 4, 2, 1.5]
    assert series_notices(record(flows)) == ()
    assert "water levels" in series_notices(record(750 + np.log(river())))[0].text


def test_gaps_in_ready_seasons_name_the_season():
    flows = np.ones((2, 3, 1))
    flows[1, 0] = np.nan
    assert "day 1 of season 2" in series_notices(Ensemble.from_array(("A",), flows))[0].text


def test_totals_and_local_inflows_are_told_apart():
    system = System((Reservoir("A", None, 1, cost=1), Reservoir("B", "A", 1, cost=1)))
    upper, between = river(1), river(2) / 2
    local, total = record(between, upper), record(between + upper, upper)

    def cures(data, totals):
        found = kind_notices(system, replace(data, totals=(totals,) * 2), [0, 1])
        return [(notice.warning, notice.text.cure.value) for notice in found]

    assert cures(local, False) == cures(total, True) == []
    assert (cures(local, True), cures(total, False)) == ([(True, "local")], [(True, "total")])


def test_each_warning_is_a_false_alarm_on_under_one_real_river_in_twenty(real_data):
    rivers = pd.read_parquet(real_data / "rivers" / "daily_flows.parquet")
    alarms = Counter()
    for name, flows in rivers.items():
        flows = flows.loc[flows.first_valid_index() : flows.last_valid_index()]
        found = series_notices(daily([name], flows, str(flows.index[0].date())))
        alarms.update({notice.code for notice in found if notice.warning})
    assert len(rivers.columns) > 100
    assert {code: n for code, n in alarms.items() if 20 * n >= len(rivers.columns)} == {}
