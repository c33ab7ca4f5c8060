"""The river schematic as a static SVG."""

import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape

from floodcore.base.messages import Message
from floodcore.base.units import Units
from floodcore.charts.palette import FLOOD, KEPT, NEUTRAL, WATER, reservoir_colour
from floodcore.charts.symbols import (
    BESIDE,
    LABEL_X,
    SHAPES,
    flow_labels,
    name_lines,
    river_course,
    shape_of,
    travel_label,
)
from floodcore.presentation.display import Display
from floodcore.river.drawing import Drawing
from floodcore.river.layout import (
    COLUMN,
    LANE,
    STACKED_ROW,
    Position,
    critical_point,
    outlet,
    stacked_positions,
    tidy_positions,
)

_STACKED_LETTERS = 40
_LETTER_WIDTH = 8.0
_CAPTION_WIDTH = 6.2
_BAR = 120
_CRITICAL = Message("Critical section")
_MARKS = {True: "✓ ", False: "▲ ", None: ""}
_SMALLEST_SCALE = 0.78
_SMALLEST_LONG_SCALE = 0.66
_MOST_STACKED = 16
# On paper, what hides the river behind a hollow symbol.
_CLEARING = '<circle r="10" cy="-2" fill="#fff"/>'
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def schematic_svg(
    drawing: Drawing,
    shares: Mapping[str, float] | None = None,
    captions: Mapping[str, str] | None = None,
    kept: Mapping[str, bool] | None = None,
    *,
    room: float = 720,
    height: float | None = None,
    show: Display | None = None,
) -> str:
    """The drawing as one SVG element with no script, its text in the surrounding colour.

    `shares` (0 to 1) become bars, and `captions` a line under each name. `kept` says which sections
    keep their risk. If the planner's layout could not be read at `room` pixels wide it is tidied,
    or failing that stacked. If it then could not be read at `height` pixels, each place gets a
    single line.
    """
    show = show or Display(Units())
    stores = {r.name for r in drawing.reservoirs if shape_of(r) == "reservoir"}
    captions = {name: show.say(text) for name, text in (captions or {}).items() if name in stores}
    last, kept = outlet(drawing.reservoirs, drawing.layout()), kept or {}
    limits, ending = flow_labels(drawing, last, show)
    limits = {name: _MARKS[kept.get(name)] + text for name, text in limits.items()}
    widest = {
        r.name: max(captions.get(r.name, ""), limits.get(r.name, ""), key=len)
        for r in drawing.reservoirs
    }
    positions, labels = _arrangement(drawing, widest, room)
    longest = max(shares.values(), default=0.0) if shares else 0.0
    town = [] if last is None or ending is None else [critical_point(positions[last])]
    parts: list[str] = []
    for r in drawing.reservoirs:
        below = town[0] if town and r.name == last else positions.get(r.downstream or "")
        if below and (r.downstream or r.name == last):
            parts += _river(show.say(travel_label(r)), positions[r.name], below)
    for j, r in enumerate(drawing.reservoirs):
        share = shares.get(r.name, 0.0) if shares and r.name in stores else None
        bar = share / longest if share is not None and longest > 0 else None
        colour, limit = reservoir_colour(j), limits.get(r.name, "")
        paint = KEPT if kept.get(r.name) else FLOOD
        words = _label(colour, labels[r.name], captions.get(r.name, ""), bar, limit, paint)
        glyph = _glyph(shape_of(r), colour, bar == 0, paint if limit else None)
        parts.append(_placed(positions[r.name], f"<title>{_text(r.name)}</title>", glyph, *words))
    for point in town:
        verdict = kept.get(last or "") if last not in limits else None
        paint = KEPT if verdict else FLOOD
        words = _label("", [_MARKS[verdict] + show.say(_CRITICAL)], "", None, ending or "", paint)
        glyph = _glyph("town", "", False, paint if ending or verdict is not None else None)
        parts.append(_placed(point, glyph, *words))

    left, right = _span(positions, labels, widest)
    heights = [y for _, y in [*positions.values(), *town]] or [0.0]
    top, bottom = min(heights) - 40, max(heights) + 32
    legend = {
        Message(
            "Bars: share of all the flood space (longest {share:percent.2})", share=longest
        ): longest,
        Message("Houses: a critical flow, the most that may pass"): limits,
        Message("✓ keeps its risk, and ▲ floods too often"): kept,
        Message("Rings: run-of-river plants"): "plant" in map(shape_of, drawing.reservoirs),
    }
    keys = [show.say(key) for key, shown in legend.items() if shown]
    for key in keys:
        parts.append(_line(left + 8, bottom + 14, 12, key))
        right, bottom = max(right, left + 320), bottom + 20
    if height and height < _SMALLEST_LONG_SCALE * (bottom - top):
        bars = {name: share / longest for name, share in (shares or {}).items() if longest}
        parts, right, bottom = _listed(drawing, bars, captions, kept, keys, height, show)
        left = top = 0
    width, described = (
        right - left,
        Message("The reservoirs and their rivers, down to the critical section"),
    )
    widest_shown = min(width, width * height / (bottom - top)) if height else width
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" role="img" '
        f'aria-label="{_text(show.say(described))}" '
        f'viewBox="{left:g} {top:g} {width:g} {bottom - top:g}" fill="currentColor" '
        f'style="display:block;width:100%;max-width:{widest_shown:g}px;margin:auto">'
        f"{''.join(parts)}</svg>"
    )


