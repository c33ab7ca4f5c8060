"""Numbers that are typed or pasted, read in the planner's number format.

Only one such as 12.000 or 5,146 can be read in two ways. It follows the cells pasted with it, or
else the format. Where that gives an odd value and the other way an ordinary one, we ask.
"""

import math
import re
import unicodedata
from collections.abc import Iterable

from floodcore.base.messages import FloodcoreError, Message, fault
from floodcore.base.units import FLOW, LENGTH, VOLUME, NumberFormat, Units, label
from floodcore.reading.grid.numbers import is_ambiguous, is_number, parse_number

# By unit as it is printed, the values that raise no eyebrow. No reservoir holds 250 km³.
_USUAL = {
    label(unit): (least / size, most / size)
    for sizes, least, most in ((FLOW, 10, 3e5), (VOLUME, 1e-4, 250), (LENGTH, 0, 5000))
    for unit, size in sizes.items()
} | {"0 to 1": (0, 1), "hours": (0, 999)}

# After the Unicode locale data. A region is listed where it differs from its language.
_LOCALES: dict[NumberFormat, str] = {
    "comma": "az bs ca da de el es eu gl hr id is it lo mk nl pt ro sl sr tr vi "
    "ar-dz ar-ly ar-ma ar-tn en-at en-be en-de en-dk en-nl fr-lu fr-ma",
    "space": "af be bg cs et fi fr hu hy ka kk ky lt lv nb nn no pl ru sk sq sv tg tk uk uz "
    "de-at en-fi en-se en-za es-cr pt-ao pt-cv pt-mz pt-pt",
    "point": "de-ch de-li it-ch es-419 es-cu es-do es-gt es-hn es-mx es-ni es-pa es-pe es-pr "
    "es-sv es-us",
}
_FORMATS = {tag: kind for kind, tags in _LOCALES.items() for tag in tags.split()}


class TwoReadings(FloodcoreError):
    """A number that may be meant in two ways. `readings` are sure ways to write each."""

    def __init__(self, typed: str, units: Units) -> None:
        self.readings = tuple(settled(typed, decimal, units) for decimal in (False, True))
        super().__init__(
            fault(
                "two-readings",
                "“{typed}” can be read in two ways. Write “{whole}” if its mark parts "
                "thousands, or “{decimal}” if it marks decimals.",
                typed=typed,
                whole=self.readings[0],
                decimal=self.readings[1],
            )
        )


def format_of(locale: str) -> NumberFormat:
    """The number format of a browser's language, such as pt-BR."""
    parts = re.split("[-_]", locale.lower())
    return _FORMATS.get(f"{parts[0]}-{parts[-1]}") or _FORMATS.get(parts[0], "point")


def heading_parts(heading: str) -> tuple[str, str]:
    """The words and the unit of a heading such as 'Capacity (km³)'."""
    values = heading.values if isinstance(heading, Message) else {}
    return values.get("words", heading), values.get("unit", "")


def editable(value: float | None, units: Units) -> str:
    """A number for a field, without thousands marks."""
    return "" if value is None else units.written(f"{value:.8g}")


def proven_marks(texts: Iterable[str]) -> frozenset[str]:
    """The decimal marks of those among `texts` that can be read in one way only."""
    marks: set[str] = set()
    for text in map(_bare, texts):
        if (found := re.findall("[.,]", text)) and is_number(text) and not is_ambiguous(text):
            repeated = found.count(found[-1]) > 1
            marks |= {".", ","} - {found[-1]} if repeated else {found[-1]}
    return frozenset(marks)


def read_typed(
    text: str, units: Units, heading: str = "", proven: frozenset[str] = frozenset()
) -> float | None:
    """None for a blank. `heading` is a message with a value `unit`, if there is one, and `proven`
    are the `proven_marks` of what was pasted with it."""
    typed = _bare(text)
    if not is_ambiguous(typed):
        return parse_number(text)
    mark, whole = typed[-4], parse_number(re.sub("[.,]", "", typed)) or 0.0
    least, most = _USUAL.get(heading_parts(heading)[1], (0, math.inf))
    small, large = (least <= abs(value) <= most for value in (whole / 1000, whole))
    own = units.marks[0]
    decimal = mark in (proven or {own})
    if len(proven) > 1 or (proven and mark == own and not decimal):
        doubt = True
    elif proven == {own}:
        doubt = not decimal and small and not large
    elif decimal:
        # Few would type the last zero of 12.500 if they meant twelve and a half.
        doubt = large and (not small or typed.endswith("0"))
    else:
        doubt = small and not large
    if doubt:
        raise TwoReadings(typed, units)
    return whole / 1000 if decimal else whole


def settled(text: str, decimal: bool, units: Units) -> str:
    """A number such as 5,146 written so that its mark is surely decimal, or surely not."""
    before, after = re.split("[.,]", _bare(text))
    if not decimal:
        return before + after
    after = after.rstrip("0") if after.endswith("0") else after + "0"
    return before + (units.marks[0] + after) * bool(after)


def _bare(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()
