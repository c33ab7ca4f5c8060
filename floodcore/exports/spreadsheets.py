"""Tables as CSV and as an Excel workbook. Numbers are numbers, and text stays text."""

import csv
import io
from collections.abc import Iterable
from datetime import datetime
from functools import cache
from typing import Any

import xlsxwriter

from floodcore.base.spreadsheet_text import guard
from floodcore.base.units import Units
from floodcore.presentation.table import Cell, Column, Table, cell_text

# A fixed date, so that equal results give equal files.
_CREATED = datetime(2000, 1, 1)
_FIRST_EXCEL_DATE = datetime(1900, 3, 1)
_WIDEST = 110


def table_csv(table: Table) -> bytes:
    """Without the footer, so that a column holds one unit. The BOM tells Excel it is UTF-8.

    With a decimal comma, semicolons part the cells, as that planner's spreadsheet expects.
    """
    units = table.units or Units()

    def written(cell: Cell) -> str:
        if isinstance(cell, str):
            return guard(cell)
        return units.written(f"{cell:z.10g}") if isinstance(cell, int | float) else cell_text(cell)

    text = io.StringIO()
    rows = [[column.heading for column in table.columns], *table.rows]
    csv.writer(text, delimiter=";" if units.marks[0] == "," else ",").writerows(
        map(written, row) for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def workbook(tables: Iterable[Table]) -> bytes:
    """A sheet for each table, with its headings in the first row."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        style = cache(lambda **properties: book.add_format({"valign": "top", **properties}))
        for table in tables:
            _sheet(book.add_worksheet(table.title), table, style)
    return content.getvalue()


def _sheet(sheet: Any, table: Table, style: Any) -> None:
    def write(row: int, place: int, cell: Cell, decimals: int | None, **font: bool) -> None:
        if isinstance(cell, datetime) and cell >= _FIRST_EXCEL_DATE:
            shown = "yyyy-mm-dd" + " hh:mm" * bool(cell.hour or cell.minute)
            sheet.write_datetime(row, place, cell, style(num_format=shown, align="left", **font))
        elif isinstance(cell, int | float):
            shown = "General" if decimals is None else f"#,##0.{'0' * decimals}".rstrip(".")
            sheet.write_number(row, place, cell, style(num_format=shown, **font))
        elif cell:
            sheet.write_string(row, place, cell_text(cell), style(text_wrap=True, **font))

    count = len(table.columns[0].cells)
    for place, column in enumerate(table.columns):
        side = "right" if column.numeric else "left"
        heading = style(bold=True, text_wrap=True, bottom=1, align=side, bg_color="#E8F1F8")
        sheet.write_string(0, place, column.heading, heading)
        sheet.set_column(place, place, _width(column))
        for row, cell in enumerate(column.cells):
            write(row + 1, place, cell, column.decimals, bold=row == table.marked)
    for place, cell in enumerate(table.footer):
        write(count + 1, place, cell, 4, italic=True)
    if table.note:
        sheet.insert_textbox(count + 3, 0, f" {table.note}", {"width": 640, "height": 64})
    sheet.freeze_panes(1, int(len(table.columns) > 2))


def _width(column: Column) -> int:
    texts = [cell_text(cell, column.decimals) for cell in column.cells[:200]]
    words = column.heading.split()
    return min(_WIDEST, max(12, len(column.heading) // 2, *map(len, [*texts, *words])) + 3)
