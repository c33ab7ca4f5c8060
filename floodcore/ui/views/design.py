"""The Design page: the question, and the answer."""

from dataclasses import replace

import streamlit as st

from floodcore.analysis.assessment import Assessment, levee_section
from floodcore.analysis.levees import compare_levees
from floodcore.analysis.protection import protection_costs
from floodcore.analysis.results import Results
from floodcore.charts import design as charts
from floodcore.charts.shares import shares_and_captions
from floodcore.exports.spreadsheets import table_csv
from floodcore.exports.workbook import write_workbook
from floodcore.presentation import design_tables as tables
from floodcore.presentation import design_text as words
from floodcore.presentation.display import Display
from floodcore.presentation.inputs import METHODS
from floodcore.presentation.sections import sections_table
from floodcore.river.drawing import Drawing
from floodcore.ui import elements, fields, headline, setting_fields, steps, waiting
from floodcore.ui.canvas import river_picture
from floodcore.ui.workspace import Workspace

# A larger tree needs the page's full width.
_MOST_BESIDE = 16


def show(workspace: Workspace) -> None:
    st.title("Design")
    if not waiting.has_inputs(workspace):
        return
    _question(workspace)
    with st.container():
        if waiting.design_under_way(workspace) or not (results := workspace.results):
            return
        current = workspace.current_results is not None
        if not current:
            waiting.stale_warning()
    show = Display.of(results.study, workspace.study.units)
    risk = headline.answer(workspace, results, show, current)
    elements.notices(results.notices)
    found = _sections(workspace, Assessment(workspace.study, results, risk=risk), show, current)
    _curve(results, show)
    _chosen(workspace, results, show)
    st.subheader("Allocation table")
    elements.table(tables.allocation_table(results, show))
    if current:
        _downloads(found, show)
    _reasons(results, show)
    if current:
        _levees(workspace, results, show)
        steps.RISK.link()


def _question(workspace: Workspace) -> None:
    settings = workspace.study.settings
    own = any(place.return_period_years for place in workspace.study.reservoirs)
    flow, period, source, years = st.columns(4)
    with flow:
        setting_fields.critical_flow(workspace)
    with period:
        fields.number(
            "Return period, T (years)",
            settings.return_period,
            lambda value: workspace.change_settings(return_period=value),
            "How rarely the river may flood: 25 means once in 25 years on average, or 4% a year."
            + " Sections with a return period of their own keep it." * own,
            "return-period",
            optional=True,
            hint="Each section's own" * ("return_period" not in workspace.study.lacks()),
        )
    with source:
        setting_fields.source(workspace)
    with years:
        setting_fields.synthetic_years(workspace)
    with st.container(horizontal=True):
        st.button(
            "Run", type="primary", icon=":material/play_arrow:", on_click=_run, args=(workspace,)
        )
        with st.popover("More settings"):
            fields.choice(
                "Method",
                settings.method,
                METHODS,
                lambda method: workspace.change_settings(method=method),
                "The exact optimum is never dearer than the paper's elimination, which gives up "
                "floods one at a time.",
                "method",
                radio=True,
            )
            fields.number(
                "Time limit (seconds)",
                settings.time_limit_s,
                lambda value: workspace.change_settings(time_limit_s=value),
                "When it is up, the exact search gives the best design found so far.",
                "time-limit",
            )
            setting_fields.inflow_factor(workspace)
    if elements.refusals().keys() & {"time-limit", "inflow-factor"}:
        st.error("Correct the field under More settings.", icon=":material/error:")


def _run(workspace: Workspace) -> None:
    """Not while a field shows something other than what would be solved."""
    if not elements.refusals():
        workspace.run_design()


def _sections(workspace: Workspace, found: Assessment, show: Display, current: bool) -> Assessment:
    """Gives back what was found, with the sections' costs once they are worked out."""
    results = found.results
    if len(results.sections) == 1:
        return found
    st.subheader("Section by section")
    with st.container():
        if current and not waiting.under_way(workspace, "risk"):
            savings = waiting.outcome(
                workspace,
                "protection",
                results,
                lambda progress: protection_costs(
                    results, progress=progress, cache=workspace.cache
                ),
                brief=0.2,
            )
            found = replace(found, savings=savings)
    if table := sections_table(results, show, found.savings, found.risk):
        elements.table(table, whole=True)
    return found


def _curve(results: Results, show: Display) -> None:
    left, right = st.columns(2)
    with left:
        st.subheader("What safety costs")
        elements.chart(charts.curve_chart(results, show), "Cost against flood probability")
    with right:
        st.subheader("Where the space goes")
        elements.chart(
            charts.allocation_chart(results, show), "Flood space against flood probability"
        )
    if note := tables.curve_note(results):
        elements.caption(note)


def _chosen(workspace: Workspace, results: Results, show: Display) -> None:
    st.subheader("The chosen design")
    beside = len(results.volumes) <= _MOST_BESIDE
    table, picture = st.columns([3, 2]) if beside else (st.container(), st.container())
    with table:
        elements.table(tables.design_table(results, show))
    with picture, elements.picture_pane(len(results.volumes) if beside else 0):
        drawing = Drawing(results.study.reservoirs, workspace.study.positions)
        river_picture(drawing, *shares_and_captions(results.design, show), key="shares")


def _downloads(assessment: Assessment, show: Display) -> None:
    results = assessment.results
    with st.container(horizontal=True):
        elements.download(
            "Allocation table, CSV",
            "allocation.csv",
            lambda: table_csv(tables.allocation_table(results, show).worded(show)),
            "A row for each flood probability.",
        )
        elements.download(
            "Chosen design, CSV",
            "design.csv",
            lambda: table_csv(tables.design_table(results, show).worded(show)),
            "A row for each reservoir, with its α.",
        )
        if sections := sections_table(results, show, assessment.savings, assessment.risk):
            elements.download(
                "Sections, CSV",
                "sections.csv",
                lambda: table_csv(sections.worded(show)),
                "A row for each section.",
            )
        elements.download(
            "All, Excel" if sections else "Both, Excel",
            "design.xlsx",
            lambda: write_workbook(assessment),
            "With the inputs and notices. The Report page adds the operation.",
        )


def _reasons(results: Results, show: Display) -> None:
    left, right = st.columns(2)
    with left:
        st.subheader("What sets the volumes")
        elements.bullets(
            words.binding_sentences(results, show) or ["No flood asks for more space."]
        )
    with right:
        st.subheader("Against other methods")
        elements.bullets(words.savings(results, show))
    st.subheader("Floods that are not held")
    if results.unheld:
        elements.table(tables.unheld_table(results, show))
    else:
        st.markdown("The design holds every flood that it was tried on.")


def _levees(workspace: Workspace, results: Results, show: Display) -> None:
    st.subheader("What a higher levee is worth")
    section = levee_section(results, workspace.study)
    if len(results.sections) > 1:
        with st.columns(3)[0]:
            fields.choice(
                "Section",
                section.name,
                {each.name: each.name for each in results.sections},
                lambda name: workspace.change_checks(levee_section=name),
                "Its critical flow is varied, and the others' stay as they are.",
                "levee-section",
            )
        if waiting.under_way(workspace, "risk", "protection"):
            st.caption("This is worked out after the risk and the sections' costs.")
            return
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
                charts.levee_chart(levees, results, section, show), "Cost against critical flow"
            )
        with right:
            elements.table(tables.levee_table(levees, results, section, show))
