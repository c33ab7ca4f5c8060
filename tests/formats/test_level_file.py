from dataclasses import replace

import pytest

from floodcore.base.messages import FloodcoreError
from floodcore.base.units import Units
from floodcore.formats.level_file import read_levels, write_levels
from floodcore.reading import limits
from floodcore.river.reservoir import Reservoir
from floodcore.study.sources import Question, ReadOptions, Upload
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
        ("Sao Joan,100,0\nSao Joan,110,2", "line 2: .*Write “São João”"),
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


@pytest.mark.parametrize(
    ("text", "name", "options"),
    [
        ("name,level_m,storage_km3\nOak,99,0\nOak,99.5,0\nOak,100,0\nOak,120,2", "a.csv", {}),
        ("Stage_M,Storage_KM3\n100,0\n120,2", "oak_table.csv", {}),
        ("stage_m,stor_km3\n100,0\n120,2", "a.csv", {"reservoir": "Oak"}),
        (
            "name,Elevation (metres),Storage (million cubic metres)\nOak,100,0\nOak,120,2000",
            "a.csv",
            {},
        ),
        (
            "Survey of 1998\nx,y,z\n1,100,0\n2,120,2000",
            "Oak.csv",
            {"headings": "B=level_m,C=storage_hm3"},
        ),
    ],
)
def test_tables_open_as_they_are_published(text, name, options):
    places = Reservoir("Oak", capacity_km3=2), Reservoir("Elm", "Oak", capacity_km3=2)
    (oak, elm), _ = read_levels(Upload(name, text.encode(), ReadOptions(**options)), places)
    assert (oak.levels, elm.levels) == (((100, 0), (120, 2)), ())


def test_a_table_that_could_be_any_reservoirs_is_asked_about_and_a_long_one_is_refused():
    places = Reservoir("Oak", capacity_km3=2), Reservoir("Elm", "Oak", capacity_km3=2)
    with pytest.raises(Question) as asked:
        read_levels(Upload("a.csv", b"level_m,storage_km3\n100,0\n120,2"), places)
    assert (asked.value.option, list(asked.value.choices)) == ("reservoir", ["Oak", "Elm"])
    rows = "".join(f"{k},{k}\n" for k in range(limits.MAX_LEVEL_ROWS + 1))
    with pytest.raises(FloodcoreError, match="more than the limit of 100,000"):
        read_levels(Upload("Oak.csv", f"level_m,storage_km3\n{rows}".encode()), places)


def test_outlet_capacities_by_level_are_read_and_written_back():
    text = b"name,level_m,storage_km3,max_release_m3s\nOak,100,0,50\nOak,110,,80\nOak,120,2,90"
    places, _ = read_levels(Upload("a.csv", text), [Reservoir("Oak", capacity_km3=2)])
    assert places[0].outlet_rating == ((100, 50), (110, 80), (120, 90))
    assert (
        read_levels(Upload("a.csv", write_levels(places)), [Reservoir("Oak", capacity_km3=2)])[0]
        == places
    )
