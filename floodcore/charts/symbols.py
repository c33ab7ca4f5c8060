"""The shapes and words by which places are drawn, in the schematic and on the canvas alike."""

import math
import textwrap

from floodcore.base.messages import Message
from floodcore.presentation.display import Display
from floodcore.river.drawing import Drawing
from floodcore.river.layout import Position
from floodcore.river.reservoir import Reservoir

# Paths around the origin of a reservoir, a run-of-river plant, an arrowhead and a section.
SHAPES = {
    "reservoir": "M-19 -15H19L0 17Z",
    "plant": "M-11 0a11 11 0 1 0 22 0a11 11 0 1 0 -22 0Z",
    "wave": "M-9 -7q2.25 -3 4.5 0t4.5 0t4.5 0t4.5 0",
    "arrow": "M-5 -5.5L6 0L-5 5.5Z",
    "town": "M-21 13V1l6 -6l6 6V13ZM-7.5 13V-7L0 -16L7.5 -7V13H2.5V5h-5V13ZM9 13V1l6 -6l6 6V13Z",
}
# Rivers leave and enter this far from a reservoir's origin, and its label starts this far right.
REACH = 16
LABEL_X = 28
# Where the small houses of a dam with a critical flow stand.
BESIDE = "translate(-24 14) scale(0.5)"

_LINE_LETTERS = 19


def shape_of(place: Reservoir) -> str:
    """Its key in `SHAPES`."""
    if place.kind == "section":
        return "town"
    return "plant" if place.capacity_km3 == 0 else "reservoir"


def flow_labels(
    drawing: Drawing, last: str | None, show: Display
) -> tuple[dict[str, str], str | None]:
    """The words for each critical flow, by place, and those for the town below the outlet, `last`.

    That town stands for the study's critical flow, which takes the place of the outlet's own. It
    has no words in a simple study, and is None where it is not drawn.
    """
    if drawing.simple:
        return {}, ""
    labels, town = {}, None
    for place in drawing.reservoirs:
        given = drawing.outlet_flow if place.name == last else None
        if flow := given or place.critical_flow_m3s:
            period = place.return_period_years
            limit = Message("≤ {flow:flow} · {period} yr", flow=flow, period=period)
            words = show.say(limit if period else Message("≤ {flow:flow}", flow=flow))
            if given and place.kind != "section":
                town = words
            else:
                labels[place.name] = words
    ends_in_section = last is not None and drawing.reservoir(last).kind == "section"
    return labels, "" if not (labels or town or ends_in_section) else town


def name_lines(name: str, letters: int = _LINE_LETTERS, most: int = 2) -> list[str]:
    """A name as its label: at most `most` lines, cut short with an ellipsis."""
    lines = textwrap.wrap(name, letters) or ["…"]
    if len(lines) > most:
        lines[most - 1 :] = [" ".join(lines[most - 1 :])[: letters - 1].rstrip() + "…"]
    return lines


def travel_label(reservoir: Reservoir) -> str:
    return (
        Message("{hours:number.4} h", hours=reservoir.travel_time_h)
        if reservoir.travel_time_h
        else ""
    )


def river_course(source: Position, target: Position) -> tuple[str, tuple[float, float, float]]:
    """A river's path, and the x, y and angle of its arrowhead.

    It bends across to its target's column and then runs straight down. The canvas has the same
    rule in scene.js, to follow the pointer.
    """
    x1, y1, x2, y2 = source[0], source[1] + REACH, target[0], target[1] - REACH
    across, down = x2 - x1, y2 - y1
    bend = min(down, max(abs(across), 54))
    pull = max(bend * 0.6, min(90, 40 - bend))
    knee = y1 + bend
    points = (x1, y1, x1, y1 + pull, x2, knee - pull, x2, knee, y2)
    path = "M{:.1f} {:.1f}C{:.1f} {:.1f} {:.1f} {:.1f} {:.1f} {:.1f}V{:.1f}".format(*points)
    return path, (x1 + across / 2, y1 + bend / 2, math.degrees(math.atan2(bend - pull, across)))
