"""A `TypedTable` on the page: its cells, what is wrong with them, and the ways to answer."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import streamlit as st

from floodcore.base.messages import FloodcoreError, Message, refusal
from floodcore.ui import elements
from floodcore.ui.canvas import cell_grid
from floodcore.ui.canvas.operations import Operation
from floodcore.ui.typed_table import TypedColumn, TypedRow, TypedTable
from floodcore.ui.workspace import Workspace


class TableEditor:
    """The study takes the table after each edit that leaves it free of faults.

    Until then it is a draft, which the workspace keeps through a change of page or a refresh.
    """

    def __init__(self, workspace: Workspace, key: str, title: str) -> None:
        self.workspace, self.key, self.title = workspace, key, title

    @property
    def base(self) -> object:
        """What the table stands for in the study."""
        raise NotImplementedError

    @property
    def columns(self) -> Sequence[TypedColumn]:
        raise NotImplementedError

    def fresh(self) -> TypedTable:
        raise NotImplementedError

    def check(self, table: TypedTable) -> object:
        """What the rows describe, or a refusal."""
        raise NotImplementedError

    def take(self, table: TypedTable) -> None:
        """Put rows that are free of faults into the study."""
        raise NotImplementedError

    def needed(self, row: TypedRow) -> Collection[str]:
        return ()

    @property
    def table(self) -> TypedTable:
        drafts = self.workspace.drafts
        if self.key not in drafts or drafts[self.key].base != self.base:
            drafts[self.key] = self.fresh()
        return drafts[self.key]

    def faults(self) -> list[str]:
        table = self.table
        found = table.faults(self.columns)
        try:
            self.check(table)
        except FloodcoreError as error:
            found += error.faults
        return found

    def discard(self) -> None:
        self.workspace.drafts.pop(self.key, None)

    def undo(self) -> None:
        """A draft goes first, and then what the study has taken."""
        (self.discard if self.faults() else self.workspace.undo)()

    def change(self, edit: Callable[[TypedTable], object]) -> None:
        table = self.table
        edit(table)
        if not self.faults():
            self.take(table)
            table.base = self.base

    def perform(self, operation: Operation) -> None:
        if operation["kind"] == "undo":
            self.undo()
        else:
            self.change(lambda table: self._edit(table, operation))

    def show_cells(self) -> None:
        table, show = self.table, elements.display()
        columns = [column for column in self.columns if column.key in table.shown]
        data: dict[str, Any] = {
            "title": show.say(self.title),
            "token": table.token,
            "columns": [column.for_script(show.units) for column in columns],
            "rows": [
                {
                    "texts": [row.text(column, show.units) for column in columns],
                    "unread": list(row.unread),
                    "needed": [] if row.blank else list(self.needed(row)),
                }
                for row in table.rows
            ],
        }
        cell_grid(data, self.perform, show, key=self.key)

    def show_faults(self) -> None:
        table, units = self.table, self.workspace.study.units
        elements.notices(table.notices)
        if not (faults := self.faults()):
            return
        elements.faults(faults, Message("The table's changes are not taken until these are mended"))
        answers: dict[str, Callable[[TypedTable], object]] = {}
        if table.in_doubt:
            answers[Message("Read as thousands")] = lambda table: table.answer(False, units)
            answers[Message("Read as decimals")] = lambda table: table.answer(True, units)
        if table.surplus:
            answers[Message("Leave the rest out")] = lambda table: setattr(table, "surplus", 0)
        with st.container(horizontal=True):
            for words, edit in answers.items():
                elements.button(
                    words, key=f"{self.key} {words}", on_click=self.change, args=(edit,)
                )
            elements.button(
                Message("Discard the changes"), key=f"{self.key} discard", on_click=self.discard
            )

    def _edit(self, table: TypedTable, operation: Operation) -> None:
        units, number = self.workspace.study.units, operation["row"]
        columns = {column.key: column for column in self.columns}
        if operation["token"] != table.token:
            # Another tab, an undo or a restart has replaced the table that was edited.
            row = table.rows[number] if number < len(table.rows) else TypedRow()
            if row.text(self.columns[0], units) != operation["first"]:
                raise refusal(
                    "table-changed", "The table changed before that arrived. Enter it again."
                )
            table.shown.update(operation["shown"])
        table.notices = []
        match operation:
            case {"kind": "set", "key": key, "text": text}:
                table.row(number).enter(columns[key], text, units)
            case {"kind": "paste", "key": key, "text": text}:
                table.paste(text, number, key, self.columns, units)
            case {"kind": "clear", "keys": keys, "count": count}:
                for row in table.rows[number : number + count]:
                    for key in keys:
                        row.enter(columns[key], "", units)
            case {"kind": "delete", "count": count}:
                del table.rows[number : number + count]
        for row in table.rows:
            # A row that shows nothing holds nothing, though its kind may be out of sight.
            if not any(row.text(columns[key], units) for key in table.shown):
                row.values = {}
        while table.rows and table.rows[-1].blank:
            table.rows.pop()
