"""What the titles, comments and footers around a table say about it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from floodcore.base.names import tidy, unaccented
from floodcore.reading.table.flow_units import AMOUNT, find_units, is_other_unit
from floodcore.reading.table.headings import (
    NAME_WORDS,
    other_quantity,
    read_heading,
    speaks_of_flow,
    words,
)
from floodcore.study.sources import DecimalMark

_CODE = re.compile(
    r"(?:missing|no[ _]?data|fill[ _]?value|falhas?|faltantes?|sin datos?|manquantes?|lacunes?|"
    r"fehlwert)[^\d-]{0,40}(-\d{1,9}(?:[.,]\d+)?|9{3,9}(?:[.,]\d+)?)"
)
# Such as a latitude: too many decimals for a thousands mark or a version number.
_PRECISE = re.compile(r"(?<![\d.,:])\d+([.,])\d{4,}(?![\d.,])")


@dataclass(frozen=True)
class Preamble:
    """`units` are units of flow. `other_unit` is a declared unit of something else, such as m.

    `amount` is a volume or depth that the flows are said to be in, such as acre-feet. `subject`
    is a word such as 'rainfall', in notes that never speak of flows.
    """

    station: str | None = None
    units: tuple[str, ...] = ()
    other_unit: str | None = None
    amount: str | None = None
    subject: str | None = None
    missing_codes: tuple[float, ...] = ()
    decimal: DecimalMark | None = None


def read_preamble(rows: Iterable[list[str]]) -> Preamble:
    stations: list[tuple[bool, bool, str]] = []
    units: list[str] = []
    codes: list[float] = []
    marks = set()
    other = amount = subject = None
    of_flows = False
    for cells in rows:
        line = " ".join(filter(None, cells))[:1000]
        units += [unit for unit, _ in find_units(line)]
        codes += [float(code.replace(",", ".")) for code in _CODE.findall(unaccented(line))]
        marks.update(_PRECISE.findall(line))
        of_flows |= (flowing := speaks_of_flow(line))
        subject = subject or other_quantity(line)
        if (flowing or {"unit", "units", "values"} & set(words(line))) and (
            found := AMOUNT.search(line)
        ):
            amount = found[0]
        parts = [tidy(part) for part in re.split("[:=\t]", "\t".join(cells)[:1000].lstrip("# "))]
        parts = [part for part in parts if part]
        if not 2 <= len(parts) <= 3:
            continue
        label, value = " ".join(parts[:-1]), parts[-1]
        role = read_heading(label).role
        if role == "site":
            stations.append((NAME_WORDS.isdisjoint(words(label)), value.isdigit(), value))
        elif role == "unit" and is_other_unit(value):
            other = value
    station = min(stations, key=lambda entry: entry[:2])[2] if stations else None
    decimal = marks.pop() if len(marks) == 1 else None
    subject = None if of_flows else subject
    return Preamble(station, (*dict.fromkeys(units),), other, amount, subject, (*codes,), decimal)
