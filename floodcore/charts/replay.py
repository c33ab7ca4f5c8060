"""Charts of a replay."""

from collections.abc import Sequence

import numpy as np

from floodcore.analysis.replay import Replay
from floodcore.base.arrays import Floats
from floodcore.charts.base import Figure, add_critical_flow, frame, line_of, literal
from floodcore.charts.palette import NEUTRAL, SYNTHETIC, WATER
from floodcore.presentation.display import Display


def flow_chart(replay: Replay, show: Display) -> Figure:
    chart = frame(_axis(replay), show.flow.heading("Flow at the critical section"))
    times = replay.times(replay.steps)
    for name, flows, line in (
        ("Natural", replay.best.natural, {"color": NEUTRAL, "width": 1.5}),
        ("Regulated, no forecasts", replay.rule.regulated, {"color": SYNTHETIC, "width": 1.5}),
        ("Regulated, perfect forecasts", replay.best.regulated, {"color": WATER, "width": 2.5}),
    ):
        chart.add_scatter(x=times, y=flows / show.flow.size, name=name, mode="lines", line=line)
    add_critical_flow(chart, times, replay.best.critical_flow / show.flow.size)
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
    return _by_reservoir(replay, names, releases, range(len(names)), show.flow.heading("Release"))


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
