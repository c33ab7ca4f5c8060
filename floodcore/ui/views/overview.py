"""The Overview page: what Floodcore does, and the ways to start."""

import time
from dataclasses import replace

import streamlit as st

from floodcore.base.messages import Message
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
    st.title("Floodcore", anchor=False)
    elements.lead(
        Message("How much space to keep empty in each reservoir, at the least loss of energy.")
    )
    elements.say(
        Message(
            "You give it a tree of reservoirs, their daily inflows, the flow at which the river "
            "below floods, and how rarely that may happen. It finds the empty space in each "
            "reservoir that meets this risk for the least stored energy. It also shows what more "
            "or less safety would cost, and how the design passes the floods that you remember."
        )
    )
    with st.container(horizontal=True):
        for example in EXAMPLES:
            elements.button(
                example.label,
                type="primary" if example is EXAMPLES[0] else "secondary",
                icon=":material/play_arrow:",
                help=example.help,
                on_click=_start,
                args=(workspace, example),
            )
    new, saved = st.columns(2, border=True)
    with new:
        _new_study(workspace)
    with saved:
        _saved_study(workspace)
    _recent_studies(workspace)
    elements.subheader(Message("What the method assumes"))
    elements.bullets(ASSUMPTIONS)
    elements.caption(
        Message(
            "Floodcore {version}. The method is that of Kelman, Damazio, Mariën and Costa (1989).",
            version=__version__,
        )
    )


def _start(workspace: Workspace, example: Example | None = None) -> None:
    if example:
        workspace.open_new(example.study(workspace.study.units.language))
    else:
        workspace.open(None)
    st.session_state["opened"] = True


def _new_study(workspace: Workspace) -> None:
    elements.subheader(Message("Your own river"))
    elements.say(Message("Work down the pages on the left: reservoirs, inflows, then the design."))
    elements.button(
        Message("Start an empty study"), icon=":material/add:", on_click=_start, args=(workspace,)
    )


def _recent_studies(workspace: Workspace) -> None:
    recent = workspace.recent

    def reopen(kept: KeptStudy) -> None:
        with elements.refusing("recent"):
            study, language = recent.study(kept), workspace.study.units.language
            workspace.open(
                replace(study, units=replace(study.units, language=language)), kept.spare
            )
            st.session_state["opened"] = True

    if not recent.earlier:
        return
    elements.subheader(Message("Recent studies"))
    for kept in recent.earlier:
        with st.container(horizontal=True, vertical_alignment="center"):
            elements.button(
                Message("Go back to {study}", study=kept.summary),
                key=f"recent-{id(kept)}",
                icon=":material/undo:",
                on_click=reopen,
                args=(kept,),
            )
            elements.caption(_last_open(time.time() - kept.used))
            with st.popover(
                elements.label(Message("Forget")), type="tertiary", key=f"ask-{id(kept)}"
            ):
                elements.button(
                    Message("Delete it for good"),
                    key=f"forget-{id(kept)}",
                    icon=":material/delete:",
                    on_click=recent.forget,
                    args=(kept,),
                )
    elements.refusal("recent", Message("It was not opened, and your study is unchanged"))


def _last_open(seconds: float) -> Message:
    if seconds >= 86_400:
        return Message("Last open {count:# day|# days} ago", count=seconds // 86_400)
    if seconds >= 3_600:
        return Message("Last open {count:# hour|# hours} ago", count=seconds // 3_600)
    if seconds >= 60:
        return Message("Last open {count:# minute|# minutes} ago", count=seconds // 60)
    return Message("Last open just now")


def _saved_study(workspace: Workspace) -> None:
    def apply(uploads: list[Upload]) -> None:
        workspace.open(read_study(uploads[0]), spare=True)
        st.session_state["opened"] = True

    elements.subheader(Message("A saved study"))
    explanation = Message("A .floodcore file, from Save study or from the command line.")
    fields.upload(Message("Study file"), apply, explanation, "study-file", most_mb=MAX_UNPACKED_MB)
    elements.refusal("study-file", Message("The file was not opened, and your study is unchanged"))
