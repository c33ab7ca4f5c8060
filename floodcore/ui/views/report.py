"""The Report page: what is handed over."""

from dataclasses import replace

import streamlit as st

from floodcore.analysis.assessment import Assessment, assess
from floodcore.base.messages import Message
from floodcore.base.names import tidy
from floodcore.exports.report import write_report
from floodcore.exports.workbook import write_workbook
from floodcore.presentation.design_text import answer
from floodcore.presentation.risk import tested_sentence
from floodcore.ui import elements, fields, waiting
from floodcore.ui.sidebar import file_stem
from floodcore.ui.workspace import Workspace


def show(workspace: Workspace) -> None:
    elements.title(Message("Report"))
    elements.caption(
        Message(
            "The answer, the inputs, every notice, the risk check and the operation, ready to hand "
            "over."
        )
    )
    if not (results := waiting.needs_design(workspace)):
        return
    study = workspace.study
    fields.text(
        Message("Title of the study"),
        study.title,
        lambda title: workspace.change(title=tidy(title)),
        Message("It heads the report and names the files."),
        "title",
        Message("Flood control study"),
    )
    elements.lead(answer(results, workspace.show))
    inputs = results, study.checks
    waiting.outcome(
        workspace,
        "assessment",
        inputs,
        lambda progress: assess(study, results, progress=progress, cache=workspace.cache),
    )
    assessment = waiting.so_far(workspace, "assessment", inputs) or Assessment(study, results)
    outlook = assessment.outlook or waiting.so_far(workspace, "outlook", results)
    if assessment.risk:
        elements.say(tested_sentence(assessment.risk))
    if assessment.lacking:
        elements.info(
            Message(
                "You can download the report now. It says that it still lacks {parts:list}.",
                parts=assessment.lacking,
            ),
            "info",
        )

    def latest() -> Assessment:
        """A title typed just before the click is in the study, and not yet on the page."""
        now = workspace.study
        return replace(
            assessment, outlook=outlook, study=replace(study, title=now.title, units=now.units)
        )

    with st.container(horizontal=True):
        elements.download(
            Message("Report, HTML"),
            f"{file_stem(study)}-report.html",
            lambda: write_report(latest()),
            Message(
                "One file that opens in any browser with no network. Its first page stands alone. "
                "Print it or save it as PDF from Chrome or Edge, which number its pages."
            ),
            primary=True,
        )
        elements.download(
            Message("Workbook, Excel"),
            f"{file_stem(study)}-results.xlsx",
            lambda: write_workbook(latest()),
            Message(
                "A summary, charts, and every table in full, as numbers. Each sheet is set to "
                "print."
            ),
        )
    elements.notices(assessment.notices)
