"""The Inflows page: from files to the natural flow at the critical section."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from floodcore.analysis.basin import Basin
from floodcore.analysis.design import input_notices
from floodcore.base.arrays import Floats, offsets_of
from floodcore.base.messages import FloodcoreError, Message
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
from floodcore.ui.cures import COUNT_LABEL
from floodcore.ui.inflow_edits import ready_season_warnings, suggested_season, with_series
from floodcore.ui.views import inflow_files
from floodcore.ui.workspace import Workspace

_DATES = {
    (day.month, day.day): Message("{day:day}", day=day)
    for day in (date(2000, 1, 1) + timedelta(k) for k in range(366))
}
_MOST_LISTED = 1_000


def show(workspace: Workspace) -> None:
    elements.title(steps.INFLOWS.title)
    elements.caption(
        Message("The natural daily inflows of every reservoir, over as many years as you have.")
    )
    inflow_files.show(workspace)
    study = workspace.study
    if not (inflows := study.inflows):
        return
    matched = _matching(workspace, inflows)
    _kind_and_season(workspace)
    _own_kinds(workspace)
    elements.notices(ready_season_warnings(workspace.study))
    if study.reservoir_faults():
        elements.info(Message("Finish the reservoirs to see the flow at the critical section."))
        steps.RESERVOIRS.link(Message("Go to {page}", page=steps.RESERVOIRS.title))
    elif matched:
        _natural_flow(workspace)
        return
    found = workspace.cache.get("quality", inflows, lambda: series_notices(inflows.data), 1)
    elements.notices(inflows.notices + found, checkable=True)


def _matching(workspace: Workspace, inflows: Inflows) -> bool:
    study = workspace.study
    if not study.reservoirs:
        return False
    elements.subheader(Message("Series and reservoirs"))
    lacking = column_faults(study.names, inflows, study.matched)
    if lacking:
        elements.info(
            Message("Choose the series of each reservoir that has none. Several series are summed.")
        )
    free = unused_series(inflows, study.matched)
    label = (
        Message("Match series to reservoirs")
        if lacking
        else Message("Every reservoir has its series")
    )
    with st.expander(
        elements.label(label),
        expanded=bool(lacking or study.columns or any(study.weights.values())),
    ):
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
    columns = {other: own for other, own in study.columns.items() if other != name}
    workspace.change_tree(replace(study, reservoirs=places, columns=columns))


def _formula_of(workspace: Workspace, inflows: Inflows, place: Reservoir) -> None:
    fields.text(
        place.name,
        place.inflow or "",
        lambda formula: _with_formula(workspace, place.name, formula),
        Message(
            "A sum of series such as “0.4*A + B”, or “none” for no local inflow. Empty it to "
            "choose series from a list."
        ),
        f"formula-{place.name}",
    )
    if unread := inflow_formulas([place], inflows, {})[1]:
        elements.faults(list(unread.values()))


def _series_of(workspace: Workspace, inflows: Inflows, place: Reservoir, free: list[str]) -> None:
    name = place.name

    def apply(series: tuple[str, ...]) -> None:
        workspace.study = with_series(workspace.study, name, series)

    chosen = workspace.study.matched.get(name, ())
    explanation = Message("The series that are summed into this reservoir's inflow.")
    fields.several(name, chosen, inflows.data.names, apply, explanation, f"series-{name}")
    if place.inflow:
        elements.caption(
            Message(
                "In place of “{formula}”. Empty the choice to have that back.", formula=place.inflow
            )
        )
    if lost := [series for series in chosen if series not in inflows.data.names]:
        elements.caption(Message("No file holds {series:list} now.", series=lost))
    elif name in workspace.study.matched:
        return
    if near := suggest(name, free) or (len(free) == 1 and free[0]):
        elements.button(
            Message("Use “{series}”", series=near),
            key=f"near-{name}",
            on_click=apply,
            args=((near,),),
        )
    elements.button(
        Message("It has no local inflow"),
        key=f"none-{name}",
        on_click=_with_formula,
        args=(workspace, name, "none"),
    )


def _cut_by(workspace: Workspace, storms: bool) -> None:
    """The season is set aside under storm separation, and comes back after it."""
    study = workspace.study
    season = (
        None if storms else study.settings.season or study.standby.season or suggested_season(study)
    )
    workspace.change_settings(storms=storms, season=season)


def _kind_and_season(workspace: Workspace) -> None:
    settings = workspace.study.settings
    elements.subheader(Message("Kind of flows, and the flood season"))
    kind, cut, first, last = st.columns([1.3, 1.3, 1, 1])
    with kind:
        fields.choice(
            Message("The series are"),
            settings.flows,
            {"local": Message("Local flows"), "total": Message("Total flows")},
            lambda flows: workspace.change_settings(flows=flows),
            Message(
                "Local: only the water that enters between a reservoir and those above it. "
                "Total: all that would pass the site, as a river gauge measures it."
            ),
            "flows",
        )
    with cut:
        fields.choice(
            Message("Floods come"),
            settings.storms,
            {False: Message("In a flood season"), True: Message("At any time: separate storms")},
            lambda storms: _cut_by(workspace, storms),
            Message(
                "With a season, space is kept empty between two dates and each season is one "
                "event. With storm separation it is kept empty all year, and a year may hold "
                "several storms."
            ),
            "storms",
        )
    if not (settings.season or settings.storms) and suggested_season(workspace.study):
        _cut_by(workspace, storms=False)
    if season := workspace.study.settings.season:
        with first:
            fields.choice(
                Message("From"),
                season.first,
                _DATES,
                lambda day: workspace.change_settings(
                    season=Season(day, (workspace.study.settings.season or season).last)
                ),
                Message("The season's first day."),
                "season-first",
            )
        with last:
            fields.choice(
                Message("To"),
                season.last,
                _DATES,
                lambda day: workspace.change_settings(
                    season=Season((workspace.study.settings.season or season).first, day)
                ),
                Message("The season's last day. It may be in the next year."),
                "season-last",
            )
        if (wettest := suggested_season(workspace.study)) and season != wettest:
            elements.button(
                Message("Use the six wettest months, {season}", season=wettest.words),
                type="tertiary",
                on_click=lambda: workspace.change_settings(season=wettest),
            )
        elif wettest:
            elements.caption(
                Message(
                    "These are the record's six wettest months. Check that they cover its floods."
                )
            )


def _own_kinds(workspace: Workspace) -> None:
    places = [
        place
        for place in workspace.study.reservoirs
        if workspace.study.matched.get(place.name) or place.inflow_kind
    ]
    if len(places) < 2:
        return
    explanation = Message(
        "Whatever the other series are. A dam's inflow often includes the water from the dam "
        "above, while the series of the towns are local."
    )
    labels = {"total": Message("Total flows at"), "local": Message("Local flows at")}
    own = any(place.inflow_kind for place in places)
    with st.expander(elements.label(Message("Places with another kind of flows")), expanded=own):
        for column, (kind, label) in zip(st.columns(2), labels.items(), strict=True):
            with column:
                chosen = [place.name for place in places if place.inflow_kind == kind]
                apply = partial(_with_kind, workspace, kind)
                fields.several(
                    label, chosen, [p.name for p in places], apply, explanation, f"kind-{kind}"
                )


def _with_kind(workspace: Workspace, kind: Any, names: tuple[str, ...]) -> None:
    places = tuple(
        replace(place, inflow_kind=kind if place.name in names else None)
        if place.name in names or place.inflow_kind == kind
        else place
        for place in workspace.study.reservoirs
    )
    workspace.change_tree(replace(workspace.study, reservoirs=places))


def _natural_flow(workspace: Workspace) -> None:
    study, show = workspace.study, workspace.show
    basin, limits = Basin.of(study, workspace.cache), study.flow_limits
    if basin.incomplete or study.settings.count_incomplete:
        fields.switch(
            COUNT_LABEL,
            study.settings.count_incomplete,
            lambda wanted: workspace.change_settings(count_incomplete=wanted),
            Message(
                "Seasons at the record's ends, and seasons or days with gaps, count with the "
                "inflows that are known. Each adds only its known share to the years of record."
            ),
            "count-incomplete",
        )
    elements.notices(input_notices(study, basin), checkable=True)
    elements.subheader(Message("The river with no storage"))
    left, right, _ = st.columns([1, 1, 1.5])
    place = limits.sections[0] if limits.sections else limits.tree.outlet
    with left:
        if len(limits.sections) > 1 or place != limits.tree.outlet:
            offered = {c: study.names[c] for c in limits.sections}
            explanation = Message(
                "Any place with a critical flow. Set those on the Reservoirs page."
            )
            place = fields.view(Message("Section"), offered, explanation, "natural-section")
        else:
            setting_fields.critical_flow(workspace)
    with right:
        explanation = Message("A long span shows the peak of every few days.")
        span = slice(*fields.view(Message("Show"), _spans(basin.local), explanation, "span"))
    if limits.sections:
        _natural_floods(basin, place)
    local = basin.scaled(basin.local)  # type: ignore[type-var]
    natural = workspace.cache.get("natural", (basin.key, place), lambda: _natural(basin, place), 1)
    elements.chart(
        natural_flow_chart(local, natural, span, limits, place, show),
        Message("Natural flow at the critical section"),
    )
    elements.chart(hydrograph_chart(local, span, show), Message("Local inflows"))
    elements.caption(
        Message("Drag to zoom. Double-click a name in the legend to see that reservoir alone.")
    )
    with st.container(horizontal=True):
        steps.SYNTHETIC.link()
        steps.DESIGN.link(Message("Or straight to Design"))


def _natural(basin: Basin, place: int) -> Floats:
    """On the clock of the place's own gauge, with a gap wherever a series above it has one."""
    given, routing = basin.given, basin.routing
    events = basin.scaled(given.as_one_event() if isinstance(given, Record) else given)
    natural = routing.natural(events, routing.gauges, places=[place])[:, 0]
    return np.where(
        np.isnan(given.flows[:, routing.tree.passes[:, place] > 0]).any(1), np.nan, natural
    )


