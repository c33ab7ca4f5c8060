"""What is typed or pasted is read as it was meant, and is never thrown away."""

import re
from dataclasses import replace

from playwright.sync_api import expect

from floodcore import save_study
from floodcore.formats.study_file import read_study
from floodcore.study.sources import Upload
from tests.browser import app, table
from tests.browser import drawing as draw
from tests.studies import by_hand

MOST = "max_flood_volume_km3"


def saved(page):
    return read_study(Upload("study", app.download(page, "Save study")))


def opened(new_page, address, folder, study, **options):
    save_study(study, folder / "study")
    page = app.start(new_page(permissions=table.CLIPBOARD, **options), address)
    app.upload(page, folder / "study")
    return page


def test_two_visitors_each_type_and_read_in_their_own_format(address, new_page, tmp_path):
    study = by_hand(("Low", "Km 2.5"))
    germany = opened(new_page, address, tmp_path, study, locale="de-DE")
    other = opened(new_page, address, tmp_path, study, locale="en-US")
    for page, words in (
        (germany, "Keep 0,3456 km³ empty in Km 2.5, to hold the river to 1.000 m³/s"),
        (other, "Keep 0.3456 km³ empty in Km 2.5, to hold the river to 1,000 m³/s"),
    ):
        app.visit(page, "Design")
        expect(app.main(page)).to_contain_text(words)
    expect(germany.get_by_role("table", name="Volumes to keep empty")).to_contain_text("0,346")
    app.unfold(germany, "Where the space goes")
    expect(germany.locator(".picture")).to_contain_text("0,346 km³")
    expect(germany.locator(".ytick").last.locator("..")).to_contain_text(",")

    assert germany.locator("[aria-label*='\\\\']").count() == 0

    app.enter(germany, "Critical flow, Q (m³/s)", "12.000")
    assert saved(germany).settings.critical_flow == 12_000
    app.enter(other, "Critical flow, Q (m³/s)", "12.000")
    expect(app.main(other)).to_contain_text("can be read in two ways")
    assert saved(other).settings.critical_flow == 1000
    app.click(other, "12000")
    assert saved(other).settings.critical_flow == 12_000

    app.visit(germany, "Reservoirs")
    draw.fill(germany, "Km 2.5", max_flood_volume_km3="5,146")
    expect(draw.reservoir(germany, "Km 2.5")).to_contain_text("up to 5,15 km³")
    table.show_table(germany)
    expect(table.cell(germany, 2, MOST)).to_have_value("5,146")


def test_a_first_paste_lands_and_a_refused_one_is_kept_for_mending(address, new_page):
    page = app.start(new_page(permissions=table.CLIPBOARD, loaded_at="reservoirs"), address)
    app.visit(page, "Reservoirs")
    app.unfold(page, "Units and numbers")
    app.choose(page, "Volume", "hm³")
    table.show_table(page)
    rows = "Low\t\t5.146\t9000\t0,89\t50\t40\r\nHigh\tLow\t20,5\tlots\t0,9\t30\t20\r\n"
    table.paste(page, 1, "name", rows)
    expect(app.main(page)).to_contain_text("“5.146” can be read in two ways")
    assert saved(page).reservoirs == ()

    page.reload()
    table.show_table(page)
    expect(table.cell(page, 2, "capacity_km3")).to_have_value("lots")
    expect(table.cell(page, 2, "capacity_km3")).to_have_attribute("aria-invalid", "true")
    table.enter(page, 2, "capacity_km3", "100")
    app.click(page, "Read as thousands")
    expect(app.main(page)).to_contain_text("2 reservoirs with up to 5,166 hm³")

    app.unfold(page, "Units and numbers")
    app.choose(page, "Volume", "acre-ft")
    table.enter(page, 1, MOST, "300,000")
    table.enter(page, 2, "name", "Top")
    rows = app.csv_rows(app.download(page, "This tree"))
    assert [row["name"] for row in rows] == ["Low", "Top"]
    assert float(rows[0]["max_flood_volume_af"]) == 300_000

    table.cell(page, 1, "head_max_m").click()
    table.cell(page, 2, "head_min_m").click(modifiers=["Shift"])
    page.keyboard.press("Control+X")
    assert page.evaluate("navigator.clipboard.readText()") == "50\t40\n30\t20"
    expect(table.cell(page, 2, "head_min_m")).to_have_value("")
    page.keyboard.press("Control+z")
    expect(table.cell(page, 2, "head_min_m")).to_have_value("20")
    page.get_by_role("button", name="Delete row 2").click()
    expect(app.main(page)).to_contain_text("1 reservoir with")


