"""Everything that goes into the report and the workbook."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from floodcore.analysis.band import Band, resample_design
from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.comparison import Comparison, compare_rule
from floodcore.analysis.guide import Guide, guide_curves
from floodcore.analysis.levees import Levee, compare_levees
from floodcore.analysis.protection import Saving, protection_costs
from floodcore.analysis.replay import Replay, floods_on_offer, replay_flood
from floodcore.analysis.results import Results, Section
from floodcore.analysis.risk import Risk, check_risk
from floodcore.base.messages import FloodcoreError, Notice
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.synthetic import Diagnosis
from floodcore.study.checks import Flood
from floodcore.study.study import Study

_Part = TypeVar("_Part")


@dataclass(frozen=True, eq=False)
class Assessment:
    """A design with its checks. `study` is the one solved, with the latest units and title.

    A part that was not asked for is None. So is one that cannot be made, and a notice says why.
    """

    study: Study
    results: Results
    levees: tuple[Levee, ...] = ()
    diagnosis: Diagnosis | None = None
    risk: Risk | None = None
    own_risk: Risk | None = None
    band: Band | None = None
    guide: Guide | None = None
    replay: Replay | None = None
    omissions: tuple[Notice, ...] = ()
    savings: Mapping[str, Saving] | None = None
    comparison: Comparison | None = None

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Every part's notices, each once, the warnings first."""
        parts = (self.results, self.risk, self.own_risk, self.guide, self.comparison)
        found = [notice for part in parts if part for notice in part.notices]
        return tuple(sorted(dict.fromkeys([*found, *self.omissions]), key=lambda n: not n.warning))


def levee_section(results: Results, study: Study) -> Section:
    """The section that `study` chooses for the levee chart, or else the lowest."""
    sections = {section.name: section for section in results.sections}
    lowest = results.study.names[results.study.flow_limits.lowest]
    return sections.get(study.checks.levee_section or lowest, sections[lowest])


def assess(
    study: Study, results: Results, *, progress: Progress = SILENT, cache: Cache | None = None
) -> Assessment:
    """Make the checks that `study` asks for. It must give the same design as `results.study`."""
    cache = cache or Cache()
    basin, checks = Basin.of(study, cache), study.checks
    volumes = results.design.volumes_km3
    omissions = []

    def attempt(what: str, wanted: object, make: Callable[[], _Part]) -> _Part | None:
        try:
            return make() if wanted else None
        except FloodcoreError as error:
            omissions.append(Notice(f"Left out: {what}. {error}"))
            return None

    def replay() -> Replay | None:
        floods = floods_on_offer(basin, synthetic=False)
        flood = checks.replay or next(map(Flood, floods), None)
        part = progress.part(0.95, 1)
        return replay_flood(study, volumes, flood, progress=part, cache=cache) if flood else None

    def comparison() -> Comparison | None:
        if not (rule := checks.todays_rule):
            return None
        return compare_rule(results, rule, checks=checks, progress=last_part, cache=cache)

    if checks.todays_rule:
        progress, last_part = progress.part(0, 0.5), progress.part(0.5, 1)
    section, savings = levee_section(results, study).name, None
    levees = compare_levees(results, section, progress=progress.part(0, 0.1), cache=cache)
    if len(results.sections) > 1:
        savings = protection_costs(results, progress=progress.part(0.1, 0.2), cache=cache)
    risk = check_risk(study, volumes, progress=progress.part(0.2, 0.45), cache=cache)
    own = checks.own_volumes_km3 or {}
    return Assessment(
        study,
        results,
        levees,
        risk=risk,
        diagnosis=basin.diagnosis() if risk.fresh else None,
        own_risk=attempt(
            "the check of your own volumes",
            own,
            lambda: check_risk(study, own, progress=progress.part(0.45, 0.55), cache=cache),
        ),
        band=attempt(
            "the band from redrawn records",
            checks.resamples,
            lambda: resample_design(
                results, checks.resamples, progress=progress.part(0.55, 0.7), cache=cache
            ),
        ),
        guide=attempt(
            "the weekly volumes",
            True,
            lambda: guide_curves(
                results,
                checks.single_drawdown,
                fresh_years=checks.fresh_years,
                progress=progress.part(0.7, 0.95),
                cache=cache,
            ),
        ),
        replay=attempt("the replay", True, replay),
        comparison=attempt("the comparison with today's rule", True, comparison),
        omissions=tuple(omissions),
        savings=savings,
    )
