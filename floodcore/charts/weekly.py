"""Charts of guide curves."""

import numpy as np

from floodcore.analysis.guide import Guide
from floodcore.analysis.levels import highest_levels
from floodcore.analysis.results import Results
from floodcore.base.messages import Message
from floodcore.charts.base import Figure, bar_of, frame, line_of, literal
from floodcore.charts.palette import NEUTRAL
from floodcore.presentation.design_tables import highest_storage
from floodcore.presentation.display import HIGHEST_STORAGE, Display
from floodcore.presentation.weekly import week_labels


def guide_chart(guide: Guide, results: Results, show: Display) -> Figure:
    """The space to keep empty each week, stacked, under the fixed design's total."""
    used = np.flatnonzero(guide.volumes_km3.any(axis=0)).tolist()
    chart = frame(
        Message("Week from"), show.volume.heading(Message("Space kept empty")), series=len(used)
    )
    weeks = np.arange(len(guide.starts))
    for j in used:
        volumes = guide.volumes_km3[:, j] / show.volume.size
        chart.add_bar(x=weeks, y=volumes, name=literal(results.study.names[j]), marker=bar_of(j))
    chart.add_scatter(
        x=[-0.5, len(weeks) - 0.5],
        y=[results.design.total_km3 / show.volume.size] * 2,
        name=Message("Fixed design"),
        mode="lines",
        line={"color": NEUTRAL, "dash": "dash"},
    )
    return _by_week(chart, guide).update_layout(barmode="stack", bargap=0.08)


def storage_chart(guide: Guide, results: Results) -> Figure | None:
    """The highest storage allowed. None if no reservoir that is drawn down has a capacity."""
    highest = 100 * highest_storage(results.study.system, guide.volumes_km3)
    used = np.flatnonzero((highest < 100).any(axis=0)).tolist()
    chart = frame(
        Message("Week from"), HIGHEST_STORAGE.heading(Message("Highest storage")), series=len(used)
    )
    for j in used:
        chart.add_scatter(
            y=np.append(highest[:, j], highest[-1, j]),
            name=literal(results.study.names[j]),
            mode="lines",
            line=line_of(j, shape="hv"),
            opacity=0.85,
        )
    return _by_week(chart, guide).update_yaxes(rangemode="normal") if used else None


def level_chart(guide: Guide, results: Results, name: str, show: Display) -> Figure:
    """One reservoir's highest level, beside that of the fixed design."""
    levels = guide.levels_m[name] / show.length.size
    fixed = float(highest_levels(results.study.system, results.volumes)[name]) / show.length.size
    chart = frame(Message("Week from"), show.length.heading(Message("Highest level")), 320)
    chart.add_scatter(
        y=np.append(levels, levels[-1]),
        name=literal(name),
        mode="lines",
        line=line_of(results.study.names.index(name), shape="hv") | {"dash": "solid"},
    )
    chart.add_scatter(
        x=[0, len(levels)],
        y=[fixed] * 2,
        name=Message("Fixed design"),
        mode="lines",
        line={"color": NEUTRAL, "dash": "dash"},
    )
    return _by_week(chart, guide).update_yaxes(rangemode="normal")


def _by_week(chart: Figure, guide: Guide) -> Figure:
    labels = week_labels(guide)
    ticks = list(range(0, len(labels), -(-len(labels) // 7)))
    chart.update_xaxes(tickvals=ticks, ticktext=[labels[week] for week in ticks], tickangle=0)
    return chart.update_layout(showlegend=True)
