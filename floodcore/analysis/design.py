"""A study in, its results out."""

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.cautions import design_cautions, sample_cautions
from floodcore.analysis.results import Results, RuleOfThumb, Unheld
from floodcore.base.arrays import Floats
from floodcore.base.messages import FloodcoreError, Notice
from floodcore.base.progress import SILENT, Progress
from floodcore.base.units import figure
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.curve import Allocation, Curve, allowed_floods, solve_curve
from floodcore.sizing.proportional import proportional_volumes
from floodcore.sizing.shortfall import OutOfReach
from floodcore.study.design import Design
from floodcore.study.settings import Settings
from floodcore.study.study import Study

_MOST_EXPLAINED = 500


def solve(study: Study, *, progress: Progress = SILENT, cache: Cache | None = None) -> Results:
    """The design for the study's return period, and the curve that leads to it.

    Raises `FloodcoreError` with every fault of the study, or with the floods that put the return
    period out of reach.
    """
    if faults := study.faults():
        raise FloodcoreError(*faults)
    basin = Basin.of(study, cache)
    system, settings = study.system, study.settings
    critical_flow, period = targets(settings)
    progress(0, "Preparing the inflows")
    notices = list(input_notices(study, basin))
    if settings.synthetic_years:
        notices += basin.generator.notices
        notices += basin.diagnosis(progress.part(0.02, 0.1)).notices
    conditions = basin.conditions(progress.part(0.1, 0.4))
    assert isinstance(conditions, Conditions)
    years = conditions.flood_steps.years
    allowed = allowed_floods(years, period)
    try:
        curve = solve_curve(
            system,
            conditions,
            allowed,
            settings.method,
            settings.time_limit_s,
            progress.part(0.4, 0.95),
        )
    except OutOfReach as error:
        # A wrong unit or kind of flow is the likeliest cause of floods that cannot be held.
        warnings = [str(notice) for notice in notices if notice.warning]
        flow = f"The critical flow was {figure(critical_flow, 6)} m³/s."
        raise FloodcoreError(*error.faults, flow, *warnings) from None
    designs = tuple(_design(system, conditions, point) for point in curve.points)
    notices += sample_cautions(basin, years, period, allowed)
    notices += design_cautions(basin, designs, conditions.natural)
    progress(0.95, "Comparing with shares in proportion to capacity")
    volumes = curve.points[-1].volumes
    return Results(
        study=study,
        years=years,
        curve=designs,
        coefficients=named(system, Costs.of(system).coefficients(volumes)),
        natural_floods=len(conditions),
        unheld=_unheld(system, conditions, curve),
        bindings=curve.bindings,
        greedy_cost=curve.greedy_cost,
        proportional=_rule_of_thumb(system, conditions, allowed, progress),
        notices=tuple(dict.fromkeys(notices)),
    )


def targets(settings: Settings) -> tuple[float, float]:
    """Q and T, of settings that have both."""
    if settings.critical_flow is None or settings.return_period is None:
        raise FloodcoreError(*settings.lacks().values())
    return settings.critical_flow, settings.return_period


def input_notices(study: Study, basin: Basin) -> tuple[Notice, ...]:
    """All that was assumed, converted or left out on the way from the files to the storms."""
    read = study.inflows.notices if study.inflows else ()
    simulated = tuple(
        Notice(f"{name} holds simulated inflows. Do not size real reservoirs on them.")
        for name in study.inflow_files
        if name.endswith("_simulated_inflows.csv")
    )
    return simulated + study.notices + study.system.notices() + read + basin.notices


def named(system: System, values: Floats) -> dict[str, float]:
    return dict(zip(system.names, values.tolist(), strict=True))


def _design(system: System, conditions: Conditions, point: Allocation) -> Design:
    flood_steps = conditions.flood_steps
    return Design(
        allowed_floods=point.allowed,
        probability=point.allowed / flood_steps.years,
        volumes_km3=named(system, point.volumes),
        cost=point.cost,
        floods=tuple(flood_steps.labels[s] for s in point.floods),
        gap=float(point.gap),
    )


def _unheld(system: System, conditions: Conditions, curve: Curve) -> tuple[Unheld, ...]:
    point = curve.points[-1]
    largest_first = point.floods[np.argsort(-conditions.whole[point.floods], kind="stable")]
    found = []
    for storm in largest_first[:_MOST_EXPLAINED]:
        members = conditions.worst(point.volumes, storm) or conditions.whole_system
        need = float(conditions.needs(members)[storm])
        found.append(
            Unheld(
                name=conditions.flood_steps.labels[storm],
                members=tuple(system.names[j] for j in members),
                need_km3=need,
                shortfall_km3=need - float(point.volumes[list(members)].sum()),
                possible=storm not in curve.impossible,
            )
        )
    return tuple(found)


def _rule_of_thumb(
    system: System, conditions: Conditions, allowed: int, progress: Progress
) -> RuleOfThumb | None:
    volumes = proportional_volumes(system, conditions, allowed, progress)
    if volumes is None:
        return None
    cost = Costs.of(system).loss(volumes)
    return RuleOfThumb(named(system, volumes), cost, system.permits(volumes))
