"""The replay of a flood, on the Operation page."""

import streamlit as st

from floodcore.analysis.basin import Basin
from floodcore.analysis.replay import Replay, floods_on_offer, replay_flood
from floodcore.analysis.results import Results
from floodcore.base.messages import Message
from floodcore.charts import replay as charts
from floodcore.presentation import replay as words
from floodcore.presentation.risk import DESIGN, OWN
from floodcore.study.checks import Flood
from floodcore.ui import elements, fields, waiting
from floodcore.ui.workspace import Workspace


def show(workspace: Workspace, results: Results) -> None:
    study = workspace.study
    source, which, tested = st.columns([1.3, 1.6, 1])
    with source:
        synthetic = _source(workspace)
    with which:
        flood = _flood(workspace, synthetic)
    volumes = results.design.volumes_km3
    if own := study.checks.own_volumes_km3:
        with tested:
            choices = {False: DESIGN, True: OWN}
            if fields.view(
                Message("Against"),
                choices,
                Message("Your volumes are those typed on the Risk page."),
                "against",
            ):
                volumes = own
    if flood is None:
        elements.info(
            Message("No flood passes the critical flow, so there is none to replay."), "info"
        )
        return
    replay = waiting.outcome(
        workspace,
        "replay",
        (results, volumes, flood),
        lambda progress: replay_flood(
            study, volumes, flood, progress=progress, cache=workspace.cache
        ),
    )
    if replay:
        first, second = words.replay_sentences(replay)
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

    options: dict[bool, str] = {False: Message("The inflows as given")} | (
        {True: Message("Synthetic years")} if study.settings.synthetic_years else {}
    )
    explanation = Message(
        "Synthetic floods are on offer when the design is made on synthetic years."
    )
    fields.choice(Message("A flood of"), synthetic, options, apply, explanation, "replay-source")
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
    names = {} if synthetic else Basin.of(workspace.study, workspace.cache).flood_names
    fields.choice(
        Message("Flood"),
        name,
        {
            flood: Message(
                "{flood} · needs {space:space}", flood=names.get(flood, flood), space=need
            )
            for flood, need in needs.items()
        },
        lambda flood: workspace.change_checks(replay=Flood(flood, synthetic)),
        Message("Every flood that passes the critical flow, the largest first. Type to search."),
        "replay-flood",
    )
    return Flood(name, synthetic)


def _sections(workspace: Workspace, replay: Replay) -> None:
    show, section = workspace.show, None
    if table := words.section_table(replay, show):
        elements.table(table)
        offered = {c: replay.places[c].name for c in (*replay.threatened, *replay.sections)}
        with st.columns(3)[0]:
            section = fields.view(
                Message("Section"),
                offered,
                Message("Those that this flood threatens come first."),
                "replay-section",
            )
    elements.chart(charts.flow_chart(replay, show, section), Message("Natural and regulated flow"))


def _reservoirs(workspace: Workspace, replay: Replay) -> None:
    show, operators = (
        workspace.show,
        {True: Message("Real operator"), False: Message("Ideal operator")},
    )
    with st.columns(3)[0]:
        real = fields.view(
            Message("The reservoirs, as run by"),
            operators,
            Message(
                "The ideal operator knows the whole flood beforehand, and is there for comparison."
            ),
            "replay-operator",
        )
    left, right = st.columns(2)
    with left:
        elements.chart(charts.stored_chart(replay, show, real), Message("Water stored"))
    with right:
        elements.chart(charts.release_chart(replay, show, real), Message("Releases"))
    if levels := words.level_table(replay, show):
        elements.table(levels)
    elements.table_download(
        Message("The schedule, CSV"),
        "replay.csv",
        words.replay_table(replay, show, real),
        Message("Flows, storage and releases, a row for each step."),
    )
