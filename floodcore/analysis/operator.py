"""A real operator on a study's river: the years that they meet, and the rule that serves best."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodcore.analysis.basin import Basin
from floodcore.base.arrays import Floats, Mask
from floodcore.base.messages import refusal
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.batches import in_batches
from floodcore.hydrology.series import Ensemble, Record
from floodcore.operation.forecasts import Forecaster
from floodcore.operation.rule import River, Rule
from floodcore.operation.search import RuleSearch, Sample
from floodcore.operation.simulator import Weather, flooded, own_clock_inflows, simulate

DESIGN_STREAM, FRESH_STREAM = 0, 1
# Margins for given volumes are chosen on so many synthetic years for each year of the longest
# return period, within these bounds.
_MARGIN_YEARS = 50, 1_000, 4_000
_MARGIN_ROUNDS = 5
_MAX_SAMPLE_BYTES = 3 * 1024**3


@dataclass(frozen=True, eq=False)
class Operation:
    """The simulator, set up for one basin. A `stream` of None stands for the record."""

    basin: Basin
    taught: Forecaster | None = None

    @cached_property
    def river(self) -> River:
        basin, step = self.basin, self.basin.local.step_seconds
        return River.of(basin.system, basin.flow_limits, basin.routing, basin.space_km3 > 0, step)

    @cached_property
    def forecaster(self) -> Forecaster:
        """It learns from the record's seasons, or with storms from the whole record, unless it has
        been `taught` on another."""
        basin = self.basin
        if self.taught:
            return self.taught
        if basin.settings.storms and isinstance(basin.given, Record):
            seasons = basin.scaled(basin.given).as_one_event()
        else:
            seasons = basin.scaled(basin.seasons)
        return Forecaster.fit(own_clock_inflows(basin.routing, seasons), self.river.horizon)

    def storms(
        self, stream: int | None, years: int, progress: Progress = SILENT
    ) -> Iterator[Ensemble]:
        basin, limits = self.basin, self.basin.flow_limits
        if stream is None:
            return basin.record_storms(limits, unbroken=True)
        chunks = basin.synthetic_storms(limits, years, stream, progress, unbroken=True)
        return chunks if basin.settings.storms else in_batches(chunks)

    def weather(self, storms: Ensemble, skill: float, stream: int | None) -> Weather:
        seed = self.basin.settings.seed, 0 if stream is None else stream + 1
        return Weather.of(self.river, self.basin.routing, storms, self.forecaster, skill, seed)

    def flooded(self, rules: Sequence[Rule], storms: Ensemble, stream: int | None) -> Mask:
        """Rule × event × section. The rules go by the same forecasts, and change on the same
        days."""
        weather = self.weather(storms, rules[0].skill, stream)
        return flooded(self.river, simulate(self.river, rules, weather))

    def screened(self, rules: Sequence[Rule], years: int, progress: Progress) -> "Seasons":
        """Of so many of the design's synthetic years, those that flood under any of these rules."""
        found = Seasons([], [], 0.0)
        for storms in self.storms(DESIGN_STREAM, years, progress):
            kept = np.ones(len(storms), bool)
            if not storms.unbroken:
                kept &= self.flooded(rules, storms, DESIGN_STREAM).any(axis=(0, 2))
            ages = found.years + storms.years * np.flatnonzero(kept) / max(len(storms), 1)
            part = storms if storms.unbroken else storms.take(np.flatnonzero(kept))
            found = Seasons([*found.parts, part], [*found.ages, *ages], found.years + storms.years)
            if (
                sum(p.flows.nbytes for p in found.parts) * (3 + self.river.horizon / 2)
                > _MAX_SAMPLE_BYTES
            ):
                raise refusal(
                    "operator-fills-memory",
                    "The floods of {years} synthetic years, with their forecasts, fill more than "
                    "{size} GB. Use a shorter return period, a shorter season or daily inflows.",
                    years=years,
                    size=_MAX_SAMPLE_BYTES // 1024**3,
                )
        return found

    def sample(
        self, seasons: "Seasons", skill: float, stream: int | None = DESIGN_STREAM
    ) -> Sample:
        parts = [self.weather(part, skill, stream) for part in seasons.parts if len(part)]
        return Sample(parts, np.array(seasons.ages), seasons.years)

    def with_best_margins(self, rule: Rule, progress: Progress = SILENT) -> Rule:
        """The same volumes with the margins and reserves that keep the sections nearest to their
        return periods. They are chosen on synthetic years or, with none to be had, on the
        record."""
        basin, river = self.basin, self.river
        if not (river.with_margin.any() or river.with_reserve.any()):
            return rule

        def search() -> Rule:
            periods = np.take(basin.flow_limits.periods, basin.flow_limits.sections)
            if basin.has_generator:
                each, least, most = _MARGIN_YEARS
                years = int(np.clip(each * periods.max(), least, most))
                tries = [
                    rule,
                    replace(
                        rule,
                        margins=np.where(river.with_margin, 0.2, 0),
                        reserves=np.where(river.with_reserve, 0.3, 0),
                    ),
                ]
                sample = self.sample(self.screened(tries, years, progress.part(0, 0.3)), rule.skill)
            else:
                sample = self.sample(Seasons.of(self.storms(None, 0)), rule.skill, None)
            search = RuleSearch(river, sample, sample.years / periods, None, progress.part(0.3, 1))
            return search.run([search.with_first_margins(rule)], _MARGIN_ROUNDS).rule

        key = basin.key, rule.volumes.tobytes(), rule.days.tobytes(), rule.skill
        return basin.cache.get("margins", key, search, keep=8)


@dataclass(frozen=True, eq=False)
class Seasons:
    """Some of the seasons of so many `years`, each with the years that went before it."""

    parts: Sequence[Ensemble]
    ages: Sequence[float] | Floats
    years: float

    @classmethod
    def of(cls, parts: Iterable[Ensemble]) -> "Seasons":
        parts = list(parts)
        return cls(parts, np.zeros(sum(map(len, parts))), sum(part.years for part in parts))
