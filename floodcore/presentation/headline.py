"""The figures at the head of a design."""

from floodcore.analysis.results import Results
from floodcore.analysis.risk import Risk
from floodcore.base.messages import Message
from floodcore.presentation.design_text import proof
from floodcore.presentation.display import Display, yearly
from floodcore.presentation.risk import worst_section

NOT_TESTED = Message("Not tested")


def headline_figures(
    results: Results, show: Display, risk: Risk | None = None, untested: str = NOT_TESTED
) -> list[tuple[str, str, str]]:
    """The label, value and meaning of each. `untested` stands in for a risk that is not given.

    With several sections, the risks are those of the one that fares worst.
    """
    design, periods = results.design, {s.name: s.return_period for s in results.sections}
    tested, name = NOT_TESTED if risk else untested, min(periods, key=periods.__getitem__)
    asked, label = yearly(1 / periods[name]), Message("Risk as tested")
    if risk and risk.fresh:
        name = worst_section(risk.fresh.rule, periods)
        asked, tested = (
            yearly(1 / periods[name]),
            yearly(risk.fresh.rule.sections[name].probability),
        )
        label = Message("Tested at {place}", place=name) if len(periods) > 1 else label
    elif len(set(periods.values())) > 1:
        asked = Message("Up to {rate}", rate=asked)
    least = (
        Message("Least cost"),
        proof(design),
        Message(
            "Whether it is proven that no volumes reach this risk for less, for an ideal operator."
        ),
    )
    if results.operator:
        least = (
            Message("Ideal cost"),
            show.cost.text(results.operator.ideal_cost),
            Message(
                "The cost for an operator who knows the future. No real operator can do better."
            ),
        )
    return [
        (
            Message("Flood space"),
            show.space.text(design.total_km3),
            Message("The total to keep empty."),
        ),
        (
            show.cost_name,
            show.cost.text(design.cost),
            Message("What keeping that space empty costs."),
        ),
        (
            Message("Risk asked for"),
            asked,
            Message("The flood probability: one in the return period."),
        ),
        (
            label,
            tested,
            Message(
                "A real operator's flood probability in fresh synthetic years, at the section "
                "that fares worst."
            ),
        ),
        least,
    ]
