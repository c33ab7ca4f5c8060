"""Charts of a replay."""

from collections.abc import Sequence

import numpy as np

from floodcore.analysis.replay import Replay
from floodcore.base.arrays import Floats
from floodcore.charts.base import Figure, add_critical_flow, frame, line_of, literal
from floodcore.charts.palette import NEUTRAL, SYNTHETIC, WATER
from floodcore.presentation.display import Display
from floodcore.river.reservoir import flood_limit

# Beyond this, reservoirs that keep no space empty are left out of the releases.
_MOST_LINES = 10


def flow_chart(replay: Replay, show: Display, section: int | None = None) -> Figure:
    """At one section, on its own clock: by default the first that the flood threatens."""
    c = (replay.threatened or replay.sections)[0] if section is None else section
    where = literal(replay.places[c].name) if len(replay.sections) > 1 else "the critical section"
    chart = frame(_axis(replay), show.flow.heading(f"Flow at {where}"))
    times = replay.times(replay.steps - replay.section_lag(c))
    for name, flows, line in (
        ("Natural", replay.best.natural_flows, {"color": NEUTRAL, "width": 1.5}),
        ("Regulated, no forecasts", replay.rule.releases, {"color": SYNTHETIC, "width": 1.5}),
        ("Regulated, perfect forecasts", replay.best.releases, {"color": WATER, "width": 2.5}),
    ):
        shown = flows[:, c] / show.flow.size
        chart.add_scatter(x=times, y=shown, name=name, mode="lines", line=line)
    add_critical_flow(chart, times, replay.best.limits.critical[c] / show.flow.size)
    return chart.update_layout(hovermode="x unified")


def stored_chart(replay: Replay, names: Sequence[str], show: Display, rule: bool = False) -> Figure:
    stored = (replay.rule if rule else replay.best).stored / show.volume.size
    used = np.flatnonzero(replay.volumes).tolist()
    return _by_reservoir(
        replay, names, stored, used, show.volume.heading("Water in the flood space")
    )


def release_chart(
    replay: Replay, names: Sequence[str], show: Display, rule: bool = False
) -> Figure:
    releases = (replay.rule if rule else replay.best).releases / show.flow.size
    shown = [j for j, place in enumerate(replay.places) if flood_limit(place) or replay.volumes[j]]
    if len(shown) > _MOST_LINES and replay.volumes.any():
        shown = np.flatnonzero(replay.volumes).tolist()
    return _by_reservoir(replay, names, releases, shown, show.flow.heading("Release"))


def _by_reservoir(
    replay: Replay, names: Sequence[str], values: Floats, shown: Sequence[int], title: str
) -> Figure:
    """Each on its own clock."""
    chart = frame(_axis(replay), title, series=len(shown))
    for j in shown:
        times = replay.times(replay.steps - replay.lags[j])
        chart.add_scatter(
            x=times, y=values[:, j], name=literal(names[j]), mode="lines", line=line_of(j)
        )
    return chart.update_layout(showlegend=True)


def _axis(replay: Replay) -> str:
    return "Day" if replay.start is None else "Date"
