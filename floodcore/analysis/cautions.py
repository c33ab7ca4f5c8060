"""What the planner should know about how far a design can be trusted."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.base.messages import Notice, counted, listing
from floodcore.base.units import figure
from floodcore.hydrology.seasons import outside_season
from floodcore.hydrology.series import Record
from floodcore.study.design import Design

FLOODS_WANTED = 100
_FEW_FLOODS = 10
_FAR_BEYOND = 3


def years_needed(return_period: float) -> int:
    """With a hundred floods in the sample, chance moves their count by about a tenth."""
    return math.ceil(FLOODS_WANTED * return_period)


def sample_cautions(basin: Basin, years: float, period: float, allowed: int) -> Iterator[Notice]:
    """Whether there are enough years for this return period."""
    synthetic = basin.settings.synthetic_years
    sample = f"{figure(years)} {'synthetic years' if synthetic else 'years of inflows'}"
    cure = f"Design on about {years_needed(period):,} synthetic years."
    if not allowed:
        yield Notice(
            f"A return period of {counted(period, 'year')} is longer than the {sample} can "
            f"support. The design holds every flood in them, and its true risk is unknown. {cure}",
            warning=True,
        )
    elif allowed < _FEW_FLOODS:
        yield Notice(
            f"The {sample} allow only {counted(allowed, 'flood')} at this return period, so the "
            f"design rests on a few storms and may flood more often than asked. {cure}",
            warning=True,
        )
    if synthetic and period > _FAR_BEYOND * basin.record_years:
        yield Notice(
            f"A return period of {counted(period, 'year')} is far longer than the record of "
            f"{figure(basin.record_years)} years supports. More synthetic years cannot mend that: "
            "floods this rare are the generator's guess.",
            warning=True,
        )


def design_cautions(
    basin: Basin, critical_flow: float, curve: Sequence[Design], natural_floods: int
) -> Iterator[Notice]:
    settings, design = basin.settings, curve[-1]
    if settings.inflow_factor != 1:
        yield Notice(f"Every inflow is multiplied by {settings.inflow_factor:g}.")
    if not natural_floods:
        yield Notice(
            f"The river never passes the critical flow of {figure(critical_flow)} m³/s, even with "
            "no storage. Check the critical flow, the units and the season.",
            warning=True,
        )
    if settings.method == "exact" and (open_rows := sum(row.gap > 0 for row in curve)):
        yield Notice(
            f"The search ended with {counted(open_rows, 'row')} of the curve not proven to be the "
            "cheapest. They hold their floods all the same. If the time limit ended it, a longer "
            "one may help."
        )
    if isinstance(basin.local, Record) and settings.season:
        record = basin.scaled(basin.local)
        outside = outside_season(record, settings.season)
        yield from _floods_outside(record, outside, critical_flow, design.total_km3)


def _floods_outside(
    record: Record, outside: np.ndarray, critical_flow: float, space_km3: float
) -> Iterator[Notice]:
    """A season that misses floods gives a design that is too small, so say what it misses."""
    excess = np.nan_to_num(record.flows.sum(axis=1)) * outside - critical_flow
    if not (high := excess > 0).any():
        return
    running = np.cumsum(np.append(0, excess))
    need = float((running - np.minimum.accumulate(running)).max()) * record.step_km3
    years = np.unique(record.times[high].astype("datetime64[Y]")).astype(str).tolist()
    yield Notice(
        f"The river also passed the critical flow outside the season, in {listing(years)}; the "
        f"largest such flood needs {figure(need, 3)} km³. The design does not cover those dates. "
        "Lengthen the season if it should.",
        warning=need > space_km3,
    )
