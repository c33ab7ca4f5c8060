"""A study: every input of one piece of work, finished or not."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from floodcore.base.messages import Notice
from floodcore.base.units import Units
from floodcore.hydrology.series import Record
from floodcore.river.drawing import Drawing
from floodcore.river.layout import Position
from floodcore.river.reservoir import Reservoir
from floodcore.river.sections import FlowLimits
from floodcore.river.system import GroupLimit, System, system_faults
from floodcore.study.checks import Checks
from floodcore.study.matching import Columns, column_faults, resolve_columns
from floodcore.study.scenario import Scenario
from floodcore.study.settings import Settings
from floodcore.study.sources import Inflows


@dataclass(frozen=True)
class Study:
    """Change one with `dataclasses.replace`.

    `columns` names the series that are summed for a reservoir; the others match by name.
    `fill_gaps` is the longest gap, in steps, that was filled on reading. `notices` are those of
    the system file.
    """

    reservoirs: tuple[Reservoir, ...] = ()
    inflows: Inflows | None = None
    settings: Settings = field(default_factory=Settings)
    limits: tuple[GroupLimit, ...] = ()
    columns: Columns = field(default_factory=dict)
    checks: Checks = field(default_factory=Checks)
    units: Units = field(default_factory=Units)
    title: str = ""
    fill_gaps: int = 0
    positions: Mapping[str, Position] = field(default_factory=dict)
    scenarios: tuple[Scenario, ...] = ()
    notices: tuple[Notice, ...] = ()

    @cached_property
    def system(self) -> System:
        return System(tuple(self.reservoirs), tuple(self.limits))

    @cached_property
    def flow_limits(self) -> FlowLimits:
        return FlowLimits.of(self.system, self.settings.critical_flow, self.settings.return_period)

    @property
    def drawing(self) -> Drawing:
        return Drawing(self.reservoirs, self.positions)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(reservoir.name for reservoir in self.reservoirs)

    @property
    def inflow_files(self) -> tuple[str, ...]:
        return tuple(upload.name for upload in self.inflows.uploads) if self.inflows else ()

    @cached_property
    def matched(self) -> Columns:
        """The series of every reservoir that has any."""
        return resolve_columns(self.names, self.inflows, self.columns) if self.inflows else {}

    @property
    def design_inputs(self) -> tuple[object, ...]:
        """Equal for studies that give the same design."""
        data = self.inflows and (self.inflows.data.fingerprint, self.inflows.data.names)
        return self.reservoirs, self.limits, self.settings, tuple(self.matched.items()), data

    def reservoir_faults(self) -> list[str]:
        return system_faults(self.reservoirs, self.limits)

    def inflow_faults(self) -> list[str]:
        if self.inflows is None:
            return ["There are no inflows. Supply a file of daily flows."]
        faults = column_faults(self.names, self.inflows, self.matched)
        if isinstance(self.inflows.data, Record) and not (
            self.settings.season or self.settings.storms
        ):
            faults.append(
                "The record is not yet cut into floods. Give the flood season, or choose storm "
                "separation if floods come at any time."
            )
        return faults

    def faults(self) -> list[str]:
        """Everything that stands between this study and a design."""
        return [
            *self.reservoir_faults(),
            *self.inflow_faults(),
            *self.settings.faults(),
            *self.settings.lacks().values(),
            *self.checks.faults(),
        ]

    def redrawn(self, drawing: Drawing, renames: Mapping[str, str]) -> "Study":
        """With another tree. A renamed reservoir keeps its inflows, limits and own volume."""

        def now(name: str) -> str:
            return renames.get(name, name)

        names = {reservoir.name for reservoir in drawing.reservoirs}
        pinned = {old: series for old, series in self.matched.items() if old in renames}
        kept = {old: series for old, series in self.columns.items() if old not in renames.values()}
        columns = {now(old): series for old, series in {**kept, **pinned}.items()}
        own = self.checks.own_volumes_km3
        return replace(
            self,
            reservoirs=drawing.reservoirs,
            positions=drawing.positions,
            columns={name: series for name, series in columns.items() if name in names},
            limits=tuple(
                replace(limit, terms=tuple((now(name), weight) for name, weight in limit.terms))
                for limit in self.limits
            ),
            checks=replace(
                self.checks,
                own_volumes_km3=own and {now(n): k for n, k in own.items() if now(n) in names},
            ),
        )
