import io
from dataclasses import replace

import pytest
import xlsxwriter

from floodcore.base.messages import FloodcoreError
from floodcore.base.units import VOLUME, Units
from floodcore.exports.sheets import Book
from floodcore.formats.level_file import read_levels
from floodcore.formats.system_file import merge_system, read_system, write_system
from floodcore.presentation.inputs import level_table, reservoir_table
from floodcore.presentation.table import Column, Table
from floodcore.river.energy import Costs
from floodcore.river.fields import FIELDS
from floodcore.river.reservoir import Reservoir
from floodcore.river.system import System
from floodcore.study.study import Study
from tests.reading.uploads import told, upload, workbook

TOP = "name,downstream,max_flood_volume_km3,cost\n"
PAIR = (
    Reservoir("São Simão", None, 0.08, cost=400),
    Reservoir("Alto", "São Simão", 0.03, cost=1.5),
)
SAME_SYSTEM = {
    "plain": TOP + "São Simão,,0.08,400\nAlto,São Simão,0.03,1.5",
    "Brazilian Excel": "Nome;Jusante;Volume de espera máximo (hm³);Custo\r\n"
    "São Simão;-;80;400\r\nAlto;SAO  SIMAO;30,0;1,5\r\n".encode("cp1252"),
    "titles and notes": "Our basin\n\n" + TOP + "São Simão,none,0.08,400\n# the upper one\n"
    "Alto,São Simão,0.03,1.5\n\nSource: the office\nTotal,,0.11,",
    "unit row": "Reservoir\tFlows into\tMaxFloodVolume\tCost\n\t\thm3\tper hm3\n"
    "São Simão\t\t80\t0.4\nAlto\tSão Simão\t30\t0.0015".encode("utf-16"),
    "units in cells": TOP + "São Simão,,80 hm³,400\n\nAlto,São Simão,30 Mm3,1.5",
    "workbook": workbook(
        Notes=[["Read me"]],
        Dams=[
            TOP.strip().split(","),
            ["São Simão", "", 0.08, 400],
            ["Alto", "São Simão", 0.03, 1.5],
        ],
    ),
}


def read(content, **settings):
    return read_system(upload(content, "system.csv"), **settings)


def faults(content, **settings):
    with pytest.raises(FloodcoreError) as caught:
        read(content, **settings)
    return caught.value.faults


@pytest.mark.parametrize("content", SAME_SYSTEM.values(), ids=SAME_SYSTEM)
def test_one_system_in_many_spellings(content):
    assert read(content).reservoirs == PAIR


def test_units_come_from_the_headings():
    system = read(
        "name,capacity_af,efficiency (%),head_max_ft,head_min_ft,head_gradient_ft_per_af,"
        "travel time (days)\nA,1000000,89,100,50,0.00001,1.5"
    )
    (a,) = system.reservoirs
    assert (a.efficiency, a.head_max_m, a.head_min_m, a.travel_time_h) == (0.89, 30.48, 15.24, 36)
    assert a.capacity_km3 == pytest.approx(1.23348, rel=1e-5)
    assert a.head_gradient_m_per_km3 == pytest.approx(0.00001 * 0.3048 / VOLUME["af"])
    assert "“capacity_af” is converted from its unit" in told(system)
    assert "km³" not in told(system)


@pytest.mark.parametrize("units", [Units(), Units(volume="af", length="ft"), Units(volume="hm3")])
def test_the_apps_own_headings_are_known(units):
    top = ",".join(["Name", *(field.heading(units) for field in FIELDS)])
    (a,) = read(top + "\nA" + ",1" * len(FIELDS)).reservoirs
    for field in FIELDS:
        assert getattr(a, field.key) == pytest.approx(field.size(units))


def test_a_heading_without_a_unit_and_an_unused_column_are_warned_of():
    warnings = told(read("name,max flood volume,cost,area\nA,2,1,70"), warning=True)
    assert "names no unit and is read as km³" in warnings and "“area” is not used" in warnings


