from dataclasses import replace

import numpy as np
import pytest

from floodcore import Checks, FloodcoreError, GroupLimit, Reservoir, Study, Units, solve
from floodcore.reading.inflows import read_inflows
from floodcore.river.system import System
from floodcore.study.matching import by_reservoir, column_notices
from floodcore.study.sources import Inflows, Upload
from tests.cases import daily
from tests.studies import by_hand


def test_renaming_keeps_inflows_limits_and_own_volumes():
    study = replace(
        by_hand(),
        limits=(GroupLimit((("High", 1),), at_most_km3=0.3),),
        checks=Checks(own_volumes_km3={"High": 0.1}),
    )
    renamed = study.redrawn(study.drawing.rename("High", "Top"), {"High": "Top"})
    assert renamed.matched == {"Low": ("Low",), "Top": ("High",)}
    assert renamed.checks.own_volumes_km3 == {"Top": 0.1}
    assert solve(renamed).design.volumes_km3["Top"] == pytest.approx(0.3)


def test_only_what_shapes_a_design_makes_it_stale():
    study = by_hand()
    same = replace(study, title="x", units=Units("cfs"), positions={"Low": (1, 2)})
    assert same.design_inputs == study.design_inputs == by_hand().design_inputs
    for other in (by_hand(seed=2), replace(study, columns={"Low": ("High",)})):
        assert other.design_inputs != study.design_inputs


def test_names_match_whatever_the_spelling_but_a_near_one_is_only_offered():
    inflows = Inflows(daily(["SAO  SIMAO", "Furnas2"], [[1, 2]]))
    study = Study((Reservoir("São Simão"), Reservoir("Furnas")), inflows)
    assert study.matched == {"São Simão": ("SAO  SIMAO",)}
    assert "Is it “Furnas2”?" in study.inflow_faults()[0]


def test_a_file_of_one_series_matches_by_its_name():
    uploads = [Upload("furnas.csv", b"date,vazao\n2000-01-01,1\n2000-01-02,2\n")]
    assert list(Study((Reservoir("Furnas"),), read_inflows(uploads)).matched) == ["Furnas"]


def test_a_sum_is_missing_where_a_part_is():
    inflows = Inflows(daily("abc", [[1, 2, 4], [1, np.nan, 4]]))
    matched = {"X": ("a", "b"), "Y": ("a",)}
    np.testing.assert_array_equal(by_reservoir(inflows, matched).flows, [[3, 1], [np.nan, 1]])
    _, unused, twice = column_notices(inflows, matched, totals=True)
    assert unused.text.endswith("not used: c.")
    assert (unused.warning, twice.warning) == (False, True)


def test_water_that_is_left_out_or_crossed_over_is_warned_of():
    study = by_hand()
    for changed, words in (
        (study.redrawn(study.drawing.delete("High"), {}), "the design is too small"),
        (replace(study, columns={"Low": ("High",), "High": ("Low",)}), "not used for Low and High"),
    ):
        assert any(n.warning and words in n.text for n in solve(changed).notices)


def test_a_bad_system_lists_every_fault_with_its_place():
    plant = {"capacity_km3": 5, "efficiency": 0.9, "head_max_m": 50, "head_min_m": 40}
    reservoirs = (
        Reservoir("A", None, **plant),
        Reservoir("B", None, max_flood_volume_km3=6, **plant),
        Reservoir("C", "D", **plant | {"efficiency": 89}),
        Reservoir("D", "C", **plant | {"head_min_m": 60}),
        Reservoir("E", "Z", **plant),
        Reservoir("F", "A", capacity_km3=1, efficiency=0.9, tailwater_m=5),
        Reservoir("E", "A", max_flood_volume_km3=1),
    )
    with pytest.raises(FloodcoreError) as refusal:
        System(reservoirs, (GroupLimit((("Q", 1),), 1),))
    for place, words in [
        ("A and B", "2 outlets"),
        ("B", "above the capacity"),
        ("C", "C → D → C"),
        ("C", "such as 0.89"),
        ("D", "Swap them"),
        ("E", "“Z” is unknown"),
        ("E", "name is repeated"),
        ("E", "cannot be worked out"),
        ("F", "a tailwater level but no level table"),
        ("Group limit 1", "no reservoir called Q"),
    ]:
        assert any(f.startswith(f"{place}:") and words in f for f in refusal.value.faults)
