"""A workbook's sheets: cells that keep their kind, and a print set-up."""

import math
import textwrap
from datetime import date
from functools import cache, partial
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from floodcore.base.messages import Message, render
from floodcore.base.units import Units
from floodcore.presentation.table import Cell, Column, DayOfYear, Table, cell_text, has_hours

# Every system has this font or one of the same widths, so that text wraps where it is expected to.
FONT = {"font_name": "Arial", "font_size": 10}
# Sizes are in points, and columns' widths in digits.
_DIGIT = 5.56
_TALLEST_ROW = 409
# What is left between the margins of both A4 and US Letter.
_PORTRAIT, _LANDSCAPE = (520, 680), (720, 485)
# A sheet is shrunk this far to fit across, this far to save a page, and this far to stay upright.
_SMALLEST_SCALE, _SPARING_SCALE, _AMPLE_SCALE = 0.6, 0.68, 0.75
# A bulky sheet prints whole on up to so many pages, and otherwise in part on so many.
_MOST_PAGES, _PART_PAGES = 5, 3
_A4, _LETTER = 9, 1
_FIRST_EXCEL_DAY = date(1900, 3, 1).toordinal()


class Book:
    """An XlsxWriter workbook whose sheets share their styles, paper and running title."""

    def __init__(self, book: Any, title: str, units: Units) -> None:
        self.add_chart = book.add_chart
        self.say = partial(render, units=units)
        self._pages = self.say(Message("Page {page} of {pages}", page="&P", pages="&N"))
        self._book, self._title = book, title
        self._paper = _LETTER if units.length == "ft" or units.flow == "cfs" else _A4
        self.style = cache(lambda **given: book.add_format({"valign": "top", **given}))

    def sheet(self, name: str) -> Any:
        """Set to print one page wide."""
        sheet = self._book.add_worksheet(name)
        sheet.set_paper(self._paper)
        sheet.set_portrait()
        sheet.set_margins(0.5, 0.5, 0.75, 0.75)
        sheet.set_header(f'&L&"-,Bold"&A&R {self._title[:60].replace("&", "&&")}')
        sheet.set_footer(f"&R{self._pages}")
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return sheet

    def add_table(self, table: Table, bulky: bool = False) -> None:
        """A sheet with the headings in its first row, and nothing but the table in its cells.

        A `bulky` one is there to be computed with. If it would take many pages, its start prints.
        """
        sheet, widths = self.sheet(table.name), _widths(table)
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        heights = self.write_table(sheet, table, widths)
        sheet.freeze_panes(1, int(len(widths) > 2))
        sheet.repeat_rows(0)
        rows, columns, across = _set_pages(sheet, widths, heights, bulky)
        if table.note:
            room = min(110, max(sum(widths[:columns]), 60))
            lines = line_count(table.note, room)
            box = {"width": 7 * room, "height": 18 * lines + 12, "line": {"none": True}}
            font = {"font": {"name": "Arial", "size": 9, "italic": True}}
            # The space keeps a note from being read as a formula.
            sheet.insert_textbox(len(heights) + 1, int(across > 1), f" {table.note}", box | font)
        if rows < len(heights) or columns < len(widths):
            sheet.print_area(0, 0, rows - 1, columns - 1)
            last = f"{xl_col_to_name(len(widths) - 1)}{len(heights)}"
            part = self.say(Message("Printed in part. The sheet runs to {cell}.", cell=last))
            sheet.set_footer(f"&L{part}&R{self._pages}")

    def write_table(self, sheet: Any, table: Table, widths: list[int], top: int = 0) -> list[float]:
        """Write it from the row `top` down, and give each row's height."""
        count = len(table.columns[0].cells)
        lines = [1] * (1 + count + bool(table.footer))
        for place, column in enumerate(table.columns):
            side: dict[str, Any] = {"align": "right" if column.numeric else "left"}
            if place and not column.numeric and table.columns[place - 1].numeric:
                side["indent"] = 1
            heading = {"bold": True, "bottom": 1, "bg_color": "#E8F1F8", "valign": "bottom"}
            dates = "yyyy-mm-dd" + " hh:mm" * has_hours(column)
            cells = [column.heading, *column.shown, *table.footer[place : place + 1]]
            for row, cell in enumerate(cells):
                look: dict[str, Any] = heading if not row else {"italic": row > count}
                if row - 1 == table.marked:
                    look = {"bold": True, "bg_color": "#D7E8F5"}
                decimals = _decimals(cell) if row > count else column.decimals
                self._write(sheet, top + row, place, cell, decimals, dates, look | side)
                if isinstance(cell, str):
                    lines[row] = max(lines[row], line_count(cell, widths[place] - 1 - (not row)))
        heights = [min(_TALLEST_ROW, 1.5 + 12.5 * each) for each in lines]
        for row, height in enumerate(heights):
            sheet.set_row(top + row, height)
        return heights

    def _write(
        self,
        sheet: Any,
        row: int,
        place: int,
        cell: Cell,
        decimals: int | None,
        dates: str,
        look: dict[str, Any],
    ) -> None:
        if isinstance(cell, date) and cell.toordinal() >= _FIRST_EXCEL_DAY:
            shown = "d mmm" if isinstance(cell, DayOfYear) else dates
            sheet.write_datetime(row, place, cell, self.style(num_format=shown, **look))
        elif isinstance(cell, int | float):
            shown = "General" if decimals is None else f"#,##0.{'0' * decimals}".rstrip(".")
            sheet.write_number(row, place, cell, self.style(num_format=shown, **look))
        elif cell:
            sheet.write_string(row, place, cell_text(cell), self.style(text_wrap=True, **look))
        elif "bg_color" in look:
            sheet.write_blank(row, place, None, self.style(**look))


