"""The settings that more than one page offers."""

from dataclasses import replace

from floodcore.base.messages import Message
from floodcore.hydrology.synthetic import MAX_YEARS
from floodcore.ui import fields
from floodcore.ui.setting_edits import enough_years
from floodcore.ui.workspace import Workspace


def critical_flow(workspace: Workspace) -> None:
    flow, places = workspace.show.flow, workspace.study.reservoirs
    label, hint = Message("Critical flow, Q"), ""
    meaning = Message("The flow at which the river below the last reservoir floods.")
    if any(place.critical_flow_m3s for place in places):
        own = next((p.critical_flow_m3s for p in places if not p.downstream), None)
        label, hint = (
            Message("Outlet's critical flow"),
            Message("Its own, {flow:flow}", flow=own) if own else Message("None"),
        )
        meaning = Message(
            "Places have critical flows of their own, set on the Reservoirs page. One given here "
            "takes the place of the outlet's."
        )
    fields.number(
        flow.heading(label),
        workspace.study.settings.critical_flow,
        lambda value: workspace.change_settings(critical_flow=value),
        meaning,
        "critical-flow",
        flow.size,
        optional=True,
        hint=hint,
    )


def source(workspace: Workspace) -> None:
    def apply(synthetic: bool) -> None:
        study = workspace.study
        years = study.standby.synthetic_years or enough_years(study)
        workspace.change_settings(synthetic_years=years if synthetic else None)

    fields.choice(
        Message("Design on"),
        bool(workspace.study.settings.synthetic_years),
        {False: Message("The inflows as given"), True: Message("Synthetic years")},
        apply,
        Message(
            "A record holds few large floods. Synthetic years, fitted to it, hold as many as "
            "needed."
        ),
        "source",
    )


def synthetic_years(workspace: Workspace) -> None:
    def apply(years: int | None) -> None:
        if years is None:
            workspace.change(standby=replace(workspace.study.standby, suggest_years=True))
        else:
            workspace.change_settings(synthetic_years=years)

    if years := workspace.study.settings.synthetic_years:
        fields.number(
            Message("Synthetic years"),
            None if workspace.study.standby.suggest_years else years,
            apply,
            Message(
                "How many years to make, up to {most}. If left empty, enough for the return "
                "period: 100 times as many.",
                most=MAX_YEARS,
            ),
            "synthetic-years",
            whole=True,
            optional=True,
            hint=Message("{years} (automatic)", years=years),
        )


def inflow_factor(workspace: Workspace) -> None:
    fields.number(
        Message("Factor on all inflows"),
        workspace.study.settings.inflow_factor,
        lambda value: workspace.change_settings(inflow_factor=value),
        Message(
            "For another climate: {more} makes every inflow 10% larger, and {less} makes it 10% "
            "smaller.",
            more=1.1,
            less=0.9,
        ),
        "inflow-factor",
    )
