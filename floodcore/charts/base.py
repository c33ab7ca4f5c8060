"""What every chart shares: its frame, its colours, and names that stay text."""

import math
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from typing import Any, TypeAlias

import numpy as np
import plotly.graph_objects as go

from floodcore.charts.palette import FLOOD, reservoir_colour, reservoir_round
from floodcore.presentation.display import Display

Figure: TypeAlias = go.Figure

_DASHES = ("solid", "dash", "dot", "dashdot")
_PATTERNS = ("", "/", ".", "x")
_MOST_IN_A_ROW = 12


def literal(name: str) -> str:
    """A user's text for plotly, which reads tags and entities."""
    return escape(name, quote=False)


def frame(x: str, y: str, height: int = 380, series: int = 0) -> Figure:
    """An empty chart. The legend of many `series` goes to the side, where it can scroll."""
    above = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"}
    return go.Figure(
        layout={
            "template": "none",
            "height": height,
            "margin": {"l": 10, "r": 20, "t": 30, "b": 10},
            "legend": {"traceorder": "normal", **(above if series <= _MOST_IN_A_ROW else {})},
            "hoverlabel": {"namelength": -1},
            "xaxis": {"title": {"text": x, "standoff": 10}, "automargin": True, "zeroline": False},
            "yaxis": {
                "title": {"text": y, "standoff": 10},
                "automargin": True,
                "rangemode": "tozero",
                "exponentformat": "none",
                "separatethousands": True,
                "hoverformat": ",.5~r",
            },
        }
    )


def worded_chart(chart: Figure, show: Display) -> Figure:
    """Put the chart's numbers and texts as the planner reads them, unless that has been done."""
    if chart.layout.separators:
        return chart
    say = replace(show, names=(*show.names, *map(literal, show.names))).say

    def reword(part: Any, *keys: str) -> None:
        for key in filter(part.__contains__, keys):
            if isinstance(text := part[key], str):
                part[key] = say(text)
            elif text is not None:
                part[key] = [say(item) if isinstance(item, str) else item for item in text]

    for axis in [*chart.select_xaxes(), *chart.select_yaxes()]:
        reword(axis, "ticktext")
        reword(axis.title, "text")
    for part in [*chart.data, *chart.layout.annotations, chart.layout.title]:
        reword(part, "name", "text", "hovertext")
    return chart.update_layout(separators=show.units.marks)


def line_of(position: int, **more: Any) -> dict[str, Any]:
    """The line of the reservoir at this position. Dashes tell apart colours that repeat."""
    dash = _DASHES[reservoir_round(position) % len(_DASHES)]
    return {"color": reservoir_colour(position), "dash": dash, **more}


def bar_of(position: int) -> dict[str, Any]:
    shape = _PATTERNS[reservoir_round(position) % len(_PATTERNS)]
    return {"color": reservoir_colour(position), "pattern": {"shape": shape, "fillmode": "overlay"}}


def add_band(chart: Figure, x: Any, low: Any, high: Any, name: str, colour: str) -> None:
    red, green, blue = bytes.fromhex(colour[1:])
    chart.add_scatter(
        x=np.concatenate([x, x[::-1]]),
        y=np.concatenate([low, high[::-1]]),
        name=name,
        mode="lines",
        line={"width": 0},
        fill="toself",
        fillcolor=f"rgba({red}, {green}, {blue}, 0.22)",
        hoverinfo="skip",
    )


def add_critical_flow(chart: Figure, x: Sequence[Any] | np.ndarray, flow: float) -> None:
    line = {"color": FLOOD, "dash": "dash", "width": 2}
    chart.add_scatter(
        x=[x[0], x[-1]], y=[flow, flow], name="Critical flow", mode="lines", line=line
    )


def mark_probabilities(chart: Figure, largest: float) -> None:
    """Label the x axis with flood probabilities and, below each, its return period."""
    rough = (largest or 0.04) / 5
    power = 10 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * 0.99)
    ticks = np.arange(math.floor((largest or 0.04) / step * 1.05) + 1) * step
    labels = [
        f"{100 * p:.4g}%" + (f"<br>{1 / p:,.{int(p > 0.1)}f} years" if p else "") for p in ticks
    ]
    chart.update_xaxes(
        title_text="Flood probability per year, and return period",
        tickvals=ticks,
        ticktext=labels,
        tickangle=0,
        hoverformat=".2%",
        rangemode="tozero",
    )