def _decimals(cell: Cell) -> int:
    """For four digits."""
    return (
        min(9, max(0, 3 - math.floor(math.log10(abs(cell)))))
        if isinstance(cell, float) and cell
        else 0
    )


def line_count(text: str, width: float) -> int:
    """In a column so many digits wide. Letters are narrower than digits, which leaves a margin."""
    return 1 if len(text) <= width else len(textwrap.wrap(text, max(1, int(width))))


def _widths(table: Table) -> list[int]:
    """Long texts share what the other columns leave of a page, and wrap."""
    feet = [cell_text(cell, _decimals(cell)) for cell in table.footer] or [""] * len(table.columns)
    least, wanted = zip(*map(_width_range, table.columns, feet), strict=True)
    room = 90 if len(wanted) <= 2 else 125
    for cap in range(90, 20, -2):
        widths = [max(low, min(high, cap)) for low, high in zip(least, wanted, strict=True)]
        if sum(widths) <= room:
            return widths
    return [max(low, min(high, 45)) for low, high in zip(least, wanted, strict=True)]


def _width_range(column: Column, foot: str) -> tuple[int, int]:
    """The width at which no word is broken, and that at which no cell wraps."""
    texts = [cell_text(cell, column.decimals) for cell in column.cells]
    if column.numeric and column.decimals is None:
        texts += [f"{cell:.9g}" for cell in column.cells if isinstance(cell, float)]
    words = [word for text in (column.heading, foot, *texts) for word in text.split()]
    least = min(40, max(7, len(column.heading) // 4, 16 * has_hours(column), *map(len, words)))
    longest = max([least, *map(len, texts)])
    return least + 2, longest + 2 + (not column.numeric)


def _set_pages(
    sheet: Any, widths: list[int], heights: list[float], bulky: bool
) -> tuple[int, int, int]:
    """Lay the sheet out, and give the rows and columns that print and the pages across."""
    first, *others = (_DIGIT * width + 3.75 for width in widths)

    def layout(page: tuple[int, int]) -> tuple[int, float, int, int]:
        """The pages, how much it shrinks, and the pages across and down. The least is best."""
        spare = page[0] / _SMALLEST_SCALE - first
        across = 1 if sum(others) <= spare else math.ceil(sum(others) / (spare - max(others)))
        scale, tall = min(1.0, page[0] / (first + sum(others) / across)), sum(heights) + 60
        down = math.ceil(tall * min(scale, _SPARING_SCALE) / page[1])
        return across * down, 1 - min(scale, down * page[1] / tall, _AMPLE_SCALE), across, down

    upright, sideways = layout(_PORTRAIT), layout(_LANDSCAPE)
    if bulky and min(upright, sideways)[0] > _MOST_PAGES:
        columns = _fitting([first, *others], _PORTRAIT[0] / _SMALLEST_SCALE)
        scale = min(_SPARING_SCALE, _PORTRAIT[0] / (first + sum(others[: columns - 1])))
        sheet.fit_to_pages(1, _PART_PAGES)
        return _fitting(heights, 0.9 * _PART_PAGES * _PORTRAIT[1] / scale), columns, 1
    *_, across, down = min(upright, sideways)
    if sideways < upright:
        sheet.set_landscape()
    if across > 1:
        sheet.repeat_columns(0)
    sheet.fit_to_pages(across, down)
    return len(heights), len(widths), across


def _fitting(sizes: list[float], room: float) -> int:
    """How many of the first fit, and one at least."""
    for count, size in enumerate(sizes):
        if (room := room - size) < 0:
            return max(1, count)
    return len(sizes)
