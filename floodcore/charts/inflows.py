"""Charts of inflows."""

from collections.abc import Sequence

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.messages import Message
from floodcore.base.units import DAY
from floodcore.charts.base import Figure, add_critical_flow, frame, line_of, literal
from floodcore.charts.palette import FLOOD, WATER
from floodcore.hydrology.quality import coverage
from floodcore.hydrology.series import Ensemble, Record
from floodcore.presentation.display import Display
from floodcore.river.sections import FlowLimits

_MOST_POINTS = 1_500
_MOST_RUNS = 2_000


def coverage_chart(record: Record, names: Sequence[str]) -> Figure:
    """A line for each of these series, broken at its gaps."""
    chart = frame(Message("Date"), "", height=90 + 24 * len(names))
    runs = coverage(record)
    for row, name in enumerate(names):
        ends = [
            str(time) if time is not None else None
            for run in runs[name][:_MOST_RUNS]
            for time in (*run, None)
        ]
        line = {"color": WATER, "width": 12}
        chart.add_scatter(
            x=ends,
            y=[row] * len(ends),
            name=literal(name),
            mode="lines",
            line=line,
            hoverinfo="x+name",
        )
    labels = [literal(name) for name in names]
    chart.update_yaxes(
        tickvals=list(range(len(names))),
        ticktext=labels,
        range=[len(names) - 0.4, -0.6],
        zeroline=False,
    )
    return chart.update_layout(showlegend=False, margin_t=10)


def hydrograph_chart(data: Record | Ensemble, steps: slice, show: Display) -> Figure:
    """A line for each place that has an inflow, over these steps."""
    chart = frame(_axis(data), show.flow.heading(Message("Local inflow")), series=len(data.names))
    times, flows = _thinned(_times(data, steps), data.flows[steps] / show.flow.size)
    for position, name in enumerate(data.names):
        if not data.flows[:, position].any():
            continue
        # A browser is slow to dash a long, jagged line.
        line = line_of(position, width=1.3) | ({"dash": "solid"} if len(times) > 800 else {})
        chart.add_scatter(
            x=times, y=flows[:, position], name=literal(name), mode="lines", line=line
        )
    return chart.update_layout(showlegend=True)


def natural_flow_chart(
    data: Record | Ensemble,
    natural: Floats,
    steps: slice,
    limits: FlowLimits,
    place: int,
    show: Display,
) -> Figure:
    """What would leave this place with no storage, against its critical flow if it has one."""
    critical_flow = limits.critical[place]
    words = Message("Flow at the critical section")
    if len(limits.sections) > 1:
        words = Message("Flow at {place}", place=data.names[place])
    chart = frame(_axis(data), show.flow.heading(words))
    times, flows = _thinned(_times(data, steps), natural[steps] / show.flow.size)
    line = {"color": WATER, "width": 1.3}
    chart.add_scatter(x=times, y=flows, name=Message("Natural flow"), mode="lines", line=line)
    if place in limits.sections:
        add_critical_flow(chart, times, critical_flow / show.flow.size)
        over = flows > critical_flow / show.flow.size
        marker = {"color": FLOOD, "size": 4}
        chart.add_scatter(
            x=times[over], y=flows[over], name=Message("Above it"), mode="markers", marker=marker
        )
    return chart.update_layout(showlegend=True)


def _axis(data: Record | Ensemble) -> str:
    return Message("Date") if isinstance(data, Record) else Message("Day of the season")


def _times(data: Record | Ensemble, steps: slice) -> np.ndarray:
    if isinstance(data, Record):
        return data.times[steps]
    return np.arange(len(data.flows[steps])) * data.step_seconds / DAY + 1


def _thinned(times: np.ndarray, flows: Floats) -> tuple[np.ndarray, Floats]:
    """The largest flow of each stretch, so that a long record draws fast and keeps its peaks."""
    starts = np.arange(0, len(times), -(-len(times) // _MOST_POINTS))
    return times[starts], np.fmax.reduceat(flows, starts)
