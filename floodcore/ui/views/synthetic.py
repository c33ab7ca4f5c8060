"""The Synthetic years page: the generator's settings, and the evidence on its fit."""

import streamlit as st

from floodcore.analysis.basin import Basin
from floodcore.base.messages import listing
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
    st.title("Synthetic years")
    st.caption(
        "A record holds too few large floods to design on. Floodcore makes new years from pieces "
        "of it, with floods beyond those on record, and checks that they behave like your river."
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
        _verdicts(basin, diagnosis, study.units)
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
            "Seed",
            workspace.study.settings.seed,
            lambda value: workspace.change_settings(seed=value),
            "The same seed gives the same years. Try another to see how much chance matters.",
            "seed",
            whole=True,
        )
    with factor:
        setting_fields.inflow_factor(workspace)
    with flow:
        setting_fields.critical_flow(workspace)


def _verdicts(basin: Basin, diagnosis: Diagnosis, units: Units) -> None:
    st.subheader("Do they behave like the record?")
    if not diagnosis.notices:
        years, checks = basin.generator.record_years, len(diagnosis.verdicts)
        st.success(
            elements.plain(f"They pass all {checks} checks against the record's {years:,} years."),
            icon=":material/check_circle:",
        )
    for price in diagnosis.short_record_price(basin.settings.return_period):
        st.info(elements.plain(price.text), icon=":material/history:")
    elements.notices(basin.generator.notices + diagnosis.notices)
    elements.table(verdict_table(diagnosis, units))


def _comparison(diagnosis: Diagnosis, show: Display) -> None:
    st.subheader("Flood frequency")
    st.caption(
        "The band is the range that a record this short leaves open. It cannot reach past the "
        "largest flood on record, so the synthetic line may rise above its right-hand end."
    )
    site = st.selectbox(
        "Site",
        range(-1, len(diagnosis.names)),
        format_func=lambda j: (
            "All sites together" if j < 0 else f"{diagnosis.names[j]}, local inflow"
        ),
        help="Whose largest flows of each year are shown.",
        width=320,
    )
    curves = diagnosis.total_floods if site < 0 else diagnosis.site_floods[diagnosis.names[site]]
    for column, (days, curve) in zip(st.columns(len(curves)), curves.items(), strict=True):
        with column:
            words = f"Largest {days}-day flow"
            elements.chart(charts.frequency_chart(curve, words, show.flow), words)
    left, right = st.columns(2)
    with left:
        st.subheader("Storage that the floods need")
        if diagnosis.storage:
            elements.chart(
                charts.frequency_chart(diagnosis.storage, "Storage needed", show.volume),
                "Storage needed",
            )
            elements.caption(f"In all the reservoirs down to {listing(diagnosis.sections)}.")
        else:
            st.info("Give a critical flow to see this.")
    with right:
        st.subheader("Do the sites flood together?")
        if len(diagnosis.names) > 1:
            elements.chart(charts.correlation_chart(diagnosis), "Correlation between sites")
        else:
            st.info("Only one site has inflow.")
    st.subheader("Seasonal shape")
    elements.chart(charts.shape_chart(diagnosis, show), "Seasonal shape")
    for column, title in zip(
        st.columns(2), ("Five years of the record", "Five synthetic years"), strict=True
    ):
        with column:
            st.subheader(title)
            elements.chart(charts.samples_chart(diagnosis, "synthetic" in title, show), title)


def _download(basin: Basin, units: Units) -> None:
    years = basin.settings.synthetic_years
    if years and years <= (most := readable_years(basin, units.flow)):
        elements.download(
            f"Download the {years:,} synthetic years",
            "synthetic_years.csv",
            lambda: b"".join(synthetic_csv(basin, years, units.flow)),
            "Local inflows, before the factor. Uploaded as inflows, they give the same design.",
        )
    elif years:
        elements.caption(
            f"Up to {most:,} years can be downloaded and read again. For more, "
            "save the study: its seed makes the same years."
        )
