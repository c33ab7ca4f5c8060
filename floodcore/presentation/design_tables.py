"""The tables of a design, and of several side by side."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from floodcore.analysis.levees import Levee
from floodcore.analysis.levels import highest_levels
from floodcore.analysis.results import Results, Section
from floodcore.base.arrays import Floats
from floodcore.base.messages import Message, sentences
from floodcore.presentation.design_text import basis, part_words, proof
from floodcore.presentation.display import HIGHEST_STORAGE, PERCENT, Display
from floodcore.presentation.operator import operator_name
from floodcore.presentation.table import Column, Table
from floodcore.river.energy import Costs
from floodcore.river.reservoir import flood_limit
from floodcore.river.system import System
from floodcore.sizing.curve import curve_period
from floodcore.study.scenario import Scenario
from floodcore.study.study import Study


def highest_storage(system: System, volumes: Floats) -> Floats:
    """The share of each capacity that may be filled; NaN where the capacity is not given."""
    capacity = system.column("capacity_km3")
    return 1 - volumes / np.where(capacity > 0, capacity, np.nan)


def listed(study: Study) -> list[int]:
    """The places that tables of volumes show. Among several sections, those that may store."""
    several, most = len(study.flow_limits.sections) > 1, study.system.max_volume
    places = [j for j, place in enumerate(study.reservoirs) if place.kind == "reservoir"]
    return [j for j in places if most[j] > 0 or not several] or places or [0]


def level_column(words: str, levels: Iterable[float | None], show: Display) -> Column:
    return replace(Column.of(words, show.highest_level, levels), decimals=2)


def storage_column(words: str, shares: Iterable[float]) -> Column:
    return replace(Column.of(words, HIGHEST_STORAGE, shares), decimals=1)


def design_table(results: Results, show: Display) -> Table:
    system, shown = results.study.system, listed(results.study)
    names, volumes, most = (
        [system.names[j] for j in shown],
        results.volumes[shown],
        system.max_volume[shown],
    )
    largest = float(most.max())
    columns = [
        Column(Message("Reservoir"), names),
        Column.of(Message("Keep empty"), show.space, volumes, largest),
        Column.of(Message("Most permitted"), show.space, most, largest),
        Column.of(
            Message("Share of that limit"), PERCENT, volumes / np.where(most > 0, most, np.nan), 1
        ),
    ]
    if np.isfinite(highest := highest_storage(system, results.volumes)[shown]).any():
        columns.append(storage_column(Message("Highest storage"), highest))
    if (levels := highest_levels(system, results.volumes)).keys() & names:
        found = (float(levels[name]) if name in levels else None for name in names)
        columns.append(level_column(Message("Highest level"), found, show))
        if not system.own_costs:
            worth = Costs.of(system).worth * system.column("capacity_km3")
            columns.append(
                Column.of(Message("Stored energy when full"), show.cost, worth[shown], digits=5)
            )
    alphas = map(results.coefficients.get, names)
    return Table(
        Message("Design"),
        [*columns, Column.of(Message("Cost of space, α"), show.coefficient, alphas)],
    )


def curve_note(results: Results) -> str:
    """Whose flood probability the curve moves, where there are several sections."""
    study, sections = results.study, results.sections
    if len(sections) == 1:
        return ""
    if all(section.own_period for section in sections):
        period = curve_period(study.system, study.flow_limits)
        return Message(
            "The flood probability is that of the section with the shortest return period, "
            "{period:# year|# years}. The others' move with it.",
            period=period,
        )
    if kept := [section.name for section in sections if section.own_period]:
        return Message(
            "The flood probability is that allowed at each section but {places:list}.", places=kept
        )
    return Message("The flood probability is that allowed at each section.")


def allocation_table(results: Results, show: Display) -> Table:
    """The form of the paper's Table 2."""
    curve, system = results.curve, results.study.system
    rows = Message(
        "Each row is the cheapest design for its flood probability, for an ideal operator. The "
        "last is the chosen one."
    )
    largest = float(system.max_volume.max())
    places = max(3, int(np.ceil(np.log10(results.years))))
    names = [system.names[j] for j in listed(results.study)]
    coefficients = [results.coefficients[name] / show.coefficient.size for name in names]
    return Table(
        Message("Allocation"),
        [
            Column(
                Message("Flood probability (per year)"), [row.probability for row in curve], places
            ),
            Column(
                Message("Return period (years)"),
                [1 / r.probability if r.probability else None for r in curve],
                1,
            ),
            *(
                Column.of(name, show.space, [row.volumes_km3[name] for row in curve], largest)
                for name in names
            ),
            Column.of(Message("Total"), show.space, [row.total_km3 for row in curve], largest),
            Column.of(show.cost_name, show.cost, [row.cost for row in curve], digits=5),
            Column(Message("Least cost"), [proof(row) for row in curve]),
        ],
        note=sentences(
            None if results.operator else rows,
            Message(
                "α is what a unit of empty space costs in each reservoir at the chosen design."
            ),
            None if results.operator else curve_note(results),
        ),
        footer=[show.coefficient.heading("α"), None, *coefficients, None, None, None],
        marked=len(curve) - 1,
    )


