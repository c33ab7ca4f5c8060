"""No work is lost: to a restart, a full disk, a second tab, an example or a scenario."""

import os
import sys
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from floodcore import Checks, Units, open_study, save_study
from tests.browser import app
from tests.browser.server import STREAMLIT_FLAGS, free_port, serve, started
from tests.studies import by_hand

ANSWER = "Keep 0.3456 km³ empty in High"


def opened(page, study, folder):
    save_study(replace(study, checks=Checks(fresh_years=100)), folder / "given.floodcore")
    app.upload(page, folder / "given.floodcore")
    return page


def saved(page, folder):
    (folder / "saved.floodcore").write_bytes(app.download(page, "Save study"))
    return open_study(folder / "saved.floodcore")


def period(page, years):
    """The field, once it holds that. For a moment there are two, as one replaces the other."""
    return app.textbox(page, "Return period").and_(page.locator(f"[value='{years}']"))


def test_a_server_killed_in_mid_edit_brings_the_study_back(new_page, tmp_path):
    port, disk = free_port(), tmp_path / "autosave"
    with serve("app.py", port=port, FLOODCORE_AUTOSAVE_FOLDER=disk) as address:
        page = opened(app.start(new_page(outage=True), address), by_hand(), tmp_path)
        app.enter(page, "Critical flow", "1500")
        # A page can look settled before the server has the edit. This is the server's answer to it.
        expect(app.main(page)).to_contain_text("The inputs have changed since the last run")
        app.settle(page)
        app.textbox(page, "Return period").fill("2")
    expect(page.get_by_role("button", name="Save study")).to_be_disabled()

    with serve("app.py", port=port, FLOODCORE_AUTOSAVE_FOLDER=disk):
        # The same tab, with no refresh.
        expect(app.main(page)).to_contain_text("Keep 0.1728 km³ empty in High")
        assert saved(page, tmp_path).settings.critical_flow == 1500
        expect(app.textbox(page, "Return period")).to_have_value("2")
        app.enter(page, "Return period", "5")
        settings = saved(page, tmp_path).settings
        assert (settings.critical_flow, settings.return_period) == (1500, 5)
        stranger = app.start(new_page(), address)
        assert saved(stranger, tmp_path).reservoirs == ()
        stranger.close()

    with serve("app.py", FLOODCORE_AUTOSAVE_FOLDER=disk) as at_another_port:
        assert saved(app.start(page, at_another_port), tmp_path).settings == settings
        page.close()


@pytest.mark.skipif(sys.platform != "linux", reason="It limits the server's files as Linux can")
def test_a_disk_that_takes_nothing_is_shown_and_the_work_goes_on(new_page, tmp_path):
    import resource

    port, disk = free_port(), tmp_path / "disk" / "autosave"
    # Root may write in a read-only folder, but not below a file.
    disk.parent.touch() if os.geteuid() == 0 else disk.parent.mkdir(0o500)
    command = [sys.executable, "-m", "streamlit", "run", "app.py", *STREAMLIT_FLAGS, str(port)]
    with started(command, port, FLOODCORE_AUTOSAVE_FOLDER=disk) as server:
        page = opened(app.start(new_page(), f"http://127.0.0.1:{port}"), by_hand(), tmp_path)
        trouble = page.get_by_role("alert").filter(has_text="Your changes are not being saved")
        expect(trouble).to_contain_text("cannot be written")
        expect(app.main(page)).to_contain_text(ANSWER)
        disk.parent.unlink() if os.geteuid() == 0 else disk.parent.chmod(0o700)
        app.click(page, "Try saving again")
        expect(trouble).to_have_count(0)
        before = {path: path.read_bytes() for path in disk.glob("*/*")}
        assert len(before) == 4

        # As on a full disk, a file can be made but its writing stops part way.
        _, most = resource.prlimit(server.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (100, most))
        app.enter(page, "Critical flow", "1500")
        expect(trouble).to_contain_text("use Save study")
        assert saved(page, tmp_path).settings.critical_flow == 1500
        assert {path: path.read_bytes() for path in disk.glob("*/*")} == before
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (most, most))
        app.enter(page, "Return period", "5")
        expect(trouble).to_have_count(0)
        expect(page.get_by_test_id("stSidebar")).to_contain_text("Every change is saved")
        page.close()


def test_a_download_outlasts_the_runs_that_come_before_it_is_fetched(address, new_page):
    page = app.start(new_page(), address)
    with page.expect_download() as started:
        app.button(page, "Save study").click()
    for title in ("Inflows", "Design", "Overview"):
        app.visit(page, title)
    assert page.request.get(started.value.url).body() == started.value.path().read_bytes()


def test_two_tabs_stay_in_step_and_examples_destroy_nothing(address, new_page, tmp_path):
    units = Units("cfs", "af", numbers="point", language="en")
    page = opened(app.start(new_page(), address), replace(by_hand(), units=units), tmp_path)
    tab = app.start(page.context.new_page(), address)
    app.visit(tab, "Design")
    app.enter(page, "Return period", "5")
    expect(period(tab, "5")).to_be_visible()
    app.enter(tab, "Return period", "4")
    expect(period(page, "4")).to_be_visible()
    tab.close()

    for words in ("Open the small valley example", "Start an empty"):
        app.visit(page, "Overview")
        app.click(page, words)
        assert saved(page, tmp_path).units == units
    app.visit(page, "Overview")
    app.click(page, "Go back to Low and High")
    expect(app.textbox(page, "Return period")).to_have_value("4")


def test_a_scenario_comes_back_with_its_series_and_after_removal(address, new_page, tmp_path):
    page = opened(app.start(new_page(), address), by_hand(), tmp_path)
    app.visit(page, "Scenarios")
    app.click(page, "Keep this run")
    app.click(page, "Remove it")
    expect(page.get_by_role("heading", name="Side by side")).to_have_count(0)
    app.click(page, "Undo: bring back")
    study = saved(page, tmp_path)
    assert [scenario.name for scenario in study.scenarios] == ["1,000 m³/s, 10 years"]

    app.visit(page, "Overview")
    opened(page, replace(study, columns={"Low": ("High",), "High": ("Low",)}), tmp_path)
    expect(app.main(page)).not_to_contain_text(ANSWER)
    app.visit(page, "Scenarios")
    app.click(page, "Go back to it")
    expect(app.main(page)).to_contain_text(ANSWER)

    stranger = opened(app.start(new_page(), address), replace(study, inflows=None), tmp_path)
    app.visit(stranger, "Scenarios")
    expect(app.main(stranger)).to_contain_text("flows.csv is no longer in the study")
