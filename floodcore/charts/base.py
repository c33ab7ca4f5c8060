"""What every chart shares: its frame, its colours, and names that stay text."""

from collections.abc import Sequence
from html import escape
from typing import Any, TypeAlias

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from floodcore.base.arrays import Floats
from floodcore.base.language import locale_of
from floodcore.base.messages import Message
from floodcore.charts.palette import FLOOD, reservoir_colour, reservoir_round
from floodcore.presentation.display import Display

Figure: TypeAlias = go.Figure

_DASHES = ("solid", "dash", "dot", "dashdot")
_MOST_IN_A_ROW = 12


def literal(name: str) -> str:
    """A user's text for plotly, which reads tags and entities. Messages wait for `worded_chart`."""
    return name if isinstance(name, Message) else escape(name, quote=False)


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

    def say(text: str) -> str:
        if not isinstance(text, Message):
            return text
        return escape(show.say(text), quote=False).replace("\n", "<br>")

    def reword(part: Any, *keys: str) -> None:
        """Plotly ignores a new value that equals the old, so each is cleared first."""
        for key in filter(part.__contains__, keys):
            if isinstance(text := part[key], str):
                part[key], part[key] = None, say(text)
            elif isinstance(text, tuple):
                part[key], part[key] = None, [say(item) for item in text]

    for axis in [*chart.select_xaxes(), *chart.select_yaxes()]:
        reword(axis, "ticktext")
        reword(axis.title, "text")
    for part in [*chart.data, *chart.layout.annotations, chart.layout.title]:
        reword(part, "name", "text", "hovertext")
        if getattr(part, "type", "") == "bar":
            reword(part, "x", "y")
    if locale_of(show.units.language).language != "en":
        # Plotly names months in English, so its dates are written in digits.
        dated = [t.x for t in chart.data if t.x is not None and np.asarray(t.x).dtype.kind == "M"]
        if dated or chart.layout.xaxis.type == "date":
            days = {"dtickrange": [None, "M11"], "value": "%d/%m/%Y"}
            chart.update_xaxes(tickformatstops=[days], hoverformat="%d/%m/%Y")
    return chart.update_layout(separators=show.units.marks)


def line_of(position: int, **more: Any) -> dict[str, Any]:
    """The line of the reservoir at this position. Dashes tell apart colours that repeat."""
    dash = _DASHES[reservoir_round(position) % len(_DASHES)]
    return {"color": reservoir_colour(position), "dash": dash, **more}


def bar_of(position: int) -> dict[str, Any]:
    """Colours that repeat are paler."""
    return {"color": reservoir_colour(position), "opacity": 0.55 ** reservoir_round(position)}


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
        x=[x[0], x[-1]], y=[flow, flow], name=Message("Critical flow"), mode="lines", line=line
    )


def spread(probabilities: ArrayLike) -> Floats:
    """Where flood probabilities lie along an axis. The root gives the rare ones room, and keeps
    0."""
    return np.sqrt(probabilities)


def mark_probabilities(chart: Figure, largest: float) -> None:
    """Label the x axis with flood probabilities and, below each, its return period."""
    ticks, end = [0.0], spread(largest or 0.04)
    for period in (10_000, 1_000, 200, 100, 50, 25, 10, 5, 2, 1):
        if spread(ticks[-1]) + end / 6 <= spread(1 / period) <= 1.04 * end:
            ticks.append(1 / period)
    labels = [
        Message("{p:percent}\n{period:# year|# years}", p=p, period=round(1 / p)) for p in ticks[1:]
    ]
    chart.update_xaxes(
        title_text=Message("Flood probability per year, and return period"),
        tickvals=spread(ticks),
        ticktext=["0%", *labels],
        tickangle=0,
        range=[-0.03 * end, 1.06 * end],
    )
