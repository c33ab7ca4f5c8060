"""The answer at the head of the Design page, with the risk that was asked for and that tested."""

from collections.abc import Sequence

import streamlit as st

from floodcore.analysis.results import Results
from floodcore.analysis.risk import Risk, years_to_redesign
from floodcore.presentation import design_text
from floodcore.presentation import risk as words
from floodcore.presentation.display import Display
from floodcore.presentation.headline import headline_figures
from floodcore.ui import elements, waiting
from floodcore.ui.workspace import Workspace

# Small enough for five figures in a row, and wrapped sooner than cut short.
_CSS = """<style>
[data-testid="stMetricValue"] {font-size: 1.35rem; font-weight: 600}
[data-testid="stMetricValue"] * {white-space: normal !important}
</style>"""


def figure_row(figures: Sequence[tuple[str, str, str]]) -> None:
    """Each with its label, value and meaning."""
    st.html(_CSS)
    for column, (label, value, meaning) in zip(st.columns(len(figures)), figures, strict=True):
        column.metric(elements.label(label), elements.label(value), help=elements.plain(meaning))


def answer(workspace: Workspace, results: Results, show: Display, current: bool) -> Risk | None:
    """The risk is tested in the background, while the results are `current`."""
    with st.container(border=True):
        elements.lead(design_text.answer(results, show))
        figures = st.container()
        with st.container():
            risk = waiting.risk_of(workspace, results.design.volumes_km3) if current else None
            if risk:
                _verdict(workspace, results, risk)
        untested = "Testing…" if current and waiting.under_way(workspace, "risk") else "Not tested"
        with figures:
            figure_row(headline_figures(results, show, risk, untested))
        elements.caption(design_text.floods_sentence(results))
    return risk


def _verdict(workspace: Workspace, results: Results, risk: Risk) -> None:
    sentences = [words.tested_sentence(risk)]
    if risk.fresh and risk.fresh.rule != risk.fresh.foresight:
        sentences.append(words.forecast_sentence(risk.fresh))
    if years := years_to_redesign(results.study, risk):
        sentences.append(words.redesign_sentence(results, years))
    if risk.fresh and not risk.too_high:
        elements.say(" ".join(sentences))
    else:
        st.warning(elements.plain(" ".join(sentences)), icon=":material/warning:")
    if years:
        st.button(
            elements.label(f"Redesign on {years:,} synthetic years"),
            icon=":material/refresh:",
            on_click=_redesign,
            args=(workspace, years),
        )


def _redesign(workspace: Workspace, years: int) -> None:
    workspace.change_settings(synthetic_years=years)
    workspace.run_design()
