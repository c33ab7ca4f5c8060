from dataclasses import replace

import pytest

from floodcore import FloodcoreError, Reservoir, Units
from floodcore.ui.reservoir_edits import apply_edits, renamed

FIRST = (Reservoir("A", None, 1 / 3, cost=2), Reservoir("B", "A", 1.0), Reservoir("C", "A"))


def edited(units=None, **edits):
    return apply_edits(FIRST, edits, units or Units())


def test_a_decimal_comma_is_not_dropped_and_other_cells_keep_every_digit():
    assert edited(edited_rows={0: {"cost": "23,4"}})[0] == replace(FIRST[0], cost=23.4)


def test_one_pasted_decimal_comma_settles_the_others():
    row = edited(edited_rows={0: {"cost": "5,146", "efficiency": "0,89"}})[0]
    assert (row.cost, row.efficiency) == (5.146, 0.89)


def test_numbers_are_typed_in_the_chosen_units():
    row = edited(Units(volume="hm3"), edited_rows={1: {"capacity_km3": "500", "cost": "2"}})[1]
    assert (row.capacity_km3, row.cost) == pytest.approx((0.5, 2000))


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ({"edited_rows": {0: {"cost": "5,146", "efficiency": "0.89"}}}, "A, own cost: .* two ways"),
        ({"edited_rows": {0: {"cost": "lots"}}}, "not a number"),
        ({"edited_rows": {0: {"name": "b"}}}, "Row 1: .* is taken"),
        ({"edited_rows": {0: {"name": None}}}, "is empty"),
        ({"added_rows": [{"name": "A"}]}, "Row 4: .* is taken"),
        ({"added_rows": [{"cost": "1"}]}, "is empty"),
        ({"added_rows": [{"name": "D\tA\t2"}]}, "several cells"),
    ],
)
def test_edits_with_a_fault_are_refused_together(edits, words):
    with pytest.raises(FloodcoreError, match=words):
        edited(**edits)


def test_rows_are_added_and_deleted_and_links_match_whatever_the_case():
    found = edited(deleted_rows=[2], added_rows=[{"name": "D", "downstream": "b"}, {}])
    assert found == (*FIRST[:2], Reservoir("D", "B"))


@pytest.mark.parametrize(
    ("rows", "rename"),
    [
        ({0: {"name": "Z"}}, ("A", "Z")),
        ({1: {"name": "C"}, 2: {"name": "B"}}, None),
        ({1: {"name": "Z", "cost": "4"}}, None),
        ({1: {"cost": "4"}}, None),
    ],
)
def test_only_a_lone_change_of_name_is_a_rename(rows, rename):
    assert renamed(FIRST, edited(edited_rows=rows)) == rename
