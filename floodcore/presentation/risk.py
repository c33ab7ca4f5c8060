"""The checks of a design's risk, in words and tables."""

from collections.abc import Iterator, Mapping

import numpy as np

from floodcore.analysis.band import Band
from floodcore.analysis.cautions import FLOODS_WANTED, years_needed
from floodcore.analysis.results import Results
from floodcore.analysis.risk import Rate, Risk
from floodcore.base.arrays import Floats
from floodcore.base.messages import counted, listing
from floodcore.base.units import figure
from floodcore.presentation.display import PERCENT, Display, Measure, one_in, percent
from floodcore.presentation.table import Column, Table

RULE = (
    "The rule without forecasts sees only the flows so far. Above the critical flow it holds the "
    "excess as far upstream as it can; below it, it empties the reservoirs from downstream up."
)
DESIGN, OWN = "The design", "Your volumes"


def years_sentence(return_period: float) -> str:
    return (
        f"A return period of {counted(return_period, 'year')} needs about "
        f"{years_needed(return_period):,} synthetic years: they hold {FLOODS_WANTED} floods, so "
        "chance typically moves the design's risk by a tenth of its value."
    )


def _chance(rate: Rate) -> str:
    return (
        f"{percent(rate.probability)} a year ({one_in(rate.probability)}; 95% interval "
        f"{percent(rate.low)} to {percent(rate.high)})"
    )


def risk_sentences(risk: Risk, return_period: float | None) -> list[str]:
    sentences = []
    if risk.fresh:
        rate = risk.fresh.foresight
        text = f"On {figure(rate.years)} fresh years the flood probability is {_chance(rate)}."
        if return_period:
            aim = 1 / return_period
            side = "above" if rate.low > aim else "below" if rate.high < aim else "in line with"
            text += f" That is {side} the {percent(aim)} asked for."
        sentences += [
            text,
            "Without forecasts the same floods are held: these volumes do not lean on forecasts."
            if risk.fresh.rule.floods == rate.floods
            else f"Without forecasts it is {_chance(risk.fresh.rule)}.",
        ]
    record = risk.record.foresight
    span = f"In the {figure(record.years)} years of the record"
    sentences.append(
        f"{span} the river would have flooded in {listing(record.floods, 40)}."
        if record.floods
        else f"{span} the river would never have flooded."
    )
    if extra := [name for name in risk.record.rule.floods if name not in record.floods]:
        sentences.append(f"Without forecasts it would also have flooded in {listing(extra, 40)}.")
    return sentences


def risk_table(risks: Mapping[str, Risk]) -> Table:
    def rows() -> Iterator[tuple[str, str, str, Rate]]:
        for name, risk in risks.items():
            for source, trial in (
                ("Fresh synthetic years", risk.fresh),
                ("The record", risk.record),
            ):
                if trial:
                    yield name, source, "Perfect forecasts", trial.foresight
                    yield name, source, "No forecasts", trial.rule

    names, sources, operations, rates = zip(*rows(), strict=True)
    return Table(
        "Risk",
        [
            Column("Volumes", names),
            Column("Tried on", sources),
            Column("Operation", operations),
            Column("Years", [round(rate.years, 2) for rate in rates]),
            Column("Floods", [len(rate.floods) for rate in rates]),
            Column.of("Floods per year", PERCENT, [rate.probability for rate in rates], 0.1),
            Column.of("95% interval from", PERCENT, [rate.low for rate in rates], 0.1),
            Column.of("95% interval to", PERCENT, [rate.high for rate in rates], 0.1),
        ],
        note=RULE,
    )


def record_floods_table(risks: Mapping[str, Risk]) -> Table:
    """The record's floods under each set of volumes, with and without forecasts."""
    outcomes = {
        f"{name}, {operation}": rate.floods
        for name, risk in risks.items()
        for operation, rate in (
            ("perfect forecasts", risk.record.foresight),
            ("no forecasts", risk.record.rule),
        )
    }
    floods = sorted(
        {flood for found in outcomes.values() for flood in found}, key=lambda f: (len(f), f)
    )
    return Table(
        "Floods of the record",
        [
            Column("Flood", floods),
            *(
                Column(heading, ["Floods" if flood in found else "Held" for flood in floods])
                for heading, found in outcomes.items()
            ),
        ],
    )


def own_volumes_table(risk: Risk, show: Display) -> Table:
    volumes = risk.volumes_km3
    return Table(
        OWN,
        [
            Column("Reservoir", list(volumes)),
            Column.of("Kept empty", show.volume, volumes.values()),
        ],
        note=f"They total {show.volume.text(sum(volumes.values()))}, at a cost of "
        f"{show.cost.text(risk.cost)}.",
    )


def band_sentences(band: Band, show: Display) -> list[str]:
    def span(points: Floats, measure: Measure) -> str:
        low, _, high = (
            measure.text(point, 3) if np.isfinite(point) else "more than the limits permit"
            for point in points
        )
        return low if low == high else f"from {low} to {high}"

    low, _, high = band.risk
    sentences = [
        f"The record's years were redrawn {band.resamples} times, the generator refitted, and the "
        f"design made again on {band.years:,} synthetic years. In nine cases of ten the flood "
        f"space is {span(band.totals, show.volume)} and the {show.cost_name.lower()} "
        f"{span(band.costs[:, -1], show.cost)}.",
        f"The design as it stands then floods {percent(low, 2)} to {percent(high, 2)} of years.",
    ]
    if band.out_of_reach:
        sentences.append(f"In {band.out_of_reach} of them the return period is out of reach.")
    return sentences


def band_table(band: Band, results: Results, show: Display) -> Table:
    """The design beside the 5%, 50% and 95% points of those made on redrawn records."""
    design = results.design
    values = np.column_stack([band.volumes, band.totals])
    largest = float(results.study.system.most.max())
    return Table(
        "Redrawn records",
        [
            Column("Reservoir", [*results.study.names, "Total"]),
            Column.of("The design", show.volume, [*results.volumes, design.total_km3], largest),
            *(
                Column.of(words, show.volume, row, largest)
                for words, row in zip(("Low, 5%", "Middle", "High, 95%"), values, strict=True)
            ),
        ],
        note="A blank means that no permitted volumes were enough." if band.out_of_reach else "",
        marked=len(results.volumes),
    )
