"""A plant of a deck and all those above it, as reservoirs."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.polynomial import polyval

from floodcore.base.messages import FloodcoreError, Notice, listing
from floodcore.base.names import fold, suggest
from floodcore.base.units import figure
from floodcore.formats.decks.deck import Deck
from floodcore.formats.decks.registry import Plant
from floodcore.river.levels import level_faults
from floodcore.river.reservoir import DEFAULT_SHARE, Reservoir
from floodcore.river.system import system_faults

LEVEL_ROWS = 21
# MW from 1 m³/s that falls 1 m with no loss.
_IDEAL_PRODUCTIVITY = 0.00981

STILL_TO_GIVE = (
    "The critical flow of each place that must not flood.",
    f"The most flood space of each reservoir, unless it is {DEFAULT_SHARE:.0%} of the capacity.",
    "The inflows: a daily series for each plant, or “none” where it has no local inflow.",
    "Travel times and least releases, where they matter.",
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
            raise FloodcoreError(
                f"{plant.title} is in the registry, but is not a real plant in operation. Choose "
                "another."
            )
    near = suggest(text, (plant.name for plant in deck.plants.values()))
    cure = f"If it means “{near}”, write that." if near else "Give a name or code from its list."
    raise FloodcoreError(f"The registry has no plant “{text}”. {cure}")


def cascade(deck: Deck, lowest: int, without: Collection[int] = ()) -> Cascade:
    """Each plant in `without` is left out with all those above it."""
    above = deck.above(lowest)
    if stray := [deck.plants[code].title for code in without if code not in above]:
        raise FloodcoreError(
            f"Only plants above {deck.plants[lowest].title} can be left out, and not "
            f"{listing(stray)}. Choose others."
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
        raise FloodcoreError(
            *faults, "These values come from the registry and its deck. Correct them there."
        )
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
        efficiency=round(efficiency, 4) or 1.0,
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
    volumes = f" (from {figure(old)} km³ to {figure(new)} km³ of useful volume)"
    return after.name + volumes * (old != new)


def _notices(deck: Deck, codes: list[int], places: tuple[Reservoir, ...]) -> Iterator[Notice]:
    plants = [deck.plants[code] for code in codes]
    if changes := [_change(deck.changed[p.code], p) for p in plants if p.code in deck.changed]:
        yield Notice(f"The deck overrides the registry at {listing(changes, 40)}.")
    passed_over = [
        plant for code, plant in deck.passed_over.items() if {*deck.path(code)[:1]} & set(codes)
    ]
    groups = {
        "Overrides for later weeks or months are not used at {}.": [
            p for p in plants if p.code in deck.later
        ],
        "Left out, as fictitious or not in operation: {}.": passed_over,
        "Taken as run-of-river, since their storage only evens out a day or a week: {}.": [
            p for p in plants if p.run_of_river and p.most_hm3 > p.least_hm3
        ],
        "There are no turbines at {}, so the head is taken as 0.": [
            p for p in plants if not p.productivity
        ],
        "The level does not rise with the volume at {}, so there is no level table.": [
            p for p, r in zip(plants, places, strict=True) if r.capacity_km3 and not r.levels
        ],
        "The water also passes {}, whose energy is not counted. To count it, choose the last of "
        "them as the lowest plant.": [deck.plants[code] for code in deck.path(codes[0])],
    }
    for text, group in groups.items():
        if group:
            yield Notice(text.format(listing([plant.name for plant in group], 40)))
