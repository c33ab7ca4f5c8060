"""What becomes of a study when its inflow files change."""

from collections.abc import Sequence
from dataclasses import replace

from floodcore.examples import PARANA, VALLEY
from floodcore.files.inflow_file import read_inflows
from floodcore.hydrology.seasons import wettest_half_year
from floodcore.hydrology.series import Ensemble, Record
from floodcore.messages import Notice
from floodcore.sources import Upload
from floodcore.study import Study


def with_uploads(study: Study, uploads: Sequence[Upload], fill_gaps: int) -> Study:
    """Read these files in place of the study's. A refusal leaves the study to the caller, whole."""
    if not uploads:
        return replace(study, inflows=None, columns={})
    inflows = read_inflows(uploads, fill_gaps)
    data, settings = inflows.data, study.settings
    seasons_before = study.inflows is not None and isinstance(study.inflows.data, Ensemble)
    if isinstance(data, Record) and not (settings.season or settings.storms):
        settings = replace(settings, season=wettest_half_year(data))
    elif isinstance(data, Ensemble) and not seasons_before:
        settings = replace(settings, flows="local", synthetic_years=None)
        if settings != study.settings:
            text = (
                "These are ready seasons, so they are taken as local flows and the design is made "
                "on them as they are. You can change both."
            )
            inflows = replace(inflows, notices=(*inflows.notices, Notice(text)))
    same_files = study.inflow_files == tuple(upload.name for upload in uploads)
    example = study.title in (PARANA.title, VALLEY.title)
    return replace(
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
