"""Units. The maths works in m³/s, km³, m and GWh; each table gives a unit's size in those."""

import math
from dataclasses import dataclass
from typing import Literal

from floodcore.base.language import languages

FlowUnit = Literal["m3/s", "cfs", "l/s"]
VolumeUnit = Literal["km3", "hm3", "af", "kaf"]
LengthUnit = Literal["m", "ft"]
EnergyUnit = Literal["GWh", "MW-month"]
NumberFormat = Literal["point", "comma", "space"]
Side = Literal["up", "down"] | None

DAY = 86_400
_FOOT = 0.3048
_SQUARE_MILE = (5280 * _FOOT / 1000) ** 2
_ACRE_FOOT = 43_560 * _FOOT**3 / 1e9

FLOW: dict[str, float] = {"m3/s": 1.0, "cfs": _FOOT**3, "l/s": 1e-3}
VOLUME: dict[str, float] = {"km3": 1.0, "hm3": 1e-3, "af": _ACRE_FOOT, "kaf": 1000 * _ACRE_FOOT}
LENGTH: dict[str, float] = {"m": 1.0, "ft": _FOOT}
# A month is a twelfth of a 365.25-day year: 730.5 hours.
ENERGY: dict[str, float] = {"GWh": 1.0, "MW-month": 0.7305}
_SIZES = {"flow": FLOW, "volume": VOLUME, "length": LENGTH, "energy": ENERGY}
# The decimal mark and the thousands mark.
MARKS: dict[str, str] = {"point": ".,", "comma": ",.", "space": ",\xa0"}

_LABELS = {
    "m3/s": "m³/s",
    "km3": "km³",
    "hm3": "hm³",
    "af": "acre-ft",
    "kaf": "thousand acre-ft",
    "MW-month": "MW-months",
}


def label(unit: str) -> str:
    """A unit as it is printed."""
    return _LABELS.get(unit, unit)


def figure(value: float, digits: int = 4) -> str:
    """A number for a sentence: `digits` significant digits, and every digit before the point."""
    if value == 0 or not math.isfinite(value):
        return f"{abs(value):g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def rounded(value: float, digits: int, side: Side = None) -> float:
    """To so many significant digits, but never before the point."""
    if value == 0 or not math.isfinite(value):
        return value
    return rounded_at(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))), side)


def rounded_at(value: float, decimals: int, side: Side = None) -> float:
    """To the nearest, or else to one side. The solver's round-off is not rounded up."""
    scaled = float(f"{value * 10**decimals:.10g}")
    whole = math.ceil(scaled) if side == "up" else math.floor(scaled) if side else round(scaled)
    return whole / 10**decimals


@dataclass(frozen=True)
class Units:
    """The units in which the planner types and reads.

    `numbers` is the number format: 1,234.5, 1.234,5 or 1 234,5. None, until one is chosen,
    follows the `language`, which is a two-letter code such as 'en' or 'pt'.
    """

    flow: FlowUnit = "m3/s"
    volume: VolumeUnit = "km3"
    length: LengthUnit = "m"
    energy: EnergyUnit = "GWh"
    numbers: NumberFormat | None = None
    language: str | None = None

    @property
    def marks(self) -> str:
        """The decimal mark, then the thousands mark."""
        if self.numbers or self.language not in languages():
            return MARKS[self.numbers or "point"]
        symbols = languages()[self.language or "en"].number_symbols["latn"]
        return f"{symbols['decimal']}{symbols['group']}"

    def of(self, quantity: str) -> tuple[str, float]:
        """The printed unit of a kind of quantity, and its size in the unit of the maths."""
        match quantity:
            case "area":
                return ("sq mi", _SQUARE_MILE) if self.length == "ft" else ("km²", 1.0)
            case "energy-density" if self.volume in ("af", "kaf"):
                return "kWh per acre-ft", 1e-6 / VOLUME["af"]
            case "energy-density":
                return "kWh/m³", 1000
            case "gradient":
                unit = f"{label(self.length)}/{label(self.volume)}"
                return unit, LENGTH[self.length] / VOLUME[self.volume]
        unit = getattr(self, quantity)
        return label(unit), _SIZES[quantity][unit]

    def written(self, number: str) -> str:
        """A number that is written as 1,234.5, in this number format."""
        return number.translate(str.maketrans(".,", self.marks))
