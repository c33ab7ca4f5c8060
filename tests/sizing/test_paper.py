"""Tables 2 and 3 of Kelman, Damazio, Mariën and Costa (1989)."""

import numpy as np
import pytest

from floodcore.presentation.published import TABLE_2
from floodcore.river.energy import Costs
from tests.cases import DAY_KM3, conditions_of, curve_to, paper_system

SWAPPED = (6, 1, 2, 3, 4, 5, 0, 7)
Q = 12_000


@pytest.mark.parametrize(
    ("order", "row"),
    [
        (range(8), [0.17, 0.32, 0.47, 0.74, 0.27, 0.41, 0.53, 0.66]),
        (SWAPPED, [0.45, 0.31, 0.47, 0.74, 0.29, 0.44, 0.47, 0.66]),
    ],
)
def test_the_rows_of_coefficients(order, row):
    assert Costs.of(paper_system(order)).base / 1000 == pytest.approx(row, abs=0.007)


def test_the_loss_is_the_fall_in_stored_energy():
    system, volumes = paper_system(), TABLE_2[-1]
    c, e, high, low, a = map(
        system.column,
        ["capacity_km3", "efficiency", "head_max_m", "head_min_m", "head_gradient_m_per_km3"],
    )
    paths = [[0], [1, 0], [2, 1, 0], [3, 2, 1, 0], [4, 0], [5, 4, 0], [6, 5, 4, 0], [7, 6, 5, 4, 0]]

    def stored(k):
        head = e * (high - a * k + low) / 2
        return sum((c[i] - k[i]) * head[path].sum() for i, path in enumerate(paths)) * 9.81 / 3.6

    loss = Costs.of(system).loss(volumes)
    assert loss == pytest.approx(stored(0 * volumes) - stored(volumes))
    assert loss == pytest.approx(2265.2, abs=0.05)


@pytest.mark.parametrize("method", ["greedy", "exact"])
def test_all_41_rows_of_table_2(method):
    seasons = np.zeros((1000, 60, 8))
    flooded = np.random.default_rng(0).permutation(1000)[:41]
    for season, excess in zip(flooded, TABLE_2.sum(axis=1), strict=True):
        seasons[season, :, [3, 7]] = (Q + excess / 60 / DAY_KM3) / 2
    system = paper_system()
    curve = curve_to(system, conditions_of(system, seasons, Q, 86_400), 40, method)
    assert [point.allowed for point in curve.points] == list(range(41))
    assert np.array([point.volumes for point in curve.points]) == pytest.approx(TABLE_2, abs=0.001)
    assert [len(binding.members) for binding in curve.bindings] == [8]


def test_table_3():
    season = np.zeros((1, 60, 8))
    season[0, :, [3, 5]] = (Q + 15.435 / 60 / DAY_KM3) / 2
    season[0, :, 7] = (26.666 - 15.435) / 60 / DAY_KM3
    system = paper_system(SWAPPED)
    curve = curve_to(system, conditions_of(system, season, Q, 86_400), 0, "greedy")
    expected = [0.882, 2.232, 4.982, 3.167, 2.068, 2.104, 5.146, 6.085]
    assert curve.points[0].volumes == pytest.approx(expected, abs=0.001)
    assert ("R1", "R2", "R3", "R4", "R5", "R6") in [binding.members for binding in curve.bindings]


def test_the_table_is_the_published_one(real_data):
    published = np.genfromtxt(real_data / "paper" / "table2.csv", delimiter=",", skip_header=1)
    assert published[:41, 1:9] == pytest.approx(TABLE_2)
