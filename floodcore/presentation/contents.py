"""The tables of an assessment, in the order of the workbook."""

from floodcore.analysis.assessment import Assessment, levee_section
from floodcore.analysis.risk import Risk
from floodcore.base.messages import Message
from floodcore.presentation import comparison, design_tables, inputs, operator, risk, weekly
from floodcore.presentation.assumptions import assumptions
from floodcore.presentation.band import band_risk_table, band_sentences, band_table
from floodcore.presentation.design_text import answer, binding_sentences, savings
from floodcore.presentation.display import Display
from floodcore.presentation.replay import level_table, replay_sentences, replay_table, section_table
from floodcore.presentation.sections import scenario_sections_table, sections_table
from floodcore.presentation.synthetic import verdict_table
from floodcore.presentation.table import Column, Table


def risks_of(assessment: Assessment) -> dict[str, Risk]:
    found = {risk.DESIGN: assessment.risk, risk.OWN: assessment.own_risk}
    return {name: check for name, check in found.items() if check}


def drawn_down(assessment: Assessment) -> list[str]:
    """The reservoirs that keep space empty in some week, those with the most first."""
    if not assessment.guide:
        return []
    space = dict(zip(assessment.study.names, assessment.guide.volumes_km3.max(axis=0), strict=True))
    return sorted(filter(space.__getitem__, space), key=lambda name: -space[name])


def assessment_tables(assessment: Assessment, ideal_first: bool = False) -> list[Table]:
    """The real operator's figures come before the ideal one's, unless `ideal_first`."""
    study, results = assessment.study, assessment.results
    show, risks = Display.of(study), risks_of(assessment)
    guide, replay, band = assessment.guide, assessment.replay, assessment.band
    findings: list[str] = [
        answer(results, show),
        *binding_sentences(results),
        *savings(results, show),
    ]
    findings += operator.worth_sentences(results, assessment.outlook, show)
    if assessment.risk:
        findings += risk.risk_sentences(assessment.risk, results)
        findings += operator.rule_sentences(study, assessment.risk.operator_rule)
    compared = assessment.comparison
    findings += comparison.comparison_sentences(compared, show) if compared else []
    findings += band_sentences(band, show) if band else []
    findings += weekly.guide_sentences(guide, results, show) if guide else []
    findings += replay_sentences(replay) if replay else []
    tables = [
        design_tables.design_table(results, show),
        design_tables.allocation_table(results, show),
        sections_table(results, show, assessment.savings, assessment.risk),
        Table(Message("Findings"), [Column(study.title or Message("Findings"), findings)]),
        inputs.notice_table(assessment.notices),
        not results.operator and design_tables.unheld_table(results, show),
        assessment.levees
        and design_tables.levee_table(
            assessment.levees, results, levee_section(results, study), show
        ),
        risks and risk.risk_table(risks, guide, ideal_first),
        risks and risk.section_risk_table(risks, guide, ideal_first),
        risks and risk.record_floods_table(risks, guide, results, ideal_first),
        assessment.risk and operator.rule_table(study, assessment.risk.operator_rule, show),
        operator.worth_table(results, assessment.outlook, show),
        assessment.own_risk and risk.own_volumes_table(assessment.own_risk, show),
        *(comparison.comparison_tables(compared, show) if compared else ()),
        compared and comparison.volumes_table(compared, study, show),
        band and band_table(band, results, show),
        band and band_risk_table(band, results),
        assessment.diagnosis and verdict_table(assessment.diagnosis),
        guide and weekly.guide_table(guide, results, show),
        guide and weekly.storage_table(guide, results),
        guide and weekly.weekly_level_table(guide, results, show),
        replay and section_table(replay, show, ideal_first),
        replay and level_table(replay, show),
        replay and replay_table(replay, show, real=True),
        replay and replay_table(replay, show, real=False),
        study.scenarios and design_tables.scenario_table(study.scenarios, show),
        study.scenarios and design_tables.scenario_volumes_table(study.scenarios, show),
        scenario_sections_table(study.scenarios, show),
        inputs.settings_table(study, show),
        inputs.reservoir_table(study),
        inputs.level_table(study),
        study.inflows and inputs.series_table(study.inflows.data, show),
        Table(
            Message("Assumptions"), [Column(Message("The method assumes"), assumptions(results))]
        ),
    ]
    return [table.worded(show) for table in tables if isinstance(table, Table)]
