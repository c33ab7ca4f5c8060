"""What becomes of a study when its inflow files change."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import PurePath

from floodcore.base.language import languages
from floodcore.base.messages import FloodcoreError, Notice, fault, render
from floodcore.base.names import fold
from floodcore.base.units import Units
from floodcore.examples import EXAMPLES, PARANA
from floodcore.formats.inflow_file import write_inflows
from floodcore.hydrology.seasons import Season, wettest_half_year
from floodcore.hydrology.series import Ensemble, Record
from floodcore.reading.inflows import read_inflows
from floodcore.study.matching import by_reservoir
from floodcore.study.sources import Inflows, Upload
from floodcore.study.study import Study


def added(kept: Sequence[Upload], new: Sequence[Upload]) -> list[Upload]:
    """A file takes the place of one with its name, and keeps the answers given for an equal one."""
    files = {upload.name: upload for upload in kept}
    batch: list[Upload] = []
    for upload in new:
        batch.append(named_apart(upload, batch))
    for upload in batch:
        if (old := files.get(upload.name)) is None or old.content != upload.content:
            files[upload.name] = upload
    return list(files.values())


def named_apart(upload: Upload, others: Sequence[Upload]) -> Upload:
    taken, path = {other.name for other in others}, PurePath(upload.name)
    names = (f"{path.stem} ({k}){path.suffix}" if k > 1 else upload.name for k in count(1))
    return replace(upload, name=next(name for name in names if name not in taken))


@cache
def template(unit: str, decimal: str) -> bytes:
    """The Paraná example's simulated inflows, in this unit of flow and with this decimal mark."""
    content = PARANA.inflow_file.read_bytes()
    if unit != "m3/s":
        content = write_inflows(read_inflows([Upload("template", content)]).data, unit=unit)
    if decimal == ".":
        return content
    header, _, rows = content.replace(b",", b";").partition(b"\n")
    return header + b"\n" + rows.replace(b".", b",")


def is_sample(upload: Upload) -> bool:
    """By its content too, since a template that is filled in may keep its name."""
    files = {example.inflow_file.name: example.inflow_file for example in EXAMPLES}
    return upload.name in files and upload.content == files[upload.name].read_bytes()


def without_superseded_sample(study: Study, uploads: Sequence[Upload]) -> list[Upload]:
    """Leave out an example's simulated flows once the planner's own files give the same sites."""
    held = study.inflows.uploads if study.inflows else ()
    samples = {upload.name for upload in held if is_sample(upload)}
    own = [upload for upload in uploads if not is_sample(upload)]
    if not study.inflows or not own or len(own) == len(uploads):
        return list(uploads)
    simulated = {fold(s) for r in study.inflows.readings if r.upload in samples for s in r.series}
    try:
        given = set(map(fold, read_inflows(own).data.names))
    except FloodcoreError:
        return list(uploads)
    return own if given & simulated else list(uploads)


def silent_files(before: Study, after: Study) -> list[str]:
    """The newly read files whose unit neither they nor the planner have given."""
    known = before.inflows.uploads if before.inflows else ()
    readings = after.inflows.readings if after.inflows else ()
    unstated = {reading.upload for reading in readings if not reading.unit_stated}
    return [
        upload.name
        for upload in (after.inflows.uploads if after.inflows else ())
        if upload.name in unstated
        and not (upload.options.flow_unit or upload.options.default_flow_unit or upload in known)
    ]


def with_uploads(study: Study, uploads: Sequence[Upload], fill_gaps: int) -> Study:
    """Read these files in place of the study's. A refusal leaves the study to the caller, whole.

    Every choice stays, even that of a series that is now missing. A first season is suggested.
    """
    if not uploads:
        return replace(study, inflows=None)
    inflows = read_inflows(uploads, fill_gaps)
    same_files = study.inflow_files == tuple(upload.name for upload in uploads)
    example = study.title in (
        render(each.title, Units(language=code)) for each in EXAMPLES for code in languages()
    )
    now = _renamed(study.inflows, inflows) if study.inflows else {}
    columns = {place: tuple(now.get(s, s) for s in own) for place, own in study.columns.items()}
    # A match by name is kept too when its series takes another name beside a new file.
    for place, own in study.matched.items():
        if place not in columns and place not in study.weights and set(own) & now.keys():
            columns[place] = tuple(now.get(series, series) for series in own)
    study = replace(
        study,
        inflows=inflows,
        fill_gaps=fill_gaps,
        columns=columns,
        checks=study.checks if same_files else replace(study.checks, replay=None),
        title="" if example and not same_files else study.title,
    )
    if study.settings.season or study.settings.storms:
        return study
    return replace(study, settings=replace(study.settings, season=suggested_season(study)))


def _renamed(before: Inflows, after: Inflows) -> dict[str, str]:
    """The new names of series whose files are unchanged, which depend on the other files."""
    same = {upload.name for upload in before.uploads if upload in after.uploads}
    tables = {(r.table, r.header_row, r.value_columns): r.series for r in after.readings}
    return {
        old: new
        for r in before.readings
        if r.upload in same
        and len(series := tables.get((r.table, r.header_row, r.value_columns), ())) == len(r.series)
        for old, new in zip(r.series, series, strict=True)
        if old != new and old not in after.data.names
    }


def with_series(study: Study, reservoir: str, series: tuple[str, ...]) -> Study:
    """Another reservoir that had one of these series by its name does not lose it."""
    changed = replace(study, columns={**study.columns, reservoir: series})
    kept = {
        name: own for name, own in study.matched.items() if own and changed.matched.get(name) != own
    }
    return replace(changed, columns={**study.columns, **kept, reservoir: series})


def suggested_season(study: Study) -> Season | None:
    """From the reservoirs' series, or from all while none is matched."""
    if study.inflows is None:
        return None
    known = set(study.inflows.data.names)
    matched = {name: series for name, series in study.matched.items() if set(series) <= known}
    data = by_reservoir(study.inflows, matched) if matched else study.inflows.data
    return wettest_half_year(data) if isinstance(data, Record) else None


def ready_season_warnings(study: Study) -> Iterator[Notice]:
    """The settings of a dated record stay when ready seasons take its place, and may not suit
    them."""
    if not (study.inflows and isinstance(study.inflows.data, Ensemble)):
        return
    if study.settings.flows == "total":
        text = fault(
            "seasons-as-totals",
            "These ready seasons are taken as total flows. Those that Floodcore writes are local "
            "flows.",
        )
        yield Notice(text.with_cure("flows", "local"), warning=True)
    if study.settings.synthetic_years:
        text = fault(
            "seasons-regenerated",
            "New synthetic years will be made from these ready seasons. If they are synthetic "
            "already, design on them as they are.",
        )
        yield Notice(text.with_cure("synthetic_years", 0), warning=True)
