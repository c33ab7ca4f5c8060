"""The true risk of a set of volumes: on fresh synthetic years, and on the record."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv, gammaincinv

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.base.arrays import Floats, offsets_of
from floodcore.base.messages import FloodcoreError, Notice, listing
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.local import delays
from floodcore.hydrology.series import Ensemble
from floodcore.operation.rule import rule_floods
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.study.study import Study

CONFIDENCE = 0.95
FRESH_STREAM = 1
_BATCH_VALUES = 3_000_000


@dataclass(frozen=True)
class Rate:
    """The floods in so many years, and the 95% interval of their number per year."""

    floods: tuple[str, ...]
    years: float
    low: float
    high: float

    @classmethod
    def of(cls, floods: Iterable[str], years: float, storms: bool) -> "Rate":
        """Clopper–Pearson for seasons. A year may hold several storms, so those are Poisson."""
        floods = tuple(floods)
        count, tail = len(floods), (1 - CONFIDENCE) / 2
        if storms:
            low = gammaincinv(count, tail) / years if count else 0
            high = gammaincinv(count + 1, 1 - tail) / years
        else:
            low = betaincinv(count, years - count + 1, tail) if count else 0
            high = betaincinv(count + 1, years - count, 1 - tail) if count < years else 1
        return cls(floods, years, float(low), float(high))

    @property
    def probability(self) -> float:
        return len(self.floods) / self.years


@dataclass(frozen=True)
class Trial:
    """Floods when the operator knows the coming inflows, and under the rule that does not."""

    foresight: Rate
    rule: Rate


@dataclass(frozen=True)
class Risk:
    """`fresh` is None where no synthetic years can be made; `notices` then say why."""

    volumes_km3: Mapping[str, float]
    cost: float
    fresh: Trial | None
    record: Trial
    notices: tuple[Notice, ...]


def check_risk(
    study: Study,
    volumes_km3: Mapping[str, float],
    *,
    progress: Progress = SILENT,
    cache: Cache | None = None,
) -> Risk:
    """Try these volumes on `study.checks.fresh_years` years that no design has seen."""
    basin, volumes, critical_flow = basin_for(study, volumes_km3, cache)
    system, years = basin.system, study.checks.fresh_years

    def check() -> Risk:
        record = _trial(basin, basin.record_storms(critical_flow), critical_flow, volumes)
        notices, fresh = list(_beyond_limits(system, volumes)), None
        try:
            notices += basin.generator.notices
        except FloodcoreError as error:
            notices.append(Notice(f"There is no check on fresh years. {error}", warning=True))
        else:
            notices += basin.diagnosis(progress.part(0, 0.1)).notices
            part = progress.part(0.1, 1, "Trying the volumes on fresh years")
            storms = basin.synthetic_storms(critical_flow, years, FRESH_STREAM, part)
            fresh = _trial(basin, storms, critical_flow, volumes)
        tested = dict(zip(system.names, volumes.tolist(), strict=True))
        return Risk(tested, Costs.of(system).loss(volumes), fresh, record, tuple(notices))

    return basin.cache.get("risk", (study.design_inputs, volumes.tobytes(), years), check, keep=4)


def basin_for(
    study: Study, volumes_km3: Mapping[str, float], cache: Cache | None
) -> tuple[Basin, Floats, float]:
    """The basin, the volumes in its order and Q. A reservoir with no volume keeps none empty."""
    faults = [*study.reservoir_faults(), *study.inflow_faults(), *study.settings.faults()]
    faults += replace(study.checks, own_volumes_km3=volumes_km3).faults()
    if unknown := [name for name in volumes_km3 if name not in study.names]:
        faults.append(f"There is no reservoir called {listing(unknown)}. Check the volumes' names.")
    for r in study.reservoirs:
        if r.capacity_km3 is not None and volumes_km3.get(r.name, 0) > r.capacity_km3 * (1 + 1e-9):
            faults.append(
                f"{r.name}: {volumes_km3[r.name]:g} km³ is more than its capacity of "
                f"{r.capacity_km3:g} km³. Lower the volume, or check its unit."
            )
    critical_flow = study.settings.critical_flow
    if critical_flow is None:
        faults.append(study.settings.lacks()["critical_flow"])
    if faults or critical_flow is None:
        raise FloodcoreError(*faults)
    basin = Basin.of(study, cache)
    volumes = np.array([volumes_km3.get(name, 0.0) for name in study.names], dtype=float)
    space = float(np.maximum(volumes, basin.system.most).sum())
    return replace(basin, space_km3=space), volumes, critical_flow


def _beyond_limits(system: System, volumes: Floats) -> Iterator[Notice]:
    """No design does this, so the notice speaks of the planner's own volumes."""
    if broken := system.breaches(volumes, 1e-7 * float(system.most.sum())):
        yield Notice(f"Your own volumes, tested for their risk, break {listing(broken)}.")


def _trial(
    basin: Basin, storms: Iterable[Ensemble], critical_flow: float, volumes: Floats
) -> Trial:
    lags = delays(basin.system, basin.local.step_seconds)
    years = 0.0
    foresight: list[str] = []
    rule: list[str] = []
    for batch in _batches(storms):
        years += batch.years
        if len(batch):
            conditions = basin.conditions_of([batch], critical_flow)
            foresight += [conditions.flood_steps.labels[s] for s in conditions.floods(volumes)]
            flooded = rule_floods(basin.system.tree, batch, critical_flow, volumes, lags)
            rule += [batch.labels[s] for s in np.flatnonzero(flooded)]
    return Trial(*(Rate.of(floods, years, basin.settings.storms) for floods in (foresight, rule)))


def _batches(chunks: Iterable[Ensemble]) -> Iterator[Ensemble]:
    """Larger chunks, since the rule takes as long for a few storms as for many."""
    waiting: list[Ensemble] = []
    for chunk in chunks:
        waiting.append(chunk)
        if sum(part.flows.size for part in waiting) >= _BATCH_VALUES:
            yield _joined(waiting)
            waiting = []
    if waiting:
        yield _joined(waiting)


def _joined(parts: list[Ensemble]) -> Ensemble:
    return replace(
        parts[0],
        flows=np.vstack([part.flows for part in parts]),
        labels=tuple(label for part in parts for label in part.labels),
        offsets=offsets_of(np.concatenate([part.lengths for part in parts])),
        years=sum(part.years for part in parts),
        starts=None,
    )
