"""What the generator promises of any record."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.formats.inflow_file import write_inflows
from floodcore.hydrology.seasons import Season, cut_seasons
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.synthetic import MAX_YEARS, fit
from floodcore.hydrology.synthetic import generator as generator_module
from floodcore.reading.inflows import read_inflows
from floodcore.study.sources import Upload
from sample_data.simulate import PARANA, VALLEY, simulate
from tests.cases import daily

WET = Season.parse("11-01:04-30")


def made(generator, years, seed=1, stream=0):
    """Year × step × site."""
    flows = np.concatenate([chunk.flows for chunk in generator.chunks(years, seed, stream)])
    return flows.reshape(years, -1, flows.shape[1])


def recorded(generator):
    history = generator.history
    return np.array([history.event(k)[: history.lengths.min()] for k in range(len(history))])


def changed(record, where, value):
    flows = record.flows.copy()
    flows[where] = value
    return replace(record, flows=flows)


def steps_of(flows):
    """Year × step: the relative change in the total flow."""
    return np.abs(np.diff(np.log(flows.sum(axis=2)), axis=1))


@pytest.fixture(scope="module")
def record():
    return simulate(PARANA, 40, seed=5)


@pytest.fixture(scope="module")
def seasonal(record):
    return fit(record, WET)


@pytest.fixture(scope="module")
def continuous(record):
    return fit(record, None)


@pytest.fixture(params=["seasonal", "continuous"])
def generator(request):
    return request.getfixturevalue(request.param)


def test_years_are_numbered_and_have_no_leap_day(seasonal, continuous):
    chunks = list(seasonal.chunks(620, seed=1))
    assert [label for chunk in chunks for label in chunk.labels] == list(map(str, range(1, 621)))
    assert sum(chunk.years for chunk in chunks) == 620
    assert {int(length) for chunk in chunks for length in chunk.lengths} == {181}
    assert made(continuous, 2).shape == (2, 365, 8)
    assert continuous.continuous and not seasonal.continuous


def test_a_seed_repeats_and_other_seeds_and_streams_differ(record, seasonal):
    years = made(seasonal, 20)
    assert np.array_equal(years, made(fit(record, WET), 20))
    for other in (made(seasonal, 20, seed=2), made(seasonal, 20, stream=1)):
        assert (years != other).any(axis=(1, 2)).all()


def test_a_seed_gives_the_same_years_without_the_processors_vector_units(seasonal, tmp_path):
    units = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    script = (
        "import sys; from tests.hydrology.test_synthetic import *; "
        "np.save(sys.argv[1], made(fit(simulate(PARANA, 40, seed=5), WET), 500))"
    )
    subprocess.run(
        [sys.executable, "-c", script, tmp_path / "years.npy"],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "NPY_DISABLE_CPU_FEATURES": " ".join(units)},
        check=True,
    )
    assert np.allclose(np.load(tmp_path / "years.npy"), made(seasonal, 500), rtol=0, atol=1)


def test_a_year_does_not_depend_on_how_many_are_made(generator):
    years = made(generator, 1_002)
    assert np.array_equal(made(generator, 7), years[:7])
    for number in (1, 257, 500, 501, 502, 1_001):
        year = generator.year(number, seed=1)
        assert year.labels == (str(number),)
        assert np.array_equal(year.flows, years[number - 1])


def test_blocks_too_large_to_keep_give_the_same_years(generator, monkeypatch):
    years = made(generator, 510)
    monkeypatch.setattr(generator_module, "CHUNK_VALUES", 30_000)
    assert np.allclose(made(generator, 510), years, rtol=0, atol=1)


def test_years_are_new_and_not_rescaled_copies(seasonal):
    old, new = recorded(seasonal).sum(axis=2), made(seasonal, 500).sum(axis=2)
    likeness = np.corrcoef(old, new)[: len(old), len(old) :].max(axis=0)
    assert np.median(likeness) < 0.9
    assert (likeness > 0.99).mean() < 0.02
    assert len(np.unique(new, axis=0)) == 500


def test_no_day_of_the_year_jumps_more_than_the_record(generator):
    old, new = steps_of(recorded(generator)), steps_of(made(generator, 500))
    usual = pd.Series(old.mean(axis=0)).rolling(15, center=True, min_periods=1).mean()
    assert (new.mean(axis=0) / usual).max() < 1.3
    assert np.quantile(new, 0.999) < 1.1 * np.quantile(old, 0.999)


@pytest.mark.parametrize("resample", [False, True])
def test_continuous_years_join_like_any_other_two_days(continuous, resample):
    generator = continuous.resampled(3) if resample else continuous
    total = np.log(made(generator, 1_100).sum(axis=2))
    joins, others = np.abs(total[1:, 0] - total[:-1, -1]), np.abs(np.diff(total[:, :15], axis=1))
    assert joins.mean() < 1.2 * others.mean()
    assert joins.max() < 1.2 * others.max()


def test_floods_go_beyond_the_record_but_not_absurdly(generator):
    old, new = recorded(generator), made(generator, 1_000)
    peaks = new.sum(axis=2).max(axis=1) / old.sum(axis=2).max()
    assert 0.005 <= (peaks > 1).mean() <= 0.03
    assert 1.05 < peaks.max() < 3
    assert (new.max(axis=(0, 1)) > old.max(axis=(0, 1))).all()
    assert new.min() >= 0
    assert new.mean(axis=(0, 1)) == pytest.approx(old.mean(axis=(0, 1)), rel=0.04)


def test_a_freak_flood_still_returns(record):
    flows = record.flows.copy()
    flows[3_400:3_420] *= 1 + 4 * np.hanning(20)[:, None]
    peaks = made(fit(replace(record, flows=flows), WET), 2_000).sum(axis=2).max(axis=1)
    peaks /= flows.sum(axis=1).max()
    assert 0.005 <= (peaks > 1).mean() <= 0.03
    assert peaks.max() < 3


@pytest.mark.parametrize("scale", [1e-5, 1, 1e3])
def test_values_survive_a_csv_file_exactly(record, scale):
    years = next(fit(replace(record, flows=record.flows * scale), WET).chunks(20, seed=1))
    again = read_inflows([Upload("years.csv", write_inflows(years))]).data
    assert np.array_equal(again.flows, years.flows)
    assert years.flows.mean() == pytest.approx(scale * 1_000, rel=0.3)


@pytest.mark.parametrize("season", [WET, None])
def test_years_with_gaps_are_left_out_with_a_warning(record, season):
    holes = np.isin(record.times, np.array(["1970-01-15", "1985-02-01"], dtype="datetime64[s]"))
    generator = fit(changed(record, (holes, 2), np.nan), season)
    assert generator.record_years == 38
    assert any(n.warning and "1969 and 1984" in n.text for n in generator.notices)
    assert np.isfinite(made(generator, 50)).all()


def test_ready_seasons_are_learnt_like_the_record_they_came_from(record, seasonal):
    seasons = cut_seasons(record, WET)[0]
    ready = fit(replace(seasons, starts=None), None)
    assert ready.season is None and not ready.continuous
    assert np.array_equal(made(ready, 10), made(seasonal, 10))
    holed = fit(changed(seasons, (3, 0), np.nan), None)
    assert holed.record_years == 39
    assert any(n.warning and "1961" in n.text for n in holed.notices)


@pytest.mark.parametrize("season", [WET, None])
def test_sites_that_run_dry_stay_as_dry(season):
    record = simulate(VALLEY, 40, seed=2)
    flows = record.flows.copy()
    flows[:, 1] = np.maximum(flows[:, 1] - 150, 0)
    flows[:, 2] = 0
    flows[:, 3] = 0
    flows[3_400:3_410, 3] = 100
    generator = fit(replace(record, flows=flows), season)
    old, new = recorded(generator), made(generator, 1_000)
    assert np.isfinite(new).all() and new.min() == 0
    assert (new[..., 1] == 0).mean() == pytest.approx((old[..., 1] == 0).mean(), abs=0.05)
    assert not new[..., 2].any()
    assert any("no inflow at Mill Dam" in notice.text for notice in generator.notices)
    assert 0.01 < new[..., 3].any(axis=1).mean() < 0.05
    assert new[..., 3].max() > 90


def test_a_river_that_is_dry_in_most_years():
    total = simulate(VALLEY, 60, seed=3).flows.sum(axis=1)
    generator = fit(daily(["Wadi"], np.maximum(total - 1_200, 0), "1961-10-01"), WET)
    old, new = (years.max(axis=(1, 2)) for years in (recorded(generator), made(generator, 2_000)))
    assert (old == 0).mean() > 0.5
    assert (new == 0).mean() == pytest.approx((old == 0).mean(), abs=0.1)
    assert 0.4 <= (new > old.max()).mean() * (len(old) + 1) <= 2.4


def test_a_steady_river_stays_steady():
    generator = fit(daily(["A", "B"], np.tile([5.0, 70.0], (5_000, 1))), None)
    assert np.array_equal(np.unique(made(generator, 20)), [5, 70])


@pytest.mark.parametrize("hours", [6, 7 * 24])
def test_other_steps_keep_their_step_and_their_floods(hours):
    source = simulate(VALLEY, 35, seed=4).flows
    days = np.arange(0, len(source), hours / 24)
    flows = np.column_stack([np.interp(days, np.arange(len(source)), q) for q in source.T])
    generator = fit(daily(VALLEY.names, flows, "1961-10-01", hours * 3_600), WET)
    assert generator.year(1, seed=1).step_seconds == hours * 3_600
    old, new = recorded(generator), made(generator, 500)
    assert new.shape[1] == 181 * 24 // hours
    peaks = [np.median(years.sum(axis=2).max(axis=1)) for years in (old, new)]
    assert peaks[1] == pytest.approx(peaks[0], rel=0.08)


def test_resampling_redraws_the_record_and_repeats(generator):
    other = generator.resampled(1)
    assert other.record_years == generator.record_years
    assert set(other.history.labels) < set(generator.history.labels)
    assert np.array_equal(made(other, 5), made(generator.resampled(1), 5))
    assert other.history.labels != generator.resampled(2).history.labels


@pytest.mark.parametrize("season", [WET, None])
def test_under_ten_years_are_refused_and_under_thirty_warned_of(season):
    with pytest.raises(FloodcoreError, match=r"at least 10 complete years.* hold 9\."):
        fit(simulate(PARANA, 9, seed=1), season)
    for years, warned in ((10, True), (29, True), (30, False)):
        generator = fit(simulate(PARANA, years, seed=1), season)
        assert any(n.warning and f"only {years}" in n.text for n in generator.notices) == warned
        assert np.isfinite(made(generator, 5)).all()


def test_records_that_cannot_be_learnt_from_are_refused(record):
    seasons = cut_seasons(record, WET)[0]
    uneven = seasons.offsets.copy()
    uneven[1] -= 30
    for local, season, reason in (
        (changed(record, (100, 0), -1), WET, "negative or infinite"),
        (changed(record, (100, 0), np.inf), WET, "negative or infinite"),
        (changed(record, ..., 0), WET, "Every inflow is zero"),
        (changed(record, ..., np.nan), None, "at least 10"),
        (replace(record, step_seconds=30 * 86_400), WET, "30 days apart"),
        (record, Season.parse("01-01:01-03"), "too short"),
        (replace(seasons, years=12), None, "separate storms"),
        (replace(seasons, offsets=uneven), None, "same length"),
        (Ensemble.from_array(("A",), np.ones((2_001, 8, 1))), None, "already hold 2,001"),
    ):
        with pytest.raises(FloodcoreError, match=reason):
            fit(local, season)


@pytest.mark.parametrize(("years", "seed"), [(0, 1), (MAX_YEARS + 1, 1), (2.5, 1), (5, -1)])
def test_bad_counts_and_seeds_are_refused_at_once(seasonal, years, seed):
    for call in (seasonal.chunks, seasonal.year):
        with pytest.raises(FloodcoreError, match="Give a whole number"):
            call(years, seed)
