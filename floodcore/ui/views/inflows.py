"""The Inflows page: from files to the natural flow at the critical section."""

import calendar
from datetime import date, timedelta

import numpy as np
import streamlit as st

from floodcore.analysis.basin import Basin
from floodcore.analysis.design import input_notices
from floodcore.base.names import suggest
from floodcore.charts.inflows import hydrograph_chart, natural_flow_chart
from floodcore.hydrology.quality import series_notices
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.series import Ensemble, Record
from floodcore.presentation.inputs import natural_floods_sentence
from floodcore.study.matching import column_faults, unused_series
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
    with st.expander(label, expanded=bool(lacking or study.columns)):
        cells = [cell for _ in range(0, len(study.names), 3) for cell in st.columns(3)]
        for cell, name in zip(cells, study.names, strict=False):
            with cell:
                _series_of(workspace, inflows, name, free)
    return not lacking


def _series_of(workspace: Workspace, inflows: Inflows, name: str, free: list[str]) -> None:
    def apply(series: tuple[str, ...]) -> None:
        workspace.study = with_series(workspace.study, name, series)

    chosen = workspace.study.matched.get(name, ())
    explanation = "The series that are summed into this reservoir's inflow."
    fields.several(name, chosen, inflows.data.names, apply, explanation, f"series-{name}")
    if not chosen and (near := suggest(name, free) or (len(free) == 1 and free[0])):
        st.button(
            elements.plain(f"Use “{near}”"), key=f"near-{name}", on_click=apply, args=((near,),)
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
    basin, flow = Basin.of(study, workspace.cache), study.settings.critical_flow
    if basin.incomplete or study.settings.count_incomplete:
        edges.count_switch(workspace)
    elements.notices(input_notices(study, basin))
    st.subheader("The river with no storage")
    left, right, _ = st.columns([1, 1, 1.5])
    with left:
        setting_fields.critical_flow(workspace)
    spans = _spans(basin.local)
    picked = right.selectbox("Show", spans, help="A long span shows the peak of every few days.")
    if flow:
        conditions = basin.record_conditions(flow)
        elements.lead(
            natural_floods_sentence(len(conditions), basin.record_years, study.settings, show)
        )
    local = basin.scaled(basin.local)  # type: ignore[type-var]
    elements.chart(
        natural_flow_chart(local, spans[picked], flow, show), "Natural flow at the critical section"
    )
    elements.chart(hydrograph_chart(local, spans[picked], show), "Local inflows")
    st.caption("Drag to zoom. Double-click a name in the legend to see that reservoir alone.")
    with st.container(horizontal=True):
        steps.SYNTHETIC.link()
        steps.DESIGN.link("Or straight to Design")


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
