"""The answer at the head of the Design page, with the risk that was asked for and that tested."""

import streamlit as st

from floodcore.analysis.results import Results
from floodcore.analysis.risk import Risk, years_to_redesign
from floodcore.base.messages import Message, sentences
from floodcore.presentation import design_text
from floodcore.presentation import risk as words
from floodcore.presentation.display import Display
from floodcore.presentation.headline import NOT_TESTED, headline_figures
from floodcore.ui import elements, waiting
from floodcore.ui.workspace import Workspace


def answer(workspace: Workspace, results: Results, show: Display, current: bool) -> Risk | None:
    """The risk is tested in the background, while the results are `current`."""
    with st.container(border=True, gap="xsmall"):
        elements.lead(design_text.answer(results, show))
        figures = st.container()
        with st.container():
            risk = waiting.risk_of(workspace, results.design.volumes_km3) if current else None
            if risk:
                verdict(workspace, results, risk)
        testing = current and waiting.under_way(workspace, "risk")
        with figures:
            untested = Message("Testing…") if testing else NOT_TESTED
            elements.figures(headline_figures(results, show, risk, untested))
    return risk


def verdict(workspace: Workspace, results: Results, risk: Risk) -> None:
    """Where the risk is clearly too high, a button gives a design that holds."""
    if risk.fresh and not risk.too_high:
        return elements.say(words.tested_sentence(risk))
    years, advice = None, words.real_design_advice(results, risk)
    if risk.fresh and risk.fresh.rule == risk.fresh.foresight:
        years = years_to_redesign(results.study, risk, workspace.cache)
    advice = words.redesign_sentence(results, years) if years else advice
    with st.container(horizontal=True, vertical_alignment="center"):
        elements.warn(sentences(words.tested_sentence(risk), advice if years else None))
        elements.cure_buttons([advice] if advice else [])
    return None
