"""The summary that heads the report and the workbook. It must be enough to read alone."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from floodcore.analysis.assessment import Assessment
from floodcore.analysis.results import Results
from floodcore.base.messages import Message, Notice, sentences
from floodcore.presentation import comparison, operator, risk, weekly
from floodcore.presentation.design_tables import (
    highest_storage,
    level_column,
    listed,
    storage_column,
)
from floodcore.presentation.design_text import answer, floods_sentence
from floodcore.presentation.display import PERCENT, Display
from floodcore.presentation.headline import headline_figures
from floodcore.presentation.table import Column, Table

_MOST_WITH_IDLE = 10
_MOST_WARNINGS = 2


@dataclass(frozen=True)
class FrontPage:
    """Its sentences are still to be said in the planner's units; its tables are worded.

    `findings` are paragraphs, each after its topic.
    """

    title: str
    question: str
    answer: str
    figures: list[tuple[str, str]]
    findings: list[tuple[str, str]]
    warnings: list[str]
    tables: list[Table]
    basis: str


def summarise(assessment: Assessment) -> FrontPage:
    study, results, tested = assessment.study, assessment.results, assessment.risk
    show, findings = Display.of(study), {}
    if tested:
        findings[Message("Risk")] = [
            risk.tested_sentence(tested),
            risk.real_design_advice(results, tested),
        ]
    if worth := list(operator.worth_sentences(results, assessment.outlook, show)):
        findings[Message("Forecasts")] = [*worth]
    if compared := assessment.comparison:
        findings[Message("Against today's rule")] = [comparison.saving_sentence(compared, show)]
    if guide := assessment.guide:
        findings[Message("Week by week")] = [
            weekly.guide_sentence(guide, results, show),
            weekly.guide_risk_sentence(guide, results),
        ]
    tables = (volumes_table(results, show), _risks(assessment, show))
    return FrontPage(
        study.title or show.say(Message("Flood control study")),
        _question(results),
        answer(results, show),
        [(label, value) for label, value, _ in headline_figures(results, show, tested)],
        [(topic, sentences(*texts)) for topic, texts in findings.items()],
        _warnings(assessment),
        [table.worded(show) for table in tables if table],
        floods_sentence(results),
    )


def one_for_each_cause(notices: Iterable[Notice]) -> list[Notice]:
    """The first warning of each kind, in their order."""
    first: dict[str, Notice] = {}
    for notice in notices:
        if notice.warning:
            first.setdefault(notice.code or notice.text, notice)
    return list(first.values())


def _warnings(assessment: Assessment) -> list[str]:
    """The gravest in full, and a count of the rest and of those that the planner has checked."""
    every = [notice for notice in assessment.notices if notice.warning]
    unchecked = (notice for notice in every if not assessment.study.has_checked(notice))
    found = [notice.text for notice in one_for_each_cause(unchecked)[:_MOST_WARNINGS]]
    if more := len(every) - len(found):
        found.append(
            Message("The notices have {count:# more warning|# more warnings}.", count=more)
        )
    if assessment.lacking:
        found.insert(
            0,
            Message(
                "This report was made before the work had ended. It lacks {parts:list}.",
                parts=assessment.lacking,
            ),
        )
    return found


def _question(results: Results) -> Message:
    settings, sections = results.study.settings, results.sections
    when = Message("in the flood season")
    if settings.storms:
        when = Message("all year")
    elif settings.season:
        when = Message("from {season}", season=settings.season.words)
    values = {"when": when, "period": sections[0].return_period}
    if len({section.return_period for section in sections}) > 1:
        asked = Message(
            "How much space must be kept empty {when}, and where, so that each section floods at "
            "most once in its return period?",
            **values,
        )
    elif sections[1:]:
        asked = Message(
            "How much space must be kept empty {when}, and where, so that each section floods at "
            "most once in {period:# year|# years}?",
            **values,
        )
    else:
        asked = Message(
            "How much space must be kept empty {when}, and where, so that the river passes "
            "{flow:flow} at most once in {period:# year|# years}?",
            flow=sections[0].critical_flow_m3s,
            **values,
        )
    return sentences(
        asked,
        Message(
            "The design's operator is “{name}”.", name=operator.operator_name(settings.forecasts)
        ),
    )


def volumes_table(results: Results, show: Display) -> Table | None:
    """Among many reservoirs, those that keep space empty. None if none does."""
    system, volumes, every = results.study.system, results.volumes, listed(results.study)
    if not volumes.any():
        return None
    shown = [j for j in every if volumes[j] > 0 or len(every) <= _MOST_WITH_IDLE]
    names, levels = [system.names[j] for j in shown], results.levels_m
    columns = [
        Column(Message("Reservoir"), names),
        Column.of(
            Message("Keep empty"), show.space, volumes[shown], float(system.max_volume.max())
        ),
    ]
    if np.isfinite(highest := highest_storage(system, volumes)[shown]).any():
        columns.append(storage_column(Message("Highest storage"), highest))
    if levels.keys() & names:
        columns.append(level_column(Message("Highest level"), map(levels.get, names), show))
    others = sum(place.kind == "reservoir" for place in system.reservoirs) > len(shown)
    return Table(
        Message("Volumes to keep empty"),
        columns,
        Message("No other reservoir keeps any.") if others else "",
    )


def _risks(assessment: Assessment, show: Display) -> Table | None:
    """None with one section, where the sentences say it all."""
    sections, tested = assessment.results.sections, assessment.risk
    if len(sections) < 2:
        return None
    fresh, too_high = tested and tested.fresh, tested.too_high if tested else ()
    rates = {Message("Tested"): fresh.rule, Message("Ideal"): fresh.foresight} if fresh else {}
    shares = {Message("Asked"): [1 / section.return_period for section in sections]} | {
        words: [rate.sections[section.name].probability for section in sections]
        for words, rate in rates.items()
    }
    note = Message("The risk is not tested.")
    if fresh:
        note = Message(
            "Tested is a real operator's risk in fresh synthetic years. The ideal operator knows "
            "the future."
        )
    return Table(
        Message("Yearly risk at each section"),
        [
            Column(
                Message("Section"),
                [f"{s.name} ▲" if s.name in too_high else s.name for s in sections],
            ),
            Column.of(Message("Critical flow"), show.flow, [s.critical_flow_m3s for s in sections]),
            *(Column.of(words, PERCENT, values, 0.1, 3) for words, values in shares.items()),
        ],
        sentences(Message("▲ Floods clearly more often than asked.") if too_high else None, note),
    )
