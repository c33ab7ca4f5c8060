"""A study's synthetic years as an inflow file."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.base.messages import Message
from floodcore.base.progress import SILENT, Progress
from floodcore.formats.inflow_file import write_inflows
from floodcore.hydrology.series import Ensemble
from floodcore.reading import limits

# In another unit than m³/s, enough to give the same design to any digit that is shown.
_DECIMALS = 4


def synthetic_csv(
    basin: Basin,
    years: int,
    unit: str = "m3/s",
    own_clocks: bool = False,
    *,
    progress: Progress = SILENT,
) -> Iterator[bytes]:
    """Local inflows in this `unit` of flow, in chunks, before any factor on inflows."""
    for k, chunk in enumerate(_chunks(basin, years, own_clocks)):
        progress(int(chunk.labels[0]) / years, Message("Writing synthetic years"))
        yield write_inflows(chunk, header=not k, unit=unit, decimals=_DECIMALS)


def readable_years(basin: Basin, unit: str = "m3/s", own_clocks: bool = False) -> int:
    """About how many years fit in a file that is within the readers' limits."""
    year = next(_chunks(basin, 1, own_clocks))
    rows, columns = year.flows.shape
    size = 1.15 * len(write_inflows(year, header=False, unit=unit, decimals=_DECIMALS)) + 5 * rows
    most_rows = min(limits.MAX_ROWS, limits.MAX_CELLS // (columns + 3))
    return int(min((most_rows - 1) // rows, limits.MAX_FILE_MB * limits.MEGABYTE // size))


def _chunks(basin: Basin, years: int, own_clocks: bool) -> Iterator[Ensemble]:
    """They are put on the outlet's clock, unless that would change the study's design: a section
    further up is judged on its own clock, and a real operator acts in real time."""
    routing, chunks = basin.routing, basin.generator.chunks(years, basin.settings.seed)
    if routing.aligned or not any(routing.lags):
        yield from chunks
    elif (
        own_clocks
        or basin.settings.skill is not None
        or any(routing.gauges[section] for section in routing.sections)
    ):
        yield from (replace(chunk, own_clocks=True) for chunk in chunks)
    else:
        backs = range(math.ceil(max(routing.lags)) + 1)
        weights = np.maximum(1 - np.abs(np.subtract.outer(backs, routing.lags)), 0)
        before = np.zeros((0, len(routing.lags)))
        for chunk in chunks:
            events = chunk
            if basin.generator.continuous:
                flows = np.vstack([before, chunk.flows])
                events = Ensemble.from_array(chunk.names, flows[None])
                before = flows[-len(backs) :]
            delayed = np.sum([events.shifted(back) * weights[back] for back in backs], axis=0)
            yield replace(chunk, flows=delayed[-len(chunk.flows) :])
