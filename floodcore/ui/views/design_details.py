"""What the Design page keeps folded away. Each part is worked out when it is opened."""

import streamlit as st

from floodcore.analysis.assessment import Assessment, levee_section
from floodcore.analysis.levees import compare_levees
from floodcore.analysis.protection import protection_costs
from floodcore.analysis.results import Results
from floodcore.base.messages import Message
from floodcore.charts import design as charts
from floodcore.charts.shares import shares_and_captions
from floodcore.presentation import design_tables as tables
from floodcore.presentation import design_text as words
from floodcore.presentation.display import Display
from floodcore.presentation.operator import worth_table
from floodcore.presentation.sections import sections_table
from floodcore.river.drawing import Drawing
from floodcore.ui import elements, fields, waiting
from floodcore.ui.canvas import river_picture
from floodcore.ui.workspace import Workspace


def show(workspace: Workspace, found: Assessment, show: Display, current: bool) -> None:
    results = found.results
    ideal, worth = not results.operator, worth_table(results, found.outlook, show)
    parts = [
        (
            results.sections[1:],
            Message("Section by section"),
            lambda: _sections(workspace, found, show, current and ideal),
        ),
        (True, Message("Where the space goes"), lambda: _space(workspace, found, show)),
        (
            worth,
            Message("The worth of forecasts"),
            lambda: elements.table(worth) if worth else None,
        ),
        (ideal, Message("What sets the volumes"), lambda: _reasons(results, show)),
        (
            ideal and results.unheld,
            Message("Floods that are not held"),
            lambda: elements.table(tables.unheld_table(results, show)),
        ),
        (
            ideal and current,
            Message("What a higher levee is worth"),
            lambda: _levees(workspace, results, show),
        ),
    ]
    with st.container(gap="xsmall"):
        for wanted, title, draw in parts:
            if wanted and (part := elements.fold(title, key=title)).open:
                with part:
                    draw()


def _sections(workspace: Workspace, found: Assessment, show: Display, priced: bool) -> None:
    results, savings = found.results, None
    if priced:
        savings = waiting.outcome(
            workspace,
            "protection",
            results,
            lambda progress: protection_costs(results, progress=progress, cache=workspace.cache),
            brief=0.2,
        )
    if table := sections_table(results, show, savings, found.risk):
        elements.table(table, whole=True)


def _space(workspace: Workspace, found: Assessment, show: Display) -> None:
    results = found.results
    elements.table(tables.design_table(results, show))
    if not results.operator:
        elements.chart(
            charts.allocation_chart(results, show), Message("Flood space against flood probability")
        )
    drawing = Drawing(
        results.study.reservoirs, workspace.study.positions, results.study.settings.critical_flow
    )
    river_picture(drawing, *shares_and_captions(results.design, found.risk), key="shares")


def _reasons(results: Results, show: Display) -> None:
    elements.bullets(words.binding_sentences(results) or [Message("No flood asks for more space.")])
    elements.subheader(Message("Against other methods"))
    elements.bullets(words.savings(results, show))


def _levees(workspace: Workspace, results: Results, show: Display) -> None:
    section = levee_section(results, workspace.study)
    if len(results.sections) > 1:
        with st.columns(3)[0]:
            fields.choice(
                Message("Section"),
                section.name,
                {each.name: each.name for each in results.sections},
                lambda name: workspace.change_checks(levee_section=name),
                Message("Its critical flow is varied, and the others' stay as they are."),
                "levee-section",
            )
    levees = waiting.outcome(
        workspace,
        "levees",
        (results, section.name),
        lambda progress: compare_levees(
            results, section.name, progress=progress, cache=workspace.cache
        ),
    )
    if levees:
        left, right = st.columns(2, vertical_alignment="center")
        with left:
            elements.chart(
                charts.levee_chart(levees, results, section, show),
                Message("Cost against critical flow"),
            )
        with right:
            elements.table(tables.levee_table(levees, results, section, show))
