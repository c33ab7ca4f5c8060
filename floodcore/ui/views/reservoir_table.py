"""The table of reservoirs."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from floodcore.drawing import Drawing
from floodcore.reservoir import FIELDS, Reservoir
from floodcore.ui import elements
from floodcore.ui.table_edits import Edited, apply_edits, table_texts
from floodcore.ui.workspace import Workspace
from floodcore.units import Units

_STATE = "reservoir-table"


@dataclass
class _Sitting:
    """The editor loses edits if its input changes, so that stays `first` until it starts anew."""

    number: int
    first: tuple[Reservoir, ...]
    units: Units
    edited: Edited
    renamed: bool = False

    @property
    def key(self) -> str:
        return f"{_STATE}-{self.number}"


def show(workspace: Workspace) -> None:
    study = workspace.study
    sitting: _Sitting | None = st.session_state.get(_STATE)
    if (
        sitting is None
        or sitting.key not in st.session_state
        or (sitting.renamed and not sitting.edited.faults)
        or (sitting.edited.reservoirs, sitting.units) != (study.reservoirs, study.units)
    ):
        number = sitting.number + 1 if sitting else 0
        sitting = _Sitting(
            number, study.reservoirs, study.units, Edited(dict(enumerate(study.reservoirs)))
        )
        st.session_state[_STATE] = sitting
    text = st.column_config.TextColumn
    texts = table_texts(sitting.first, study.units)
    unused_last = sorted((field.key for field in FIELDS), key=lambda key: not any(texts[key]))
    st.data_editor(
        pd.DataFrame(texts, dtype="string"),
        column_order=["name", "downstream", *unused_last],
        column_config={
            "name": text("Name", help="A name of its own.", pinned=True),
            "downstream": text("Flows into", help="The next reservoir down. Empty for the last."),
            **{f.key: text(f.heading(study.units), help=f.help, alignment="right") for f in FIELDS},
        },
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        height=min(520, 33 * (len(sitting.first) + 5)),
        key=sitting.key,
        on_change=_take,
        args=(workspace, sitting),
    )
    st.caption(
        "Scroll right for more columns. You can paste from a spreadsheet with the same order of "
        "columns."
    )
    if sitting.edited.faults:
        elements.faults(sitting.edited.faults, "These cells were not taken")
    st.button(
        "Undo", icon=":material/undo:", on_click=workspace.undo, disabled=not workspace.can_undo
    )


def _take(workspace: Workspace, sitting: _Sitting) -> None:
    before = sitting.edited.rows
    edited = apply_edits(sitting.first, st.session_state[sitting.key], sitting.units)
    # Added rows move up when one is deleted, so a changed name there is a rename only if none was.
    steady = len(edited.rows) >= len(before)
    renames = {
        before[k].name: reservoir.name
        for k, reservoir in edited.rows.items()
        if k in before and before[k].name != reservoir.name and (steady or k < len(sitting.first))
    }
    sitting.edited, sitting.renamed = edited, sitting.renamed or bool(renames)
    study = workspace.study
    if edited.reservoirs != study.reservoirs:
        names = {reservoir.name for reservoir in edited.reservoirs}
        moved = {renames.get(name, name): point for name, point in study.positions.items()}
        positions = {name: point for name, point in moved.items() if name in names}
        workspace.redraw(Drawing(edited.reservoirs, positions), renames)