def _listed(
    drawing: Drawing,
    bars: Mapping[str, float],
    captions: Mapping[str, str],
    kept: Mapping[str, bool],
    keys: Sequence[str],
    height: float,
    show: Display,
) -> tuple[list[str], float, float]:
    """The parts, width and height of a picture with a line for each place, in columns."""
    stacked = stacked_positions(drawing.reservoirs)
    last = outlet(drawing.reservoirs, stacked)
    limits, ending = flow_labels(drawing, last, show)
    limits = {name: _MARKS[kept.get(name)] + text for name, text in limits.items()}
    row = min(26.0, max(18.0, height / (len(stacked) + 5)))
    lane, small = 1.4 * row, f'transform="scale({row / 43:.2f})"'
    at = {
        name: (28 + x / LANE * lane, (len(stacked) - 0.4 + y / STACKED_ROW) * row)
        for name, (x, y) in stacked.items()
    }
    names = {name: name_lines(name, _STACKED_LETTERS, most=1)[0] for name in at}
    hours = {r.name: show.say(travel_label(r)) for r in drawing.reservoirs}
    columns = [max(x + 18 + len(names.get(name, "")) * 7.2 for name, (x, _) in at.items()) + 12]
    for texts in (hours, limits, captions):
        columns.append(
            columns[-1] + max((len(t) * 6.6 + 14 for t in texts.values() if t), default=0)
        )
    right, bottom = columns[-1] + _BAR, (len(at) + 0.2) * row
    town = (at[last][0], bottom + 0.4 * row) if last and ending is not None else None
    stripes, rivers, places = [], [], []
    for j, r in enumerate(drawing.reservoirs):
        (x, y), colour, bar = at[r.name], reservoir_colour(j), bars.get(r.name)
        if round(stacked[r.name][1] / STACKED_ROW) % 2:
            box = f'y="{y - row / 2:g}" width="{right:g}" height="{row}"'
            stripes.append(f'<rect {box} opacity="0.05"/>')
        if below := town if r.name == last else at.get(r.downstream or ""):
            bend = f"v3q0 6 -6 6H{below[0] + 6:g}q-6 0 -6 6" * (x != below[0])
            path = f"M{x:g} {y:g}{bend}V{below[1]:g}"
            rivers.append(f'<path d="{path}" fill="none" stroke="{WATER}" stroke-width="1.8"/>')
        paint = KEPT if kept.get(r.name) else FLOOD
        glyph = _glyph(shape_of(r), colour, bar == 0, paint if r.name in limits else None)
        words = [
            _line(18, 4, 13, names[r.name], bold=bool(bar)),
            _line(columns[0] - x, 4, 12, hours[r.name]),
            f'<g fill="{paint}">{_line(columns[1] - x, 4, 12, limits.get(r.name, ""))}</g>',
            _line(columns[2] - x, 4, 12, captions.get(r.name, "")),
        ]
        if bar:
            size = f'width="{max(1.0, _BAR * bar):g}" height="8"'
            words.append(f'<rect x="{columns[3] - x:g}" y="-4" {size} fill="{colour}"/>')
        title = f"<title>{_text(r.name)}</title>"
        places.append(_placed((x, y), title, f"<g {small}>{_CLEARING}{glyph}</g>", *words))
    if town:
        glyph = f"<g {small}>{_glyph('town', '', False, FLOOD if ending else None)}</g>"
        places.append(
            _placed(town, glyph, _line(18, 4, 13, f"{show.say(_CRITICAL)} {ending}", True))
        )
        bottom += row
    for key in (
        show.say(Message("Water runs down the page, and tributaries join from the right")),
        *keys,
    ):
        bottom += 16
        places.append(_line(8, bottom, 12, key))
    return [*stripes, *rivers, *places], max(right, 360), bottom + 6


