"""The Reservoirs page: one tree, edited by drawing, in a table or by upload."""

from dataclasses import replace

import streamlit as st

from floodcore.base.messages import counted
from floodcore.examples import PARANA, VALLEY
from floodcore.formats.system_file import read_system, write_system
from floodcore.river.drawing import Drawing
from floodcore.study.sources import Question, Upload
from floodcore.ui import elements, fields, steps
from floodcore.ui.canvas import river_canvas, river_picture
from floodcore.ui.views import group_limits, reservoir_table
from floodcore.ui.workspace import Workspace

_FILE = "system-file"


def show(workspace: Workspace) -> None:
    st.title("Reservoirs")
    st.caption(
        "Draw the river, type it into a table or upload it. Each reservoir flows into one other, "
        "and the last into the critical section: the place that must not flood."
    )
    _files(workspace)
    study = workspace.study
    view = st.segmented_control(
        "Edit as",
        ["Drawing", "Table"],
        default="Drawing",
        required=True,
        label_visibility="collapsed",
    )
    if view == "Drawing":
        river_canvas(
            study.drawing,
            study.units,
            on_edit=workspace.redraw,
            on_undo=workspace.undo,
            can_undo=workspace.can_undo,
            current=lambda: workspace.study.drawing,
            key="canvas",
        )
    else:
        table, picture = st.columns([7, 3])
        with table:
            reservoir_table.show(workspace)
        with picture, elements.picture_pane(len(study.reservoirs)):
            if study.reservoirs:
                river_picture(study.drawing, key="tree")
    if view == "Drawing" or not reservoir_table.refused():
        _state(workspace)
    group_limits.show(workspace)
    steps.INFLOWS.link()


def _files(workspace: Workspace) -> None:
    def apply(uploads: list[Upload]) -> None:
        st.session_state["system upload"] = uploads[0]
        found = read_system(uploads[0], unfinished=True)
        study = workspace.study.redrawn(Drawing(found.reservoirs), {})
        workspace.change_tree(replace(study, notices=found.notices))

    def answer(**option: str) -> None:
        upload = st.session_state["system upload"]
        with elements.refusing(_FILE):
            apply([replace(upload, options=replace(upload.options, **option))])

    left, right = st.columns([3, 2], vertical_alignment="bottom")
    with left:
        explanation = "CSV or Excel, a row for each reservoir. Undo brings back the old tree."
        fields.upload("System file", apply, explanation, _FILE)
    with right, st.container(horizontal=True):
        if workspace.study.reservoirs:
            elements.download(
                "This tree",
                "system.csv",
                lambda: write_system(workspace.study.reservoirs),
                "The reservoirs as a system file, in km³ and m.",
            )
        with st.popover("Templates"):
            for label, name, example, explanation in (
                ("With power plants", "energy", PARANA, "Space is priced by lost energy."),
                ("With your own costs", "cost", VALLEY, "Space is priced by a cost that you give."),
            ):
                elements.download(
                    label,
                    f"system_template_{name}.csv",
                    example.system_file.read_bytes,
                    explanation,
                )
    elements.refusal(_FILE, "The file was not read, and your reservoirs are unchanged")
    if isinstance(question := elements.refusals().get(_FILE), Question):
        elements.answers(question, answer)


def _state(workspace: Workspace) -> None:
    study = workspace.study
    if faults := study.reservoir_faults():
        elements.faults(faults, "Still to do", unfinished=True)
        elements.notices(study.notices)
        return
    show, system = workspace.show, study.system
    st.success(
        f"The tree is complete: {counted(len(system.names), 'reservoir')} with up to "
        f"{show.volume.text(system.most.sum())} of flood space, priced by "
        f"{'your own costs' if system.own_costs else 'lost energy'}.",
        icon=":material/check_circle:",
    )
    elements.notices(study.notices + system.notices())
