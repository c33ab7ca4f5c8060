"""One place on the river as the planner gives it, and the table of its fields."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

from floodcore.base.units import FLOW, LENGTH, VOLUME, Units, label
from floodcore.river.levels import LevelTable, level_faults

Kind = Literal["reservoir", "section"]
DEFAULT_SHARE = 0.4
LONGEST_RETURN_PERIOD = 100_000


@dataclass(frozen=True)
class Reservoir:
    """A reservoir, a run-of-river plant (one with no capacity) or a section with neither.

    None is a field left empty, and a `System` checks that enough are filled. `inflow` is 'none'
    or a weighted sum of series. `levels` are (level in m, useful storage in km³), rising.
    `outlet_rating` is (level in m, the most that the outlet passes there in m³/s), rising.
    """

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
    kind: Kind = "reservoir"
    critical_flow_m3s: float | None = None
    return_period_years: float | None = None
    min_release_m3s: float | None = None
    inflow: str | None = None
    tailwater_m: float | None = None
    code: int | None = None
    levels: LevelTable = ()
    max_release_m3s: float | None = None
    outlet_rating: tuple[tuple[float, float], ...] = ()
    inflow_kind: Literal["local", "total"] | None = None


@dataclass(frozen=True)
class Field:
    """A numeric field of `Reservoir`. `unit` may hold {volume}, {length} and {flow}."""

    key: str
    title: str
    unit: str
    help: str

    def heading(self, units: Units) -> str:
        unit = self.unit.format(
            volume=label(units.volume), length=label(units.length), flow=label(units.flow)
        )
        return f"{self.title} ({unit})"

    def size(self, units: Units) -> float:
        """What a number typed in `units` is multiplied by to be stored."""
        above, _, below = self.unit.partition("per")
        sizes = {
            "{volume}": VOLUME[units.volume],
            "{length}": LENGTH[units.length],
            "{flow}": FLOW[units.flow],
        }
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
    Field(
        "critical_flow_m3s",
        "Critical flow",
        "{flow}",
        "The most that may leave this place before the river there floods. If left empty, any "
        "flow.",
    ),
    Field(
        "return_period_years",
        "Own return period",
        "years",
        "How rarely this place's critical flow may be passed. If left empty, the study's.",
    ),
    Field(
        "min_release_m3s",
        "Least release",
        "{flow}",
        "What must always leave this place, or the natural flow if that is less.",
    ),
    Field(
        "tailwater_m",
        "Tailwater level",
        "{length}",
        "The water level below the plant, plus any loss of head. With a level table it takes the "
        "place of the heads.",
    ),
)
# What a section may have. The other fields are those of storage and of a plant.
SECTION_KEYS = ("travel_time_h", "critical_flow_m3s", "return_period_years", "min_release_m3s")
ENERGY_KEYS = ("capacity_km3", "efficiency", "head_max_m", "head_min_m")


def flood_limit(reservoir: Reservoir) -> float | None:
    """The most that may be kept empty (the paper's K̄), in km³."""
    if reservoir.kind == "section":
        return 0.0
    if reservoir.max_flood_volume_km3 is None and reservoir.capacity_km3 is not None:
        return DEFAULT_SHARE * reservoir.capacity_km3
    return reservoir.max_flood_volume_km3


def value_faults(reservoir: Reservoir) -> Iterator[str]:
    """What is wrong with the numbers that are filled in, each with its cure."""
    for field in FIELDS:
        value = getattr(reservoir, field.key)
        signed = field.key == "tailwater_m"
        if value is not None and not (abs(value) < 1e15 and (signed or value >= 0)):
            cure = "Give an ordinary number" + ", zero or more" * (not signed)
            yield f"{_named(field.key)} is {value:g}. {cure}."
    yield from _section_faults(reservoir)
    yield from level_faults(reservoir.levels, reservoir.capacity_km3, reservoir.tailwater_m)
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


def _section_faults(place: Reservoir) -> Iterator[str]:
    if place.kind not in get_args(Kind):
        yield f"the kind is “{place.kind}”. Write reservoir or section."
    stray = [_named(f.key) for f in FIELDS if f.key not in SECTION_KEYS and getattr(place, f.key)]
    if place.kind == "section" and (stray := stray + ["the level table"] * bool(place.levels)):
        yield (
            f"a section has no storage, plant or cost. Clear {', '.join(stray)}, or make it a "
            "reservoir."
        )
    flow, least, period = place.critical_flow_m3s, place.min_release_m3s, place.return_period_years
    if flow == 0:
        yield "the critical flow is 0. Give the flow at which the river floods, or leave it empty."
    elif flow is not None and least is not None and least > flow > 0:
        yield least_release_fault(least, flow)
    if period is not None and period >= 0 and not 1 <= period <= LONGEST_RETURN_PERIOD:
        yield (
            f"{_named('return_period_years')} is {period:g}. Give it in years, from 1 to "
            f"{LONGEST_RETURN_PERIOD:,}, or leave it empty."
        )


def least_release_fault(least: float, critical_flow: float) -> str:
    return (
        f"the least release, {least:g} m³/s, is above the critical flow, {critical_flow:g} m³/s, "
        "so every natural flood would have to be let through. Lower the least release, or check "
        "that both are in the same unit."
    )


def lacks(reservoir: Reservoir, own_costs: bool) -> Iterator[str]:
    """What must still be filled in. `own_costs` says that the system is priced by `cost`."""
    if reservoir.kind == "section":
        return
    by_levels = bool(reservoir.levels) and (reservoir.tailwater_m, reservoir.head_max_m) != (
        None,
        None,
    )
    needed = ENERGY_KEYS[:2] if by_levels else ENERGY_KEYS
    if flood_limit(reservoir) is None:
        yield (
            f"{_named('max_flood_volume_km3')} is missing. Give it, or the capacity."
            + " If this is a town, give it the kind “section”." * bool(reservoir.critical_flow_m3s)
        )
    if own_costs:
        if reservoir.cost is None:
            yield "the cost is missing. Give a cost for every reservoir or for none."
    elif missing := [key for key in needed if getattr(reservoir, key) is None]:
        if reservoir.tailwater_m is not None and missing == list(ENERGY_KEYS[2:]):
            yield "it has a tailwater level but no level table. Give it one, or give its heads."
            return
        yield (
            f"the lost energy cannot be worked out without {', '.join(map(_named, missing))}. "
            "Fill in what is missing, or give every reservoir a cost."
            + " A level table and a tailwater level can take the place of the heads."
            * (not by_levels and (bool(reservoir.levels) or reservoir.tailwater_m is not None))
        )


def _named(key: str) -> str:
    return "the " + next(field.title for field in FIELDS if field.key == key).lower()
