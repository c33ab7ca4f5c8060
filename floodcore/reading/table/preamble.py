"""What the titles, comments and footers around a table say about it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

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


@dataclass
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
    missing_codes: list[float] = field(default_factory=list)
    decimal: DecimalMark | None = None


def read_preamble(rows: Iterable[list[str]]) -> Preamble:
    about, of_flows = Preamble(), False
    stations: list[tuple[bool, bool, str]] = []
    marks = set()
    for cells in rows:
        line = " ".join(filter(None, cells))[:1000]
        about.units = (*dict.fromkeys([*about.units, *(unit for unit, _ in find_units(line))]),)
        about.missing_codes += [float(c.replace(",", ".")) for c in _CODE.findall(unaccented(line))]
        marks.update(_PRECISE.findall(line))
        of_flows |= (flowing := speaks_of_flow(line))
        about.subject = None if of_flows else about.subject or other_quantity(line)
        of_units = flowing or {"unit", "units", "values"} & set(words(line))
        if of_units and (found := AMOUNT.search(line)):
            about.amount = found[0]
        parts = [tidy(part) for part in re.split("[:=\t]", "\t".join(cells)[:1000].lstrip("# "))]
        parts = [part for part in parts if part]
        if not 2 <= len(parts) <= 3:
            continue
        label, value = " ".join(parts[:-1]), parts[-1]
        role = read_heading(label).role
        if role == "site":
            stations.append((NAME_WORDS.isdisjoint(words(label)), value.isdigit(), value))
        elif role == "unit" and is_other_unit(value):
            about.other_unit = value
    about.station = min(stations, key=lambda entry: entry[:2])[2] if stations else None
    about.decimal = marks.pop() if len(marks) == 1 else None
    return about
