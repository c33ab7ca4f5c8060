"""What the planner should know about how far a design can be trusted."""

import math
from collections.abc import Iterator

from floodcore.analysis.basin import Basin
from floodcore.analysis.edges import edge_floods
from floodcore.analysis.results import Results
from floodcore.base.messages import Message, Notice, fault, note, warning

FLOODS_WANTED = 100
_FEW_FLOODS = 10
_FAR_BEYOND = 3


def years_needed(return_period: float) -> int:
    """With a hundred floods in the sample, chance moves their count by about a tenth."""
    return math.ceil(FLOODS_WANTED * return_period)


def sample_cautions(basin: Basin, results: Results) -> Iterator[Notice]:
    """Whether there are enough years for the longest return period."""
    period, allowed = results.sections[0].return_period, results.sections[0].allowed_floods
    values = {"years": results.years, "period": period, "needed": years_needed(period)}
    if allowed < _FEW_FLOODS:
        text = fault(
            "few-years",
            "{years:number.4} years allow only {allowed:# flood|# floods} at a return period of "
            "{period:# year|# years}. The design rests on a few floods, and may flood more often "
            "than asked. Design on at least {needed} synthetic years.",
            allowed=allowed,
            **values,
        )
        yield Notice(text.with_cure("synthetic_years", max(1_000, years_needed(period))), True)
    if results.on_synthetic_years and period > _FAR_BEYOND * basin.record_years:
        yield warning(
            "period-beyond-record",
            "A return period of {period:# year|# years} is far longer than the record of "
            "{years:number.4} years supports. More synthetic years cannot mend that: floods this "
            "rare are the generator's guess.",
            period=period,
            years=basin.record_years,
        )


def design_cautions(basin: Basin, results: Results) -> Iterator[Notice]:
    settings = basin.settings
    if settings.inflow_factor != 1:
        yield note(
            "inflow-factor",
            "Every inflow is multiplied by {factor}.",
            factor=settings.inflow_factor,
        )
    if dry := [section for section in results.sections if not section.natural_floods]:
        text = fault(
            "never-floods",
            "The river never passes the critical flow at {places:list.30}, even with no storage. "
            "If it is known to flood there, check the critical flow, the units and the season.",
            places=[
                Message("{name} ({flow:flow})", name=s.name, flow=s.critical_flow_m3s) for s in dry
            ],
        )
        yield Notice(text, warning=not results.natural_floods)
    open_rows = sum(row.gap > 0 for row in results.curve)
    if settings.method == "exact" and open_rows and not results.operator:
        yield note(
            "rows-unproven",
            "The search ended with {rows:# row|# rows} of the curve not proven to be the cheapest. "
            "They hold their floods all the same. A longer time limit may help.",
            rows=open_rows,
        )
    yield from edge_floods(basin, results.design.volumes_km3)
