import numpy as np
import pytest

from floodcore.hydrology.series import Ensemble
from floodcore.operation.weekly import weekly_volumes
from floodcore.river.system import GroupLimit
from floodcore.sizing.curve import solve_curve
from tests import oracles
from tests.cases import DAY_KM3, conditions_of, plain_system, random_seasons, random_tree


def weekly(system, seasons, q, fixed, step=86_400, **options):
    ensemble = Ensemble.from_array(system.names, seasons, step)
    days = seasons.shape[1] * step / 86_400
    return weekly_volumes(system, [ensemble], days, step, q, fixed, **options)


def two_floods():
    flows = np.full((1, 30, 1), 9.0)
    flows[0, [9, 27], 0] = 15, 13
    return plain_system([-1], [1], [1]), flows, 10, np.array([5 * DAY_KM3])


def test_a_case_on_paper():
    # Day 6 is three calm days before the first flood: 5 − 3. Day 20 is seven before the second.
    result = weekly(*two_floods())
    assert result.volumes[:, 0] / DAY_KM3 == pytest.approx([2, 5, 0, 3, 0])
    assert list(result.days) == [7, 7, 7, 7, 2]
    assert result.mean_cost / DAY_KM3 == pytest.approx(70 / 30)


def test_a_single_drawdown_fills_the_dip():
    result = weekly(*two_floods(), single_drawdown=True)
    assert result.volumes[:, 0] / DAY_KM3 == pytest.approx([2, 5, 3, 3, 0])


def test_steps_shorter_than_a_day():
    system, flows, q, fixed = two_floods()
    result = weekly(system, flows.repeat(4, axis=1), q, fixed, step=21_600)
    assert result.volumes[:, 0] / DAY_KM3 == pytest.approx([2.75, 5, 0, 3, 0])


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
    design = solve_curve(system, conditions, 1).points[-1]
    result = weekly(system, seasons, 12, design.volumes, single_drawdown=single_drawdown)

    assert (result.costs <= design.cost).all()
    assert result.costs.min() < design.cost
    assert all(system.permits(volumes) for volumes in result.volumes)
    lost = [int(conditions.flood_steps.labels[s]) - 1 for s in design.floods]
    for season in np.delete(seasons, lost, axis=0):
        for day in range(24):
            empty = result.volumes[day // 7] / DAY_KM3
            space = np.maximum(empty, design.volumes / DAY_KM3)
            assert oracles.least_flooding(below, season[day:], 12, space, empty=empty) < 1e-5
    if single_drawdown:
        for column in result.volumes.T:
            peak = column.argmax()
            assert (np.diff(column[: peak + 1]) >= 0).all()
            assert (np.diff(column[peak:]) <= 0).all()
