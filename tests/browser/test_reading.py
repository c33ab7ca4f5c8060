"""Uploading inflows: the unit and the area, adding and removing, and the raw grid."""

from playwright.sync_api import expect

from tests.browser import app

FILES = {
    "alto.csv": "date,Alto\n2020-01-13,1000\n2020-01-14,500\n",
    "baixo.csv": "date,Baixo\n2020-01-13,100\n2020-01-14,50\n",
    "depth.csv": "date,Runoff (mm/day)\n2020-01-13,1\n2020-01-14,7\n",
    "book.csv": "Gauge book\npv,kk,vv,<b>Odd</b>,taso\n13,1,2020,10,5.5\n14,1,2020,4321,6.5\n",
}


def pick(page, label, *letters):
    page.get_by_role("combobox", name=label).click()
    for letter in letters:
        page.get_by_role("option", name=letter, exact=True).click()
    page.keyboard.press("Escape")


def test_files_are_asked_about_added_picked_and_removed(address, new_page, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    page = app.start(new_page(), address)
    app.visit(page, "Inflows")
    series = page.get_by_role("table", name="Inflow series")

    app.upload(page, tmp_path / "alto.csv", tmp_path / "baixo.csv")
    expect(app.main(page)).to_contain_text("Nothing in alto.csv and baixo.csv says what unit")
    expect(series).to_have_count(0)
    app.choose(page, "Unit of the flows", "cfs")
    app.click(page, "Read in this unit")
    expect(series).to_contain_text("28.317")

    app.upload(page, tmp_path / "depth.csv")
    app.enter(page, "Catchment area", "864")
    expect(series.get_by_role("row", name="depth")).to_contain_text("70")

    app.upload(page, tmp_path / "book.csv")
    expect(page.get_by_role("table", name="Raw grid")).to_contain_text("<b>Odd</b>")
    page.get_by_role("spinbutton", name="First row").fill("3")
    pick(page, "Date columns", "C", "B", "A")
    pick(page, "Flow columns", "D")
    app.choose(page, "Flow unit", "l/s")
    app.click(page, "Read it this way")
    expect(series.get_by_role("row", name="Odd")).to_contain_text("4.321")
    expect(series.get_by_role("row")).to_have_count(5)

    page.get_by_role("button", name="Remove this file").filter(visible=True).first.click()
    expect(series).not_to_contain_text("Alto")
    app.click(page, "Bring it back")
    expect(series.get_by_role("row", name="Alto")).to_contain_text("28.317")
