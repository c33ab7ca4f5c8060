"""A design section by section: what a planner brings to the meeting with each town."""

from collections.abc import Mapping, Sequence

from floodcore.analysis.protection import Saving
from floodcore.analysis.results import Results
from floodcore.analysis.risk import Risk
from floodcore.base.messages import Message, sentences
from floodcore.presentation.display import PERCENT, Display
from floodcore.presentation.table import Column, Table
from floodcore.study.scenario import Scenario

_MOST_NAMED = 4


def sections_table(
    results: Results,
    show: Display,
    savings: Mapping[str, Saving] | None = None,
    risk: Risk | None = None,
) -> Table | None:
    """None with one section. What is not worked out has no column."""
    sections, design = results.sections, results.design
    if len(sections) < 2:
        return None
    used = sum(volume > 0 for volume in design.volumes_km3.values())
    columns = [
        Column(Message("Section"), [section.name for section in sections]),
        Column.of(Message("Critical flow"), show.flow, [s.critical_flow_m3s for s in sections]),
        Column(Message("Return period (years)"), [s.return_period for s in sections]),
        Column(Message("Floods with no storage"), [s.natural_floods for s in sections]),
        Column(Message("Floods with the design"), [len(s.floods) for s in sections]),
        Column(Message("Floods allowed"), [s.allowed_floods for s in sections]),
    ]
    notes = [
        Message(
            "Floods are counted in the design's {years:# year|# years}.",
            years=round(results.years, 2),
        )
    ]
    if risk and risk.fresh:
        rates = [risk.fresh.rule.sections[s.name].probability for s in sections]
        columns.append(Column.of(Message("Yearly risk as tested"), PERCENT, rates, 0.1))
    if savings:
        costs = [savings[section.name].cost for section in sections]
        columns.append(Column.of(Message("Cost of protecting it"), show.cost, costs, design.cost))
        notes.append(
            Message(
                "A section's cost is what would be saved if its limit alone were dropped. Sections "
                "share space, so these do not add up, and 0 means that the others' space is enough."
            )
        )
        if open_ones := [name for name, saving in savings.items() if not saving.proven]:
            notes.append(
                Message("It is an estimate, not proven, at {places:list}.", places=open_ones)
            )
    served = [
        Message("All {count} that keep space empty", count=used)
        if len(s.reservoirs) == used > _MOST_NAMED
        else Message("{names:list.60}", names=s.reservoirs or [Message("None")])
        for s in sections
    ]
    return Table(
        Message("Sections"),
        [*columns, Column(Message("Served by"), served)],
        note=sentences(*notes),
    )


def scenario_sections_table(scenarios: Sequence[Scenario], show: Display) -> Table | None:
    """Each section's scenarios together. None unless one of them has several sections."""
    designs = {scenario.name: scenario.curve[-1].sections for scenario in scenarios}
    if all(len(sections) < 2 for sections in designs.values()):
        return None
    rows = [
        (name, scenario, designs[scenario.name][name])
        for name in dict.fromkeys(name for sections in designs.values() for name in sections)
        for scenario in scenarios
        if name in designs[scenario.name]
    ]
    names, runs, sections = zip(*rows, strict=True)
    return Table(
        Message("Scenario sections"),
        [
            Column(Message("Section"), names),
            Column(Message("Scenario"), [run.name for run in runs]),
            Column.of(Message("Critical flow"), show.flow, [s.critical_flow_m3s for s in sections]),
            Column(Message("Years"), [round(run.years, 2) for run in runs]),
            Column(Message("Floods allowed"), [s.allowed_floods for s in sections]),
            Column(Message("Floods with the design"), [len(s.floods) for s in sections]),
            Column.of(
                Message("Floods per year"),
                PERCENT,
                [len(s.floods) / r.years for _, r, s in rows],
                0.1,
            ),
            Column.of(
                Message("Risk as tested"),
                PERCENT,
                [r.tested_risk.get(name) for name, r, _ in rows],
                0.1,
            ),
        ],
    )
