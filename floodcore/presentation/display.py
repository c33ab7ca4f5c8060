"""Quantities in the planner's units."""

import re
from dataclasses import dataclass

from floodcore.base.units import ENERGY, FLOW, VOLUME, Units, figure, label
from floodcore.study.study import Study


@dataclass(frozen=True)
class Measure:
    """A kind of quantity and its unit. A stored value divided by `size` is the one shown."""

    unit: str
    size: float = 1.0

    def text(self, value: float, digits: int = 4) -> str:
        return f"{figure(value / self.size, digits)} {self.unit}"

    def heading(self, words: str) -> str:
        return f"{words} ({self.unit})"


PERCENT = Measure("%", 0.01)

_NUMBER = r"(-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?)"
_QUANTITY = re.compile(rf"(?<![\w.,]){_NUMBER}(?: to {_NUMBER})? (km³|m³/s)")


@dataclass(frozen=True)
class Display:
    units: Units
    own_costs: bool = False

    @classmethod
    def of(cls, study: Study, units: Units | None = None) -> "Display":
        own_costs = any(reservoir.cost is not None for reservoir in study.reservoirs)
        return cls(units or study.units, own_costs)

    @property
    def flow(self) -> Measure:
        return Measure(label(self.units.flow), FLOW[self.units.flow])

    @property
    def volume(self) -> Measure:
        return Measure(label(self.units.volume), VOLUME[self.units.volume])

    @property
    def cost(self) -> Measure:
        if self.own_costs:
            return Measure("cost units")
        return Measure(label(self.units.energy), ENERGY[self.units.energy])

    @property
    def cost_name(self) -> str:
        return "Cost" if self.own_costs else "Stored energy lost"

    @property
    def coefficient(self) -> Measure:
        """The unit of α: the paper's kWh/m³, or the planner's cost for each unit of volume."""
        if self.own_costs:
            return Measure(f"cost units per {self.volume.unit}", 1 / self.volume.size)
        return Measure("kWh/m³", 1000)


def in_units(text: str, units: Units) -> str:
    """A notice or refusal, with the planner's units in brackets after each km³ or m³/s."""
    show = Display(units)
    measures = {"km³": show.volume, "m³/s": show.flow}

    def both(found: re.Match[str]) -> str:
        *numbers, unit = filter(None, found.groups())
        measure = measures[unit]
        if measure.unit == unit:
            return found[0]
        values = [float(number.replace(",", "")) / measure.size for number in numbers]
        rounded = [figure(float(f"{value:.4g}")) for value in values]
        return f"{found[0]} ({' to '.join(rounded)} {measure.unit})"

    return _QUANTITY.sub(both, text)


def percent(share: float, digits: int = 3) -> str:
    return f"{figure(100 * share, digits)}%"


def one_in(probability: float) -> str:
    """'once in 25 years'."""
    if probability > 0.5:
        return f"{figure(probability, 2)} times a year"
    return f"once in {figure(1 / probability, 3)} years" if probability else "never"
