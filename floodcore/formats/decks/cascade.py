"""A plant of a deck and all those above it, as reservoirs."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.polynomial import polyval

from floodcore.base.messages import FloodcoreError, Message, Notice, fault, note, refusal, sentences
from floodcore.base.names import fold, suggest
from floodcore.formats.decks.deck import Deck
from floodcore.formats.decks.registry import Plant
from floodcore.river.levels import level_faults
from floodcore.river.reservoir import DEFAULT_SHARE, Reservoir
from floodcore.river.system import system_faults

LEVEL_ROWS = 21
# MW from 1 m³/s that falls 1 m with no loss.
_IDEAL_PRODUCTIVITY = 0.00981

STILL_TO_GIVE = (
    Message("The critical flow of each place that must not flood."),
    Message(
        "The most flood space of each reservoir, unless it is {share:percent} of the capacity.",
        share=DEFAULT_SHARE,
    ),
    Message("The inflows: a daily series for each plant, or “none” where it has no local inflow."),
    Message("Travel times and least releases, where they matter."),
)


@dataclass(frozen=True)
class Cascade:
    """`reservoirs` run from the lowest plant up. `still_to_give` is what the deck does not say."""

    reservoirs: tuple[Reservoir, ...]
    notices: tuple[Notice, ...]
    still_to_give: tuple[str, ...] = STILL_TO_GIVE


def find_plant(deck: Deck, wanted: str | int) -> int:
    """The code of the plant with this code or name."""
    text = str(wanted).strip()
    for plant in (*deck.plants.values(), *deck.passed_over.values()):
        if text.lstrip("0") == str(plant.code) or fold(text) == fold(plant.name):
            if plant.code in deck.plants:
                return plant.code
            raise refusal(
                "unreal-plant",
                "{plant} is not a real plant in operation. Choose another.",
                plant=plant.title,
            )
    near = suggest(text, (plant.name for plant in deck.plants.values()))
    cure = (
        Message("If it means “{name}”, write that.", name=near)
        if near
        else Message("Give a name or code from its list.")
    )
    lacking = fault("unknown-plant", "The registry has no plant “{name}”.", name=text)
    raise FloodcoreError(sentences(lacking, cure))


def cascade(deck: Deck, lowest: int, without: Collection[int] = ()) -> Cascade:
    """Each plant in `without` is left out with all those above it."""
    above = deck.above(lowest)
    if stray := [deck.plants[code].title for code in without if code not in above]:
        raise refusal(
            "not-above",
            "Only plants above {lowest} can be left out, and not {plants:list}. Choose others.",
            lowest=deck.plants[lowest].title,
            plants=stray,
        )
    paths = {code: deck.path(code) for code in above}
    kept = [code for code in above if not {code, *paths[code]} & set(without)]
    # Each branch in one piece, from its mouth up.
    codes = [lowest, *sorted(kept, key=lambda code: [*reversed(paths[code]), code])]
    reservoirs = tuple(
        _reservoir(deck.plants[code], deck.plants[paths[code][0]].name if code in paths else None)
        for code in codes
    )
    if faults := system_faults(reservoirs):
        cure = Message("These values come from the registry and its deck. Correct them there.")
        raise FloodcoreError(*faults, cure)
    return Cascade(reservoirs, (*deck.notices, *_notices(deck, codes, reservoirs)))


def _reservoir(plant: Plant, below: str | None) -> Reservoir:
    """The loss of head is added to the tailwater or, if it is a share, taken off the efficiency."""
    efficiency = plant.productivity / _IDEAL_PRODUCTIVITY
    tailwater = plant.tailwater_m
    if plant.loss_in_percent:
        efficiency *= 1 - plant.loss / 100
    else:
        tailwater += plant.loss
    place = Reservoir(
        plant.name,
        below,
        capacity_km3=plant.useful_km3,
        efficiency=round(efficiency, 4),
        code=plant.code,
    )

    def head(volume_hm3: float) -> float:
        fall = float(polyval(volume_hm3, plant.polynomial)) - tailwater
        return round(max(fall, 0), 3) if plant.productivity else 0.0

    if not place.capacity_km3:
        fixed = head(plant.usual_hm3 or plant.most_hm3)
        return replace(place, max_flood_volume_km3=0.0, head_max_m=fixed, head_min_m=fixed)
    levels = polyval(np.linspace(plant.least_hm3, plant.most_hm3, LEVEL_ROWS), plant.polynomial)
    storages = np.linspace(0, place.capacity_km3, LEVEL_ROWS)
    table = tuple(zip(levels.round(3).tolist(), storages.round(8).tolist(), strict=True))
    if not any(level_faults(table, place.capacity_km3, None)):
        place = replace(place, levels=table)
    if place.levels and head(plant.least_hm3):
        return replace(place, tailwater_m=round(tailwater, 3))
    low, high = sorted((head(plant.least_hm3), head(plant.most_hm3)))
    return replace(place, head_max_m=high, head_min_m=low)


def _change(before: Plant, after: Plant) -> str:
    old, new = before.useful_km3, after.useful_km3
    change = Message(
        "{name} (from {old:volume} to {new:volume} of useful volume)",
        name=after.name,
        old=old,
        new=new,
    )
    return change if old != new else after.name


def _notices(deck: Deck, codes: list[int], places: tuple[Reservoir, ...]) -> Iterator[Notice]:
    plants = [deck.plants[code] for code in codes]
    if changes := [_change(deck.changed[p.code], p) for p in plants if p.code in deck.changed]:
        yield note("overridden", "The deck overrides the registry at {at:list.40}.", at=changes)
    if at := [p.name for p in plants if p.code in deck.later]:
        yield note(
            "later-overrides",
            "Overrides for later weeks or months are not used at {at:list.40}.",
            at=at,
        )
    if at := [p.name for k, p in deck.passed_over.items() if {*deck.path(k)[:1]} & set(codes)]:
        yield note(
            "fictitious", "Left out, as fictitious or not in operation: {at:list.40}.", at=at
        )
    if at := [p.name for p in plants if p.run_of_river and p.most_hm3 > p.least_hm3]:
        yield note(
            "run-of-river",
            "Taken as run-of-river, since they only store water for a day or a week: {at:list.40}.",
            at=at,
        )
    if at := [p.name for p in plants if not p.productivity]:
        yield note("no-turbines", "There are no turbines at {at:list.40}.", at=at)
    if at := [r.name for r in places if r.capacity_km3 and not r.levels]:
        yield note(
            "no-levels",
            "The level does not rise with the volume at {at:list.40}, so there is no level table.",
            at=at,
        )
    if at := [deck.plants[code].name for code in deck.path(codes[0])]:
        yield note(
            "plants-below",
            "The water also passes {at:list.40}, whose energy is not counted. To count it, choose "
            "the last of them as the lowest plant.",
            at=at,
        )
