"""A study's hydrology: its local inflows, and the real or synthetic storms cut from them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from floodcore.analysis.cache import Cache
from floodcore.base.arrays import Floats
from floodcore.base.messages import FloodcoreError, Notice
from floodcore.base.progress import SILENT, Progress
from floodcore.base.units import DAY
from floodcore.hydrology.local import Series, delays, known_inflows, local_inflows
from floodcore.hydrology.quality import kind_notices, series_notices
from floodcore.hydrology.seasons import counted_notices, cut_seasons, every_season, whole_seasons
from floodcore.hydrology.series import Ensemble, Record
from floodcore.hydrology.storms import Separation, cut_storms, stream_storms, usable_years
from floodcore.hydrology.synthetic import Diagnosis, Generator, diagnose, fit
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.judge import Judge, judge_for
from floodcore.study.matching import by_reservoir, column_faults, column_notices
from floodcore.study.settings import Settings
from floodcore.study.sources import Inflows
from floodcore.study.study import Study


@dataclass(frozen=True, eq=False)
class Basin:
    """`local` is on the outlet's clock, before the factor on inflows. `known` is the same with what
    was measured in place of its gaps.

    `space_km3` is the most that a storm can leave to be drained, the paper's ΣK̄. Storms are cut
    for `flow_limits`, or for others that are being compared with them.
    """

    system: System
    settings: Settings
    local: Record | Ensemble
    known: Record | Ensemble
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
        hours = tuple(reservoir.travel_time_h for reservoir in system.reservoirs)
        series = tuple(study.matched.items()), tuple(study.weights.items())
        key = inflows, series, system.tree, hours, totals
        prepared = cache.get("local", key, lambda: _prepare(study, inflows, totals), keep=1)
        space = float(system.max_volume.sum())
        return cls(system, study.settings, *prepared, space, cache, study.flow_limits)

    @cached_property
    def _cut(self) -> tuple[Ensemble | None, float, tuple[Notice, ...]]:
        """The seasons that count, if there are seasons; the usable years; and what was left out."""
        local, season, counting = self.local, self.settings.season, self.settings.count_incomplete
        if isinstance(local, Ensemble):
            seasons, notices = whole_seasons(local)
        elif season:
            seasons, notices = cut_seasons(local, season)
        else:
            return None, *usable_years(local, counting)
        if counting and notices:
            seasons, notices = self.every_season[0], counted_notices(*self.every_season)
        if isinstance(local, Ensemble) and self.settings.storms:
            notices += (Notice("The ready seasons are taken as years that follow each other."),)
        elif isinstance(local, Ensemble) and season:
            text = f"Ready seasons are used whole: {season.words} only gives them their dates."
            notices += (Notice(text),)
        return seasons, seasons.years, notices

    @cached_property
    def every_season(self) -> tuple[Ensemble, Floats]:
        """Complete or not, with the share of each that is known."""
        return every_season(self.local, self.known, self.settings.season)

    @property
    def has_seasons(self) -> bool:
        return isinstance(self.local, Ensemble) or self.settings.season is not None

    @property
    def incomplete(self) -> bool:
        """Whether there is anything for `count_incomplete` to count."""
        if self.has_seasons:
            return bool((self.every_season[1] < 1).any())
        return bool(usable_years(cast(Record, self.local))[1])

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
        limits, seed = self.flow_limits, self.settings.seed
        return self.cache.get(
            "diagnosis",
            (self._source, self.system.tree, limits.critical, seed),
            lambda: diagnose(self.generator, self.system, limits, seed, progress=progress),
        )

    def scaled(self, series: Series) -> Series:
        factor = self.settings.inflow_factor
        return series if factor == 1 else replace(series, flows=series.flows * factor)

    def separation(self, limits: FlowLimits) -> Separation:
        system = self.system
        beyond = max(0.0, self.space_km3 - float(system.max_volume.sum()))
        lead_in = math.ceil(np.ptp(delays(system, self.local.step_seconds)))
        return Separation(limits, system.max_volume @ system.tree.passes + beyond, lead_in=lead_in)

    def record_storms(self, limits: FlowLimits) -> Iterator[Ensemble]:
        """The seasons or storms of the inflows as given."""
        seasons = self._cut[0]
        if seasons is not None:
            return self._storms([seasons], limits)
        record = cast(Record, self.known if self.settings.count_incomplete else self.local)
        storms = cut_storms(self.scaled(record), self.separation(limits))
        return iter([replace(storms, years=self.record_years)])

    def synthetic_storms(
        self,
        limits: FlowLimits,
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

    def design_storms(self, limits: FlowLimits, progress: Progress = SILENT) -> Iterator[Ensemble]:
        """The storms that a design must answer for."""
        if years := self.settings.synthetic_years:
            return self.synthetic_storms(limits, years, progress=progress)
        return self.record_storms(limits)

    def _storms(self, years: Iterable[Ensemble], limits: FlowLimits) -> Iterator[Ensemble]:
        scaled = map(self.scaled, years)
        return stream_storms(scaled, self.separation(limits)) if self.settings.storms else scaled

    def conditions_of(self, storms: Iterable[Ensemble]) -> Judge:
        return judge_for(self.flow_limits, storms)

    def conditions(self, progress: Progress = SILENT) -> Judge:
        """Of the design's storms. They are kept when only a cost or a limit on the volumes changes,
        and with one section when T does."""
        settings, limits = self.settings, self.flow_limits
        space = self.separation(limits).space_km3
        key = (
            self._source,
            (limits.tree, limits.critical) if limits.simple else limits,
            settings.inflow_factor,
            settings.synthetic_years and (settings.synthetic_years, settings.seed),
            settings.storms and tuple(space[list(limits.sections)]),
            settings.count_incomplete and self.known.fingerprint,
        )
        return self.cache.get(
            "conditions", key, lambda: self.conditions_of(self.design_storms(limits, progress))
        )

    def record_conditions(self) -> Judge:
        return self.conditions_of(self.record_storms(self.flow_limits))


def _prepare(
    study: Study, inflows: Inflows, totals: bool
) -> tuple[Record | Ensemble, Record | Ensemble, tuple[Notice, ...]]:
    """The local inflows, the known ones, and what was noticed on the way."""
    system, given = study.system, by_reservoir(inflows, study.matched, study.weights)
    ungauged = [name for name in study.names if not study.matched[name]]
    gauged = [j for j, name in enumerate(study.names) if name not in ungauged]
    local, notices = local_inflows(system, given, totals, ungauged)  # type: ignore[type-var]
    known = local
    if np.isnan(local.flows).any():
        known = known_inflows(system, given, totals, ungauged)  # type: ignore[type-var]
    # A gauge is compared with the nearest gauges above it, and a place without one with nothing.
    passing = given.flows.copy() if ungauged else given.flows
    for j in system.tree.downward:
        if j not in gauged:
            passing[:, j] = passing[:, list(system.tree.above[j])].sum(axis=1) if totals else np.nan
    names = tuple(study.names[j] for j in gauged)
    return (
        local,
        known,
        (
            *column_notices(inflows, study.matched, totals, study.weights),
            *series_notices(replace(given, names=names, flows=given.flows[:, gauged])),
            *kind_notices(system, replace(given, flows=passing), totals),
            *notices,
        ),
    )