def _natural_floods(basin: Basin, section: int) -> None:
    limits, routing = basin.flow_limits, basin.routing
    flow, floods = limits.critical[section], 0
    try:
        for storms in filter(len, basin.record_storms(limits)):
            high = routing.natural(storms, routing.gauges, storms.counted_rows, [section]) > flow
            floods += int(
                np.logical_or.reduceat(high, offsets_of(storms.lengths - storms.lead)[:-1]).sum()
            )
    except FloodcoreError as error:
        elements.faults(error.faults)
        return
    elements.lead(natural_floods_sentence(floods, basin.record_years, flow, basin.settings.storms))


def _spans(data: Record | Ensemble) -> dict[tuple[int, int], str]:
    """The whole record and each two years of it, or each ready season, by their steps."""
    if isinstance(data, Ensemble):
        return {
            tuple(data.offsets[k : k + 2].tolist()): Message("Season {name}", name=name)
            for k, name in enumerate(data.labels[:_MOST_LISTED])
        }
    years = data.times.astype("datetime64[Y]").astype(int) + 1970
    spans: dict[tuple[int, int], str] = {(0, len(years)): Message("The whole record")}
    for y in range(years[0], years[-1]):
        spans.setdefault(tuple(np.searchsorted(years, [y, y + 2]).tolist()), f"{y}–{y + 1}")
    return spans
