"""Charts of a design and its curve, and of several scenarios."""

from collections.abc import Sequence

import numpy as np

from floodcore.analysis.band import Band
from floodcore.analysis.levees import Levee
from floodcore.analysis.results import Results, Section
from floodcore.charts.base import Figure, add_band, bar_of, frame, literal, mark_probabilities
from floodcore.charts.palette import FLOOD, WATER, scenario_colour
from floodcore.presentation.design_tables import levee_words
from floodcore.presentation.display import Display
from floodcore.study.scenario import Scenario

_CHOSEN = {"color": FLOOD, "size": 14, "symbol": "diamond"}
_SYMBOLS = ("circle", "square", "triangle-up", "x", "star")


def curve_chart(results: Results, show: Display, band: Band | None = None) -> Figure:
    """The paper's Figure 3."""
    chart = frame("", show.cost.heading(show.cost_name))
    design = results.design
    if band and (known := np.isfinite(band.costs[0])).any():
        # Where the upper edge is out of reach, the band runs off the top of the chart.
        top = 1.15 * max(band.costs[np.isfinite(band.costs)].max(), results.curve[0].cost)
        low, _, high = np.minimum(band.costs[:, known], top) / show.cost.size
        add_band(chart, band.probabilities[known], low, high, "90% of redrawn records", WATER)
        chart.update_yaxes(range=[0, top / show.cost.size])
    chart.add_scatter(
        x=[row.probability for row in results.curve],
        y=[row.cost / show.cost.size for row in results.curve],
        name="Cheapest design",
        mode="lines+markers",
        line={"color": WATER},
        marker={
            "symbol": ["circle" if row.proven_optimal else "circle-open" for row in results.curve]
        },
    )
    cost = design.cost / show.cost.size
    chart.add_scatter(
        x=[design.probability], y=[cost], name="Chosen design", mode="markers", marker=_CHOSEN
    )
    mark_probabilities(chart, max(design.probability, band.probabilities[-1] if band else 0))
    return chart


def allocation_chart(results: Results, show: Display) -> Figure:
    """Reservoirs that are never used are left out."""
    curve = results.curve
    used = [
        (position, name)
        for position, name in enumerate(results.study.names)
        if any(row.volumes_km3[name] for row in curve)
    ]
    chart = frame("", show.volume.heading("Flood space"), series=len(used))
    probabilities = [row.probability for row in curve]
    gaps = np.diff(probabilities)
    gaps = np.pad(np.minimum(gaps, np.median(gaps)), 1, "edge") if len(gaps) else np.full(2, 0.01)
    room = np.minimum(gaps[:-1], gaps[1:])
    for position, name in used:
        volumes = [row.volumes_km3[name] / show.volume.size for row in curve]
        chart.add_bar(
            x=probabilities,
            y=volumes,
            width=0.8 * room,
            name=literal(name),
            marker=bar_of(position),
        )
    chart.update_layout(barmode="stack", showlegend=True)
    mark_probabilities(chart, results.design.probability)
    return chart


def levee_chart(
    levees: Sequence[Levee], results: Results, section: Section, show: Display
) -> Figure:
    chart = frame(
        literal(show.flow.heading(levee_words(results, section))),
        show.cost.heading(show.cost_name),
        320,
    )
    chart.add_scatter(
        x=[levee.critical_flow / show.flow.size for levee in levees],
        y=[None if levee.cost is None else levee.cost / show.cost.size for levee in levees],
        name="Same return period",
        mode="lines+markers",
        line={"color": WATER},
    )
    chart.add_scatter(
        x=[section.critical_flow_m3s / show.flow.size],
        y=[results.design.cost / show.cost.size],
        name="Chosen design",
        mode="markers",
        marker=_CHOSEN,
    )
    return chart.update_xaxes(tickformat=",~f")


def scenario_curves(scenarios: Sequence[Scenario], show: Display) -> Figure:
    """Of the scenarios that are priced as `show` is: energy and own costs share no axis."""
    chart = frame("", show.cost.heading(show.cost_name), series=len(scenarios))
    for k, scenario in enumerate(scenarios):
        if scenario.own_costs == show.own_costs:
            sizes = [6] * (len(scenario.curve) - 1) + [14]
            chart.add_scatter(
                x=[row.probability for row in scenario.curve],
                y=[row.cost / show.cost.size for row in scenario.curve],
                name=literal(scenario.name),
                mode="lines+markers",
                line={"color": scenario_colour(k)},
                marker={"symbol": _SYMBOLS[k % len(_SYMBOLS)], "size": sizes, "opacity": 1},
            )
    mark_probabilities(chart, max(scenario.curve[-1].probability for scenario in scenarios))
    return chart.update_layout(showlegend=True)


def scenario_allocations(
    scenarios: Sequence[Scenario], names: Sequence[str], show: Display
) -> Figure:
    """`names` are the study's reservoirs, which keep their colours."""
    designs = [scenario.curve[-1].volumes_km3 for scenario in scenarios]
    every = dict.fromkeys([*names, *(name for design in designs for name in design)])
    used = [(j, name) for j, name in enumerate(every) if any(d.get(name) for d in designs)]
    chart = frame("Scenario", show.volume.heading("Flood space"), series=len(used))
    labels = [literal(scenario.name) for scenario in scenarios]
    for position, name in used:
        volumes = [design.get(name, 0) / show.volume.size for design in designs]
        chart.add_bar(x=labels, y=volumes, name=literal(name), marker=bar_of(position))
    return chart.update_layout(barmode="stack", showlegend=True).update_xaxes(type="category")
