"""Numbers as people write them, with either decimal mark and any thousands mark."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from floodcore.base.arrays import Floats, Mask
from floodcore.base.messages import refusal
from floodcore.reading.grid.cells import Cells, matches, quoted
from floodcore.study.sources import DECIMAL_MARKS, DecimalMark

_GAPS = " \xa0\u2009\u202f'’"


def _pattern(decimal: str, thousands: str) -> str:
    groups = f"[1-9][0-9]{{0,2}}(?:(?:[{thousands}][0-9]{{3}})+|(?:[{_GAPS}][0-9]{{3}})+)"
    plain = f"(?:[0-9]+(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    return f"[-+−]?(?:{plain}|{groups}(?:[{decimal}][0-9]*)?)"


_POINT, _COMMA = _pattern(".", ","), _pattern(",", ".")
NUMBER = f"(?:{_POINT}|{_COMMA})"
_NUMBER = re.compile(NUMBER)
_EITHER = "[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}"


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_ambiguous(text: str) -> bool:
    """Whether a number's one mark could part either decimals or thousands, as in 1.234."""
    return re.fullmatch(_EITHER, text) is not None


def parse_number(text: str) -> float | None:
    """A typed or pasted number, or None for a blank. A lone point is always a decimal point."""
    typed = _ascii_digits(text).strip()
    if not typed:
        return None
    if "," in typed and is_ambiguous(typed):
        raise refusal(
            "two-readings",
            "{typed} can be read in two ways. Write {whole} if the comma marks thousands, or "
            "{decimal} if it marks decimals.",
            typed=quoted(typed),
            whole=typed.replace(",", ""),
            decimal=typed.replace(",", "."),
        )
    if is_number(typed):
        comma = np.array([re.fullmatch(_POINT, typed) is None])
        if math.isfinite(value := float(_converted(pa.array([typed]), comma)[0])):
            return value
    raise refusal(
        "not-a-number", "{typed} is not a number. Write it in digits.", typed=quoted(typed)
    )


@dataclass(frozen=True, eq=False)
class _Scan:
    """A column's values where they are sure, the cells in doubt, and the marks that it proves."""

    column: Cells
    values: Floats
    doubtful: Mask
    marks: frozenset[DecimalMark]


def read_numbers(
    columns: Sequence[Cells], hint: DecimalMark | None = None
) -> tuple[list[Floats], DecimalMark | None]:
    """The values of a table's columns, NaN where a cell is no number, and the decimal mark.

    A cell such as 1.234 follows the other cells of its column, or else of the table, or else the
    `hint` from the notes around it.
    """
    scans = [_scan(column) for column in columns]
    marks = frozenset().union(*(scan.marks for scan in scans))
    source = columns[0].grid.source
    used = source.options.decimal
    if used and marks - {used}:
        source.warning(
            "other-mark",
            "some numbers can only have the other decimal mark.",
        )
    elif len(marks) > 1:
        source.warning("mixed-marks", "some numbers have a decimal point and others a comma.")
    if used is None and len(marks) == 1:
        (used,) = marks
    for scan in scans:
        if scan.doubtful.any():
            if used is None and not marks:
                used = _settle(scans, hint)
            if used is None and len(scan.marks) != 1:
                at = scan.column.at(scan.doubtful.argmax())
                text = at.fault(
                    "which-decimal",
                    "the mark in {cell} may part decimals or thousands. Choose the decimal mark.",
                )
                raise at.question(text, "decimal", DECIMAL_MARKS)
            comma = np.full(scan.doubtful.sum(), (used or min(scan.marks)) == ",")
            scan.values[scan.doubtful] = _converted(scan.column.text.filter(scan.doubtful), comma)
    return [scan.values for scan in scans], used


