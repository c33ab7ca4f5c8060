"""Run as a script: a workbook on standard input, its sheets as JSON on standard output.

A damaged workbook can make the Excel library abort its process, so it gets one of its own. This
file imports nothing from Floodcore, to start quickly. Its arguments are the limits on cells and
on megabytes of memory.
"""

import contextlib
import datetime
import io
import json
import sys

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

LOCKED = 3
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)


def _cell(value: object) -> str | float:
    """Numbers with a fraction stay numbers; all else becomes text."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else value
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_EXCEL_EPOCH, value) - _EXCEL_EPOCH
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def main(most_cells: int, most_megabytes: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (most_megabytes * 2**20,) * 2)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        sys.exit(LOCKED)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            most_cells -= (last_row + 1) * (last_column + 1)
            if most_cells < 0:
                sys.exit(1)
            rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
            visible = about.visible == SheetVisibleEnum.Visible
            sheets.append((about.name, visible, rows, sheet.merged_cell_ranges or []))
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
