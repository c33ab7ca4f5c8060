"""The Operation page: guide curves, and the replay of a flood."""

import streamlit as st

from floodcore.analysis.guide import Guide
from floodcore.analysis.results import Results
from floodcore.charts import weekly as charts
from floodcore.exports.spreadsheets import table_csv
from floodcore.presentation import weekly as words
from floodcore.presentation.display import Display
from floodcore.presentation.table import Table
from floodcore.ui import elements, fields, steps, waiting
from floodcore.ui.views import decks, replay
from floodcore.ui.workspace import Workspace


def show(workspace: Workspace) -> None:
    st.title("Operation")
    if not (results := waiting.needs_design(workspace)):
        return
    st.header("Volumes week by week")
    guide = st.container()
    st.header("Replay a flood")
    # The replay is filled in first, so that it never waits for the weekly volumes.
    with st.container():
        replay.show(workspace, results)
    with guide:
        _guide(workspace, results)
    steps.TODAY.link()


def _guide(workspace: Workspace, results: Results) -> None:
    if workspace.study.settings.storms:
        st.info(
            "With storm separation there is no season: a flood may come on any day, so the "
            "design's space stays empty all year. Choose a flood season to get weekly volumes.",
            icon=":material/info:",
        )
        steps.INFLOWS.link("Go to Inflows")
        return
    workspace.change_checks(weekly=True)
    single, show = workspace.study.checks.single_drawdown, workspace.show
    fields.switch(
        "Never draw down a second time",
        single,
        lambda on: workspace.change_checks(single_drawdown=on),
        "After its peak, each reservoir only refills. This is easier to follow, and costs a little "
        "more.",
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
        elements.chart(charts.guide_chart(guide, results, show), "Space kept empty by week")
    if storage:
        with right:
            elements.chart(storage, "Highest storage by week")
    _levels(guide, results, show)
    volumes = words.guide_table(guide, results, show)
    levels = words.weekly_level_table(guide, results, show)
    with st.expander("The weekly tables"):
        for table in filter(None, (volumes, words.storage_table(guide, results), levels)):
            elements.table(table)
    with st.container(horizontal=True):
        _download("Weekly volumes, CSV", "weekly.csv", volumes.worded(show))
        if levels:
            _download("Weekly levels, CSV", "weekly-levels.csv", levels.worded(show))
    decks.downloads(guide, results.study)


def _download(label: str, name: str, table: Table) -> None:
    elements.download(label, name, lambda: table_csv(table), "A row for each week.")


def _levels(guide: Guide, results: Results, show: Display) -> None:
    """One reservoir at a time, since their levels lie hundreds of metres apart."""
    space = dict(zip(results.study.names, guide.volumes_km3.max(axis=0), strict=True))
    if names := sorted(filter(space.__getitem__, guide.levels_m), key=lambda name: -space[name]):
        name = st.columns(3)[0].selectbox("Highest level of", names)
        elements.chart(charts.level_chart(guide, results, name, show), "Highest level by week")