def test_pasted_rows_keep_their_inflows_and_towns_are_typed_and_drawn(address, new_page, tmp_path):
    page = opened(new_page, address, tmp_path, by_hand())
    app.visit(page, "Reservoirs")
    table.show_table(page)
    headings = table.grid(page).get_by_role("columnheader")
    expect(headings).to_have_text([re.compile(w) for w in ("Name", "Flows", "Most", "cost")])
    table.paste(page, 1, "name", "High\tLow\t1,500\t1\nLow\t\t0,9\t3")
    expect(app.main(page)).to_contain_text("up to 2.4 km³")
    assert saved(page).matched == {"High": ("High",), "Low": ("Low",)}

    table.paste(page, 1, "name", "Critical flow\tName\tKind\n900\tTown\tsection\n800\tHigh\t")
    table.enter(page, 2, "downstream", "town")
    page.get_by_role("radio", name="Drawing").click()
    expect(draw.reservoir(page, "Town").locator(".town-shape")).to_be_visible()
    expect(draw.reservoir(page, "High")).to_contain_text("≤ 800 m³/s")
    expect(draw.canvas(page).locator(".town")).to_have_count(0)
    draw.press(page, "Add section")
    draw.fill(page, "Section 2", critical_flow_m3s="700", name="Mouth")
    expect(draw.field(page, "capacity_km3")).to_be_hidden()
    draw.link(page, "Town", "Mouth")
    expect(app.main(page)).to_contain_text("2 reservoirs and 2 sections")
    assert [(r.kind, r.downstream, r.critical_flow_m3s) for r in saved(page).reservoirs[2:]] == [
        ("section", "Mouth", 900),
        ("section", None, 700),
    ]
    draw.press(page, "Tidy")
    draw.settle(page)
    draw.select_river(page, "High", "Low")
    draw.press(page, "Put a section on it")
    expect(draw.river(page, "High", "Section 3")).to_be_attached()
    expect(draw.field(page, "downstream")).to_have_value("Low")


def test_level_tables_are_pasted_uploaded_downloaded_and_removed(address, new_page, tmp_path):
    study = by_hand()
    study = replace(study, reservoirs=tuple(replace(r, capacity_km3=2) for r in study.reservoirs))
    page = opened(new_page, address, tmp_path, study)
    app.visit(page, "Reservoirs")
    page.get_by_text("Give level tables").click()
    table.paste(page, 1, "level_m", "120\t3.5\n110\t1\n100\t1.5")
    expect(app.main(page)).to_contain_text("does not rise")
    table.enter(page, 2, "storage_km3", "2")
    expect(app.main(page)).to_contain_text("looks like total storage")
    assert saved(page).reservoirs[0].levels == ()
    app.click(page, "Take off the dead volume")
    assert saved(page).reservoirs[0].levels == ((100, 0), (110, 0.5), (120, 2))

    (tmp_path / "levels.csv").write_text("name,level_m,storage_hm3\nHigh,200,500\nHigh,210,2500")
    page.locator("input[type=file]").last.set_input_files(tmp_path / "levels.csv")
    expect(app.main(page)).to_contain_text("High looks like total storage")
    app.click(page, "Take off the dead volume")
    expect(app.main(page)).not_to_contain_text("looks like total storage")
    rows = app.csv_rows(app.download(page, "2 level tables"))
    assert [float(row["storage_km3"]) for row in rows] == [0, 0.5, 2, 0, 2]
    app.click(page, "Remove this table")
    assert [bool(r.levels) for r in saved(page).reservoirs] == [False, True]

    table.paste(page, 1, "level_m", "100\t0\n110\t1.5")
    expect(app.main(page)).to_contain_text("must cover the useful volume")
    draw.fill(page, "Low", capacity_km3="1.5")
    expect(app.button(page, "2 level tables")).to_be_visible()

    (tmp_path / "survey.csv").write_text("Survey\nA,B,C\n1,300,0\n2,305,800\n3,310,2000\n")
    page.locator("input[type=file]").last.set_input_files(tmp_path / "survey.csv")
    app.unfold(page, "Say how to read survey.csv")
    for label, option in (("Level column", "B"), ("Storage column", "C"), ("Unit", "hm³")):
        app.choose(page, label, option)
    app.click(page, "Read it this way")
    app.click(page, "High")
    assert saved(page).reservoirs[1].levels == ((300, 0), (305, 0.8), (310, 2))
