"""Follow the guide in a browser, and take its pictures again.

    .venv-test/bin/python -m docs.screenshots

It needs Chromium or Chrome, and the environment of `make test`.
"""

import tempfile
from pathlib import Path

import pypdfium2
from playwright.sync_api import Locator, Page, sync_playwright

from floodcore.examples import PARANA
from tests.browser import app, drawing
from tests.browser.chromium import find_chromium, launch
from tests.browser.server import serve

IMAGES = Path(__file__).parent / "images"
WIDTH, HEIGHT = 1280, 1500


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


def draw_the_river(page: Page) -> None:
    app.click(page, "Start an empty study")
    app.upload(page, PARANA.system_file)
    drawing.select_river(page, "Furnas", "M. Moraes")
    drawing.press(page, "Put a section on it")
    drawing.fill(
        page, "Section 1", critical_flow_m3s=4000, return_period_years=50, name="Upper Town"
    )
    drawing.press(page, "Add section")
    drawing.fill(page, "Section 2", critical_flow_m3s=12000, name="Lower Town")
    drawing.link(page, "Ilha Solteira", "Lower Town")
    drawing.press(page, "Tidy")
    drawing.settle(page)
    drawing.select(page, "Upper Town")
    drawing.settle(page)
    picture(page, "reservoirs", drawing.canvas(page))


def give_the_inflows(page: Page) -> None:
    app.visit(page, "Inflows")
    app.upload(page, PARANA.inflow_file)
    app.choose(page, "From", "1 November")
    app.choose(page, "To", "30 April")


def design(page: Page) -> None:
    app.visit(page, "Design")
    app.enter(page, "Return period", "25")
    app.run(page)
    app.click(page, "Redesign on")
    picture(page, "design", charts(page).first)


def operate(page: Page) -> None:
    app.visit(page, "Operation")
    picture(page, "operation", charts(page).first)


def report(page: Page) -> None:
    app.visit(page, "Report")
    app.enter(page, "Title of the study", "Two towns (simulated inflows)")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "report.html")
        file.write_bytes(app.download(page, "Report, HTML"))
        page.goto(file.as_uri())
        first_page = pypdfium2.PdfDocument(page.pdf(format="A4"))[0]
    first_page.render(scale=1.3, crop=(0, 290, 0, 0)).to_pil().save(IMAGES / "report.png")


def main() -> None:
    with serve("app.py") as address, sync_playwright() as playwright:
        browser = launch(playwright, find_chromium(), patience_s=600)
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, locale="en-US")
        app.start(page, address)
        for step in (draw_the_river, give_the_inflows, design, operate, report):
            step(page)


if __name__ == "__main__":
    main()
