"""The Inflows page: from files to the natural flow at the critical section."""

import calendar
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import streamlit as st

from floodcore.analysis.basin import Basin
from floodcore.analysis.design import input_notices
from floodcore.base.messages import FloodcoreError
from floodcore.base.names import suggest
from floodcore.charts.inflows import hydrograph_chart, natural_flow_chart
from floodcore.hydrology.quality import series_notices
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.series import Ensemble, Record
from floodcore.presentation.inputs import natural_floods_sentence
from floodcore.river.reservoir import Reservoir
from floodcore.study.matching import column_faults, inflow_formulas, unused_series
from floodcore.study.sources import Inflows
from floodcore.ui import elements, fields, setting_fields, steps
from floodcore.ui.inflow_edits import suggested_season, with_series
from floodcore.ui.views import edges, inflow_files
from floodcore.ui.workspace import Workspace

_DATES = {
    (day.month, day.day): f"{day.day} {calendar.month_name[day.month]}"
    for day in (date(2000, 1, 1) + timedelta(k) for k in range(366))
}
_MOST_LISTED = 1_000


def show(workspace: Workspace) -> None:
    st.title("Inflows")
    st.caption("The natural daily inflows of every reservoir, over as many years as you have.")
    inflow_files.show(workspace)
    study = workspace.study
    if not (inflows := study.inflows):
        return
    matched = _matching(workspace, inflows)
    _kind_and_season(workspace)
    if study.reservoir_faults():
        st.info(
            "Finish the reservoirs to see the flow at the critical section.",
            icon=":material/checklist:",
        )
        steps.RESERVOIRS.link("Go to Reservoirs")
    elif matched:
        _natural_flow(workspace)
        return
    found = workspace.cache.get("quality", inflows, lambda: series_notices(inflows.data), 1)
    elements.notices(inflows.notices + found)


def _matching(workspace: Workspace, inflows: Inflows) -> bool:
    study = workspace.study
    if not study.reservoirs:
        return False
    st.subheader("Series and reservoirs")
    lacking = column_faults(study.names, inflows, study.matched)
    if lacking:
        st.info(
            "Choose the series of each reservoir that has none. Several series are summed.",
            icon=":material/checklist:",
        )
    free = unused_series(inflows, study.matched)
    label = "Match series to reservoirs" if lacking else "Every reservoir has its series"
    with st.expander(label, expanded=bool(lacking or study.columns or any(study.weights.values()))):
        cells = [cell for _ in range(0, len(study.names), 3) for cell in st.columns(3)]
        for cell, place in zip(cells, study.reservoirs, strict=False):
            with cell:
                if (place.inflow or "").strip() and not study.columns.get(place.name):
                    _formula_of(workspace, inflows, place)
                else:
                    _series_of(workspace, inflows, place, free)
    return not lacking


def _with_formula(workspace: Workspace, name: str, formula: str) -> None:
    study = workspace.study
    places = tuple(
        replace(place, inflow=formula.strip() or None) if place.name == name else place
        for place in study.reservoirs
    )
    workspace.change_tree(replace(study, reservoirs=places))


def _formula_of(workspace: Workspace, inflows: Inflows, place: Reservoir) -> None:
    fields.text(
        place.name,
        place.inflow or "",
        lambda formula: _with_formula(workspace, place.name, formula),
        "A sum of series such as “0.4*A + B”, or “none” for no local inflow. Empty it to choose "
        "series from a list.",
        f"formula-{place.name}",
    )
    if unread := inflow_formulas([place], inflows, {})[1]:
        elements.faults(list(unread.values()))


def _series_of(workspace: Workspace, inflows: Inflows, place: Reservoir, free: list[str]) -> None:
    name = place.name

    def apply(series: tuple[str, ...]) -> None:
        workspace.study = with_series(workspace.study, name, series)

    chosen = workspace.study.matched.get(name, ())
    explanation = "The series that are summed into this reservoir's inflow."
    fields.several(name, chosen, inflows.data.names, apply, explanation, f"series-{name}")
    if place.inflow:
        elements.caption(f"In place of “{place.inflow}”. Empty the choice to have that back.")
    if name in workspace.study.matched:
        return
    if near := suggest(name, free) or (len(free) == 1 and free[0]):
        st.button(
            elements.plain(f"Use “{near}”"), key=f"near-{name}", on_click=apply, args=((near,),)
        )
    st.button(
        "It has no local inflow",
        key=f"none-{name}",
        on_click=_with_formula,
        args=(workspace, name, "none"),
    )


