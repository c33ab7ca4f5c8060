"""The Reservoirs page: one tree, edited by drawing, in a table or by upload."""

from collections import Counter
from dataclasses import replace
from functools import partial

import streamlit as st

from floodcore.base.messages import Notice, counted, listing
from floodcore.base.units import Units
from floodcore.charts.symbols import shape_of
from floodcore.examples import PARANA, VALLEY, Example
from floodcore.formats.system_file import read_system, write_system
from floodcore.river.drawing import Drawing
from floodcore.study.sources import Upload
from floodcore.ui import elements, fields, steps
from floodcore.ui.canvas import river_canvas, river_picture
from floodcore.ui.views import decks, group_limits, level_tables, reservoir_table
from floodcore.ui.workspace import Workspace

_FILE = "system-file"


def show(workspace: Workspace) -> None:
    st.title("Reservoirs")
    st.caption(
        "Draw the river, type it into a table or upload it. "
        + (
            "Each reservoir flows into one other, and the last into the critical section: the "
            "place that must not flood."
            if workspace.study.drawing.simple
            else "Each place flows into one other, and any may have a critical flow."
        )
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
    editor = reservoir_table.ReservoirEditor(workspace)
    if view == "Drawing":
        if editor.faults():
            words = "The table has changes that are still to be mended. Editing here discards them."
            elements.notices([Notice(words, warning=True)])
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
    if view == "Drawing" or not editor.faults():
        _state(workspace)
    if view == "Table" and study.reservoirs:
        with elements.picture_pane(len(study.reservoirs)):
            river_picture(study.drawing, key="tree")
    level_tables.show(workspace)
    group_limits.show(workspace)
    steps.INFLOWS.link()


def _files(workspace: Workspace) -> None:
    def apply(upload: Upload) -> None:
        found, before = read_system(upload, unfinished=True), workspace.study
        # A system file holds no level tables, so those of the same reservoirs stay.
        tables = {place.name: place.levels for place in before.reservoirs}
        places = tuple(
            replace(r, levels=r.levels or tables.get(r.name, ())) if r.kind != "section" else r
            for r in found.reservoirs
        )
        kept = [r.name for r, read in zip(places, found.reservoirs, strict=True) if r != read]
        notes = (Notice(f"The level tables of {listing(kept)} are kept."),) * bool(kept)
        study = before.redrawn(Drawing(places), {})
        workspace.change_tree(replace(study, notices=found.notices + notes))

    left, right = st.columns([1, 1], vertical_alignment="bottom")
    with left:
        explanation = "CSV or Excel, a row for each place. Undo brings back the old tree."
        fields.table_upload("System file", apply, explanation, _FILE)
    with right, st.container(horizontal=True):
        if workspace.study.reservoirs:
            elements.download(
                "This tree",
                "system.csv",
                lambda: write_system(workspace.study.reservoirs, workspace.study.units),
                "The reservoirs as a system file, in your units.",
            )
        with st.popover("Templates"):
            for label, name, example, explanation in (
                ("With power plants", "energy", PARANA, "Space is priced by lost energy."),
                ("With your own costs", "cost", VALLEY, "Space is priced by a cost that you give."),
            ):
                elements.download(
                    label,
                    f"system_template_{name}.csv",
                    partial(_template, example, workspace.study.units),
                    explanation,
                )
        decks.import_button(workspace)
    fields.upload_refusal(_FILE, apply, "The file was not read, and your reservoirs are unchanged")


def _template(example: Example, units: Units) -> bytes:
    content = example.system_file.read_bytes()
    if replace(units, numbers=None) == Units() and units.marks[0] == ".":
        return content
    return write_system(read_system(Upload("system.csv", content)).reservoirs, units)


def _state(workspace: Workspace) -> None:
    study = workspace.study
    if faults := study.reservoir_faults():
        elements.faults(faults, "Still to do", unfinished=True)
        elements.notices(study.notices)
        return
    show, system = workspace.show, study.system
    shapes = Counter(map(shape_of, study.reservoirs))
    nouns = {"reservoir": "reservoir", "plant": "run-of-river plant", "town": "section"}
    places = listing([counted(shapes[s], noun) for s, noun in nouns.items() if shapes[s]])
    limits = sum(bool(place.critical_flow_m3s) for place in study.reservoirs)
    words = (
        f"The tree is complete: {places} with up to "
        f"{show.volume.text(system.max_volume.sum())} of flood "
        f"space, priced by {'your own costs' if system.own_costs else 'lost energy'}."
        + f" It has {counted(limits, 'critical flow')}."
        * bool(limits)
    )
    st.success(elements.plain(words), icon=":material/check_circle:")
    elements.notices(study.notices + system.notices())
