"""The tables of a dossier, in the order of the workbook."""

from floodcore.analysis.assessment import Dossier
from floodcore.analysis.risk import Risk
from floodcore.presentation import design_tables, inputs, operation, risk
from floodcore.presentation.design_text import ASSUMPTIONS, answer, binding_sentences, savings
from floodcore.presentation.display import Display
from floodcore.presentation.table import Column, Table


def risks_of(dossier: Dossier) -> dict[str, Risk]:
    found = {risk.DESIGN: dossier.risk, risk.OWN: dossier.own_risk}
    return {name: check for name, check in found.items() if check}


def dossier_tables(dossier: Dossier) -> list[Table]:
    study, results = dossier.study, dossier.results
    show, risks = Display.of(study), risks_of(dossier)
    guide, replay, band = dossier.guide, dossier.replay, dossier.band
    findings = [answer(results, show), *binding_sentences(results, show), *savings(results, show)]
    if dossier.risk:
        findings += risk.risk_sentences(dossier.risk, study.settings.return_period)
    findings += risk.band_sentences(band, show) if band else []
    findings += [operation.guide_sentence(guide, results, show)] if guide else []
    findings += operation.replay_sentences(replay, show) if replay else []
    tables = [
        design_tables.design_table(results, show),
        design_tables.allocation_table(results, show),
        Table("Findings", [Column(study.title or "Findings", findings)]),
        inputs.notice_table(dossier.notices, study.units),
        design_tables.unheld_table(results, show),
        dossier.levees and design_tables.levee_table(dossier.levees, results, show),
        risks and risk.risk_table(risks),
        risks and risk.record_floods_table(risks),
        dossier.own_risk and risk.own_volumes_table(dossier.own_risk, show),
        band and risk.band_table(band, results, show),
        dossier.diagnosis and risk.verdict_table(dossier.diagnosis, study.units),
        guide and operation.guide_table(guide, results, show),
        guide and operation.storage_table(guide, results),
        replay and operation.replay_table(replay, study.names, show),
        replay and operation.replay_table(replay, study.names, show, rule=True),
        study.scenarios and design_tables.scenario_table(study.scenarios, show),
        study.scenarios and design_tables.scenario_volumes_table(study.scenarios, show),
        inputs.settings_table(study, show),
        inputs.reservoir_table(study),
        study.inflows and inputs.series_table(study.inflows.data, show),
        Table("Assumptions", [Column("The method assumes", ASSUMPTIONS)]),
    ]
    return [table for table in tables if isinstance(table, Table)]
