"""A planner's work, from an empty study to the files handed over."""

import io
import re
from dataclasses import replace

import openpyxl
import pytest
from playwright.sync_api import expect

from floodcore import Checks, Reservoir, Settings, Study, open_study, save_study
from floodcore.examples import VALLEY
from tests.browser import app
from tests.browser import drawing as draw
from tests.browser.server import serve
from tests.command import answer
from tests.rivers import random_river
from tests.studies import HOSTILE, by_hand, files_of, valley


def with_files(page, system, inflows, first, last, unit_stated=True):
    app.visit(page, "Reservoirs")
    app.upload(page, system)
    app.visit(page, "Inflows")
    app.upload(page, inflows)
    if not unit_stated:
        app.click(page, "Read in this unit")
    app.choose(page, "From", first)
    app.choose(page, "To", last)


def more_settings(page, change):
    app.click(page, "More settings")
    change()
    app.main(page).get_by_role("heading", level=1).click()


def solved(page, flow, period, on_record=True):
    app.visit(page, "Design")
    if on_record:
        more_settings(page, lambda: app.choose(page, "Design on", "The inflows as given"))
    app.enter(page, "Critical flow", flow)
    app.enter(page, "Return period", period)
    app.run(page)


def allocation(page):
    return app.csv_rows(app.download(page, "Allocation table, CSV"))


def test_upload_run_and_download(address, new_page, tmp_path):
    page = app.start(new_page(), address)
    app.visit(page, "Design")
    expect(page.get_by_role("link", name="Go to Reservoirs")).to_be_visible()
    with_files(page, *files_of(by_hand(), tmp_path), "1 January", "31 March")
    solved(page, "1000,0", "10")
    expect(app.main(page)).to_contain_text("Keep 0.3456 km³ empty in High")
    rows = [
        (r["Flood probability (per year)"], r["Low (km³)"], r["High (km³)"])
        for r in allocation(page)
    ]
    assert rows == [("0", "0.2592", "0.0864"), ("0.1", "0", "0.3456")]
    book = openpyxl.load_workbook(io.BytesIO(app.download(page, "All, Excel")))
    assert book["Design"]["B3"].value == 0.346

    app.visit(page, "Inflows")
    expect(app.main(page)).to_contain_text("in 3 of 10 seasons")
    app.choose(page, "Floods come", "At any time")
    app.choose(page, "Floods come", "In a flood season")
    expect(page.get_by_role("combobox", name="To", exact=True)).to_have_value("31 March")
    app.enter(page, "Critical flow", "1200")
    app.visit(page, "Design")
    expect(app.textbox(page, "Critical flow")).to_have_value("1200")
    expect(app.main(page)).to_contain_text("no longer match")
    app.enter(page, "Critical flow", "1.200")
    app.run(page)
    expect(app.main(page)).to_contain_text("can be read in two ways")
    expect(app.main(page)).to_contain_text("no longer match")
    # Typed and not entered: the click on Run must take it.
    app.textbox(page, "Critical flow").fill("1500")
    app.run(page)
    expect(app.main(page)).to_contain_text("Keep 0.1728 km³ empty in High")


def test_draw_solve_save_refresh_and_reopen(address, new_page, tmp_path):
    page = app.start(new_page(), address)
    app.click(page, "Start an empty study")
    reservoirs = valley().study.reservoirs
    for reservoir, spot in zip(
        reservoirs, [(300, 330), (110, 200), (420, 200), (420, 70)], strict=True
    ):
        draw.add_reservoir(page, reservoir.name, spot)
    for r in reservoirs[1:]:
        draw.link(page, r.name, r.downstream)
    draw.link(page, "Town Lake", "High Tarn")
    expect(draw.message(page)).to_contain_text("loop")
    for r in reservoirs:
        keys = ("max_flood_volume_km3", "cost", "travel_time_h")
        draw.fill(page, r.name, **{key: f"{getattr(r, key):g}" for key in keys})
    expect(app.main(page)).to_contain_text("The tree is complete: 4 reservoirs")

    app.visit(page, "Inflows")
    app.upload(page, VALLEY.inflow_file)
    app.choose(page, "The series are", "Total flows")
    app.choose(page, "Floods come", "At any time")
    solved(page, "900", "10")
    table = allocation(page)
    assert float(table[-1]["Cost (cost units)"]) == pytest.approx(valley().design.cost)
    saved = tmp_path / "drawn.floodcore"
    saved.write_bytes(app.download(page, "Save study"))
    assert len(open_study(saved).positions) == 4
    assert answer("solve", saved)["cost"] == pytest.approx(float(table[-1]["Cost (cost units)"]))

    app.visit(page, "Overview")
    page.reload()
    app.settle(page)
    app.visit(page, "Design")
    assert allocation(page) == table

    other = app.start(new_page(), address)
    app.visit(other, "Design")
    expect(app.main(other)).to_contain_text("There are no reservoirs")
    app.visit(other, "Overview")
    app.upload(other, saved)
    assert allocation(other) == table


