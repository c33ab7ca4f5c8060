"""Follow the guide in a browser, and take its pictures again.

    .venv-test/bin/python -m docs.screenshots

It needs Chromium or Chrome, and the environment of `make test`.
"""

import tempfile
from pathlib import Path

import pypdfium2
from playwright.sync_api import Locator, Page, sync_playwright

from floodcore.examples import HILLS
from tests.browser import app, drawing
from tests.browser.chromium import find_chromium, launch
from tests.browser.server import serve

IMAGES = Path(__file__).parent / "images"
WIDTH, HEIGHT = 1440, 1500


def picture(page: Page, name: str, down_to: Locator) -> None:
    """The page from its top to the foot of `down_to`."""
    page.mouse.move(0, 0)
    app.main(page).evaluate("main => main.scrollTo(0, 0)")
    app.settle(page)
    box = down_to.bounding_box()
    clip = {"x": 0, "y": 0, "width": WIDTH, "height": box["y"] + box["height"] + 12}
    page.screenshot(path=IMAGES / f"{name}.png", clip=clip)


def charts(page: Page) -> Locator:
    return page.get_by_test_id("stPlotlyChart")


def give_the_river(page: Page) -> None:
    app.click(page, "Start an empty study")
    app.upload(page, HILLS.system_file)
    drawing.select(page, "Ashford")
    drawing.settle(page)
    picture(page, "reservoirs", drawing.canvas(page))


def give_the_inflows(page: Page) -> None:
    app.visit(page, "Inflows")
    app.upload(page, HILLS.inflow_file)
    app.choose(page, "From", "1 November")
    app.choose(page, "To", "31 March")


def design(page: Page) -> None:
    app.visit(page, "Design")
    app.enter(page, "Return period", "20")
    app.run(page)
    app.click(page, "Design for a real operator")
    page.get_by_role("progressbar").wait_for(state="detached")
    picture(page, "design", charts(page).first)


def risk(page: Page) -> None:
    app.visit(page, "Risk")
    picture(page, "risk", charts(page).first)


def operate(page: Page) -> None:
    app.visit(page, "Operation")
    picture(page, "operation", charts(page).first)


def report(page: Page) -> None:
    app.visit(page, "Report")
    app.enter(page, "Title of the study", "Three towns (simulated inflows)")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "report.html")
        file.write_bytes(app.download(page, "Report, HTML"))
        page.goto(file.as_uri())
        first_page = pypdfium2.PdfDocument(page.pdf(format="A4"))[0]
    first_page.render(scale=1.3, crop=(0, 310, 0, 0)).to_pil().save(IMAGES / "report.png")


def main() -> None:
    with serve("app.py") as address, sync_playwright() as playwright:
        browser = launch(playwright, find_chromium(), patience_s=600)
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, locale="en-US")
        app.start(page, address)
        for step in (give_the_river, give_the_inflows, design, risk, operate, report):
            step(page)


if __name__ == "__main__":
    main()
