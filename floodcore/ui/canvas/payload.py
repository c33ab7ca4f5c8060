"""A drawing as the canvas's script reads it. Names are values, never keys: `__proto__` is one."""

import re
from collections.abc import Iterator
from typing import Any

import networkx as nx

from floodcore.base.units import VOLUME, Units, figure, label
from floodcore.charts.palette import WATER, reservoir_colour
from floodcore.charts.schematic import LABEL_X, REACH, SHAPES, name_lines, travel_label
from floodcore.river.drawing import Drawing
from floodcore.river.layout import COLUMN, ROW
from floodcore.river.reservoir import (
    ENERGY_KEYS,
    FIELDS,
    Field,
    Reservoir,
    flood_limit,
    lacks,
    value_faults,
)

_COLUMN_NAME = re.compile(rf" \((?:{'|'.join(field.key for field in FIELDS)})\)")


def payload(drawing: Drawing, units: Units) -> dict[str, Any]:
    positions = drawing.layout()
    own_costs = any(r.cost is not None for r in drawing.reservoirs)
    tree_faults = dict(_link_faults(drawing))
    nodes = []
    for r in drawing.reservoirs:
        faults = [*value_faults(r), *lacks(r, own_costs)]
        if r.name in tree_faults:
            faults.insert(0, tree_faults[r.name])
        nodes.append(
            {
                "name": r.name,
                "downstream": r.downstream or None,
                "x": positions[r.name][0],
                "y": positions[r.name][1],
                "lines": name_lines(r.name),
                "caption": _caption(r, units),
                "travel": travel_label(r),
                "texts": {field.key: _text(r, field, units) for field in FIELDS},
                "needed": _needed(r, own_costs),
                "faults": [_COLUMN_NAME.sub("", f[0].upper() + f[1:]) for f in faults],
            }
        )
    return {
        "nodes": nodes,
        "fields": [{"key": f.key, "heading": f.heading(units), "help": f.help} for f in FIELDS],
        # Enough for a burst of reservoirs added before the next reply.
        "colours": [reservoir_colour(j) for j in range(len(nodes) + 24)],
        "look": {
            **SHAPES,
            "reach": REACH,
            "labelX": LABEL_X,
            "column": COLUMN,
            "row": ROW,
            "water": WATER,
        },
    }


def _text(reservoir: Reservoir, field: Field, units: Units) -> str:
    value = getattr(reservoir, field.key)
    return "" if value is None else f"{value / field.size(units):.10g}"


def _needed(reservoir: Reservoir, own_costs: bool) -> list[str]:
    """The empty fields that would, once filled, leave the reservoir lacking nothing."""
    keys = [*ENERGY_KEYS]
    if own_costs:
        keys = ["cost", "max_flood_volume_km3"] if flood_limit(reservoir) is None else ["cost"]
    return [key for key in keys if getattr(reservoir, key) is None]


def _caption(reservoir: Reservoir, units: Units) -> str:
    if (most := flood_limit(reservoir)) is None:
        return ""
    return f"up to {figure(most / VOLUME[units.volume], 3)} {label(units.volume)}"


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
