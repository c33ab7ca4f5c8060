"""The replay of a flood, on the Operation page."""

import streamlit as st

from floodcore.analysis.basin import Basin
from floodcore.analysis.replay import Replay, floods_on_offer, replay_flood
from floodcore.analysis.results import Results
from floodcore.charts import replay as charts
from floodcore.exports.spreadsheets import table_csv
from floodcore.presentation import replay as words
from floodcore.presentation.risk import RULE
from floodcore.study.checks import Flood
from floodcore.ui import elements, fields, waiting
from floodcore.ui.workspace import Workspace


def show(workspace: Workspace, results: Results) -> None:
    study, show = workspace.study, workspace.show
    source, which, tested = st.columns([1, 1.6, 1])
    with source:
        synthetic = _source(workspace)
    with which:
        flood = _flood(workspace, synthetic)
    volumes = results.design.volumes_km3
    if own := study.checks.own_volumes_km3:
        explanation = "Your volumes are those typed on the Risk page."
        if (
            tested.selectbox("Against", ["The design", "Your volumes"], help=explanation)
            != "The design"
        ):
            volumes = own
    if flood is None:
        st.info("No flood passes the critical flow, so there is none to replay.")
        return
    design = results.design if volumes == results.design.volumes_km3 else None
    replay = waiting.outcome(
        workspace,
        "replay",
        (results, volumes, flood),
        lambda progress: replay_flood(
            study, volumes, flood, progress=progress, cache=workspace.cache, design=design
        ),
    )
    if replay:
        first, second, *_ = words.replay_sentences(replay, show)
        elements.lead(first)
        elements.say(second)
        _sections(workspace, replay)
        _reservoirs(workspace, replay)


def _source(workspace: Workspace) -> bool:
    study = workspace.study
    synthetic = bool(
        study.settings.synthetic_years and study.checks.replay and study.checks.replay.synthetic
    )

    def apply(wanted: bool) -> None:
        first = next(iter(_offer(workspace, wanted)), "1")
        workspace.change_checks(replay=Flood(first, True) if wanted else None)

    options = {False: "The inflows as given"} | (
        {True: "Synthetic years"} if study.settings.synthetic_years else {}
    )
    explanation = "Synthetic floods are on offer when the design is made on synthetic years."
    fields.choice("A flood of", synthetic, options, apply, explanation, "replay-source")
    return synthetic


def _offer(workspace: Workspace, synthetic: bool) -> dict[str, float]:
    basin = Basin.of(workspace.study, workspace.cache)
    return floods_on_offer(basin, synthetic=synthetic)


def _flood(workspace: Workspace, synthetic: bool) -> Flood | None:
    """A choice that is no longer on offer gives way to the largest flood."""
    needs = _offer(workspace, synthetic)
    if not needs:
        return None
    chosen = workspace.study.checks.replay
    if chosen and (chosen.synthetic != synthetic or chosen.name not in needs):
        workspace.change_checks(replay=None if not synthetic else Flood(next(iter(needs)), True))
        chosen = workspace.study.checks.replay
    name = chosen.name if chosen else next(iter(needs))
    volume = workspace.show.volume
    fields.choice(
        "Flood",
        name,
        {flood: f"{flood} · needs {volume.text(need)}" for flood, need in needs.items()},
        lambda flood: workspace.change_checks(replay=Flood(flood, synthetic)),
        "Every flood that passes the critical flow, the largest first. A season is named by the "
        "year in which it starts. Type to search.",
        "replay-flood",
    )
    return Flood(name, synthetic)


def _sections(workspace: Workspace, replay: Replay) -> None:
    show, section = workspace.show, None
    if table := words.section_table(replay, show):
        elements.table(table)
        offered = {replay.places[c].name: c for c in (*replay.threatened, *replay.sections)}
        explanation = "Those that this flood threatens come first."
        section = offered[st.columns(3)[0].selectbox("Section", offered, help=explanation)]
    elements.chart(charts.flow_chart(replay, show, section), "Natural and regulated flow")


def _reservoirs(workspace: Workspace, replay: Replay) -> None:
    names, show = workspace.study.names, workspace.show
    operation = st.radio(
        "The reservoirs",
        ["With perfect forecasts", "Without forecasts"],
        horizontal=True,
        help=RULE,
    )
    rule = operation == "Without forecasts"
    left, right = st.columns(2)
    with left:
        elements.chart(charts.stored_chart(replay, names, show, rule), "Water stored")
    with right:
        elements.chart(charts.release_chart(replay, names, show, rule), "Releases")
    if replay.lags.any():
        st.caption("Each place is on its own clock: earlier than the outlet by its travel time.")
    if levels := words.level_table(replay, show):
        elements.table(levels)
    elements.download(
        "The schedule, CSV",
        "replay.csv",
        lambda: table_csv(words.replay_table(replay, names, show, rule).worded(show)),
        "Flows, storage and releases, a row for each step.",
    )
