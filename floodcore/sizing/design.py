"""From a river's storms to its curve of designs: the one way into the sizing."""

import math
from fractions import Fraction

from floodcore.base.progress import SILENT, Progress
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.allocation import Allocation, Curve, Method, allowed_floods
from floodcore.sizing.curve import CURVE_STEPS, solve_curve
from floodcore.sizing.judge import Judge
from floodcore.sizing.partial_systems import Conditions
from floodcore.sizing.sections.curve import solve_river

# Each row of a river with several sections takes far longer than one of the paper's.
_RIVER_STEPS = 10


def moving_sections(system: System, limits: FlowLimits) -> list[int]:
    """Those whose return period moves along the curve: all that have none of their own, or else
    every one. The shortest period comes last, and is the curve's axis."""
    following = [j for j in limits.sections if not system.reservoirs[j].return_period_years]
    return following or list(limits.sections)


def curve_period(system: System, limits: FlowLimits) -> float:
    return limits.periods[moving_sections(system, limits)[-1]]


def design_curve(
    system: System,
    limits: FlowLimits,
    judge: Judge,
    method: Method = "exact",
    seconds: float = math.inf,
    progress: Progress = SILENT,
    steps: int = CURVE_STEPS,
) -> Curve:
    """The chosen design first, then up to about `steps` evenly spaced rows with fewer floods.

    `seconds` limits the search for the optimum over all the rows together.
    """
    allowed = allowed_floods(judge.years, curve_period(system, limits))
    if isinstance(judge, Conditions):
        return solve_curve(system, judge, allowed, method, seconds, progress, steps)
    moving = moving_sections(system, limits)

    def counts(row: int) -> tuple[int, ...]:
        share = Fraction(row, allowed) if allowed else Fraction(1)
        return tuple(
            allowed_floods(judge.years, limits.periods[j], share if j in moving else Fraction(1))
            for j in limits.sections
        )

    return solve_river(
        system, judge, allowed, counts, method, seconds, progress, min(steps, _RIVER_STEPS)
    )


def design_allowing(
    system: System, judge: Judge, counts: tuple[int, ...], seconds: float, progress: Progress
) -> Allocation:
    """The one design that lets so many floods through at each section."""
    if isinstance(judge, Conditions):
        curve = solve_curve(system, judge, counts[0], "exact", seconds, progress, 0)
    else:
        curve = solve_river(system, judge, 0, lambda row: counts, "exact", seconds, progress, 0)
    return curve.points[-1]