def unheld_table(results: Results, show: Display) -> Table:
    unheld, synthetic = results.unheld, results.on_synthetic_years
    more = sum(len(section.floods) for section in results.sections) - len(unheld)
    sections = Column(Message("Section"), [storm.section for storm in unheld])
    return Table(
        Message("Floods not held"),
        [
            *([sections] if len(results.sections) > 1 else []),
            Column(
                Message("Synthetic year") if synthetic else Message("Flood"),
                [s.name if synthetic else results.flood_name(s.name) for s in unheld],
            ),
            Column.of(Message("Space needed"), show.space, [storm.need_km3 for storm in unheld]),
            Column.of(Message("Short by"), show.space, [storm.shortfall_km3 for storm in unheld]),
            Column(
                Message("Needed in"),
                [part_words(results.study.system, storm.members) for storm in unheld],
            ),
            Column(
                Message("Why it is not held"),
                [
                    Message("Left to the accepted risk")
                    if s.possible
                    else Message("No permitted volumes hold it")
                    for s in unheld
                ],
            ),
        ],
        note=Message("The largest are listed, and {count} smaller ones are not.", count=more)
        if more
        else "",
    )


def levee_words(results: Results, section: Section) -> str:
    return (
        Message("Critical flow at {place}", place=section.name)
        if results.sections[1:]
        else Message("Critical flow")
    )


def levee_table(
    levees: Sequence[Levee], results: Results, section: Section, show: Display
) -> Table:
    cost = results.design.cost
    flows = [levee.critical_flow for levee in levees]
    return Table(
        Message("Other critical flows"),
        [
            Column.of(levee_words(results, section), show.flow, flows),
            Column.of(Message("Flood space"), show.space, [levee.total_km3 for levee in levees]),
            Column.of(show.cost_name, show.cost, [levee.cost for levee in levees]),
            Column.of(
                Message("Saved"),
                show.cost,
                [None if levee.cost is None else cost - levee.cost for levee in levees],
                max(levee.cost or 0 for levee in levees),
            ),
            Column(
                Message("Least cost"),
                [
                    Message("Out of reach")
                    if v.cost is None
                    else Message("Not proven")
                    if v.gap
                    else Message("Proven")
                    for v in levees
                ],
            ),
        ],
        marked=flows.index(section.critical_flow_m3s),
    )


def scenario_table(scenarios: Sequence[Scenario], show: Display) -> Table:
    designs = [scenario.curve[-1] for scenario in scenarios]
    counts = [len(design.sections) or 1 for design in designs]
    flows = [_lone_flow(scenario) for scenario in scenarios]
    costs = [
        Column.of(
            kind.cost_name,
            kind.cost,
            [s.curve[-1].cost if s.own_costs == kind.own_costs else None for s in scenarios],
        )
        for kind in (Display(show.units, own) for own in sorted({s.own_costs for s in scenarios}))
    ]
    return Table(
        Message("Scenarios"),
        [
            Column(Message("Scenario"), [scenario.name for scenario in scenarios]),
            *([Column(Message("Sections"), counts)] if max(counts) > 1 else []),
            *([Column.of(Message("Critical flow"), show.flow, flows)] if any(flows) else []),
            Column(Message("Return period (years)"), [s.settings.return_period for s in scenarios]),
            Column.of(Message("Flood space"), show.space, [design.total_km3 for design in designs]),
            *costs,
            Column(Message("Least cost"), [proof(design) for design in designs]),
            Column(Message("Made on"), [basis(s.settings, s.years) for s in scenarios]),
            Column(
                Message("Inflows"),
                [Message("{files:list.3}", files=s.inflow_files) for s in scenarios],
            ),
            Column(Message("Operator"), [operator_name(s.settings.forecasts) for s in scenarios]),
            Column.of(
                Message("Risk as tested"),
                PERCENT,
                [max(s.tested_risk.values(), default=None) for s in scenarios],
                0.1,
            ),
        ],
        note=Message(
            "The risk as tested is a real operator's, at the section that floods most often."
        ),
    )


def _lone_flow(scenario: Scenario) -> float | None:
    """The critical flow of its only section. Designs from older files name no sections."""
    flows = [section.critical_flow_m3s for section in scenario.curve[-1].sections.values()]
    return None if len(flows) > 1 else next(iter(flows), scenario.settings.critical_flow)


def scenario_volumes_table(scenarios: Sequence[Scenario], show: Display) -> Table:
    volumes = [scenario.curve[-1].volumes_km3 for scenario in scenarios]
    places = (place for scenario in scenarios for place in scenario.reservoirs)
    several = any(len(scenario.curve[-1].sections) > 1 for scenario in scenarios)
    stores = (p for p in places if p.kind == "reservoir" and (flood_limit(p) or not several))
    names = list(dict.fromkeys(place.name for place in stores))
    largest = max(volume for design in volumes for volume in design.values())
    return Table(
        Message("Scenario volumes"),
        [
            Column(Message("Reservoir"), names),
            *(
                Column.of(scenario.name, show.space, map(design.get, names), largest)
                for scenario, design in zip(scenarios, volumes, strict=True)
            ),
        ],
    )
