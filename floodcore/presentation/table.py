"""A table with units in its headings, and its form in HTML."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from html import escape

import numpy as np

from floodcore.base.messages import Message, render
from floodcore.base.units import Side, Units, figure, rounded_at
from floodcore.presentation.display import Display, Measure

Cell = str | float | date | None

# A cell of up to so many letters is kept on one line.
_SHORT = 28


class DayOfYear(date):
    """A day that comes every year. It is shown without its year, wherever a file allows that."""

    def __str__(self) -> str:
        return Message("{day:short}", day=date(self.year, self.month, self.day))


@dataclass(frozen=True)
class Column:
    """Numbers are kept in full, and shown to `decimals` places, or as they are with None.

    `side` is the way in which they are rounded. `key` is the heading that scripts read, in English.
    """

    heading: str
    cells: Sequence[Cell]
    decimals: int | None = None
    side: Side = None
    key: str = ""

    @classmethod
    def of(
        cls,
        words: str,
        measure: Measure,
        values: Iterable[float | None],
        largest: float | None = None,
        digits: int = 4,
    ) -> "Column":
        """From stored values. `largest`, by default the column's own, gets `digits` digits."""
        cells = [
            float(value) / measure.size if value is not None and math.isfinite(value) else None
            for value in values
        ]
        top = largest / measure.size if largest else max((abs(c) for c in cells if c), default=1)
        decimals = min(9, max(0, digits - 1 - math.floor(math.log10(top))))
        return cls(measure.heading(words), cells, decimals, measure.side)

    @classmethod
    def of_times(cls, times: np.ndarray) -> "Column":
        """Dates, or days counted from the start."""
        if times.dtype.kind == "M":
            return cls(Message("Date"), times.astype("datetime64[s]").tolist())
        return cls(Message("Day"), times.tolist())

    @property
    def shown(self) -> Sequence[Cell]:
        """The cells, on their safe side."""
        if not self.side:
            return self.cells
        places, side = self.decimals or 0, self.side
        return [rounded_at(c, places, side) if isinstance(c, float) else c for c in self.cells]

    @property
    def numeric(self) -> bool:
        return any(isinstance(cell, int | float) for cell in self.cells)


@dataclass(frozen=True)
class Table:
    """`footer` is a last row in other units, and `marked` the row to draw the eye to.

    `units` are set by `worded`.
    """

    title: str
    columns: Sequence[Column]
    note: str = ""
    footer: Sequence[Cell] = ()
    marked: int | None = None
    units: Units | None = None

    def worded(self, show: Display) -> "Table":
        """With its texts as the planner reads them. Numbers stay numbers, and the title stays."""
        if self.units:
            return self

        def said(cells: Sequence[Cell]) -> list[Cell]:
            return [show.say(cell) if isinstance(cell, str) else cell for cell in cells]

        return replace(
            self,
            columns=[
                replace(
                    column,
                    heading=show.say(column.heading),
                    key=render(column.heading, replace(show.units, language=None)),
                    cells=said(column.cells),
                )
                for column in self.columns
            ],
            note=show.say(self.note),
            footer=said(self.footer),
            units=show.units,
        )

    @property
    def name(self) -> str:
        """The title in the planner's language, within the length of a sheet's name."""
        return render(self.title, self.units or Units())[:31]

    def columns_of(self, names: Iterable[str]) -> dict[str, int]:
        """Where reservoirs have a column each: after the first two, and before any totals."""
        subjects = [column.heading.rpartition(" (")[0] for column in self.columns]
        return {name: subjects.index(name, 2) for name in names if name in subjects[2:]}

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def has_hours(column: Column) -> bool:
    return any(isinstance(cell, datetime) and cell.hour + cell.minute for cell in column.cells)


def cell_text(cell: Cell, decimals: int | None = None, units: Units | None = None) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes").removesuffix(" 00:00")
    if isinstance(cell, date):
        return render(str(cell), units or Units())
    free = decimals is None and abs(cell) < 1e5
    text = f"{cell:z,.6g}" if free else f"{cell:z,.{decimals or 0}f}"
    text = figure(cell, 6) if "e" in text and abs(cell) > 1e-12 else text
    return units.written(text) if units else text


TABLE_CSS = """
.fc-table {border-collapse: collapse; font-size: 0.875rem; font-variant-numeric: tabular-nums;
  width: 100%; line-height: 1.3}
.fc-table th, .fc-table td {padding: 0.3rem 0.55rem; text-align: left; vertical-align: top;
  border-bottom: 1px solid #8883; overflow-wrap: break-word}
.fc-table th {font-weight: 600; vertical-align: bottom; border-bottom-color: #888a}
.fc-table .number {text-align: right}
.fc-table .short {white-space: nowrap}
.fc-table .marked {background: #2b83c630; font-weight: 600}
.fc-table tfoot {font-style: italic}
"""


def table_html(table: Table) -> str:
    """Every text is escaped."""
    kinds = ["number" if column.numeric else "text" for column in table.columns]

    def row(cells: Sequence[Cell], decimals: Sequence[int | None], style: str = "") -> str:
        texts = [cell_text(*pair, table.units) for pair in zip(cells, decimals, strict=True)]
        parts = [
            f'<td class="{kind}{" short" * (len(text) <= _SHORT)}">{escape(text)}</td>'
            for text, kind in zip(texts, kinds, strict=True)
        ]
        return f"<tr{style}>{''.join(parts)}</tr>"

    head = "".join(
        f'<th scope="col" class="{kind}">{escape(column.heading)}</th>'
        for column, kind in zip(table.columns, kinds, strict=True)
    )
    places = [column.decimals for column in table.columns]
    body = "".join(
        row(cells, places, ' class="marked"' * (k == table.marked))
        for k, cells in enumerate(zip(*(column.shown for column in table.columns), strict=True))
    )
    rounded = [float(f"{c:.4g}") if isinstance(c, float) else c for c in table.footer]
    foot = f"<tfoot>{row(rounded, [None] * len(kinds))}</tfoot>" if rounded else ""
    return (
        f'<table class="fc-table" aria-label="{escape(table.name)}">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>{foot}</table>"
    )
