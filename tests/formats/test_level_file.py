from dataclasses import replace

import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.base.units import Units
from floodcore.formats.level_file import read_levels, write_levels
from floodcore.river.reservoir import Reservoir
from tests.reading.uploads import upload, workbook

TOP = "name,level_m,storage_km3\n"
PLACES = (
    Reservoir("Town", kind="section"),
    Reservoir("São João", "Town", capacity_km3=2, efficiency=0.9, tailwater_m=50),
)
TABLE = ((100.0, 0.0), (106.5, 0.8), (110.0, 2.0))
TOTAL = TOP + "São João,100,3\nSão João,106.5,3.8\nSão João,110,5\n"


def read(content, **settings):
    return read_levels(upload(content, "levels.csv"), PLACES, **settings)


@pytest.mark.parametrize(
    "content",
    [
        TOP + "São João,100,0\nSão João,106.5,0.8\nSão João,110,2\n",
        "Reservatório;Cota (m);Volume útil (hm³)\nSAO JOAO;110;2000\n;106,5;800\n;100;0\n",
        TOTAL.replace("storage", "total_storage"),
        workbook(
            Notes=[["Read me"]],
            Curve=[["Dam", "Level (m)", "Storage (km³)"], *(["São João", *r] for r in TABLE)],
        ),
    ],
)
def test_one_table_in_many_spellings(content):
    assert read(content)[0] == (PLACES[0], replace(PLACES[1], levels=TABLE))


def test_feet_and_thousands_of_acre_feet():
    (_, dam), _ = read("name,elevation_ft,storage (TAF)\nSão João,400,0\nSão João,500,1622\n")
    assert dam.levels == ((121.92, 0), (152.4, pytest.approx(1622 * 1233.48184e-6)))


@pytest.mark.parametrize(
    ("heading", "size"),
    [
        ("Elevation (ft NGVD29)", 0.3048),
        ("Elev (ft msl)", 0.3048),
        ("Level (mAOD)", 1),
        ("Cota (msnm)", 1),
    ],
)
def test_a_datum_in_the_heading(heading, size):
    (_, dam), notices = read(f"name,{heading},storage_km3\nSão João,400,0\nSão João,500,2\n")
    assert dam.levels[0][0] == pytest.approx(400 * size) and not any(n.warning for n in notices)


def test_total_storage_is_offered_taken_off_or_refused():
    (_, dam), (warning,) = read(TOTAL)
    assert dam.levels[0] == (100, 3) and warning.warning and "3 km³" in warning.text
    assert read(TOTAL, total_storage=True)[0][1].levels == TABLE
    with pytest.raises(FloodcoreError, match=r"line 2 .*dead volume of 3 km³.*total_storage"):
        read(TOTAL, total_storage=False)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Sao Joan,100,0\nSao Joan,110,2", "line 2: .*If it means “São João”"),
        ("São João,100,0\nSão João,105,2.5\nSão João,110,2", "line 4 .*does not rise"),
        ("São João,100,0\nSão João,110,", "line 3: the level or the storage is empty"),
        ("São João,100,0\nSão João,110,1", "must cover the useful volume"),
        ("Town,100,0\nTown,110,1", "a section has no storage"),
        ("", "no table of levels"),
    ],
)
def test_refusals(rows, words):
    with pytest.raises(FloodcoreError, match=f"levels.csv.*{words}"):
        read(TOP + rows + "\n")


@pytest.mark.parametrize("units", [Units(), Units(volume="af", length="ft")])
def test_a_written_file_reads_back(units):
    places = (PLACES[0], replace(PLACES[1], levels=TABLE))
    assert read(write_levels(places, units))[0] == places
