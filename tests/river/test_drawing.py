import math

import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.base.units import Units
from floodcore.presentation.display import Display
from floodcore.river.drawing import Drawing
from floodcore.river.reservoir import Reservoir
from floodcore.river.system import MAX_RESERVOIRS
from floodcore.ui.canvas.ledger import Ledger
from floodcore.ui.canvas.operations import edited
from floodcore.ui.canvas.payload import payload

CHAIN = Drawing(
    (
        Reservoir("Upper", "São Simão", travel_time_h=5),
        Reservoir("São Simão", "Lower", travel_time_h=7),
        Reservoir("Lower"),
    )
)
BROKEN = Drawing(
    (Reservoir("A", "B"), Reservoir("B", "A"), Reservoir("C", "Lost"), Reservoir("", ""))
)


def links(drawing):
    return {r.name: r.downstream for r in drawing.reservoirs}


def test_a_tree_is_drawn_from_nothing():
    drawing = Drawing().add(" A ", (1, 2)).add("B").link("A", "B").set_field("A", "cost", 3)
    assert drawing.reservoirs == (Reservoir("A", "B", cost=3), Reservoir("B"))
    assert drawing.layout()["A"] == (1, 2)


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (lambda d: d.link("Lower", "Upper"), "loop, Lower → Upper → São Simão → Lower"),
        (lambda d: d.link("Lower", "Lower"), "cannot flow into itself"),
        (lambda d: d.link("Upper", "Lower"), "already flows into São Simão"),
        (lambda d: d.link("Lower", "Lost"), "no reservoir called “Lost”"),
        (lambda d: d.move("Lost", (0, 0)), "no reservoir called “Lost”"),
        (lambda d: d.move("Upper", (math.nan, 0)), "too far out"),
        (lambda d: d.rename("Upper", "  "), "name is empty"),
        (lambda d: d.rename("Upper", "sao  SIMAO"), "already a reservoir called “São Simão”"),
        (lambda d: d.add("lower"), "already a reservoir called “Lower”"),
        (lambda d: d.set_field("Upper", "efficiency", 89), "such as 0.89"),
        (lambda d: d.set_field("Upper", "cost", -1), "zero or more"),
    ],
)
def test_refusals_give_the_reason(edit, reason):
    with pytest.raises(FloodcoreError, match=reason):
        edit(CHAIN)


def test_the_number_of_reservoirs_is_limited():
    with pytest.raises(FloodcoreError, match="the limit is"):
        Drawing(tuple(Reservoir(f"R{j}") for j in range(MAX_RESERVOIRS))).add("More")


def test_renaming_keeps_links_and_position():
    renamed = CHAIN.move("São Simão", (7, 8)).rename("São Simão", "SÃO SIMÃO")
    assert links(renamed) == {"Upper": "SÃO SIMÃO", "SÃO SIMÃO": "Lower", "Lower": None}
    assert renamed.positions["SÃO SIMÃO"] == (7, 8)
    assert "São Simão" not in renamed.positions


def test_the_river_runs_on_past_a_deleted_reservoir():
    shorter = CHAIN.delete("São Simão")
    assert shorter.reservoirs == (Reservoir("Upper", "Lower", travel_time_h=12), Reservoir("Lower"))
    assert set(shorter.positions) == {"Upper", "Lower"}


def test_an_edit_moves_no_other_reservoir_until_tidied():
    before = CHAIN.layout()
    for after in (CHAIN.unlink("Upper"), CHAIN.add("New"), CHAIN.add("New").link("New", "Lower")):
        assert before.items() <= after.layout().items()
    assert CHAIN.move("Upper", (500, 500)).tidy().layout() == before


def test_heads_may_disagree_while_they_are_being_changed():
    drawing = CHAIN.set_field("Upper", "head_max_m", 10).set_field("Upper", "head_min_m", 50)
    assert "Swap them" in payload(drawing, Display(Units()))["nodes"][0]["faults"][0]


