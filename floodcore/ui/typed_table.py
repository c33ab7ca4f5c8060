"""A table as the planner types and pastes into it. What cannot be read stays, to be mended."""

import csv
import io
import re
import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from floodcore.base.messages import (
    FloodcoreError,
    Message,
    Notice,
    fault,
    located,
    refusal,
    render,
    sentences,
    warning,
)
from floodcore.base.names import fold, tidy
from floodcore.base.units import Units
from floodcore.formats.system_headings import read_field
from floodcore.reading.grid.numbers import is_number
from floodcore.river.system import row_name
from floodcore.ui.typed_numbers import (
    TwoReadings,
    editable,
    heading_parts,
    proven_marks,
    read_typed,
    settled,
)

MOST_ROWS = 5000


@dataclass(frozen=True)
class TypedColumn:
    """`size` is that of the unit typed in, or None for a column of text.

    `choices` are the values that a column of text may hold, each with the word for it.
    """

    key: str
    heading: str
    help: str
    size: float | None = None
    choices: tuple[tuple[str, str], ...] = ()

    @property
    def title(self) -> str:
        return heading_parts(self.heading)[0]

    def text(self, value: Any, units: Units) -> str:
        if self.size is None:
            return "" if value is None else render(dict(self.choices).get(value, str(value)), units)
        return editable(value and value / self.size, units)

    def value(self, text: str, units: Units, proven: frozenset[str] = frozenset()) -> Any:
        if self.size is None:
            typed = fold(text)
            meant = [
                key for key, word in self.choices if fold(render(word, units)).startswith(typed)
            ]
            return meant[0] if typed and len(meant) == 1 else tidy(text) or None
        number = read_typed(text, units, self.heading, proven)
        return number and number * self.size

    def for_script(self, units: Units) -> dict[str, Any]:
        """As the canvas and the grid read it."""
        title, unit = heading_parts(self.heading)
        texts = {"heading": self.heading, "title": title, "unit": unit, "help": self.help}
        return {
            "key": self.key,
            "number": self.size,
            "choices": [[key, render(word, units)] for key, word in self.choices],
            **{name: render(text, units) for name, text in texts.items()},
        }

    def placed(self, row: str, text: str) -> Message:
        """A fault, with the row and the column where it is."""
        return located(Message("{row}, {column}", row=row, column=self.title), text)


@dataclass(frozen=True)
class _Unread:
    """`column` is the one that the text came under, which a pasted heading may give its unit."""

    text: str
    column: TypedColumn
    error: FloodcoreError


@dataclass
class TypedRow:
    """`values` are in stored units. `origin` is the row's name in the study, if it has one."""

    values: dict[str, Any] = field(default_factory=dict)
    origin: str | None = None
    unread: dict[str, _Unread] = field(default_factory=dict)

    @property
    def blank(self) -> bool:
        return not self.unread and all(value is None for value in self.values.values())

    def text(self, column: TypedColumn, units: Units) -> str:
        if column.key in self.unread:
            return self.unread[column.key].text
        return column.text(self.values.get(column.key), units)

    def enter(
        self, column: TypedColumn, text: str, units: Units, proven: frozenset[str] = frozenset()
    ) -> None:
        self.unread.pop(column.key, None)
        try:
            self.values[column.key] = column.value(text, units, proven)
        except FloodcoreError as error:
            self.unread[column.key] = _Unread(text, column, error)


