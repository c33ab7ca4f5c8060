"""The Operation page: the operator's rule, guide curves, and the replay of a flood."""

import streamlit as st

from floodcore.analysis.assessment import Assessment
from floodcore.analysis.guide import Guide
from floodcore.analysis.results import Results
from floodcore.base.messages import Message
from floodcore.charts import weekly as charts
from floodcore.operation.rule import Rule
from floodcore.presentation import weekly as words
from floodcore.presentation.contents import drawn_down
from floodcore.presentation.display import Display
from floodcore.presentation.operator import rule_sentences, rule_table
from floodcore.ui import elements, fields, steps, waiting
from floodcore.ui.views import decks, other_inflows, replay
from floodcore.ui.workspace import Workspace


def show(workspace: Workspace) -> None:
    elements.title(steps.OPERATION.title)
    if not (results := waiting.needs_design(workspace)):
        return
    elements.subheader(Message("The operator's rule"))
    with st.container():
        risk = waiting.risk_of(workspace, results.design.volumes_km3)
    if not risk:
        return
    _rule(workspace, risk.operator_rule)
    elements.subheader(Message("Volumes week by week"))
    guide = st.container()
    elements.subheader(Message("Replay a flood"))
    # The replay is filled in first, so that it never waits for the weekly volumes.
    with st.container():
        replay.show(workspace, results)
    with guide:
        _guide(workspace, results)
    other_inflows.show(workspace, results)
    steps.TODAY.link()


def _rule(workspace: Workspace, rule: Rule) -> None:
    steps = enumerate(rule_sentences(workspace.study, rule), 1)
    st.markdown("\n".join(f"{number}. {elements.plain(step)}" for number, step in steps))
    table = rule_table(workspace.study, rule, workspace.show)
    elements.table(table, whole=True)
    elements.table_download(
        Message("The rule, CSV"), "rule.csv", table, Message("A row for each section.")
    )


def _guide(workspace: Workspace, results: Results) -> None:
    if workspace.study.settings.storms:
        elements.info(
            Message(
                "With storm separation there is no season: a flood may come on any day, so the "
                "design's space stays empty all year. Choose a flood season to get weekly "
                "volumes."
            ),
            "info",
        )
        steps.INFLOWS.link(Message("Go to {page}", page=steps.INFLOWS.title))
        if any(place.code for place in workspace.study.reservoirs):
            decks.say_why_not(workspace.study)
        return
    workspace.change_checks(weekly=True)
    single, show = workspace.study.checks.single_drawdown, workspace.show
    fields.switch(
        Message("Never draw down a second time"),
        single,
        lambda on: workspace.change_checks(single_drawdown=on),
        Message(
            "After its peak, each reservoir only refills. This is easier to follow, and costs a "
            "little more."
        ),
        "single-drawdown",
    )
    if not (guide := waiting.guide_of(workspace, results)):
        return
    with st.container(border=True):
        first, *rest = words.guide_sentences(guide, results, show)
        elements.lead(first)
        elements.say(*rest)
    elements.notices(guide.notices)
    storage = charts.storage_chart(guide, results)
    left, right = st.columns(2) if storage else (st.container(), st.container())
    with left:
        elements.chart(
            charts.guide_chart(guide, results, show), Message("Space kept empty by week")
        )
    if storage:
        with right:
            elements.chart(storage, Message("Highest storage by week"))
    _levels(guide, results, show)
    volumes = words.guide_table(guide, results, show)
    levels = words.weekly_level_table(guide, results, show)
    with elements.fold(Message("The weekly tables")):
        for table in filter(None, (volumes, words.storage_table(guide, results), levels)):
            elements.table(table)
        decks.say_why_not(results.study)
    with st.container(horizontal=True):
        meaning = Message("A row for each week.")
        elements.table_download(Message("Weekly volumes, CSV"), "weekly.csv", volumes, meaning)
        if levels:
            elements.table_download(
                Message("Weekly levels, CSV"), "weekly-levels.csv", levels, meaning
            )
    decks.downloads(guide, results.study)


def _levels(guide: Guide, results: Results, show: Display) -> None:
    """One reservoir at a time, since their levels lie hundreds of metres apart."""
    used = drawn_down(Assessment(results.study, results, guide=guide))
    if names := [name for name in used if name in guide.levels_m]:
        with st.columns(3)[0]:
            name = fields.view(
                Message("Highest level of"),
                {name: name for name in names},
                Message("Those that keep most space empty come first."),
                "level-of",
            )
        elements.chart(
            charts.level_chart(guide, results, name, show), Message("Highest level by week")
        )
