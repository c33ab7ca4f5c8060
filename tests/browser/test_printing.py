"""The report as Chromium prints it."""

import re
from dataclasses import replace

import pypdfium2
import pytest

from floodcore import Units
from floodcore.base.messages import Notice
from floodcore.exports.report import write_report
from tests.studies import sixty_assessed, towns_assessed

# Puts a word at the top and at the bottom of each figure, without moving anything.
MARK_FIGURES = """() => [...document.querySelectorAll("figure, .tree")].map((figure, k) => {
  figure.style.position = "relative";
  for (const edge of ["top", "bottom"]) figure.insertAdjacentHTML("beforeend",
    `<span style="position: absolute; right: 0; ${edge}: 0; font-size: 6px">${edge}${k}.</span>`);
}).length"""
SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll(".tree text")].map(
  text => text.getAttribute("font-size") * text.getScreenCTM().a))"""


@pytest.fixture
def opened(new_page, tmp_path):
    def open_report(assessment):
        (tmp_path / "report.html").write_bytes(write_report(assessment))
        page = new_page(offline=True)
        page.goto((tmp_path / "report.html").as_uri())
        return page

    return open_report


def printed(page, paper):
    """Each page's text. They are numbered, nothing sticks out, and no figure is cut."""
    figures = page.evaluate(MARK_FIGURES)
    assert page.evaluate("document.body.scrollWidth <= document.body.clientWidth")
    document = pypdfium2.PdfDocument(page.pdf(format=paper))
    pages = [" ".join(sheet.get_textpage().get_text_range().split()) for sheet in document]
    assert figures > 2
    for k in range(figures):
        assert [f"bottom{k}." in text for text in pages if f"top{k}." in text] == [True]
    for number, text in enumerate(pages, 1):
        assert f"Page{number}of{len(pages)}" in text.replace(" ", "")
    return pages


def test_the_first_page_stands_alone_and_the_curve_follows(opened):
    assessment = towns_assessed()
    study = replace(assessment.study, units=Units("cfs", "kaf", "ft"))
    pages = printed(opened(replace(assessment, study=study)), "A4")
    first, tested = pages[0], assessment.risk.fresh.rule.sections
    assert "How much space must be kept empty from 1 January to 31 March" in first
    assert "High 420.3 74.0 376.69" in first
    for name, flow, asked in (("High", "14,126", "5.0"), ("Low", "35,315", "10.0")):
        assert re.search(f"{name}( ▲)? {flow} {asked} {100 * tested[name].probability:.1f}", first)
    assert "10 years allow only 0 floods" in first
    assert "Approved by" in first
    assert "What safety costs" in pages[1]
    assert all(study.title in text for text in pages)


def test_sixty_reservoirs_fit_the_shorter_paper(opened):
    warnings = tuple(Notice(f"Doubt {k}. " + "It may be wrong. " * 8, True) for k in range(6))
    assessment = replace(sixty_assessed(), omissions=warnings)
    page = opened(assessment)
    assert page.evaluate(SMALLEST_TEXT) > 8.6  # 6.5 points
    pages = printed(page, "Letter")
    assert len(re.findall(r"Reservoir number \d+ \d\.\d{3}", pages[0])) == 60
    assert len(re.findall(r"Reservoir number \d+ [15],000 10\.0", pages[0])) == 12
    assert "The notices have 7 more warnings" in pages[0]
    assert all(f"Doubt {k}" in " ".join(pages) for k in range(6))
    assert "Approved by" in pages[0]
    series = [text for text in pages if "2009-12-31 3,653" in text]
    assert len(series) > 1
    assert all("Days with a value" in text for text in series)
    assert len(pages) <= 13
