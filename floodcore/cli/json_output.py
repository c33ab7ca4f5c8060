"""What the command line prints for scripts: JSON, always in English, km³, m³/s and GWh."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from floodcore.analysis.assessment import Assessment
from floodcore.analysis.comparison import ComparedRule, Comparison
from floodcore.analysis.levels import highest_levels
from floodcore.analysis.operated import Operated
from floodcore.analysis.rates import Rate
from floodcore.analysis.results import Section
from floodcore.analysis.risk import Risk, Trial, years_to_redesign
from floodcore.base.messages import Notice
from floodcore.hydrology.quality import summarise_series
from floodcore.study.sources import Inflows
from floodcore.study.study import Study


def solve_json(assessment: Assessment) -> str:
    results, risk, guide = assessment.results, assessment.risk, assessment.guide
    parts = results, risk, guide, assessment.comparison
    notices = (notice for part in parts if part for notice in part.notices)
    design = results.design
    found: dict[str, Any] = {
        "years": results.years,
        "allowed_floods": design.allowed_floods,
        "floods": design.floods,
        "volumes_km3": design.volumes_km3,
        "cost": design.cost,
        "proven_optimal": design.proven_optimal,
        "gap": design.gap,
        "sections": {section.name: _section(section, assessment) for section in results.sections},
        "levels_m": _levels(results.study, design.volumes_km3),
        "curve": [
            {
                "probability": row.probability,
                "cost": row.cost,
                "volumes_km3": row.volumes_km3,
                "proven_optimal": row.proven_optimal,
                "gap": row.gap,
            }
            for row in results.curve
        ],
        "notices": [str(notice) for notice in dict.fromkeys(notices)],
    }
    if operator := results.operator:
        keys = "forecasts", "ideal_cost", "margins", "reserves"
        found["operator"] = {key: getattr(operator, key) for key in keys}
    if risk:
        found["risk"] = _risk(assessment, risk)
    if guide:
        weeks = (
            dict(zip(results.study.names, row, strict=True)) for row in guide.volumes_km3.tolist()
        )
        found["weekly"] = [
            {
                "start": start,
                "volumes_km3": volumes,
                "cost": cost,
                "levels_m": _levels(results.study, volumes),
            }
            for start, volumes, cost in zip(guide.starts, weeks, guide.costs.tolist(), strict=True)
        ]
        found["weekly_risk"] = {
            "fresh": _rate(guide.risk.fresh),
            "record": _rate(guide.risk.record),
            "fixed_fresh": _rate(guide.fixed_risk.fresh),
        }
    if comparison := assessment.comparison:
        found["todays_rule"] = _comparison(comparison, results.study)
    return _json(found)


def _comparison(comparison: Comparison, study: Study) -> dict[str, Any]:
    def contender(one: ComparedRule | None) -> dict[str, Any] | None:
        if one is None:
            return None
        rows = (dict(zip(study.names, row, strict=True)) for row in one.volumes_km3.tolist())
        return {
            "cost": one.cost,
            "fresh": _rate(one.fresh),
            "record": _rate(one.record),
            "riskier_than_today": one.riskier_than(comparison.today),
            "rows": [
                {"day": day + 1, "volumes_km3": row}
                for day, row in zip(one.days, rows, strict=True)
            ],
        }

    keys = "today", "design", "same_risk", "same_cost"
    found = {key: contender(getattr(comparison, key)) for key in keys}
    return {"saved": comparison.saved, "as_good": comparison.as_good, **found}


def _section(section: Section, assessment: Assessment) -> dict[str, Any]:
    found = {
        "critical_flow_m3s": section.critical_flow_m3s,
        "return_period_years": section.return_period,
        "allowed_floods": section.allowed_floods,
        "floods": section.floods,
        "natural_floods": section.natural_floods,
        "reservoirs": section.reservoirs,
    }
    if saving := (assessment.savings or {}).get(section.name):
        found |= {"protection_cost": saving.cost, "protection_cost_proven": saving.proven}
    return found


def _levels(study: Study, volumes_km3: Mapping[str, float]) -> dict[str, float]:
    levels = highest_levels(study.system, np.array(list(volumes_km3.values())))
    return {name: float(level) for name, level in levels.items()}


def _risk(assessment: Assessment, risk: Risk) -> dict[str, Any]:
    def trial(made: Trial | None) -> dict[str, Any] | None:
        keys = "foresight", "rule", "natural"
        return {key: _rate(getattr(made, key)) for key in keys} if made else None

    names, rule = risk.record.rule.sections, risk.operator_rule
    return {
        "asked": {name: 1 / period for name, period in risk.return_periods.items()},
        "fresh": trial(risk.fresh),
        "record": trial(risk.record),
        "too_high": risk.too_high,
        "margins": dict(zip(names, rule.margins.tolist(), strict=True)),
        "reserves": dict(zip(names, rule.reserves.tolist(), strict=True)),
        "redesign_years": years_to_redesign(assessment.study, risk),
    }


def _rate(rate: Rate | None) -> dict[str, Any] | None:
    if rate is None:
        return None
    found = {
        "probability": rate.probability,
        "low": rate.low,
        "high": rate.high,
        "flood_count": len(rate.floods),
        "years": rate.years,
    }
    sections = {name: _rate(each) for name, each in rate.sections.items()}
    return {**found, "sections": sections} if sections else found


def operate_json(operated: Operated) -> str:
    dates = [None if np.isnat(when) else str(when) for when in operated.dates]
    return _json(
        {
            "places": operated.places,
            "seasons": operated.seasons,
            "dates": dates,
            "held_km3": operated.held_km3.tolist(),
            "flows_m3s": operated.flows_m3s.tolist(),
            "floods": operated.floods,
            "notices": [str(notice) for notice in operated.notices],
        }
    )


def inspect_json(inflows: Inflows, notices: Iterable[Notice]) -> str:
    series = {
        name: {"first": s.first, "last": s.last, "days": s.days, "max_m3s": s.max_m3s}
        for name, s in summarise_series(inflows.data).items()
    }
    return _json(
        {
            "series": series,
            "step_seconds": inflows.data.step_seconds,
            "notices": [str(notice) for notice in notices],
        }
    )


def _json(value: object) -> str:
    return json.dumps(_rounded(value), indent=2, allow_nan=False)


def _rounded(value: object) -> object:
    """To 12 digits, which hides the solver's round-off."""
    if isinstance(value, Mapping):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    return float(f"{value:z.12g}") if isinstance(value, float) else value
