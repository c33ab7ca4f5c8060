"""The Design page: the question, and the answer."""

from dataclasses import replace

import streamlit as st

from floodcore.analysis.assessment import Assessment
from floodcore.analysis.basin import Basin
from floodcore.analysis.curves import outlooks, riskier_designs, study_at
from floodcore.analysis.design import input_notices
from floodcore.analysis.results import Results
from floodcore.base.messages import Message, sentences
from floodcore.base.progress import Progress
from floodcore.charts.design import curve_chart, curve_points
from floodcore.exports.workbook import write_workbook
from floodcore.presentation import design_tables as tables
from floodcore.presentation.design_text import floods_sentence
from floodcore.presentation.display import Display, yearly
from floodcore.presentation.inputs import METHODS
from floodcore.presentation.operator import OPERATORS, operator_name, worth_sentences
from floodcore.presentation.published import published_curve, published_table
from floodcore.presentation.sections import sections_table
from floodcore.presentation.summary import one_for_each_cause, volumes_table
from floodcore.study.design import Design
from floodcore.ui import elements, fields, headline, setting_fields, steps, waiting
from floodcore.ui.views import design_details
from floodcore.ui.workspace import Workspace


def show(workspace: Workspace) -> None:
    elements.title(steps.DESIGN.title)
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
    found = Assessment(
        workspace.study, results, risk=headline.answer(workspace, results, show, current)
    )
    volumes, curve = st.columns(2 if results.levels_m else [2, 3])
    with st.container():
        picked = st.container()
        found = _with_whole_curve(workspace, found) if current else found
        elements.say(sentences(*worth_sentences(results, found.outlook, show)))
    with volumes, st.container(key="volumes"):
        if table := volumes_table(results, show):
            elements.table(table)
        elements.caption(floods_sentence(results))
    with curve:
        points, chart = curve_points(found), curve_chart(found, show).update_layout(height=340)
        k = elements.chart(chart, Message("Cost against flood probability"), pick=current)
        elements.caption(
            sentences(Message("Click a point to see its volumes."), tables.curve_note(results))
        )
    if isinstance(k, int) and 0 <= k < len(points) and points[k] != results.design:
        with picked, st.container(border=True):
            _other_design(workspace, results, points[k], show)
    _warnings(workspace, results, current)
    _allocation(results, show)
    if current:
        _downloads(workspace, found, show)
    design_details.show(workspace, found, show, current)
    steps.RISK.link()


def _question(workspace: Workspace) -> None:
    settings = workspace.study.settings
    own = any(place.return_period_years for place in workspace.study.reservoirs)
    flow, period, operator, buttons = st.columns([10, 9, 15, 11], vertical_alignment="bottom")
    with flow:
        setting_fields.critical_flow(workspace)
    with period:
        fields.number(
            Message("Return period, T (years)"),
            settings.return_period,
            lambda value: workspace.change_settings(return_period=value),
            sentences(
                Message(
                    "How rarely the river may flood: 25 means once in 25 years on average, or 4% "
                    "a year."
                ),
                Message("Sections with a return period of their own keep it.") if own else None,
            ),
            "return-period",
            optional=True,
            hint=""
            if "return_period" in workspace.study.lacks()
            else Message("Each section's own"),
        )
    with operator:
        fields.choice(
            Message("Operator"),
            settings.forecasts,
            {**OPERATORS, settings.forecasts: operator_name(settings.forecasts)},
            lambda forecasts: workspace.change_settings(forecasts=forecasts),
            Message(
                "The ideal design is the paper's, and is quick and proven. A real operator does "
                "not know the coming inflows and may need more space: that design can take a "
                "minute or two."
            ),
            "operator",
        )
    with buttons, st.container(horizontal=True):
        elements.button(
            Message("Run"),
            type="primary",
            icon=":material/play_arrow:",
            on_click=_run,
            args=(workspace,),
        )
        with st.popover(elements.label(Message("More settings"))):
            _more_settings(workspace)
    if elements.refusals().keys() & {"time-limit", "inflow-factor", "synthetic-years", "skill"}:
        elements.faults([Message("Correct the field under More settings.")])


