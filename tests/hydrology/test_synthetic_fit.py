"""How well synthetic years fit, and whether the checks notice when they do not."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri

from benchmarks.generator_basins import WET_SEASON, delaware, parana
from benchmarks.generator_split import PERIODS, gauged_rivers, passed, splits
from benchmarks.generator_truth import rms, trial
from floodcore.base.messages import FloodcoreError
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.synthetic import diagnose, fit
from floodcore.hydrology.synthetic.frequency import SCORES, frequency_curve
from floodcore.hydrology.synthetic.measures import maxima
from floodcore.hydrology.synthetic.summary import Checkpoints, summarise, yearly_storage
from floodcore.hydrology.synthetic.verdicts import band, judge, levels
from floodcore.river.sections import FlowLimits
from sample_data.simulate import PARANA, simulate
from tests.cases import UNIT_STEP, paper_system, plain_system

SYSTEM = paper_system()


@pytest.fixture(scope="module")
def generator():
    return fit(replace(simulate(PARANA, 80, seed=7), names=SYSTEM.names), WET_SEASON)


@pytest.fixture(scope="module")
def diagnosis(generator):
    return diagnose(generator, SYSTEM, 12_000, seed=1)


@pytest.mark.parametrize("years", [1, 300])
def test_maxima_agree_with_rolling_means(years):
    flows = np.random.default_rng(0).random((90, years))
    expected = [pd.DataFrame(flows).rolling(2 * days).mean().max() for days in (1, 7, 30)]
    assert np.allclose(maxima(flows, 43_200), expected)


def test_storage_is_carried_only_between_continuous_years():
    years = Ensemble.from_array(("A",), np.array([[[4], [0], [3]], [[5], [0], [0]]]), UNIT_STEP)
    assert yearly_storage(years, 2)[0].tolist() == [2, 3]
    assert yearly_storage(years, 2, carried=0)[0].tolist() == [2, 4]


def test_levels_and_their_band_agree_with_a_plain_bootstrap():
    random = np.random.default_rng(0)
    sample, periods = random.gumbel(100, 20, 200), np.array([2.0, 10.0])
    assert np.allclose(levels(sample, periods), np.quantile(sample, [0.5, 0.9], method="weibull"))
    resampled = np.quantile(
        random.choice(sample, (4_000, 200)), [0.5, 0.9], axis=1, method="weibull"
    )
    expected = np.quantile(resampled, [0.05, 0.95], axis=1)
    assert np.allclose(band(sample, periods, seed=1), expected, rtol=0.02)


def test_a_frequency_curve_recovers_the_law_of_its_sample():
    sample = np.random.default_rng(0).lognormal(6, 0.25, 2_000)
    likely = np.abs(SCORES) < 3
    assert np.allclose(frequency_curve(sample)[likely], np.exp(6 + SCORES[likely] / 4), rtol=0.03)


@pytest.mark.parametrize("years", [12, 30])
def test_curves_from_short_records_are_passed_as_often_as_they_say(years):
    periods = np.array([10, 25, 50])
    records = np.random.default_rng(0).lognormal(0, 0.4, (1_500, years))
    floods = [np.interp(ndtri(1 - 1 / periods), SCORES, frequency_curve(r)) for r in records]
    assert ndtr(-np.log(floods) / 0.4).mean(axis=0) == pytest.approx(1 / periods, rel=0.1)


def test_a_simulated_river_passes_every_check(diagnosis):
    assert len(diagnosis.verdicts) == 8
    assert [verdict for verdict in diagnosis.verdicts if not verdict.passed] == []
    assert diagnosis.notices == ()


def test_the_diagnosis_holds_what_the_charts_need(generator, diagnosis):
    peaks = [generator.history.event(k).sum(axis=1).max() for k in range(80)]
    assert np.allclose(diagnosis.total_floods[1].record, np.sort(peaks))
    assert list(diagnosis.site_floods) == list(SYSTEM.names)
    for curve in (diagnosis.storage, *diagnosis.site_floods["R8"].values()):
        assert (curve.low <= curve.high).all()
        assert (np.diff(curve.synthetic) >= 0).all()
    assert np.allclose(diagnosis.shape.synthetic.mean, diagnosis.shape.record.mean, rtol=0.1)
    label, total = next(iter(diagnosis.samples.synthetic.items()))
    assert np.allclose(total, generator.year(int(label), seed=1).flows.sum(axis=1))


def test_without_a_critical_flow_storage_is_not_judged(generator):
    diagnosis = diagnose(generator, SYSTEM, None, seed=1)
    assert diagnosis.storage is None
    assert not any("storage" in verdict.key for verdict in diagnosis.verdicts)


def test_another_system_or_a_bad_critical_flow_is_refused(generator):
    with pytest.raises(FloodcoreError, match="other reservoirs"):
        diagnose(generator, plain_system([-1], [1], [1]), 12_000, seed=1)
    with pytest.raises(FloodcoreError, match="above zero"):
        diagnose(generator, SYSTEM, -1, seed=1)


@pytest.mark.parametrize(
    ("spoil", "failed"),
    [
        (lambda q, _: q * 1.2, {"floods", "passing", "storage_10"}),
        (lambda q, _: q * 1.4, {"storage_25"}),
        (lambda q, _: q * 0.8, {"floods", "storage_10", "storage_25", "beyond_record"}),
        (lambda q, _: q * 3, {"peak_ratio", "beyond_record"}),
        (lambda q, random: random.permutation(q, axis=1), {"lag_one"}),
        (
            lambda q, _: np.dstack([np.roll(q[..., j], j, axis=0) for j in range(8)]),
            {"correlation"},
        ),
    ],
    ids=["wet", "wetter", "dry", "absurd", "days shuffled", "sites shuffled"],
)
def test_spoilt_years_fail_the_check_that_should_catch_them(generator, spoil, failed):
    flows = next(generator.chunks(500, seed=1)).flows.reshape(500, -1, 8)
    years = Ensemble.from_array(SYSTEM.names, spoil(flows, np.random.default_rng(0)))
    points = Checkpoints.of(SYSTEM, generator.sites, 12_000)
    record, spoilt = (summarise([e], points, False) for e in (generator.history, years))
    assert failed <= {verdict.key for verdict in judge(record, spoilt, 1) if not verdict.passed}


def test_a_failed_check_becomes_a_warning(generator):
    wetter = replace(generator.scaler, basin=generator.scaler.basin * 1.3)
    notices = diagnose(replace(generator, scaler=wetter), SYSTEM, 12_000, seed=1).notices
    assert any(notice.warning and "storage at 25 years" in notice.text for notice in notices)


def test_places_with_no_inflow_change_neither_years_nor_verdicts(generator, diagnosis):
    tree = SYSTEM.tree
    below = [-1, *(j + 1 for j in tree.below[:4]), 0, *(j + 1 + (j > 3) for j in tree.below[4:])]
    system = plain_system(below, [1] * 10, [1] * 10)
    history = generator.history
    wider = fit(
        replace(history, names=system.names, flows=np.insert(history.flows, [0, 4], 0, 1)), None
    )
    years = np.insert(generator.year(7, seed=1).flows, [0, 4], 0, axis=1)
    assert np.array_equal(wider.year(7, seed=1).flows, years)
    limits = FlowLimits.of(system, None, 25).with_critical({1: 12_000, 2: 500, 5: 10})
    found = diagnose(wider, system, limits, seed=1)
    assert found.sections == (system.names[1],) and len(found.site_floods) == 8
    assert [v.value for v in found.verdicts] == [v.value for v in diagnosis.verdicts]


def test_the_storage_above_sections_on_two_branches_is_added():
    system = plain_system([-1, 0, 0], [1] * 3, [1] * 3)
    limits = FlowLimits.of(system, None, 25).with_critical({1: 2, 2: 1})
    years = Ensemble.from_array(system.names, np.array([[[9, 5, 0], [9, 0, 2]]]), UNIT_STEP)
    points = Checkpoints.of(system, np.arange(3), limits)
    assert summarise([years], points, False).storage.tolist() == [3 + 1]


def one_site(years, seed):
    system = plain_system([-1], [1], [1])
    record = simulate(PARANA, years, seed)
    return system, replace(record, names=system.names, flows=record.flows[:, :1])


@pytest.mark.parametrize(("years", "seed"), [(15, 1), (15, 3), (40, 2)])
def test_a_single_site_is_judged_only_by_checks_that_apply(years, seed):
    system, record = one_site(years, seed)
    found = diagnose(fit(record, WET_SEASON), system, 1.05 * record.flows.max(), seed=1)
    assert [v.key for v in found.verdicts] == ["floods", "lag_one", "beyond_record", "peak_ratio"]
    assert found.notices == ()


@pytest.mark.parametrize("factor", [0.75, 1.4])
def test_a_single_site_with_a_short_record_can_still_fail(factor):
    system, record = one_site(25, 1)
    generator = fit(record, WET_SEASON)
    spoilt = replace(generator.scaler, basin=generator.scaler.basin * factor)
    assert not diagnose(replace(generator, scaler=spoilt), system, None, 1).verdicts[0].passed


def test_a_shorter_record_has_a_higher_price(generator, diagnosis):
    short = diagnose(fit(generator.history.take(np.arange(15)), None), SYSTEM, 12_000, seed=1)
    rises = []
    for found, years in ((diagnosis, 80), (short, 15)):
        allowed, bare = np.quantile(found.allowance, 0.98, axis=1, method="weibull")
        (notice,) = found.short_record_price(50)
        rises.append(allowed / bare - 1)
        assert f"{years} years" in notice.text and f"{rises[-1]:.0%} to the 50-year" in notice.text
    assert 0 < 2 * rises[0] < rises[1]


def test_sixty_sites_pass_every_check():
    system = plain_system([-1, *(j // 2 for j in range(59))], [1] * 60, [1] * 60)
    apart = np.abs(np.arange(60) - np.arange(60)[:, None])
    river = replace(
        PARANA,
        names=system.names,
        means=(PARANA.means * 8)[:60],
        spreads=(PARANA.spreads * 8)[:60],
        correlations=0.3 + 0.7 * 0.9**apart,
    )
    generator = fit(simulate(river, 50, seed=1), WET_SEASON)
    record, synthetic = (
        summarise(chunks, Checkpoints.of(system, generator.sites, 90_000), False)
        for chunks in ([generator.history], generator.chunks(1_000, seed=1))
    )
    assert [verdict for verdict in judge(record, synthetic, 1) if not verdict.passed] == []


def test_rare_storage_is_nearer_the_truth_than_the_records_own_quantile():
    found = trial(PARANA, WET_SEASON, 12_000, repeats=20, truth_years=5_000, synthetic_years=1_000)
    assert rms(found.synthetic)[-1] < rms(found.record)[-1]


def test_real_rivers_pass_their_storage_about_as_often_as_is_due(real_data):
    shares = [
        passed(river.years, fitted, list(fit(river.years.take(fitted), None).chunks(500, k)))[0]
        for k, river in enumerate(gauged_rivers(real_data))
        for fitted in splits(len(river.years), 30, 1, k)
    ]
    assert (np.abs(np.mean(shares, axis=0) * PERIODS - 1)[:3] < [0.1, 0.15, 0.25]).all()


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("load", [parana, delaware])
def test_real_rivers_pass_every_check(real_data, load, seed):
    basin = load(real_data)
    verdicts = diagnose(basin.fit(), basin.system, basin.critical_flow, seed).verdicts
    assert next(v.number for v in verdicts if v.key == "lag_one") < 0.03
    assert len(verdicts) == 8
    assert [verdict for verdict in verdicts if not verdict.passed] == []


@pytest.mark.parametrize("load", [parana, delaware])
def test_real_rivers_also_lie_in_the_lower_band_of_the_records_plain_quantiles(real_data, load):
    basin = load(real_data)
    generator = basin.fit()
    points = Checkpoints.of(basin.system, generator.sites, basin.critical_flow)
    both = [summarise(c, points, False) for c in ([generator.history], generator.chunks(3_000, 1))]
    drawn = np.random.default_rng(1).integers(both[0].years, size=(1_000, both[0].years))
    for key, axis, share in (("local", 1, 0.9), ("passing", 1, 0.9), ("storage", 0, 1)):
        record, made = (np.moveaxis(getattr(summary, key), axis, 0) for summary in both)
        resampled = np.quantile(record[drawn], [0.5, 0.9, 0.96], axis=1)
        low, high = np.quantile(resampled, [0.05, 0.95], axis=1)
        found = np.quantile(made, [0.5, 0.9, 0.96], axis=0)
        assert ((low <= found) & (found <= high)).mean() >= share
