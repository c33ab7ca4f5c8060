"""A study's synthetic years as an inflow file."""

from collections.abc import Iterator
from dataclasses import replace

from floodcore.analysis.basin import Basin
from floodcore.base.messages import (
    Message,
)
from floodcore.base.progress import SILENT, Progress
from floodcore.formats.inflow_file import write_inflows
from floodcore.hydrology.series import Ensemble
from floodcore.reading import limits

# In another unit than m³/s, enough to give the same design to any digit that is shown.
_DECIMALS = 4


def synthetic_csv(
    basin: Basin, years: int, unit: str = "m3/s", *, progress: Progress = SILENT
) -> Iterator[bytes]:
    """Local inflows in this `unit` of flow, in chunks, before any factor on inflows."""
    for k, chunk in enumerate(basin.generator.chunks(years, basin.settings.seed)):
        progress(int(chunk.labels[0]) / years, Message("Writing synthetic years"))
        yield write_inflows(_marked(chunk, basin), header=not k, unit=unit, decimals=_DECIMALS)


def readable_years(basin: Basin, unit: str = "m3/s") -> int:
    """About how many years fit in a file that is within the readers' limits."""
    year = _marked(basin.generator.year(1, basin.settings.seed), basin)
    rows, columns = year.flows.shape
    size = 1.15 * len(write_inflows(year, header=False, unit=unit, decimals=_DECIMALS)) + 5 * rows
    most_rows = min(limits.MAX_ROWS, limits.MAX_CELLS // (columns + 3))
    return int(min((most_rows - 1) // rows, limits.MAX_FILE_MB * limits.MEGABYTE // size))


def _marked(years: Ensemble, basin: Basin) -> Ensemble:
    """They keep the clocks of the inflows that they were learnt from. With no travel times, all
    clocks are the outlet's."""
    return replace(years, own_clocks=any(basin.routing.lags) and not basin.routing.aligned)
