"""SynHydro's Kirsch–Nowak generator, with its own defaults, on the same record."""

import logging
import time
from dataclasses import dataclass

from benchmarks.generator_basins import Basin
from floodcore.hydrology.seasons import cut_seasons
from floodcore.hydrology.series import Ensemble

RUN_YEARS = 50


@dataclass(frozen=True, eq=False)
class Rival:
    """Times are processor seconds, and leave out the cutting into seasons."""

    seasons: list[Ensemble]
    fitting: float
    generating: float
    years_made: int


def kirsch_nowak(basin: Basin, years: int, seed: int) -> Rival:
    """It learns the flows as gauged. Its output then takes the path that the record takes."""
    from synhydro.pipelines import KirschNowakPipeline  # type: ignore[import-not-found]

    assert basin.season is not None
    logging.disable(logging.WARNING)
    pipeline = KirschNowakPipeline()
    start = time.process_time()
    pipeline.fit(basin.table)
    fitted = time.process_time()
    # It makes calendar years, so seasons across New Year need one year more.
    runs = years // RUN_YEARS
    made = pipeline.generate(n_realizations=runs, n_years=RUN_YEARS + 1, seed=seed)
    done = time.process_time()
    tables = made.data_by_realization.values()
    seasons = [cut_seasons(basin.local(table), basin.season)[0] for table in tables]
    return Rival(seasons, fitted - start, done - fitted, runs * (RUN_YEARS + 1))
