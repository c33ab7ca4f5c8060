"""What becomes of a study when the planner goes back to a scenario."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from floodcore.base.messages import FloodcoreError, listing
from floodcore.reading.inflows import read_inflows
from floodcore.river.drawing import Drawing
from floodcore.study.scenario import InflowSource, Scenario, content_digest, series_digest
from floodcore.study.sources import Inflows, Upload
from floodcore.study.study import Study


def gone_back(
    study: Study, scenario: Scenario, recent: Iterable[Study] = ()
) -> tuple[Study, list[str]]:
    """The study as it was for that run, and what could not be brought back.

    Inflow files that the study no longer has are looked for in the `recent` ones.
    """
    back = study.redrawn(Drawing(scenario.reservoirs, study.positions), {})
    # Volumes typed for reservoirs that are now called otherwise would be tested as zero.
    if back.checks != study.checks:
        back = replace(back, checks=replace(back.checks, own_volumes_km3=None))
    back = replace(back, limits=scenario.limits, settings=scenario.settings)
    source = scenario.source
    if source is None:
        return back, [
            f"“{scenario.name}” was kept by an earlier Floodcore, which did not record which "
            "series fed each reservoir, how the files were read, or which gaps were filled. The "
            "present ones are used, so the answer may differ. It was made on "
            f"{listing(scenario.inflow_files) or 'inflows given from Python'}."
        ]
    back = replace(back, columns=source.columns)
    try:
        inflows = _inflows(source, study, recent)
    except FloodcoreError as error:
        return back, [
            f"Going back to “{scenario.name}” uses the present inflows, so the answer may differ.",
            *error.faults,
        ]
    checks = back.checks if inflows is study.inflows else replace(back.checks, replay=None)
    return replace(back, inflows=inflows, fill_gaps=source.fill_gaps, checks=checks), []


def _inflows(source: InflowSource, study: Study, recent: Iterable[Study]) -> Inflows:
    contents: dict[str, bytes] = {}
    for other in chain([study], recent):
        if inflows := other.inflows:
            if series_digest(inflows) == source.digest:
                return inflows
            contents |= {content_digest(upload): upload.content for upload in inflows.uploads}
    if not source.files:
        raise FloodcoreError("Its own inflows were given from Python, and are not in this study.")
    if missing := [file.name for file in source.files if file.sha256 not in contents]:
        raise FloodcoreError(
            *(
                f"{name} has other contents now. Upload the earlier file, and go back again."
                if name in study.inflow_files
                else f"{name} is no longer in the study. Upload it, and go back again."
                for name in missing
            )
        )
    uploads = [Upload(file.name, contents[file.sha256], file.options) for file in source.files]
    inflows = read_inflows(uploads, source.fill_gaps)
    if series_digest(inflows) != source.digest:
        raise FloodcoreError(
            f"This Floodcore reads other flows from {listing([u.name for u in uploads])} than "
            "the run was made on. Check how they are read, on the Inflows page."
        )
    return inflows
