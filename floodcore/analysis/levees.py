"""What a higher levee is worth: the design again, for other critical flows."""

from dataclasses import dataclass

from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.design import targets
from floodcore.analysis.results import Results
from floodcore.base.progress import SILENT, Progress
from floodcore.sizing.curve import solve_curve
from floodcore.sizing.shortfall import OutOfReach

_FACTORS = (0.9, 0.95, 1.0, 1.05, 1.1, 1.2, 1.3)


@dataclass(frozen=True)
class Levee:
    """The design at one critical flow. With no `cost`, the return period is out of reach."""

    critical_flow: float
    cost: float | None = None
    total_km3: float | None = None
    gap: float = 0.0


def compare_levees(
    results: Results, *, progress: Progress = SILENT, cache: Cache | None = None
) -> tuple[Levee, ...]:
    """The same years and return period, from 10% below the critical flow to 30% above."""
    basin = Basin.of(results.study, cache)
    settings, design = basin.settings, results.design
    critical_flow = targets(settings)[0]

    def levee(done: int, factor: float) -> Levee:
        if factor == 1:
            return Levee(critical_flow, design.cost, design.total_km3, design.gap)
        flow = critical_flow * factor
        start, share = done / len(_FACTORS), 1 / len(_FACTORS)
        part = progress.part(start, start + share, "Solving for other critical flows")
        try:
            storms = basin.design_storms(flow, part.part(0, 0.5))
            point = solve_curve(
                basin.system,
                basin.conditions_of(storms, flow),
                design.allowed_floods,
                settings.method,
                settings.time_limit_s * share,
                part.part(0.5, 1),
                steps=0,
            ).points[-1]
        except OutOfReach:
            return Levee(flow)
        return Levee(flow, point.cost, float(point.volumes.sum()), point.gap)

    return basin.cache.get(
        "levees", results, lambda: tuple(levee(*step) for step in enumerate(_FACTORS)), keep=1
    )
