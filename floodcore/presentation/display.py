"""Quantities in the planner's units."""

from dataclasses import dataclass

from floodcore.base.messages import Message, render, unit_name
from floodcore.base.units import Side, Units, rounded
from floodcore.study.study import Study


@dataclass(frozen=True)
class Measure:
    """A kind of quantity and its unit. A stored value divided by `size` is the one shown.

    With a `side`, it is rounded that way, so that a figure that is typed back adds no flood.
    """

    unit: str
    size: float = 1.0
    side: Side = None

    def text(self, value: float, digits: int = 4) -> Message:
        shown = rounded(value / self.size, digits, self.side)
        return Message("{value:number.12} {unit}", value=shown, unit=self.unit)

    def heading(self, words: str) -> Message:
        return Message("{words} ({unit})", words=words, unit=self.unit)


PERCENT = Measure("%", 0.01)
HIGHEST_STORAGE = Measure(Message("% of capacity"), 0.01, "down")


@dataclass(frozen=True)
class Display:
    """The planner's units, and whether costs are their own or lost energy."""

    units: Units
    own_costs: bool = False

    @classmethod
    def of(cls, study: Study, units: Units | None = None) -> "Display":
        own_costs = any(reservoir.cost is not None for reservoir in study.reservoirs)
        return cls(units or study.units, own_costs)

    def say(self, text: str) -> str:
        """`text` in the planner's units and number format. Call it once, where it is shown."""
        return render(text, self.units)

    def measure(self, quantity: str, side: Side = None) -> Measure:
        return Measure(unit_name(self.units, quantity), self.units.of(quantity)[1], side)

    @property
    def flow(self) -> Measure:
        return self.measure("flow")

    @property
    def volume(self) -> Measure:
        return self.measure("volume")

    @property
    def space(self) -> Measure:
        """A volume that is to be kept empty."""
        return self.measure("volume", "up")

    @property
    def length(self) -> Measure:
        return self.measure("length")

    @property
    def highest_level(self) -> Measure:
        return self.measure("length", "down")

    @property
    def cost(self) -> Measure:
        return Measure(Message("cost units")) if self.own_costs else self.measure("energy")

    @property
    def cost_name(self) -> str:
        return Message("Cost") if self.own_costs else Message("Stored energy lost")

    @property
    def coefficient(self) -> Measure:
        """The unit of α: energy, or the planner's cost, for each unit of volume."""
        if self.own_costs:
            unit = Message("cost units per {volume}", volume=self.volume.unit)
            return Measure(unit, 1 / self.volume.size)
        return self.measure("energy-density")


def yearly(floods_a_year: float) -> Message:
    """'4% a year', or '1.3 floods a year'."""
    if floods_a_year > 1:
        return Message("{rate:number.3} floods a year", rate=floods_a_year)
    return Message("{rate:percent} a year", rate=floods_a_year)
