"""The Synthetic years page: the generator's settings, and the evidence on its fit."""

import streamlit as st

from floodcore.analysis.basin import Basin
from floodcore.base.messages import Message
from floodcore.base.units import Units
from floodcore.charts import synthetic as charts
from floodcore.exports.synthetic_file import readable_years, synthetic_csv
from floodcore.hydrology.synthetic import Diagnosis
from floodcore.presentation.display import Display
from floodcore.presentation.risk import years_sentence
from floodcore.presentation.synthetic import verdict_table
from floodcore.ui import elements, fields, setting_fields, steps, waiting
from floodcore.ui.workspace import Workspace


def show(workspace: Workspace) -> None:
    elements.title(steps.SYNTHETIC.title)
    elements.caption(
        Message(
            "A record holds too few large floods to design on. Floodcore makes new years from "
            "pieces of it, with floods beyond those on record, and checks that they behave like "
            "your river."
        )
    )
    if not waiting.has_inputs(workspace):
        return
    _settings(workspace)
    study = workspace.study
    basin, settings = Basin.of(study, workspace.cache), study.settings
    if settings.return_period:
        elements.caption(years_sentence(settings.return_period))
    inputs = (
        basin.local,
        settings.season,
        basin.flow_limits.critical,
        basin.system.tree,
        settings.seed,
    )
    if diagnosis := waiting.outcome(workspace, "diagnosis", inputs, basin.diagnosis):
        _verdicts(basin, diagnosis)
        _comparison(diagnosis, workspace.show)
        _download(basin, study.units)
    steps.DESIGN.link()


def _settings(workspace: Workspace) -> None:
    source, seed, factor, flow = st.columns(4)
    with source:
        setting_fields.source(workspace)
        setting_fields.synthetic_years(workspace)
    with seed:
        fields.number(
            Message("Seed"),
            workspace.study.settings.seed,
            lambda value: workspace.change_settings(seed=value),
            Message(
                "The same seed gives the same years. Try another to see how much chance matters."
            ),
            "seed",
            whole=True,
        )
    with factor:
        setting_fields.inflow_factor(workspace)
    with flow:
        setting_fields.critical_flow(workspace)


def _verdicts(basin: Basin, diagnosis: Diagnosis) -> None:
    elements.subheader(Message("Do they behave like the record?"))
    if not diagnosis.notices:
        years, checks = basin.generator.record_years, len(diagnosis.verdicts)
        elements.success(
            Message(
                "They pass all {checks} checks against the record's {years} years.",
                checks=checks,
                years=years,
            )
        )
    for price in diagnosis.short_record_price(basin.settings.return_period):
        elements.info(price.text, "history")
    elements.notices(basin.generator.notices + diagnosis.notices)
    elements.table(verdict_table(diagnosis))


def _comparison(diagnosis: Diagnosis, show: Display) -> None:
    elements.subheader(Message("Flood frequency"))
    elements.caption(
        Message(
            "The band is the range that a record this short leaves open. It cannot reach past the "
            "largest flood on record, so the synthetic line may rise above its right-hand end."
        )
    )
    sites = {name: Message("{place}, local inflow", place=name) for name in diagnosis.names}
    with st.container(width=320):
        site = fields.view(
            Message("Site"),
            {"": Message("All sites together"), **sites},
            Message("Whose largest flows of each year are shown."),
            "site",
        )
    curves = diagnosis.site_floods[site] if site else diagnosis.total_floods
    for column, (days, curve) in zip(st.columns(len(curves)), curves.items(), strict=True):
        with column:
            words = Message("Largest {days}-day flow", days=days)
            elements.chart(charts.frequency_chart(curve, words, show.flow), words)
    left, right = st.columns(2)
    with left:
        elements.subheader(Message("Storage that the floods need"))
        if diagnosis.storage:
            elements.chart(
                charts.frequency_chart(diagnosis.storage, Message("Storage needed"), show.volume),
                Message("Storage needed"),
            )
            elements.caption(
                Message("In all the reservoirs down to {places:list}.", places=diagnosis.sections)
            )
        else:
            elements.info(Message("Give a critical flow to see this."))
    with right:
        elements.subheader(Message("Do the sites flood together?"))
        if len(diagnosis.names) > 1:
            elements.chart(
                charts.correlation_chart(diagnosis), Message("Correlation between sites")
            )
        else:
            elements.info(Message("Only one site has inflow."))
    elements.subheader(Message("Seasonal shape"))
    elements.chart(charts.shape_chart(diagnosis, show), Message("Seasonal shape"))
    titles = {False: Message("Five years of the record"), True: Message("Five synthetic years")}
    for column, (synthetic, title) in zip(st.columns(2), titles.items(), strict=True):
        with column:
            elements.subheader(title)
            elements.chart(charts.samples_chart(diagnosis, synthetic, show), title)


def _download(basin: Basin, units: Units) -> None:
    years = basin.settings.synthetic_years
    if years and years <= (most := readable_years(basin, units.flow)):
        elements.download(
            Message("Download the {years} synthetic years", years=years),
            "synthetic_years.csv",
            lambda: b"".join(synthetic_csv(basin, years, units.flow)),
            Message(
                "Local inflows, before the factor. Uploaded as inflows, they give the same design."
            ),
        )
    elif years:
        elements.caption(
            Message(
                "Up to {most} years can be downloaded and read again. For more, "
                "save the study: its seed makes the same years.",
                most=most,
            )
        )
