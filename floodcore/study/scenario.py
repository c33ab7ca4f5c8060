"""A run kept under a name, for comparison."""

from dataclasses import dataclass

from floodcore.river.reservoir import Reservoir
from floodcore.river.system import GroupLimit
from floodcore.study.design import Design
from floodcore.study.settings import Settings


@dataclass(frozen=True)
class Scenario:
    """A named run: what was asked, of which reservoirs, and its curve. The design comes last."""

    name: str
    reservoirs: tuple[Reservoir, ...]
    limits: tuple[GroupLimit, ...]
    settings: Settings
    inflow_files: tuple[str, ...]
    years: float
    curve: tuple[Design, ...]

    @property
    def own_costs(self) -> bool:
        return any(reservoir.cost is not None for reservoir in self.reservoirs)
