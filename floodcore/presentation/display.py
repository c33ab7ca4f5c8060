"""Quantities in the planner's units."""

from dataclasses import dataclass, field, replace

from floodcore.base.messages import Message, render
from floodcore.base.units import ENERGY, FLOW, LENGTH, VOLUME, Units, figure, label
from floodcore.base.wording import energy_density, reworded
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
# Longer sets of seasons are synthetic, and numbered.
_MOST_SEASONS = 500


@dataclass(frozen=True)
class Display:
    """`names` are the planner's own, which `say` leaves as they are."""

    units: Units
    own_costs: bool = False
    names: tuple[str, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, study: Study, units: Units | None = None) -> "Display":
        own_costs = any(reservoir.cost is not None for reservoir in study.reservoirs)
        names = [study.title, *study.names, *study.inflow_files]
        for scenario in study.scenarios:
            names += [scenario.name, *(place.name for place in scenario.reservoirs)]
        if inflows := study.inflows:
            names += [*inflows.data.names, *getattr(inflows.data, "labels", ())[:_MOST_SEASONS]]
            for reading in inflows.readings:
                names += [*reading.sheets, *reading.columns]
        return cls(units or study.units, own_costs, tuple(names))

    def say(self, text: str) -> str:
        """`text` in the planner's units and number format. Call it once, where it is shown."""
        if isinstance(text, Message):
            return render(text, self.units)
        return reworded(text, self.units, self.names)

    @property
    def flow(self) -> Measure:
        return Measure(label(self.units.flow), FLOW[self.units.flow])

    @property
    def volume(self) -> Measure:
        return Measure(label(self.units.volume), VOLUME[self.units.volume])

    @property
    def length(self) -> Measure:
        return Measure(label(self.units.length), LENGTH[self.units.length])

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
        """The unit of α: energy, or the planner's cost, for each unit of volume."""
        if self.own_costs:
            return Measure(f"cost units per {self.volume.unit}", 1 / self.volume.size)
        return Measure(*energy_density(self.units))


def in_units(text: str, units: Units) -> str:
    """In the planner's units, with numbers still written as 1,234.5."""
    return reworded(text, replace(units, numbers=None))


def percent(share: float, digits: int = 3) -> str:
    return f"{figure(100 * share, digits)}%"


def one_in(probability: float) -> str:
    """'once in 25 years'."""
    if probability > 0.5:
        return f"{figure(probability, 2)} times a year"
    return f"once in {figure(1 / probability, 3)} years" if probability else "never"
