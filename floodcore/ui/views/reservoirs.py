"""The Reservoirs page: one tree, edited by drawing, in a table or by upload."""

from collections import Counter
from dataclasses import replace
from functools import partial

import streamlit as st

from floodcore.base.messages import Message, sentences, warning
from floodcore.base.units import Units
from floodcore.charts.symbols import shape_of
from floodcore.examples import PARANA, VALLEY, Example
from floodcore.formats.system_file import SystemFile, merge_system, read_system, write_system
from floodcore.river.drawing import Drawing
from floodcore.study.sources import Upload
from floodcore.ui import elements, fields, steps
from floodcore.ui.canvas import river_canvas, river_picture
from floodcore.ui.views import decks, group_limits, level_tables, reservoir_table
from floodcore.ui.workspace import Workspace

_FILE = "system-file"
_VIEWS = {"drawing": Message("Drawing"), "table": Message("Table")}


def show(workspace: Workspace) -> None:
    elements.title(steps.RESERVOIRS.title)
    elements.caption(
        Message(
            "Draw the river, type it into a table or upload it. Each reservoir flows into one "
            "other, and the last into the critical section: the place that must not flood."
        )
        if workspace.study.drawing.simple
        else Message(
            "Draw the river, type it into a table or upload it. Each place flows into one other, "
            "and any may have a critical flow."
        )
    )
    _files(workspace)
    study = workspace.study
    view = st.segmented_control(
        elements.label(Message("Edit as")),
        list(_VIEWS),
        default="drawing",
        format_func=lambda name: workspace.show.say(_VIEWS[name]),
        required=True,
        label_visibility="collapsed",
    )
    editor = reservoir_table.ReservoirEditor(workspace)
    if view == "drawing":
        if editor.faults():
            elements.notices(
                [
                    warning(
                        "table-unmended",
                        "The table has changes that are still to be mended. Editing here discards "
                        "them.",
                    )
                ]
            )
        river_canvas(
            study.drawing,
            workspace.show,
            on_edit=workspace.redraw,
            on_undo=workspace.undo,
            can_undo=workspace.can_undo,
            current=lambda: workspace.study.drawing,
            key="canvas",
        )
    else:
        reservoir_table.show(editor)
    if view == "drawing" or not editor.faults():
        _state(workspace)
    if view == "table" and study.reservoirs:
        with elements.picture_pane(len(study.reservoirs)):
            river_picture(study.drawing, key="tree")
    level_tables.show(workspace)
    group_limits.show(workspace)
    steps.INFLOWS.link()


def _files(workspace: Workspace) -> None:
    def apply(upload: Upload) -> None:
        found, before = read_system(upload, unfinished=True), workspace.study
        if any(place.code or place.levels for place in before.reservoirs):
            workspace.drafts[_FILE] = found
        else:
            _take(workspace, found, merge=False)

    left, right = st.columns([1, 1], vertical_alignment="bottom")
    with left:
        explanation = Message("CSV or Excel, a row for each place. Undo brings back the old tree.")
        fields.table_upload(Message("System file"), apply, explanation, _FILE)
    with right, st.container(horizontal=True):
        if workspace.study.reservoirs:
            elements.download(
                Message("This tree"),
                "system.csv",
                lambda: write_system(workspace.study.reservoirs, workspace.study.units),
                Message("The reservoirs as a system file, in your units."),
            )
        with st.popover(elements.label(Message("Templates"))):
            for label, name, example, explanation in (
                (
                    Message("With power plants"),
                    "energy",
                    PARANA,
                    Message("Space is priced by lost energy."),
                ),
                (
                    Message("With your own costs"),
                    "cost",
                    VALLEY,
                    Message("Space is priced by a cost that you give."),
                ),
            ):
                elements.download(
                    label,
                    f"system_template_{name}.csv",
                    partial(_template, example, workspace.study.units),
                    explanation,
                )
        decks.import_button(workspace)
    fields.upload_refusal(
        _FILE, apply, Message("The file was not read, and your reservoirs are unchanged")
    )
    if found := workspace.drafts.get(_FILE):
        _offer_merge(workspace, found)


def _offer_merge(workspace: Workspace, found: SystemFile) -> None:
    elements.info(
        Message(
            "Your reservoirs have level tables or deck codes, which the file may lack. Merging "
            "by name keeps those, and whatever else the file leaves empty."
        ),
        "merge",
    )
    with st.container(horizontal=True):
        elements.button(
            Message("Merge by name"), type="primary", on_click=_take, args=(workspace, found, True)
        )
        elements.button(Message("Replace them all"), on_click=_take, args=(workspace, found, False))
        elements.button(
            Message("Forget this upload"), on_click=workspace.drafts.pop, args=(_FILE, None)
        )


def _take(workspace: Workspace, found: SystemFile, merge: bool) -> None:
    workspace.drafts.pop(_FILE, None)
    before, notices = workspace.study, found.notices
    if merge:
        found = merge_system(before.reservoirs, found.reservoirs)
        notices = (*before.notices, *notices, *found.notices)
    workspace.change_tree(replace(before.redrawn(Drawing(found.reservoirs), {}), notices=notices))


def _template(example: Example, units: Units) -> bytes:
    content = example.system_file.read_bytes()
    if replace(units, numbers=None, language=None) == Units() and units.marks[0] == ".":
        return content
    return write_system(read_system(Upload("system.csv", content)).reservoirs, units)


def _state(workspace: Workspace) -> None:
    study = workspace.study
    if faults := study.reservoir_faults():
        elements.faults(faults, Message("Still to do"), unfinished=True)
        elements.notices(study.notices)
        return
    system, shapes = study.system, Counter(map(shape_of, study.reservoirs))
    counts = {
        "reservoir": Message("{count:# reservoir|# reservoirs}", count=shapes["reservoir"]),
        "plant": Message(
            "{count:# run-of-river plant|# run-of-river plants}", count=shapes["plant"]
        ),
        "town": Message("{count:# section|# sections}", count=shapes["town"]),
    }
    places, space = (
        [words for shape, words in counts.items() if shapes[shape]],
        system.max_volume.sum(),
    )
    if system.own_costs:
        text = Message(
            "The tree is complete: {places:list} with up to {space:volume} of flood space, priced "
            "by your own costs.",
            places=places,
            space=space,
        )
    else:
        text = Message(
            "The tree is complete: {places:list} with up to {space:volume} of flood space, priced "
            "by lost energy.",
            places=places,
            space=space,
        )
    if limits := sum(bool(place.critical_flow_m3s) for place in study.reservoirs):
        text = sentences(
            text, Message("It has {count:# critical flow|# critical flows}.", count=limits)
        )
    elements.success(text)
    elements.notices(study.notices + system.notices(), checkable=True)
