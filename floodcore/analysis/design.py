"""A study in, its results out."""

from itertools import compress

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.cautions import design_cautions, sample_cautions
from floodcore.analysis.results import Results, RuleOfThumb, Section
from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import FloodcoreError, Notice
from floodcore.base.progress import SILENT, Progress
from floodcore.base.units import figure
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.allocation import Allocation, OutOfReach
from floodcore.sizing.design import curve_period, design_curve
from floodcore.sizing.judge import Judge
from floodcore.sizing.proportional import proportional_volumes
from floodcore.study.design import Design, SectionFloods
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
    limits = basin.flow_limits
    progress(0, "Preparing the inflows")
    notices = list(input_notices(study, basin))
    if settings.synthetic_years:
        diagnosis = basin.diagnosis(progress.part(0.02, 0.1))
        notices += (*basin.generator.notices, *diagnosis.notices)
        notices += diagnosis.short_record_price(curve_period(system, limits))
    judge = basin.conditions(progress.part(0.1, 0.4))
    seconds, part = settings.time_limit_s, progress.part(0.4, 0.95)
    try:
        curve = design_curve(system, limits, judge, settings.method, seconds, part)
    except OutOfReach as error:
        # A wrong unit or kind of flow is the likeliest cause of floods that cannot be held.
        warnings = [str(notice) for notice in notices if notice.warning]
        if len(limits.sections) == 1:
            flow = figure(limits.critical[limits.sections[0]], 6)
            warnings.insert(0, f"The critical flow was {flow} m³/s.")
        raise OutOfReach(*error.faults, *warnings, periods=error.periods) from None
    chosen = curve.points[-1]
    designs = tuple(_design(basin, judge, point) for point in curve.points)
    sections = _sections(basin, judge, designs[-1])
    cautions = list(design_cautions(basin, designs, judge.natural))
    for period, allowed in {s.return_period: s.allowed_floods for s in sections}.items():
        cautions += sample_cautions(basin, judge.years, period, allowed)
    # Warnings about the design lead, so that a long list about the files cannot bury them.
    notices = [*(caution for caution in cautions if caution.warning), *notices, *cautions]
    progress(0.95, "Comparing with shares in proportion to capacity")
    return Results(
        study=study,
        years=judge.years,
        curve=designs,
        coefficients=named(system, Costs.of(system).coefficients(chosen.volumes)),
        natural_floods=len(judge),
        unheld=curve.unheld(_MOST_EXPLAINED),
        bindings=curve.bindings,
        greedy_cost=curve.greedy_cost,
        proportional=_rule_of_thumb(system, judge, chosen.counts, progress),
        notices=tuple(dict.fromkeys(notices)),
        sections=sections,
    )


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


def _design(basin: Basin, judge: Judge, point: Allocation) -> Design:
    def labelled(storms: Ints) -> tuple[str, ...]:
        return tuple(judge.labels[s] for s in storms)

    system, limits = basin.system, basin.flow_limits
    return Design(
        allowed_floods=point.allowed,
        probability=point.allowed / judge.years,
        volumes_km3=named(system, point.volumes),
        cost=point.cost,
        floods=labelled(point.floods),
        gap=float(point.gap),
        sections={
            system.names[j]: SectionFloods(limits.critical[j], count, labelled(lost))
            for j, count, lost in zip(limits.sections, point.counts, point.lost, strict=True)
        },
    )


def _sections(basin: Basin, judge: Judge, design: Design) -> tuple[Section, ...]:
    system, limits, found = basin.system, basin.flow_limits, []
    for j, natural in zip(limits.sections, judge.natural.sum(axis=0).tolist(), strict=True):
        place, own = system.reservoirs[j], design.sections[system.names[j]]
        above = compress(system.names, system.tree.passes[:, j] * (natural > len(own.floods)))
        found.append(
            Section(
                name=place.name,
                critical_flow_m3s=own.critical_flow_m3s,
                return_period=limits.periods[j],
                own_period=bool(place.return_period_years),
                allowed_floods=own.allowed_floods,
                floods=own.floods,
                natural_floods=natural,
                reservoirs=tuple(name for name in above if design.volumes_km3[name] > 0),
            )
        )
    return tuple(found)


def _rule_of_thumb(
    system: System, judge: Judge, counts: tuple[int, ...], progress: Progress
) -> RuleOfThumb | None:
    volumes = proportional_volumes(system, judge, counts, progress)
    if volumes is None:
        return None
    cost = Costs.of(system).loss(volumes)
    return RuleOfThumb(named(system, volumes), cost, system.permits(volumes))
