"""The summary that heads the report and the workbook. It must be enough to read alone."""

import re
from dataclasses import dataclass, replace

import numpy as np

from floodcore.analysis.assessment import Assessment
from floodcore.analysis.results import Results
from floodcore.analysis.risk import years_to_redesign
from floodcore.base.messages import counted, listing
from floodcore.presentation import comparison, risk, weekly
from floodcore.presentation.design_tables import highest_storage, level_column, listed
from floodcore.presentation.design_text import answer, floods_sentence
from floodcore.presentation.display import PERCENT, Display
from floodcore.presentation.headline import headline_figures
from floodcore.presentation.table import Column, Table

_MOST_WITH_IDLE = 10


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
    show = Display.of(study)
    warnings = _warnings(assessment)
    findings = []
    if tested:
        sentences = [risk.tested_sentence(tested)]
        sentences += [risk.forecast_sentence(tested.fresh)] if tested.fresh else []
        findings.append(("Risk", " ".join(sentences)))
        if years := years_to_redesign(study, tested):
            warnings.insert(0, risk.redesign_sentence(results, years))
        elif tested.too_high:
            warnings.insert(0, "As tested, the design floods clearly more often than was asked.")
    if compared := assessment.comparison:
        again = "Other designs were made to match it." * bool(compared.same_risk)
        answers = (
            say(compared, show) for say in (comparison.saving_sentence, comparison.risk_sentence)
        )
        findings.append(("Against today's rule", " ".join(filter(None, [again, *answers]))))
    if guide := assessment.guide:
        saved = weekly.guide_sentence(guide, results, show)
        findings.append(("Week by week", f"{saved} {weekly.guide_risk_sentence(guide, results)}"))
    tables = (_volumes(results, show), _risks(assessment, show))
    return FrontPage(
        study.title or "Flood control study",
        _question(results, show),
        answer(results, show),
        [(label, value) for label, value, _ in headline_figures(results, show, tested)],
        findings,
        warnings,
        [table.worded(show) for table in tables if table],
        floods_sentence(results),
    )


def _warnings(assessment: Assessment) -> list[str]:
    """Those on the design before those on its inputs. The same fault at many places is one."""
    study = assessment.study
    names = {*study.names, *(study.inflows.data.names if study.inflows else ())}
    alike: dict[str, dict[str, str]] = {}
    for text in (notice.text for notice in assessment.notices if notice.warning):
        name, _, rest = text.partition(": ")
        fault = re.split(r"[:.] ", rest)[0] if name in names else text
        alike.setdefault(fault, {})[text] = name
    merged: list[str] = []
    for fault, found in alike.items():
        places = listing(list(dict.fromkeys(found.values())))
        together = f"{places}: {fault.rstrip('.')}. The notices say more."
        merged += [together] if len(found) > 2 else found
    inputs = {*names, *study.inflow_files}
    return sorted(merged, key=lambda t: t.endswith("say more.") or t.partition(": ")[0] in inputs)


def _question(results: Results, show: Display) -> str:
    study, sections = results.study, results.sections
    season = None if study.settings.storms else study.settings.season
    when = f"from {season.words}" if season else "in the flood season"
    periods = {section.return_period for section in sections}
    often = (
        f"once in {counted(min(periods), 'year')}"
        if len(periods) == 1
        else "once in its own return period"
    )
    what = f"each of {len(sections)} sections passes its critical flow"
    if len(sections) == 1:
        own = any(place.critical_flow_m3s for place in study.reservoirs)
        what = (
            f"the river {'at' if own else 'below'} {sections[0].name} passes "
            f"{show.flow.text(sections[0].critical_flow_m3s)}"
        )
    return (
        f"How much space must be kept empty {'all year' if study.settings.storms else when}, and "
        f"where, so that {what} at most {often}, at the least "
        f"{'cost' if show.own_costs else 'loss of stored energy'}?"
    )


def _volumes(results: Results, show: Display) -> Table | None:
    """Among many reservoirs, those that keep space empty. None if none does."""
    system, volumes, every = results.study.system, results.volumes, listed(results.study)
    if not volumes.any():
        return None
    shown = [j for j in every if volumes[j] > 0 or len(every) <= _MOST_WITH_IDLE]
    names, levels = [system.names[j] for j in shown], results.levels_m
    columns = [
        Column("Reservoir", names),
        Column.of("Keep empty", show.volume, volumes[shown], float(system.max_volume.max())),
    ]
    if np.isfinite(highest := highest_storage(system, volumes)[shown]).any():
        columns.append(replace(Column.of("Highest storage", PERCENT, highest), decimals=1))
    if levels.keys() & names:
        columns.append(level_column("Highest level", map(levels.get, names), show))
    others = sum(place.kind == "reservoir" for place in system.reservoirs) - len(shown)
    return Table("Volumes to keep empty", columns, "No other reservoir keeps any." * (others > 0))


def _risks(assessment: Assessment, show: Display) -> Table | None:
    """None with one section, where the sentences say it all."""
    sections, tested, guide = assessment.results.sections, assessment.risk, assessment.guide
    if len(sections) < 2:
        return None
    fresh, too_high = tested and tested.fresh, tested.too_high if tested else ()
    rates = {"Tested": fresh.foresight, "No forecasts": fresh.rule} if fresh else {}
    if guide and guide.risk.fresh:
        rates["Weekly volumes"] = guide.risk.fresh
    shares = {"Asked": [1 / section.return_period for section in sections]} | {
        words: [rate.sections[section.name].probability for section in sections]
        for words, rate in rates.items()
    }
    note = "The risk is not tested."
    if fresh:
        note = "Tested on fresh synthetic years, with perfect forecasts except where said."
    return Table(
        "Yearly risk at each section",
        [
            Column("Section", [s.name + " ▲" * (s.name in too_high) for s in sections]),
            Column.of("Critical flow", show.flow, [s.critical_flow_m3s for s in sections]),
            *(Column.of(words, PERCENT, values, 0.1, 4) for words, values in shares.items()),
        ],
        "▲ Floods clearly more often than asked. " * bool(too_high) + note,
    )
