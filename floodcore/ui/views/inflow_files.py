"""The inflow files: what was understood of them, and the means to correct it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from floodcore.base.messages import FloodcoreError, counted
from floodcore.base.units import FLOW, label
from floodcore.charts.inflows import coverage_chart
from floodcore.examples import PARANA
from floodcore.hydrology.quality import step_text
from floodcore.hydrology.series import Record
from floodcore.presentation.inputs import reading_facts, series_table
from floodcore.study.sources import (
    ALL_SHEETS,
    ENCODINGS,
    SEPARATORS,
    Inflows,
    Question,
    Reading,
    Upload,
)
from floodcore.ui import elements, fields
from floodcore.ui.inflow_edits import with_uploads
from floodcore.ui.workspace import Workspace

_FILES, _TRIED = "inflow-files", "inflow files tried"
_MOST_COVERED = 40
_GUESSES: dict[str, tuple[str, Mapping[Any, str], str]] = {
    "flow_unit": (
        "Unit",
        {unit: label(unit) for unit in FLOW},
        "The unit of the flows in the file.",
    ),
    "date_order": (
        "Dates",
        {"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"},
        "Whether 03/04 is 3 April or 4 March.",
    ),
    "decimal": (
        "Decimal mark",
        {".": "Position: 1,234.5", ",": "Comma: 1.234,5"},
        "The mark before decimals.",
    ),
    "layout": (
        "Layout",
        {"wide": "A column per site", "long": "A row per site and date"},
        "How the sites are told apart.",
    ),
    "separator": ("Separator", SEPARATORS, "What stands between the columns of a text file."),
    "encoding": ("Encoding", ENCODINGS, "Change it if accented letters look wrong."),
}


def show(workspace: Workspace) -> None:
    _uploader(workspace)
    if _FILES in elements.refusals():
        _refused(workspace)
    if inflows := workspace.study.inflows:
        _understood(workspace, inflows)


def _read(workspace: Workspace, uploads: Sequence[Upload], fill_gaps: int | None = None) -> None:
    st.session_state[_TRIED] = tuple(uploads)
    with elements.refusing(_FILES):
        steps = workspace.study.fill_gaps if fill_gaps is None else fill_gaps
        workspace.study = with_uploads(workspace.study, uploads, steps)


def _corrected(workspace: Workspace, uploads: Sequence[Upload], name: str, **option: Any) -> None:
    _read(
        workspace,
        [
            replace(u, options=replace(u.options, **option)) if u.name == name else u
            for u in uploads
        ],
    )


def _uploader(workspace: Workspace) -> None:
    def apply(uploads: list[Upload]) -> None:
        inflows = workspace.study.inflows
        kept = inflows.uploads if inflows and st.session_state.get("keep-files") else ()
        names = {upload.name for upload in uploads}
        _read(workspace, [*(upload for upload in kept if upload.name not in names), *uploads])

    left, right = st.columns([3, 2], vertical_alignment="bottom")
    with left:
        explanation = (
            "CSV, text, Excel or zip, as the agency gave it. Several files are joined by date."
        )
        fields.upload("Inflow files", apply, explanation, "inflow-upload", many=True)
    with right:
        if workspace.study.inflows:
            st.checkbox(
                "Add to the files already here",
                key="keep-files",
                help="Otherwise a new upload replaces them.",
            )
        elements.download(
            "Template",
            PARANA.inflow_file.name,
            PARANA.inflow_file.read_bytes,
            "A date column, then a column for each reservoir in m³/s. Its flows are simulated.",
        )


def _refused(workspace: Workspace) -> None:
    error, tried = elements.refusals()[_FILES], st.session_state[_TRIED]
    if isinstance(error, Question):
        elements.faults(error.faults, "One question before the file is read", unfinished=True)
        elements.answers(error, partial(_corrected, workspace, tried, error.upload))
        return
    elements.refusal(_FILES, "The files were not read, and your inflows are unchanged")
    for upload in tried:
        if upload.name in str(error):
            with st.expander(elements.plain(f"Say how to read {upload.name}")):
                _guesses(workspace, tried, upload, None, "tried")


def _understood(workspace: Workspace, inflows: Inflows) -> None:
    data = inflows.data
    st.subheader("What was read")
    for upload in inflows.uploads:
        readings = [reading for reading in inflows.readings if reading.upload == upload.name]
        with st.container(border=True):
            for reading in readings[:_MOST_COVERED]:
                facts = " · ".join(f"{what}: {value}" for what, value in reading_facts(reading))
                step = f"Step: {step_text(data.step_seconds)}"
                st.markdown(
                    f"**{elements.plain(reading.table)}**  \n{elements.plain(f'{facts} · {step}')}"
                )
            with st.expander("Change how it is read"):
                _guesses(workspace, inflows.uploads, upload, next(iter(readings), None), "read")
                others = [other for other in inflows.uploads if other is not upload]
                st.button(
                    "Remove this file",
                    key=f"remove-{upload.name}",
                    icon=":material/delete:",
                    on_click=_read,
                    args=(workspace, others),
                )
    used = [name for series in workspace.study.matched.values() for name in series]
    with st.expander(
        f"{len(data.names):,} series: coverage and gaps", expanded=len(data.names) <= 12
    ):
        if isinstance(data, Record):
            names = [name for name in dict.fromkeys([*used, *data.names]) if name in data.names]
            elements.chart(coverage_chart(data, names[:_MOST_COVERED]), "Dates with a value")
        else:
            st.markdown(f"The file holds {counted(len(data), 'ready season')}.")
        table, gaps = st.columns([3, 1])
        with table:
            elements.table(
                workspace.cache.get(
                    "series", (data, workspace.show), lambda: series_table(data, workspace.show), 1
                )
            )
        with gaps:
            fields.number(
                "Fill gaps of up to (steps)",
                workspace.study.fill_gaps,
                lambda steps: _fill(workspace, inflows, steps),
                "Gaps this short are filled with a straight line, which can hide a peak. With 0, "
                "none is.",
                "fill-gaps",
                whole=True,
            )


def _fill(workspace: Workspace, inflows: Inflows, steps: int) -> None:
    if steps < 0 or not inflows.uploads:
        raise FloodcoreError(
            "Give zero or more steps."
            if steps < 0
            else "Upload the files again to fill their gaps."
        )
    _read(workspace, inflows.uploads, steps)


def _guesses(
    workspace: Workspace,
    uploads: Sequence[Upload],
    upload: Upload,
    reading: Reading | None,
    place: str,
) -> None:
    """A field for each of the reader's guesses."""
    guesses = dict(_GUESSES)
    if reading and reading.sheets:
        sheets = {sheet: sheet for sheet in reading.sheets} | {ALL_SHEETS: "All sheets"}
        guesses = {"sheet": ("Sheet", sheets, "The sheet that holds the flows.")} | guesses
        del guesses["separator"], guesses["encoding"]
    if reading and reading.columns:
        columns = {column: column for column in reading.columns}
        guesses["date_column"] = ("Date column", columns, "The column that holds the dates.")
        guesses["site_column"] = (
            "Site column",
            columns,
            "For a row per site and date: the sites' names.",
        )

    def setter(option: str) -> Any:
        return lambda value: _corrected(
            workspace, uploads, upload.name, **{option: None if value == () else value}
        )

    cells = [cell for _ in range(len(guesses) // 4 + 1) for cell in st.columns(4)]
    for cell, (option, (title, choices, explanation)) in zip(cells, guesses.items(), strict=False):
        with cell:
            chosen = getattr(upload.options, option)
            key = f"{place}-{option}-{upload.name}"
            fields.choice(
                title, chosen, {None: "Automatic", **choices}, setter(option), explanation, key
            )
    with cells[len(guesses)]:
        fields.number(
            "Header line",
            upload.options.header_row,
            setter("header_row"),
            "The number of the line that holds the column names, or 0 if there is none.",
            f"{place}-header-{upload.name}",
            whole=True,
            optional=True,
            hint="Automatic",
        )
    if reading and reading.columns:
        fields.several(
            "Columns that hold flows",
            upload.options.value_columns or reading.value_columns,
            reading.columns,
            setter("value_columns"),
            "Leave out levels, rain and other columns that are not flows.",
            f"{place}-values-{upload.name}",
        )
