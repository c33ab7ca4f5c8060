"""The figures at the head of a design."""

from floodcore.analysis.results import Results
from floodcore.analysis.risk import Risk
from floodcore.presentation.design_text import proof
from floodcore.presentation.display import Display
from floodcore.presentation.risk import at_worst, yearly


def headline_figures(
    results: Results, show: Display, risk: Risk | None = None, untested: str = "Not tested"
) -> list[tuple[str, str, str]]:
    """The label, value and meaning of each. `untested` stands in for a risk that is not given."""
    design, periods = results.design, [section.return_period for section in results.sections]
    tested = "Not tested" if risk else untested
    if risk and risk.fresh:
        tested = at_worst(risk.fresh.foresight).capitalize()
    at = " at each section" * (len(periods) > 1)
    return [
        ("Flood space", show.volume.text(design.total_km3), "The total to keep empty."),
        (show.cost_name, show.cost.text(design.cost), "What keeping that space empty costs."),
        (
            "Risk asked for",
            yearly(1 / period for period in periods),
            f"The flood probability{at}: one in the return period.",
        ),
        (
            "Risk as tested",
            tested,
            f"The flood probability{at} in fresh synthetic years, which the design has not seen, "
            "for an operator who knows the coming inflows.",
        ),
        (
            "Least cost",
            proof(design),
            "Whether it is proven that no volumes reach this risk for less, to one part in 10,000.",
        ),
    ]
