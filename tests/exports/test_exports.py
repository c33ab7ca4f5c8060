import csv
import io
import math
from dataclasses import replace
from html.parser import HTMLParser

import openpyxl
import pytest

from floodcore import Checks, Units, compare_rule, open_study, save_results, solve
from floodcore.analysis.basin import Basin
from floodcore.base.units import VOLUME
from floodcore.exports.report import write_report
from floodcore.exports.spreadsheets import table_csv
from floodcore.exports.synthetic_file import synthetic_csv
from floodcore.exports.workbook import write_workbook
from floodcore.presentation.comparison import risk_sentence, saving_sentence, volumes_table
from floodcore.presentation.design_tables import allocation_table
from floodcore.presentation.display import Display
from floodcore.reading.inflows import read_inflows
from floodcore.study.sources import Upload
from floodcore.study.todays_rule import RuleCurve, TodaysRule
from tests.studies import HOSTILE, UNIT_KM3, by_hand, parana, towns_assessed


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    study = replace(
        by_hand(HOSTILE),
        title="</title><b>x</b>",
        checks=Checks(fresh_years=100, own_volumes_km3={"=1+1": 0.1}, resamples=10),
        units=Units("cfs", "af"),
    )
    study = replace(study, scenarios=(solve(study).scenario("=SUM(A1)</script><b>x</b>"),))
    path = tmp_path_factory.mktemp("results")
    save_results(solve(study), path)
    return path


def test_the_csv_has_numbers_in_the_chosen_units_and_no_formula(folder):
    head, *rows = csv.reader(io.StringIO((folder / "allocation.csv").read_text("utf-8-sig")))
    assert head[2:4] == ["'=1+1 (acre-ft)", "<b>x</b> (acre-ft)"]
    assert float(rows[-1][3]) == pytest.approx(4 * UNIT_KM3 / VOLUME["af"])
    assert "\n'=1+1," in (folder / "design.csv").read_text("utf-8-sig")


def test_the_workbook_has_real_numbers_and_text_that_stays_text(folder):
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert {"Allocation", "Risk", "Weekly volumes", "Replay", "Scenarios", "Notices"} < set(
        book.sheetnames
    )
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    head, *rows = book["Design"].values
    assert head[1] == "Keep empty (acre-ft)"
    assert [row[0] for row in rows] == list(HOSTILE)
    assert rows[1][1] == math.ceil(4 * UNIT_KM3 / VOLUME["af"])
    alphas = list(book["Allocation"].values)[-1]
    assert alphas[0] == "α (cost units per acre-ft)"
    assert alphas[2] == pytest.approx(3 * VOLUME["af"])


class Outline(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data * (self.lasttag not in ("script", "style"))


def test_the_report_stands_alone_and_names_stay_text(folder):
    report = Outline((folder / "report.html").read_text("utf-8"))
    assert report.links == ["data:,"]
    assert not {"b", "img", "a"} & set(report.tags)
    notices = solve(open_study(folder / "study.floodcore")).notices
    for words in (*HOSTILE, "Floodcore 1.", "seed", "The risk check", *(n.text for n in notices)):
        assert words in report.text


def test_energy_in_megawatt_months():
    table = allocation_table(parana(), Display.of(parana().study, Units(energy="MW-month")))
    *_, last = csv.DictReader(io.StringIO(table_csv(table).decode("utf-8-sig")))
    hours = 365.25 * 24 / 12
    assert float(last["Stored energy lost (MW-months)"]) == pytest.approx(
        parana().design.cost * 1000 / hours
    )


def test_the_workbook_keeps_its_columns_in_place_and_the_report_leads_with_the_real_operator(
    folder,
):
    assessment = towns_assessed()
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(assessment)))
    head, *rows = book["Risk by section"].values
    assert head[2:7] == (
        "The design, perfect forecasts (%)",
        "95% interval from (%)",
        "95% interval to (%)",
        "Against that asked for",
        "The design, no forecasts (%)",
    )
    trial = assessment.risk.fresh or assessment.risk.record
    for row in rows:
        ideal, real = trial.foresight.sections[row[0]], trial.rule.sections[row[0]]
        assert [*row[2:5], row[6]] == pytest.approx(
            [100 * share for share in (ideal.probability, ideal.low, ideal.high, real.probability)]
        )
    assert head[-1] == "Real operator, against that asked for"
    assert book["Risk"]["C2"].value == "Perfect forecasts"
    assert book["Floods of the record"]["B1"].value == "The design, perfect forecasts"
    assert book["Replay by section"]["D1"].value == "Peak, perfect forecasts (m³/s)"
    scenarios = next(openpyxl.load_workbook(folder / "results.xlsx")["Scenarios"].values)
    assert scenarios[5:8] == ("Least cost", "Made on", "Inflows")

    report = Outline(write_report(assessment).decode()).text
    assert report.index("Peak, no forecasts") < report.index("Peak, perfect forecasts")


def test_todays_rule_has_its_saving_in_the_summary_and_its_tables():
    assessment = towns_assessed()
    rule = TodaysRule({"High": RuleCurve("empty-volume", (0.9,))})
    compared = compare_rule(assessment.results, rule)
    assessment, show = replace(assessment, comparison=compared), Display.of(assessment.study)
    answers = [saving_sentence(compared, show), risk_sentence(compared, show)]
    first, _, rest = write_report(assessment).decode().rpartition("</section>")
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(assessment)))
    for text in (Outline(first).text, " ".join(str(row[1]) for row in book["Summary"].values)):
        assert answers[0] in text
    assert answers[1] in Outline(rest).text
    assert rest.count('aria-label="Today&#x27;s rule') == 2
    assert [row[0] for row in book["Today's rule by section"].values] == ["Section", "High", "Low"]
    assert list(book["Volumes compared"].values)[1][::2] == ("Today's rule", 0.9)
    dated = volumes_table(replace(compared, weekly=True), assessment.study, show)
    assert table_csv(dated).splitlines()[1].startswith(b"Today's rule,2001-01-01,1,")
    assert "Today's rule" not in Outline(write_report(towns_assessed()).decode()).text


def test_synthetic_years_read_back_from_the_planners_unit():
    basin = Basin.of(by_hand())
    metric, us = (b"".join(synthetic_csv(basin, 3, unit)) for unit in ("m3/s", "cfs"))
    assert us.startswith(b"season,day,Low (cfs),High (cfs)")
    flows = [read_inflows([Upload("years.csv", content)]).data.flows for content in (metric, us)]
    assert flows[1] == pytest.approx(flows[0], abs=2e-6)
