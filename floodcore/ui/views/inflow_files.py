"""The inflow files: what was understood of them, and the means to correct it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from floodcore.base.messages import FloodcoreError, Message, fault, located, refusal, values_in
from floodcore.charts.inflows import coverage_chart
from floodcore.examples import PARANA
from floodcore.hydrology.quality import step_text
from floodcore.hydrology.series import Record
from floodcore.presentation.inputs import reading_facts, series_table
from floodcore.reading.grid.cells import NoTable
from floodcore.study.sources import FILE_UNITS, Inflows, Question, Upload
from floodcore.ui import elements, fields
from floodcore.ui.inflow_edits import (
    added,
    is_sample,
    named_apart,
    silent_files,
    template,
    with_uploads,
    without_superseded_sample,
)
from floodcore.ui.views import raw_grid, reading_choices
from floodcore.ui.workspace import Workspace

_FILES, _TRIED, _GONE = "inflow-files", "inflow-files-tried", "inflow-files-gone"
_MOST_COVERED = 40
_MOST_SHOWN = 3


class _WhichUnit(FloodcoreError):
    """Asked once for all the `files` of an upload that do not state their unit."""

    def __init__(self, files: Sequence[str]) -> None:
        super().__init__(
            fault(
                "which-unit",
                "Nothing in {files:list} says what unit the flows are in. Which is it?",
                files=files,
            )
        )
        self.files = files


def show(workspace: Workspace) -> None:
    _uploader(workspace)
    if _FILES in elements.refusals():
        _refused(workspace)
    _bring_back(workspace)
    if inflows := workspace.study.inflows:
        _understood(workspace, inflows)


def _held(workspace: Workspace) -> tuple[Upload, ...]:
    return workspace.study.inflows.uploads if workspace.study.inflows else ()


def _read(workspace: Workspace, uploads: Sequence[Upload], fill_gaps: int | None = None) -> None:
    st.session_state[_TRIED] = tuple(uploads)
    with elements.refusing(_FILES):
        study = workspace.study
        uploads = without_superseded_sample(study, uploads)
        changed = with_uploads(study, uploads, study.fill_gaps if fill_gaps is None else fill_gaps)
        if silent := silent_files(study, changed):
            raise _WhichUnit(silent)
        contents = {upload.content for upload in uploads}
        gone = [upload for upload in _held(workspace) if upload.content not in contents]
        workspace.study = changed
        st.session_state[_GONE] = changed.inflows, gone, study.columns


def _corrected(workspace: Workspace, uploads: Sequence[Upload], *names: str, **option: Any) -> None:
    changed = [replace(u, options=replace(u.options, **option)) for u in uploads]
    pairs = zip(uploads, changed, strict=True)
    _read(workspace, [new if old.name in names else old for old, new in pairs])


def _uploader(workspace: Workspace) -> None:
    def apply(uploads: list[Upload]) -> None:
        waiting = isinstance(elements.refusals().get(_FILES), Question | _WhichUnit)
        _read(workspace, added(st.session_state[_TRIED] if waiting else _held(workspace), uploads))

    left, right = st.columns([3, 2], vertical_alignment="bottom")
    with left:
        explanation = Message(
            "CSV, text, Excel or zip, as the agency gave it. Each upload adds to the files already "
            "here, and they are joined by date."
        )
        fields.upload(Message("Inflow files"), apply, explanation, "inflow-upload", many=True)
    with right:
        units = workspace.study.units
        elements.download(
            Message("Template"),
            PARANA.inflow_file.name,
            partial(template, units.flow, units.marks[0]),
            Message("A date column, then a column for each reservoir. Its flows are simulated."),
        )


def _bring_back(workspace: Workspace) -> None:
    """For the files that the last change removed or replaced."""
    inflows, gone, columns = st.session_state.get(_GONE, (None, (), {}))
    if not gone or inflows is not workspace.study.inflows:
        return

    def back() -> None:
        held = _held(workspace)
        workspace.study = replace(workspace.study, columns={**columns, **workspace.study.columns})
        _read(workspace, [*(named_apart(upload, held) for upload in gone), *held])

    names = [
        Message("the earlier {file}", file=u.name)
        if u.name in workspace.study.inflow_files
        else u.name
        for u in gone
    ]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            elements.plain(Message("No longer in the study: {files:list}.", files=names)),
            width="content",
        )
        if not any(is_sample(upload) for upload in gone) or inflows is None:
            elements.button(Message("Bring it back"), icon=":material/undo:", on_click=back)


def _refused(workspace: Workspace) -> None:
    error, tried = elements.refusals()[_FILES], st.session_state[_TRIED]
    new = [upload for upload in tried if upload not in _held(workspace)]
    named = [value for value in values_in(error.faults) if type(value) is str]
    faulty = [upload for upload in tried if any(upload.name in value for value in named)]
    asked = isinstance(error, Question | _WhichUnit) and not isinstance(error, NoTable)
    if isinstance(error, Question | _WhichUnit):
        elements.faults(
            error.faults, Message("One question before the file is read"), unfinished=True
        )
        _answers(workspace, error, tried)
    else:
        elements.refusal(_FILES, Message("The files were not read, and your inflows are unchanged"))
    with st.container(horizontal=True):
        if new and any(upload not in new for upload in faulty) and not asked:
            elements.button(
                Message("Use it in place of the other files"), on_click=_read, args=(workspace, new)
            )
        if faulty and (rest := [upload for upload in new if upload not in faulty]):
            others = [upload for upload in tried if upload in rest or upload not in new]
            elements.button(
                Message("Read the other files without it"), on_click=_read, args=(workspace, others)
            )
        elements.button(
            Message("Forget this upload"),
            icon=":material/close:",
            on_click=elements.forget_refusals,
        )
    for upload in [upload for upload in faulty if upload in new][:_MOST_SHOWN]:
        apply = partial(_corrected, workspace, tried, upload.name)
        with st.expander(
            elements.label(Message("Say how to read {file}", file=upload.name)), expanded=not asked
        ):
            raw_grid.show(workspace, upload, apply, "tried")
            reading_choices.show(upload, None, apply, "tried")


def _answers(workspace: Workspace, error: Question | _WhichUnit, tried: Sequence[Upload]) -> None:
    names = error.files if isinstance(error, _WhichUnit) else [error.upload]
    answer = partial(_corrected, workspace, tried, *names)
    option = error.option if isinstance(error, Question) else "default_flow_unit"
    if option.endswith("flow_unit"):
        units, key = list(FILE_UNITS), "upload-unit"
        with st.container(horizontal=True, vertical_alignment="bottom"):
            at = units.index(workspace.study.units.flow)
            st.selectbox(
                elements.label(Message("Unit of the flows")),
                units,
                at,
                lambda unit: workspace.show.say(FILE_UNITS[unit]),
                key,
                width=220,
            )
            elements.button(
                Message("Read in this unit"),
                type="primary",
                on_click=lambda: answer(**{option: st.session_state[key]}),
            )
    elif option == "area_km2":
        with st.container(width=320):
            reading_choices.area(next(u for u in tried if u.name in names), answer, "asked")
    elif option in ("first_date", "step_hours"):
        reading_choices.first_date(answer)
    elif isinstance(error, Question):
        elements.answers(error, answer)


def _understood(workspace: Workspace, inflows: Inflows) -> None:
    data = inflows.data
    elements.subheader(Message("What was read"))
    for upload in inflows.uploads:
        readings = [reading for reading in inflows.readings if reading.upload == upload.name]
        apply = partial(_corrected, workspace, inflows.uploads, upload.name)
        with st.container(border=True):
            said, button = st.columns([3, 1])
            for reading in readings[:_MOST_COVERED]:
                facts = [*reading_facts(reading), (Message("Step"), step_text(data.step_seconds))]
                line = " · ".join(elements.plain(located(*fact)) for fact in facts)
                said.markdown(f"**{elements.plain(reading.table)}**  \n{line}")
            with button:
                elements.button(
                    Message("Remove this file"),
                    key=f"remove-{upload.name}",
                    help=Message("Take {file} out of the study.", file=upload.name),
                    icon=":material/delete:",
                    width="stretch",
                    on_click=_read,
                    args=(workspace, [other for other in inflows.uploads if other is not upload]),
                )
            with elements.fold(Message("Change how it is read")):
                reading_choices.show(upload, next(iter(readings), None), apply, "read")
                if st.toggle(
                    elements.label(Message("Pick from the raw grid")), key=f"raw-{upload.name}"
                ):
                    raw_grid.show(workspace, upload, apply, "read")
    used = [name for series in workspace.study.matched.values() for name in series]
    with st.expander(
        elements.label(
            Message("{count:# series|# series}: coverage and gaps", count=len(data.names))
        ),
        expanded=len(data.names) <= 12,
    ):
        if isinstance(data, Record):
            names = [name for name in dict.fromkeys([*used, *data.names]) if name in data.names]
            elements.chart(
                coverage_chart(data, names[:_MOST_COVERED]), Message("Dates with a value")
            )
        else:
            elements.say(
                Message("The file holds {count:# ready season|# ready seasons}.", count=len(data))
            )
        table, gaps = st.columns([3, 1])
        with table:
            elements.table(
                workspace.cache.get(
                    "series", (data, workspace.show), lambda: series_table(data, workspace.show), 1
                )
            )
        with gaps:
            fields.number(
                Message("Fill gaps of up to (steps)"),
                workspace.study.fill_gaps,
                lambda steps: _fill(workspace, inflows, steps),
                Message(
                    "Gaps this short are filled with a straight line, which can hide a peak. With "
                    "0, none is."
                ),
                "fill-gaps",
                whole=True,
            )


def _fill(workspace: Workspace, inflows: Inflows, steps: int) -> None:
    if steps < 0:
        raise refusal("negative-steps", "Give zero or more steps.")
    if not inflows.uploads:
        raise refusal("files-gone", "Upload the files again to fill their gaps.")
    _read(workspace, inflows.uploads, steps)
