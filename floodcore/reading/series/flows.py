"""The numbers in columns of flows, with the codes and words that stand for a missing value."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from floodcore.base.arrays import Floats, Mask
from floodcore.base.messages import FloodcoreError, counted, listing
from floodcore.reading.grid.cells import Cells, has_digit, matches, quoted
from floodcore.reading.grid.numbers import NUMBER, read_numbers
from floodcore.reading.table.preamble import Preamble
from floodcore.study.sources import DecimalMark

# A value with an agency's mark beside it, such as "12.5 E" for an estimate.
_BEFORE, _AFTER = "[<>~*] ?", r" ?(?:[ABDEPRep*#?†]{1,2}|\([A-Za-z*]\))"
FLAGGED = f"(?:{_BEFORE}{NUMBER}|{NUMBER}{_AFTER})"
_ERROR_VALUE = r"#[^ ]*[!?]|#DIV/0|-?1[.,]#(?:INF|IND|QNAN)0*|Err:\d+"

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(3, 10) for part in range(4)]
_ALWAYS = [*(-code for code in _NINES), -9998, -8888, -7777, -32767, -32768, -2147483648]
# These could be real local inflows, so they count only in a column with no other negative value.
_IF_ALONE = [-99, -99.9, -99.99, -99.999, -9.99, -9.999, -888, -777, -998, -901, -902]
_IF_ALONE_AND_REPEATED = [-1, -9, -9.9]
_NO_FLOW_IS_SO_LARGE = 1e12


def read_flows(
    columns: Sequence[Cells], about: Preamble
) -> tuple[list[Floats], DecimalMark | None]:
    """The values as written, NaN where missing, and the decimal mark."""
    source = columns[0].grid.source
    values, decimal = read_numbers(columns, about.decimal)
    if marked := [
        (column, flagged)
        for column, numbers in zip(columns, values, strict=True)
        if (flagged := _among_unread(column, numbers, FLAGGED)).any()
    ]:
        source.note(
            f"marks beside numbers are ignored in "
            f"{counted(sum(int(flagged.sum()) for _, flagged in marked), 'cell')}, such as "
            f"{quoted(marked[0][0].cell(marked[0][1].argmax()))}."
        )
        values, decimal = read_numbers([_unflagged(column) for column in columns], about.decimal)
    blanks: Counter[str] = Counter()
    doubted = False
    for column, numbers in zip(columns, values, strict=True):
        blanks.update(_words(column, numbers))
        sure, likely = _codes(numbers, about.missing_codes)
        doubted |= bool(likely.any())
        if (coded := sure | likely).any():
            blanks.update(column.text.filter(coded).to_pylist())
            numbers[coded] = np.nan
    if blanks:
        shown = [f"{quoted(text)} ({counted(n, 'cell')})" for text, n in blanks.most_common()]
        check = " If any is a real flow, change its last digit." * doubted
        source.note(f"read as missing values: {listing(shown, 8)}.{check}", warning=doubted)
    return values, decimal


def _among_unread(column: Cells, numbers: Floats, pattern: str) -> Mask:
    found = np.isnan(numbers)
    if found.any():
        found[found] = matches(column.text.filter(found), pattern)
    return found


def _unflagged(column: Cells) -> Cells:
    bare = column.without(f"^{_BEFORE}|{_AFTER}$").text
    return replace(column, text=pc.if_else(matches(column.text, FLAGGED), bare, column.text))


def _words(column: Cells, numbers: Floats) -> list[str]:
    """The cells with text in place of a number. One with digits may be a slip, and is refused."""
    unread = np.flatnonzero(_among_unread(column, numbers, "(?s).+"))
    if not len(unread):
        return []
    text = column.text.take(unread)
    if (bad := has_digit(text) & ~matches(text, _ERROR_VALUE)).any():
        more = f", nor are {int(bad.sum()) - 1:,} more in its column" * bool(bad.sum() > 1)
        raise FloodcoreError(
            f"{column.quote(unread[bad.argmax()])} is not a number{more}. Correct it, or empty "
            "the cell if the value is missing."
        )
    return text.to_pylist()


def _codes(numbers: Floats, declared: Sequence[float]) -> tuple[Mask, Mask]:
    """The values that surely stand for a missing one, and those that very likely do."""
    sure = np.abs(numbers) >= _NO_FLOW_IS_SO_LARGE
    likely = np.zeros(len(numbers), bool)
    if declared:
        sure |= np.isin(numbers, declared)
    if (negative := numbers < 0).any():
        sure[negative] |= np.isin(numbers[negative].round(4), _ALWAYS)
        negative &= ~sure
        rest = np.unique(numbers[negative])
        alone = _IF_ALONE + _IF_ALONE_AND_REPEATED * bool(negative.sum() > 2)
        if len(rest) == 1 and rest[0] in alone:
            likely = negative
    top = np.max(numbers, where=~sure & ~np.isnan(numbers), initial=0)
    if top >= 9999 and top in _NINES:
        others = numbers[(numbers < top) & ~sure]
        if len(others) and top > 3 * others.max():
            likely = likely | (numbers == top)
    return sure, likely
