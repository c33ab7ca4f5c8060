"""The Risk page: how often a set of volumes really floods."""

from collections.abc import Mapping

import streamlit as st

from floodcore.analysis.assessment import Assessment
from floodcore.analysis.band import resample_design
from floodcore.analysis.results import Results
from floodcore.analysis.risk import Risk, return_periods
from floodcore.base.messages import Message, sentences
from floodcore.charts.design import curve_chart
from floodcore.charts.risk import peaks_chart, risk_chart
from floodcore.charts.shares import shares_and_captions
from floodcore.presentation import risk as words
from floodcore.presentation.band import band_risk_table, band_sentences, band_table
from floodcore.ui import elements, fields, setting_fields, steps, waiting
from floodcore.ui.canvas import river_picture
from floodcore.ui.headline import verdict
from floodcore.ui.workspace import Workspace

_RESAMPLES = 30


def show(workspace: Workspace) -> None:
    elements.title(steps.RISK.title)
    elements.caption(
        Message(
            "How often the design really floods: a real operator runs it through synthetic years "
            "that it has not seen, and through the record."
        )
    )
    if not waiting.has_inputs(workspace):
        return
    with st.container():
        results = waiting.needs_design(workspace)
        design = waiting.risk_of(workspace, results.design.volumes_km3) if results else None
    if results and design:
        _design(workspace, results, design)
    elements.subheader(Message("Volumes of your own"))
    with st.container():
        own = _own_volumes(workspace, results)
    risks: dict[str, Risk] = {
        name: risk for name, risk in ((words.DESIGN, design), (words.OWN, own)) if risk
    }
    if results and design and design.fresh and not results.operator:
        _band(workspace, results)
    if (figures := elements.fold(Message("The figures"), key="figures")).open:
        with figures:
            _figures(workspace, risks, results)
    steps.OPERATION.link()


def _design(workspace: Workspace, results: Results, risk: Risk) -> None:
    verdict(workspace, results, risk)
    elements.chart(risk_chart(risk), Message("The risk at each section"))
    elements.caption(words.record_sentence(risk, results))
    elements.notices(notice for notice in risk.notices if notice not in results.notices)
    small = len(results.volumes) <= elements.MOST_IN_A_SMALL_PICTURE
    peaks, river = st.columns(2) if small else (st.container(), st.container())
    with peaks:
        elements.subheader(Message("How large the remaining floods are"))
        flows = {section.name: section.critical_flow_m3s for section in results.sections}
        name = words.worst_section((risk.fresh or risk.record).rule, risk.return_periods)
        if len(flows) > 1:
            names = {each: each for each in (name, *flows)}
            name = fields.view(
                Message("Section"), names, Message("The one that fares worst comes first."), "peaks"
            )
        elements.chart(
            peaks_chart(risk, name, flows[name], workspace.show),
            Message("Peak flow against return period"),
        )
    with river:
        elements.subheader(Message("Which sections keep their risk"))
        shown = shares_and_captions(results.design, risk)
        river_picture(workspace.study.drawing, *shown, key="kept")


def _own_volumes(workspace: Workspace, results: Results | None) -> Risk | None:
    study, show = workspace.study, workspace.show
    own = study.checks.own_volumes_km3
    start = dict(results.design.volumes_km3) if results else dict.fromkeys(study.names, 0.0)
    fields.switch(
        Message("Test other volumes"),
        own is not None,
        lambda on: workspace.change_checks(own_volumes_km3=start if on else None),
        Message("They are tried on the same years as the design."),
        "own-volumes",
    )
    if own is None:
        return None
    places = (p for p in study.reservoirs if p.kind == "reservoir" and p.capacity_km3 != 0)
    names = [place.name for place in places]
    cells = [cell for _ in range(0, len(names), 4) for cell in st.columns(4)]
    for cell, name in zip(cells, names, strict=False):
        with cell:
            _own_volume(workspace, name)
    if not results:
        with st.columns(4)[0]:
            setting_fields.critical_flow(workspace)
    if elements.refusals():
        return None
    if risk := waiting.risk_of(workspace, own, "own-risk"):
        elements.say(
            sentences(
                *words.risk_sentences(risk, results), words.own_volumes_table(risk, show).note
            )
        )
        elements.chart(risk_chart(risk), Message("The risk with your volumes"))
        elements.notices(n for n in risk.notices if not (results and n in results.notices))
    return risk


def _own_volume(workspace: Workspace, name: str) -> None:
    def volumes() -> Mapping[str, float]:
        return workspace.study.checks.own_volumes_km3 or {}

    volume = workspace.show.volume
    fields.number(
        volume.heading(name),
        volumes().get(name, 0),
        lambda value: workspace.change_checks(own_volumes_km3={**volumes(), name: value or 0.0}),
        Message("The space kept empty in this reservoir."),
        f"own-{name}",
        volume.size,
        optional=True,
    )


def _figures(workspace: Workspace, risks: Mapping[str, Risk], results: Results | None) -> None:
    study, guide = workspace.study, None
    years, advice = st.columns([1, 3], vertical_alignment="bottom")
    with years:
        fields.number(
            Message("Fresh years"),
            study.checks.fresh_years,
            lambda value: workspace.change_checks(fresh_years=value),
            Message("More years narrow the interval, and take longer."),
            "fresh-years",
            whole=True,
        )
    if periods := return_periods(study):
        advice.markdown(elements.plain(words.years_sentence(max(periods.values()))))
    if results and words.DESIGN in risks and not study.settings.storms:
        guide = waiting.guide_of(workspace, results)
    if risks:
        if by_section := words.section_risk_table(risks, guide):
            elements.table(by_section, whole=True)
        elements.table(words.risk_table(risks, guide))
        if (floods := words.record_floods_table(risks, guide, results)).rows:
            elements.table(floods)


def _band(workspace: Workspace, results: Results) -> None:
    elements.subheader(Message("If the record had been another"))
    resamples, show = workspace.study.checks.resamples, workspace.show
    fields.switch(
        Message("Redraw the record's years and design again"),
        bool(resamples),
        lambda on: workspace.change_checks(resamples=_RESAMPLES * on),
        Message(
            "The record's shortness is the largest doubt. This solves {count} other records that "
            "chance might have given. With several sections it takes some minutes.",
            count=_RESAMPLES,
        ),
        "resamples",
    )
    if not resamples:
        return
    band = waiting.outcome(
        workspace,
        "band",
        (results, resamples),
        lambda progress: resample_design(
            results, resamples, progress=progress, cache=workspace.cache
        ),
        brief=0,
    )
    if band:
        elements.say(*band_sentences(band, show))
        left, right = st.columns(2)
        with left:
            elements.chart(
                curve_chart(Assessment(workspace.study, results, band=band), show),
                Message("The curve and its band"),
            )
        with right:
            elements.table(band_table(band, results, show))
        if by_section := band_risk_table(band, results):
            elements.table(by_section, whole=True)
