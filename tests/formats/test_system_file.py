import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.base.units import VOLUME, Units
from floodcore.formats.system_file import read_system, write_system
from floodcore.river.reservoir import FIELDS, Reservoir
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
    assert "“capacity_af” is converted to km³" in told(system)


@pytest.mark.parametrize("units", [Units(), Units(volume="af", length="ft"), Units(volume="hm3")])
def test_the_apps_own_headings_are_known(units):
    top = ",".join(["Name", *(field.heading(units) for field in FIELDS)])
    (a,) = read(top + "\nA" + ",0.5" * len(FIELDS)).reservoirs
    for field in FIELDS:
        assert getattr(a, field.key) == pytest.approx(0.5 * field.size(units))


def test_a_heading_without_a_unit_and_an_unused_column_are_warned_of():
    warnings = told(read("name,max flood volume,cost,area\nA,2,1,70"), warning=True)
    assert "names no unit and is read as km³" in warnings and "“area” is not used" in warnings


def test_every_fault_is_listed_with_its_line():
    found = faults(
        "name,downstream,max_flood_volume_km3,cost,travel_tme_h\n"
        "A,,lots,1,5\nB,Z,1,1,5\nC,A,-1,1,5\nD,A,1,,5\nE,A,1,1,5,5\n"
    )
    expected = {1: "travel_time_h", 2: "“lots”", 3: "“Z”", 4: "is -1", 5: "cost", 6: "more cells"}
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
