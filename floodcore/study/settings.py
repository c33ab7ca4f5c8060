"""What the planner asks for: the settings of a design."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Literal, get_args

from floodcore.base.messages import Message, fault
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.synthetic.generator import MAX_YEARS, whole_number_faults
from floodcore.river.reservoir import LONGEST_RETURN_PERIOD
from floodcore.sizing.allocation import Method

FlowKind = Literal["local", "total"]
Forecasts = Literal["perfect", "none", "typical"] | float
SKILLS = {"perfect": None, "none": 0.0, "typical": 0.5}

_NEEDED = {
    "critical_flow": fault(
        "lacks-critical-flow",
        "The critical flow is missing. Give the flow at which the river floods.",
    ),
    "return_period": fault(
        "lacks-return-period", "The return period is missing. Give it in years, such as 25."
    ),
}


@dataclass(frozen=True)
class Settings:
    """All that shapes a design, apart from the reservoirs and their inflows.

    `critical_flow` is the paper's Q, in m³/s, and `return_period` its T, in years. A dated record
    needs a `season`, or `storms` for storm separation. Without `synthetic_years` the design is
    made on the inflows as given. `time_limit_s` bounds the search for the exact optimum. With
    `count_incomplete`, the seasons or days that lack some inflows count with what is known of them.
    `forecasts` are the operator's: `perfect` gives the ideal design, and `none`, `typical` or a
    skill from 0 to 1 a design for a real operator.
    """

    critical_flow: float | None = None
    return_period: float | None = None
    season: Season | None = None
    storms: bool = False
    flows: FlowKind = "local"
    synthetic_years: int | None = None
    seed: int = 1
    inflow_factor: float = 1.0
    method: Method = "exact"
    time_limit_s: float = 60.0
    count_incomplete: bool = False
    forecasts: Forecasts = "perfect"

    @property
    def skill(self) -> float | None:
        """The skill of a real operator's forecasts, from 0 to 1. None for the ideal design."""
        return SKILLS[self.forecasts] if isinstance(self.forecasts, str) else float(self.forecasts)

    def faults(self) -> Iterator[str]:
        """What is wrong with the values that are given."""
        flow, period = self.critical_flow, self.return_period
        if flow is not None and not 0 < flow < 1e9:
            yield fault(
                "critical-flow-range",
                "The critical flow is {flow:flow.6}. Give the flow at which the river floods: "
                "above zero and below a billion.",
                flow=flow,
            )
        if period is not None and not 1 <= period <= LONGEST_RETURN_PERIOD:
            yield fault(
                "period-range",
                "The return period is {period}. Give it in years, from 1 to "
                "{longest}: 25 means one flood in 25 years.",
                period=period,
                longest=LONGEST_RETURN_PERIOD,
            )
        if self.season and self.storms:
            yield fault(
                "season-and-storms",
                "Both a flood season and storm separation are asked for. Choose one.",
            )
        if self.synthetic_years is not None:
            yield from whole_number_faults(
                self.synthetic_years, Message("The number of synthetic years"), 1, MAX_YEARS
            )
        yield from whole_number_faults(self.seed, Message("The seed"), 0, 2**32 - 1)
        if not 0.1 <= self.inflow_factor <= 10:
            yield fault(
                "factor-range",
                "The factor on inflows is {factor}. Give one from {least} to 10: "
                "{example} makes every inflow 10% larger.",
                factor=self.inflow_factor,
                least=0.1,
                example=1.1,
            )
        if not (math.isfinite(self.time_limit_s) and self.time_limit_s >= 0):
            yield fault(
                "time-limit-range",
                "The time limit is {limit}. Give it in seconds, zero or more.",
                limit=self.time_limit_s,
            )
        if self.forecasts not in SKILLS and not (
            isinstance(self.forecasts, Real) and 0 <= self.forecasts <= 1
        ):
            yield fault(
                "unknown-forecasts",
                "The forecasts are “{value}”. Give perfect, none, typical or a skill from 0 to 1.",
                value=self.forecasts,
            )
        for value, choices in ((self.flows, get_args(FlowKind)), (self.method, get_args(Method))):
            if value not in choices:
                yield fault(
                    "unknown-choice",
                    "“{value}” is not a choice. Use {choices:or}.",
                    value=value,
                    choices=choices,
                )

    def lacks(self) -> dict[str, str]:
        """What a design still needs, by field."""
        return {key: text for key, text in _NEEDED.items() if getattr(self, key) is None}


@dataclass(frozen=True)
class Standby:
    """The planner's choices that are not in use, so that they come back when they are wanted.

    With `suggest_years` the planner has made no choice of synthetic years, and the app makes it.
    """

    season: Season | None = None
    synthetic_years: int | None = None
    suggest_years: bool = False
