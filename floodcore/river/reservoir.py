"""One place on the river as the planner gives it, and what can be wrong with it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

from floodcore.base.messages import Message, fault, sentences
from floodcore.river.fields import FIELD, FIELDS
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


ENERGY_KEYS = ("capacity_km3", "efficiency", "head_max_m", "head_min_m")


def flood_limit(reservoir: Reservoir) -> float | None:
    """The most that may be kept empty (the paper's K̄), in km³."""
    if reservoir.kind == "section":
        return 0.0
    if reservoir.max_flood_volume_km3 is None and reservoir.capacity_km3 is not None:
        return DEFAULT_SHARE * reservoir.capacity_km3
    return reservoir.max_flood_volume_km3


def value_faults(reservoir: Reservoir) -> Iterator[Message]:
    """What is wrong with the numbers that are filled in, each with its cure."""
    for field in FIELDS:
        value = getattr(reservoir, field.key)
        if value is not None and not abs(value) < 1e15:
            yield fault(
                "not-finite", "“{field}” is not an ordinary number. Correct it.", field=field.title
            )
        elif value is not None and value < 0 and field.key != "tailwater_m":
            yield fault(
                "negative-field", "“{field}” is below zero. Give zero or more.", field=field.title
            )
    yield from _section_faults(reservoir)
    yield from level_faults(reservoir.levels, reservoir.capacity_km3, reservoir.tailwater_m)
    if (efficiency := reservoir.efficiency) is not None and 1 < efficiency < 1e15:
        yield fault(
            "efficiency-range",
            "the efficiency is {value}. Give a fraction up to 1, such as {example}.",
            value=efficiency,
            example=efficiency / 100 if efficiency <= 100 else 0.89,
        )
    high, low = reservoir.head_max_m, reservoir.head_min_m
    if high is not None and low is not None and low > high:
        yield fault(
            "heads-swapped",
            "the head when empty, {low:length.6}, is above the head when full, {high:length.6}. "
            "Swap them.",
            low=low,
            high=high,
        )
    most, capacity = flood_limit(reservoir), reservoir.capacity_km3
    if most is not None and capacity is not None and most > capacity * (1 + 1e-12) >= 0:
        yield fault(
            "space-above-capacity",
            "the most flood space, {most:volume.6}, is above the capacity, {capacity:volume.6}. "
            "Lower it, or check that both are in the same unit.",
            most=most,
            capacity=capacity,
        )
    least = reservoir.min_flood_volume_km3
    if most is not None and least is not None and least > most >= 0:
        yield fault(
            "least-above-most",
            "the least flood space, {least:volume.6}, is above the most, {most:volume.6}. Lower "
            "it, or raise the most.",
            least=least,
            most=most,
        )
    gradient = reservoir.head_gradient_m_per_km3
    if gradient and most and high is not None and gradient * most > high >= 0:
        yield fault(
            "gradient-too-steep",
            "at a head gradient of {gradient:gradient.6} the flood space would take more than the "
            "whole head of {head:length.6}. Check its unit, or leave it empty.",
            gradient=gradient,
            head=high,
        )
    outlet, owed = reservoir.max_release_m3s, reservoir.min_release_m3s
    if outlet is not None and outlet >= 0 and (not outlet or outlet < (owed or 0)):
        yield fault(
            "outlet-too-small",
            "an outlet capacity of {outlet:flow.6} could not make the least release or empty the "
            "reservoir. Raise it, or leave it empty.",
            outlet=outlet,
        )
    rating = reservoir.outlet_rating
    if rating and not (reservoir.levels and all(0 <= flow < 1e15 for _, flow in rating)):
        yield fault(
            "outlet-rating",
            "the outlet's capacity by level needs a level table, and flows of zero or more. "
            "Correct the level file.",
        )


def _section_faults(place: Reservoir) -> Iterator[Message]:
    if place.kind not in get_args(Kind):
        yield fault(
            "unknown-kind", "the kind is “{kind}”. Write reservoir or section.", kind=place.kind
        )
    if place.inflow_kind not in (None, "local", "total"):
        yield fault(
            "unknown-inflow-kind",
            "the kind of inflow is “{kind}”. Write local or total.",
            kind=place.inflow_kind,
        )
    stray = [field.title for field in FIELDS if not field.of_sections and getattr(place, field.key)]
    if place.kind == "section" and (
        stray := stray + ([Message("Level table")] if place.levels else [])
    ):
        yield fault(
            "section-with-storage",
            "a section has no storage, plant or cost. Make it a reservoir, or clear these: "
            "{fields:list}.",
            fields=stray,
        )
    flow, least, period = place.critical_flow_m3s, place.min_release_m3s, place.return_period_years
    if flow == 0:
        yield fault(
            "critical-flow-zero",
            "the critical flow is 0. Give the flow at which the river floods, or leave it empty.",
        )
    elif flow is not None and least is not None and least > flow > 0:
        yield least_release_fault(least, flow)
    if period is not None and period >= 0 and not 1 <= period <= LONGEST_RETURN_PERIOD:
        yield fault(
            "own-period-range",
            "its own return period is {period}. Give it in years, from 1 to {longest}, or leave it "
            "empty.",
            period=period,
            longest=LONGEST_RETURN_PERIOD,
        )


def least_release_fault(least: float, critical_flow: float) -> Message:
    return fault(
        "least-above-critical",
        "the least release, {least:flow.6}, is above the critical flow, {flow:flow.6}, so every "
        "natural flood would have to be let through. Lower the least release, or check that both "
        "are in the same unit.",
        least=least,
        flow=critical_flow,
    )


def needed_keys(place: Reservoir, own_costs: bool) -> list[str]:
    """The empty fields that would, once filled, leave the place lacking nothing."""
    keys: tuple[str, ...] = ENERGY_KEYS
    if place.kind == "section":
        keys = ()
    elif own_costs:
        keys = ("cost", "max_flood_volume_km3") if flood_limit(place) is None else ("cost",)
    elif place.efficiency == 0 or _priced_by_levels(place):
        # A dam with no powerhouse needs no heads.
        keys = ENERGY_KEYS[:2]
    return [key for key in keys if getattr(place, key) is None]


def _priced_by_levels(place: Reservoir) -> bool:
    return bool(place.levels) and (place.tailwater_m is not None or place.head_max_m is not None)


def lacks(reservoir: Reservoir, own_costs: bool) -> Iterator[Message]:
    """What must still be filled in. `own_costs` says that the system is priced by `cost`."""
    if reservoir.kind == "section":
        return
    tailwater = reservoir.tailwater_m is not None
    by_levels = _priced_by_levels(reservoir)
    if flood_limit(reservoir) is None:
        text = fault("lacks-space", "the most flood space is missing. Give it, or the capacity.")
        town = Message("If this is a town, give it the kind “section”.")
        yield sentences(text, town) if reservoir.critical_flow_m3s else text
    if own_costs:
        if reservoir.cost is None:
            yield fault(
                "lacks-cost", "the cost is missing. Give a cost for every reservoir or for none."
            )
    elif missing := needed_keys(reservoir, own_costs):
        if tailwater and missing == list(ENERGY_KEYS[2:]):
            yield fault(
                "lacks-levels",
                "it has a tailwater level but no level table. Give it one, or give its heads.",
            )
            return
        text = fault(
            "lacks-plant",
            "the lost energy cannot be worked out without these: {fields:list}. Fill them in, or "
            "give every reservoir a cost. A dam with no powerhouse has an efficiency of 0.",
            fields=[FIELD[key].title for key in missing],
        )
        table = Message("A level table and a tailwater level can take the place of the heads.")
        yield sentences(text, table) if not by_levels and (reservoir.levels or tailwater) else text
