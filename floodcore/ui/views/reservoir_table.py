"""The table of reservoirs."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from floodcore.base.units import Units
from floodcore.river.drawing import Drawing
from floodcore.river.reservoir import FIELDS, Reservoir
from floodcore.ui import elements
from floodcore.ui.reservoir_edits import apply_edits, renamed, table_texts
from floodcore.ui.workspace import Workspace

_STATE = "reservoir-table"


@dataclass
class _Sitting:
    """The editor loses edits if its input changes, so that stays `first` until it starts anew."""

    number: int
    first: tuple[Reservoir, ...]
    units: Units
    latest: tuple[Reservoir, ...]

    @property
    def key(self) -> str:
        return f"{_STATE}-{self.number}"


def show(workspace: Workspace) -> None:
    study = workspace.study
    sitting: _Sitting | None = st.session_state.get(_STATE)
    if (
        sitting is None
        or sitting.key not in st.session_state
        or (sitting.latest, sitting.units) != (study.reservoirs, study.units)
    ):
        number = sitting.number + 1 if sitting else 0
        sitting = _Sitting(number, study.reservoirs, study.units, study.reservoirs)
        elements.refusals().pop(_STATE, None)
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
    elements.refusal(_STATE, "The table's changes are not taken until these are mended")
    st.button(
        "Undo", icon=":material/undo:", on_click=workspace.undo, disabled=not workspace.can_undo
    )


def refused() -> bool:
    """Whether the table shows something other than the study's reservoirs."""
    return _STATE in elements.refusals()


def _take(workspace: Workspace, sitting: _Sitting) -> None:
    with elements.refusing(_STATE):
        study = workspace.study
        reservoirs = apply_edits(sitting.first, st.session_state[sitting.key], sitting.units)
        if rename := renamed(study.reservoirs, reservoirs):
            workspace.redraw(study.drawing.rename(*rename), dict([rename]))
        elif reservoirs != study.reservoirs:
            names = {reservoir.name for reservoir in reservoirs}
            positions = {name: point for name, point in study.positions.items() if name in names}
            workspace.redraw(Drawing(reservoirs, positions), {})
        # After a rename the links differ from the table's, which makes it start anew.
        sitting.latest = reservoirs
