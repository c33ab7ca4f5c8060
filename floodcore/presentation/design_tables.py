"""The tables of a design, and of several side by side."""

from collections.abc import Sequence

import numpy as np

from floodcore.analysis.levees import Levee
from floodcore.analysis.results import Results
from floodcore.base.arrays import Floats
from floodcore.base.messages import listing
from floodcore.presentation.design_text import basis, part_words, proof
from floodcore.presentation.display import PERCENT, Display
from floodcore.presentation.table import Column, Table
from floodcore.river.system import System
from floodcore.study.scenario import Scenario


def highest_storage(system: System, volumes: Floats) -> Floats:
    """The share of each capacity that may be filled; NaN where the capacity is not given."""
    capacity = system.column("capacity_km3")
    return 1 - volumes / np.where(capacity > 0, capacity, np.nan)


def design_table(results: Results, show: Display) -> Table:
    system, volumes = results.study.system, results.volumes
    largest = float(system.most.max())
    share = volumes / np.where(system.most > 0, system.most, np.nan)
    columns = [
        Column("Reservoir", system.names),
        Column.of("Keep empty", show.volume, volumes, largest),
        Column.of("Most permitted", show.volume, system.most, largest),
        Column.of("Share of that limit", PERCENT, share, 1),
    ]
    if np.isfinite(highest := highest_storage(system, volumes)).any():
        columns.append(
            Column("Highest storage (% of capacity)", Column.of("", PERCENT, highest).cells, 1)
        )
    columns.append(Column.of("Cost of space, α", show.coefficient, results.coefficients.values()))
    return Table("Design", columns)


def allocation_table(results: Results, show: Display) -> Table:
    """The form of the paper's Table 2."""
    curve, system = results.curve, results.study.system
    largest = float(system.most.max())
    places = max(3, int(np.ceil(np.log10(results.years))))
    coefficients = [alpha / show.coefficient.size for alpha in results.coefficients.values()]
    return Table(
        "Allocation",
        [
            Column("Flood probability (per year)", [row.probability for row in curve], places),
            Column(
                "Return period (years)",
                [1 / r.probability if r.probability else None for r in curve],
                1,
            ),
            *(
                Column.of(name, show.volume, [row.volumes_km3[name] for row in curve], largest)
                for name in system.names
            ),
            Column.of("Total", show.volume, [row.total_km3 for row in curve], largest),
            Column.of(show.cost_name, show.cost, [row.cost for row in curve], digits=5),
            Column("Least cost", [proof(row) for row in curve]),
        ],
        note="Each row is the cheapest design for its flood probability; the last is the chosen "
        "one. α is what a unit of empty space costs in each reservoir at the chosen design.",
        footer=[f"α ({show.coefficient.unit})", None, *coefficients, None, None, None],
        marked=len(curve) - 1,
    )


def unheld_table(results: Results, show: Display) -> Table:
    unheld = results.unheld
    more = len(results.design.floods) - len(unheld)
    return Table(
        "Floods not held",
        [
            Column(
                "Synthetic year" if results.study.settings.synthetic_years else "Flood",
                [storm.name for storm in unheld],
            ),
            Column.of("Space needed", show.volume, [storm.need_km3 for storm in unheld]),
            Column.of("Short by", show.volume, [storm.shortfall_km3 for storm in unheld]),
            Column(
                "Needed in", [part_words(results.study.system, storm.members) for storm in unheld]
            ),
            Column(
                "Why it is not held",
                [
                    "Left to the accepted risk" if s.possible else "No permitted volumes hold it"
                    for s in unheld
                ],
            ),
        ],
        note=f"The largest are listed; {more:,} smaller ones are not." if more else "",
    )


def levee_table(levees: Sequence[Levee], results: Results, show: Display) -> Table:
    cost = results.design.cost
    flows = [levee.critical_flow for levee in levees]
    return Table(
        "Other critical flows",
        [
            Column.of("Critical flow", show.flow, flows),
            Column.of("Flood space", show.volume, [levee.total_km3 for levee in levees]),
            Column.of(show.cost_name, show.cost, [levee.cost for levee in levees]),
            Column.of(
                "Saved",
                show.cost,
                [None if levee.cost is None else cost - levee.cost for levee in levees],
                max(levee.cost or 0 for levee in levees),
            ),
            Column(
                "Least cost",
                [
                    "Out of reach" if v.cost is None else "Not proven" if v.gap else "Proven"
                    for v in levees
                ],
            ),
        ],
        marked=flows.index(results.study.settings.critical_flow or 0),
    )


def scenario_table(scenarios: Sequence[Scenario], show: Display) -> Table:
    designs = [scenario.curve[-1] for scenario in scenarios]
    costs = [
        Column.of(
            kind.cost_name,
            kind.cost,
            [s.curve[-1].cost if s.own_costs == kind.own_costs else None for s in scenarios],
        )
        for kind in (Display(show.units, own) for own in sorted({s.own_costs for s in scenarios}))
    ]
    return Table(
        "Scenarios",
        [
            Column("Scenario", [scenario.name for scenario in scenarios]),
            Column.of("Critical flow", show.flow, [s.settings.critical_flow for s in scenarios]),
            Column("Return period (years)", [s.settings.return_period for s in scenarios]),
            Column.of("Flood space", show.volume, [design.total_km3 for design in designs]),
            *costs,
            Column("Least cost", [proof(design) for design in designs]),
            Column("Made on", [basis(s.settings, s.years) for s in scenarios]),
            Column("Inflows", [listing(s.inflow_files, 3) for s in scenarios]),
        ],
    )


def scenario_volumes_table(scenarios: Sequence[Scenario], show: Display) -> Table:
    volumes = [scenario.curve[-1].volumes_km3 for scenario in scenarios]
    names = list(dict.fromkeys(name for design in volumes for name in design))
    largest = max(volume for design in volumes for volume in design.values())
    return Table(
        "Scenario volumes",
        [
            Column("Reservoir", names),
            *(
                Column.of(scenario.name, show.volume, map(design.get, names), largest)
                for scenario, design in zip(scenarios, volumes, strict=True)
            ),
        ],
    )
