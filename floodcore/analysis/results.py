"""What a run gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from floodcore.analysis.levels import highest_levels
from floodcore.base.arrays import Floats
from floodcore.base.messages import FloodcoreError, Message, Notice, fault
from floodcore.operation.rule import Rule
from floodcore.sizing.allocation import Binding, Unheld
from floodcore.study.design import Design
from floodcore.study.scenario import InflowSource, Scenario
from floodcore.study.settings import Forecasts
from floodcore.study.study import Study


@dataclass(frozen=True)
class Section:
    """What the chosen design does for one section, and how often that floods with no storage.

    `reservoirs` are those at or above it that keep space empty, if it has floods to be held.
    """

    name: str
    critical_flow_m3s: float
    return_period: float
    own_period: bool
    allowed_floods: int
    floods: tuple[str, ...]
    natural_floods: int
    reservoirs: tuple[str, ...]


@dataclass(frozen=True)
class RuleOfThumb:
    """The same share of every capacity, at the design's risk."""

    volumes_km3: Mapping[str, float]
    cost: float
    within_limits: bool


@dataclass(frozen=True, eq=False)
class Operator:
    """The real operator whom a design is for, and what their not knowing the future costs.

    `margins` and `reserves` are by section, as fractions. `ideal_curve` is that of an operator who
    knows the future, and ends with the ideal design. `without_forecasts` is the design with none,
    where forecasts are used and there is one.
    """

    forecasts: Forecasts
    rule: Rule
    margins: Mapping[str, float]
    reserves: Mapping[str, float]
    ideal_curve: tuple[Design, ...]
    without_forecasts: Design | None = None

    @property
    def ideal_cost(self) -> float:
        return self.ideal_curve[-1].cost


@dataclass(frozen=True, eq=False)
class Results:
    """The designs of `study`, from the safest within reach to the one asked for.

    `years` is the paper's y, and `natural_floods` counts the storms that flood with no storage.
    `coefficients` is α at the chosen design, per km³. `greedy_cost` is that of the paper's method.
    `sections` are in their order of protection. `operator` is None for an ideal design.
    `flood_names` are what people call the record's floods, by their labels.
    """

    study: Study
    years: float
    curve: tuple[Design, ...]
    coefficients: Mapping[str, float]
    natural_floods: int
    unheld: tuple[Unheld, ...]
    bindings: tuple[Binding, ...]
    greedy_cost: float | None
    proportional: RuleOfThumb | None
    notices: tuple[Notice, ...]
    sections: tuple[Section, ...]
    operator: Operator | None = None
    flood_names: Mapping[str, str] = field(default_factory=dict)

    def check_ideal(self) -> None:
        """Refuse work that would design again many times for a real operator."""
        if self.operator:
            text = fault(
                "ideal-only",
                "This is worked out for ideal designs only, since it designs again many times. "
                "Choose perfect forecasts to see it.",
            )
            raise FloodcoreError(text.with_cure("forecasts", "perfect"))

    @property
    def design(self) -> Design:
        """The design for the return period asked for."""
        return self.curve[-1]

    @property
    def ideal_curve(self) -> tuple[Design, ...]:
        """That of an operator who knows the future. It ends at the return period asked for."""
        return self.operator.ideal_curve if self.operator else self.curve

    @property
    def on_synthetic_years(self) -> bool:
        return bool(self.study.settings.synthetic_years or self.operator)

    def flood_name(self, label: str, synthetic: bool | None = None) -> str:
        """What people call a flood of the design's years, or else of the record or synthetic
        ones."""
        if self.on_synthetic_years if synthetic is None else synthetic:
            return Message("synthetic year {label}", label=label)
        return self.flood_names.get(label, label)

    @property
    def volumes(self) -> Floats:
        """The design's volumes in km³, in the order of the reservoirs."""
        return np.array(list(self.design.volumes_km3.values()))

    @property
    def levels_m(self) -> dict[str, float]:
        """The design's highest level, at each reservoir that has a level table."""
        levels = highest_levels(self.study.system, self.volumes)
        return {name: float(level) for name, level in levels.items()}

    def scenario(self, name: str) -> Scenario:
        study, inflows = self.study, self.study.inflows
        return Scenario(
            name,
            study.reservoirs,
            study.limits,
            study.settings,
            study.inflow_files,
            self.years,
            self.curve,
            InflowSource.of(inflows, study.fill_gaps, study.columns) if inflows else None,
        )
