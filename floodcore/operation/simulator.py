"""The river run in real time, by an operator who follows a rule and does not know the future."""

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from floodcore.base.arrays import Floats, Ints, Mask, offsets_of
from floodcore.base.units import DAY
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble
from floodcore.operation.forecasts import Forecaster
from floodcore.operation.rule import River, Rule

# A flow that passes the critical flow by less than this share is round-off, and no flood.
TOLERANCE = 1e-7
# Storms that follow one another are run in stretches of about this length, side by side.
_STRETCH = 10 * 365 * DAY
_THREADS = min(os.cpu_count() or 1, 8)


def own_clock_inflows(routing: Routing, storms: Ensemble) -> Ensemble:
    """Local inflows with no gaps. Ready seasons on the outlet's clock go back by whole steps."""
    local = replace(storms, flows=np.maximum(routing.local(storms, known=True), 0), totals=())
    return _back_on_own_clocks(local, routing.lags) if routing.aligned else local


def _back_on_own_clocks(storms: Ensemble, lags: Sequence[float]) -> Ensemble:
    flows, whole = storms.flows.copy(), np.rint(lags).astype(int)
    for lag in set(whole.tolist()) - {0}:
        flows[:, whole == lag] = storms.shifted(-lag)[:, whole == lag]
    return replace(storms, flows=flows)


@dataclass(frozen=True, eq=False)
class Weather:
    """Seasons or storms as the operator meets them, a row for each step: the `local` and `natural`
    flows by place, and the `forecasts`, lead × place. Event k has rows offsets[k]:offsets[k + 1].
    The reservoirs are empty at each of the `starts`, which end with the number of events.
    """

    labels: tuple[str, ...]
    local: Floats
    natural: Floats
    forecasts: NDArray[np.float32]
    offsets: Ints
    starts: Ints

    @classmethod
    def of(
        cls,
        river: River,
        routing: Routing,
        storms: Ensemble,
        forecaster: Forecaster,
        skill: float,
        seed: Iterable[int],
    ) -> "Weather":
        rows, local = storms.counted_rows, own_clock_inflows(routing, storms)
        natural = routing.natural(storms, routing.lags, rows if storms.lead else None)
        flows = local.flows.take(rows, axis=0) if storms.lead else local.flows
        forecasts = forecaster.forecasts(local, skill, seed)
        if len(river.order) > len(storms.names):
            end = routing.natural(storms, routing.gauges, rows, [routing.tree.outlet])
            natural, flows = np.hstack([natural, end]), np.pad(flows, ((0, 0), (0, 1)))
            forecasts = np.pad(forecasts, ((0, 0), (0, 0), (0, 1)))
        if routing.aligned:
            gauged = replace(storms, names=("",) * natural.shape[1], flows=natural)
            natural = _back_on_own_clocks(gauged, river.lags.tolist()).flows
        offsets, starts = offsets_of(storms.lengths - storms.lead), np.arange(len(storms))
        if storms.unbroken:
            starts = np.unique(offsets[:-1] * storms.step_seconds // _STRETCH, True)[1]
        flows, natural = (
            np.require(values, requirements=["C", "W"]) for values in (flows, natural)
        )
        return cls(
            storms.labels, flows, natural, forecasts, offsets, np.append(starts, len(storms))
        )

    def __len__(self) -> int:
        return len(self.labels)

    def natural_peaks(self, river: River) -> Floats:
        """Event × section, in m³/s."""
        flows = self.natural[:, river.sections]
        return np.maximum.reduceat(flows, self.offsets[:-1]) if len(self) else flows


def simulate(
    river: River, rules: Sequence[Rule], weather: Weather, wanted: Mask | None = None
) -> Floats:
    """Rule × event × section: the peak flow, in m³/s. All the rules change on the same days.

    Only the pairs of rule and event that are `wanted` are sure to be run. Others may stay zero.
    """
    return _run(river, rules, weather, wanted, np.zeros((0, 0, 0)))


def flooded(river: River, peaks: Floats) -> Mask:
    return peaks > river.critical[river.sections] * (1 + TOLERANCE)


def trace(river: River, rule: Rule, weather: Weather) -> tuple[Floats, Floats]:
    """Row × place: the km³ in the flood space at each step's end, and the m³/s that leave."""
    found = np.zeros((2, *weather.local.shape))
    _run(river, [rule], weather, None, found)
    return found[0] * river.step_seconds / 1e9, found[1]


def _run(
    river: River, rules: Sequence[Rule], weather: Weather, wanted: Mask | None, traced: Floats
) -> Floats:
    from floodcore.operation.steps import LANES, run

    peaks = np.zeros((len(rules), len(weather), len(river.sections)))
    if not peaks.size:
        return peaks
    count, lengths = len(river.order), np.diff(weather.offsets)
    spaces = np.zeros((len(rules), len(rules[0].days), count))
    margins, shares = np.zeros((2, len(rules), count))
    for k, rule in enumerate(rules):
        spaces[k, :, : rule.volumes.shape[1]] = rule.volumes * 1e9 / river.step_seconds
        margins[k, river.sections], shares[k, river.sections] = rule.margins, rule.reserves
    # A step must end with the space that the next one begins with.
    rows = river.rows_by_step(rules[0].days, lengths.max() + 1)
    _, changes, by_step = np.unique(rows[:-1] + rows[1:], return_index=True, return_inverse=True)
    pairs = np.array([rows[changes], rows[changes + 1]])
    spaces = np.ascontiguousarray(spaces[:, pairs].max(axis=1))
    above = np.pad(spaces, ((0, 0), (0, 0), (0, 1)))[..., river.upstream].sum(axis=-1)
    tables = spaces, by_step, margins, np.ascontiguousarray(above * shares[:, None])
    event = np.repeat(np.arange(len(weather)), lengths)
    inflows = weather.local, weather.natural, weather.forecasts, event
    wanted = np.ones(peaks.shape[:2], bool) if wanted is None else wanted
    stretch, number = np.nonzero(np.logical_or.reduceat(wanted.T, weather.starts[:-1]))
    bounds = weather.offsets[weather.starts]
    jobs = np.column_stack([number, bounds[stretch], bounds[stretch + 1]])
    size = LANES * max(1, -(-len(jobs) // (LANES * _THREADS * 2)))
    parts = [jobs[first : first + size] for first in range(0, len(jobs), size)]
    with ThreadPoolExecutor(_THREADS) as threads:
        list(threads.map(lambda part: run(river, inflows, tables, part, peaks, traced), parts))
    return peaks
