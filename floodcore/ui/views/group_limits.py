"""Limits on several reservoirs together."""

from dataclasses import replace

import streamlit as st

from floodcore.base.messages import FloodcoreError, Message, located, refusal
from floodcore.charts.symbols import shape_of
from floodcore.presentation.inputs import limit_text
from floodcore.river.system import GroupLimit, limit_faults
from floodcore.ui import elements
from floodcore.ui.elements import label, plain
from floodcore.ui.typed_numbers import read_typed
from floodcore.ui.workspace import Workspace

_KEY = "group-limit"
_AT_MOST, _AT_LEAST = Message("at most"), Message("at least")


def show(workspace: Workspace) -> None:
    study = workspace.study
    stores = [place.name for place in study.reservoirs if shape_of(place) == "reservoir"]
    if len(stores) < 2 and not study.limits:
        return
    elements.subheader(Message("Group limits"))
    for number, limit in enumerate(study.limits):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                plain(f"{number + 1}. {workspace.show.say(limit_text(limit))}"),
                width="content",
            )
            elements.button(
                Message("Remove"),
                key=f"remove-limit-{number}",
                type="tertiary",
                icon=":material/delete:",
                on_click=_remove,
                args=(workspace, limit),
            )
    with (
        st.expander(label(Message("Add a limit on several reservoirs together"))),
        st.form(_KEY, border=False),
    ):
        names, side, volume, weights = st.columns([3, 1.3, 1.5, 1.5])
        names.multiselect(
            label(Message("Reservoirs")),
            stores,
            key="limit-names",
            placeholder=workspace.show.say(Message("Choose")),
            help=plain(Message("Their flood spaces are added up.")),
        )
        side.selectbox(
            label(Message("Together")),
            list(map(workspace.show.say, (_AT_MOST, _AT_LEAST))),
            key="limit-side",
            help=plain(Message("Which side the limit is on.")),
        )
        volume.text_input(
            label(workspace.show.volume.heading(Message("Flood space"))),
            key="limit-volume",
            help=plain(Message("The limit on the sum.")),
        )
        weights.text_input(
            label(Message("Weights (optional)")),
            key="limit-weights",
            placeholder="1; 2",
            help=plain(
                Message(
                    "A factor for each reservoir, in the order chosen, with semicolons between."
                )
            ),
        )
        st.form_submit_button(label(Message("Add limit")), on_click=_add, args=(workspace,))
        elements.refusal(_KEY)


def _remove(workspace: Workspace, limit: GroupLimit) -> None:
    limits = tuple(other for other in workspace.study.limits if other is not limit)
    workspace.change_tree(replace(workspace.study, limits=limits))


def _add(workspace: Workspace) -> None:
    state, study = st.session_state, workspace.study
    with elements.refusing(_KEY):
        names = state["limit-names"]
        typed = [read_typed(text, study.units) for text in state["limit-weights"].split(";")]
        weights = [weight for weight in typed if weight is not None] or [1.0] * len(names)
        if len(weights) != len(names):
            raise refusal("weights-count", "Give one weight for each reservoir, or none.")
        volume = read_typed(state["limit-volume"], study.units, workspace.show.volume.heading(""))
        bound = None if volume is None else volume * workspace.show.volume.size
        at_most = state["limit-side"] == workspace.show.say(_AT_MOST)
        bounds = (bound, None) if at_most else (None, bound)
        limit = GroupLimit(tuple(zip(names, weights, strict=True)), *bounds)
        if faults := list(limit_faults(limit, set(study.names))):
            raise FloodcoreError(*(located(Message("The new limit"), fault) for fault in faults))
        workspace.change_tree(replace(study, limits=(*study.limits, limit)))
        state.update({"limit-names": [], "limit-volume": "", "limit-weights": ""})
