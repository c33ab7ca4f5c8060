"""Small tables as CSV that the planner's Excel opens, with numbers that read back the same."""

import csv
import io
from collections.abc import Iterable

from floodcore.base.units import Units
from floodcore.reading.grid.numbers import is_ambiguous


def write_rows(rows: Iterable[Iterable[str]], units: Units) -> bytes:
    """CSV as the planner's Excel opens it, with a byte-order mark so that it shows accents."""
    out = io.StringIO()
    separator = ";" if units.marks[0] == "," else ","
    csv.writer(out, delimiter=separator, lineterminator="\n").writerows(rows)
    return out.getvalue().encode("utf-8-sig")


def written(value: float | None, size: float, units: Units) -> str:
    """In a unit of this `size`. A fourth decimal keeps 5.146 from looking like thousands."""
    if value is None:
        return ""
    number = value / size
    if size != 1:
        rounded = (float(f"{number:.{digits}g}") for digits in range(12, 17))
        number = next((x for x in rounded if converted(x, size) == converted(number, size)), number)
    text = repr(float(number))
    return (text + "0" * is_ambiguous(text)).replace(".", units.marks[0])


def converted(number: float, size: float) -> float:
    return float(number if size == 1 else f"{number * size:.15g}")
