"""The real operator, in words and tables: their rule, and what not knowing the future costs."""

from collections.abc import Iterator

import numpy as np

from floodcore.analysis.curves import Outlook
from floodcore.analysis.operated import Operated
from floodcore.analysis.results import Results
from floodcore.base.messages import Message
from floodcore.operation.rule import Rule
from floodcore.presentation.display import PERCENT, Display
from floodcore.presentation.table import Column, Table
from floodcore.study.design import Design
from floodcore.study.settings import SKILLS, Forecasts
from floodcore.study.study import Study

OPERATORS: dict[Forecasts, Message] = {
    "perfect": Message("Ideal: knows the future"),
    "none": Message("Real: no forecasts"),
    "typical": Message("Real: typical forecasts"),
}


def operator_name(forecasts: Forecasts) -> Message:
    named = next((name for name in OPERATORS if forecasts in (name, SKILLS[str(name)])), None)
    if named:
        return OPERATORS[named]
    return Message("Real: forecasts of skill {skill}", skill=forecasts)


def _above(study: Study, rule: Rule) -> list[list[int]]:
    """By section, the reservoirs at or above it that keep space empty, the farthest first."""
    system, used = study.system, np.flatnonzero(rule.volumes.any(axis=0)).tolist()
    depth = system.tree.passes.sum(axis=1)
    used.sort(key=lambda j: (-system.hours_to_end[j], -depth[j]))
    return [[j for j in used if system.tree.passes[j, c]] for c in study.flow_limits.sections]


def rule_sentences(study: Study, rule: Rule) -> list[Message]:
    """The rule as steps that an operator can follow, with only what this river needs."""
    system = study.system
    delays = any(place.travel_time_h for place in system.reservoirs)
    steps = {
        Message(
            "At each step, work out the flow that each section will have when today's releases "
            "reach it. Expect the inflows on the way to go on as their latest flows and trend "
            "suggest."
        ): delays and not rule.skill,
        Message(
            "At each step, work out the flow that each section will have when today's releases "
            "reach it, from the forecasts of the inflows on the way."
        ): delays and rule.skill,
        Message("Hold back just enough water to keep every section at the flow to aim at."): True,
        Message(
            "Water that arrives within three hours of a daily step needs less margin: aim nearer "
            "to the critical flow, and at it for a dam that stands at the section."
        ): rule.margins.any(),
        Message(
            "Fill from upstream down, because space downstream can catch any water. Branches "
            "share in proportion to what each can hold."
        ): True,
        Message(
            "Use the space above another section last, and never lend the space that it keeps "
            "back to the sections below it."
        ): len(rule.margins) > 1,
        Message("Empty from downstream up, as fast as the flows to aim at allow."): True,
        Message(
            "If a section is passing its critical flow after all, hold back more at once at the "
            "dams whose water still reaches it within the step."
        ): delays,
        Message("Always make each least release."): any(
            p.min_release_m3s for p in system.reservoirs
        ),
        Message("A reservoir whose flood space is full passes all that comes."): True,
    }
    return [step for step, bears in steps.items() if bears]


def rule_table(study: Study, rule: Rule, show: Display) -> Table:
    sections, above = list(study.flow_limits.sections), _above(study, rule)
    critical, volumes = np.take(study.flow_limits.critical, sections), rule.volumes.max(axis=0)
    columns = [
        Column(Message("Section"), [study.names[c] for c in sections]),
        Column.of(Message("Critical flow"), show.flow, critical),
        Column.of(Message("Margin"), PERCENT, rule.margins, 1, 3),
        Column.of(Message("Aim at"), show.measure("flow", "down"), critical * (1 - rule.margins)),
    ]
    if rule.reserves.any():
        kept = rule.reserves * [volumes[own].sum() for own in above]
        columns += [
            Column.of(Message("Reserve"), PERCENT, rule.reserves, 1, 3),
            Column.of(Message("Keep back"), show.space, kept, volumes.max()),
        ]
    order = [Message("{names:list.8}", names=[study.names[j] for j in own]) for own in above]
    columns.append(Column(Message("Reservoirs above it, from upstream down"), order))
    return Table(Message("The operator's rule"), columns)


