"""The Risk page: how often a set of volumes really floods."""

from collections.abc import Mapping

import streamlit as st

from floodcore.analysis.band import resample_design
from floodcore.analysis.guide import Guide
from floodcore.analysis.results import Results
from floodcore.analysis.risk import Risk, return_periods
from floodcore.charts.design import curve_chart
from floodcore.presentation import risk as words
from floodcore.presentation.band import band_risk_table, band_sentences, band_table
from floodcore.presentation.display import one_in
from floodcore.presentation.weekly import guide_risk_sentence
from floodcore.ui import elements, fields, setting_fields, steps, waiting
from floodcore.ui.headline import figure_row
from floodcore.ui.workspace import Workspace

_RESAMPLES = 30


def show(workspace: Workspace) -> None:
    st.title("Risk")
    st.caption(
        "A design fits the years that it was made on, and tends to flood more often in others. "
        "Here it meets fresh synthetic years, and the real record."
    )
    if not waiting.has_inputs(workspace):
        return
    with st.container():
        results = waiting.needs_design(workspace)
    with st.container():
        design = _check(workspace, "risk", results.design.volumes_km3) if results else None
    with st.container():
        guide = _weekly(workspace, results) if results and design else None
    st.subheader("Volumes of your own")
    with st.container():
        own = _own_volumes(workspace, results)
    risks = {name: risk for name, risk in ((words.DESIGN, design), (words.OWN, own)) if risk}
    st.subheader("The figures")
    with st.container():
        _figures(workspace, risks, guide)
    if results and design and design.fresh:
        _band(workspace, results)
    steps.OPERATION.link()


def _check(workspace: Workspace, name: str, volumes: Mapping[str, float]) -> Risk | None:
    risk = waiting.risk_of(workspace, volumes, name)
    if risk:
        with st.container(border=True):
            _summary(risk)
        elements.notices(risk.notices)
    return risk


def _summary(risk: Risk) -> None:
    first, *rest = words.risk_sentences(risk)
    elements.lead(first)
    rates = {"On the record": risk.record.foresight}
    if risk.fresh:
        fresh = risk.fresh
        rates = {"With perfect forecasts": fresh.foresight, "Without forecasts": fresh.rule} | rates
    figures = []
    if asked := [1 / period for period in risk.return_periods.values()]:
        figures.append(("Asked for", words.yearly(asked), "One in the return period."))
    for label, rate in rates.items():
        worst = max(each.probability for each in rate.sections.values())
        meaning = one_in(worst).capitalize() + ", at the worst section" * (len(rate.sections) > 1)
        figures.append((label, words.at_worst(rate).capitalize(), f"{meaning}."))
    figure_row(figures)
    elements.say(*rest)


def _weekly(workspace: Workspace, results: Results) -> Guide | None:
    if results.study.settings.storms:
        return None
    st.subheader("The weekly volumes")
    guide = waiting.guide_of(workspace, results)
    if guide:
        elements.say(guide_risk_sentence(guide, results))
        elements.notices(notice for notice in guide.notices if notice.warning)
    return guide


def _own_volumes(workspace: Workspace, results: Results | None) -> Risk | None:
    study, show = workspace.study, workspace.show
    own = study.checks.own_volumes_km3
    start = dict(results.design.volumes_km3) if results else dict.fromkeys(study.names, 0.0)
    fields.switch(
        "Test other volumes",
        own is not None,
        lambda on: workspace.change_checks(own_volumes_km3=start if on else None),
        "They are tried on the same years as the design.",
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
    risk = _check(workspace, "own-risk", own)
    if risk:
        elements.caption(words.own_volumes_table(risk, show).note)
    return risk


def _own_volume(workspace: Workspace, name: str) -> None:
    def volumes() -> Mapping[str, float]:
        return workspace.study.checks.own_volumes_km3 or {}

    volume = workspace.show.volume
    fields.number(
        volume.heading(name),
        volumes().get(name, 0),
        lambda value: workspace.change_checks(own_volumes_km3={**volumes(), name: value or 0.0}),
        "The space kept empty in this reservoir.",
        f"own-{name}",
        volume.size,
        optional=True,
    )


def _figures(workspace: Workspace, risks: Mapping[str, Risk], guide: Guide | None) -> None:
    study = workspace.study
    years, advice = st.columns([1, 3], vertical_alignment="bottom")
    with years:
        fields.number(
            "Fresh years",
            study.checks.fresh_years,
            lambda value: workspace.change_checks(fresh_years=value),
            "More years narrow the interval, and take longer.",
            "fresh-years",
            whole=True,
        )
    if periods := return_periods(study):
        advice.markdown(elements.plain(words.years_sentence(max(periods.values()))))
    if risks:
        if by_section := words.section_risk_table(risks, guide):
            elements.table(by_section, whole=True)
        elements.table(words.risk_table(risks, guide))
        if (floods := words.record_floods_table(risks, guide)).rows:
            with st.expander("The record's floods, one by one"):
                elements.table(floods)


def _band(workspace: Workspace, results: Results) -> None:
    st.subheader("If the record had been another")
    resamples, show = workspace.study.checks.resamples, workspace.show
    fields.switch(
        "Redraw the record's years and design again",
        bool(resamples),
        lambda on: workspace.change_checks(resamples=_RESAMPLES * on),
        f"The record's shortness is the largest doubt. This solves {_RESAMPLES} other records "
        "that chance might have given, and takes "
        + ("some minutes." if len(results.sections) > 1 else "a little while."),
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
            elements.chart(curve_chart(results, show, band), "The curve and its band")
        with right:
            elements.table(band_table(band, results, show))
        if by_section := band_risk_table(band, results):
            elements.table(by_section, whole=True)