def test_a_cold_server_opens_at_a_sub_page(new_page):
    with serve("app.py") as address:
        page = app.start(new_page(loaded_at="design"), f"{address}/design")
        expect(page.get_by_role("heading", name="Design", level=1)).to_be_visible()
        expect(page.get_by_role("link", name="Go to Inflows")).to_be_visible()
        app.visit(page, "Overview")
        app.click(page, "Open the small valley example")
        page.reload()
        expect(app.main(page)).to_contain_text("Made on 40 years")
        page.close()


def test_a_failed_upload_leaves_the_study_as_it_was(address, new_page, tmp_path):
    save_study(by_hand(), tmp_path / "good.floodcore")
    page = app.start(new_page(), address)
    app.upload(page, tmp_path / "good.floodcore")
    before = app.download(page, "Save study")
    for title, name, content in (
        ("Overview", "cut.floodcore", before[:900]),
        ("Reservoirs", "bad.csv", b"name,downstream,max_flood_volume_km3,cost\nA,B,1,1\nB,A,x,1\n"),
        ("Inflows", "bad.csv", b"no table here"),
    ):
        (tmp_path / name).write_bytes(content)
        app.visit(page, title)
        app.upload(page, tmp_path / name)
        expect(page.get_by_role("alert").filter(has_text="unchanged")).to_contain_text(name)
    assert app.download(page, "Save study") == before


def test_the_reader_asks_and_its_guesses_can_be_changed(address, new_page, tmp_path):
    (tmp_path / "n.csv").write_text(
        "date\tA\n2001-01-01\t1,100\n2001-01-02\t1,200\n2001-01-03\t1,300\n"
    )
    page = app.start(new_page(), address)
    app.visit(page, "Inflows")
    app.upload(page, tmp_path / "n.csv")
    expect(app.main(page)).to_contain_text("One question")
    page.locator("[class*=st-key-answer-] button").first.click()
    app.click(page, "Read in this unit")
    expect(app.main(page)).to_contain_text("2001-01-01 to 2001-01-03")
    app.unfold(page, "Change how it is read")
    app.choose(page, "Unit", "cfs")
    expect(page.get_by_role("table", name="Inflow series")).to_contain_text("36.812")


def test_long_work_outlives_a_change_of_page_blocks_nobody_and_cancels(address, new_page):
    page = app.start(new_page(), address)
    app.click(page, "Open the Paraná example")
    more_settings(page, lambda: app.enter(page, "Synthetic years", "200000"))
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    app.visit(page, "Scenarios", wait=False)
    other = app.start(new_page(), address)
    app.visit(other, "Reservoirs")
    page.get_by_role("button", name="Cancel", exact=True).first.click()
    expect(app.main(page)).to_contain_text("The run was cancelled")
    app.visit(page, "Design")
    expect(app.main(page)).to_contain_text("Made on 1,000 synthetic years")


