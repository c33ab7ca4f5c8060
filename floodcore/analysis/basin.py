"""A study's hydrology: its local inflows, and the real or synthetic storms cut from them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodcore.analysis.cache import Cache
from floodcore.base.messages import FloodcoreError, Notice
from floodcore.base.progress import SILENT, Progress
from floodcore.base.units import DAY
from floodcore.hydrology.local import Series, local_inflows
from floodcore.hydrology.quality import kind_notices, series_notices
from floodcore.hydrology.seasons import cut_seasons, whole_seasons
from floodcore.hydrology.series import Ensemble, Record
from floodcore.hydrology.storms import Separation, cut_storms, stream_storms, usable_years
from floodcore.hydrology.synthetic import Diagnosis, Generator, diagnose, fit
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.flood_steps import reduce_storms
from floodcore.study.matching import by_reservoir, column_faults, column_notices
from floodcore.study.settings import Settings
from floodcore.study.study import Study


@dataclass(frozen=True, eq=False)
class Basin:
    """`local` is on the critical section's clock, before the factor on inflows.

    `space_km3` is the most that a storm can leave to be drained, the paper's ΣK̄. Storms are cut
    for `flow_limits` or for other limits; a lone number is the outlet's critical flow.
    """

    system: System
    settings: Settings
    local: Record | Ensemble
    local_notices: tuple[Notice, ...]
    space_km3: float
    cache: Cache
    flow_limits: FlowLimits

    @classmethod
    def of(cls, study: Study, cache: Cache | None = None) -> "Basin":
        system, inflows, cache = study.system, study.inflows, cache or Cache()
        if inflows is None or column_faults(study.names, inflows, study.matched):
            raise FloodcoreError(*study.inflow_faults())
        totals = study.settings.flows == "total"
        ungauged = [name for name in study.names if not study.matched[name]]

        def prepare() -> tuple[Record | Ensemble, tuple[Notice, ...]]:
            given = by_reservoir(inflows, study.matched)
            local, notices = local_inflows(system, given, totals, ungauged)  # type: ignore[type-var]
            return local, (
                *column_notices(inflows, study.matched, totals),
                *series_notices(given),
                *kind_notices(system, given, totals),
                *notices,
            )

        hours = tuple(reservoir.travel_time_h for reservoir in system.reservoirs)
        key = inflows, tuple(study.matched.items()), system.tree, hours, totals
        local, notices = cache.get("local", key, prepare, keep=1)
        space = float(system.most.sum())
        return cls(system, study.settings, local, notices, space, cache, study.flow_limits)

    @cached_property
    def _cut(self) -> tuple[Ensemble | None, float, tuple[Notice, ...]]:
        """The complete seasons, if there are seasons; the usable years; and what was left out."""
        local, season = self.local, self.settings.season
        if isinstance(local, Ensemble):
            seasons, notices = whole_seasons(local)
            if self.settings.storms:
                notices += (Notice("The ready seasons are taken as years that follow each other."),)
            elif season:
                text = f"Ready seasons are used whole: {season.words} only gives them their dates."
                notices += (Notice(text),)
        elif season:
            seasons, notices = cut_seasons(local, season)
        else:
            return None, *usable_years(local)
        return seasons, seasons.years, notices

    @property
    def record_years(self) -> float:
        return self._cut[1]

    @property
    def season_days(self) -> float:
        """The length of the longest season that a design is made on."""
        seasons = self._cut[0]
        if seasons is None or self.settings.storms:
            raise FloodcoreError(
                "With storm separation there is no season, so there are no weekly volumes: the "
                "space stays empty all year. Give a flood season to have them."
            )
        steps = seasons.lengths.min() if self.settings.synthetic_years else seasons.lengths.max()
        return float(steps * seasons.step_seconds / DAY)

    @property
    def notices(self) -> tuple[Notice, ...]:
        return self.local_notices + self._cut[2]

    @property
    def _source(self) -> tuple[object, ...]:
        return self.local.fingerprint, self.local.names, self.settings.season

    @property
    def generator(self) -> Generator:
        return self.cache.get("fit", self._source, lambda: fit(self.local, self.settings.season))

    def diagnosis(self, progress: Progress = SILENT) -> Diagnosis:
        """How well the synthetic years fit the record, before any factor on inflows."""
        flow, seed = self.settings.critical_flow, self.settings.seed
        return self.cache.get(
            "diagnosis",
            (self._source, self.system.tree, flow, seed),
            lambda: diagnose(self.generator, self.system, flow, seed, progress=progress),
        )

    def scaled(self, series: Series) -> Series:
        factor = self.settings.inflow_factor
        return series if factor == 1 else replace(series, flows=series.flows * factor)

    def separation(self, limits: FlowLimits | float) -> Separation:
        system = self.system
        if not isinstance(limits, FlowLimits):
            limits = self.flow_limits.with_critical({system.tree.outlet: limits})
        beyond = max(0.0, self.space_km3 - float(system.most.sum()))
        return Separation(limits, system.most @ system.tree.passes + beyond)

    def record_storms(self, limits: FlowLimits | float) -> Iterator[Ensemble]:
        """The seasons or storms of the inflows as given."""
        seasons = self._cut[0]
        if seasons is not None:
            return self._storms([seasons], limits)
        assert isinstance(self.local, Record)
        return iter([cut_storms(self.scaled(self.local), self.separation(limits))])

    def synthetic_storms(
        self,
        limits: FlowLimits | float,
        years: int,
        stream: int = 0,
        progress: Progress = SILENT,
        generator: Generator | None = None,
    ) -> Iterator[Ensemble]:
        """A chunk at a time. Designs are made on stream 0, and checked on others."""

        def chunks() -> Iterator[Ensemble]:
            for chunk in (generator or self.generator).chunks(years, self.settings.seed, stream):
                progress(int(chunk.labels[0]) / years, "Making synthetic years")
                yield chunk

        return self._storms(chunks(), limits)

    def design_storms(
        self, limits: FlowLimits | float, progress: Progress = SILENT
    ) -> Iterator[Ensemble]:
        """The storms that a design must answer for."""
        if years := self.settings.synthetic_years:
            return self.synthetic_storms(limits, years, progress=progress)
        return self.record_storms(limits)

    def _storms(self, years: Iterable[Ensemble], limits: FlowLimits | float) -> Iterator[Ensemble]:
        scaled = map(self.scaled, years)
        return stream_storms(scaled, self.separation(limits)) if self.settings.storms else scaled

    def conditions_of(self, storms: Iterable[Ensemble], critical_flow: float) -> Conditions:
        return Conditions(self.system.tree, reduce_storms(storms, critical_flow))

    def conditions(self, critical_flow: float, progress: Progress = SILENT) -> Conditions:
        """Of the design's storms. They are kept when only T, a cost or a limit changes."""
        settings = self.settings
        key = (
            self._source,
            self.system.tree,
            critical_flow,
            settings.inflow_factor,
            settings.synthetic_years and (settings.synthetic_years, settings.seed),
            settings.storms and self.space_km3,
        )
        return self.cache.get(
            "conditions",
            key,
            lambda: self.conditions_of(self.design_storms(critical_flow, progress), critical_flow),
        )

    def record_conditions(self, critical_flow: float) -> Conditions:
        return self.conditions_of(self.record_storms(critical_flow), critical_flow)


def needs_by_storm(conditions: Conditions) -> dict[str, float]:
    """The space that the whole system needs in each storm that passes Q, the largest first."""
    order = np.argsort(-conditions.whole, kind="stable")
    return {conditions.flood_steps.labels[s]: float(conditions.whole[s]) for s in order}
