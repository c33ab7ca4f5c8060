"""Drawing on the canvas with the mouse and keyboard, as a planner does.

A spot is (x, y) in pixels from the top left of the stage, which is about 600 by 490.
No gesture waits for Python: call `settle` for that.
"""

import json

from playwright.sync_api import expect


def canvas(page):
    return page.locator(".river-canvas")


def reservoir(page, name):
    return canvas(page).locator(f".reservoir[data-name={_quoted(name)}]")


def river(page, name, downstream):
    return canvas(page).locator(f".link[data-from={_quoted(name)}][data-to={_quoted(downstream)}]")


def field(page, key):
    """The panel's control for 'name', 'downstream' or a key of `reservoir.FIELDS`."""
    return canvas(page).locator(f".panel [name={key}]")


def message(page):
    return canvas(page).get_by_role("alert")


def settle(page):
    """Wait until Python has answered every gesture."""
    expect(canvas(page)).to_have_attribute("aria-busy", "false")


def press(page, label):
    canvas(page).get_by_role("button", name=label, exact=True).click()


def add_reservoir(page, name=None, at=None):
    """Double-click the spot `at`, or without one press the button. Then type the name."""
    if at is None:
        press(page, "Add reservoir")
    else:
        page.mouse.dblclick(*on_stage(page, at))
    if name is not None:
        page.keyboard.insert_text(name)
        page.keyboard.press("Enter")


def link(page, name, downstream):
    _show(page)
    handle = centre(reservoir(page, name).locator(".grip"))
    drag(page, handle, centre(reservoir(page, downstream).locator(".body")))


def move(page, name, to):
    spot = on_stage(page, to)
    drag(page, centre(reservoir(page, name).locator(".body")), spot)


def select(page, name):
    _show(page)
    page.mouse.click(*centre(reservoir(page, name).locator(".body")))


def select_river(page, name, downstream):
    _show(page)
    page.mouse.click(*centre(river(page, name, downstream).locator(".arrow")))


def fill(page, name, /, **texts):
    """Type into a reservoir's fields, such as `fill(page, "Upper", cost="2.5")`."""
    select(page, name)
    for key, text in texts.items():
        field(page, key).fill(str(text))
        page.keyboard.press("Enter")


def rename(page, old, new):
    fill(page, old, name=new)


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def on_stage(page, spot):
    _show(page)
    box = canvas(page).locator(".stage").bounding_box()
    return box["x"] + spot[0], box["y"] + spot[1]


def _show(page):
    canvas(page).evaluate("element => element.scrollIntoView({block: 'center'})")


def _quoted(name):
    return json.dumps(name, ensure_ascii=False)