def test_a_planners_own_headings_and_unmarked_towns_are_refused_with_the_cure():
    text = "Dam,Flows into,Cost,{},{}\nLake,Town,1,300000,\nTown,,,,120000"
    *_, storage, flow = faults(text.format("Flood storage (acre-feet)", "Flood flow (cfs)"))
    assert "is not used. To use it, head it “Most flood space”," in storage
    assert "head it “Critical flow”, “Least release” or “Outlet capacity”, with its unit" in flow
    found = faults(text.format("Most flood space (acre-feet)", "Critical flow (cfs)"))
    assert "(Town)" in found[0] and "give it the kind “section”" in found[0]


def test_every_fault_is_listed_with_its_line():
    found = faults(
        "name,downstream,max_flood_volume_km3,cost,travel_tme_h\n"
        "A,,lots,1,5\nB,Z,1,1,5\nC,A,-1,1,5\nD,A,1,,5\nE,A,1,1,5,5\n"
    )
    expected = {
        1: "travel_time_h",
        2: "“lots”",
        3: "“Z”",
        4: "below zero",
        5: "cost",
        6: "more cells",
    }
    assert len(found) == len(expected)
    for line, words in expected.items():
        assert any(f.startswith(f"system.csv, line {line}") and words in f for f in found)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,capacity_km3,capacity_hm3\nA,1,1000", "gives the same as"),
        ("name,max_flood_volume_km3,cost,travel_time_weeks\nA,1,1,2", "its unit is not known"),
        (TOP + "A,,3 ft,1", "“3 ft” is not a number"),
        (TOP + "Furnas,,1,1\nB,Furnaz,1,1", "“Furnaz” is unknown"),
        ("name;max_flood_volume_hm3;cost\nA;1.200;5", "Choose the decimal mark"),
        ("date,A\n2020-01-01,1", "no table of reservoirs"),
        (TOP, "no reservoirs"),
    ],
)
def test_refusals(text, words):
    assert words in "\n".join(faults(text))


def test_an_unfinished_system_may_lack_values_and_links_but_not_loop():
    drawn = (Reservoir("A"), Reservoir("The dam at the upper lake"), Reservoir("C", "A", cost=2))
    assert read(write_system(drawn), unfinished=True).reservoirs == drawn
    assert faults(write_system(drawn))
    assert "loop" in faults(TOP + "A,B,,\nB,A,,", unfinished=True)[0]


@pytest.mark.parametrize(
    "name",
    ["=1+1", "<b>x</b>", "@a", "-", "'t", "1-2", "007", 'a,"b";c', "# 1", "None", "Total", "🙂"],
)
def test_names_stay_text_and_read_back(name):
    for reservoirs in (
        (Reservoir(name, None, 5.146, cost=0.1 + 0.2), Reservoir("B", name, 1e-7, cost=120.0)),
        (Reservoir("B", None, 1, cost=1), Reservoir(name, "B", 1, cost=1)),
    ):
        content = write_system(reservoirs)
        assert read(content).reservoirs == reservoirs
        assert not any(line.startswith((b"=", b"@", b"-", b"0")) for line in content.splitlines())


RIVER = (
    Reservoir("Town", kind="section", critical_flow_m3s=900, return_period_years=50, inflow="none"),
    Reservoir("Dam", "Town", 0.25, cost=3, min_release_m3s=12.5, inflow="0.4*A + B", code=6),
    Reservoir("Top", "Dam", 0.1, capacity_km3=1.234, cost=2, tailwater_m=-3, inflow="-1*A + C"),
)


@pytest.mark.parametrize(
    "units",
    [Units(), Units("cfs", "af", "ft"), Units("l/s", "kaf", numbers="comma")],
    ids=lambda u: u.flow,
)
def test_sections_and_their_fields_read_back_in_any_units(units):
    assert read(write_system(RIVER, units)).reservoirs == RIVER


def test_a_simple_system_is_written_without_what_it_does_not_use():
    assert write_system(PAIR).splitlines()[0].endswith(b"cost,travel_time_h")
    assert b"critical_flow_cfs" in write_system(RIVER, Units("cfs", "af", "ft"))


