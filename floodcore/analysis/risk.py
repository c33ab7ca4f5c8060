"""The true risk of a set of volumes: on fresh synthetic years, and on the record."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.cautions import years_needed
from floodcore.analysis.design import own_design, unattainable_periods
from floodcore.analysis.operator import FRESH_STREAM, Operation
from floodcore.analysis.rates import Rate, Tally
from floodcore.base.arrays import Floats, Mask
from floodcore.base.messages import FloodcoreError, Message, Notice, fault, note, warning
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.synthetic import MAX_YEARS
from floodcore.operation.rule import Rule
from floodcore.operation.simulator import flooded, simulate
from floodcore.river.reservoir import flood_limit
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions
from floodcore.study.design import Design
from floodcore.study.study import Study

# A risk is clearly too high when it is more than this many times that asked for, beyond chance.
_CLEARLY = 1.1
# Four times the years that are needed halve the chance in a design's risk, to a twentieth.
_AMPLE = 4
_PRINTED = 1.001e-3


@dataclass(frozen=True)
class Trial:
    """Floods when the operator knows the coming inflows, under the `rule` of a real one, and with
    no storage. `peaks` are the flows of each event, (natural, regulated) × event × section."""

    foresight: Rate
    rule: Rate
    natural: Rate
    peaks: Floats = field(compare=False, repr=False)


@dataclass(frozen=True)
class Risk:
    """`fresh` is None where no synthetic years can be made; `notices` then say why.

    `return_periods` are those asked for, by section. `operator_rule` is the one that was tested:
    the design's own, or else the best for these volumes.
    """

    volumes_km3: Mapping[str, float]
    cost: float
    fresh: Trial | None
    record: Trial
    notices: tuple[Notice, ...]
    return_periods: Mapping[str, float]
    operator_rule: Rule = field(compare=False)

    @property
    def too_high(self) -> tuple[str, ...]:
        """The sections that flood clearly more often than asked, under a real operator."""
        return self.above_asked(self.fresh.rule) if self.fresh else ()

    def above_asked(self, tested: Rate) -> tuple[str, ...]:
        rates = tested.sections
        return tuple(
            name
            for name, period in self.return_periods.items()
            if (rate := rates.get(name))
            and rate.low * period > 1
            and rate.probability * period > _CLEARLY
        )


@dataclass(frozen=True)
class WeeklyRisk:
    """The floods of a real operator who follows weekly volumes.

    `fresh` is None where no synthetic years can be made.
    """

    fresh: Rate | None
    record: Rate


def check_risk(
    study: Study,
    volumes_km3: Mapping[str, float],
    *,
    progress: Progress = SILENT,
    cache: Cache | None = None,
) -> Risk:
    """Try these volumes on `study.checks.fresh_years` years that no design has seen.

    A real operator runs them, with the study's forecasts, or with none if those are perfect.
    """
    basin, volumes = basin_for(study, volumes_km3, cache)
    system, years, operation = basin.system, study.checks.fresh_years, Operation(basin)

    def check() -> Risk:
        notices, fresh = list(_beyond_limits(system, volumes)), None
        try:
            notices += (*basin.generator.notices, *basin.diagnosis(progress.part(0, 0.1)).notices)
            rule = operator_rule(study, operation, volumes, progress.part(0.1, 0.45))
            part = progress.part(0.45, 1, Message("Trying the volumes on fresh years"))
            fresh = _trial(study, operation, rule, FRESH_STREAM, years, part)
        except FloodcoreError as error:
            notices.append(
                warning("untested", "There is no check on fresh years. {why}", why=error)
            )
            rule = operator_rule(study, operation, volumes, progress)
        record = _trial(study, operation, rule, None, 0, progress)
        tested = dict(zip(system.names, volumes.tolist(), strict=True))
        cost = basin.costs.loss(volumes)
        return Risk(tested, cost, fresh, record, tuple(notices), return_periods(study), rule)

    return basin.cache.get("risk", (study.design_inputs, volumes.tobytes(), years), check, keep=4)


def operator_rule(study: Study, operation: Operation, volumes: Floats, progress: Progress) -> Rule:
    """The design's own rule if these are its volumes, and otherwise the best for them."""
    basin = operation.basin
    own = None if study.settings.skill is None else own_design(study, progress, basin.cache)
    if own and own[1] and _are_those_of(own[0], volumes, _PRINTED * basin.system.max_volume.max()):
        return own[1].keeping(volumes)
    rule = Rule.plain(volumes, basin.flow_limits, study.settings.skill or 0.0)
    return operation.with_best_margins(rule, progress)


