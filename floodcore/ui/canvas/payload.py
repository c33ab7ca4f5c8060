"""A drawing as the canvas's script reads it. Names are values, never keys: `__proto__` is one."""

from typing import Any

from floodcore.base.messages import Message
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
from floodcore.river.reservoir import Reservoir, flood_limit, lacks, needed_keys, value_faults
from floodcore.river.system import place_link_faults
from floodcore.ui.place_fields import OF_SECTIONS, RARER, place_columns, used_keys


def payload(drawing: Drawing, show: Display) -> dict[str, Any]:
    positions, places = drawing.layout(), drawing.reservoirs
    used = used_keys(places)
    own_costs = "cost" in used
    tree_faults = dict(place_link_faults(places))
    limits, town = flow_labels(drawing, outlet(places, positions), show)
    columns = place_columns(show.units)[2:]
    nodes = []
    for j, r in enumerate(places):
        faults = [*value_faults(r), *lacks(r, own_costs)]
        if j in tree_faults:
            faults.insert(0, tree_faults[j])
        nodes.append(
            {
                "name": r.name,
                "downstream": r.downstream or None,
                "x": positions[r.name][0],
                "y": positions[r.name][1],
                "shape": shape_of(r),
                "lines": list(map(show.say, name_lines(r.name))),
                "caption": show.say(_caption(r, show)),
                "limit": limits.get(r.name, ""),
                "travel": show.say(travel_label(r)),
                "texts": {
                    c.key: getattr(r, c.key) if c.choices else c.text(getattr(r, c.key), show.units)
                    for c in columns
                },
                "needed": needed_keys(r, own_costs),
                "faults": [text[0].upper() + text[1:] for text in map(show.say, faults)],
            }
        )
    return {
        "nodes": nodes,
        "town": town,
        "fields": [column.for_script(show.units) for column in [*columns[1:], columns[0]]],
        "sectionKeys": OF_SECTIONS,
        "rareKeys": sorted(RARER - used | {"kind"}),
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
    if show.units.volume == "kaf":
        return Message("up to {most:number.3} kaf", most=most / show.volume.size)
    return Message("up to {most:volume.3}", most=most)