def _arrangement(
    drawing: Drawing, captions: Mapping[str, str], room: float
) -> tuple[dict[str, Position], dict[str, list[str]]]:
    labels = {r.name: name_lines(r.name) for r in drawing.reservoirs}
    # Stacked, a long river would not fit on a page, so it may be drawn smaller and closer.
    long = len(drawing.reservoirs) > _MOST_STACKED
    scale, down = (_SMALLEST_LONG_SCALE, 0.84) if long else (_SMALLEST_SCALE, 1.0)
    widest = max(map(len, captions.values()), default=0) * _CAPTION_WIDTH
    across = max(1.0, (LABEL_X + widest + 22) / COLUMN)
    for layout in (drawing.layout(), tidy_positions(drawing.reservoirs)):
        squeeze = 1.0 if drawing.positions else down
        positions = {name: (x * across, y * squeeze) for name, (x, y) in layout.items()}
        left, right = _span(positions, labels, captions)
        if (right - left) * scale <= room:
            return positions, labels
    labels = {name: name_lines(name, _STACKED_LETTERS, most=1) for name in labels}
    return stacked_positions(drawing.reservoirs), labels


def _span(
    positions: Mapping[str, Position], labels: Mapping[str, list[str]], captions: Mapping[str, str]
) -> Position:
    """The picture's left and right edges."""
    ends = []
    for name, (x, _) in positions.items():
        widths = [len(line) * _LETTER_WIDTH for line in labels[name]]
        ends.append(x + LABEL_X + max(_BAR, *widths, len(captions[name]) * _CAPTION_WIDTH) + 12)
    return min((x for x, _ in positions.values()), default=0.0) - 52, max(ends, default=52.0)


def _river(hours: str, source: Position, target: Position) -> Iterator[str]:
    path, (x, y, angle) = river_course(source, target)
    yield f'<path d="{path}" fill="none" stroke="{WATER}" stroke-width="2.5"/>'
    turn = f"translate({x:g} {y:g}) rotate({angle:g})"
    yield f'<path d="{SHAPES["arrow"]}" fill="{WATER}" transform="{turn}"/>'
    if hours:
        side, anchor = (-10, "end") if target[0] > source[0] else (10, "start")
        label = _line(source[0] + side, source[1] + 36, 11, hours)
        yield f'<g text-anchor="{anchor}" font-style="italic" opacity="0.8">{label}</g>'


def _glyph(shape: str, colour: str, pale: bool, limited: str | None) -> str:
    """A reservoir that keeps no flood space is pale. Houses, in the colour `limited`, mark a
    critical flow."""
    if shape == "town":
        return f'<path d="{SHAPES[shape]}" fill="{limited or NEUTRAL}"/>'
    if shape == "plant":
        body = f'<path d="{SHAPES[shape]}" fill="none" stroke="{NEUTRAL}" stroke-width="4"/>'
    else:
        body = (
            f'<path d="{SHAPES[shape]}" fill="{colour}" stroke="{colour}" stroke-width="2" '
            f'stroke-linejoin="round" fill-opacity="{0.2 if pale else 1}"/>'
            f'<path d="{SHAPES["wave"]}" fill="none" stroke="#fff" stroke-width="1.5"/>'
        )
    return body + f'<path d="{SHAPES["town"]}" fill="{limited}" transform="{BESIDE}"/>' * bool(
        limited
    )


def _label(
    colour: str, lines: list[str], caption: str, bar: float | None, limit: str, paint: str
) -> Iterator[str]:
    baseline = 3 - 7 * (bool(caption) + bool(limit)) - (8 if limit else 3) * bool(bar)
    for above, line in enumerate(lines, 1 - len(lines)):
        yield _line(LABEL_X, baseline + 15 * above, 14, line, bold=True)
    if caption:
        baseline += 16
        yield _line(LABEL_X, baseline, 13, caption)
    if bar:
        yield (
            f'<rect x="{LABEL_X}" y="{baseline + 4}" width="{max(1.0, _BAR * bar):g}" height="7" '
            f'rx="1.5" fill="{colour}"/>'
        )
        baseline += 9
    if limit:
        yield f'<g fill="{paint}">{_line(LABEL_X, baseline + 15, 13, limit)}</g>'


def _placed(point: Position, *parts: str) -> str:
    return f'<g transform="translate({point[0]:g} {point[1]:g})">{"".join(parts)}</g>'


def _line(x: float, y: float, size: int, words: str, bold: bool = False) -> str:
    weight = ' font-weight="600"' if bold else ""
    return f'<text x="{x:g}" y="{y:g}" font-size="{size}"{weight}>{_text(words)}</text>'


def _text(words: str) -> str:
    return escape(_NOT_XML.sub(" ", words))
