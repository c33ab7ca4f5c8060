import json
import uuid
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from floodcore.charts.symbols import river_course
from tests.browser import drawing as draw
from tests.browser.server import serve

FORK = [
    {"name": "Low"},
    {"name": "East", "downstream": "Low"},
    {"name": "West", "downstream": "Low"},
]


@pytest.fixture(scope="module")
def host():
    with serve(Path(__file__).with_name("canvas_host.py")) as address:
        yield address


@pytest.fixture
def open_canvas(host, new_page):
    """Call it for a page. Those of one test share a study."""
    desk = uuid.uuid4().hex

    def opened(tree=(), **query):
        page = new_page()
        page.goto(f"{host}/?{urlencode({'desk': desk, 'tree': json.dumps(tree), **query})}")
        draw.settle(page)
        return page

    return opened


def type_with_tabs(page, text):
    """Playwright's `type` would insert a tab as text, where a keyboard moves to the next field."""
    for letter in text:
        page.keyboard.press("Tab" if letter == "\t" else letter)


def held(page):
    """What Python holds once every gesture is answered, with reservoirs by name."""
    draw.settle(page)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    state = json.loads(page.locator(".st-key-state").text_content())
    state["reservoirs"] = {r["name"]: r for r in state["reservoirs"]}
    state["links"] = {name: r["downstream"] for name, r in state["reservoirs"].items()}
    return state


def hold_edits(page):
    page.get_by_role("button", name="Hold edits").click()
    expect(page.get_by_text("Edits wait")).to_be_visible()


def ten_gestures(page):
    for spot in [(100, 80), (350, 80), (220, 250)]:
        draw.add_reservoir(page, at=spot)
    draw.link(page, "Reservoir 1", "Reservoir 3")
    draw.rename(page, "Reservoir 3", "Low")
    draw.link(page, "Reservoir 2", "Low")
    draw.move(page, "Low", (260, 300))
    draw.fill(page, "Low", cost=4)
    draw.add_reservoir(page, at=(480, 200))
    page.keyboard.press("Control+z")


def assert_ten_arrived(page):
    state = held(page)
    assert state["links"] == {"Reservoir 1": "Low", "Reservoir 2": "Low", "Low": None}
    assert state["positions"]["Low"] == pytest.approx([260, 300], abs=2)
    assert state["reservoirs"]["Low"]["cost"] == 4
    assert (state["edits"], state["renames"]) == (8, [["Reservoir 3", "Low"]])


def test_ten_fast_gestures_arrive_once_and_so_do_those_after_a_remount(open_canvas):
    page = open_canvas()
    expect(page.get_by_text("Draw your river")).to_be_visible()
    ten_gestures(page)
    assert_ten_arrived(page)

    page.get_by_text("Picture", exact=True).click()
    expect(page.locator(".picture")).to_contain_text("Critical section")
    page.get_by_text("Canvas", exact=True).click()
    draw.add_reservoir(page)
    assert held(page)["edits"] == 9
    page.reload()
    draw.add_reservoir(page)
    assert held(page)["edits"] == 10


def test_gestures_show_before_a_busy_server_answers_and_outlive_a_refresh(open_canvas):
    page, other = open_canvas(), open_canvas()
    hold_edits(other)
    ten_gestures(page)
    expect(draw.river(page, "Reservoir 2", "Low")).to_be_attached()
    expect(draw.canvas(page)).to_have_attribute("aria-busy", "true")
    page.reload()
    expect(draw.river(page, "Reservoir 2", "Low")).to_be_attached()
    other.get_by_role("button", name="Release edits").click()
    assert_ten_arrived(page)


def test_links_are_refused_with_the_reason_changed_and_deleted(open_canvas):
    page = open_canvas(FORK)
    draw.link(page, "Low", "East")
    expect(draw.message(page)).to_contain_text("loop, Low → East → Low")
    draw.link(page, "East", "West")
    expect(draw.message(page)).to_contain_text("East already flows into Low")
    assert held(page)["edits"] == 0

    draw.select_river(page, "East", "Low")
    page.keyboard.press("Delete")
    draw.select(page, "West")
    draw.field(page, "downstream").select_option("East")
    assert held(page)["links"] == {"Low": None, "East": None, "West": "East"}
    draw.press(page, "Delete reservoir")
    assert held(page)["links"] == {"Low": None, "East": None}
    for _ in range(3):
        draw.press(page, "Undo")
    assert held(page)["links"] == {"Low": None, "East": "Low", "West": "Low"}
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()


