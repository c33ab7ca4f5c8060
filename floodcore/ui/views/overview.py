"""The Overview page: what Floodcore does, and the ways to start."""

import streamlit as st

from floodcore.examples import PARANA, VALLEY
from floodcore.formats.study_file import MAX_UNPACKED_MB, read_study
from floodcore.presentation.design_text import ASSUMPTIONS
from floodcore.study.sources import Upload
from floodcore.study.study import Study
from floodcore.ui import elements, fields, steps
from floodcore.ui.workspace import DESIGN_JOB, Workspace
from floodcore.version import __version__


def show(workspace: Workspace) -> None:
    if st.session_state.pop("opened", False):
        solving = DESIGN_JOB in workspace.jobs
        st.switch_page((steps.DESIGN if solving else steps.RESERVOIRS).page)
    st.title("Floodcore")
    elements.lead("How much space to keep empty in each reservoir, at the least loss of energy.")
    st.markdown(
        "You give it a tree of reservoirs, their daily inflows, the flow at which the river below "
        "floods, and how rarely that may happen. It finds the empty space in each reservoir that "
        "meets this risk for the least stored energy. It also shows what more or less safety "
        "would cost, and how the design passes the floods that you remember."
    )
    st.button(
        "Open the Paraná example",
        type="primary",
        icon=":material/play_arrow:",
        help="Eight reservoirs in Brazil, as in the 1989 study, with simulated inflows.",
        on_click=lambda: _open(workspace, PARANA.study()),
    )
    new, saved = st.columns(2, border=True)
    with new:
        _new_study(workspace)
    with saved:
        _saved_study(workspace)
    st.subheader("What the method assumes")
    elements.bullets(ASSUMPTIONS)
    st.caption(
        f"Floodcore {__version__}. The method is that of Kelman, Damazio, Mariën and Costa (1989)."
    )


def _open(workspace: Workspace, study: Study | None = None) -> None:
    workspace.open(study)
    st.session_state["opened"] = True


def _new_study(workspace: Workspace) -> None:
    st.subheader("Your own river")
    st.markdown("Work down the pages on the left: reservoirs, inflows, then the design.")
    with st.container(horizontal=True):
        st.button("Start an empty study", icon=":material/add:", on_click=_open, args=(workspace,))
        st.button(
            "Open the small valley example",
            help="Made-up reservoirs with costs, total flows, travel times and no flood season.",
            on_click=lambda: _open(workspace, VALLEY.study()),
        )
    if previous := workspace.previous:
        name = elements.plain(previous.title or "the study that was open before")
        st.button(
            f"Go back to {name}", icon=":material/undo:", on_click=_open, args=(workspace, previous)
        )


def _saved_study(workspace: Workspace) -> None:
    def apply(uploads: list[Upload]) -> None:
        _open(workspace, read_study(uploads[0]))

    st.subheader("A saved study")
    explanation = "A .floodcore file, from Save study or from the command line."
    fields.upload("Study file", apply, explanation, "study-file", most_mb=MAX_UNPACKED_MB)
    elements.refusal("study-file", "The file was not opened, and your study is unchanged")
