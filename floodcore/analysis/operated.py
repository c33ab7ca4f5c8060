"""A design's rule, unchanged, run over its own record or over any other inflows."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.operator import Operation
from floodcore.analysis.rates import Tally
from floodcore.analysis.results import Results
from floodcore.analysis.risk import operator_rule
from floodcore.base.arrays import Floats, ranges
from floodcore.base.messages import FloodcoreError, Notice, note
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.series import Record
from floodcore.operation.simulator import flooded, simulate, trace
from floodcore.study.sources import Inflows


@dataclass(frozen=True, eq=False)
class Operated:
    """A row for each step of each of the `seasons`, and a column for each of the `places`.

    `held_km3` is in the flood space at the step's end, and `flows_m3s` leave the place, on its own
    clock. `dates` are NaT for ready seasons. `floods` are the seasons that flood, by section.
    """

    places: tuple[str, ...]
    seasons: tuple[str, ...]
    dates: NDArray[np.datetime64]
    held_km3: Floats
    flows_m3s: Floats
    floods: Mapping[str, tuple[str, ...]]
    flood_names: Mapping[str, str]
    years: float
    notices: tuple[Notice, ...]


def operate_on(
    results: Results,
    inflows: Inflows | None = None,
    *,
    progress: Progress = SILENT,
    cache: Cache | None = None,
) -> Operated:
    """An ideal design is run with no forecasts, and with the best margins for its volumes."""
    study, own = results.study, Operation(Basin.of(results.study, cache))
    rule = operator_rule(study, own, results.volumes, progress)
    operation, notices = own, own.basin.notices
    if inflows:
        basin = _with_inflows(results, inflows)
        # The operator has learnt to forecast on the design's record, and not on what is to come.
        same_step = basin.local.step_seconds == own.basin.local.step_seconds
        operation = Operation(basin, own.forecaster if same_step else None)
        notices = (*inflows.notices, *basin.notices)
        if study.settings.inflow_factor != 1:
            notices += (
                note("factor-unused", "The study's factor on inflows is not applied to these."),
            )
    river, count, tally = operation.river, len(study.names), Tally(study)
    seasons, dates, held, flows = [], [], [], []
    names: dict[str, str] = {}
    for storms in operation.storms(None, 0):
        weather, steps = operation.weather(storms, rule.skill, None), storms.lengths - storms.lead
        tally.add(storms.labels, flooded(river, simulate(river, [rule], weather)[0]))
        starts = np.full(len(storms), "NaT", "M8[s]") if storms.starts is None else storms.starts
        dates.append(starts.repeat(steps) + ranges(0 * steps, steps) * storms.step_seconds)
        seasons += np.repeat(storms.labels, steps).tolist()
        stored, passed = trace(river, rule, weather)
        held.append(stored[:, :count])
        flows.append(passed[:, :count])
        names |= storms.peak_names()
    times, rate = np.concatenate(dates), tally.rate(operation.basin.record_years)
    known, given = np.ones(len(times), bool), operation.basin.given
    if isinstance(given, Record):
        # An incomplete season may begin before the inflows do, or outlast them.
        known = (times >= given.times[0]) & (times <= given.times[-1])
    days = times.astype("M8[D]")
    return Operated(
        study.names,
        tuple(compress(seasons, known)),
        (days if (days == times).all() else times)[known],
        np.vstack(held)[known],
        np.vstack(flows)[known],
        {name: own.floods for name, own in rate.sections.items()},
        names,
        rate.years,
        notices,
    )


def _with_inflows(results: Results, inflows: Inflows) -> Basin:
    """Inflows that hold no whole season, such as those of one flood, count as far as they go."""
    study, given = results.study, set(inflows.data.names)
    columns = {name: series for name, series in study.columns.items() if given >= set(series)}
    settings = replace(study.settings, inflow_factor=1.0)
    study = replace(study, inflows=inflows, columns=columns, settings=settings)
    if faults := study.inflow_faults():
        raise FloodcoreError(*faults)
    basin = Basin.of(study)
    with suppress(FloodcoreError):
        if basin.record_years:
            return basin
    return replace(basin, settings=replace(settings, count_incomplete=True))
