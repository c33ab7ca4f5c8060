"""Everything that goes into the report and the workbook."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from floodcore.analysis.band import Band, resample_design
from floodcore.analysis.basin import Basin
from floodcore.analysis.cache import Cache
from floodcore.analysis.comparison import Comparison, compare_rule
from floodcore.analysis.curves import Outlook, outlooks, riskier_designs
from floodcore.analysis.guide import Guide, guide_curves
from floodcore.analysis.levees import Levee, compare_levees
from floodcore.analysis.protection import Saving, protection_costs
from floodcore.analysis.replay import Replay, floods_on_offer, replay_flood
from floodcore.analysis.results import Results, Section
from floodcore.analysis.risk import Risk, check_risk
from floodcore.base.messages import FloodcoreError, Message, Notice, note
from floodcore.base.progress import SILENT, Progress
from floodcore.hydrology.synthetic import Diagnosis
from floodcore.study.checks import Flood
from floodcore.study.design import Design
from floodcore.study.study import Study


@dataclass(frozen=True, eq=False)
class Assessment:
    """A design with its checks. `study` is the one solved, with the latest units and title.

    A part that was not asked for is None. So is one that cannot be made, and a notice says why.
    `lacking` names the parts that are still being worked out.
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
    riskier: tuple[Design, ...] = ()
    outlook: Outlook | None = None
    lacking: tuple[str, ...] = ()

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
    study: Study,
    results: Results,
    *,
    progress: Progress = SILENT,
    cache: Cache | None = None,
) -> Assessment:
    """Make the checks that `study` asks for. It must give the same design as `results.study`."""
    cache = cache or Cache()
    parts, found = _parts(study, results, cache), Assessment(study, results)
    for done, (key, (what, make)) in enumerate(parts.items()):
        progress.so_far(
            replace(found, lacking=tuple(name for name, _ in list(parts.values())[done:]))
        )
        try:
            part = make(
                progress=progress.part(done / len(parts), (done + 1) / len(parts)), cache=cache
            )
            found = replace(found, **{key: part})
        except FloodcoreError as error:
            left_out = note("left-out", "The report leaves out {part}. {why}", part=what, why=error)
            found = replace(found, omissions=(*found.omissions, left_out))
        if key == "risk" and found.risk and found.risk.fresh:
            found = replace(found, diagnosis=Basin.of(study, cache).diagnosis())
    return found


def _parts(
    study: Study, results: Results, cache: Cache
) -> dict[str, tuple[str, Callable[..., Any]]]:
    """By their field, the most needed first: what each is called, and how it is made."""
    checks, volumes, ideal = study.checks, results.design.volumes_km3, not results.operator

    def replay(**how: Any) -> Replay | None:
        floods = floods_on_offer(Basin.of(study, cache), synthetic=False)
        flood = checks.replay or next(map(Flood, floods), None)
        return replay_flood(study, volumes, flood, **how) if flood else None

    parts: list[tuple[object, str, str, Callable[..., Any]]] = [
        (True, "risk", Message("the risk check"), partial(check_risk, study, volumes)),
        (
            True,
            "riskier",
            Message("the curve for shorter periods"),
            partial(riskier_designs, results),
        ),
        (True, "replay", Message("the replay"), replay),
        (
            True,
            "guide",
            Message("the weekly volumes"),
            partial(guide_curves, results, checks.single_drawdown, fresh_years=checks.fresh_years),
        ),
        (
            checks.todays_rule,
            "comparison",
            Message("the comparison with today's rule"),
            lambda **how: (
                checks.todays_rule
                and compare_rule(results, checks.todays_rule, checks=checks, **how)
            ),
        ),
        (
            checks.own_volumes_km3,
            "own_risk",
            Message("the check of your own volumes"),
            partial(check_risk, study, checks.own_volumes_km3 or {}),
        ),
        (
            ideal,
            "levees",
            Message("the worth of a higher levee"),
            partial(compare_levees, results, levee_section(results, study).name),
        ),
        (
            ideal and results.sections[1:],
            "savings",
            Message("the cost of protecting each section"),
            partial(protection_costs, results),
        ),
        (
            checks.resamples,
            "band",
            Message("the band from redrawn records"),
            partial(resample_design, results, checks.resamples),
        ),
        (
            results.operator,
            "outlook",
            Message("the worth of forecasts"),
            lambda **how: [*outlooks(results, **how)][-1],
        ),
    ]
    return {key: (what, make) for wanted, key, what, make in parts if wanted}
