"""Charts of the risk: at each section, and how large the floods are that remain."""

import numpy as np

from floodcore.analysis.risk import Risk
from floodcore.base.messages import Message
from floodcore.charts.base import Figure, add_critical_flow, frame, literal, spread
from floodcore.charts.palette import FLOOD, NEUTRAL, WATER
from floodcore.presentation.display import Display, yearly

_PERCENTS = (0, 1, 2, 5, 10, 20, 30, 50, 75, 100, 200, 400)
_PERIODS = (1, 2, 5, 10, 25, 100, 1_000)


def risk_chart(risk: Risk) -> Figure:
    """A row for each section, on fresh years or else on the record."""
    trial = risk.fresh or risk.record
    names = list(trial.rule.sections)
    chart = frame(Message("Flood probability per year"), "", 125 + 26 * len(names))

    def add(name: str, values: dict[str, float], marker: dict[str, object], **more: object) -> None:
        hover = [Message("{place}: {text}", place=n, text=yearly(p)) for n, p in values.items()]
        x, y = spread(list(values.values())), list(map(names.index, values))
        chart.add_scatter(
            x=x,
            y=y,
            name=name,
            mode="markers",
            marker=marker,
            hovertext=hover,
            hoverinfo="text+name",
            **more,
        )

    asked = {name: 1 / period for name, period in risk.return_periods.items()}
    natural, ideal, real = (
        {n: own.probability for n, own in rate.sections.items()}
        for rate in (trial.natural, trial.foresight, trial.rule)
    )
    add(
        Message("Asked for"),
        asked,
        {"symbol": "line-ns-open", "size": 18, "color": NEUTRAL, "line": {"width": 3}},
    )
    for words, colour, high in (
        (Message("Tested, with its 95% interval"), WATER, False),
        (Message("Tested, clearly too high"), FLOOD, True),
    ):
        rates = {n: own for n, own in trial.rule.sections.items() if (n in risk.too_high) == high}
        low, middle, top = (
            spread([[r.low, r.probability, r.high] for r in rates.values()]).reshape(-1, 3).T
        )
        interval = {"array": top - middle, "arrayminus": middle - low, "color": colour}
        marker: dict[str, object] = {
            "color": colour,
            "size": 10,
            "symbol": "triangle-up" if high else "circle",
        }
        add(words, {name: real[name] for name in rates}, marker, error_x=interval)
    add(Message("Ideal operator"), ideal, {"symbol": "circle-open", "color": WATER, "size": 8})
    add(
        Message("No storage"),
        natural,
        {"symbol": "x-thin-open", "color": NEUTRAL, "size": 9, "line": {"width": 2}},
    )
    end = spread(max(*natural.values(), *real.values(), *asked.values(), 0.01))
    ticks = [percent / 100 for percent in _PERCENTS]
    labels = [Message("{share:percent}", share=tick) for tick in ticks]
    chart.update_xaxes(tickvals=spread(ticks), ticktext=labels, range=[-0.02 * end, 1.08 * end])
    rows = {"tickvals": list(range(len(names))), "ticktext": list(map(literal, names))}
    return chart.update_yaxes(**rows, range=[len(names) - 0.4, -0.6], zeroline=False)


def peaks_chart(risk: Risk, section: str, critical_flow: float, show: Display) -> Figure:
    """The peak flow that is reached once in each return period, with and without the volumes."""
    trial = risk.fresh or risk.record
    years, c = trial.rule.years, list(trial.rule.sections).index(section)
    chart = frame(
        Message("Return period (years)"),
        show.flow.heading(Message("Peak flow at {place}", place=section)),
        320,
    )
    # A peak that fewer than ten synthetic floods reach is mostly chance.
    first, count = 10 if risk.fresh else 1, min(int(years), trial.peaks.shape[1])
    ranks = np.unique(
        np.geomspace(max(1, min(first, count)), max(1, count), 80).round().astype(int)
    )[:count]
    for name, peaks, colour in zip(
        (Message("No storage"), Message("With the design")),
        trial.peaks,
        (NEUTRAL, WATER),
        strict=True,
    ):
        flows = -np.sort(-peaks[:, c])[ranks - 1] / show.flow.size
        chart.add_scatter(x=years / ranks, y=flows, name=name, mode="lines", line={"color": colour})
    add_critical_flow(chart, [1, years / first], critical_flow / show.flow.size)
    labels = [Message("{period}", period=period) for period in _PERIODS]
    return chart.update_xaxes(
        type="log", tickvals=_PERIODS, tickangle=0, ticktext=labels, hoverformat=",.1f"
    )
