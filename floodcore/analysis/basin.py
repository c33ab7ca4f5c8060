"""A study's hydrology: its local inflows, and the real or synthetic storms cut from them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from floodcore.analysis.cache import Cache
from floodcore.base.arrays import Floats, Mask
from floodcore.base.messages import FloodcoreError, Message, Notice, note, refusal
from floodcore.base.progress import SILENT, Progress
from floodcore.base.units import DAY
from floodcore.hydrology.kinds import kind_notices
from floodcore.hydrology.local import Series, local_inflows
from floodcore.hydrology.quality import series_notices
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.seasons import counted_notices, cut_seasons, every_season, whole_seasons
from floodcore.hydrology.series import Ensemble, Record
from floodcore.hydrology.storms import Separation, cut_storms, stream_storms, usable_years
from floodcore.hydrology.synthetic import Diagnosis, Generator, diagnose, fit
from floodcore.river.energy import Costs
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions
from floodcore.study.matching import by_reservoir, column_faults, column_notices
from floodcore.study.settings import Settings
from floodcore.study.sources import Inflows
from floodcore.study.study import Study


@dataclass(frozen=True, eq=False)
class Basin:
    """`given` has a column for each place, as measured, and `missing` marks the steps that lack
    some inflow. `local` are the local inflows. All are on their own clocks, before the factor on
    inflows.

    `space_km3` is by place the most that may be kept empty: the paper's K̄, or more where larger
    volumes are being tried. Storms are cut for `flow_limits`, or for others compared with them.
    """

    system: System
    settings: Settings
    routing: Routing
    given: Record | Ensemble
    missing: Mask
    local: Record | Ensemble
    local_notices: tuple[Notice, ...]
    space_km3: Floats
    cache: Cache
    flow_limits: FlowLimits

    @classmethod
    def of(cls, study: Study, cache: Cache | None = None) -> "Basin":
        system, inflows, cache = study.system, study.inflows, cache or Cache()
        if inflows is None or column_faults(study.names, inflows, study.matched):
            raise FloodcoreError(*study.inflow_faults())
        data, limits = inflows.data, study.flow_limits
        aligned = isinstance(data, Ensemble) and not data.own_clocks
        routing = Routing.of(system, data.step_seconds, limits.sections, aligned)
        key = inflows, tuple(study.matched.items()), tuple(study.weights.items()), study.totals
        prepared = cache.get("local", (key, routing), lambda: _prepare(study, inflows, routing), 1)
        return cls(system, study.settings, routing, *prepared, system.max_volume, cache, limits)

    @cached_property
    def _cut(self) -> tuple[Ensemble | None, float, tuple[Notice, ...]]:
        """The seasons that count, if there are seasons; the usable years; and what was left out."""
        local, season, counting = self.given, self.settings.season, self.settings.count_incomplete
        if isinstance(local, Ensemble):
            seasons, notices = whole_seasons(local)
        elif season and counting and self.incomplete:
            seasons, notices = self.every_season[0], counted_notices(*self.every_season)
        elif season:
            seasons, notices = cut_seasons(local, season, self.missing, self.routing.lead)
        else:
            return None, *usable_years(local, self.missing, counting)
        if counting and notices:
            seasons, notices = self.every_season[0], counted_notices(*self.every_season)
        if isinstance(local, Ensemble) and self.settings.storms:
            notices += (
                note(
                    "seasons-as-years",
                    "The ready seasons are taken as years that follow each other.",
                ),
            )
        elif isinstance(local, Ensemble) and season:
            notices += (
                note(
                    "seasons-whole",
                    "Ready seasons are used whole. The season, {season}, only gives them their "
                    "dates.",
                    season=season.words,
                ),
            )
        return seasons, seasons.years, notices

    @cached_property
    def every_season(self) -> tuple[Ensemble, Floats]:
        """Complete or not, with the share of each that is known."""
        return every_season(self.given, self.missing, self.settings.season, self.routing.lead)

    @cached_property
    def costs(self) -> Costs:
        return Costs.of(self.system)

    @property
    def seasons(self) -> Ensemble:
        """Those that count, where there are seasons."""
        return cast(Ensemble, self._cut[0])

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for basins on which every rule meets the same floods."""
        settings = replace(self.settings, forecasts="perfect", synthetic_years=None, method="exact")
        return (
            self.system,
            settings,
            self.given.fingerprint,
            self.given.totals,
            self.space_km3.tobytes(),
        )

    @property
    def has_generator(self) -> bool:
        try:
            return bool(self.generator)
        except FloodcoreError:
            return False

    @property
    def has_seasons(self) -> bool:
        return isinstance(self.local, Ensemble) or self.settings.season is not None

    @property
    def incomplete(self) -> bool:
        """Whether there is anything for `count_incomplete` to count."""
        if self.has_seasons:
            return bool((self.every_season[1] < 1).any())
        return bool(usable_years(cast(Record, self.given), self.missing)[1])

    @property
    def record_years(self) -> float:
        return self._cut[1]

    @property
    def season_days(self) -> float:
        """The length of the longest season that a design is made on."""
        seasons = self._cut[0]
        if seasons is None or self.settings.storms:
            raise refusal(
                "no-season",
                "With storm separation there is no season, so there are no weekly volumes: the "
                "space stays empty all year. Give a flood season to have them.",
            )
        steps = seasons.lengths.min() if self.settings.synthetic_years else seasons.lengths.max()
        return float((steps - seasons.lead) * seasons.step_seconds / DAY)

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

    def separation(self, limits: FlowLimits, unbroken: bool = False) -> Separation:
        space = self.space_km3 @ self.system.tree.passes
        return Separation(self.routing, limits, space, unbroken=unbroken)

    def record_storms(self, limits: FlowLimits, unbroken: bool = False) -> Iterator[Ensemble]:
        """The seasons or storms of the inflows as given. See `Separation` for `unbroken`."""
        if (seasons := self._cut[0]) is not None:
            return self._storms([seasons], limits, unbroken)
        gaps = None if self.settings.count_incomplete else self.missing
        record = self.scaled(cast(Record, self.given))
        storms = cut_storms(record, self.separation(limits, unbroken), gaps)
        return iter([replace(storms, years=self.record_years)])

    def synthetic_storms(
        self,
        limits: FlowLimits,
        years: int,
        stream: int = 0,
        progress: Progress = SILENT,
        generator: Generator | None = None,
        unbroken: bool = False,
    ) -> Iterator[Ensemble]:
        """A chunk at a time. Designs are made on stream 0, and checked on others."""

        def chunks() -> Iterator[Ensemble]:
            for chunk in (generator or self.generator).chunks(years, self.settings.seed, stream):
                progress(int(chunk.labels[0]) / years, Message("Making synthetic years"))
                yield chunk

        return self._storms(chunks(), limits, unbroken)

    def design_storms(self, limits: FlowLimits, progress: Progress = SILENT) -> Iterator[Ensemble]:
        """The storms that an ideal design must answer for."""
        if years := self.settings.synthetic_years:
            return self.synthetic_storms(limits, years, progress=progress)
        return self.record_storms(limits)

    def _storms(
        self, years: Iterable[Ensemble], limits: FlowLimits, unbroken: bool
    ) -> Iterator[Ensemble]:
        scaled, separation = map(self.scaled, years), self.separation(limits, unbroken)
        return stream_storms(scaled, separation) if self.settings.storms else scaled

    @property
    def stores(self) -> Mask:
        """The places that the sizing gives a volume. With one section, as in the paper, all."""
        return (self.space_km3 > 0) | (len(self.flow_limits.sections) == 1) & np.array(
            [place.kind == "reservoir" for place in self.system.reservoirs]
        )

    def conditions_of(
        self, storms: Iterable[Ensemble], limits: FlowLimits | None = None
    ) -> Conditions:
        return Conditions(self.routing, limits or self.flow_limits, self.stores, storms)

    def conditions(self, progress: Progress = SILENT) -> Conditions:
        """Of the design's storms. They are kept when only a cost or a limit on the volumes changes,
        or a return period that leaves the order of protection as it is."""
        settings, limits = self.settings, self.flow_limits
        key = (
            self._source,
            (self.routing, self.given.fingerprint, self.given.totals, self.stores.tobytes()),
            (limits.critical, limits.min_release, limits.sections),
            (settings.inflow_factor, settings.count_incomplete),
            settings.synthetic_years and (settings.synthetic_years, settings.seed),
            settings.storms and tuple(self.separation(limits).space_km3[list(limits.sections)]),
        )
        return self.cache.get(
            "conditions", key, lambda: self.conditions_of(self.design_storms(limits, progress))
        )

    def record_conditions(self) -> Conditions:
        return replace(self, settings=replace(self.settings, synthetic_years=None)).conditions()

    @cached_property
    def flood_names(self) -> dict[str, str]:
        """What people call the record's seasons or storms, by their labels."""
        parts = self.record_storms(self.flow_limits)
        return {label: name for part in parts for label, name in part.peak_names().items()}


def _prepare(
    study: Study, inflows: Inflows, routing: Routing
) -> tuple[Record | Ensemble, Mask, Record | Ensemble, tuple[Notice, ...]]:
    """The flows by place, the steps with a gap, the local inflows, and what was noticed."""
    given = replace(by_reservoir(inflows, study.matched, study.weights), totals=study.totals)
    local, notices = local_inflows(routing, given)  # type: ignore[type-var]
    gauged = [j for j, name in enumerate(study.names) if study.matched[name]]
    series = replace(
        given, names=tuple(study.names[j] for j in gauged), flows=given.flows[:, gauged]
    )
    notices = (
        *column_notices(inflows, study.matched, study.settings.flows == "total", study.weights),
        *series_notices(series),
        *kind_notices(study.system, given, gauged),
        *notices,
    )
    # Local inflows need no second look at their gauges, which is far quicker.
    plain = local if routing.aligned and not given.has_gaps else given
    plain = plain if any(plain.totals) else replace(plain, flows=np.maximum(plain.flows, 0))
    return plain, routing.missing(given), local, notices