@pytest.mark.parametrize("unit", ["kaf", "TAF", "(thousand acre-feet)", "(1,000 ac-ft)"])
def test_thousands_of_acre_feet(unit):
    text = f"name;max flood volume {unit};cost_per_km3;Critical flow (cfs);Year\nA;2;1;1000;1960"
    (a,) = read(text).reservoirs
    assert (a.max_flood_volume_km3, a.critical_flow_m3s) == pytest.approx(
        (2.46696e-3, 28.3168), 1e-5
    )


def test_a_tailwater_level_excuses_the_heads_and_nothing_else():
    top = "name,capacity_km3,efficiency,tailwater_m\n"
    assert read(top + "A,2,0.9,100").reservoirs[0].tailwater_m == 100
    assert "Efficiency" in faults(top + "A,2,,100")[0]
    assert "Head when full" in faults(top + "A,2,0.9,")[0]


def test_an_unknown_kind_is_refused_and_other_codes_are_passed_over():
    assert "“lake”" in faults("name,kind,capacity_km3,cost\nA,lake,1,1")[0]
    assert "“FUR”" in told(read("name,code,capacity_km3,cost\nA,FUR,1,1"), warning=True)


@pytest.mark.parametrize(("cell", "cost"), [("1e-3", 0.001), ("2E3", 2000), ("1.5e+3", 1500)])
def test_an_exponent_is_not_a_unit(cell, cost):
    assert read(f"{TOP}A,,1,{cell}").reservoirs[0].cost == cost


@pytest.mark.parametrize("units", [Units(), Units("cfs", "kaf", "ft")])
def test_floodcores_own_workbook_opens_as_a_system_file_and_a_level_file(units):
    places = (*RIVER[:2], replace(RIVER[2], levels=((10.0, 0.0), (25.5, 1.234))))
    study = Study(places, units=units)
    other = Table("Allocation", [Column("Reservoir", ["Dam"]), Column("Capacity (km³)", [9.0])])
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for table in (other, reservoir_table(study), level_table(study)):
            Book(book, "", units).add_table(table)
    file = upload(content.getvalue())
    assert read_levels(file, read_system(file).reservoirs)[0] == places


def test_a_dam_with_no_powerhouse_needs_no_heads_and_its_water_is_worth_what_lies_below():
    top = "name,downstream,capacity_km3,efficiency,head_max_m,head_min_m\n"
    system = System(read(top + "Plant,,2,0.9,50,50\nPond,Plant,1,0,,").reservoirs)
    assert Costs.of(system).base == pytest.approx([0.9 * 50 * 9.81 / 3.6] * 2)


def test_a_file_merged_by_name_keeps_the_codes_and_tables_that_it_lacks():
    levels = (100.0, 0.0), (120.0, 2.0)
    held = (
        Reservoir("SAO JOAO", None, capacity_km3=2, code=7, levels=levels),
        Reservoir("GONE", "SAO JOAO"),
    )
    new = Reservoir("Town", kind="section"), Reservoir("São João", "Town", 0.5)
    merged = merge_system(held, new)
    assert merged.reservoirs == (new[0], replace(new[1], capacity_km3=2, code=7, levels=levels))
    assert [n.text.values["names"] for n in merged.notices if n.warning] == [("GONE",)]


@pytest.mark.parametrize(
    ("decks", "name", "code"),
    [
        (["I. SOLTEIRA", "ITAIPU"], "Ilha Solteira", 0),
        (["M. DE MORAES"], "Mascarenhas Moraes", 0),
        (["CAPIM BRANC1", "CAPIM BRANC2"], "Capim Branco 2", 1),
        (["CANOAS I"], "Canoas II", None),
        (["SALTO"], "Salto Grande", None),
        (["S. GRANDE", "SLT GRANDE"], "Salto Grande", None),
    ],
)
def test_a_merge_knows_the_decks_short_names_where_only_one_fits(decks, name, code):
    held = [Reservoir(short, code=k) for k, short in enumerate(decks)]
    merged = merge_system(held, [Reservoir(name, "Town"), Reservoir("Town", kind="section")])
    assert merged.reservoirs[0].code == code
    assert ("merged-by-guess" in [n.code for n in merged.notices]) == (code is not None)
