"""The system file: a row for each reservoir or section."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from floodcore.base.messages import (
    FloodcoreError,
    Message,
    Notice,
    code_of,
    fault,
    located,
    note,
    refusal,
    values_in,
)
from floodcore.base.names import fold, match_columns, match_shortened
from floodcore.base.spreadsheet_text import guard
from floodcore.base.units import Units
from floodcore.formats.named_rows import EMPTY, Form, NamedRows, read_rows
from floodcore.formats.system_headings import KINDS, SYSTEM_SPELLINGS, heading_in
from floodcore.formats.written_rows import write_rows, written
from floodcore.reading.grid.cells import Grid, quoted
from floodcore.river.fields import FIELDS
from floodcore.river.reservoir import Reservoir, lacks
from floodcore.river.system import MAX_RESERVOIRS, system_faults
from floodcore.study.sources import Upload

_OUTLET = EMPTY | {"outlet", "criticalsection", "nenhum", "nenhuma", "ninguno", "ninguna"}
_OUTLET |= {"theoutlet", "thecriticalsection"}
_OUTLET |= {"exutorio", "oexutorio", "opontodecontrole"}
_INFLOW_KINDS = {"local": "local", "incremental": "local", "total": "total", "natural": "total"}
_LACKING = fault(
    "no-system-table",
    "there is no table of reservoirs. A system file needs a header row with name, downstream, "
    "max_flood_volume_km3, and cost or the plant's figures.",
)
_FORM = Form(Message("Reservoirs"), SYSTEM_SPELLINGS, MAX_RESERVOIRS, _LACKING)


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
    if len(found) > 1:
        raise refusal(
            "several-tables",
            "{file}: it holds several tables of reservoirs. Unpack it and give just one.",
            file=upload.name,
        )
    return replace(found[0], notices=notices)


def merge_system(held: Sequence[Reservoir], new: Sequence[Reservoir]) -> SystemFile:
    """The `new` places, whose empty fields are filled from those `held` with their code or name.

    If the new ones are not linked to each other, the held tree stays as it is.
    """
    codes = {r.code: r.name for r in held if r.code is not None}
    names = match_columns([r.name for r in new], [r.name for r in held])
    names = {n: old for n, old in names.items() if old not in {codes.get(r.code or 0) for r in new}}
    names |= {r.name: codes[r.code] for r in new if r.code in codes}
    guessed = match_shortened(
        [r.name for r in new if r.name not in names and r.kind == "reservoir" and r.code is None],
        [r.name for r in held if r.name not in names.values() and r.code is not None],
    )
    names |= guessed
    old, linked = {r.name: r for r in held}, any(r.downstream for r in new)
    places = {} if linked else dict(old)
    for place in new:
        if (before := old.get(names.get(place.name, ""))) and place.kind in (
            "reservoir",
            before.kind,
        ):
            given = {key: value for key, value in vars(place).items() if value not in (None, ())}
            link = (
                {"downstream": place.downstream}
                if linked
                else {"name": before.name, "kind": before.kind}
            )
            place = replace(before, **given | link)
        places[place.name] = place
    notices = [note("merged", "Merged with the file: {names:list}.", names=names.values())]
    if guessed:
        text = fault(
            "merged-by-guess",
            "The decks shorten names, so these were taken to be the same plants: {pairs:list.40}. "
            "If one is wrong, undo this and give that plant its code in the file.",
            pairs=[Message("{name} = {other}", name=a, other=b) for a, b in guessed.items()],
        )
        notices.append(Notice(text, warning=True))
    if left := [name for name in old if linked and name not in names.values()]:
        text = fault(
            "not-merged",
            "The file does not name {names:list.40}, which are left out. To keep a plant's "
            "figures, give it the same name or code in the file.",
            names=left,
        )
        notices.append(Notice(text, warning=True))
    return SystemFile(tuple(places.values()), tuple(notices))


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
    if "name" not in table.columns:
        raise grid.source.refusal(
            "no-names", "no column is headed “name”. Add one with the reservoirs' names."
        )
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
        with_table = replace(r, levels=((0.0, 0.0), (1.0, 1.0)))
        complete = r.tailwater_m is not None and not any(lacks(with_table, own_costs))
        if unfinished or complete or k in table.unread:
            excused |= {(places[k], text.code) for text in lacks(r, own_costs)}
    for text in system_faults(reservoirs, places=places):
        row = next(iter(set(places) & set(values_in(text))), None)
        if (row, code_of(text)) not in excused and not (
            unfinished and code_of(text) == "several-outlets"
        ):
            faults.append(text if row else located(grid.source.title, text))
    if faults:
        # A column that was passed over, or read in an assumed unit, is often the cause.
        raise FloodcoreError(*faults, *(n.text for n in grid.source.notices if n.warning))
    return SystemFile(reservoirs, sheets=grid.sheets)


def _text_fields(table: NamedRows) -> list[dict[str, Any]]:
    """A kind that is not known is kept as written, for the system's own checks to refuse."""
    codes = [re.sub(r"[.,]0+$", "", text) if fold(text) else "" for text in table.texts("code")]
    if odd := [k for k, code in enumerate(codes) if not re.fullmatch("[0-9]{0,9}", code)]:
        at = table.grid.column(table.columns["code"][0], table.rows).at(odd[0])
        at.warning("odd-codes", "{cell} is no plant's number, so the column of codes is not used.")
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
            meaning = quoted(name) if name else Message("none")
            grid.source.note(
                "downstream-read-as",
                "the place downstream {text} is read as {name}.",
                text=quoted(text),
                name=meaning,
            )
        joined.append(name or None)
    return joined
