"""Charts of a design and its curve, and of several scenarios."""

from collections.abc import Sequence

import numpy as np

from floodcore.analysis.assessment import Assessment
from floodcore.analysis.levees import Levee
from floodcore.analysis.results import Results, Section
from floodcore.base.messages import Message
from floodcore.charts.base import (
    Figure,
    add_band,
    bar_of,
    frame,
    literal,
    mark_probabilities,
    spread,
)
from floodcore.charts.palette import FLOOD, NEUTRAL, SYNTHETIC, WATER, scenario_colour
from floodcore.presentation.design_tables import levee_words
from floodcore.presentation.display import Display, yearly
from floodcore.presentation.published import published_curve
from floodcore.study.design import Design
from floodcore.study.scenario import Scenario

_CHOSEN = {"color": FLOOD, "size": 14, "symbol": "diamond"}
_SYMBOLS = ("circle", "square", "triangle-up", "x", "star")


def curve_points(found: Assessment) -> list[Design]:
    """Every design on the curve. A point's `customdata` is its place in this list."""
    results, outlook = found.results, found.outlook
    real = outlook.line if outlook and outlook.line else results.curve * bool(results.operator)
    return [*results.ideal_curve, *found.riskier, *real]


def curve_chart(found: Assessment, show: Display) -> Figure:
    """The paper's Figure 3, on both sides of the design, and with a real operator's line."""
    results, band, points = found.results, found.band, curve_points(found)
    chart = frame("", show.cost.heading(show.cost_name))
    if band and (known := np.isfinite(band.costs[0])).any():
        # Where the upper edge is out of reach, the band runs off the top of the chart.
        top = 1.15 * max(band.costs[np.isfinite(band.costs)].max(), results.curve[0].cost)
        low, _, high = np.minimum(band.costs[:, known], top) / show.cost.size
        add_band(
            chart,
            spread(band.probabilities[known]),
            low,
            high,
            Message("90% of redrawn records"),
            WATER,
        )
        chart.update_yaxes(range=[0, top / show.cost.size])

    def add(name: str, designs: Sequence[Design], **look: object) -> None:
        hover = [
            Message(
                "{rate}: {space:space}, {cost}",
                rate=yearly(d.probability),
                space=d.total_km3,
                cost=show.cost.text(d.cost),
            )
            for d in designs
        ]
        chart.add_scatter(
            x=spread([design.probability for design in designs]),
            y=[design.cost / show.cost.size for design in designs],
            customdata=[points.index(design) if design in points else -1 for design in designs],
            name=name,
            hovertext=hover,
            hoverinfo="text+name",
            unselected={"marker": {"opacity": 1}},
            **look,
        )

    if published := published_curve(results.study):
        add(
            Message("The 1989 paper"),
            published,
            mode="lines",
            line={"color": NEUTRAL, "dash": "dot"},
        )
    for name, real, colour in (
        (Message("Ideal operator"), False, WATER),
        (Message("Real operator"), True, SYNTHETIC),
    ):
        if designs := [design for design in points if design.for_real_operator == real]:
            add(
                name,
                designs,
                mode="lines+markers",
                line={"color": colour},
                marker={"size": 6 + 2 * real},
            )
    add(Message("Chosen design"), [results.design], mode="markers", marker=_CHOSEN)
    mark_probabilities(chart, max(design.probability for design in points))
    return chart


def allocation_chart(results: Results, show: Display) -> Figure:
    """Where an ideal design's space goes. Reservoirs that are never used are left out."""
    curve = results.ideal_curve
    used = [
        (j, name)
        for j, name in enumerate(results.study.names)
        if any(row.volumes_km3[name] for row in curve)
    ]
    chart = frame("", show.volume.heading(Message("Flood space")), series=len(used))
    places = spread([row.probability for row in curve])
    gaps = np.pad(np.diff(places), 1, "edge") if len(places) > 1 else np.full(2, 0.02)
    room = np.minimum(np.minimum(gaps[:-1], gaps[1:]), 0.07 * (places[-1] or 0.2))
    for position, name in used:
        volumes = [row.volumes_km3[name] / show.volume.size for row in curve]
        chart.add_bar(
            x=places,
            y=volumes,
            width=0.8 * room,
            name=literal(name),
            marker=bar_of(position),
            hoverinfo="y+name",
        )
    chart.update_layout(barmode="stack", showlegend=True)
    mark_probabilities(chart, curve[-1].probability)
    return chart.update_xaxes(range=[places[0] - room[0], places[-1] + room[-1]])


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
        name=Message("Same return period"),
        mode="lines+markers",
        line={"color": WATER},
    )
    chart.add_scatter(
        x=[section.critical_flow_m3s / show.flow.size],
        y=[results.design.cost / show.cost.size],
        name=Message("Chosen design"),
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
                x=spread([row.probability for row in scenario.curve]),
                hoverinfo="y+name",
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
    chart = frame(
        Message("Scenario"), show.volume.heading(Message("Flood space")), series=len(used)
    )
    labels = [literal(scenario.name) for scenario in scenarios]
    for position, name in used:
        volumes = [design.get(name, 0) / show.volume.size for design in designs]
        chart.add_bar(x=labels, y=volumes, name=literal(name), marker=bar_of(position))
    return chart.update_layout(barmode="stack", showlegend=True).update_xaxes(type="category")
