"""The true risk of a set of volumes: on fresh synthetic years, and on the record."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import betaincinv, gammaincinv

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.cautions import years_needed
from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.messages import FloodcoreError, Notice, listing
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.batches import in_batches
from floodcore.hydrology.local import delays
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.storms import EndlessStorm
from floodcore.hydrology.synthetic import MAX_YEARS
from floodcore.operation.following import flooded_following
from floodcore.operation.rule import section_floods
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.study.study import Study

CONFIDENCE = 0.95
FRESH_STREAM = 1
# A risk is clearly too high when it is more than this many times that asked for, beyond chance.
_CLEARLY = 1.1
# Four times the years that are needed halve the chance in a design's risk, to a twentieth.
_AMPLE = 4


@dataclass(frozen=True)
class Rate:
    """The floods in so many years, and the 95% interval of their number per year.

    They are the floods at any section. `sections` has the rate at each, by name. With `storms`, a
    year may hold several.
    """

    floods: tuple[str, ...]
    years: float
    low: float
    high: float
    sections: Mapping[str, "Rate"] = field(default_factory=dict)
    storms: bool = False

    @classmethod
    def of(cls, floods: Iterable[str], years: float, storms: bool) -> "Rate":
        """Clopper–Pearson for seasons. A year may hold several storms, so those are Poisson."""
        floods = tuple(floods)
        count, tail = len(floods), (1 - CONFIDENCE) / 2
        if storms:
            low = gammaincinv(count, tail) / years if count else 0
            high = gammaincinv(count + 1, 1 - tail) / years
        else:
            rest = max(years - count, 0)
            low = betaincinv(count, rest + 1, tail) if count else 0
            high = betaincinv(count + 1, rest, 1 - tail) if rest else 1
        return cls(floods, years, float(low), float(high), storms=storms)

    @property
    def probability(self) -> float:
        return len(self.floods) / self.years


class _Tally:
    """Floods by section, counted a batch of storms at a time."""

    def __init__(self, study: Study) -> None:
        self._storms = study.settings.storms
        self._sections: dict[str, list[str]] = {
            study.names[j]: [] for j in study.flow_limits.sections
        }
        self._anywhere: list[str] = []

    def add(self, labels: tuple[str, ...], flooded: Mask) -> None:
        """`flooded` is storm × section."""
        self._anywhere += [labels[s] for s in np.flatnonzero(flooded.any(axis=1))]
        for floods, column in zip(self._sections.values(), flooded.T, strict=True):
            floods += [labels[s] for s in np.flatnonzero(column)]

    def rate(self, years: float) -> Rate:
        each = {name: Rate.of(f, years, self._storms) for name, f in self._sections.items()}
        return replace(Rate.of(self._anywhere, years, self._storms), sections=each)


@dataclass(frozen=True)
class Trial:
    """Floods when the operator knows the coming inflows, and under the rule that does not."""

    foresight: Rate
    rule: Rate


@dataclass(frozen=True)
class Risk:
    """`fresh` is None where no synthetic years can be made; `notices` then say why.

    `return_periods` are those asked for, by section.
    """

    volumes_km3: Mapping[str, float]
    cost: float
    fresh: Trial | None
    record: Trial
    notices: tuple[Notice, ...]
    return_periods: Mapping[str, float] = field(default_factory=dict)

    @property
    def too_high(self) -> tuple[str, ...]:
        """The sections that flood clearly more often in fresh years than was asked."""
        rates = self.fresh.foresight.sections if self.fresh else {}
        return tuple(
            name
            for name, period in self.return_periods.items()
            if (rate := rates.get(name))
            and rate.low * period > 1
            and rate.probability * period > _CLEARLY
        )


@dataclass(frozen=True)
class WeeklyRisk:
    """The floods of an operator who follows weekly volumes, and knows the coming inflows.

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
    """Try these volumes on `study.checks.fresh_years` years that no design has seen."""
    basin, volumes = basin_for(study, volumes_km3, cache)
    system, years = basin.system, study.checks.fresh_years

    def check() -> Risk:
        record = _trial(study, basin, basin.record_storms(study.flow_limits), volumes, progress)
        notices, fresh = list(_beyond_limits(system, volumes)), None
        try:
            notices += basin.generator.notices
        except FloodcoreError as error:
            notices.append(_untested(error))
        else:
            notices += basin.diagnosis(progress.part(0, 0.1)).notices
            part = progress.part(0.1, 1, "Trying the volumes on fresh years")
            storms = basin.synthetic_storms(study.flow_limits, years, FRESH_STREAM, part)
            try:
                fresh = _trial(study, basin, storms, volumes, progress)
            except EndlessStorm as error:
                notices.append(_untested(error))
        tested = dict(zip(system.names, volumes.tolist(), strict=True))
        cost = Costs.of(system).loss(volumes)
        return Risk(tested, cost, fresh, record, tuple(notices), return_periods(study))

    return basin.cache.get("risk", (study.design_inputs, volumes.tobytes(), years), check, keep=4)