@dataclass
class TypedTable:
    """Each cell is read once, when it is entered, so that no later one changes its meaning.

    `base` is what the study held when the table last agreed with it, and `spellings` are the
    headings known in a paste. `surplus` counts pasted columns that found no place.
    """

    base: object
    rows: list[TypedRow]
    spellings: Mapping[str, str]
    shown: set[str] = field(default_factory=set)
    surplus: int = 0
    notices: list[Notice] = field(default_factory=list)
    token: str = field(default_factory=secrets.token_hex)

    @property
    def filled(self) -> list[tuple[int, TypedRow]]:
        return [(k, row) for k, row in enumerate(self.rows) if not row.blank]

    @property
    def in_doubt(self) -> list[tuple[TypedRow, _Unread]]:
        cells = [(row, cell) for row in self.rows for cell in row.unread.values()]
        return [(row, cell) for row, cell in cells if isinstance(cell.error, TwoReadings)]

    def row(self, number: int) -> TypedRow:
        self.rows += [TypedRow() for _ in range(number + 1 - len(self.rows))]
        return self.rows[number]

    def answer(self, decimal: bool, units: Units) -> None:
        """Read every cell that is in doubt in the same way."""
        for row, cell in self.in_doubt:
            row.enter(cell.column, settled(cell.text, decimal, units), units)

    def paste(
        self, text: str, first: int, key: str, columns: Sequence[TypedColumn], units: Units
    ) -> None:
        """From the cell at row `first` and column `key`; or, with headings, wherever those say.

        Under headings, a named row goes to the row of that name, and unnamed rows replace all.
        """
        lines = pasted_cells(text)
        self.surplus = 0
        targets = self._headed(lines[0], columns) if lines else []
        if headed := any(targets):
            lines = [line for line in lines[1:] if any(line)]
        else:
            shown = [column for column in columns if column.key in self.shown]
            targets = [*shown[[column.key for column in shown].index(key) :]]
            used = max((j + 1 for line in lines for j, cell in enumerate(line) if cell), default=0)
            self.surplus = max(0, used - len(targets))
        placed = [
            {column: cell for column, cell in zip(targets, line, strict=False) if column}
            for line in lines
        ]
        proven = proven_marks(t for cells in placed for c, t in cells.items() if c.size is not None)
        name = next((column for column in targets if column and column.key == "name"), None)
        named = {row.values.get("name"): row for row in self.rows if row.values.get("name")}
        if headed and name:
            first = max((k + 1 for k, _ in self.filled), default=0)
        elif headed and "name" not in (column.key for column in columns):
            self.rows, first = [], 0
        for cells in placed:
            row = named.pop(tidy(cells.get(name, "")), None) if headed and name else None
            if row is None:
                row, first = self.row(first), first + 1
            for column, cell in cells.items():
                row.enter(column, cell, units, proven)
            if name and row.values.get("name") != row.origin:
                row.origin = None

    def faults(self, columns: Sequence[TypedColumn]) -> list[str]:
        """Of the cells that could not be read."""
        headings = {column.key: column.heading for column in columns}
        found: list[str] = []
        for k, row in self.filled:
            for key, cell in row.unread.items():
                text = sentences(*cell.error.faults)
                if cell.column.heading != headings[key]:
                    text = sentences(
                        text,
                        Message("What you type there is read as {heading}.", heading=headings[key]),
                    )
                found.append(cell.column.placed(row.values.get("name") or row_name(k), text))
        if self.surplus:
            found.append(
                fault(
                    "paste-too-wide",
                    "The paste has {count:# column|# columns} more than the table has room for. "
                    "Paste it with its row of headings, so that each column finds its place, or "
                    "leave the rest out.",
                    count=self.surplus,
                )
            )
        return found

    def _headed(
        self, cells: Sequence[str], columns: Sequence[TypedColumn]
    ) -> list[TypedColumn | None]:
        """The column under each heading; none at all if these are not headings."""
        own = {column.key: column for column in columns}
        fields = [read_field(cell, self.spellings) for cell in cells]
        keys = [found.key for found in fields if found and found.key in own]
        if len(keys) < 2 or any(map(is_number, cells)):
            return []
        targets: list[TypedColumn | None] = []
        for cell, found in zip(cells, fields, strict=True):
            column = own.pop(found.key, None) if found else None
            if column and found and column.size and found.unit_stated and found.size != column.size:
                heading = Message("{words} (as under “{pasted}”)", words=column.title, pasted=cell)
                column = TypedColumn(column.key, heading, column.help, found.size)
            targets.append(column)
        self.shown |= set(keys)
        if left := [c for c, column in zip(cells, targets, strict=True) if c and not column]:
            self.notices.append(
                warning(
                    "paste-left-out",
                    "These columns are left out of the paste: {names:list}.",
                    names=left,
                )
            )
        return targets


def pasted_cells(text: str) -> list[list[str]]:
    """Rows of cells, from a spreadsheet, a CSV file or columns of numbers in a document."""
    text = text.removeprefix("\ufeff").rstrip("\r\n")
    lines = text.splitlines()
    separator = next((mark for mark in "\t;" if mark in text), "\t")
    if separator not in text and not all(is_number(line.strip()) for line in lines if line.strip()):
        if all(len(line.split()) > 1 and all(map(is_number, line.split())) for line in lines):
            return _limited(line.split() for line in lines)
        if all("," in line for line in lines):
            separator = ","
    try:
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        return _limited([re.sub(r"\s", " ", cell).strip() for cell in row] or [""] for row in rows)
    except csv.Error:
        raise refusal(
            "not-a-table", "That is not a table. Copy the cells in your spreadsheet."
        ) from None


def _limited(rows: Iterable[list[str]]) -> list[list[str]]:
    if len(found := list(rows)) > MOST_ROWS:
        raise refusal(
            "paste-too-long", "The paste has more than {most} rows. Paste fewer.", most=MOST_ROWS
        )
    return found
