"""The `floodcore` command, run away from the checkout. FLOODCORE_COMMAND names an installed one."""

import json
import os
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from floodcore import save_study
from tests.browser import app
from tests.browser.server import ROOT, running
from tests.rivers import random_river
from tests.studies import by_hand, files_of


@pytest.fixture
def command(monkeypatch):
    if installed := os.environ.get("FLOODCORE_COMMAND"):
        return [installed]
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return [sys.executable, "-m", "floodcore"]


def test_it_opens_the_app_with_its_examples(command, new_page, tmp_path):
    with running([*command, "--no-browser", "--port"], tmp_path) as address:
        page = app.start(new_page(), address)
        # The theme's colour shows that the settings came along too.
        expect(app.button(page, "Open the Paraná")).to_have_css(
            "background-color", "rgb(11, 107, 174)"
        )
        app.click(page, "Open the Paraná example")
        expect(app.main(page)).to_contain_text("Made on 1,000 synthetic years")
        app.visit(page, "Overview")
        app.click(page, "Open the small valley example")
        expect(app.main(page)).to_contain_text("storm separation")
        app.visit(page, "Reservoirs")
        expect(page.locator(".river-canvas .reservoir")).to_have_count(4)
        page.close()


def test_it_solves(command, tmp_path):
    flags = ["--critical-flow=1000", "--return-period=10", "--storms", "--json", "--out=results"]
    words = [*command, "solve", *files_of(by_hand(), tmp_path), *flags]
    printed = subprocess.run(words, cwd=tmp_path, capture_output=True, check=True).stdout
    assert json.loads(printed)["cost"] == 0.3456
    assert (tmp_path / "results" / "report.html").exists()


def test_it_designs_for_a_real_operator_in_portuguese(command, tmp_path):
    save_study(random_river(2, years=30, period=5), tmp_path / "river")
    words = [*command, "solve", "river", "--forecasts=none", "--language=pt"]
    printed = subprocess.run(words, cwd=tmp_path, capture_output=True, check=True).stdout.decode()
    assert "Mantenha" in printed and "Vazão-alvo" in printed
