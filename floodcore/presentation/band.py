"""The doubt from a short record, in words and tables."""

import numpy as np

from floodcore.analysis.band import Band
from floodcore.analysis.results import Results
from floodcore.base.arrays import Floats
from floodcore.presentation.design_tables import listed
from floodcore.presentation.display import PERCENT, Display, Measure
from floodcore.presentation.risk import yearly
from floodcore.presentation.table import Column, Table

_POINTS = "Low, 5%", "Middle", "High, 95%"


def band_sentences(band: Band, show: Display) -> list[str]:
    def span(points: Floats, measure: Measure) -> str:
        low, _, high = (
            measure.text(point, 3) if np.isfinite(point) else "more than the limits permit"
            for point in points
        )
        return low if low == high else f"from {low} to {high}"

    low, _, high = band.risk
    where = " at one section or more" * (band.section_risks.shape[1] > 1)
    sentences = [
        f"The record's years were redrawn {band.resamples} times, the generator refitted, and the "
        f"design made again on {band.years:,} synthetic years. In nine cases of ten the flood "
        f"space is {span(band.totals, show.volume)} and the {show.cost_name.lower()} "
        f"{span(band.costs[:, -1], show.cost)}.",
        f"The risk of a flood{where}, under the design as it stands, is then "
        f"{yearly([low, high])}.",
    ]
    if band.out_of_reach:
        sentences.append(f"In {band.out_of_reach} of them the return period is out of reach.")
    return sentences


def band_table(band: Band, results: Results, show: Display) -> Table:
    """The design beside the 5%, 50% and 95% points of those made on redrawn records."""
    design, shown = results.design, listed(results.study)
    values = np.column_stack([band.volumes[:, shown], band.totals])
    largest = float(results.study.system.max_volume.max())
    return Table(
        "Redrawn records",
        [
            Column("Reservoir", [*(results.study.names[j] for j in shown), "Total"]),
            Column.of(
                "The design", show.volume, [*results.volumes[shown], design.total_km3], largest
            ),
            *(
                Column.of(words, show.volume, row, largest)
                for words, row in zip(_POINTS, values, strict=True)
            ),
        ],
        note="A blank means that no permitted volumes were enough." if band.out_of_reach else "",
        marked=len(shown),
    )


def band_risk_table(band: Band, results: Results) -> Table | None:
    """How often each section floods under the design as it stands. None with one section."""
    if len(sections := results.sections) < 2:
        return None
    return Table(
        "Redrawn records by section",
        [
            Column("Section", [section.name for section in sections]),
            Column.of("Asked for", PERCENT, [1 / s.return_period for s in sections], 0.1),
            *(
                Column.of(words, PERCENT, row, 0.1)
                for words, row in zip(_POINTS, band.section_risks, strict=True)
            ),
        ],
        note="Floods per year under the design as it stands.",
    )
