"""The system file: a row for each reservoir or section."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from floodcore.base.messages import FloodcoreError, Notice
from floodcore.base.names import fold, match_columns
from floodcore.base.spreadsheet_text import guard
from floodcore.base.units import Units
from floodcore.formats.named_rows import EMPTY, Form, NamedRows, read_rows, write_rows, written
from floodcore.formats.system_headings import KINDS, SYSTEM_SPELLINGS, heading_in
from floodcore.reading.grid.cells import Grid, quoted
from floodcore.river.fields import FIELDS
from floodcore.river.reservoir import Reservoir, lacks
from floodcore.river.system import MAX_RESERVOIRS, system_faults
from floodcore.study.sources import Upload

_OUTLET = EMPTY | {"outlet", "criticalsection", "nenhum", "nenhuma", "ninguno", "ninguna"}
_OUTLET |= {"theoutlet", "thecriticalsection"}
_OUTLET |= {"exutorio", "oexutorio", "opontodecontrole"}
_INFLOW_KINDS = {"local": "local", "incremental": "local", "total": "total", "natural": "total"}
_FORM = Form(
    "reservoirs",
    SYSTEM_SPELLINGS,
    MAX_RESERVOIRS,
    "A system file needs a header row with name, downstream, max_flood_volume_km3, and cost or "
    "the plant's figures.",
)


@dataclass(frozen=True)
class SystemFile:
    """`sheets` are all the sheets, if the file is a workbook."""

    reservoirs: tuple[Reservoir, ...]
    notices: tuple[Notice, ...] = ()
    sheets: tuple[str, ...] = ()


def read_system(upload: Upload, unfinished: bool = False) -> SystemFile:
    """The reservoirs of a file, or a refusal that lists every fault.

    With `unfinished`, values may be missing and reservoirs not yet joined, as in a drawing. A
    tailwater level always excuses the heads, since its level table comes from another file.
    """
    found, notices = read_rows(upload, _FORM, lambda table: _build(table, unfinished))
    return replace(found, notices=notices)


def write_system(reservoirs: Sequence[Reservoir], units: Units | None = None) -> bytes:
    """CSV that reads back the same. A simple system gets no columns for what it does not use."""
    units = units or Units()
    columns = {
        "name": [guard(r.name) for r in reservoirs],
        "downstream": [guard(r.downstream or "") for r in reservoirs],
    }
    if any(r.kind != "reservoir" for r in reservoirs):
        columns["kind"] = [r.kind for r in reservoirs]
    for field in FIELDS:
        cells = [written(getattr(r, field.key), field.size(units), units) for r in reservoirs]
        if any(cells) or field.usual:
            columns[heading_in(field.key, units)] = cells
    if any(r.inflow for r in reservoirs):
        columns["inflow"] = [guard(r.inflow or "") for r in reservoirs]
    if any(r.inflow_kind for r in reservoirs):
        columns["inflow_kind"] = [r.inflow_kind or "" for r in reservoirs]
    if any(r.code is not None for r in reservoirs):
        columns["code"] = ["" if r.code is None else str(r.code) for r in reservoirs]
    return write_rows([columns, *zip(*columns.values(), strict=True)], units)


def _build(table: NamedRows, unfinished: bool) -> SystemFile:
    grid, names, faults = table.grid, table.texts("name"), table.faults
    below = _joined(grid, names, table.texts("downstream"))
    reservoirs = tuple(
        Reservoir(name, downstream, **numbers, **texts)
        for name, downstream, numbers, texts in zip(
            names, below, table.values, _text_fields(table), strict=True
        )
    )
    places = [grid.place(i) for i in table.rows]
    own_costs = any(r.cost is not None for r in reservoirs)
    excused = set()
    for k, r in enumerate(reservoirs):
        lacking = set(lacks(r, own_costs))
        if not (unfinished or k in table.unread):
            with_table = replace(r, levels=((0.0, 0.0), (1.0, 1.0)))
            complete = r.tailwater_m is not None and not any(lacks(with_table, own_costs))
            lacking = lacking if complete else set()
        excused |= {f"{places[k]} ({r.name or 'no name'}): {fault}" for fault in lacking}
    for fault in system_faults(reservoirs, places=places):
        if fault not in excused and not (unfinished and "have nothing downstream" in fault):
            faults.append(fault if grid.source.title in fault else f"{grid.source.title}: {fault}")
    if faults:
        # A column that was passed over, or read in an assumed unit, is often the cause.
        raise FloodcoreError(*faults, *(n.text for n in grid.source.notices if n.warning))
    return SystemFile(reservoirs, sheets=grid.sheets)


def _text_fields(table: NamedRows) -> list[dict[str, Any]]:
    """A kind that is not known is kept as written, for the system's own checks to refuse."""
    codes = [re.sub(r"[.,]0+$", "", text) if fold(text) else "" for text in table.texts("code")]
    if odd := [k for k, code in enumerate(codes) if not re.fullmatch("[0-9]{0,9}", code)]:
        table.grid.source.note(
            f"the column of codes is not used, since {quoted(codes[odd[0]])} on "
            f"{table.grid.row_word} {table.grid.lines[table.rows[odd[0]]]} is no plant's number.",
            warning=True,
        )
    return [
        {
            "kind": KINDS.get(fold(kind) or "reservoir", kind),
            "inflow": "none" if inflow.lower() == "none" else inflow or None,
            "inflow_kind": _INFLOW_KINDS.get(fold(flows), flows or None),
            "code": int(code) if code and not odd else None,
        }
        for kind, inflow, flows, code in zip(
            table.texts("kind"),
            table.texts("inflow"),
            table.texts("inflow_kind"),
            codes,
            strict=True,
        )
    ]


def _joined(grid: Grid, names: list[str], below: list[str]) -> list[str | None]:
    """Each downstream name as its reservoir spells it, and None at the outlet."""
    joined: list[str | None] = []
    for text in below:
        name = match_columns([text], names).get(text, text) if text else ""
        if name not in names and fold(name) in _OUTLET:
            name = ""
        if name != text:
            meaning = quoted(name) if name else "none"
            grid.source.note(f"the downstream reservoir {quoted(text)} is read as {meaning}.")
        joined.append(name or None)
    return joined
