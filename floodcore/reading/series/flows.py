"""The numbers in columns of flows, with the codes and words that stand for a missing value."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import Message
from floodcore.reading.grid.cells import Cells, has_digit, matches, quoted
from floodcore.reading.grid.numbers import NUMBER, read_numbers
from floodcore.reading.series.missing import find_codes
from floodcore.reading.table.preamble import Preamble
from floodcore.study.sources import DecimalMark

# A value with an agency's mark beside it, such as "12.5 E" for an estimate.
_BEFORE, _AFTER = "[<>~*] ?", r" ?(?:[ABDEPRep*#?†]{1,2}|\([A-Za-z*]\))"
FLAGGED = f"(?:{_BEFORE}{NUMBER}|{NUMBER}{_AFTER})"
_ERROR_VALUE = r"#[^ ]*[!?]|#DIV/0|-?1[.,]#(?:INF|IND|QNAN)0*|Err:\d+"


def read_flows(
    columns: Sequence[Cells], about: Preamble, groups: Sequence[Ints | slice]
) -> tuple[list[Floats], DecimalMark | None]:
    """The values as written, NaN where missing, and the decimal mark.

    `groups` are the rows of each site, in order of time.
    """
    source = columns[0].grid.source
    values, decimal = read_numbers(columns, about.decimal)
    pairs = zip(columns, values, strict=True)
    if marked := [text for pair in pairs for text in _unread(*pair, FLAGGED)[1].to_pylist()]:
        source.note(
            "marks",
            "marks beside numbers, as in {first}, are ignored in {n:# cell|# cells}.",
            first=quoted(marked[0]),
            n=len(marked),
        )
        values, decimal = read_numbers([_unflagged(column) for column in columns], about.decimal)
    blanks: Counter[str] = Counter()
    chosen, doubted = source.options.missing_codes, False
    for column, numbers in zip(columns, values, strict=True):
        blanks.update(_words(column, numbers))
        coded = np.isin(numbers, about.missing_codes if chosen is None else chosen)
        for rows in groups if chosen is None else ():
            sure, likely = find_codes(numbers[rows])
            coded[rows] |= sure | likely
            doubted |= bool(likely.any())
        if coded.any():
            blanks.update(column.text.filter(coded).to_pylist())
            numbers[coded] = np.nan
    if blanks:
        shown = [
            Message("{text} ({n:# cell|# cells})", text=quoted(text), n=n)
            for text, n in blanks.most_common(99)
        ]
        text = source.fault("missing", "read as missing values: {texts:list.8}.", texts=shown)
        source.tell(text, doubted, "missing_codes" if doubted else "")
    return values, decimal


def _unread(column: Cells, numbers: Floats, pattern: str) -> tuple[Ints, pa.Array]:
    """The cells that are no numbers but match a pattern, and their texts."""
    if not len(found := np.flatnonzero(np.isnan(numbers))):
        return found, column.text[:0]
    found = found[matches(column.text.take(found), pattern)]
    return found, column.text.take(found)


def _unflagged(column: Cells) -> Cells:
    bare = column.without(f"^{_BEFORE}|{_AFTER}$").text
    return replace(column, text=pc.if_else(matches(column.text, FLAGGED), bare, column.text))


def _words(column: Cells, numbers: Floats) -> list[str]:
    """The cells with text in place of a number. One with digits may be a slip, and is refused."""
    unread, text = _unread(column, numbers, "(?s).+")
    if len(unread) and (bad := has_digit(text) & ~matches(text, _ERROR_VALUE)).any():
        raise column.at(unread[bad.argmax()]).refusal(
            "bad-flow",
            "{cell} is not a number ({n:# such cell|# such cells} in its column). Correct it, or "
            "empty the cell if the value is missing.",
            n=bad.sum(),
        )
    return text.to_pylist()
