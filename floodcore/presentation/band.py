"""The doubt from a short record, in words and tables."""

import numpy as np

from floodcore.analysis.band import Band
from floodcore.analysis.results import Results
from floodcore.base.arrays import Floats
from floodcore.base.messages import Message
from floodcore.presentation.design_tables import listed
from floodcore.presentation.display import PERCENT, Display, Measure, yearly
from floodcore.presentation.table import Column, Table

_POINTS = Message("Low, 5%"), Message("Middle"), Message("High, 95%")


def band_sentences(band: Band, show: Display) -> list[Message]:
    def span(points: Floats, measure: Measure) -> Message:
        beyond = Message("more than the limits permit")
        low, _, high = (
            measure.text(point, 3) if np.isfinite(point) else beyond for point in points
        )
        return low if low == high else Message("from {low} to {high}", low=low, high=high)

    found = [
        Message(
            "The record's years were redrawn {count} times, and each time the design was made "
            "again on {years} synthetic years. In nine cases of ten the flood space is {space}, "
            "and its cost {cost}.",
            count=band.resamples,
            years=band.years,
            space=span(band.totals, show.space),
            cost=span(band.costs[:, -1], show.cost),
        ),
        Message(
            "With the design as it stands, an ideal operator's risk of a flood anywhere on the "
            "river is then from {low} to {high}.",
            low=yearly(band.risk[0]),
            high=yearly(band.risk[-1]),
        ),
    ]
    if band.out_of_reach:
        found.append(
            Message(
                "In {count} of them the return period is out of reach.", count=band.out_of_reach
            )
        )
    return found


def band_table(band: Band, results: Results, show: Display) -> Table:
    """The design beside the 5%, 50% and 95% points of those made on redrawn records."""
    design, shown = results.design, listed(results.study)
    values = np.column_stack([band.volumes[:, shown], band.totals])
    largest = float(results.study.system.max_volume.max())
    return Table(
        Message("Redrawn records"),
        [
            Column(
                Message("Reservoir"), [*(results.study.names[j] for j in shown), Message("Total")]
            ),
            Column.of(
                Message("The design"),
                show.space,
                [*results.volumes[shown], design.total_km3],
                largest,
            ),
            *(
                Column.of(words, show.space, row, largest)
                for words, row in zip(_POINTS, values, strict=True)
            ),
        ],
        note=Message("A blank means that no permitted volumes were enough.")
        if band.out_of_reach
        else "",
        marked=len(shown),
    )


def band_risk_table(band: Band, results: Results) -> Table | None:
    """How often each section floods under the design as it stands. None with one section."""
    if len(sections := results.sections) < 2:
        return None
    return Table(
        Message("Redrawn records by section"),
        [
            Column(Message("Section"), [section.name for section in sections]),
            Column.of(Message("Asked for"), PERCENT, [1 / s.return_period for s in sections], 0.1),
            *(
                Column.of(words, PERCENT, row, 0.1)
                for words, row in zip(_POINTS, band.section_risks, strict=True)
            ),
        ],
        note=Message("An ideal operator's floods per year, with the design as it stands."),
    )
