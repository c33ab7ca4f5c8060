"""Charts of today's rule beside Floodcore's."""

import numpy as np

from floodcore.analysis.comparison import Comparison
from floodcore.base.messages import Message
from floodcore.charts.base import Figure, frame, literal
from floodcore.charts.palette import scenario_colour
from floodcore.presentation.comparison import compared_rules, start_label, used_places
from floodcore.presentation.display import Display
from floodcore.study.study import Study

_DASHES = ("solid", "solid", "dash", "dot")


def places_chart(comparison: Comparison, study: Study, show: Display) -> Figure:
    """Where each rule keeps its space."""
    used, words = (
        used_places(comparison),
        Message("Most kept empty") if comparison.weekly else Message("Kept empty"),
    )
    chart = frame("", show.space.heading(words))
    names = [literal(study.names[j]) for j in used]
    for k, (name, rule) in enumerate(compared_rules(comparison).items()):
        volumes = rule.volumes_km3.max(axis=0)[used] / show.space.size
        chart.add_bar(x=names, y=volumes, name=name, marker_color=scenario_colour(k))
    return chart.update_xaxes(type="category")


def season_chart(comparison: Comparison, study: Study, show: Display) -> Figure | None:
    """When each rule keeps it. None for fixed rules."""
    if not comparison.weekly:
        return None
    chart = frame("", show.space.heading(Message("Kept empty in all")))
    end = comparison.design.days[-1] + 7
    for k, (name, rule) in enumerate(compared_rules(comparison).items()):
        totals = rule.volumes_km3.sum(axis=1) / show.space.size
        line = {"color": scenario_colour(k), "shape": "hv", "dash": _DASHES[k]}
        x, y = [*rule.days, end], np.append(totals, totals[-1])
        chart.add_scatter(x=x, y=y, name=name, mode="lines", line=line)
    ticks = list(range(0, end, 7 * -(-end // 49)))
    labels = [start_label(study, day) for day in ticks]
    return chart.update_xaxes(tickvals=ticks, ticktext=labels, tickangle=0)
