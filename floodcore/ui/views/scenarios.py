"""The Scenarios page: named runs, side by side."""

from dataclasses import replace

import streamlit as st

from floodcore.analysis.results import Results
from floodcore.base.messages import Message, Notice, located, refusal, sentences
from floodcore.base.names import tidy
from floodcore.charts.design import scenario_allocations, scenario_curves
from floodcore.presentation.design_tables import scenario_table, scenario_volumes_table
from floodcore.presentation.design_text import answer
from floodcore.presentation.display import Display
from floodcore.presentation.sections import scenario_sections_table
from floodcore.study.scenario import Scenario
from floodcore.ui import elements, fields, steps, waiting
from floodcore.ui.scenario_edits import gone_back
from floodcore.ui.workspace import Workspace

_NAME = "scenario-name"


def show(workspace: Workspace) -> None:
    elements.title(Message("Scenarios"))
    elements.caption(
        Message(
            "Keep a run under a name, change something on another page, run again, and compare."
        )
    )
    with st.container():
        if results := waiting.needs_design(workspace):
            _keep_form(workspace, results)
    study = workspace.study
    if scenarios := study.scenarios:
        elements.subheader(Message("Side by side"))
        table = scenario_table(scenarios, workspace.show)
        *figures, made_on, inflows, operator, risk = table.columns
        elements.table(replace(table, columns=[*figures, operator, risk]))
        left, right = st.columns(2)
        with left:
            for own_costs in sorted({scenario.own_costs for scenario in scenarios}):
                show = Display(study.units, own_costs)
                elements.chart(
                    scenario_curves(scenarios, show),
                    Message("{cost} by scenario", cost=show.cost_name),
                )
        with right:
            elements.chart(
                scenario_allocations(scenarios, study.names, workspace.show),
                Message("Flood space by scenario"),
            )
        elements.table(scenario_volumes_table(scenarios, workspace.show))
        if sections := scenario_sections_table(scenarios, workspace.show):
            elements.subheader(Message("Section by section"))
            elements.table(sections)
        elements.table(replace(table, columns=[figures[0], made_on, inflows], note=""))
        _manage(workspace)
    _undo_removal(workspace)
    steps.REPORT.link()


def _is_run(kept: Scenario, run: Scenario) -> bool:
    return replace(kept, name=run.name, tested_risk=run.tested_risk) == run


def _tested_risk(workspace: Workspace, results: Results) -> dict[str, float]:
    """Of the latest run. If that was kept before its test ended, it gets the result now."""
    risk = waiting.risk_of(workspace, results.design.volumes_km3)
    if not (risk and risk.fresh):
        return {}
    tested = {name: rate.probability for name, rate in risk.fresh.rule.sections.items()}
    run, kept = results.scenario(""), workspace.study.scenarios
    if (
        now := tuple(replace(s, tested_risk=tested) if _is_run(s, run) else s for s in kept)
    ) != kept:
        workspace.change(scenarios=now)
    return tested


def _keep_form(workspace: Workspace, results: Results) -> None:
    settings = results.study.settings
    asked = [
        settings.critical_flow and workspace.show.flow.text(settings.critical_flow),
        settings.return_period
        and Message("{period:# year|# years}", period=settings.return_period),
    ]
    said = ", ".join(workspace.show.say(w) for w in asked if w) or workspace.show.say(
        Message("Design")
    )
    usual, tested = _unused_name(said, workspace), _tested_risk(workspace, results)

    def keep() -> None:
        typed, kept = tidy(st.session_state[_NAME]), workspace.study.scenarios
        run = replace(results.scenario(typed or usual), tested_risk=tested)
        same = [s.name for s in kept if _is_run(s, run)]
        with elements.refusing(_NAME):
            if same and not typed:
                raise refusal("run-kept", "This run is already kept, as “{name}”.", name=same[0])
            if any(scenario.name == run.name for scenario in kept):
                raise refusal(
                    "scenario-name-taken",
                    "There is already a scenario called “{name}”. Give another name.",
                    name=run.name,
                )
            workspace.change(scenarios=(*kept, run))

    with st.form("keep", clear_on_submit=True):
        elements.say(located(Message("The latest run"), answer(results, workspace.show)))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input(
                elements.label(Message("Name")),
                key=_NAME,
                placeholder=usual,
                max_chars=60,
                width=360,
                help=elements.plain(Message("What sets this run apart.")),
            )
            st.form_submit_button(
                elements.label(Message("Keep this run")), type="primary", on_click=keep
            )
        elements.refusal(_NAME)


def _unused_name(name: str, workspace: Workspace) -> str:
    taken = {scenario.name for scenario in workspace.study.scenarios}
    names = (f"{name} ({k})" if k > 1 else name for k in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


def _manage(workspace: Workspace) -> None:
    by_name = {scenario.name: scenario for scenario in workspace.study.scenarios}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=360):
            scenario = by_name[
                fields.view(
                    Message("Scenario"),
                    {name: name for name in by_name},
                    Message("The one to go back to, or to remove."),
                    "scenario",
                )
            ]
        elements.button(
            Message("Go back to it"),
            icon=":material/history:",
            help=Message(
                "Take its reservoirs, limits, inflows and settings, and run them. The study as "
                "it is now stays among the recent ones, on the Overview page."
            ),
            on_click=_restore,
            args=(workspace, scenario),
        )
        elements.button(
            Message("Remove it"),
            icon=":material/delete:",
            on_click=_remove,
            args=(workspace, scenario),
        )
    study, recent = workspace.study, workspace.recent
    # It may take a reading of the files, so it is not done at every run of the page.
    missing = workspace.cache.get(
        "missing for a scenario",
        (scenario.name, repr(scenario.source), study.inflows, *recent.earlier),
        lambda: gone_back(study, scenario, recent.earlier_studies())[1],
        keep=1,
    )
    elements.notices([Notice(sentences(*missing), warning=True)] if missing else [])


def _restore(workspace: Workspace, scenario: Scenario) -> None:
    study, results = workspace.study, workspace.current_results
    kept = any(results and _is_run(other, results.scenario("")) for other in study.scenarios)
    back, _ = gone_back(study, scenario, workspace.recent.earlier_studies())
    # A study whose inflows are about to be replaced may hold the only copy of them.
    workspace.go_back(back, spare_before=kept and back.inflows is study.inflows)


def _remove(workspace: Workspace, scenario: Scenario) -> None:
    scenarios = list(workspace.study.scenarios)
    if scenario in scenarios:
        workspace.removed_scenarios.append((scenarios.index(scenario), scenario))
        scenarios.remove(scenario)
        workspace.change(scenarios=tuple(scenarios))


def _undo_removal(workspace: Workspace) -> None:
    def undo() -> None:
        if workspace.removed_scenarios:
            place, scenario = workspace.removed_scenarios.pop()
            scenarios = list(workspace.study.scenarios)
            scenarios.insert(place, replace(scenario, name=_unused_name(scenario.name, workspace)))
            workspace.change(scenarios=tuple(scenarios))

    if workspace.removed_scenarios:
        name = workspace.removed_scenarios[-1][1].name
        elements.button(
            Message("Undo: bring back “{name}”", name=name), icon=":material/undo:", on_click=undo
        )
