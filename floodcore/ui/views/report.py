"""The Report page: what is handed over."""

from dataclasses import replace

import streamlit as st

from floodcore.analysis.assessment import Assessment, assess
from floodcore.base.messages import listing
from floodcore.base.names import tidy
from floodcore.exports.report import write_report
from floodcore.exports.workbook import write_workbook
from floodcore.presentation.contents import assessment_tables
from floodcore.presentation.design_text import answer
from floodcore.presentation.risk import tested_sentence
from floodcore.ui import elements, fields, waiting
from floodcore.ui.sidebar import file_stem
from floodcore.ui.workspace import Workspace


def show(workspace: Workspace) -> None:
    st.title("Report")
    st.caption(
        "The answer, the inputs, every notice, the risk check and the operation, ready to hand "
        "over."
    )
    if not (results := waiting.needs_design(workspace)):
        return
    study = workspace.study
    fields.text(
        "Title of the study",
        study.title,
        lambda title: workspace.change(title=tidy(title)),
        "It heads the report and names the files.",
        "title",
        "Flood control study",
    )
    elements.lead(answer(results, workspace.show))
    assessment = waiting.outcome(
        workspace,
        "assessment",
        (results, study.checks),
        lambda progress: assess(study, results, progress=progress, cache=workspace.cache),
    )
    if not assessment:
        return

    if assessment.risk:
        elements.say(tested_sentence(assessment.risk))

    def latest() -> Assessment:
        """A title typed just before the click is in the study, and not yet on the page."""
        now = workspace.study
        return replace(assessment, study=replace(study, title=now.title, units=now.units))

    with st.container(horizontal=True):
        elements.download(
            "Report, HTML",
            f"{file_stem(study)}-report.html",
            lambda: write_report(latest()),
            "One file that opens in any browser with no network. Its first page stands alone. "
            "Print it or save it as PDF from Chrome or Edge, which number its pages.",
            primary=True,
        )
        elements.download(
            "Workbook, Excel",
            f"{file_stem(study)}-results.xlsx",
            lambda: write_workbook(latest()),
            "A summary, charts, and every table in full, as numbers. Each sheet is set to print.",
        )
    titles = [table.title for table in assessment_tables(latest())]
    st.caption(f"The workbook has a summary, charts and these tables: {listing(titles, 30)}.")
    elements.notices(assessment.notices)