def _cut_by(workspace: Workspace, storms: bool) -> None:
    """The season is set aside under storm separation, and comes back after it."""
    study = workspace.study
    season = None if storms else workspace.season_set_aside or suggested_season(study)
    workspace.season_set_aside = study.settings.season
    workspace.change_settings(storms=storms, season=season)


def _kind_and_season(workspace: Workspace) -> None:
    settings = workspace.study.settings
    st.subheader("Kind of flows, and the flood season")
    kind, cut, first, last = st.columns([1.3, 1.3, 1, 1])
    with kind:
        fields.choice(
            "The series are",
            settings.flows,
            {"local": "Local flows", "total": "Total flows"},
            lambda flows: workspace.change_settings(flows=flows),
            "Local: only the water that enters between a reservoir and those above it. "
            "Total: all that would pass the site, as a river gauge measures it.",
            "flows",
        )
    with cut:
        fields.choice(
            "Floods come",
            settings.storms,
            {False: "In a flood season", True: "At any time: separate storms"},
            lambda storms: _cut_by(workspace, storms),
            "With a season, space is kept empty between two dates and each season is one event. "
            "With storm separation it is kept empty all year, and a year may hold several storms.",
            "storms",
        )
    if not (settings.season or settings.storms) and suggested_season(workspace.study):
        _cut_by(workspace, storms=False)
    if season := workspace.study.settings.season:
        with first:
            fields.choice(
                "From",
                season.first,
                _DATES,
                lambda day: workspace.change_settings(
                    season=Season(day, (workspace.study.settings.season or season).last)
                ),
                "The season's first day.",
                "season-first",
            )
        with last:
            fields.choice(
                "To",
                season.last,
                _DATES,
                lambda day: workspace.change_settings(
                    season=Season((workspace.study.settings.season or season).first, day)
                ),
                "The season's last day. It may be in the next year.",
                "season-last",
            )
        if season == suggested_season(workspace.study):
            st.caption(
                "These are the record's six wettest months. Check that they cover its floods."
            )


def _natural_flow(workspace: Workspace) -> None:
    study, show = workspace.study, workspace.show
    basin, limits = Basin.of(study, workspace.cache), study.flow_limits
    if basin.incomplete or study.settings.count_incomplete:
        edges.count_switch(workspace)
    elements.notices(input_notices(study, basin))
    st.subheader("The river with no storage")
    left, right, _ = st.columns([1, 1, 1.5])
    place = limits.sections[0] if limits.sections else limits.tree.outlet
    with left:
        if len(limits.sections) > 1 or place != limits.tree.outlet:
            offered = {study.names[c]: c for c in limits.sections}
            explanation = "Any place with a critical flow. Set those on the Reservoirs page."
            place = offered[st.selectbox("Section", offered, help=explanation)]
        else:
            setting_fields.critical_flow(workspace)
    spans = _spans(basin.local)
    picked = right.selectbox("Show", spans, help="A long span shows the peak of every few days.")
    if limits.sections:
        _natural_floods(workspace, basin, place)
    local = basin.scaled(basin.local)  # type: ignore[type-var]
    elements.chart(
        natural_flow_chart(local, spans[picked], limits, place, show),
        "Natural flow at the critical section",
    )
    elements.chart(hydrograph_chart(local, spans[picked], show), "Local inflows")
    st.caption("Drag to zoom. Double-click a name in the legend to see that reservoir alone.")
    with st.container(horizontal=True):
        steps.SYNTHETIC.link()
        steps.DESIGN.link("Or straight to Design")


def _natural_floods(workspace: Workspace, basin: Basin, section: int) -> None:
    limits = basin.flow_limits
    flow, floods = limits.critical[section], 0
    try:
        for storms in basin.record_storms(limits):
            high = storms.flows @ limits.tree.passes[:, section] > flow
            floods += int(np.logical_or.reduceat(high, storms.offsets[:-1]).sum())
    except FloodcoreError as error:
        elements.faults(error.faults)
        return
    settings = replace(basin.settings, critical_flow=flow)
    elements.lead(natural_floods_sentence(floods, basin.record_years, settings, workspace.show))


def _spans(data: Record | Ensemble) -> dict[str, slice]:
    """The whole record and each two years of it, or each ready season."""
    if isinstance(data, Ensemble):
        return {
            f"Season {name}": slice(*data.offsets[k : k + 2])
            for k, name in enumerate(data.labels[:_MOST_LISTED])
        }
    years = data.times.astype("datetime64[Y]").astype(int) + 1970
    spans = {
        f"{y}–{y + 1}": slice(*np.searchsorted(years, [y, y + 2]))
        for y in range(years[0], years[-1])
    }
    return {"The whole record": slice(None), **spans}
