"""A drawing as the canvas's script reads it. Names are values, never keys: `__proto__` is one."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

from floodcore.base.units import label
from floodcore.charts.palette import FLOOD, WATER, reservoir_colour
from floodcore.charts.symbols import (
    BESIDE,
    LABEL_X,
    REACH,
    SHAPES,
    flow_labels,
    name_lines,
    shape_of,
    travel_label,
)
from floodcore.presentation.display import Display
from floodcore.river.drawing import Drawing
from floodcore.river.layout import COLUMN, ROW, outlet
from floodcore.river.reservoir import Reservoir, flood_limit, lacks, value_faults
from floodcore.ui.place_fields import OF_SECTIONS, needed_keys, place_columns, used_keys

# A reservoir's panel keeps these back until some place uses them.
_RARER = {
    "critical_flow_m3s",
    "return_period_years",
    "min_release_m3s",
    "tailwater_m",
    "inflow",
    "code",
}


def payload(drawing: Drawing, show: Display) -> dict[str, Any]:
    positions, places = drawing.layout(), drawing.reservoirs
    used = used_keys(places)
    own_costs = "cost" in used
    tree_faults = dict(_link_faults(drawing))
    limits, town = flow_labels(drawing, outlet(places, positions), show)
    columns = place_columns(show.units)[2:]
    nodes = []
    for r in places:
        faults = [*value_faults(r), *lacks(r, own_costs)]
        if r.name in tree_faults:
            faults.insert(0, tree_faults[r.name])
        nodes.append(
            {
                "name": r.name,
                "downstream": r.downstream or None,
                "x": positions[r.name][0],
                "y": positions[r.name][1],
                "shape": shape_of(r),
                "lines": name_lines(r.name),
                "caption": show.say(_caption(r, show)),
                "limit": limits.get(r.name, ""),
                "travel": show.say(travel_label(r)),
                "texts": {c.key: c.text(getattr(r, c.key), show.units) for c in columns},
                "needed": needed_keys(r, own_costs),
                "faults": [show.say(fault[0].upper() + fault[1:]) for fault in faults],
            }
        )
    return {
        "nodes": nodes,
        "town": town,
        "fields": [
            {"key": c.key, "heading": c.heading, "help": show.say(c.help), "number": c.size}
            for c in [*columns[1:], columns[0]]
        ],
        "sectionKeys": OF_SECTIONS,
        "rareKeys": sorted(_RARER - used | {"kind"}),
        # Enough for a burst of reservoirs added before the next reply.
        "colours": [reservoir_colour(j) for j in range(len(nodes) + 24)],
        "look": {
            **SHAPES,
            "beside": BESIDE,
            "reach": REACH,
            "labelX": LABEL_X,
            "column": COLUMN,
            "row": ROW,
            "water": WATER,
            "flood": FLOOD,
        },
    }


def _caption(reservoir: Reservoir, show: Display) -> str:
    if (most := flood_limit(reservoir)) is None or shape_of(reservoir) != "reservoir":
        return ""
    return f"up to {show.volume.text(most, 3)}".replace(label("kaf"), "kaf")


def _link_faults(drawing: Drawing) -> Iterator[tuple[str, str]]:
    """What only the table can get wrong, by reservoir."""
    names = {r.name for r in drawing.reservoirs}
    rivers = nx.DiGraph([(r.name, r.downstream) for r in drawing.reservoirs if r.downstream])
    for loop in nx.simple_cycles(rivers):
        for name in loop:
            yield name, "its water runs in a loop. Change what it flows into."
    for r in drawing.reservoirs:
        if not r.name.strip():
            yield r.name, "the name is empty. Give the reservoir a name."
        elif r.downstream and r.downstream not in names:
            yield r.name, f"there is no reservoir called “{r.downstream}”. Choose another."