def _are_those_of(design: Design, volumes: Floats, slack: float = math.inf) -> bool:
    """Whether they are the design's volumes, or larger by no more than this."""
    own = np.array([*design.volumes_km3.values()])
    return bool(((volumes >= own * (1 - 1e-9)) & (volumes <= own + slack)).all())


def given_up(study: Study, basin: Basin, volumes: Floats, progress: Progress) -> Design | None:
    """The study's ideal design, if these are its volumes or more, and it had sections to choose
    among."""
    if len(basin.flow_limits.sections) < 2 or study.settings.skill is not None:
        return None
    own = own_design(study, progress, basin.cache)
    return own[0] if own and _are_those_of(own[0], volumes) else None


def check_weekly(
    study: Study, operation: Operation, rules: Sequence[Rule], progress: Progress = SILENT
) -> list[WeeklyRisk]:
    """Try rules with the same forecasts on the record, and on the years of `check_risk`."""

    def rates(stream: int | None) -> list[Rate]:
        tallies, years = [Tally(study) for _ in rules], 0.0
        part = progress.part(0, 1, Message("Testing on fresh years"))
        for storms in operation.storms(stream, study.checks.fresh_years, part):
            years += storms.years
            weather = operation.weather(storms, rules[0].skill, stream)
            for tally, rule in zip(tallies, rules, strict=True):
                peaks = simulate(operation.river, [rule], weather)[0]
                tally.add(storms.labels, flooded(operation.river, peaks))
        return [tally.rate(years) for tally in tallies]

    fresh = rates(FRESH_STREAM) if operation.basin.has_generator else [None] * len(rules)
    return list(map(WeeklyRisk, fresh, rates(None)))


def return_periods(study: Study) -> dict[str, float]:
    """By section, where one is asked for."""
    places = (study.reservoirs[j] for j in study.flow_limits.sections)
    periods = {p.name: p.return_period_years or study.settings.return_period for p in places}
    return {name: period for name, period in periods.items() if period}


def years_to_redesign(study: Study, risk: Risk, cache: Cache | None = None) -> int | None:
    """The synthetic years on which to make an ideal design again, if it floods clearly too often
    even with foresight, and if its return periods are within reach on those years."""
    too_high = risk.above_asked(risk.fresh.foresight) if risk.fresh else ()
    if not too_high or study.settings.skill is not None:
        return None
    now = study.settings.synthetic_years or 0
    longest = max(risk.return_periods[name] for name in too_high)
    enough = max(1_000, years_needed(longest))
    # Several sections take far longer to solve, so they try fewer years first.
    if len(risk.return_periods) == 1 or now >= enough:
        enough = max(enough, _AMPLE * years_needed(longest), 2 * now)
    if (years := min(MAX_YEARS, enough)) <= now:
        return None
    basin = Basin.of(replace(study, settings=replace(study.settings, synthetic_years=years)), cache)
    try:
        short = basin.cache.get("reach", (basin.key, years), lambda: unattainable_periods(basin))
    except FloodcoreError:
        return None
    return years if short is None else None


