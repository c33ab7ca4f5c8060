from dataclasses import replace

import pytest

from floodcore import FloodcoreError, Reservoir, Study, Units
from floodcore.ui.typed_table import pasted_cells
from floodcore.ui.views.level_tables import LevelEditor
from floodcore.ui.views.reservoir_table import ReservoirEditor
from floodcore.ui.workspace import Workspace

LEVELS = ((10.0, 0.0), (20.0, 2.0))
FIRST = (
    Reservoir("A", None, 1 / 3, cost=2, capacity_km3=2, levels=LEVELS),
    Reservoir("B", "A", 1.0),
    Reservoir("C", "A"),
)


def editing(places=FIRST, **units):
    workspace = Workspace()
    workspace.open(Study(places, units=Units(**units)))
    return ReservoirEditor(workspace)


def do(editor, kind, row, key="name", text="", **more):
    operation = {"kind": kind, "row": row, "key": key, "text": text, "token": editor.table.token}
    editor.perform(operation | more)
    return editor.workspace.study.reservoirs


def test_a_decimal_comma_is_not_dropped_and_other_cells_keep_every_digit():
    assert do(editing(), "set", 0, "cost", "23,4")[0] == replace(FIRST[0], cost=23.4)


def test_numbers_are_typed_in_the_chosen_units():
    row = do(editing(volume="hm3"), "paste", 1, "capacity_km3", "500\t2")[1]
    assert (row.capacity_km3, row.cost) == pytest.approx((0.5, 2000))


def test_a_cell_is_settled_by_its_own_paste_and_by_nothing_later():
    editor = editing(volume="hm3")
    do(editor, "set", 1, "capacity_km3", "5,146")
    places = do(editor, "paste", 2, "capacity_km3", "5,146\t0,89")
    assert [r.capacity_km3 for r in places[1:]] == pytest.approx([5.146, 0.005146])


@pytest.mark.parametrize(
    ("row", "key", "text", "words"),
    [
        (0, "capacity_km3", "5,146\t0.89", "A, Capacity: “5,146” can be read in two ways"),
        (0, "capacity_km3", "lots\t7", "not a number"),
        (0, "name", "b", "Row 1: the name “b” is taken"),
        (0, "name", "\tC", "is empty"),
        (3, "name", "A", "Row 4: the name “A” is taken"),
        (3, "cost", "1", "is empty"),
        (0, "cost", "1\t2\t3", "2 columns more"),
        (0, "name", "name\tkind\nB\tlake", "“lake” is not a kind"),
    ],
)
def test_a_paste_with_a_fault_is_held_back_whole_and_stays_in_the_table(row, key, text, words):
    editor = editing()
    assert do(editor, "paste", row, key, text) == FIRST
    again = ReservoirEditor(editor.workspace)
    assert words in again.faults()[0]
    do(again, "undo", 0)
    assert not again.faults()


def test_rows_are_added_and_deleted_and_links_match_whatever_the_case():
    editor = editing()
    do(editor, "delete", 2, count=1)
    assert do(editor, "paste", 4, "name", "D\tb") == (*FIRST[:2], Reservoir("D", "B"))


def test_a_typed_name_is_a_rename_and_a_pasted_row_is_another_place():
    typed = do(editing(), "set", 0, "name", "Z")
    assert (typed[0].levels, typed[1].downstream) == (LEVELS, "Z")
    pasted = do(editing(), "paste", 0, "name", "Z\t\nA\tZ")
    assert [r.levels for r in pasted] == [(), LEVELS, ()]


def test_headings_place_the_columns_and_give_their_units():
    editor = editing(volume="af")
    text = "Remark;critical_flow_cfs;Name;Capacity (hm³)\nx;1000;B;1,5\ny;;D;7"
    places = do(editor, "paste", 0, "cost", text)
    assert [r.capacity_km3 for r in places] == [2, 0.0015, None, 0.007]
    assert places[1].critical_flow_m3s == pytest.approx(28.316846592)
    assert editor.table.notices[0].text.values["names"] == ("Remark",)


def test_an_edit_of_a_table_that_has_since_changed_is_not_put_on_another_row():
    stale = {"token": "old", "shown": ["cost"]}
    assert do(editing(), "set", 1, "cost", "4", first="B", **stale)[1].cost == 4
    with pytest.raises(FloodcoreError, match="changed"):
        do(editing(), "set", 1, "cost", "4", first="C", **stale)


def test_the_columns_are_those_used_or_needed():
    plant = Reservoir("A", capacity_km3=1, efficiency=0.9, critical_flow_m3s=5)
    always = {"name", "downstream", "max_flood_volume_km3"}
    assert editing((Reservoir("A", None, 1, cost=1),)).table.shown - always == {"cost"}
    assert editing((plant,)).table.shown - always == {
        *("capacity_km3", "efficiency", "head_max_m", "head_min_m", "critical_flow_m3s")
    }


def test_a_level_table_is_taken_only_once_it_covers_the_useful_volume():
    editor = LevelEditor(editing(length="ft").workspace, "A")
    places = do(editor, "paste", 1, "level_m", "Storage (hm³)\tElevation\n0\t100\n1000\t200")
    assert places == FIRST
    assert "must cover" in editor.faults()[0]
    assert do(editor, "paste", 2, "level_m", "250 2\n")[0].levels == (
        *((30.48, 0), (60.96, 1), (76.2, 2)),
    )
    named = "name\tlevel_m\tstorage_km3\nA\t1\t0\nA\t2\t2"
    assert do(editor, "paste", 0, "level_m", named)[0].levels == ((1, 0), (2, 2))


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ('"Two\nlines"\t1\r\n', [["Two lines", "1"]]),
        ("1,5\n\n1 234,5", [["1,5"], [""], ["1 234,5"]]),
        ("323,5 0,25\n324,0 1,5", [["323,5", "0,25"], ["324,0", "1,5"]]),
        ("A,,1.5\nB,A,2", [["A", "", "1.5"], ["B", "A", "2"]]),
    ],
)
def test_a_paste_is_cut_into_cells(text, cells):
    assert pasted_cells(text) == cells
