"""The planner's moves in the app."""

import csv
import io

from playwright.sync_api import expect

_SETTLED = """async () => {
    const busy = () => document.querySelector(
        '[data-testid=stApp]:not([data-test-script-state=notRunning]), [data-testid=stFileChip], '
        + '[class*=st-key-cancel-]:not(.st-key-cancel-outlook)');
    for (let calm = 0; calm < 5; calm = busy() ? 0 : calm + 1)
        await new Promise(done => busy() ? setTimeout(done, 60) : requestAnimationFrame(done));
}"""


def settle(page):
    """Wait until the page has run, and no job is under way but the real operator's line."""
    page.wait_for_function(f"({_SETTLED})().then(() => true)")


def start(page, address):
    page.goto(address)
    expect(page.get_by_role("button", name="Save study")).to_be_visible()
    settle(page)
    return page


def visit(page, title, wait=True):
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
    heading = "Floodcore" if title == "Overview" else title
    expect(page.get_by_role("heading", name=heading, level=1)).to_be_visible()
    if wait:
        settle(page)


def button(page, label):
    return page.get_by_role("button", name=label).filter(visible=True).last


def click(page, label):
    button(page, label).click()
    settle(page)


def upload(page, *paths):
    field = page.locator("input[type=file]").first
    field.set_input_files(paths)
    settle(page)


def textbox(page, label):
    return page.get_by_role("textbox", name=label)


def enter(page, label, text):
    textbox(page, label).fill(text)
    textbox(page, label).press("Enter")
    settle(page)


def choose(page, label, option):
    """A scroll closes an open list, and its event comes a frame late: let it pass first."""
    box = page.get_by_role("combobox", name=label).last
    box.evaluate(
        """async box => {
            box.scrollIntoView({block: "center", behavior: "instant"});
            for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
        }"""
    )
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()
    page.keyboard.press("Escape")
    settle(page)


def run(page):
    page.get_by_role("button", name="Run").first.click()
    settle(page)


def download(page, label):
    with page.expect_download() as started:
        button(page, label).click()
    return started.value.path().read_bytes()


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def main(page):
    return page.get_by_test_id("stMain")


def unfold(page, title):
    """It opens by an animation, during which a list in it would close again."""
    summary = page.locator("summary", has_text=title).first
    summary.click()
    summary.evaluate(
        "own => Promise.allSettled(own.parentNode.getAnimations().map(a => a.finished))"
    )
    settle(page)
