"""Sentences as the planner reads them.

Floodcore writes every sentence in its own units and as 1,234.5, whoever will read it, so that a
notice can be kept, cached and shared. It is reworded once, where it is shown. Users' text is left
alone: the names that are given, and whatever stands in “quotation marks”.
"""

import re
from functools import lru_cache

from floodcore.base.units import ENERGY, FLOW, LENGTH, VOLUME, Units, figure, label

# Not a part of a word, a date such as 1.11.2020, a version or a file's name.
_NUMBER = r"(?<![\w.])(?<!\d,)-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?(?!\w|[.,]\d|\.[A-Za-z])"
_UNIT = r"(?:m per km³|per km³|km³|m³/s|kWh/m³|km²|GWh|m)(?![\w/])"
_QUANTITY = re.compile(
    rf"(?P<numbers>(?<=etween ){_NUMBER} and {_NUMBER}|{_NUMBER}(?: to {_NUMBER})?)"
    rf" (?P<unit>{_UNIT})"
)
_MARKED = re.compile(r"\d[.,]\d")
_SQUARE_MILE = (5280 * LENGTH["ft"] / 1000) ** 2


def reworded(text: str, units: Units, names: tuple[str, ...] = ()) -> str:
    """In the planner's units and number format. Once only: 1,234 would be turned back."""

    def ours(part: str) -> str:
        return re.sub(_NUMBER, lambda found: units.written(found[0]), _converted(part, units))

    if not _touches(text):
        return text
    parts = _kept(names).split(text)
    return "".join(part if k % 2 else ours(part) for k, part in enumerate(parts))


def energy_density(units: Units) -> tuple[str, float]:
    """The unit of α, and its size in GWh per km³: the paper's kWh/m³, or kWh per acre-foot."""
    if units.volume in ("af", "kaf"):
        return "kWh per acre-ft", 1e-6 / VOLUME["af"]
    return "kWh/m³", 1000


def _touches(text: str) -> bool:
    return bool(_MARKED.search(text) or _QUANTITY.search(text))


@lru_cache(maxsize=64)
def _kept(names: tuple[str, ...]) -> re.Pattern[str]:
    """Finds users' text. A name that is a bare number is a quantity where a unit follows."""
    patterns = [
        rf"(?<!\w)(?<!\d[.,]){re.escape(name)}(?!\w|[.,]\d)"
        + rf"(?!%| {_UNIT}| (?:{'|'.join(map(label, [*FLOW, *VOLUME, *LENGTH, *ENERGY]))})\b)"
        * bool(re.fullmatch(_NUMBER, name))
        for name in sorted(filter(_touches, set(names)), key=len, reverse=True)
    ]
    return re.compile(f"({'|'.join(['“[^“”]*”', *patterns])})")


def _converted(text: str, units: Units) -> str:
    volume, length = label(units.volume), label(units.length)
    density, density_size = energy_density(units)
    targets = {
        "km³": (volume, VOLUME[units.volume]),
        "m³/s": (label(units.flow), FLOW[units.flow]),
        "m": (length, LENGTH[units.length]),
        "GWh": (label(units.energy), ENERGY[units.energy]),
        "per km³": (f"per {volume}", 1 / VOLUME[units.volume]),
        "m per km³": (f"{length} per {volume}", LENGTH[units.length] / VOLUME[units.volume]),
        "kWh/m³": (density, density_size / 1000),
        "km²": ("sq mi", _SQUARE_MILE) if units.length == "ft" else ("km²", 1.0),
    }

    def quantity(found: re.Match[str]) -> str:
        unit, size = targets[found["unit"]]
        if unit == found["unit"]:
            return found[0]
        return f"{re.sub(_NUMBER, lambda n: _divided(n[0], size), found['numbers'])} {unit}"

    return _QUANTITY.sub(quantity, text)


def _divided(number: str, size: float) -> str:
    """The roundest value that `number` could stand for, which gives back what was typed.

    It is known to four digits at least, and may be one of six that has lost its last zeros.
    """
    value = float(number.replace(",", ""))
    digits = max(4, len(re.sub(r"\D", "", number.partition("e")[0]).lstrip("0")))
    tries = [(kept, max(6, digits)) for kept in (4, 5)]
    for kept, known in tries + [(kept, digits) for kept in range(3, 16)]:
        rounded = float(f"{value / size:.{kept}g}")
        if f"{rounded * size:.{known}g}" == f"{value:.{known}g}":
            break
    return figure(rounded, kept)
