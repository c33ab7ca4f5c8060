"""Tables set for the report's page, which is narrow and cannot scroll."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from markupsafe import Markup

from floodcore.base.messages import Message, render
from floodcore.base.units import Units
from floodcore.presentation.table import Column, Table, cell_text, table_html

# In pixels: what fits between the margins of A4 and of US Letter.
WIDTH = 700
# A table of up to so many rows is kept on one page.
_UNBROKEN_ROWS = 32
_DENSE_ROWS = 20
_GAP = 16


def in_parts(table: Table, idle: Collection[str] = ()) -> Markup:
    """A table too wide for the page is cut into parts that each repeat its first column.

    Before that, it loses the columns of the `idle` reservoirs.
    """
    if len(_parts(table)) > 1:
        table = _without(table, idle)
    kind = "whole" if len(table.rows) <= _UNBROKEN_ROWS else "long"
    kind += " dense" * (len(table.rows) > _DENSE_ROWS)
    kind += " roomy" * (sum(map(_roomy_width, table.columns)) <= WIDTH)
    parts = [table_html(_with_columns(table, kept)) for kept in _parts(table)]
    parts[-1] += str(_note(table))
    return Markup("".join(f'<div class="{kind}">{part}</div>' for part in parts))


def folded(table: Table, room: int = WIDTH) -> Markup:
    """A narrow table with many rows, set in blocks side by side."""
    count = len(table.rows)
    names = max(len(cell_text(cell)) for cell in table.columns[0].cells)
    width = 7 + 5 * min(names, 24) + sum(map(_least_width, table.columns[1:])) * 0.8
    blocks = max(1, min(int((room + _GAP) // (width + _GAP)), math.ceil(count / 5)))
    size = math.ceil(count / blocks)
    html = "".join(
        f"<div>{table_html(_with_rows(table, range(start, min(start + size, count))))}</div>"
        for start in range(0, count, size)
    )
    return Markup(f'<div class="blocks">{html}</div>') + _note(table)


def first_rows(table: Table, most: int) -> Table:
    if len(table.rows) <= most:
        return table
    note = Message(
        "These are the first {shown} rows. The workbook has {count}.",
        shown=most,
        count=len(table.rows),
    )
    return _noted(_with_rows(table, range(most)), note)


def thinned(table: Table, most: int) -> Table:
    """If it would be cut into parts, evenly spaced rows of it, with the first and the last."""
    count = len(table.rows)
    if count <= most or len(_parts(table)) < 3:
        return table
    kept = [round(k * (count - 1) / (most - 1)) for k in range(most)]
    return _noted(_with_rows(table, kept), Message("The workbook has more rows."))


def _noted(table: Table, note: Message) -> Table:
    return replace(table, note=f"{table.note} {render(note, table.units or Units())}".strip())


def _note(table: Table) -> Markup:
    return Markup('<p class="note">{}</p>').format(table.note) if table.note else Markup()


def _without(table: Table, names: Collection[str]) -> Table:
    if not (gone := table.columns_of(names).values()):
        return table
    return _noted(
        _with_columns(table, [k for k in range(len(table.columns)) if k not in gone]),
        Message("Reservoirs that never keep space empty are left out."),
    )


def _parts(table: Table) -> list[list[int]]:
    """As few as fit, and about equally wide."""
    first, *widths = map(_least_width, table.columns)

    def cut(room: float) -> list[list[int]]:
        parts, used = [[0]], first
        for k, width in enumerate(widths, 1):
            if len(parts[-1]) > 1 and used + width > room:
                parts.append([0])
                used = first
            parts[-1].append(k)
            used += width
        return parts

    fewest = len(cut(WIDTH))
    return next(p for room in range(WIDTH // 2, WIDTH + 1, 10) if len(p := cut(room)) <= fewest)


def _with_columns(table: Table, kept: Sequence[int]) -> Table:
    footer = [table.footer[k] for k in kept] if table.footer else ()
    return replace(table, columns=[table.columns[k] for k in kept], footer=footer)


def _with_rows(table: Table, kept: Sequence[int]) -> Table:
    return replace(
        table,
        columns=[replace(c, cells=[c.cells[k] for k in kept]) for c in table.columns],
        marked=next((row for row, k in enumerate(kept) if k == table.marked), None),
    )


def _least_width(column: Column) -> float:
    """In pixels, at the report's type size, with lines broken between words."""
    words = [word for cell in column.cells for word in cell_text(cell, column.decimals).split()]
    return 8 + 5.8 * max(map(len, [*words, *column.heading.split()]), default=1)


def _roomy_width(column: Column) -> float:
    """With short texts on one line."""
    letters = max((len(cell_text(cell, column.decimals)) for cell in column.cells), default=0)
    return max(_least_width(column), 8 + 5.3 * min(letters, 30))
