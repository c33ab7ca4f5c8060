"""What becomes of a study when its inflow files change."""

from collections.abc import Sequence
from dataclasses import replace

from floodcore.base.messages import Notice
from floodcore.examples import PARANA, VALLEY
from floodcore.hydrology.seasons import Season, wettest_half_year
from floodcore.hydrology.series import Ensemble, Record
from floodcore.reading.inflows import read_inflows
from floodcore.study.matching import by_reservoir
from floodcore.study.sources import Upload
from floodcore.study.study import Study


def with_uploads(study: Study, uploads: Sequence[Upload], fill_gaps: int) -> Study:
    """Read these files in place of the study's. A refusal leaves the study to the caller, whole."""
    if not uploads:
        return replace(study, inflows=None, columns={})
    inflows = read_inflows(uploads, fill_gaps)
    data, settings = inflows.data, study.settings
    seasons_before = study.inflows is not None and isinstance(study.inflows.data, Ensemble)
    if isinstance(data, Ensemble) and not seasons_before:
        settings = replace(settings, flows="local", synthetic_years=None)
        if settings != study.settings:
            text = (
                "These are ready seasons, so they are taken as local flows and the design is made "
                "on them as they are. You can change both."
            )
            inflows = replace(inflows, notices=(*inflows.notices, Notice(text)))
    same_files = study.inflow_files == tuple(upload.name for upload in uploads)
    example = study.title in (PARANA.title, VALLEY.title)
    study = replace(
        study,
        inflows=inflows,
        fill_gaps=fill_gaps,
        settings=settings,
        columns={
            name: chosen
            for name, chosen in study.columns.items()
            if chosen and set(chosen) <= set(data.names)
        },
        checks=study.checks if same_files else replace(study.checks, replay=None),
        title="" if example and not same_files else study.title,
    )
    return study if settings.season or settings.storms else _with_suggested_season(study)


def with_series(study: Study, reservoir: str, series: tuple[str, ...]) -> Study:
    """A season that is still only the suggestion follows the series that are used."""
    changed = replace(study, columns={**study.columns, reservoir: series})
    season = study.settings.season
    return (
        _with_suggested_season(changed) if season and season == suggested_season(study) else changed
    )


def suggested_season(study: Study) -> Season | None:
    """From the reservoirs' series, or from all while none is matched."""
    if study.inflows is None:
        return None
    known = set(study.inflows.data.names)
    matched = {name: series for name, series in study.matched.items() if set(series) <= known}
    data = by_reservoir(study.inflows, matched) if matched else study.inflows.data
    return wettest_half_year(data) if isinstance(data, Record) else None


def _with_suggested_season(study: Study) -> Study:
    return replace(study, settings=replace(study.settings, season=suggested_season(study)))