def plain_numbers(text: pa.Array) -> Floats:
    """For counts such as days and years, which have no thousands marks. NaN for other cells."""
    try:
        values = pc.cast(text, pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        numeric = matches(text, "[0-9]+(?:[.,][0-9]*)?(?:[eE][-+]?[0-9]+)?")
        values = _converted(pc.if_else(numeric, text, "nan"), ~matches(text, r".*\..*"))
    return np.where(np.isfinite(values), values, np.nan)


def _scan(column: Cells) -> _Scan:
    text = column.text
    if (quick := _quick_scan(column)) is not None:
        return quick
    if not pc.all(pc.string_is_ascii(text)).as_py():
        text = pa.array(map(_ascii_digits, text.to_pylist()), pa.string())
    point = matches(text, _POINT)
    comma = matches(text, _COMMA) & ~column.stored
    values = _converted(pc.if_else(point | comma, text, "nan"), comma & ~point)
    values[np.isinf(values)] = np.nan
    proofs: dict[DecimalMark, Mask] = {".": point & ~comma & ~column.stored, ",": comma & ~point}
    marks = frozenset(mark for mark, proof in proofs.items() if proof.any())
    return _Scan(replace(column, text=text), values, matches(text, _EITHER) & ~column.stored, marks)


def _quick_scan(column: Cells) -> _Scan | None:
    """For the usual column: whole numbers, or plain decimals that prove their point early."""
    text = column.text
    try:
        empty = pc.equal(pc.binary_length(text), 0)
        filled = pc.if_else(empty, None, text) if empty.true_count else text
        values = pc.cast(filled, pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    except pa.ArrowInvalid:
        return None
    values[np.isinf(values)] = np.nan
    sure = np.zeros(len(text), bool)
    for end in (20, len(text)):
        pointed = np.asarray(pc.match_substring(text[:end], ".")) & ~column.stored[:end]
        if not all(map(is_ambiguous, text[:end].filter(pointed)[:200].to_pylist())):
            return _Scan(column, values, sure, frozenset(["."]))
    return None if pointed.any() else _Scan(column, values, sure, frozenset())


def _settle(scans: Sequence[_Scan], hint: DecimalMark | None) -> DecimalMark | None:
    """The decimal mark of a table in which no cell proves one."""
    doubted = [scan for scan in scans if scan.doubtful.any()]
    grid, at = doubted[0].column.grid, doubted[0].column.at(doubted[0].doubtful.argmax())
    seen = {"," if "," in s.column.cell(s.doubtful.argmax()) else "." for s in doubted}
    hundreds = [(s.doubtful.sum(), matches(s.column.text, "[1-9][0-9]{2}").sum()) for s in doubted]
    if len(seen) == 1 and any(marked >= 20 and bare >= 5 for marked, bare in hundreds):
        text = at.fault(
            "thousands-assumed",
            "the mark in numbers such as {cell} is taken to part thousands, since it always has "
            "three digits after it and smaller numbers have none.",
        )
        at.tell(text, True, "decimal")
        return "," if seen == {"."} else "."
    usual = hint or ("." if grid.separator == "," else None)
    if usual and seen == {usual} and not any(bare >= 5 for _, bare in hundreds):
        at.note("decimals-assumed", "the mark in numbers such as {cell} is taken to mark decimals.")
        return usual
    return None


def _converted(text: pa.Array, comma: Mask) -> Floats:
    """Valid numbers as values. `comma` marks those that have a decimal comma."""
    text = pc.replace_substring(pc.replace_substring_regex(text, f"[{_GAPS}]", ""), "−", "-")
    with_comma = pc.replace_substring(pc.replace_substring(text, ".", ""), ",", ".")
    plain = pc.if_else(comma, with_comma, pc.replace_substring(text, ",", ""))
    return pc.cast(plain, pa.float64()).to_numpy(zero_copy_only=False, writable=True)


def _ascii_digits(text: str) -> str:
    """Full-width digits and marks as ordinary ones. Powers such as ² are left alone."""
    return re.sub("[\uff0b-\uff19]+", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
