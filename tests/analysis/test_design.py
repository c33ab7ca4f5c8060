from dataclasses import replace

import numpy as np
import pytest

from floodcore import FloodcoreError, GroupLimit, Season, solve
from floodcore.analysis import basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.levees import compare_levees
from floodcore.base.progress import Cancelled, Progress
from tests.studies import UNIT_KM3, by_hand, parana, valley


def units(design):
    return [volume / UNIT_KM3 for volume in design.volumes_km3.values()]


def warnings(results):
    return " ".join(notice.text for notice in results.notices if notice.warning)


def with_settings(study, **changes):
    return replace(study, settings=replace(study.settings, **changes))


def test_a_case_solved_on_paper():
    results = solve(by_hand())
    assert (results.years, results.natural_floods) == (10, 3)
    assert [row.probability for row in results.curve] == [0, 0.1]
    assert units(results.curve[0]) == pytest.approx([3, 1])
    assert units(results.design) == pytest.approx([0, 4])
    assert results.design.cost == pytest.approx(4 * UNIT_KM3)
    assert results.design.floods == ("2003",)
    (unheld,) = results.unheld
    assert (unheld.members, unheld.possible) == (("Low",), True)
    assert unheld.shortfall_km3 == pytest.approx(3 * UNIT_KM3)
    assert [(b.members, b.storm) for b in results.bindings] == [(("Low", "High"), "2005")]
    # Equal shares: 1.5 each would hold 2007 alone, so it takes 2 each.
    assert results.proportional.cost == pytest.approx((3 * 2 + 2) * UNIT_KM3)


def test_a_group_limit_moves_the_space():
    limit = GroupLimit((("High", 1),), at_most_km3=3 * UNIT_KM3)
    assert units(solve(replace(by_hand(), limits=(limit,))).design) == pytest.approx([1, 3])


def test_the_factor_scales_every_inflow():
    results = solve(by_hand(inflow_factor=1.25))
    assert units(results.design) == pytest.approx([0, 6])
    assert "multiplied by 1.25" in " ".join(notice.text for notice in results.notices)


def test_storm_separation_names_floods_by_date():
    results = solve(by_hand(season=None, storms=True))
    assert (results.years, results.design.floods) == (10, ("2003-02-01",))
    assert units(results.design) == pytest.approx([0, 4])


def test_other_critical_flows():
    levees = {levee.critical_flow: levee for levee in compare_levees(solve(by_hand()))}
    assert levees[1200].total_km3 == pytest.approx(4 * 0.8 * UNIT_KM3)
    assert levees[900].total_km3 == pytest.approx(4 * 1.1 * UNIT_KM3)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"return_period": 50}, "10 years allow only 0 floods"),
        ({"critical_flow": 5000}, "never passes the critical flow"),
        ({"season": Season((2, 20), (3, 31))}, "outside the season, in 2003 and 2005"),
    ],
)
def test_a_doubtful_answer_comes_with_a_warning(settings, words):
    assert words in warnings(solve(by_hand(**settings)))
    assert words not in warnings(solve(by_hand()))


def test_every_fault_is_listed_at_once():
    study = by_hand(critical_flow=-1, return_period=float("nan"), season=None)
    low, high = study.reservoirs
    study = replace(study, reservoirs=(replace(low, efficiency=89), replace(high, name="Highh")))
    with pytest.raises(FloodcoreError) as refusal:
        solve(study)
    for words in (
        "such as 0.89",
        "Is it “High”?",
        "critical flow is -1",
        "period is nan",
        "storm separation",
    ):
        assert words in str(refusal.value)


def test_only_new_hydrology_makes_new_conditions(monkeypatch):
    made = []
    reduce = basin.Conditions
    monkeypatch.setattr(basin, "Conditions", lambda *given: made.append(1) or reduce(*given))
    study, cache = by_hand(), Cache()
    low, high = study.reservoirs
    same_floods = [
        study,
        with_settings(study, return_period=5),
        replace(
            study, reservoirs=(replace(low, cost=0.5), replace(high, max_flood_volume_km3=0.2))
        ),
        replace(study, limits=(GroupLimit((("High", 1),), at_most_km3=0.1),)),
    ]
    kept = [solve(changed, cache=cache).curve for changed in same_floods]
    assert len(made) == 1
    assert kept == [solve(changed).curve for changed in same_floods]


@pytest.mark.parametrize(
    "change",
    [
        {"critical_flow": 1000},
        {"inflow_factor": 0.9},
        {"seed": 2},
        {"synthetic_years": 150},
        {"synthetic_years": None},
        {"storms": False, "season": Season((1, 1), (6, 30))},
    ],
)
def test_kept_work_never_changes_a_result(change):
    study, cache = with_settings(valley().study, synthetic_years=100, return_period=4), Cache()
    first = solve(study, cache=cache)
    changed = with_settings(study, **change)
    assert solve(changed, cache=cache).curve == solve(changed).curve != first.curve


def test_the_same_columns_as_totals_are_other_floods():
    study, cache = by_hand(), Cache()
    solve(study, cache=cache)
    # Low's total is less than High's in 2005, so its local inflow is set to zero.
    totals = solve(with_settings(study, flows="total"), cache=cache)
    assert units(totals.design) == pytest.approx([0, 4 * 0.9])


def test_a_run_can_be_cancelled():
    reports = []
    progress = Progress(lambda *report: reports.append(report), lambda: len(reports) > 2)
    with pytest.raises(Cancelled):
        solve(parana().study, progress=progress)
    assert len(reports) == 3


def test_the_example_opens_as_the_papers_study():
    results = parana()
    shares = [row.probability for row in results.curve]
    assert len(shares) > 35 and shares == pytest.approx(np.arange(41)[-len(shares) :] / 1000)
    assert all(row.proven_optimal for row in results.curve)
    assert 9 <= results.design.total_km3 <= 13
    assert "simulated" in results.notices[0].text
