"""Codes for missing values among simulated flows, and the real values that look like them."""

import numpy as np
import pytest

from floodcore.reading.series.missing import find_codes
from tests.reading.test_cells import valued
from tests.reading.uploads import CFS, assert_series, read, told


def river(mean, days=400):
    noise = np.random.default_rng(0).normal(0, 0.05, days)
    return (mean * np.exp(np.sin(np.arange(days) / 30) + noise)).round(3)


def found(flows):
    return np.flatnonzero(np.logical_or(*find_codes(np.array(flows, float)))).tolist()


@pytest.mark.parametrize(
    "code", [-999, -901, -100, -7, -1, -4321.5, -999 * CFS, -283.14, -25.51, 9999, 99999 * CFS, 1e6]
)
def test_a_code_is_found_wherever_it_stands(code):
    flows, steps = river(60), [0, 1, 90, 91, 92, 250, 399]
    flows[steps] = code
    assert found(flows) == steps


@pytest.mark.parametrize(
    ("flows", "codes"),
    [
        ([700, -901, -902, -901, 650], [1, 2, 3]),
        ([0.3, -100, -100, -100, 0.25], [1, 2, 3]),
        ([0.3, -100, 0.25], [1]),
        ([90, -28.29, 80], [1]),
        ([50, -999, -888, -777, 60], [1, 2, 3]),
        ([12, -3, -9999, -5, 14], [2]),
        ([40, -1, -1, -1, 70], [1, 2, 3]),
        ([0.3, -0.05, -0.05, -0.05, 0.25], []),
        ([120, -150, 80], []),
        ([100, 100, -50, -50, -50, 100], []),
        ([2, 1, 0, -1, -1, 0, -1, 1], []),
        ([-700, -950, -999, -1020, -400, 300], []),
        ([0, 0, -0.2, 0, 9, 4], []),
        ([100, 100, 5000, 5000, 5000, 100], []),
        ([7000, 9999, 8000], []),
    ],
)
def test_short_series(flows, codes):
    assert found(flows) == codes


@pytest.mark.parametrize("decimals", [0, 2])
@pytest.mark.parametrize("noise", [3, 60, 700])
def test_local_inflows_made_by_subtraction_stay_whole(noise, decimals):
    flows = (river(5, 5000) + np.random.default_rng(1).normal(0, noise, 5000)).round(decimals)
    assert (flows < 0).any() and found(flows) == []


def test_each_site_of_a_long_table_is_judged_alone():
    sites = {"Big": [900, -150, -80, 700, 800], "Small": [0.3, -100, -100, 0.2, 0.4]}
    rows = [f"2020-01-0{k + 1},{site},{q[k]}" for k in range(5) for site, q in sites.items()]
    expected = sites | {"Small": [0.3, None, None, 0.2, 0.4]}
    assert_series(read("\n".join(["date,site,flow", *rows])), "2020-01-01", expected)


def test_the_planners_own_codes_take_the_place_of_the_search():
    text = valued(0.3, -100, 0, 0.25)
    assert "“-100”" in told(read(text, flow_unit="m3/s"), warning=True)
    assert_series(read(text, missing_codes=(0,)), "2020-01-01", {"A": [0.3, -100, None, 0.25]})


@pytest.mark.parametrize(("value", "codes"), [(-1, [90]), (-100, [90]), (-6999, [90]), (-87.3, [])])
def test_a_lone_negative_is_a_code_only_if_it_is_round(value, codes):
    flows = river(8000)
    flows[90] = value
    assert found(flows) == codes
