"""The river schematic as a static SVG, and the shapes that the live canvas shares with it."""

import math
import re
import textwrap
from collections.abc import Iterator, Mapping
from html import escape

from floodcore.base.units import figure
from floodcore.charts.palette import WATER, reservoir_colour
from floodcore.river.drawing import Drawing
from floodcore.river.layout import (
    Position,
    critical_point,
    outlet,
    stacked_positions,
    tidy_positions,
)
from floodcore.river.reservoir import Reservoir

# Paths around the origin of a reservoir, of an arrowhead and of the critical section.
SHAPES = {
    "reservoir": "M-19 -15H19L0 17Z",
    "wave": "M-9 -7q2.25 -3 4.5 0t4.5 0t4.5 0t4.5 0",
    "arrow": "M-5 -5.5L6 0L-5 5.5Z",
    "town": "M-21 13V1l6 -6l6 6V13ZM-7.5 13V-7L0 -16L7.5 -7V13H2.5V5h-5V13ZM9 13V1l6 -6l6 6V13Z",
}
# Rivers leave and enter this far from a reservoir's origin, and its label starts this far right.
REACH = 16
LABEL_X = 28

_LINE_LETTERS = 19
_STACKED_LETTERS = 40
_LETTER_WIDTH = 8.0
_BAR = 120
_SMALLEST_SCALE = 0.78
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def schematic_svg(
    drawing: Drawing,
    shares: Mapping[str, float] | None = None,
    captions: Mapping[str, str] | None = None,
    *,
    room: float = 720,
) -> str:
    """The drawing as one SVG element with no script, its text in the surrounding colour.

    `shares` (0 to 1) become bars, and `captions` a line under each name. If the planner's layout
    could not be read at `room` pixels wide it is tidied, or failing that stacked.
    """
    captions = captions or {}
    positions, labels = _arrangement(drawing, captions, room)
    longest = max(shares.values(), default=0.0) if shares else 0.0
    last = outlet(drawing.reservoirs, positions)
    town = [] if last is None else [critical_point(positions[last])]
    parts: list[str] = []
    for r in drawing.reservoirs:
        if r.name == last:
            parts += _river(r, positions[r.name], town[0])
        elif r.downstream and r.downstream in positions:
            parts += _river(r, positions[r.name], positions[r.downstream])
    for j, r in enumerate(drawing.reservoirs):
        bar = shares.get(r.name, 0.0) / longest if shares and longest > 0 else None
        glyph = _reservoir(reservoir_colour(j), labels[r.name], captions.get(r.name, ""), bar)
        parts.append(_placed(positions[r.name], f"<title>{_text(r.name)}</title>", *glyph))
    for point in town:
        mark = f'<path d="{SHAPES["town"]}" opacity="0.72"/>'
        parts.append(_placed(point, mark, _line(LABEL_X, 6, 14, "Critical section", bold=True)))

    left, right = _span(positions, labels, captions)
    heights = [y for _, y in [*positions.values(), *town]] or [0.0]
    top, bottom = min(heights) - 40, max(heights) + 32
    if longest > 0:
        key = f"Bars: share of all the flood space (longest {longest:.0%})"
        parts.append(_line(left + 8, bottom + 14, 12, key))
        right, bottom = max(right, left + 320), bottom + 24
    width = right - left
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" role="img" '
        'aria-label="The reservoirs and their rivers, down to the critical section" '
        f'viewBox="{left:g} {top:g} {width:g} {bottom - top:g}" fill="currentColor" '
        f'style="display:block;width:100%;max-width:{width:g}px;margin:auto">{"".join(parts)}</svg>'
    )


def name_lines(name: str, letters: int = _LINE_LETTERS, most: int = 2) -> list[str]:
    """A name as its label: at most `most` lines, cut short with an ellipsis."""
    lines = textwrap.wrap(name, letters) or ["(no name)"]
    if len(lines) > most:
        lines[most - 1 :] = [" ".join(lines[most - 1 :])[: letters - 1].rstrip() + "…"]
    return lines


def travel_label(reservoir: Reservoir) -> str:
    return f"{figure(reservoir.travel_time_h)} h" if reservoir.travel_time_h else ""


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


def _arrangement(
    drawing: Drawing, captions: Mapping[str, str], room: float
) -> tuple[dict[str, Position], dict[str, list[str]]]:
    labels = {r.name: name_lines(r.name) for r in drawing.reservoirs}
    for positions in (drawing.layout(), tidy_positions(drawing.reservoirs)):
        left, right = _span(positions, labels, captions)
        if (right - left) * _SMALLEST_SCALE <= room:
            return positions, labels
    labels = {name: name_lines(name, _STACKED_LETTERS, most=1) for name in labels}
    return stacked_positions(drawing.reservoirs), labels


def _span(
    positions: Mapping[str, Position], labels: Mapping[str, list[str]], captions: Mapping[str, str]
) -> Position:
    """The picture's left and right edges."""
    ends = []
    for name, (x, _) in positions.items():
        letters = max(map(len, [*labels[name], captions.get(name, "")]))
        ends.append(x + LABEL_X + max(_BAR, letters * _LETTER_WIDTH) + 12)
    return min((x for x, _ in positions.values()), default=0.0) - 52, max(ends, default=52.0)


def _river(reservoir: Reservoir, source: Position, target: Position) -> Iterator[str]:
    path, (x, y, angle) = river_course(source, target)
    yield f'<path d="{path}" fill="none" stroke="{WATER}" stroke-width="2.5"/>'
    turn = f"translate({x:g} {y:g}) rotate({angle:g})"
    yield f'<path d="{SHAPES["arrow"]}" fill="{WATER}" transform="{turn}"/>'
    if hours := travel_label(reservoir):
        side, anchor = (-10, "end") if target[0] > source[0] else (10, "start")
        label = _line(source[0] + side, source[1] + 36, 11, hours)
        yield f'<g text-anchor="{anchor}" font-style="italic" opacity="0.8">{label}</g>'


def _reservoir(colour: str, lines: list[str], caption: str, bar: float | None) -> Iterator[str]:
    """The triangle and its label. One that keeps no flood space is drawn pale."""
    yield (
        f'<path d="{SHAPES["reservoir"]}" fill="{colour}" stroke="{colour}" stroke-width="2" '
        f'stroke-linejoin="round" fill-opacity="{0.2 if bar == 0 else 1}"/>'
        f'<path d="{SHAPES["wave"]}" fill="none" stroke="#fff" stroke-width="1.5"/>'
    )
    baseline = (-3 if caption else 3) - (0 if bar is None else 4)
    for above, line in enumerate(lines, 1 - len(lines)):
        yield _line(LABEL_X, baseline + 15 * above, 14, line, bold=True)
    if caption:
        baseline += 16
        yield _line(LABEL_X, baseline, 13, caption)
    if bar:
        yield (
            f'<rect x="{LABEL_X}" y="{baseline + 5}" width="{max(1.0, _BAR * bar):g}" height="8" '
            f'rx="1.5" fill="{colour}"/>'
        )


def _placed(point: Position, *parts: str) -> str:
    return f'<g transform="translate({point[0]:g} {point[1]:g})">{"".join(parts)}</g>'


def _line(x: float, y: float, size: int, words: str, bold: bool = False) -> str:
    weight = ' font-weight="600"' if bold else ""
    return f'<text x="{x:g}" y="{y:g}" font-size="{size}"{weight}>{_text(words)}</text>'


def _text(words: str) -> str:
    return escape(_NOT_XML.sub(" ", words))
