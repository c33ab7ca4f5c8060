"""A study: every input of one piece of work, finished or not."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from floodcore.base.messages import Message, Notice, fault, located
from floodcore.base.units import Units
from floodcore.hydrology.series import Record
from floodcore.river.drawing import Drawing
from floodcore.river.layout import Position
from floodcore.river.reservoir import Reservoir, least_release_fault
from floodcore.river.sections import FlowLimits
from floodcore.river.system import GroupLimit, System, system_faults
from floodcore.study.checks import Checks
from floodcore.study.matching import (
    Columns,
    Weights,
    column_faults,
    inflow_formulas,
    resolve_columns,
)
from floodcore.study.scenario import Scenario
from floodcore.study.settings import Settings, Standby
from floodcore.study.sources import Inflows


@dataclass(frozen=True)
class Study:
    """Change one with `dataclasses.replace`.

    `columns` names the series that are summed for a reservoir; the others match by name.
    `fill_gaps` is the longest gap, in steps, that was filled on reading. `notices` are those of
    the system file. `checked` holds the `warning_key` of each warning that the planner has checked.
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
    checked: tuple[str, ...] = ()
    standby: Standby = field(default_factory=Standby)

    def has_checked(self, notice: Notice) -> bool:
        return warning_key(notice) in self.checked

    @cached_property
    def system(self) -> System:
        return System(tuple(self.reservoirs), tuple(self.limits))

    @cached_property
    def flow_limits(self) -> FlowLimits:
        return FlowLimits.of(self.system, self.settings.critical_flow, self.settings.return_period)

    @property
    def drawing(self) -> Drawing:
        return Drawing(self.reservoirs, self.positions, self.settings.critical_flow)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(reservoir.name for reservoir in self.reservoirs)

    @property
    def inflow_files(self) -> tuple[str, ...]:
        return tuple(upload.name for upload in self.inflows.uploads) if self.inflows else ()

    @cached_property
    def matched(self) -> Columns:
        """The series of every place that is matched: none at all where it has no local inflow."""
        return resolve_columns(self.reservoirs, self.inflows, self.columns) if self.inflows else {}

    @cached_property
    def weights(self) -> Weights:
        """The factors on those series, for the places whose inflow is a formula."""
        if self.inflows is None:
            return {}
        formulas, _ = inflow_formulas(self.reservoirs, self.inflows, self.columns)
        return {name: tuple(weight for _, weight in terms) for name, terms in formulas.items()}

    @property
    def totals(self) -> tuple[bool, ...]:
        """By place, whether its series is a total flow: by its own kind, or else the study's."""
        kinds = {place.name: place.inflow_kind or self.settings.flows for place in self.reservoirs}
        return tuple(kind == "total" and bool(self.matched.get(n)) for n, kind in kinds.items())

    @property
    def design_inputs(self) -> tuple[object, ...]:
        """Equal for studies that give the same design."""
        data = self.inflows and (self.inflows.data.fingerprint, self.inflows.data.names)
        series = tuple(self.matched.items()), tuple(self.weights.items())
        return self.reservoirs, self.limits, self.settings, series, data

    def reservoir_faults(self) -> list[str]:
        return system_faults(self.reservoirs, self.limits)

    def inflow_faults(self) -> list[str]:
        if self.inflows is None:
            return [fault("no-inflows", "There are no inflows. Supply a file of daily flows.")]
        _, unread = inflow_formulas(self.reservoirs, self.inflows, self.columns)
        names = [name for name in self.names if name not in unread]
        faults = [*unread.values(), *column_faults(names, self.inflows, self.matched)]
        if isinstance(self.inflows.data, Record) and not (
            self.settings.season or self.settings.storms
        ):
            faults.append(
                fault(
                    "no-season",
                    "The record is not yet cut into floods. Give the flood season, or "
                    "choose storm separation if floods come at any time.",
                )
            )
        return faults

    def lacks(self) -> dict[str, str]:
        """The settings that a design still needs, by field. Places may bring their own."""
        sections = [place for place in self.reservoirs if place.critical_flow_m3s]
        lacking = self.settings.lacks()
        if sections and lacking.pop("critical_flow", None) is None:
            outlets = [place for place in self.reservoirs if not place.downstream]
            sections += outlets
        if sections and all(place.return_period_years for place in sections):
            lacking.pop("return_period", None)
        return lacking

    def section_faults(self) -> list[str]:
        """What is wrong with the places' flow limits, once the outlet's setting is counted."""
        faults: list[str] = []
        for place in self.reservoirs:
            flow = None if place.downstream else self.settings.critical_flow
            if flow and (place.min_release_m3s or 0) > flow > 0:
                faults.append(
                    located(place.name, least_release_fault(place.min_release_m3s or 0, flow))
                )
            if place.return_period_years and not (flow or place.critical_flow_m3s):
                faults.append(
                    fault(
                        "period-without-flow",
                        "{place} has a return period of its own but no critical flow. Give "
                        "the flow at which the river floods there, or clear the return period.",
                        place=place.name,
                    )
                )
        return faults

    def faults(self) -> list[str]:
        """Everything that stands between this study and a design."""
        return [
            *self.reservoir_faults(),
            *self.inflow_faults(),
            *self.settings.faults(),
            *self.section_faults(),
            *self.lacks().values(),
            *self.checks.faults(),
        ]

    def with_return_periods(self, periods: Mapping[str, float]) -> "Study":
        """With these sections' periods changed. A lone section without its own sets the study's."""
        places = [self.reservoirs[j] for j in self.flow_limits.sections]
        if len(places) == 1 and not places[0].return_period_years:
            period = periods.get(places[0].name, self.settings.return_period)
            return replace(self, settings=replace(self.settings, return_period=period))
        return replace(
            self,
            reservoirs=tuple(
                replace(r, return_period_years=periods.get(r.name, r.return_period_years))
                for r in self.reservoirs
            ),
        )

    def redrawn(self, drawing: Drawing, renames: Mapping[str, str]) -> "Study":
        """With another tree. A renamed reservoir keeps its inflows, limits, own volume and rule."""

        def now(name: str) -> str:
            return renames.get(name, name)

        names = {reservoir.name for reservoir in drawing.reservoirs}
        pinned = {
            old: series
            for old, series in self.matched.items()
            if old in renames and series and old not in self.weights
        }
        kept = {old: series for old, series in self.columns.items() if old not in renames.values()}
        columns = {now(old): series for old, series in {**kept, **pinned}.items()}
        own, rule = self.checks.own_volumes_km3, self.checks.todays_rule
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
                levee_section=self.checks.levee_section and now(self.checks.levee_section),
                todays_rule=rule and rule.renamed(renames),
            ),
        )


def warning_key(notice: Notice) -> str:
    """The same in any language or wording, and another when the warning is about other values."""

    def facts(value: object) -> object:
        if isinstance(value, Message):
            return value.code, [facts(item) for _, item in sorted(value.values.items())]
        if isinstance(value, tuple):
            return list(map(facts, value))
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    return f"{notice.code}:{hashlib.sha256(repr(facts(notice.text)).encode()).hexdigest()[:16]}"
