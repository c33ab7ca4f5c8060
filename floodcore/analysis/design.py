"""A study in, its results out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.cautions import design_cautions, sample_cautions
from floodcore.analysis.operator import Operation
from floodcore.analysis.real_design import SKILLS_DESIGNED, Found, RealDesign, operator_years
from floodcore.analysis.results import Operator, Results, RuleOfThumb, Section
from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import FloodcoreError, Message, Notice, note, warning
from floodcore.base.progress import SILENT, Progress
from floodcore.operation.rule import Rule
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.allocation import Allocation, OutOfReach
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.curve import curve_counts, curve_period, design_curve, moving_sections
from floodcore.sizing.program import Program
from floodcore.sizing.proportional import proportional_volumes
from floodcore.study.design import Design, SectionFloods
from floodcore.study.study import Study

_MOST_EXPLAINED = 500
_MOST_OFFERS = 5
# A network takes long to solve, so the ideal beside a real operator's design has at most these
# years.
_IDEAL_YEARS = 2_000
# The latest designs, so that a check of their volumes need not solve them again.
_LATEST = Cache()


def solve(study: Study, *, progress: Progress = SILENT, cache: Cache | None = None) -> Results:
    """The design for the study's return period, and the curve that leads to it.

    Raises `FloodcoreError` with every fault of the study, or `OutOfReach` with the floods that put
    a return period out of reach.
    """
    if faults := study.faults():
        raise FloodcoreError(*faults)
    basin = Basin.of(study, cache)
    progress(0, Message("Preparing the inflows"))
    notices, real = list(input_notices(study, basin)), study.settings.skill is not None
    if study.settings.synthetic_years or real:
        diagnosis = basin.diagnosis(progress.part(0.01, 0.04 if real else 0.1))
        notices += (*basin.generator.notices, *diagnosis.notices)
        notices += diagnosis.short_record_price(curve_period(study.system, basin.flow_limits))
    try:
        results = (_for_real_operator if real else _ideal)(study, basin, progress)
    except OutOfReach as error:
        # A wrong unit or kind of flow is the likeliest cause of floods that cannot be held.
        warnings = [str(notice) for notice in notices if notice.warning]
        periods = error.periods if real else _sure_periods(study, error.periods, basin, progress)
        raise OutOfReach(*error.faults, *warnings, periods=periods) from None
    cautions = [
        *results.notices,
        *design_cautions(basin, results),
        *sample_cautions(basin, results),
    ]
    # Warnings about the design lead, so that a long list about the files cannot bury them.
    notices = [*(caution for caution in cautions if caution.warning), *notices, *cautions]
    results = replace(results, notices=tuple(dict.fromkeys(notices)), flood_names=basin.flood_names)
    _LATEST.get("design", study.design_inputs, lambda: _essence(results), keep=8)
    return results


def solve_once(study: Study, progress: Progress, cache: Cache) -> Results:
    """A real operator's design takes long, and may have been made for the curve already."""
    make = partial(solve, study, progress=progress, cache=cache)
    real = study.settings.skill is not None
    return cache.get("real", (study.design_inputs, study.notices), make, keep=4) if real else make()


def solve_within_reach(
    study: Study, *, progress: Progress = SILENT, cache: Cache | None = None
) -> Results:
    """The same, but a return period that is out of reach is shortened, with a warning."""
    cut: dict[str, float] = {}
    for _ in range(_MOST_OFFERS):
        try:
            results = solve(study.with_return_periods(cut), progress=progress, cache=cache)
            break
        except OutOfReach as error:
            if not (last := error).periods:
                raise
            cut |= error.periods
    else:
        raise last
    places = [
        Message("{period:# year|# years} at {place}", period=t, place=n) for n, t in cut.items()
    ]
    shortened = warning(
        "period-shortened",
        "The return period asked for is out of reach. The design is for {periods:list.100}.",
        periods=places,
    )
    return replace(results, notices=(shortened, *results.notices)) if cut else results


def own_design(study: Study, progress: Progress, cache: Cache) -> tuple[Design, Rule | None] | None:
    """The study's design with its operator's rule, or None if it has no design."""
    try:
        return _LATEST.get(
            "design",
            study.design_inputs,
            lambda: _essence(solve(study, progress=progress, cache=cache)),
            keep=8,
        )
    except FloodcoreError:
        return None


