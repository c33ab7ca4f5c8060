"""A file or sheet as rows of text cells, each of which knows its place."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

from floodcore.base.arrays import Floats, Ints, Mask, offsets_of
from floodcore.base.messages import FloodcoreError, Message, Notice, located
from floodcore.reading import limits
from floodcore.study.sources import Question, ReadOptions, Upload

_BLANKS = " \t\r\n\x00\x1a\xa0\u2009\u200b\u202f\u3000\ufeff"


class NoTable(FloodcoreError):
    """The file or sheet holds something else, so it may be passed over if there are others."""


class NoDates(NoTable, Question):
    """Rows of numbers with no dates, which can be read once the first date and step are given."""


@dataclass(frozen=True, eq=False)
class Source:
    """A file or sheet of an upload, or a place in one, and what the planner is told about it.

    Its messages begin with its `title`. At a cell, their templates may quote it as {cell}.
    """

    upload: Upload
    title: str
    stem: str
    notices: list[Notice] = field(default_factory=list)
    cell: str = ""

    @property
    def options(self) -> ReadOptions:
        return self.upload.options

    def fault(self, code: str, template: str, /, **values: Any) -> Message:
        cell = {"cell": self.cell} if self.cell else {}
        return located(self.title, Message(template, code, **cell, **values))

    def refusal(self, code: str, template: str, /, **values: Any) -> FloodcoreError:
        return FloodcoreError(self.fault(code, template, **values))

    def note(self, code: str, template: str, /, warn: bool = False, **values: Any) -> None:
        self.tell(self.fault(code, template, **values), warn)

    def warning(self, code: str, template: str, /, **values: Any) -> None:
        self.tell(self.fault(code, template, **values), True)

    def tell(self, text: Message, warn: bool, cure: str = "") -> None:
        """`cure` is the field of `ReadOptions` that corrects what was assumed."""
        self.notices.append(Notice(text.with_cure(cure) if cure else text, bool(warn)))

    def question(self, text: str, option: str, choices: Iterable[str] = ()) -> Question:
        """`choices` may be a mapping that gives the words for each."""
        words = choices if isinstance(choices, Mapping) else {name: name for name in choices}
        return Question(text, self.upload.name, option, words)

    def no_dates(self) -> NoDates:
        text = self.fault(
            "no-dates",
            "no column of dates was found. Give the first date and the step, or pick the dates.",
        )
        return NoDates(
            text, self.upload.name, "step_hours" if self.options.first_date else "first_date", {}
        )


@dataclass(frozen=True, eq=False)
class Grid:
    """Row i is cells[offsets[i]:offsets[i + 1]] and begins on line `lines[i]` of the file.

    The very last cell is empty and stands in for those that a short row lacks. `stored` marks the
    cells that a workbook holds as numbers, whose decimal mark is therefore not in doubt.
    `closed` says that a text ends with a line break, and `mac_dates` that days count from 1904.
    """

    source: Source
    cells: pa.Array
    offsets: Ints
    lines: Ints
    stored: Mask | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    mac_dates: bool = False
    encoding: str | None = None
    separator: str | None = None
    closed: bool = True

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def widths(self) -> Ints:
        return np.diff(self.offsets)

    @cached_property
    def _narrowest(self) -> int:
        return int(self.widths.min()) if len(self) else 0

    @cached_property
    def filled(self) -> Mask:
        """The rows that hold anything."""
        return np.diff(_bounds(self.cells)[self.offsets]) > 0

    @cached_property
    def comments(self) -> Mask:
        """The rows that begin with a #, other than as the start of a name or an Excel error."""
        marked = _starts_with(self.cells, b"#", self.offsets[:-1]) & (self.widths > 0)
        first = self.column(0, np.flatnonzero(marked)).text
        marked[marked] = ~matches(first, r"#\d.*|#[A-Z/0]+[!?]|#N/A|#ERROR|#{3,}")
        return marked

    def row(self, i: int) -> list[str]:
        return self.cells[self.offsets[i] : self.offsets[i + 1]].to_pylist()

    def header(self, i: int) -> list[str]:
        """A row without the mark that makes a header a comment in some files."""
        row = self.row(i)
        if self.comments[i] and len(row) > 1:
            row[0] = row[0].lstrip("#% ")
            if self.separator == " " and not row[0]:
                del row[0]
        return row

    def sample(self, rows: Ints, count: int = 24) -> list[list[str]]:
        """From all over these rows, without comments."""
        rows = rows[~self.comments[rows]]
        picked = np.linspace(0, len(rows) - 1, min(count, len(rows))).astype(int)
        return [self.row(i) for i in rows[picked]]

    def line(self, i: int) -> str:
        """A row's cells as one text."""
        return " ".join(filter(None, self.row(i)))

    def column(self, j: int, rows: Ints) -> "Cells":
        at = self.offsets[rows] + j
        if j >= self._narrowest:
            at[self.widths[rows] <= j] = len(self.cells) - 1
        stored = np.zeros(len(rows), bool) if self.stored is None else self.stored[at]
        return Cells(self, j, rows, pc.take(self.cells, at, boundscheck=False), stored)

    def numbered(self, rows: Ints | list[int]) -> Message:
        """Such as 'lines 3 and 7'."""
        lines = [Message("{n:plain}", n=n) for n in self.lines[rows[:6]]]
        lines += [Message("{count} more", count=len(rows) - 6)] if len(rows) > 6 else []
        if self.separator:
            return Message("{n:line|lines} {lines:list}", n=len(lines), lines=lines)
        return Message("{n:row|rows} {lines:list}", n=len(lines), lines=lines)

    def place(self, i: int, j: int | None = None) -> Message:
        """Such as 'flows.csv, line 3, column B'."""
        where = within(self.source.title, self.numbered([i]))
        return where if j is None else within(where, column_name(j))

    def at(self, i: int, j: int | None = None) -> Source:
        return replace(self.source, title=self.place(i, j))


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells of column `index` in some `rows` of a grid."""

    grid: Grid
    index: int
    rows: Ints
    text: pa.Array
    stored: Mask

    def cell(self, k: int | np.integer) -> str:
        return self.text[int(k)].as_py()

    def at(self, k: int | np.integer) -> Source:
        return replace(self.grid.at(self.rows[k], self.index), cell=quoted(self.cell(k)))

    def distinct(self) -> tuple[list[str], Ints]:
        """The different texts in order of appearance, and which of them each cell holds."""
        coded = self.text.dictionary_encode()
        return coded.dictionary.to_pylist(), coded.indices.to_numpy().astype(np.int64)

    def without(self, pattern: str) -> "Cells":
        """With whatever matches a regular expression taken out of each cell."""
        return replace(self, text=pc.replace_substring_regex(self.text, pattern, ""))


def flatten(title: str, rows: pa.ListArray) -> tuple[pa.Array, Ints]:
    """The `cells` and `offsets` of a grid with these rows, trimmed of blanks."""
    widths = pc.list_value_length(rows).to_numpy()
    limits.check(title, widths.max(initial=0), limits.MAX_COLUMNS, "columns")
    cells = rows.flatten()
    # Trimming is slow, and in most files only the first rows hold anything but plain ASCII signs.
    cut = 0
    if len(cells) and (letters := cells.buffers()[2]):
        blanks = np.flatnonzero(np.frombuffer(letters, np.int8) <= ord(" "))
        cut = int(np.searchsorted(_bounds(cells), np.int32(blanks.max(initial=-1) + 1)))
    parts = [pc.utf8_trim(cells[:cut], _BLANKS), cells[cut:], pa.array([""])]
    return pa.concat_arrays(parts), offsets_of(widths)


def mapped(text: pa.Array, read: Callable[[str], object]) -> Floats:
    """What `read` makes of each cell. It is called once for each different text."""
    coded = text.dictionary_encode()
    return np.array([read(one) for one in coded.dictionary.to_pylist()], float)[coded.indices]


def matches(text: pa.Array, pattern: str) -> Mask:
    """The cells that match a regular expression from end to end."""
    return np.asarray(pc.match_substring_regex(text, f"^(?:{pattern})$" if len(text) else ""))


def has_digit(text: pa.Array) -> Mask:
    found = _starts_with(text, b"0123456789")
    found[~found] = matches(text.filter(~found), r"(?s).*\pN.*")
    return found


def _bounds(text: pa.Array) -> np.ndarray:
    """Where each cell begins in the array's buffer of bytes, and where the last ends."""
    return np.frombuffer(text.buffers()[1], np.int32)[text.offset : text.offset + len(text) + 1]


def _starts_with(text: pa.Array, letters: bytes, at: Ints | slice = slice(None)) -> Mask:
    """Straight from the buffers, which is many times faster than a regular expression."""
    starts, ends = _bounds(text)[:-1][at], _bounds(text)[1:][at]
    firsts = np.frombuffer(text.buffers()[2] or b" ", np.uint8).take(starts, mode="clip")
    return np.isin(np.arange(256), list(letters))[firsts] & (ends > starts)


def column_name(j: int) -> Message:
    """As a string, it is also how the options name a column that has no heading."""
    return Message("column {letter}", letter=xl_col_to_name(j))


def within(whole: str, part: str) -> Message:
    return Message("{whole}, {part}", whole=whole, part=part)


def quoted(text: str) -> str:
    """In quotation marks, on one line and cut short."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:60])
    return f"“{shown}{'…' if len(text) > 60 else ''}”"
