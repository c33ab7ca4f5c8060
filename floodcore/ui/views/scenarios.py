"""The Scenarios page: named runs, side by side."""

from dataclasses import replace

import streamlit as st

from floodcore.analysis.results import Results
from floodcore.base.messages import FloodcoreError, Notice, listing
from floodcore.base.names import tidy
from floodcore.charts.design import scenario_allocations, scenario_curves
from floodcore.presentation.design_tables import scenario_table, scenario_volumes_table
from floodcore.presentation.design_text import answer
from floodcore.presentation.display import Display
from floodcore.river.drawing import Drawing
from floodcore.study.scenario import Scenario
from floodcore.ui import elements, steps, waiting
from floodcore.ui.workspace import Workspace

_NAME = "scenario-name"


def show(workspace: Workspace) -> None:
    st.title("Scenarios")
    st.caption("Keep a run under a name, change something on another page, run again, and compare.")
    with st.container():
        if results := waiting.needs_design(workspace):
            _keep_form(workspace, results)
    study = workspace.study
    if scenarios := study.scenarios:
        st.subheader("Side by side")
        elements.table(scenario_table(scenarios, workspace.show))
        left, right = st.columns(2)
        with left:
            for own_costs in sorted({scenario.own_costs for scenario in scenarios}):
                show = Display(study.units, own_costs)
                elements.chart(scenario_curves(scenarios, show), f"{show.cost_name} by scenario")
        with right:
            elements.chart(
                scenario_allocations(scenarios, study.names, workspace.show),
                "Flood space by scenario",
            )
        elements.table(scenario_volumes_table(scenarios, workspace.show))
        _manage(workspace)
    steps.REPORT.link()


def _keep_form(workspace: Workspace, results: Results) -> None:
    settings = results.study.settings
    usual = (
        f"{workspace.show.flow.text(settings.critical_flow or 0)}, {settings.return_period:g} years"
    )

    def keep() -> None:
        typed, kept = tidy(st.session_state[_NAME]), workspace.study.scenarios
        same = [s.name for s in kept if s == results.scenario(s.name)]
        with elements.refusing(_NAME):
            if same and not typed:
                raise FloodcoreError(f"This run is already kept, as “{same[0]}”.")
            if any(scenario.name == (typed or usual) for scenario in kept):
                raise FloodcoreError(
                    f"There is already a scenario called “{typed or usual}”. Give another name."
                )
            workspace.change(scenarios=(*kept, results.scenario(typed or usual)))

    with st.form("keep", clear_on_submit=True):
        elements.say(f"The latest run: {answer(results, workspace.show)}")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input(
                "Name",
                key=_NAME,
                placeholder=usual,
                max_chars=60,
                width=360,
                help="What sets this run apart.",
            )
            st.form_submit_button("Keep this run", type="primary", on_click=keep)
        elements.refusal(_NAME)


def _manage(workspace: Workspace) -> None:
    by_name = {scenario.name: scenario for scenario in workspace.study.scenarios}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        scenario = by_name[
            st.selectbox(
                "Scenario", by_name, width=360, help="The one to go back to, or to remove."
            )
        ]
        st.button(
            "Go back to it",
            icon=":material/history:",
            help="Take its reservoirs, limits and settings, and run them on the present inflows.",
            on_click=_restore,
            args=(workspace, scenario),
        )
        others = tuple(other for other in by_name.values() if other is not scenario)
        st.button(
            "Remove it",
            icon=":material/delete:",
            on_click=lambda: workspace.change(scenarios=others),
        )
    if scenario.inflow_files != workspace.study.inflow_files:
        text = (
            f"“{scenario.name}” was made on {listing(scenario.inflow_files)}. Going back runs it "
            "on the present inflows, so upload those files again for the same answer."
        )
        elements.notices([Notice(text, warning=True)])


def _restore(workspace: Workspace, scenario: Scenario) -> None:
    before = workspace.study
    study = before.redrawn(Drawing(scenario.reservoirs, before.positions), {})
    # Volumes typed for reservoirs that are now called otherwise would be tested as zero.
    checks = (
        study.checks
        if study.checks == before.checks
        else replace(study.checks, own_volumes_km3=None)
    )
    workspace.open(
        replace(study, limits=scenario.limits, settings=scenario.settings, checks=checks)
    )
