from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from floodcore.river.layout import (
    COLUMN,
    LANE,
    ROW,
    STACKED_ROW,
    completed_positions,
    critical_point,
    outlet,
    stacked_positions,
    tidy_positions,
)
from floodcore.river.reservoir import Reservoir


@st.composite
def trees(draw):
    count = draw(st.integers(1, 40))
    rest = [Reservoir(f"R{j}", f"R{draw(st.integers(0, j - 1))}") for j in range(1, count)]
    return draw(st.permutations([Reservoir("R0"), *rest]))


@st.composite
def tangles(draw):
    """Anything the table can hold: loops, self-links, unknown names and many outlets."""
    names = [f"R{j}" for j in range(draw(st.integers(0, 20)))]
    return [Reservoir(name, draw(st.sampled_from([None, "", "Lost", *names]))) for name in names]


def apart(a, b):
    return abs(a[0] - b[0]) >= COLUMN - 1e-6 or abs(a[1] - b[1]) >= STACKED_ROW


def test_a_confluence_is_centred_below_its_branches():
    positions = tidy_positions([Reservoir("Low"), Reservoir("A", "Low"), Reservoir("B", "Low")])
    assert positions == {"Low": (0, 0), "A": (-COLUMN / 2, -ROW), "B": (COLUMN / 2, -ROW)}


@given(trees())
def test_water_runs_one_row_down_and_rivers_do_not_cross(reservoirs):
    at = tidy_positions(reservoirs)
    rivers = [(at[r.name], at[r.downstream]) for r in reservoirs if r.downstream]
    assert all(end[1] - start[1] == ROW for start, end in rivers)
    for (a, below_a), (b, below_b) in combinations(rivers, 2):
        assert a[1] != b[1] or (a[0] - b[0]) * (below_a[0] - below_b[0]) >= 0


@given(trees() | tangles())
def test_every_reservoir_has_room_of_its_own(reservoirs):
    for positions in (tidy_positions(reservoirs), stacked_positions(reservoirs)):
        assert list(positions) == [r.name for r in reservoirs]
        assert all(apart(a, b) for a, b in combinations(positions.values(), 2))


@given(trees())
def test_a_stack_is_narrow_and_no_river_runs_through_a_reservoir(reservoirs):
    at = stacked_positions(reservoirs)
    assert max(x for x, _ in at.values()) <= 5 * LANE
    for r in reservoirs:
        if r.downstream:
            lane, bottom = at[r.downstream]
            assert at[r.name][1] < bottom
            assert not any(x == lane and at[r.name][1] < y < bottom for x, y in at.values())


@given(trees() | tangles(), st.data())
def test_unplaced_reservoirs_keep_clear_of_placed_ones(reservoirs, data):
    points = st.tuples(st.integers(-400, 400), st.integers(-400, 400))
    placed = {r.name: data.draw(points) for r in reservoirs if data.draw(st.booleans())}
    positions = completed_positions(reservoirs, {**placed, "Deleted": (0, 0)})
    assert list(positions) == [r.name for r in reservoirs]
    assert placed.items() <= positions.items()
    for a, b in combinations(positions, 2):
        assert {a, b} <= placed.keys() or apart(positions[a], positions[b])


def test_a_new_row_goes_above_its_downstream_reservoir_and_off_the_critical_section():
    reservoirs = [Reservoir("Low"), Reservoir("New", "Low"), Reservoir("Far", "Last")]
    reservoirs.append(Reservoir("Last"))
    positions = completed_positions(reservoirs, {"Low": (10, 20), "Far": (10, 20)})
    assert positions["New"] == (10, 20 - ROW)
    assert apart(positions["Last"], critical_point((10, 20)))


def test_the_critical_section_is_below_the_lowest_outlet():
    reservoirs = [Reservoir("High"), Reservoir("Low"), Reservoir("Linked", "High")]
    assert outlet(reservoirs, {"High": (0, 0), "Low": (0, 50), "Linked": (0, 99)}) == "Low"
    assert outlet([Reservoir("Loop", "Loop")], {"Loop": (0, 0)}) is None


def test_a_chain_longer_than_the_call_stack():
    chain = [Reservoir(f"R{j}", f"R{j - 1}" if j else None) for j in range(1100)]
    assert tidy_positions(chain)["R1099"] == (0, -1099 * ROW)
