"""What the planner asks for: the settings of a design."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

from floodcore.base.messages import fault
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.synthetic import MAX_YEARS
from floodcore.river.reservoir import LONGEST_RETURN_PERIOD
from floodcore.sizing.allocation import Method

FlowKind = Literal["local", "total"]
Forecasts = Literal["perfect", "none", "typical"] | float
SKILLS = {"perfect": None, "none": 0.0, "typical": 0.5}

_NEEDED = {
    "critical_flow": "The critical flow is missing. Give the flow at which the river floods.",
    "return_period": "The return period is missing. Give it in years, such as 25.",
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
            yield (
                f"The critical flow is {flow:g} m³/s. Give the flow at which the river floods: "
                "above zero and below a billion."
            )
        if period is not None and not 1 <= period <= LONGEST_RETURN_PERIOD:
            yield (
                f"The return period is {period:g}. Give it in years, from 1 to "
                f"{LONGEST_RETURN_PERIOD:,}: 25 means one flood in 25 years."
            )
        if self.season and self.storms:
            yield "Both a flood season and storm separation are asked for. Choose one."
        if self.synthetic_years is not None:
            yield from whole_number_faults(
                self.synthetic_years, "The number of synthetic years", 1, MAX_YEARS
            )
        yield from whole_number_faults(self.seed, "The seed", 0, 2**32 - 1)
        if not 0.1 <= self.inflow_factor <= 10:
            yield (
                f"The factor on inflows is {self.inflow_factor:g}. Give one from 0.1 to 10: "
                "1.1 makes every inflow 10% larger."
            )
        if not (math.isfinite(self.time_limit_s) and self.time_limit_s >= 0):
            yield f"The time limit is {self.time_limit_s:g}. Give it in seconds, zero or more."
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
                yield f"“{value}” is not a choice. Use {' or '.join(choices)}."

    def lacks(self) -> dict[str, str]:
        """What a design still needs, by field."""
        return {key: fault for key, fault in _NEEDED.items() if getattr(self, key) is None}


def whole_number_faults(value: int, what: str, least: int, most: int) -> Iterator[str]:
    if not (isinstance(value, Integral) and least <= value <= most):
        yield f"{what} is {value:,}. Give a whole number from {least:,} to {most:,}."
