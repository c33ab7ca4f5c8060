"""Each reservoir's table of level against storage."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from floodcore.base.messages import FloodcoreError, Message, fault, located, warning
from floodcore.charts.levels import level_table_chart
from floodcore.formats.level_file import read_levels, without_repeats, write_levels
from floodcore.formats.system_headings import LEVEL_SPELLINGS, read_field
from floodcore.river.levels import LevelTable, dead_volume, level_faults, without_dead_volume
from floodcore.river.reservoir import Reservoir
from floodcore.study.sources import Upload
from floodcore.ui import elements, fields
from floodcore.ui.canvas.operations import Operation
from floodcore.ui.table_editor import TableEditor
from floodcore.ui.typed_table import TypedColumn, TypedRow, TypedTable, pasted_cells
from floodcore.ui.views import raw_grid
from floodcore.ui.workspace import Workspace

_FILE = "level-file"
_CHOSEN = "level-table-of"
_KEYS = ("level_m", "storage_km3")
# Pasted total storage goes in as it is, and the dead volume is then offered.
_SPELLINGS = {
    **LEVEL_SPELLINGS,
    "storage_km3": f"{LEVEL_SPELLINGS['storage_km3']}|{LEVEL_SPELLINGS['total_storage_km3']}",
}


class LevelEditor(TableEditor):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(
            workspace,
            f"levels-{name.encode().hex()}",
            Message("Level table of {place}", place=name),
        )
        self.name = name

    @property
    def place(self) -> Reservoir:
        return self.workspace.study.drawing.reservoir(self.name)

    @property
    def base(self) -> LevelTable:
        return self.place.levels

    @property
    def columns(self) -> Sequence[TypedColumn]:
        show = self.workspace.show
        storage = Message("The volume above the lowest operating level.")
        return (
            TypedColumn(
                _KEYS[0],
                show.length.heading(Message("Level")),
                Message("The water level."),
                show.length.size,
            ),
            TypedColumn(
                _KEYS[1], show.volume.heading(Message("Useful storage")), storage, show.volume.size
            ),
        )

    @property
    def begun(self) -> bool:
        return self.key in self.workspace.drafts and bool(self.table.rows)

    def fresh(self) -> TypedTable:
        return TypedTable(self.base, _rows(self.base), _SPELLINGS, set(_KEYS))

    def typed(self, table: TypedTable) -> LevelTable:
        """The rows from the lowest up, whether or not they would do."""
        pairs = {k: tuple(map(row.values.get, _KEYS)) for k, row in table.filled}
        if half := [k for k, pair in pairs.items() if None in pair and not table.rows[k].unread]:
            raise FloodcoreError(
                *(
                    fault("half-row", "Row {row} needs both a level and a storage.", row=k + 1)
                    for k in half
                )
            )
        if any(row.unread for row in table.rows):
            raise FloodcoreError()
        return without_repeats(
            tuple(sorted({(level or 0.0, held or 0.0) for level, held in pairs.values()}))
        )

    def check(self, table: TypedTable) -> LevelTable:
        levels, place = self.typed(table), self.place
        faults = list(level_faults(levels, place.capacity_km3, place.tailwater_m))
        if faults and levels != place.levels:
            raise FloodcoreError(*(located(self.name, text) for text in faults))
        return levels

    def take(self, table: TypedTable) -> None:
        if (levels := self.check(table)) != self.base:
            _set_levels(self.workspace, {self.name: levels})

    def perform(self, operation: Operation) -> None:
        """A paste with a column of names is a level file, and may be of any reservoirs."""
        lines = pasted_cells(operation["text"]) if operation["kind"] == "paste" else [[]]
        cells = lines[0] if lines else []
        found = [read_field(cell, LEVEL_SPELLINGS) for cell in cells]
        if len(cells) < 3 or not any(field and field.key == "name" for field in found):
            return super().perform(operation)
        return _read(
            self.workspace,
            Upload(self.workspace.show.say(Message("The paste")), operation["text"].encode()),
        )


def show(workspace: Workspace) -> None:
    study = workspace.study
    stores = [
        r for r in study.reservoirs if r.levels or (r.kind != "section" and r.capacity_km3 != 0)
    ]
    if not stores:
        return
    count = sum(bool(place.levels) for place in stores)
    begun = [editor for r in stores if (editor := LevelEditor(workspace, r.name)).begun]
    for editor in begun:
        # A draft may have been waiting for the capacity.
        editor.change(lambda table: None)
    if workspace.study is not study:
        st.rerun()
    wanted = count or begun or any(r.tailwater_m is not None for r in stores)
    why = Message("For results as water levels, and for the true loss of energy.")
    if not (
        wanted
        or st.toggle(
            elements.label(Message("Give level tables")),
            help=elements.plain(why),
            key="give-levels",
        )
    ):
        return
    elements.subheader(Message("Level tables"))
    _files(workspace, count)
    _offer_for_all(workspace)
    cells, picture = st.columns([2, 3])
    names = {
        r.name: r.name if r.levels else Message("{place} (no table)", place=r.name) for r in stores
    }
    if (name := workspace.drafts.get(_CHOSEN, "")) not in names:
        name = stores[0].name
    editor = LevelEditor(workspace, name)
    with cells:
        fields.choice(
            Message("Level table of"),
            name,
            names,
            lambda chosen: workspace.drafts.update({_CHOSEN: chosen}),
            Message("Type its rows, or paste two columns from a spreadsheet."),
            _CHOSEN,
        )
        editor.show_cells()
    with picture:
        _beside(editor)
    editor.show_faults()
    _offer_for_draft(editor)


def _read(workspace: Workspace, upload: Upload) -> None:
    study = workspace.study
    places, notices = read_levels(upload, study.reservoirs)
    # The offer to take off the dead volume stands for this warning, for as long as it holds.
    kept = [notice for notice in notices if notice.code != "looks-total"]
    workspace.change_tree(replace(study, reservoirs=places, notices=(*study.notices, *kept)))


def _files(workspace: Workspace, count: int) -> None:
    apply = partial(_read, workspace)
    left, right = st.columns([3, 2], vertical_alignment="bottom")
    with left:
        explanation = Message(
            "CSV or Excel, with the columns name, level and storage, and the units in their "
            "headings. Reservoirs that it does not name keep their tables."
        )
        fields.table_upload(Message("Level file"), apply, explanation, _FILE)
    if count:
        with right, st.container(horizontal=True):
            elements.download(
                Message("{count:# level table|# level tables}", count=count),
                "levels.csv",
                lambda: write_levels(workspace.study.reservoirs, workspace.study.units),
                Message("As a level file, in your units."),
            )
            every = dict.fromkeys(workspace.study.names, ())
            elements.button(
                Message("Remove all"),
                icon=":material/delete:",
                on_click=_set_levels,
                args=(workspace, every),
            )
    fields.upload_refusal(
        _FILE, apply, Message("The file was not read, and your tables are unchanged")
    )
    if _FILE in elements.refusals():
        upload = st.session_state[f"{_FILE} upload"]

        def picked(**options: Any) -> None:
            fields.take_table(
                replace(upload, options=replace(upload.options, **options)), apply, _FILE
            )

        with elements.fold(Message("Say how to read {file}", file=upload.name)):
            raw_grid.show_levels(workspace, upload, picked)


def _beside(editor: LevelEditor) -> None:
    place, workspace = editor.place, editor.workspace
    show = workspace.show
    if not place.levels:
        elements.caption(
            Message("Give two rows or more, from an empty reservoir up to its capacity.")
        )
        return
    elements.chart(level_table_chart(place, show), Message("Level against useful storage"))
    if place.tailwater_m is None and not show.own_costs:
        elements.caption(
            Message("Give a tailwater level too, and the table takes the place of the heads.")
        )
    elements.button(
        Message("Remove this table"),
        icon=":material/delete:",
        on_click=_set_levels,
        args=(workspace, {place.name: ()}),
    )


def _offer_for_all(workspace: Workspace) -> None:
    places = workspace.study.reservoirs
    dead = {r: volume for r in places if (volume := dead_volume(r.levels, r.capacity_km3))}
    if not dead:
        return
    elements.notices(
        warning(
            "looks-total",
            "The level table of {place} looks like total storage, with a dead volume of "
            "{dead:volume.6} if its last row is the full reservoir.",
            place=place.name,
            dead=volume,
        )
        for place, volume in dead.items()
    )
    tables = {r.name: without_dead_volume(r.levels, volume) for r, volume in dead.items()}
    elements.button(
        Message("Take off the dead volume"), on_click=_set_levels, args=(workspace, tables)
    )


def _offer_for_draft(editor: LevelEditor) -> None:
    with suppress(FloodcoreError):
        levels = editor.typed(editor.table)
        if levels != editor.base and (dead := dead_volume(levels, editor.place.capacity_km3)):
            rows = _rows(without_dead_volume(levels, dead))
            elements.button(
                Message("Take off the dead volume"),
                key="dead-volume-of-draft",
                type="primary",
                on_click=editor.change,
                args=(lambda table: setattr(table, "rows", rows),),
            )
            elements.caption(
                Message("This takes the last row as the full reservoir. Delete higher ones first.")
            )


def _rows(levels: LevelTable) -> list[TypedRow]:
    return [TypedRow(dict(zip(_KEYS, pair, strict=True))) for pair in levels]


def _set_levels(workspace: Workspace, tables: dict[str, LevelTable]) -> None:
    study = workspace.study
    places = tuple(replace(r, levels=tables.get(r.name, r.levels)) for r in study.reservoirs)
    places = tuple(r if r.levels else replace(r, outlet_rating=()) for r in places)
    workspace.change_tree(replace(study, reservoirs=places))
