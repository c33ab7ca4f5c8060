"""The curve beyond the design: shorter return periods, and the line of a real operator."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.design import designs_of, real_design, solve_once
from floodcore.analysis.operator import Operation
from floodcore.analysis.real_design import RealDesign, operator_years
from floodcore.analysis.results import Results
from floodcore.base.arrays import Floats
from floodcore.base.messages import Message
from floodcore.base.progress import SILENT, Progress
from floodcore.sizing.allocation import OutOfReach
from floodcore.sizing.curve import curve_period, moving_sections, solve_curve
from floodcore.study.design import Design
from floodcore.study.settings import Forecasts
from floodcore.study.study import Study

_RISKIER_ROWS, _RISKIER_SECONDS, _RISKIER_YEARS = 10, 3, 2_000
# The real operator's other points are for these multiples of the flood probability.
_MULTIPLES, _ROUNDS = (2, 5, 0.5), 6
# Of the time for a whole outlook, the designs for the study's own periods take about this share.
_DESIGNS_SHARE = 0.7


@dataclass(frozen=True)
class Outlook:
    """What is known so far of the real operator: the designs for the study's return periods by
    `forecasts`, None where those are out of reach, and the `line` of designs for others too."""

    forecasts: Mapping[Forecasts, Design | None] = field(default_factory=dict)
    line: tuple[Design, ...] = ()


def _periods_at(basin: Basin, period: float) -> Floats:
    """By section, where the curve's axis is at this period. Those that move go in proportion on
    the safe side of the design, and on the other side reach one year together."""
    limits, asked = basin.flow_limits, curve_period(basin.system, basin.flow_limits)
    own = np.take(limits.periods, limits.sections)
    moved = own * period / asked if period >= asked else own ** math.log(period, asked)
    return np.where(np.isin(limits.sections, moving_sections(basin.system, limits)), moved, own)


def riskier_designs(
    results: Results, *, progress: Progress = SILENT, cache: Cache | None = None
) -> tuple[Design, ...]:
    """Ideal designs for ever shorter periods, until no space is needed or the period is a year."""
    basin, design = Basin.of(results.study, cache), results.ideal_curve[-1]
    if results.operator:
        settings = replace(basin.settings, synthetic_years=min(_RISKIER_YEARS, int(results.years)))
        basin = replace(basin, settings=settings)

    def make() -> tuple[Design, ...]:
        system, limits = basin.system, basin.flow_limits
        conditions = basin.conditions(progress.part(0, 0.1))
        years, natural = conditions.years, conditions.natural.sum(axis=0)
        moving = np.isin(limits.sections, moving_sections(system, limits))

        def counts(floods: int) -> np.ndarray:
            return np.floor(years / _periods_at(basin, years / floods) + 1e-9).astype(np.int64)

        floods = range(math.floor(years / curve_period(system, limits) + 1e-9) + 1, int(years) + 1)
        if not floods or design.total_km3 <= system.min_volume.sum():
            return ()
        end = next((m for m in floods if (counts(m) >= natural)[moving].all()), floods[-1])
        roots = np.linspace(math.sqrt(floods[0] - 1), math.sqrt(end), _RISKIER_ROWS + 1)[1:]
        rows = sorted({max(floods[0], round(root**2)) for root in roots})
        part = progress.part(0.1, 1, Message("Solving for shorter return periods"))
        table = np.array(list(map(counts, rows)))
        try:
            curve = solve_curve(
                system, conditions, table, basin.settings.method, _RISKIER_SECONDS, part, 100
            )
        except OutOfReach:
            return ()
        points = [replace(point, allowed=rows[point.allowed]) for point in curve.points]
        found = [one for one in designs_of(basin, conditions, points) if one.cost <= design.cost]
        return tuple(found[: 1 + sum(one.cost > found[-1].cost for one in found)])

    return basin.cache.get("riskier", results, make)


def study_at(results: Results, design: Design) -> Study:
    """The study with the return periods of another point of its curve, and for its operator."""
    study, basin = results.study, Basin.of(results.study)
    exact = 1 / design.probability if design.probability else results.years + 1
    moving = moving_sections(basin.system, basin.flow_limits)
    if design.for_real_operator != bool(results.operator):
        forecasts: Forecasts = "none" if design.for_real_operator else "perfect"
        study = replace(study, settings=replace(study.settings, forecasts=forecasts))
    periods = _periods_at(basin, exact)
    # Rounded down, so that no flood fewer is allowed.
    periods = np.maximum(np.floor(periods * 100 + 1e-6) / 100, 1)
    by_place = dict(zip(basin.flow_limits.sections, periods.tolist(), strict=True))
    if study.reservoirs[moving[-1]].return_period_years:
        return study.with_return_periods({study.names[j]: by_place[j] for j in moving})
    return replace(study, settings=replace(study.settings, return_period=by_place[moving[-1]]))


def outlooks(
    results: Results, *, progress: Progress = SILENT, cache: Cache | None = None
) -> Iterator[Outlook]:
    """Each has one design more than the last. There are none without synthetic years."""
    study, basin = results.study, Basin.of(results.study, cache)
    own: Forecasts = study.settings.forecasts if results.operator else "none"
    found, rule = Outlook(), None
    kinds = list(dict.fromkeys([own, "none", "typical"])) if basin.has_generator else []
    ends = np.linspace(0, _DESIGNS_SHARE, len(kinds) + (not results.operator)).tolist()
    for forecasts in kinds:
        other, real = replace(study, settings=replace(study.settings, forecasts=forecasts)), None
        with suppress(OutOfReach):
            same = other.settings == study.settings
            part = progress if same else progress.part(ends.pop(0), ends[0])
            real = results if same else solve_once(other, part, basin.cache)
        designs = {**found.forecasts, forecasts: real.design if real else None}
        found = replace(found, forecasts=designs)
        if forecasts == own and real and real.operator:
            found, rule = replace(found, line=(real.design,)), real.operator.rule
        yield found
    asked = curve_period(basin.system, basin.flow_limits)
    ideals = (results.ideal_curve[-1], *riskier_designs(results, cache=basin.cache))
    ends = np.linspace(_DESIGNS_SHARE, 1, len(_MULTIPLES) + 1).tolist()
    for multiple in _MULTIPLES if rule else ():
        part = progress.part(ends.pop(0), ends[0])
        if (period := asked / multiple) < 1.2:
            continue

        def point(period: float = period, part: Progress = part) -> Design | None:
            assert rule
            periods = _periods_at(basin, period)
            years = min(operator_years(periods, None), max(2_000, math.ceil(100 * periods.max())))
            search = RealDesign(Operation(basin), years, np.floor(years / periods + 1e-9))
            volumes = [
                *min(ideals, key=lambda d: abs(d.probability - 1 / period)).volumes_km3.values()
            ]
            start = rule.keeping(np.array(volumes)) if period < asked else rule
            (best,) = search.designs(start, rule.skill, part, _ROUNDS)
            return real_design(search, best) if search.holds(best) else None

        if design := basin.cache.get("real point", (results, multiple), point, keep=6):
            found = replace(found, line=_falling((*found.line, design), found.forecasts[own]))
            yield found


def _falling(designs: tuple[Design, ...], asked: Design | None) -> tuple[Design, ...]:
    """By probability. A search is rough, so a point that a safer one beats is left out."""
    kept = (
        one
        for one in designs
        if one is asked
        or not any(d.probability < one.probability and d.cost < one.cost for d in designs)
    )
    return tuple(sorted(kept, key=lambda one: one.probability))
