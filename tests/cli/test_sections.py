"""Several sections and level tables, from the command line to its files."""

import csv
from dataclasses import replace

import openpyxl
import pytest

from tests.command import answer, floodcore
from tests.studies import UNIT_KM3, by_hand, files_of

AIM = ("--season", "01-01:03-31", "--fresh-years", 200)


@pytest.fixture
def files(tmp_path):
    """`by_hand`, with a town below High that floods above 400 and may do so once in 20 years."""
    study = by_hand()
    low, high = study.reservoirs
    high = replace(high, critical_flow_m3s=400, return_period_years=20, capacity_km3=2)
    places = replace(low, critical_flow_m3s=1000, return_period_years=10), high
    return files_of(replace(study, reservoirs=places), tmp_path)


def test_each_section_has_its_floods_its_cost_and_its_risk(files, tmp_path):
    # High must hold 1,500 for the four days of 2005. That serves Low too, which gives up 2003.
    levels = tmp_path / "levels.csv"
    levels.write_text("name,level_m,storage_km3\nHigh,100,0\nHigh,120,2\n")
    out, more = tmp_path / "out", ("--risk", "--weekly", "--section-costs", "--levels", levels)
    found = answer("solve", *files, *AIM, *more, "--out", out)
    assert found["volumes_km3"] == pytest.approx({"Low": 0, "High": 6 * UNIT_KM3})
    assert found["levels_m"] == pytest.approx({"High": 120 - 60 * UNIT_KM3})
    assert found["weekly"][4]["levels_m"] == found["levels_m"]
    high, low = found["sections"]["High"], found["sections"]["Low"]
    assert (high["critical_flow_m3s"], high["allowed_floods"], high["floods"]) == (400, 0, [])
    assert (low["allowed_floods"], low["floods"], found["floods"]) == (1, ["2003"], ["2003"])
    assert (high["natural_floods"], low["natural_floods"], low["reservoirs"]) == (2, 3, ["High"])
    assert (high["protection_cost"], low["protection_cost"]) == pytest.approx((2 * UNIT_KM3, 0))
    assert found["risk"]["asked"] == {"High": 0.05, "Low": 0.1}
    for rate in (found["risk"]["record"]["foresight"], found["weekly_risk"]["record"]):
        assert {n: r["flood_count"] for n, r in rate["sections"].items()} == {"High": 0, "Low": 1}
    assert found["weekly_risk"]["fixed_fresh"] == found["risk"]["fresh"]["rule"]

    rows = list(csv.DictReader((out / "sections.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["Section"], row["Floods with the design"]) for row in rows] == [
        ("High", "0"),
        ("Low", "1"),
    ]
    assert "114.816" in (out / "design.csv").read_text("utf-8-sig")
    titles = {"Sections", "Risk by section", "Weekly highest levels", "Replay by section"}
    assert titles < set(openpyxl.load_workbook(out / "results.xlsx").sheetnames)
    report = (out / "report.html").read_text("utf-8")
    assert [title for title in titles if f'aria-label="{title}"' not in report] == []


def test_the_longest_period_within_reach_is_offered_and_used(files):
    # With 5 to spare, High cannot hold 2005, so it floods once in ten years.
    given = ("solve", *files, *AIM, "--limit", f"High <= {5 * UNIT_KM3}")
    refused = floodcore(*given)
    assert (refused.code, "--within-reach" in refused.err) == (1, True)
    found = answer(*given, "--within-reach")
    assert found["sections"]["High"]["return_period_years"] == 10
    assert found["sections"]["High"]["floods"] == ["2005"]
    assert found["notices"][0].startswith("Warning: The return period asked for is out of reach")