def test_names_stay_text_on_every_page_and_in_the_report(address, new_page, tmp_path):
    study = by_hand(HOSTILE)
    checks = Checks(fresh_years=100, own_volumes_km3={HOSTILE[1]: 0.2}, resamples=10)
    reservoirs = (
        *study.reservoirs[:2],
        *(Reservoir(n, HOSTILE[0], 1, 0.01, 9) for n in HOSTILE[2:]),
    )
    settings = Settings(1000, 10, study.settings.season)
    save_study(
        Study(reservoirs, study.inflows, settings, checks=checks, title=" ".join(HOSTILE)),
        tmp_path / "s",
    )
    page = app.start(new_page(), address)
    app.upload(page, tmp_path / "s")
    app.visit(page, "Scenarios")
    app.textbox(page, "Name").fill("<b>y</b> ![a](b)")
    app.click(page, "Keep this run")

    def assert_plain(view):
        expect(
            view.locator("b, img[alt=a], a[href*=example], .katex, tspan[style*=bold]")
        ).to_have_count(0)
        text = view.locator("body").inner_text()
        assert "<b>x</b>" in text
        assert "😄" not in text
        assert "fault of its own" not in text

    for title in (
        "Reservoirs",
        "Inflows",
        "Synthetic years",
        "Design",
        "Risk",
        "Operation",
        "Scenarios",
        "Report",
    ):
        app.visit(page, title)
        assert_plain(page)
    (tmp_path / "report.html").write_bytes(app.download(page, "Report, HTML"))
    report = new_page(offline=True)
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.locator(".legendtext", has_text="<b>x</b>").first).to_be_visible()
    expect(report.locator(".legendtext", has_text="<b>y</b>")).to_be_visible()
    assert_plain(report)


def test_the_real_parana(address, new_page, real_data):
    folder = real_data / "parana"
    page = app.start(new_page(), address)
    with_files(
        page,
        folder / "system.csv",
        folder / "local_inflows_2010_2021.csv",
        "1 November",
        "30 April",
        unit_stated=False,
    )
    solved(page, "12000", "10")
    assert float(allocation(page)[-1]["Stored energy lost (GWh)"]) == pytest.approx(
        481.53, abs=0.01
    )
    app.visit(page, "Inflows")
    app.click(page, "Remove this file")
    app.upload(page, folder / "reconstructed_1931_2016.csv")
    app.click(page, "Read in this unit")
    solved(page, "12000", "100", on_record=False)
    expect(app.main(page)).to_contain_text("1983 needs 46.26 km³")
    solved(page, "12000", "25", on_record=False)
    chosen = list(allocation(page)[-1].values())
    expected = [5.146, 2.232, 0.331, 0, 2.068, 2.104, 0, 0, 11.881]
    assert [float(cell) for cell in chosen[2:11]] == pytest.approx(expected, abs=5e-4)
    assert float(chosen[11]) == pytest.approx(3104.92, abs=0.01)
    app.visit(page, "Operation")
    expect(app.main(page)).to_contain_text("1983 peaks at")


def test_the_answer_is_first_a_point_can_be_adopted_and_one_button_designs_for_a_real_operator(
    address, new_page, tmp_path
):
    study = replace(
        random_river(2, years=30, period=5, synthetic_years=500), checks=Checks(fresh_years=2000)
    )
    save_study(study, tmp_path / "river")
    page = app.start(new_page(viewport={"width": 1440, "height": 900}), address)
    app.upload(page, tmp_path / "river")
    curve = page.locator(".js-plotly-plot").first
    for part in (curve, page.get_by_role("table", name="Volumes to keep empty")):
        expect(part).to_be_in_viewport(ratio=1)
    expect(app.main(page)).to_contain_text("clearly more often than asked")
    app.click(page, "Design for a real operator")
    expect(app.main(page)).to_contain_text("No section floods clearly more often")
    expect(app.main(page)).to_contain_text("Ideal cost")
    expect(page.locator(".st-key-cancel-outlook")).to_have_count(0)
    curve.locator(".scatterlayer .trace").first.locator(".point").nth(-3).click(force=True)
    app.click(page, "Adopt this design")
    expect(page.get_by_role("combobox", name="Operator")).to_have_value(re.compile("Ideal"))
    assert float(app.textbox(page, "Return period").input_value()) < 5


def test_a_brazilian_browser_gets_portuguese_and_may_change_it_without_loss(
    address, new_page, tmp_path
):
    save_study(replace(by_hand(), checks=Checks(fresh_years=100)), tmp_path / "study")
    page = new_page(locale="pt-BR")
    page.goto(address)
    expect(page.get_by_role("button", name="Salvar estudo")).to_be_visible()
    app.upload(page, tmp_path / "study")
    expect(app.main(page)).to_contain_text("Mantenha 0,3456 km³ vazios em High")
    page.get_by_test_id("stSidebar").get_by_text("English").click()
    expect(app.main(page)).to_contain_text("Keep 0.3456 km³ empty in High")
