"""A table as CSV. Numbers are numbers, dates are dates, and text stays text."""

import csv
import io
from datetime import date

from floodcore.base.spreadsheet_text import guard
from floodcore.base.units import Units
from floodcore.presentation.table import Cell, Table, cell_text, has_hours


def table_csv(table: Table) -> bytes:
    """Without the footer, so that a column holds one unit. The BOM tells Excel it is UTF-8.

    With a decimal comma, semicolons part the cells, as that planner's spreadsheet expects.
    """
    units = table.units or Units()

    def written(cell: Cell, hours: bool = False) -> str:
        if isinstance(cell, str):
            return guard(cell)
        if isinstance(cell, date):
            return cell.isoformat().replace("T", " ")[: 16 if hours else 10]
        return units.written(f"{cell:z.10g}") if isinstance(cell, int | float) else cell_text(cell)

    text, hours = io.StringIO(), list(map(has_hours, table.columns))
    writer = csv.writer(text, delimiter=";" if units.marks[0] == "," else ",")
    writer.writerow(written(column.key or column.heading) for column in table.columns)
    writer.writerows(map(written, row, hours) for row in table.rows)
    return text.getvalue().encode("utf-8-sig")