def test_what_the_table_broke_is_marked_and_can_be_mended():
    faults = [" ".join(node["faults"]) for node in payload(BROKEN, Display(Units()))["nodes"]]
    del faults[1]
    for fault, words in zip(faults, ["loop, A → B → A", "“Lost”", "name is empty"], strict=True):
        assert words in fault
    mended = BROKEN.link("C", "A").delete("B").rename("", "D").link("A", "D")
    assert links(mended) == {"A": "D", "C": "A", "D": ""}


def test_the_fields_still_needed_follow_how_the_system_is_priced():
    by_energy = payload(CHAIN.set_field("Upper", "capacity_km3", 1), Display(Units()))["nodes"]
    assert by_energy[0]["needed"] == ["efficiency", "head_max_m", "head_min_m"]
    by_cost = payload(CHAIN.set_field("Upper", "cost", 1), Display(Units()))["nodes"]
    assert by_cost[0]["needed"] == ["max_flood_volume_km3"]
    assert by_cost[1]["needed"] == ["cost", "max_flood_volume_km3"]


def typed(text, units):
    operation = {"kind": "set", "name": "Upper", "field": "capacity_km3", "text": text}
    return edited(CHAIN.set_field("Upper", "capacity_km3", 1), operation, units)[0]


def test_typed_numbers_are_read_and_shown_in_the_planners_unit():
    units = Units(volume="hm3")
    drawing = typed("23,4", units)
    assert drawing.reservoir("Upper").capacity_km3 == pytest.approx(0.0234)
    assert payload(drawing, Display(units))["nodes"][0]["texts"]["capacity_km3"] == "23.4"
    assert typed(" ", units).reservoir("Upper").capacity_km3 is None
    with pytest.raises(FloodcoreError, match="“lots” is not a number"):
        typed("lots", units)


class Stopped(BaseException):
    """Stands for Streamlit ending a run."""


def numbered(channel, *numbers):
    return [{"channel": channel, "number": number} for number in numbers]


def test_operations_are_performed_once_through_resending_refusal_and_interruption():
    ledger, performed, stops = Ledger(), [], [Stopped()]
    channel = ledger.channel(None)

    def perform(operation):
        if operation["number"] == 3 and stops:
            raise stops.pop()
        performed.append(operation["number"])
        if operation["number"] == 2:
            raise FloodcoreError("No.")

    batch = numbered(channel, 1, 2, 3, 4)
    with pytest.raises(Stopped):
        ledger.settle(batch, perform)
    assert [verdict["refusal"] for verdict in ledger.verdicts(batch)] == [None, "No."]
    assert ledger.settle(batch, perform)
    assert not ledger.settle(batch, perform)
    assert performed == [1, 2, 3, 4]


def test_an_operation_that_crashes_is_not_tried_on_every_run():
    ledger = Ledger()
    batch = numbered(ledger.channel(None), 1)
    with pytest.raises(KeyError):
        ledger.settle(batch, lambda operation: operation["kind"])
    assert not ledger.settle(batch, pytest.fail)
    assert ledger.verdicts(batch)[0]["refusal"]


def test_operations_of_a_forgotten_channel_are_dropped_not_repeated():
    ledger = Ledger(size=1)
    old = ledger.channel(None)
    assert ledger.channel(old) == old
    ledger.channel(None)
    assert not ledger.settle(numbered(old, 1), pytest.fail)
    assert len(ledger.verdicts(numbered(old, 1))) == 1
    assert ledger.channel(old) != old


def test_a_section_is_put_on_a_link_and_the_branch_above_makes_room():
    assert not CHAIN.insert("Town", "São Simão", "section").positions
    placed = CHAIN.move("Lower", (0, 0))
    drawing = placed.insert(" Town ", "São Simão", "section")
    assert links(drawing) == {**links(CHAIN), "São Simão": "Town", "Town": "Lower"}
    assert drawing.positions["Town"] == placed.positions["São Simão"]
    assert len(set(drawing.positions.values())) == 4
    assert drawing.delete("Town").reservoirs == CHAIN.reservoirs
