"""The Today's rule page: the rule in force, beside Floodcore's."""

from dataclasses import replace
from functools import partial

import streamlit as st

from floodcore.analysis.comparison import Comparison, compare_rule
from floodcore.base.messages import Message
from floodcore.charts.comparison import places_chart, season_chart
from floodcore.formats.todays_rule import read_rule, rule_template
from floodcore.presentation import comparison as words
from floodcore.study.sources import RULE_MEASURES, Upload
from floodcore.study.todays_rule import TodaysRule
from floodcore.ui import elements, fields, steps, waiting
from floodcore.ui.workspace import Workspace

_FILE, _PASTE, _REMOVED = "rule-file", "rule-paste", "removed-rule"


def show(workspace: Workspace) -> None:
    elements.title(steps.TODAY.title)
    elements.caption(Message("How much better is the design than the rule that is used now?"))
    if not waiting.has_inputs(workspace):
        return
    rule = workspace.study.checks.todays_rule
    answer = st.container()
    if rule:
        elements.subheader(Message("The rule"))
        _described(workspace, rule)
    elif removed := workspace.drafts.get(_REMOVED):
        elements.button(
            Message("Bring the removed rule back"), on_click=_set, args=(workspace, removed)
        )
    _inputs(workspace)
    found = None
    with answer:
        if rule and (results := waiting.needs_design(workspace)):
            checks = workspace.study.checks
            work = partial(compare_rule, results, rule, checks=checks, cache=workspace.cache)
            inputs = results, rule, checks.fresh_years, checks.single_drawdown
            found = waiting.outcome(workspace, "today", inputs, lambda p: work(progress=p))
        if found:
            _comparison(workspace, found)
        elif rule:
            elements.notices(rule.notices)
    steps.SCENARIOS.link()


def _set(workspace: Workspace, rule: TodaysRule | None) -> None:
    workspace.drafts[_REMOVED] = workspace.study.checks.todays_rule
    workspace.change_checks(todays_rule=rule)


def _read(workspace: Workspace, upload: Upload) -> None:
    _set(workspace, read_rule(upload, workspace.study))


def _described(workspace: Workspace, rule: TodaysRule) -> None:
    measures = dict.fromkeys(RULE_MEASURES[curve.measure] for curve in rule.curves.values())
    when = (
        Message("at {count:# date|# dates}", count=len(rule.starts))
        if rule.starts
        else Message("fixed")
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        elements.say(
            Message(
                "{file}: {count:# reservoir|# reservoirs}, {when}. Its numbers are read as: "
                "{measures:list}.",
                file=rule.source or Message("The rule"),
                count=len(rule.curves),
                when=when,
                measures=measures,
            )
        )
        elements.button(
            Message("Remove it"), icon=":material/delete:", on_click=_set, args=(workspace, None)
        )


def _inputs(workspace: Workspace) -> None:
    apply = partial(_read, workspace)

    def pasted() -> None:
        text = workspace.drafts[_PASTE] = st.session_state[_PASTE]
        mark = workspace.study.units.marks[0]
        upload = Upload(workspace.show.say(Message("The paste")), text.encode())
        options = replace(upload.options, decimal="," if mark == "," else None)
        fields.take_table(replace(upload, options=options), apply, _FILE)

    elements.say(
        Message(
            "Give a column for each reservoir and a row for each date, or a single row for a fixed "
            "rule. The table may also be turned round. Its numbers may be the volume kept empty, "
            "the highest storage, either of them in % of the useful volume, or the highest level."
        )
    )
    left, right = st.columns(2)
    with left:
        fields.table_upload(Message("Rule file"), apply, Message("CSV or Excel."), _FILE)
        make = partial(rule_template, workspace.study)
        elements.download(
            Message("Template"), "todays-rule.csv", make, Message("With your reservoirs and weeks.")
        )
    with right, st.form("paste", border=False):
        text = workspace.drafts.get(_PASTE, "")
        st.text_area(
            elements.label(Message("Or paste it from a spreadsheet, with its headings")),
            text,
            key=_PASTE,
        )
        st.form_submit_button(elements.label(Message("Read the paste")), on_click=pasted)
    fields.upload_refusal(_FILE, apply, Message("The rule was not read"))


def _comparison(workspace: Workspace, comparison: Comparison) -> None:
    study, show = workspace.study, workspace.show
    *answers, method = words.comparison_sentences(comparison, show)
    with st.container(border=True):
        for answer in answers:
            elements.lead(answer)
        elements.caption(method)
    elements.notices(comparison.notices)
    for table in words.comparison_tables(comparison, show):
        elements.table(table, whole=True)
    charts = {
        Message("Space kept empty by reservoir"): places_chart(comparison, study, show),
        Message("Space kept empty through the season"): season_chart(comparison, study, show),
    }
    for key, chart in charts.items():
        if chart:
            elements.chart(chart, key)
    volumes = words.volumes_table(comparison, study, show)
    with elements.fold(Message("The volumes of each rule")):
        elements.table(volumes)
    elements.table_download(
        Message("Volumes compared, CSV"), "comparison.csv", volumes, Message("Of every rule.")
    )
