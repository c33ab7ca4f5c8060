"""The rows under a header that are not plain data: notes, totals, and rows that are damaged."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from floodcore.base.arrays import Ints, Mask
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
        text = " ".join(grid.column(j, rows).cell(k) for j in table.keys.values()).strip()[:60]
        if not text:
            raise grid.at(rows[k], key.index).refusal(
                "no-date", "the date is empty. Give it, or remove the row."
            )
        raise grid.at(rows[k], key.index).refusal(
            "bad-date",
            "“{text}” is not a date that exists ({n:# such row|# such rows} in all). Write it like "
            "the other dates, or as 2024-01-31, or remove the row.",
            text=text,
            n=bad.sum(),
        )
    cut = matches(key.text, r"[\d/.: -]+") & outside & ~apart
    for chosen, warn in ((suspect | cut, True), (~suspect & ~cut, False)):
        if chosen.any():
            grid.source.note(
                "undated-rows",
                "passed over {rows}, where there is no date, as in {first}.",
                warn,
                rows=grid.numbered(rows[chosen]),
                first=quoted(grid.line(rows[chosen][0])),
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
        raise grid.at(rows[shifted][0]).refusal(
            "extra-cells",
            "there are more cells than the header's {width} ({n:# such line|# such lines} in all), "
            "so values would be read from the wrong columns. If part of the header is lost, "
            "download the file again. If numbers hold commas, put them in quotation marks.",
            width=width,
            n=shifted.sum(),
        )
    if filled.any():
        where = grid.numbered(rows[filled])
        grid.source.note(
            "extra-text", "text beyond the last heading is not read, on {rows}.", rows=where
        )


def cut_rows(table: DataTable, values: list[int], numeric: list[int]) -> Mask:
    """Report rows that stop before the last column of `values`. Mark one that ends the file."""
    grid = table.grid
    widths = grid.widths[table.rows]
    # With only spaces between them, any column's number may have slid into a blank.
    values = [*values, *numeric] if grid.separator == " " else values
    short = (widths <= max(values)) & (widths > min(values))
    cut = np.zeros(len(widths), bool)
    if short.any() and grid.separator == " ":
        raise grid.at(table.rows[short][0]).refusal(
            "blank-among-spaces",
            "a value is missing, and the columns are not aligned, so it cannot be told which. "
            "Write NA in its place, or save the table as CSV.",
        )
    abrupt = not grid.closed and not grid.filled[table.rows[-1] + 1 :].any()
    if abrupt and len(widths) > 1 and widths[-1] < widths[:-1].min():
        cut[-1], short[-1] = True, False
        grid.at(table.rows[-1]).warning(
            "cut-off", "this last line stops short and is not read. The file may be cut off."
        )
    if short.any():
        grid.source.warning(
            "short-rows",
            "there are fewer cells than headings on {rows}. The last columns are taken as missing "
            "there: check that no value has moved.",
            rows=grid.numbered(table.rows[short]),
        )
    return cut


def _holding(table: DataTable, rows: Ints, columns: Iterable[int], pattern: str = NUMBER) -> Mask:
    found = np.zeros(len(rows), bool)
    for j in columns:
        text = table.grid.column(j, rows).text
        found |= matches(text, pattern) & ~matches(text, _MISSING_CODE)
    return found