def _designs(results: Results, outlook: Outlook | None) -> dict[Forecasts, Design | None]:
    found: dict[Forecasts, Design | None] = {"perfect": results.ideal_curve[-1]}
    if operator := results.operator:
        found |= {"none": operator.without_forecasts} if operator.without_forecasts else {}
        found[operator.forecasts] = results.design
    found |= outlook.forecasts if outlook else {}
    return dict(sorted(found.items(), key=lambda item: _skill(item[0])))


def _skill(forecasts: Forecasts) -> float:
    skill = SKILLS[forecasts] if isinstance(forecasts, str) else forecasts
    return 2 if skill is None else skill


def worth_sentences(results: Results, outlook: Outlook | None, show: Display) -> Iterator[Message]:
    """What not knowing the future costs, and what forecasts are worth, as far as is known."""
    *real, (_, ideal) = _designs(results, outlook).items()
    found = [(forecasts, design) for forecasts, design in real if design]
    if real and not found:
        yield Message("No volumes were found that keep every return period for a real operator.")
    if not (found and ideal):
        return

    def change(dear: Design, cheap: Design) -> dict[str, str]:
        more = dear.total_km3 - cheap.total_km3
        space = (
            Message("{space:volume.3} more space", space=more)
            if more >= 0
            else Message("{space:volume.3} less space", space=-more)
        )
        return {"cost": show.cost.text(dear.cost - cheap.cost, 3), "space": space}

    (forecasts, first), (_, best) = found[0], found[-1]
    if first.cost <= ideal.cost * 1.0005:
        yield Message("Not knowing the future costs nothing here: the ideal volumes hold.")
        return
    yield Message(
        "Not knowing the future costs {cost} more than the ideal design, and takes {space}.",
        **change(first, ideal),
    )
    if _skill(forecasts) == 0 and best.cost < first.cost:
        yield Message(
            "Forecasts are worth {cost}: without them the design takes {space}.",
            **change(first, best),
        )
    elif _skill(forecasts) == 0 and found[1:]:
        yield Message("The search found no saving from forecasts on this river.")


def worth_table(results: Results, outlook: Outlook | None, show: Display) -> Table | None:
    if len(designs := _designs(results, outlook)) < 2:
        return None
    return Table(
        Message("The worth of forecasts"),
        [
            Column(Message("Operator"), list(map(operator_name, designs))),
            Column.of(
                Message("Flood space"),
                show.space,
                [d.total_km3 if d else None for d in designs.values()],
            ),
            Column.of(show.cost_name, show.cost, [d.cost if d else None for d in designs.values()]),
        ],
        note=Message("Each design is for the same return periods. A blank is out of reach."),
        marked=list(designs).index(results.study.settings.forecasts),
    )


def operated_sentences(operated: Operated) -> list[Message]:
    found = [
        Message(
            "{place} floods in {floods:list.20}.",
            place=name,
            floods=[operated.flood_names.get(f, f) for f in floods],
        )
        for name, floods in operated.floods.items()
        if floods
    ]
    ran = Message(
        "The rule was run over {years:# year|# years} of inflows.", years=round(operated.years, 2)
    )
    return [ran, *(found or [Message("No section floods.")])]


def operated_table(operated: Operated, study: Study, show: Display) -> Table:
    columns = [Column(Message("Season"), operated.seasons)]
    if not np.isnat(operated.dates).all():
        columns.append(Column.of_times(operated.dates))
    for j, place in enumerate(study.reservoirs):
        if place.kind == "reservoir":
            columns.append(
                Column.of(
                    Message("{place}, stored", place=place.name),
                    show.volume,
                    operated.held_km3[:, j],
                )
            )
        columns.append(
            Column.of(
                Message("{place}, flow", place=place.name), show.flow, operated.flows_m3s[:, j]
            )
        )
    return Table(Message("Operation"), columns)