def _essence(results: Results) -> tuple[Design, Rule | None]:
    return results.design, results.operator.rule if results.operator else None


def _sure_periods(
    study: Study, periods: dict[str, float], basin: Basin, progress: Progress
) -> dict[str, float]:
    """Shorter periods change the order of protection, so an offer is tried before it is made."""
    for _ in range(_MOST_OFFERS if periods and len(basin.flow_limits.sections) > 1 else 0):
        shorter = Basin.of(study.with_return_periods(periods), basin.cache)
        if not (more := unattainable_periods(shorter, progress)):
            break
        periods = periods | more
    return periods


def unattainable_periods(basin: Basin, progress: Progress = SILENT) -> dict[str, float] | None:
    """None if an ideal design exists. Otherwise the periods on offer, if there are any."""
    system, limits, conditions = basin.system, basin.flow_limits, basin.conditions(progress)
    counts = curve_counts(system, limits, conditions.years)[-1]
    if not system.limits and (conditions.flooded(system.max_volume).sum(axis=0) <= counts).all():
        return None
    try:
        seconds = basin.settings.time_limit_s / 6
        design_curve(system, limits, conditions, basin.settings.method, seconds, progress, 0)
    except OutOfReach as error:
        return error.periods
    return None


def _ideal(study: Study, basin: Basin, progress: Progress) -> Results:
    system, settings = study.system, study.settings
    conditions = basin.conditions(progress.part(0.1, 0.4))
    seconds, part = settings.time_limit_s, progress.part(0.4, 0.95)
    curve = design_curve(system, basin.flow_limits, conditions, settings.method, seconds, part)
    chosen, designs = curve.points[-1], designs_of(basin, conditions, curve.points)
    progress(0.95, Message("Comparing with shares in proportion to capacity"))
    return Results(
        study=study,
        years=conditions.years,
        curve=designs,
        coefficients=named(system, basin.costs.coefficients(chosen.volumes)),
        natural_floods=len(conditions),
        unheld=curve.unheld(_MOST_EXPLAINED),
        bindings=curve.bindings,
        greedy_cost=curve.greedy_cost,
        proportional=_rule_of_thumb(system, conditions, chosen.counts, progress),
        notices=(),
        sections=_sections(basin, conditions.natural.sum(axis=0), designs[-1]),
    )


def _for_real_operator(study: Study, basin: Basin, progress: Progress) -> Results:
    system, limits, skill = study.system, basin.flow_limits, study.settings.skill or 0.0
    periods = np.take(limits.periods, limits.sections)
    search = RealDesign(Operation(basin), operator_years(periods, study.settings.synthetic_years))
    ideal = _ideal_beside(basin, search.years, progress.part(0.04, 0.25))
    start = np.array([*ideal[-1].volumes_km3.values()]) if ideal else _widest(system)
    first, *better = search.designs(Rule.plain(start, limits), skill, progress.part(0.25, 1))
    found = (first, *better)[-1]
    if not search.holds(found):
        raise search.out_of_reach(found, progress.part(0.95, 1))
    design = real_design(search, found)
    # The ideal operator could follow this rule too, so the ideal design is never the dearer.
    if not ideal or design.cost < ideal[-1].cost:
        ideal = (*ideal[:-1], replace(design, for_real_operator=False, gap=1e-9))
    design = replace(design, gap=1 - ideal[-1].cost / design.cost if design.cost else 0.0)
    rule, names = found.rule, [system.names[j] for j in limits.sections]
    operator = Operator(
        study.settings.forecasts,
        rule,
        dict(zip(names, rule.margins.tolist(), strict=True)),
        dict(zip(names, rule.reserves.tolist(), strict=True)),
        ideal,
        real_design(search, first) if better and search.holds(first) else None,
    )
    return Results(
        study=study,
        years=search.years,
        curve=(design,),
        coefficients=named(system, basin.costs.coefficients(rule.volumes[0])),
        natural_floods=found.natural_anywhere,
        unheld=(),
        bindings=(),
        greedy_cost=None,
        proportional=None,
        notices=tuple(_skill_notices(skill, rule, search)),
        sections=_sections(basin, found.natural, design),
        operator=operator,
    )


