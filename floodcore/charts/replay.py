"""Charts of a replay."""

from collections.abc import Sequence

import numpy as np

from floodcore.analysis.replay import Replay
from floodcore.base.arrays import Floats
from floodcore.base.messages import Message
from floodcore.charts.base import Figure, add_critical_flow, frame, line_of, literal
from floodcore.charts.palette import NEUTRAL, SYNTHETIC, WATER
from floodcore.presentation.display import Display
from floodcore.presentation.replay import section_name
from floodcore.river.reservoir import flood_limit

# Beyond this, reservoirs that keep no space empty are left out of the releases.
_MOST_LINES = 10


def flow_chart(replay: Replay, show: Display, section: int | None = None) -> Figure:
    """At one section, on its own clock: by default the first that the flood threatens."""
    c = (replay.threatened or replay.sections)[0] if section is None else section
    title = show.flow.heading(Message("Flow at {place}", place=section_name(replay, c)))
    chart, times = frame(_axis(replay), title), replay.times(replay.steps)
    for name, flows, line in (
        (Message("No storage"), replay.best.natural_flows, {"color": NEUTRAL, "width": 1.5}),
        (Message("Real operator"), replay.rule.releases, {"color": SYNTHETIC, "width": 2.5}),
        (Message("Ideal operator"), replay.best.releases, {"color": WATER, "width": 1.2}),
    ):
        shown = flows[:, c] / show.flow.size
        chart.add_scatter(x=times, y=shown, name=name, mode="lines", line=line)
    add_critical_flow(chart, times, replay.best.limits.critical[c] / show.flow.size)
    return chart.update_layout(hovermode="x unified")


def stored_chart(replay: Replay, show: Display, real: bool) -> Figure:
    stored = (replay.rule if real else replay.best).stored / show.volume.size
    used = np.flatnonzero(replay.volumes).tolist()
    return _by_reservoir(
        replay, stored, used, show.volume.heading(Message("Water in the flood space"))
    )


def release_chart(replay: Replay, show: Display, real: bool) -> Figure:
    releases = (replay.rule if real else replay.best).releases / show.flow.size
    shown = [j for j, place in enumerate(replay.places) if flood_limit(place) or replay.volumes[j]]
    if len(shown) > _MOST_LINES and replay.volumes.any():
        shown = np.flatnonzero(replay.volumes).tolist()
    return _by_reservoir(replay, releases, shown, show.flow.heading(Message("Release")))


def _by_reservoir(replay: Replay, values: Floats, shown: Sequence[int], title: str) -> Figure:
    """Each on its own clock."""
    chart = frame(_axis(replay), title, series=len(shown))
    for j in shown:
        times = replay.times(replay.steps)
        chart.add_scatter(
            x=times,
            y=values[:, j],
            name=literal(replay.places[j].name),
            mode="lines",
            line=line_of(j),
        )
    return chart.update_layout(showlegend=True)


def _axis(replay: Replay) -> str:
    return Message("Day") if replay.start is None else Message("Date")