def _untested(error: FloodcoreError) -> Notice:
    return Notice(f"There is no check on fresh years. {error}", warning=True)


def check_weekly(
    study: Study,
    tables: Sequence[Floats],
    *,
    days: Ints | None = None,
    progress: Progress = SILENT,
    cache: Cache | None = None,
) -> list[WeeklyRisk]:
    """Try tables of week × reservoir, in km³, on the record and on the years of `check_risk`.

    Weeks are counted from the season's first day, unless the rows begin on other `days` of it. A
    table's last row holds to its end.
    """
    basin, limits = basin_for(study, {}, cache)[0], study.flow_limits

    def rates(seasons: Iterable[Ensemble]) -> list[Rate]:
        tallies, years = [_Tally(study) for _ in tables], 0.0
        for chunk in in_batches(seasons):
            years += chunk.years
            for tally, table in zip(tallies, tables, strict=True):
                tally.add(chunk.labels, flooded_following(limits, chunk, table, days))
        return [tally.rate(years) for tally in tallies]

    record = rates(basin.record_storms(limits))
    try:
        generator = basin.generator
    except FloodcoreError:
        return [WeeklyRisk(None, rate) for rate in record]
    years, part = study.checks.fresh_years, progress.part(0, 1, "Testing on fresh years")
    fresh = rates(basin.synthetic_storms(limits, years, FRESH_STREAM, part, generator))
    return list(map(WeeklyRisk, fresh, record))


def return_periods(study: Study) -> dict[str, float]:
    """By section, where one is asked for."""
    places = (study.reservoirs[j] for j in study.flow_limits.sections)
    periods = {p.name: p.return_period_years or study.settings.return_period for p in places}
    return {name: period for name, period in periods.items() if period}


def years_to_redesign(study: Study, risk: Risk) -> int | None:
    """The synthetic years on which to design again, if the design's risk is clearly too high."""
    if not risk.too_high:
        return None
    now = study.settings.synthetic_years or 0
    longest = max(risk.return_periods[name] for name in risk.too_high)
    enough = max(1_000, years_needed(longest))
    # Several sections take far longer to solve, so they try fewer years first.
    if study.flow_limits.simple or now >= enough:
        enough = max(enough, _AMPLE * years_needed(longest), 2 * now)
    years = min(MAX_YEARS, enough)
    return years if years > now else None


def basin_for(
    study: Study, volumes_km3: Mapping[str, float], cache: Cache | None
) -> tuple[Basin, Floats]:
    """The basin, and the volumes in its order. A reservoir with no volume keeps none empty."""
    faults = [*study.reservoir_faults(), *study.inflow_faults(), *study.settings.faults()]
    faults += replace(study.checks, own_volumes_km3=volumes_km3).faults()
    if unknown := [name for name in volumes_km3 if name not in study.names]:
        faults.append(f"There is no reservoir called {listing(unknown)}. Check the volumes' names.")
    for r in study.reservoirs:
        if r.kind == "section" and volumes_km3.get(r.name):
            faults.append(f"{r.name}: a section has no storage. Give it no volume.")
        elif r.capacity_km3 is not None and volumes_km3.get(r.name, 0) > r.capacity_km3 * (
            1 + 1e-9
        ):
            faults.append(
                f"{r.name}: {volumes_km3[r.name]:g} km³ is more than its capacity of "
                f"{r.capacity_km3:g} km³. Lower the volume, or check its unit."
            )
    faults += [fault for key, fault in study.lacks().items() if key == "critical_flow"]
    if faults := faults + study.section_faults():
        raise FloodcoreError(*faults)
    basin = Basin.of(study, cache)
    volumes = np.array([volumes_km3.get(name, 0.0) for name in study.names], dtype=float)
    space = float(np.maximum(volumes, basin.system.max_volume).sum())
    return replace(basin, space_km3=space), volumes


def _beyond_limits(system: System, volumes: Floats) -> Iterator[Notice]:
    """No design does this, so the notice speaks of the planner's own volumes."""
    if broken := system.breaches(volumes, 1e-7 * float(system.max_volume.sum())):
        yield Notice(f"Your own volumes, tested for their risk, break {listing(broken)}.")


def _trial(
    study: Study, basin: Basin, storms: Iterable[Ensemble], volumes: Floats, progress: Progress
) -> Trial:
    lags = delays(basin.system, basin.local.step_seconds)
    years, foresight, rule = 0.0, _Tally(study), _Tally(study)
    for batch in in_batches(storms):
        years += batch.years
        if len(batch):
            judge = basin.conditions_of([batch])
            foresight.add(judge.labels, judge.flooded(volumes, progress))
            rule.add(batch.labels, section_floods(basin.flow_limits, batch, volumes, lags))
    return Trial(foresight.rate(years), rule.rate(years))
