"""The workbook: a summary, its charts, and a sheet for each table."""

import io
from datetime import datetime

import xlsxwriter

from floodcore.analysis.assessment import Assessment
from floodcore.base.messages import Message, sentences
from floodcore.exports.sheet_charts import add_charts
from floodcore.exports.sheets import FONT, Book, line_count
from floodcore.presentation.contents import assessment_tables
from floodcore.presentation.summary import FrontPage, summarise
from floodcore.version import __version__

# A fixed date, so that equal results give equal files.
_CREATED = datetime(2000, 1, 1)
_BULKY = (
    Message("Replay"),
    Message("Replay without forecasts"),
    Message("Replay with forecasts"),
    Message("Levels"),
)
_WIDTHS = [26, 14, 14, 14, 14, 14]
# In points: a page's height, and that of the tallest summary that is shrunk to one.
_PAGE, _ONE_PAGE = 720, 1100


def write_workbook(assessment: Assessment) -> bytes:
    content, summary = io.BytesIO(), summarise(assessment)
    # Formulas and scripts find an ideal design's columns by their place, so that must not change.
    ideal = not assessment.results.operator
    tables = {table.title: table for table in assessment_tables(assessment, ideal_first=ideal)}
    options = {"in_memory": True, "default_format_properties": FONT}
    with xlsxwriter.Workbook(content, options) as file:
        file.set_properties({"created": _CREATED, "title": summary.title})
        book = Book(file, summary.title, assessment.study.units)
        _add_summary(book, summary)
        add_charts(book, assessment, tables)
        for table in tables.values():
            book.add_table(table, table.title in _BULKY)
    return content.getvalue()


def _add_summary(book: Book, summary: FrontPage) -> None:
    sheet = book.sheet(Message("Summary"))
    sheet.hide_gridlines(2)
    for place, width in enumerate(_WIDTHS):
        sheet.set_column(place, place, width)
    heights: list[float] = []

    def line(text: str, topic: str = "", size: int = 10, **look: object) -> None:
        """A paragraph across the page, after its topic if it has one."""
        row, first = len(heights), int(bool(topic))
        text, topic = book.say(text), book.say(topic)
        style = book.style(text_wrap=True, font_size=size, **look)
        if topic:
            sheet.write_string(row, 0, topic, book.style(**look | {"bold": True}))
        sheet.merge_range(row, first, row, len(_WIDTHS) - 1, "", style)
        sheet.write_string(row, first, text, style)
        lines = line_count(text, sum(_WIDTHS[first:]) * (10 if look.get("bold") else 11) / size)
        heights.append(min(409, 1.36 * size * lines + 3))
        sheet.set_row(row, heights[-1])

    def gap() -> None:
        sheet.set_row(len(heights), 8)
        heights.append(8)

    line(summary.title, size=16, bold=True)
    line(summary.question)
    line(summary.answer, size=12, bold=True)
    gap()
    for topic, text in [*summary.figures, *summary.findings]:
        line(text, topic)
    for text in summary.warnings:
        line(text, Message("Warning"), bg_color="#FFF4DC")
    starts = []
    # The longest comes last, where its headings can be repeated from page to page.
    for table in sorted(summary.tables, key=lambda table: len(table.rows)):
        gap()
        starts.append(len(heights))
        line(table.title, size=12, bold=True)
        heights += book.write_table(sheet, table, _WIDTHS, len(heights))
        if table.note:
            line(table.note, size=9, italic=True)
    gap()
    line(sentences(summary.basis, f"Floodcore {__version__}."), size=9, italic=True)
    if sum(heights) <= _ONE_PAGE:
        sheet.fit_to_pages(1, 1)
    elif starts and sum(heights[starts[0] :]) <= _PAGE:
        sheet.set_h_pagebreaks(starts[:1])
    elif starts:
        sheet.repeat_rows(starts[-1] + 1)
