from dataclasses import replace
from xml.etree import ElementTree

import pytest

from floodcore import Units
from floodcore.base.messages import Message
from floodcore.charts.palette import reservoir_colour
from floodcore.charts.schematic import schematic_svg
from floodcore.charts.symbols import SHAPES, name_lines
from floodcore.presentation.display import Display
from floodcore.river.drawing import Drawing
from floodcore.river.reservoir import Reservoir

FORK = Drawing(
    (Reservoir("Low", travel_time_h=6), Reservoir("East", "Low"), Reservoir("West", "Low"))
)


def parsed(*arguments, **options):
    return ElementTree.fromstring(schematic_svg(*arguments, **options))


def texts(picture):
    return [text.text for text in picture.findall(".//{*}text")]


def shapes(picture, name):
    return [path for path in picture.findall(".//{*}path") if path.get("d") == SHAPES[name]]


def places(picture):
    groups = picture.findall("{*}g[{*}title]")
    return {group.findtext("{*}title"): group.get("transform") for group in groups}


def test_it_shows_reservoirs_rivers_travel_times_and_the_critical_section():
    picture = parsed(FORK, captions={"East": "5.15 km³ · 43%"})
    assert texts(picture) == ["6 h", "Low", "East", "5.15 km³ · 43%", "West", "Critical section"]
    colours = [path.get("fill") for path in shapes(picture, "reservoir")]
    assert colours == [reservoir_colour(j) for j in range(3)]
    assert len(shapes(picture, "arrow")) == 3
    assert picture.get("fill") == "currentColor"


def test_bars_are_in_proportion_to_the_shares():
    picture = parsed(FORK, {"Low": 0.75, "East": 0.25, "West": 0})
    long, short = (float(bar.get("width")) for bar in picture.findall(".//{*}rect"))
    assert long == 3 * short
    assert "75%" in texts(picture)[-1]
    assert not parsed(FORK, {"Low": 0, "East": 0, "West": 0}).findall(".//{*}rect")


@pytest.mark.parametrize("name", ["=1+1", "<b>x</b>", "![a](b)", "\"'&amp;", "</svg><script>"])
def test_names_and_captions_stay_text(name):
    picture = parsed(Drawing((Reservoir(name),)), {name: 1}, {name: name})
    assert texts(picture)[:2] == [name, name]
    tags = {element.tag.partition("}")[2] for element in picture.iter()}
    assert tags == {"svg", "g", "path", "rect", "text", "title"}


def test_control_characters_do_not_spoil_the_xml():
    assert "a b" in texts(parsed(Drawing((Reservoir("a\x00b"),))))


def test_unfinished_and_broken_drawings_are_drawn():
    broken = (Reservoir("A", "B"), Reservoir("B", "A"), Reservoir("C", "C"), Reservoir("", "Lost"))
    assert texts(parsed(Drawing(broken))) == ["A", "B", "C", "…"]
    assert texts(parsed(Drawing())) == []


def test_the_planners_positions_are_kept_while_they_can_be_read():
    near, far = FORK.move("East", (-200, -150)), FORK.move("East", (-3000, -150))
    assert places(parsed(near))["East"] == "translate(-200 -150)"
    assert places(parsed(far)) == places(parsed(FORK))


def test_forty_reservoirs_with_long_names_fit_a_narrow_column():
    names = [f"{j} Governador Bento Munhoz da Rocha Neto" for j in range(40)]
    tree = tuple(
        Reservoir(name, names[(j - 1) // 3] if j else None) for j, name in enumerate(names)
    )
    picture = parsed(Drawing(tree), room=450)
    assert list(places(picture)) == names
    assert 14 * 450 / float(picture.get("viewBox").split()[2]) > 11


def test_long_names_wrap_and_are_cut_short():
    assert name_lines("Ilha Solteira") == ["Ilha Solteira"]
    assert name_lines("Governador Bento Munhoz da Rocha Neto") == [
        "Governador Bento",
        "Munhoz da Rocha Ne…",
    ]


TOWNS = Drawing(
    (
        Reservoir("Plant", capacity_km3=0, critical_flow_m3s=2000),
        Reservoir(
            "Town", "Plant", kind="section", critical_flow_m3s=1500.5, return_period_years=50
        ),
        Reservoir("Km 1.5", "Town", travel_time_h=1.5),
    )
)


def test_places_differ_by_kind_and_show_their_critical_flows():
    captions = dict.fromkeys(["Plant", "Town", "Km 1.5"], Message("{space:volume}", space=2.5))
    picture = parsed(TOWNS, captions=captions, show=Display(Units(numbers="comma")))
    assert texts(picture)[:-2] == [
        *("1,5 h", "Plant", "≤ 2.000 m³/s", "Town", "≤ 1.500 m³/s · 50 yr", "Km 1.5", "2,5 km³")
    ]
    assert [len(shapes(picture, name)) for name in ("reservoir", "plant", "town")] == [1, 1, 2]


def test_the_studys_critical_flow_takes_the_place_of_the_outlets_own():
    words = texts(parsed(replace(TOWNS, outlet_flow=3000)))
    assert words[-4:-2] == ["Critical section", "≤ 3,000 m³/s"]
    assert "≤ 2,000 m³/s" not in words
    ending = texts(parsed(replace(TOWNS.delete("Plant"), outlet_flow=3000)))
    assert "≤ 3,000 m³/s · 50 yr" in ending
    assert "Critical section" not in ending
    assert texts(parsed(replace(FORK, outlet_flow=3000))) == texts(parsed(FORK))
