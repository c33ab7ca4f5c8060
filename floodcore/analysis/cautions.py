"""What the planner should know about how far a design can be trusted."""

import math
from collections.abc import Iterator, Sequence

from floodcore.analysis.basin import Basin
from floodcore.analysis.edges import edge_floods
from floodcore.base.arrays import Mask
from floodcore.base.messages import Notice, counted, listing
from floodcore.base.units import figure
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
    cure = f"Design on at least {years_needed(period):,} synthetic years."
    if not allowed:
        yield Notice(
            f"A return period of {counted(period, 'year')} is longer than the {sample} can "
            "support. It allows no flood in them, and a design that holds them all may still "
            f"flood more often than asked. {cure}",
            warning=True,
        )
    elif allowed < _FEW_FLOODS:
        yield Notice(
            f"The {sample} allow only {counted(allowed, 'flood')} at a return period of "
            f"{counted(period, 'year')}, so the design rests on a few storms and may flood more "
            f"often than asked. {cure}",
            warning=True,
        )
    if synthetic and period > _FAR_BEYOND * basin.record_years:
        yield Notice(
            f"A return period of {counted(period, 'year')} is far longer than the record of "
            f"{figure(basin.record_years)} years supports. More synthetic years cannot mend that: "
            "floods this rare are the generator's guess.",
            warning=True,
        )


def design_cautions(basin: Basin, curve: Sequence[Design], natural: Mask) -> Iterator[Notice]:
    """`natural` is storm × section: the floods with no storage."""
    settings, design = basin.settings, curve[-1]
    if settings.inflow_factor != 1:
        yield Notice(f"Every inflow is multiplied by {settings.inflow_factor:g}.")
    limits = basin.flow_limits
    dry = [c for c, floods in zip(limits.sections, natural.T, strict=True) if not floods.any()]
    if len(limits.sections) == 1 and dry:
        yield Notice(
            f"The river never passes the critical flow of {figure(limits.critical[dry[0]])} m³/s, "
            "even with no storage. Check the critical flow, the units and the season.",
            warning=True,
        )
    elif dry:
        yield Notice(
            f"The river never passes the critical flow at "
            f"{listing([basin.system.names[c] for c in dry], 30)}, even with no storage. If it is "
            "known to flood there, check the critical flows, the units and the season.",
            warning=not natural.any(),
        )
    if settings.method == "exact" and (open_rows := sum(row.gap > 0 for row in curve)):
        yield Notice(
            f"The search ended with {counted(open_rows, 'row')} of the curve not proven to be the "
            "cheapest. They hold their floods all the same. If the time limit ended it, a longer "
            "one may help."
        )
    yield from edge_floods(basin, design.volumes_km3).notices