def test_typing_survives_reruns_and_refusals(open_canvas):
    page = open_canvas(FORK, volume="hm3")
    expect(draw.reservoir(page, "East").locator(".lack")).to_be_visible()
    draw.select(page, "East")
    draw.field(page, "name").fill("")
    type_with_tabs(page, "rc\t\t23,4\t\t100\t89\t5")
    expect(draw.field(page, "max_flood_volume_km3")).to_have_value("23.4")
    expect(draw.message(page)).to_contain_text("such as 0.89")
    type_with_tabs(page, "0\t40\t")
    stored = held(page)["reservoirs"]["rc"]
    assert stored["max_flood_volume_km3"] == pytest.approx(0.0234)
    assert (stored["efficiency"], stored["head_max_m"], stored["head_min_m"]) == (None, 50, 40)
    expect(draw.field(page, "efficiency")).to_have_value("89")

    draw.fill(page, "rc", name="WEST", efficiency="0.89")
    assert held(page)["reservoirs"]["rc"]["efficiency"] == 0.89
    expect(draw.canvas(page).locator(".refused")).to_contain_text("already a reservoir called")
    expect(draw.field(page, "name")).to_have_value("WEST")
    expect(draw.reservoir(page, "rc").locator(".lack")).to_have_count(0)

    draw.field(page, "travel_time_h").fill("12")
    draw.select(page, "Low")
    hours = {name: r["travel_time_h"] for name, r in held(page)["reservoirs"].items()}
    assert hours == {"Low": None, "rc": 12, "West": None}


def test_names_stay_text_and_both_pictures_draw_the_same_rivers(open_canvas):
    names = ["=1+1", "<b>x</b>", "![a](b)", "__proto__", "\"a\" 'b'"]
    page = open_canvas()
    for name in names:
        draw.add_reservoir(page, name)
    for name in names[1:]:
        draw.link(page, name, names[0])
    at = held(page)["positions"]
    expect(draw.canvas(page).locator(".reservoir .name")).to_have_text(names)
    for name in names[1:]:
        water = draw.river(page, name, names[0]).locator(".water")
        expect(water).to_have_attribute("d", river_course(at[name], at[names[0]])[0])
    page.get_by_text("Picture", exact=True).click()
    expect(page.locator(".picture text")).to_contain_text(names)


def test_forty_reservoirs_can_be_found_zoomed_panned_and_tidied(open_canvas):
    tree = [{"name": f"R{j}", "downstream": f"R{(j - 1) // 2}" if j else None} for j in range(40)]
    page = open_canvas(tree)
    edge = draw.reservoir(page, "R30").locator(".body")
    expect(edge).to_be_in_viewport(ratio=1)
    draw.canvas(page).get_by_label("Go to a reservoir").select_option(label="R31")
    expect(draw.field(page, "name")).to_have_value("R31")
    expect(edge).not_to_be_in_viewport()

    body = draw.reservoir(page, "R31").locator(".body")
    x, y = draw.centre(body)
    draw.drag(page, draw.on_stage(page, (20, 20)), draw.on_stage(page, (60, 50)))
    assert draw.centre(body) == pytest.approx((x + 40, y + 30))
    width = body.bounding_box()["width"]
    draw.press(page, "Zoom in")
    assert body.bounding_box()["width"] > width

    draw.move(page, "R31", (100, 100))
    assert held(page)["positions"]
    draw.press(page, "Tidy")
    assert held(page)["positions"] == {}
    expect(edge).to_be_in_viewport(ratio=1)

    page.mouse.move(*draw.on_stage(page, (20, 20)))
    page.mouse.wheel(0, 900)
    expect(edge).not_to_be_in_viewport()
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollTop") > 0


def test_what_the_table_broke_is_drawn(open_canvas):
    pairs = [("A", "B"), ("B", "A"), ("C", "C"), ("D", "Lost"), ("", "")]
    page = open_canvas([{"name": name, "downstream": below} for name, below in pairs])
    expect(draw.canvas(page).locator(".reservoir")).to_have_count(5)
    draw.select(page, "D")
    expect(draw.canvas(page).locator(".notes")).to_contain_text("“Lost” is unknown")
    draw.rename(page, "", "E")
    draw.link(page, "D", "E")
    assert held(page)["links"]["D"] == "E"