def basin_for(
    study: Study, volumes_km3: Mapping[str, float], cache: Cache | None
) -> tuple[Basin, Floats]:
    """The basin, and the volumes in its order. A reservoir with no volume keeps none empty."""
    faults = [*study.reservoir_faults(), *study.inflow_faults(), *study.settings.faults()]
    faults += replace(study.checks, own_volumes_km3=volumes_km3).faults()
    if unknown := [name for name in volumes_km3 if name not in study.names]:
        faults.append(
            fault(
                "volume-unknown",
                "There is no reservoir called {names:or}. Check the volumes' names.",
                names=unknown,
            )
        )
    # Printed volumes are rounded up, in the fourth digit of the largest that is permitted.
    slack = _PRINTED * max((flood_limit(r) or 0 for r in study.reservoirs), default=0)
    for r in study.reservoirs:
        if r.kind == "section" and volumes_km3.get(r.name):
            faults.append(
                fault(
                    "volume-at-section",
                    "{place}: a section has no storage. Give it no volume.",
                    place=r.name,
                )
            )
        elif r.capacity_km3 is not None and volumes_km3.get(r.name, 0) > r.capacity_km3 + slack:
            faults.append(
                fault(
                    "volume-above-capacity",
                    "{place}: {volume:volume.6} is more than its capacity of {capacity:volume.6}. "
                    "Lower the volume, or check its unit.",
                    place=r.name,
                    volume=volumes_km3[r.name],
                    capacity=r.capacity_km3,
                )
            )
    faults += [text for key, text in study.lacks().items() if key == "critical_flow"]
    if faults := faults + study.section_faults():
        raise FloodcoreError(*faults)
    basin = Basin.of(study, cache)
    volumes = np.array([volumes_km3.get(name, 0.0) for name in study.names], dtype=float)
    volumes = np.fmin(volumes, basin.system.column("capacity_km3"))
    return replace(basin, space_km3=np.maximum(volumes, basin.system.max_volume)), volumes


def _beyond_limits(system: System, volumes: Floats) -> Iterator[Notice]:
    """No design does this, so the notice speaks of the planner's own volumes."""
    if broken := system.breaches(volumes, _PRINTED * float(system.max_volume.max())):
        yield note("own-volumes-beyond", "Your own volumes break {limits:list}.", limits=broken)


def _trial(
    study: Study,
    operation: Operation,
    rule: Rule,
    stream: int | None,
    years: int,
    progress: Progress,
) -> Trial:
    basin, river, volumes = operation.basin, operation.river, rule.volumes[0]
    foresight, real, natural = Tally(study), Tally(study), Tally(study)
    counted, peaks = 0.0, []

    def try_with_foresight(storms: Ensemble) -> None:
        conditions = basin.conditions_of([storms])
        foresight.add(conditions.labels, conditions.flooded(volumes, progress))

    # The ideal operator is tried on one batch while the real one meets the next.
    with ThreadPoolExecutor(1) as beside:
        trying = beside.submit(progress.check)
        for storms in operation.storms(stream, years, progress):
            counted += storms.years
            weather = operation.weather(storms, rule.skill, stream)
            peaks.append([weather.natural_peaks(river), simulate(river, [rule], weather)[0]])
            del weather
            natural.add(storms.labels, flooded(river, peaks[-1][0]))
            real.add(storms.labels, floods := flooded(river, peaks[-1][1]))
            if stream is not None and floods.any():
                # A season that the real operator holds, an ideal one holds too.
                trying.result()
                doubtful = storms.take(np.flatnonzero(floods.any(axis=1)))
                trying = beside.submit(try_with_foresight, doubtful)
        trying.result()
    if stream is None:
        conditions = basin.record_conditions()
        foresight.add(
            conditions.labels, _record_floods(study, basin, conditions, volumes, progress)
        )
    rates = (tally.rate(counted) for tally in (foresight, real, natural))
    return Trial(next(rates), next(rates), next(rates), np.concatenate(peaks, axis=1))


def _record_floods(
    study: Study, basin: Basin, conditions: Conditions, volumes: Floats, progress: Progress
) -> Mask:
    """With foresight. Where a design on this record chose which section to give up, so does
    this."""
    lost = conditions.flooded(volumes, progress)
    if study.settings.synthetic_years or (lost == conditions.flooded_alone(volumes)).all():
        return lost
    if not (design := given_up(study, basin, volumes, progress)):
        return lost
    chosen = [np.isin(conditions.labels, own.floods) for own in design.sections.values()]
    return conditions.flooded(volumes, progress, np.column_stack(chosen))
