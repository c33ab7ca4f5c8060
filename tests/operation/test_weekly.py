import numpy as np
import pytest

from floodcore.base.progress import SILENT
from floodcore.hydrology.series import Ensemble
from floodcore.operation import weekly as module
from floodcore.operation.rule import Rule
from floodcore.operation.weekly import Weeks, cheapest_weeks
from floodcore.river.sections import FlowLimits
from floodcore.river.system import GroupLimit
from tests import oracles
from tests.cases import (
    DAY_KM3,
    conditions_for,
    conditions_of,
    curve_to,
    plain_system,
    random_seasons,
    random_tree,
)
from tests.operation.test_simulator import setting


def weekly(system, seasons, q, fixed, step=86_400, single_drawdown=False, limits=None):
    weeks = Weeks.of(seasons.shape[1] * step / 86_400, step, seasons.shape[1])
    limits = limits or FlowLimits.at_outlet(system.tree, q)
    storms = [Ensemble.from_array(system.names, seasons, step)]
    table = cheapest_weeks(
        system, conditions_for(limits, storms, weeks.last.tolist()), weeks, fixed, SILENT
    )
    return module.single_drawdown(table) if single_drawdown else table


def two_floods():
    flows = np.full((1, 30, 1), 9.0)
    flows[0, [9, 27], 0] = 15, 13
    return plain_system([-1], [1], [1]), flows, 10, np.array([5 * DAY_KM3])


def test_a_case_on_paper():
    # Day 6 is three calm days before the first flood: 5 − 3. Day 20 is seven before the second.
    result = weekly(*two_floods())
    assert result[:, 0] / DAY_KM3 == pytest.approx([2, 5, 0, 3, 0])


def test_a_single_drawdown_fills_the_dip():
    result = weekly(*two_floods(), single_drawdown=True)
    assert result[:, 0] / DAY_KM3 == pytest.approx([2, 5, 3, 3, 0])


def test_steps_shorter_than_a_day():
    system, flows, q, fixed = two_floods()
    result = weekly(system, flows.repeat(4, axis=1), q, fixed, step=21_600)
    assert result[:, 0] / DAY_KM3 == pytest.approx([2.75, 5, 0, 3, 0])


@pytest.mark.parametrize("single_drawdown", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_from_any_day_the_rest_of_every_protected_season_can_be_passed(seed, single_drawdown):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 5))
    limit = GroupLimit((("R1", 1), ("R2", rng.choice([1, -1]))), at_most_km3=150 * DAY_KM3)
    below = random_tree(rng, size)
    system = plain_system(below, [200 * DAY_KM3] * size, rng.uniform(1, 3, size), limits=[limit])
    seasons = random_seasons(rng, 4, 24, size) * rng.uniform(0.3, 1.2, (24, 1))
    conditions = conditions_of(system, seasons, 12, 86_400)
    design = curve_to(system, conditions, 1).points[-1]
    result = weekly(system, seasons, 12, design.volumes, single_drawdown=single_drawdown)

    costs = result @ system.column("cost")
    assert (costs <= design.cost * (1 + 1e-12)).all()
    assert costs.min() < design.cost
    assert all(system.permits(volumes) for volumes in result)
    lost = [int(conditions.labels[s]) - 1 for s in design.floods]
    for season in np.delete(seasons, lost, axis=0):
        for day in range(24):
            empty = result[day // 7] / DAY_KM3
            space = np.maximum(empty, design.volumes / DAY_KM3)
            assert oracles.least_flooding(below, season[day:], 12, space, empty=empty) < 1e-5
    if single_drawdown:
        for column in result.T:
            peak = column.argmax()
            assert (np.diff(column[: peak + 1]) >= 0).all()
            assert (np.diff(column[peak:]) <= 0).all()


@pytest.mark.parametrize("seed", range(6))
def test_with_several_sections_each_can_pass_the_rest_of_every_season_that_it_held(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 6))
    system = plain_system(random_tree(rng, size), [1] * size, rng.uniform(1, 3, size))
    seasons = random_seasons(rng, 5, 20, size) * rng.uniform(0.2, 1.2, (20, 1))
    peaks = np.quantile(seasons @ system.tree.passes, 0.9, axis=(0, 1))
    critical = np.where(np.isin(range(size), rng.choice(size, 3, replace=False)), peaks, np.inf)
    limits = FlowLimits(system.tree, tuple(critical), (0,) * size, (10,) * size)
    fixed = rng.uniform(5, 40, size)
    table = weekly(system, seasons, None, fixed * DAY_KM3, limits=limits) / DAY_KM3
    assert (table <= fixed + 1e-9).all()
    assert table.sum() < 3 * fixed.sum()
    for c in limits.sections:
        above = np.flatnonzero(system.tree.passes[:, c]).tolist()
        below = [-1 if j == c else above.index(system.tree.below[j]) for j in above]
        for season in seasons[:, :, above]:
            river = critical[c], fixed[above]
            if oracles.least_flooding(below, season, *river) < 1e-7:
                for day in (0, 6, 7, 13, 14):
                    empty = table[day // 7, above]
                    assert oracles.least_flooding(below, season[day:], *river, empty=empty) < 1e-5


def test_a_drawdown_starts_early_enough_for_the_river_to_carry_it():
    # The river can carry 1 more a day, and so 7 a week.
    system = plain_system([-1], [1], [1])
    river, weather = setting(system, np.full((3, 28, 1), 9), critical=10)
    rule = Rule.plain(np.array([1.0]), FlowLimits.at_outlet(system.tree, 10))
    spare = module.spare_capacity(river, rule, weather, Weeks.of(28, 86_400, 28))
    table = module.reachable(river, [spare])(np.array([[0], [0], [0], [16]]) * DAY_KM3)
    assert table[:, 0] / DAY_KM3 == pytest.approx([0, 2, 9, 16])
