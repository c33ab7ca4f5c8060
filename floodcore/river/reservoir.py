"""One reservoir as the planner gives it, and the table of its fields."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from floodcore.base.units import LENGTH, VOLUME, Units, label

DEFAULT_SHARE = 0.4


@dataclass(frozen=True)
class Reservoir:
    """None is a field left empty. A `System` checks that enough are filled."""

    name: str
    downstream: str | None = None
    max_flood_volume_km3: float | None = None
    min_flood_volume_km3: float | None = None
    cost: float | None = None
    capacity_km3: float | None = None
    efficiency: float | None = None
    head_max_m: float | None = None
    head_min_m: float | None = None
    head_gradient_m_per_km3: float | None = None
    travel_time_h: float | None = None


@dataclass(frozen=True)
class Field:
    """A numeric field of `Reservoir`. `unit` may hold {volume} and {length}."""

    key: str
    title: str
    unit: str
    help: str

    def heading(self, units: Units) -> str:
        unit = self.unit.format(volume=label(units.volume), length=label(units.length))
        return f"{self.title} ({unit})"

    def size(self, units: Units) -> float:
        """What a number typed in `units` is multiplied by to be stored."""
        above, _, below = self.unit.partition("per")
        sizes = {"{volume}": VOLUME[units.volume], "{length}": LENGTH[units.length]}
        return sizes.get(above.strip(), 1.0) / sizes.get(below.strip(), 1.0)


FIELDS = (
    Field(
        "max_flood_volume_km3",
        "Most flood space",
        "{volume}",
        "The most that may be kept empty for floods. If left empty, 40% of the capacity.",
    ),
    Field(
        "min_flood_volume_km3",
        "Least flood space",
        "{volume}",
        "Space that must be kept empty whatever the design. If left empty, none.",
    ),
    Field(
        "capacity_km3",
        "Capacity",
        "{volume}",
        "The useful volume, between the lowest and the highest operating level.",
    ),
    Field(
        "efficiency",
        "Efficiency",
        "0 to 1",
        "The power plant's efficiency as a fraction, such as 0.89.",
    ),
    Field("head_max_m", "Head when full", "{length}", "The plant's head with the reservoir full."),
    Field(
        "head_min_m",
        "Head when empty",
        "{length}",
        "The plant's head with the useful volume spent.",
    ),
    Field(
        "head_gradient_m_per_km3",
        "Head gradient",
        "{length} per {volume}",
        "Head lost for each unit of volume drawn from a full reservoir. If left empty, the "
        "difference of the two heads divided by the capacity.",
    ),
    Field(
        "cost",
        "Own cost",
        "per {volume}",
        "Your own cost of keeping a unit of volume empty, in any currency. Give it for every "
        "reservoir to use it in place of lost energy, or for none.",
    ),
    Field(
        "travel_time_h",
        "Travel time",
        "hours",
        "How long water takes to the next reservoir down, or from the last one to the critical "
        "section. If left empty, none.",
    ),
)
ENERGY_KEYS = ("capacity_km3", "efficiency", "head_max_m", "head_min_m")


def flood_limit(reservoir: Reservoir) -> float | None:
    """The most that may be kept empty (the paper's K̄), in km³."""
    if reservoir.max_flood_volume_km3 is None and reservoir.capacity_km3 is not None:
        return DEFAULT_SHARE * reservoir.capacity_km3
    return reservoir.max_flood_volume_km3


def value_faults(reservoir: Reservoir) -> Iterator[str]:
    """What is wrong with the numbers that are filled in, each with its cure."""
    for field in FIELDS:
        value = getattr(reservoir, field.key)
        if value is not None and not (math.isfinite(value) and 0 <= value < 1e15):
            yield f"{_named(field.key)} is {value:g}. Give an ordinary number, zero or more."
    efficiency = reservoir.efficiency
    if efficiency is not None and (efficiency > 1 or efficiency == 0):
        example = efficiency / 100 if 1 < efficiency <= 100 else 0.89
        yield (
            f"the efficiency is {efficiency:g}. Give a fraction above 0 and up to 1, "
            f"such as {example:g}."
        )
    high, low = reservoir.head_max_m, reservoir.head_min_m
    if high is not None and low is not None and low > high:
        yield (
            f"{_named('head_min_m')}, {low:g} m, is above {_named('head_max_m')}, {high:g} m. "
            "Swap them."
        )
    most, capacity = flood_limit(reservoir), reservoir.capacity_km3
    if most is not None and capacity is not None and most > capacity * (1 + 1e-12) >= 0:
        yield (
            f"{_named('max_flood_volume_km3')}, {most:g} km³, is above the capacity, "
            f"{capacity:g} km³. Lower it, or check that both are in the same unit."
        )
    least = reservoir.min_flood_volume_km3
    if most is not None and least is not None and least > most >= 0:
        yield (
            f"{_named('min_flood_volume_km3')}, {least:g} km³, is above the most, {most:g} km³. "
            "Lower it, or raise the most."
        )
    gradient = reservoir.head_gradient_m_per_km3
    if gradient and most and high is not None and gradient * most > high >= 0:
        yield (
            f"at a head gradient of {gradient:g} m per km³ the flood space would take more than "
            f"the whole head of {high:g} m. Check its unit, or leave it empty."
        )


def lacks(reservoir: Reservoir, own_costs: bool) -> Iterator[str]:
    """What must still be filled in. `own_costs` says that the system is priced by `cost`."""
    if flood_limit(reservoir) is None:
        yield f"{_named('max_flood_volume_km3')} is missing. Give it, or the capacity."
    if own_costs:
        if reservoir.cost is None:
            yield "the cost is missing. Give a cost for every reservoir or for none."
    elif missing := [key for key in ENERGY_KEYS if getattr(reservoir, key) is None]:
        yield (
            f"the lost energy cannot be worked out without {', '.join(map(_named, missing))}. "
            "Fill in what is missing, or give every reservoir a cost."
        )


def _named(key: str) -> str:
    title = next(field.title for field in FIELDS if field.key == key).lower()
    return f"the {title}" if title == key else f"the {title} ({key})"
