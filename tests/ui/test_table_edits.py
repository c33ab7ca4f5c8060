import pytest

from floodcore import Reservoir, Units
from floodcore.ui.table_edits import apply_edits

FIRST = (Reservoir("A", None, 1 / 3, cost=2), Reservoir("B", "A", 1.0), Reservoir("C", "A"))


def edited(units=None, **edits):
    return apply_edits(FIRST, edits, units or Units())


def test_a_decimal_comma_is_not_dropped_and_other_cells_keep_every_digit():
    assert edited(edited_rows={0: {"cost": "23,4"}}).reservoirs[0] == Reservoir(
        "A", None, 1 / 3, cost=23.4
    )


def test_numbers_are_typed_in_the_chosen_units():
    row = edited(Units(volume="hm3"), edited_rows={1: {"capacity_km3": "500", "cost": "2"}}).rows[1]
    assert (row.capacity_km3, row.cost) == pytest.approx((0.5, 2000))


@pytest.mark.parametrize("text", ["5,146", "lots", "nan"])
def test_a_cell_that_cannot_be_read_is_named_and_the_rest_is_taken(text):
    found = edited(edited_rows={0: {"cost": text, "travel_time_h": "6"}})
    assert (found.rows[0].cost, found.rows[0].travel_time_h) == (2, 6)
    assert found.faults[0].startswith("A, own cost: ")


def test_links_follow_a_rename_and_match_whatever_the_case():
    found = edited(
        edited_rows={0: {"name": "Z"}}, added_rows=[{"name": "D", "downstream": "b"}, {}]
    )
    assert [(r.name, r.downstream) for r in found.reservoirs] == [
        ("Z", None),
        ("B", "Z"),
        ("C", "Z"),
        ("D", "B"),
    ]
    assert not found.faults


@pytest.mark.parametrize(
    "edits",
    [
        {"edited_rows": {0: {"name": "b"}}},
        {"edited_rows": {0: {"name": None}}},
        {"edited_rows": {0: {"name": "C"}, 1: {"name": "A"}}},
        {"added_rows": [{"name": "A"}]},
        {"added_rows": [{"cost": "1"}]},
    ],
)
def test_names_stay_unique(edits):
    found = edited(**edits)
    assert found.reservoirs == FIRST
    assert found.faults


def test_a_deleted_row_goes():
    assert edited(deleted_rows=[1]).reservoirs == (FIRST[0], FIRST[2])