def _more_settings(workspace: Workspace) -> None:
    settings = workspace.study.settings
    if settings.skill is None:
        setting_fields.source(workspace)
        setting_fields.synthetic_years(workspace)
        fields.choice(
            Message("Method"),
            settings.method,
            METHODS,
            lambda method: workspace.change_settings(method=method),
            Message(
                "The exact optimum is never dearer than the paper's elimination, which gives up "
                "floods one at a time."
            ),
            "method",
            radio=True,
        )
        fields.number(
            Message("Time limit (seconds)"),
            settings.time_limit_s,
            lambda value: workspace.change_settings(time_limit_s=value),
            Message("When it is up, the exact search gives the best design found so far."),
            "time-limit",
        )
    else:
        fields.number(
            Message("Skill of the forecasts"),
            settings.skill,
            lambda value: workspace.change_settings(forecasts=value),
            Message(
                "From 0 for none to 1 for exact ones. Typical forecasts have {skill}.", skill=0.5
            ),
            "skill",
        )
    setting_fields.inflow_factor(workspace)


def _run(workspace: Workspace) -> None:
    """Not while a field shows something other than what would be solved."""
    if not elements.refusals():
        workspace.run_design()


def _with_whole_curve(workspace: Workspace, found: Assessment) -> Assessment:
    """The shorter periods come first, and then the real operator's points as they are found."""
    results, cache = found.results, workspace.cache

    def trace(progress: Progress) -> None:
        part = progress.part(0, 1, Message("Adding the real operator's line"))
        for outlook in outlooks(results, progress=part, cache=cache):
            progress.so_far(outlook)

    riskier = waiting.outcome(
        workspace,
        "riskier",
        results,
        lambda progress: riskier_designs(results, progress=progress, cache=cache),
        0.3,
    )
    if found.risk and found.risk.fresh:
        waiting.outcome(workspace, "outlook", results, trace, 0, patient=True)
    return replace(
        found, riskier=riskier or (), outlook=waiting.so_far(workspace, "outlook", results)
    )


def _other_design(workspace: Workspace, results: Results, design: Design, show: Display) -> None:
    def adopt() -> None:
        other = study_at(results, design)
        workspace.change_tree(replace(workspace.study, reservoirs=other.reservoirs))
        workspace.cure(**vars(other.settings))

    used = {name: volume for name, volume in design.volumes_km3.items() if volume}
    places = [Message("{place} {space:space}", place=name, space=v) for name, v in used.items()]
    elements.say(
        Message(
            "At a risk of {rate}, the design keeps {space:space} empty and costs {cost}.",
            rate=yearly(design.probability),
            space=design.total_km3,
            cost=show.cost.text(design.cost),
        ),
        Message("{names:list.60}", names=places),
    )
    elements.button(Message("Adopt this design"), type="primary", on_click=adopt)


def _warnings(workspace: Workspace, results: Results, current: bool) -> None:
    """Those about the data are on the Inflows page, and are only counted here."""
    study = results.study
    of_data = input_notices(study, Basin.of(study, workspace.cache)) if current else ()
    of_data = tuple(notice for notice in of_data if notice not in study.notices)
    elements.notices(
        notice for notice in results.notices if not (notice.warning and notice in of_data)
    )
    if count := len(one_for_each_cause(n for n in of_data if not workspace.study.has_checked(n))):
        steps.INFLOWS.link(
            Message(
                "{count:# warning|# warnings} about the data, to check on the Inflows page",
                count=count,
            )
        )


def _allocation(results: Results, show: Display) -> None:
    own, table = Message("Allocation table"), tables.allocation_table(results, show)
    if not published_curve(results.study):
        elements.subheader(own)
        return elements.table(table)
    paper = published_table(results.study, show)
    for tab, shown in zip(
        st.tabs(list(map(elements.label, (own, paper.title)))), (table, paper), strict=True
    ):
        with tab:
            elements.table(shown)
    return None


def _downloads(workspace: Workspace, found: Assessment, show: Display) -> None:
    results = found.results
    found = replace(found, savings=waiting.so_far(workspace, "protection", results))
    with st.container(horizontal=True):
        elements.table_download(
            Message("Allocation table, CSV"),
            "allocation.csv",
            tables.allocation_table(results, show),
            Message("A row for each flood probability."),
        )
        elements.table_download(
            Message("Chosen design, CSV"),
            "design.csv",
            tables.design_table(results, show),
            Message("A row for each reservoir, with its α."),
        )
        if sections := sections_table(results, show, found.savings, found.risk):
            elements.table_download(
                Message("Sections, CSV"),
                "sections.csv",
                sections,
                Message("A row for each section."),
            )
        elements.download(
            Message("All, Excel"),
            "design.xlsx",
            lambda: write_workbook(found),
            Message("With the inputs and notices. The Report page adds the operation."),
        )