def _ideal_beside(basin: Basin, years: int, progress: Progress) -> tuple[Design, ...]:
    """The ideal curve, found without a look at the clock. It is empty if it is out of reach."""
    limits = basin.flow_limits
    if len(limits.sections) > 1:
        longest = limits.periods[limits.sections[0]]
        years = min(years, max(_IDEAL_YEARS, math.ceil(20 * longest)))
    basin = replace(basin, settings=replace(basin.settings, synthetic_years=years))
    conditions = basin.conditions(progress.part(0, 0.3))
    try:
        curve = design_curve(
            basin.system, limits, conditions, "greedy", 0, progress.part(0.3, 1), 10
        )
    except OutOfReach:
        return ()
    return designs_of(basin, conditions, curve.points)


def _widest(system: System) -> Floats:
    """The most space that the limits permit."""
    program = Program(system, max(float(system.max_volume.max()), 1e-9))
    program.add(tuple(range(len(system.names))))
    program.required[:] = system.max_volume.sum()
    return program.solve_with_slack()[0].clip(system.min_volume, system.max_volume)


def _skill_notices(skill: float, rule: Rule, search: RealDesign) -> Iterator[Notice]:
    if skill and not search.operation.river.horizon:
        yield note(
            "forecasts-idle",
            "Water takes no time to travel on this river, so forecasts change nothing.",
        )
    elif rule.skill != skill:
        yield note(
            "forecasts-partly-used",
            "The rule relies on forecasts of skill {used}, and not on all of your {skill}. Skills "
            "are tried in steps of {step}, and a higher one is used only if it saves something.",
            used=rule.skill,
            skill=skill,
            step=SKILLS_DESIGNED[1],
        )


def real_design(search: RealDesign, found: Found) -> Design:
    basin, volumes = search.operation.basin, found.rule.volumes[0]
    axis = basin.flow_limits.sections.index(moving_sections(basin.system, basin.flow_limits)[-1])
    counts, lost = tuple(map(int, search.allowed)), tuple(map(np.flatnonzero, found.floods.T))
    floods = np.arange(len(found.labels))
    point = Allocation(counts[axis], volumes, search.cost(found), floods, 0.0, counts, lost)
    return replace(_design(basin, found.labels, search.years, point), for_real_operator=True)


def designs_of(
    basin: Basin, conditions: Conditions, points: Sequence[Allocation]
) -> tuple[Design, ...]:
    return tuple(_design(basin, conditions.labels, conditions.years, point) for point in points)


def input_notices(study: Study, basin: Basin) -> tuple[Notice, ...]:
    """All that was assumed, converted or left out on the way from the files to the storms."""
    read = study.inflows.notices if study.inflows else ()
    simulated = tuple(
        note(
            "simulated",
            "{file} holds simulated inflows. Do not size real reservoirs on them.",
            file=name,
        )
        for name in study.inflow_files
        if name.endswith("_simulated_inflows.csv")
    )
    return simulated + study.notices + study.system.notices() + read + basin.notices


def named(system: System, values: Floats) -> dict[str, float]:
    return dict(zip(system.names, values.tolist(), strict=True))


def _design(basin: Basin, labels: Sequence[str], years: float, point: Allocation) -> Design:
    def labelled(storms: Ints) -> tuple[str, ...]:
        return tuple(labels[s] for s in storms)

    system, limits = basin.system, basin.flow_limits
    return Design(
        allowed_floods=point.allowed,
        probability=point.allowed / years,
        volumes_km3=named(system, point.volumes),
        cost=point.cost,
        floods=labelled(point.floods),
        gap=float(point.gap),
        sections={
            system.names[j]: SectionFloods(limits.critical[j], count, labelled(lost))
            for j, count, lost in zip(limits.sections, point.counts, point.lost, strict=True)
        },
    )


def _sections(basin: Basin, natural_floods: Ints, design: Design) -> tuple[Section, ...]:
    system, limits, found = basin.system, basin.flow_limits, []
    for j, natural in zip(limits.sections, natural_floods.tolist(), strict=True):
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
    system: System, conditions: Conditions, counts: tuple[int, ...], progress: Progress
) -> RuleOfThumb | None:
    volumes = proportional_volumes(system, conditions, counts, progress)
    if volumes is None:
        return None
    cost = Costs.of(system).loss(volumes)
    return RuleOfThumb(named(system, volumes), cost, system.permits(volumes))
