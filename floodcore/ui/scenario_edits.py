"""What becomes of a study when the planner goes back to a scenario."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from floodcore.base.messages import FloodcoreError, Message, fault, refusal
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
    standby = replace(study.standby, suggest_years=False)
    back = replace(back, limits=scenario.limits, settings=scenario.settings, standby=standby)
    source = scenario.source
    if source is None:
        return back, [
            fault(
                "scenario-lacks-source",
                "“{name}” was kept by an earlier Floodcore, which did not record which series fed "
                "each reservoir, how the files were read, or which gaps were filled. The present "
                "ones are used, so the answer may differ. It was made on {files:list}.",
                name=scenario.name,
                files=scenario.inflow_files or [Message("inflows given from Python")],
            )
        ]
    back = replace(back, columns=source.columns)
    try:
        inflows = _inflows(source, study, recent)
    except FloodcoreError as error:
        return back, [
            fault(
                "scenario-other-inflows",
                "Going back to “{name}” uses the present inflows, so the answer may differ.",
                name=scenario.name,
            ),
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
        raise refusal(
            "inflows-from-python",
            "Its own inflows were given from Python, and are not in this study.",
        )
    if missing := [file.name for file in source.files if file.sha256 not in contents]:
        raise FloodcoreError(
            *(
                fault(
                    "file-changed",
                    "{file} has other contents now. Upload the earlier file, and go back again.",
                    file=name,
                )
                if name in study.inflow_files
                else fault(
                    "file-gone",
                    "{file} is no longer in the study. Upload it, and go back again.",
                    file=name,
                )
                for name in missing
            )
        )
    uploads = [Upload(file.name, contents[file.sha256], file.options) for file in source.files]
    inflows = read_inflows(uploads, source.fill_gaps)
    if series_digest(inflows) != source.digest:
        raise refusal(
            "read-otherwise",
            "This Floodcore reads other flows from {files:list} than "
            "the run was made on. Check how they are read, on the Inflows page.",
            files=[upload.name for upload in uploads],
        )
    return inflows
