"""The rows under a header that are not plain data: notes, totals, and rows that are damaged."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from floodcore.base.arrays import Ints, Mask
from floodcore.base.messages import FloodcoreError, counted, listing
from floodcore.base.names import unaccented
from floodcore.reading.grid.cells import mapped, matches, quoted
from floodcore.reading.grid.numbers import NUMBER
from floodcore.reading.table.finding import DataTable
from floodcore.reading.table.keys import anchor

_SUMMARY = re.compile(
    r"\b((sub)?total\w*|sum|soma|suma|mean|average|avg|medi[ao]n?|promedio|moyenne|mittel\w*|"
    r"max\w*|min\w*|count|year|ano)\b"
)
_MOST_FOOTER_ROWS = 12
_ANYTHING = "(?s).+"
_MISSING_CODE = "-9{3,}(?:[.,][09]*)?"


def check_undated(table: DataTable, kept: Ints) -> None:
    """Of the rows not `kept`, refuse those with values and a faulty date, and report the rest."""
    grid = table.grid
    if len(kept) == len(table.rows):
        return
    rows = np.setdiff1d(table.rows, kept, assume_unique=True)
    free = [j for j in table.span if j not in table.keys.values()]
    if len(table.span) < len(table.texts):
        rows = rows[_holding(table, rows, table.span, _ANYTHING)]
    key = grid.column(anchor(table.keys), rows)
    figures = _holding(table, rows, free) & ~grid.comments[rows]
    if heading := table.texts[key.index]:
        figures &= ~np.asarray(pc.equal(key.text, heading))
    outside = (rows > kept[-1]) | (rows < kept[0]) if len(kept) else np.zeros(len(rows), bool)
    summary = mapped(key.text, lambda text: bool(_SUMMARY.search(unaccented(text)))) > 0
    # What follows the data under a title of its own is another table, such as one of percentiles.
    titled = (grid.comments[rows] | ~grid.filled[rows - 1]) & matches(key.text, r"#.*|\D*")
    apart = np.maximum.accumulate(titled & outside & (rows > kept.max(initial=0)))
    suspect = figures & ~summary & ~(apart & ~matches(key.text, r"\d+\W+\pL*\d*\W+\d+.*"))
    wordy = matches(key.text, r"(?s).*\pL{3}.*")
    excused = matches(key.text, r"\D+") | (outside & (wordy | matches(key.text, "")))
    if (suspect & outside).sum() > _MOST_FOOTER_ROWS:
        excused[:] = False
    if (bad := suspect & ~excused).any() and not (table.picked and len(kept) > bad.sum()):
        k = int(bad.argmax())
        written = " ".join(grid.column(j, rows).cell(k) for j in table.keys.values()).strip()
        raise FloodcoreError(
            f"{grid.place(rows[k], key.index)}: "
            + (f"{quoted(written)} is not a date that exists" if written else "the date is empty")
            + (f" ({bad.sum():,} rows in all)" if bad.sum() > 1 else "")
            + ". Write it like the other dates, or as 2024-01-31, or remove the row."
        )
    cut = matches(key.text, r"[\d/.: -]+") & outside & ~apart
    for chosen, warning in ((suspect | cut, True), (~suspect & ~cut, False)):
        if chosen.any():
            first = rows[chosen][0]
            grid.source.note(
                f"passed over {counted(int(chosen.sum()), grid.row_word)} with no date "
                f"({listing(grid.lines[rows[chosen]].tolist(), 6)}), such as "
                f"{quoted(grid.line(first))}.",
                warning,
            )


def check_long_rows(table: DataTable) -> None:
    """Refuse rows with more cells than the header, as their values may be in the wrong columns."""
    grid, width = table.grid, len(table.texts)
    rows = table.rows[grid.widths[table.rows] > width]
    if not len(rows) or table.header is None:
        return
    extra = range(width, int(grid.widths[rows].max()))
    filled, shifted = _holding(table, rows, extra, _ANYTHING), _holding(table, rows, extra)
    if not table.headings[-1].may_be_flow:
        shifted |= filled & _holding(table, rows, [width - 1])
    if shifted.any():
        i = rows[shifted][0]
        cure = (
            "Part of the header seems to be lost or moved. Download the file again, or give "
            "every column its heading"
            if 2 * shifted.sum() > len(table.rows) > 1
            else "Remove the extra cells"
        )
        commas = ", or put quotation marks around numbers with commas" * (grid.separator == ",")
        raise FloodcoreError(
            f"{grid.place(i)}: there are {grid.widths[i]} cells, but the header on line "
            f"{grid.lines[table.header]} has {width}, so values would be read from the wrong "
            f"columns ({counted(int(shifted.sum()), 'line')} in all). {cure}{commas}."
        )
    if filled.any():
        text = f"text beyond the last heading is not read, on {grid.numbered(rows[filled])}."
        grid.source.note(text)


def cut_rows(table: DataTable, values: list[int]) -> Mask:
    """Report rows that stop before the last column of `values`. Mark one that ends the file."""
    grid = table.grid
    widths = grid.widths[table.rows]
    short = (widths <= max(values)) & (widths > min(values))
    cut = np.zeros(len(widths), bool)
    if short.any() and grid.separator == " ":
        raise FloodcoreError(
            f"{grid.place(table.rows[short][0])}: a value is missing, and with spaces between the "
            "columns it cannot be told which. Write NA in its place, or save the table as CSV."
        )
    abrupt = not grid.closed and not grid.filled[table.rows[-1] + 1 :].any()
    if abrupt and len(widths) > 1 and widths[-1] < widths[:-1].min():
        cut[-1], short[-1] = True, False
        text = f"the last line, {grid.lines[table.rows[-1]]}, stops short and is not read."
        grid.source.note(f"{text} The file may be cut off: check where it should end.", True)
    if short.any():
        grid.source.note(
            f"there are fewer cells than headings on {grid.numbered(table.rows[short])}. The last "
            "columns are taken as missing there: check that no value has moved.",
            warning=True,
        )
    return cut


def _holding(table: DataTable, rows: Ints, columns: Iterable[int], pattern: str = NUMBER) -> Mask:
    found = np.zeros(len(rows), bool)
    for j in columns:
        text = table.grid.column(j, rows).text
        found |= matches(text, pattern) & ~matches(text, _MISSING_CODE)
    return found
