import io
import shutil
import subprocess
from dataclasses import replace
from datetime import date, datetime, timedelta

import openpyxl
import pypdfium2
import pytest

from floodcore import Units, solve
from floodcore.analysis.assessment import Assessment
from floodcore.exports.spreadsheets import table_csv
from floodcore.exports.workbook import write_workbook
from floodcore.formats.level_file import read_levels
from floodcore.formats.system_file import read_system
from floodcore.presentation.display import Display
from floodcore.presentation.table import Column, Table
from floodcore.presentation.weekly import guide_table, week_starts
from floodcore.study.sources import Upload
from tests.studies import by_hand, sixty_assessed, towns_assessed


@pytest.fixture(scope="module")
def content():
    assessment = towns_assessed()
    study = replace(assessment.study, units=Units("cfs", "kaf", "ft"))
    return write_workbook(replace(assessment, study=study))


@pytest.fixture(scope="module")
def book(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def test_it_opens_on_a_summary_with_levels_and_each_sections_risk(book):
    assert book.active.title == book.sheetnames[0] == "Summary"
    volumes, risks = [row for row in book.active.values if str(row[0])[:4] == "High"]
    assert volumes[3] == 376.69
    assessment = towns_assessed()
    rates = (
        assessment.risk.fresh.rule,
        assessment.risk.fresh.foresight,
    )
    tested = [100 * rate.sections["High"].probability for rate in rates]
    assert risks[1:5] == pytest.approx([400 / 0.3048**3, 5, *tested])


def test_every_sheet_is_set_to_print(book):
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert sheet.page_setup.paperSize == int(sheet.PAPERSIZE_LETTER)
        assert "&P" in sheet.oddFooter.right.text
    assert {sheet.print_title_rows for sheet in book.worksheets[2:]} == {"$1:$1"}


def test_the_charts_are_drawn_from_the_tables(book):
    def heading(chart):
        series = chart.series[0]
        title, _, cells = (series.yVal or series.val).numRef.f.partition("!")
        return title.strip("'"), book[title.strip("'")][f"{cells[1]}1"].value

    assert list(map(heading, book["Charts"]._charts)) == [
        ("Allocation", "Cost (cost units)"),
        ("Weekly volumes", "High (thousand acre-ft)"),
        ("Weekly highest storage", "High (% of capacity)"),
        ("Weekly highest levels", "High (ft)"),
    ]


def test_dates_are_dates(book):
    week = book["Weekly volumes"]["A3"]
    assert (week.value, week.number_format) == (datetime(2001, 1, 8), "d mmm")
    assert book["Inflow series"]["B2"].value == datetime(2000, 1, 1)
    assessment = towns_assessed()
    table = guide_table(assessment.guide, assessment.results, Display.of(assessment.study))
    assert table_csv(table).splitlines()[2].startswith(b"2001-01-08,8,")
    steps = Column("Date", [datetime(2003, 2, 1, hour) for hour in (0, 6)])
    assert table_csv(Table("", [steps])).splitlines()[1:] == [
        b"2003-02-01 00:00",
        b"2003-02-01 06:00",
    ]


@pytest.mark.parametrize("first", [date(2001, 11, 1), date(2001, 1, 1), date(2001, 12, 31)])
def test_weeks_rise_across_new_year(first):
    days = [first + timedelta(7 * week) for week in range(53)]
    guide = replace(towns_assessed().guide, starts=tuple(f"{day:%m-%d}" for day in days))
    assert week_starts(guide) == days
    assert week_starts(replace(guide, starts=("day 1", "day 8"))) == ["day 1", "day 8"]


def test_it_opens_as_a_system_file_and_a_level_file(content):
    file = Upload("results.xlsx", content)
    _, high = read_levels(file, read_system(file).reservoirs)[0]
    assert (high.name, high.downstream, high.critical_flow_m3s) == (
        "High",
        "Low",
        pytest.approx(400),
    )
    assert high.levels[-1] == pytest.approx((120, 2))


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_prints_it_on_few_pages_with_nothing_overprinted(content, tmp_path):
    (tmp_path / "towns.xlsx").write_bytes(content)
    (tmp_path / "sixty.xlsx").write_bytes(write_workbook(sixty_assessed()))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "towns.xlsx", "sixty.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=200)
    for name, most in (("towns", 28), ("sixty", 20)):
        pages = [page.get_textpage() for page in pypdfium2.PdfDocument(tmp_path / f"{name}.pdf")]
        assert 10 < len(pages) <= most
        for number, page in enumerate(pages, 1):
            text = page.get_text_range()
            assert f"Page{number}of{len(pages)}" in "".join(text.split())
            assert "###" not in text
            assert text.startswith("Charts") or not overprinted(page), text[:60]


def overprinted(page):
    boxes = sorted((page.get_rect(k) for k in range(page.count_rects())), key=lambda box: box[1])
    for k, (left, _, right, top) in enumerate(boxes):
        for other in boxes[k + 1 :]:
            if other[1] > top - 1.5:
                break
            if min(right, other[2]) - max(left, other[0]) > 1.5:
                return True
    return False


def test_a_name_that_looks_like_the_workbooks_own_markup_stays_text():
    name = "<r>A & B</r>"
    study = replace(by_hand((name, "High")), title=name)
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(Assessment(study, solve(study)))))
    assert (book["Summary"]["A1"].value, book["Design"]["A2"].value) == (name, name)
