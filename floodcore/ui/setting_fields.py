"""The settings that more than one page offers."""

from floodcore.analysis.cautions import years_needed
from floodcore.hydrology.synthetic import MAX_YEARS
from floodcore.ui import fields
from floodcore.ui.workspace import Workspace


def critical_flow(workspace: Workspace) -> None:
    flow, places = workspace.show.flow, workspace.study.reservoirs
    label, meaning, hint = (
        "Critical flow, Q",
        "The flow at which the river below the last reservoir floods.",
        "",
    )
    if any(place.critical_flow_m3s for place in places):
        own = next((p.critical_flow_m3s for p in places if not p.downstream), None)
        label, hint = "Outlet's critical flow", f"Its own, {flow.text(own)}" if own else "None"
        meaning = (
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
        periods = [study.settings.return_period, *(p.return_period_years for p in study.reservoirs)]
        years = min(MAX_YEARS, max(1_000, years_needed(max(period or 1 for period in periods))))
        workspace.change_settings(synthetic_years=years if synthetic else None)

    fields.choice(
        "Design on",
        bool(workspace.study.settings.synthetic_years),
        {False: "The inflows as given", True: "Synthetic years"},
        apply,
        "A record holds few large floods. Synthetic years, fitted to it, hold as many as needed.",
        "source",
    )


def synthetic_years(workspace: Workspace) -> None:
    if years := workspace.study.settings.synthetic_years:
        fields.number(
            "Synthetic years",
            years,
            lambda value: workspace.change_settings(synthetic_years=value),
            f"How many years to make, up to {MAX_YEARS:,}. About 100 times the return period is "
            "enough.",
            "synthetic-years",
            whole=True,
        )


def inflow_factor(workspace: Workspace) -> None:
    fields.number(
        "Factor on all inflows",
        workspace.study.settings.inflow_factor,
        lambda value: workspace.change_settings(inflow_factor=value),
        "For another climate: 1.1 makes every inflow 10% larger, and 0.9 makes it 10% smaller.",
        "inflow-factor",
    )
