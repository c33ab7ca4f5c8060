"""What a higher levee is worth: the design again, for other critical flows."""

from dataclasses import dataclass

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.results import Results
from floodcore.base.messages import Message
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.storms import EndlessStorm
from floodcore.sizing.allocation import OutOfReach
from floodcore.sizing.curve import design_curve

_FACTORS = (0.9, 0.95, 1.0, 1.05, 1.1, 1.2, 1.3)


@dataclass(frozen=True)
class Levee:
    """The design at one critical flow. With no `cost`, the return period is out of reach."""

    critical_flow: float
    cost: float | None = None
    total_km3: float | None = None
    gap: float = 0.0


def compare_levees(
    results: Results,
    section: str | None = None,
    *,
    progress: Progress = SILENT,
    cache: Cache | None = None,
) -> tuple[Levee, ...]:
    """The same years and return periods, from 10% below a section's critical flow to 30% above.

    By default it is the lowest section.
    """
    results.check_ideal()
    basin = Basin.of(results.study, cache)
    limits, design = basin.flow_limits, results.design
    place = results.study.names.index(section) if section else limits.lowest

    def levee(done: int, factor: float) -> Levee:
        flow, share = limits.critical[place] * factor, 1 / len(_FACTORS)
        if factor == 1:
            return Levee(flow, design.cost, design.total_km3, design.gap)
        part = progress.part(
            done * share, (done + 1) * share, Message("Solving for other critical flows")
        )
        return design_at(basin, place, flow, share, part)

    return basin.cache.get(
        "levees", (results, place), lambda: tuple(levee(*step) for step in enumerate(_FACTORS))
    )


def design_at(basin: Basin, place: int, flow: float, share: float, progress: Progress) -> Levee:
    """With another critical flow at one section, in this share of the time limit."""
    limits, settings = basin.flow_limits.with_critical({place: flow}), basin.settings
    if flow < limits.min_release[place]:
        return Levee(flow)
    try:
        conditions = basin.conditions_of(basin.design_storms(limits, progress.part(0, 0.5)), limits)
        seconds, part = settings.time_limit_s * share, progress.part(0.5, 1)
        curve = design_curve(
            basin.system, limits, conditions, settings.method, seconds, part, steps=0
        )
    except (OutOfReach, EndlessStorm):
        return Levee(flow)
    point = curve.points[-1]
    return Levee(flow, point.cost, float(point.volumes.sum()), point.gap)
