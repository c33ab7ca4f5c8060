"""Charts of the record against synthetic years."""

import numpy as np

from floodcore.base.messages import Message
from floodcore.charts.base import Figure, add_band, frame, literal
from floodcore.charts.palette import NEUTRAL, SYNTHETIC, WATER
from floodcore.hydrology.synthetic import Diagnosis, FrequencyCurve
from floodcore.presentation.display import Display, Measure

_PERIODS = (2, 10, 25, 100, 1000)
_DAY = Message("Day of the season or year")


def frequency_chart(curve: FrequencyCurve, words: str, measure: Measure) -> Figure:
    """A yearly maximum against its return period."""
    chart = frame(Message("Return period (years)"), measure.heading(words), 330)
    size = measure.size
    add_band(
        chart, curve.band_periods, curve.low / size, curve.high / size, Message("90% band"), WATER
    )
    marker = {"color": WATER, "size": 5}
    chart.add_scatter(
        x=curve.record_periods,
        y=curve.record / size,
        name=Message("Record"),
        mode="markers",
        marker=marker,
    )
    line = {"color": SYNTHETIC, "width": 2.5}
    chart.add_scatter(
        x=curve.synthetic_periods,
        y=curve.synthetic / size,
        name=Message("Synthetic"),
        mode="lines",
        line=line,
    )
    labels = [Message("{period}", period=period) for period in _PERIODS]
    return chart.update_xaxes(
        type="log", tickvals=_PERIODS, ticktext=labels, tickangle=0, hoverformat=",.1f"
    )


def shape_chart(diagnosis: Diagnosis, show: Display) -> Figure:
    """The mean total flow through the year, and the range of eight years in ten."""
    chart = frame(_DAY, show.flow.heading(Message("Total flow")), 330)
    days, size = diagnosis.days + 1, show.flow.size
    record, synthetic = diagnosis.shape.record, diagnosis.shape.synthetic
    add_band(chart, days, record.low / size, record.high / size, Message("Record, 10–90%"), WATER)
    chart.add_scatter(
        x=days, y=record.mean / size, name=Message("Record, mean"), line={"color": WATER}
    )
    chart.add_scatter(
        x=days, y=synthetic.mean / size, name=Message("Synthetic, mean"), line={"color": SYNTHETIC}
    )
    for edge in (synthetic.low, synthetic.high):
        chart.add_scatter(
            x=days,
            y=edge / size,
            name=Message("Synthetic, 10–90%"),
            line={"color": SYNTHETIC, "dash": "dot", "width": 1.5},
            legendgroup="range",
            showlegend=edge is synthetic.low,
        )
    return chart.update_traces(mode="lines")


def correlation_chart(diagnosis: Diagnosis) -> Figure:
    """A point for each pair of sites."""
    chart = frame(Message("Rank correlation in the record"), Message("In the synthetic years"), 330)
    pairs = np.triu_indices(len(diagnosis.names), 1)
    record, synthetic = (
        diagnosis.correlations.record[pairs],
        diagnosis.correlations.synthetic[pairs],
    )
    ends = [float(np.nanmin([*record, *synthetic, 0])), 1]
    chart.add_scatter(
        x=ends, y=ends, name=Message("Equal"), mode="lines", line={"color": NEUTRAL, "dash": "dot"}
    )
    chart.add_scatter(
        x=record,
        y=synthetic,
        hovertext=[
            Message("{names:list}", names=[diagnosis.names[i], diagnosis.names[j]])
            for i, j in zip(*pairs, strict=True)
        ],
        name=Message("A pair of sites"),
        mode="markers",
        marker={"color": WATER},
    )
    return chart.update_xaxes(hoverformat=".2f").update_yaxes(hoverformat=".2f")


def samples_chart(diagnosis: Diagnosis, synthetic: bool, show: Display) -> Figure:
    """Years from dry to wet, on the scale of both sets."""
    samples = diagnosis.samples
    chart = frame(_DAY, show.flow.heading(Message("Total flow")), 330)
    years = samples.synthetic if synthetic else samples.record
    for rank, (label, flows) in enumerate(years.items(), 1):
        chart.add_scatter(
            x=diagnosis.days + 1,
            y=flows / show.flow.size,
            name=literal(label),
            mode="lines",
            line={"color": SYNTHETIC if synthetic else WATER, "width": 1.5},
            opacity=0.25 + 0.75 * rank / len(years),
        )
    top = max(flows.max() for flows in (*samples.record.values(), *samples.synthetic.values()))
    return chart.update_yaxes(range=[0, 1.05 * top / show.flow.size])
