"""The Overview page: what Floodcore does, and the ways to start."""

import time

import streamlit as st

from floodcore.base.messages import counted
from floodcore.examples import EXAMPLES, Example
from floodcore.formats.autosave import KeptStudy
from floodcore.formats.study_file import MAX_UNPACKED_MB, read_study
from floodcore.presentation.assumptions import ASSUMPTIONS
from floodcore.study.sources import Upload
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
    with st.container(horizontal=True):
        for example in EXAMPLES:
            st.button(
                example.label,
                type="primary" if example is EXAMPLES[0] else "secondary",
                icon=":material/play_arrow:",
                help=elements.plain(example.help),
                on_click=_start,
                args=(workspace, example),
            )
    new, saved = st.columns(2, border=True)
    with new:
        _new_study(workspace)
    with saved:
        _saved_study(workspace)
    _recent_studies(workspace)
    st.subheader("What the method assumes")
    elements.bullets(ASSUMPTIONS)
    st.caption(
        f"Floodcore {__version__}. The method is that of Kelman, Damazio, Mariën and Costa (1989)."
    )


def _start(workspace: Workspace, example: Example | None = None) -> None:
    if example:
        workspace.open_new(example.study())
    else:
        workspace.open(None)
    st.session_state["opened"] = True


def _new_study(workspace: Workspace) -> None:
    st.subheader("Your own river")
    st.markdown("Work down the pages on the left: reservoirs, inflows, then the design.")
    st.button("Start an empty study", icon=":material/add:", on_click=_start, args=(workspace,))


def _recent_studies(workspace: Workspace) -> None:
    recent = workspace.recent

    def reopen(kept: KeptStudy) -> None:
        with elements.refusing("recent"):
            workspace.open(recent.study(kept), kept.spare)
            st.session_state["opened"] = True

    if not recent.earlier:
        return
    st.subheader("Recent studies")
    for kept in recent.earlier:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                elements.label(f"Go back to {kept.summary}"),
                key=f"recent-{id(kept)}",
                icon=":material/undo:",
                on_click=reopen,
                args=(kept,),
            )
            elements.caption(f"Last open {_ago(time.time() - kept.used)}")
            with st.popover("Forget", type="tertiary", key=f"ask-{id(kept)}"):
                st.button(
                    "Delete it for good",
                    key=f"forget-{id(kept)}",
                    icon=":material/delete:",
                    on_click=recent.forget,
                    args=(kept,),
                )
    elements.refusal("recent", "It was not opened, and your study is unchanged")


def _ago(seconds: float) -> str:
    for unit, size in (("day", 86_400), ("hour", 3_600), ("minute", 60)):
        if seconds >= size:
            return f"{counted(seconds // size, unit)} ago"
    return "just now"


def _saved_study(workspace: Workspace) -> None:
    def apply(uploads: list[Upload]) -> None:
        workspace.open(read_study(uploads[0]), spare=True)
        st.session_state["opened"] = True

    st.subheader("A saved study")
    explanation = "A .floodcore file, from Save study or from the command line."
    fields.upload("Study file", apply, explanation, "study-file", most_mb=MAX_UNPACKED_MB)
    elements.refusal("study-file", "The file was not opened, and your study is unchanged")
