"""From the edits made in the reservoir table to the reservoirs that they describe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from floodcore.files.reading.numbers import parse_number
from floodcore.messages import FloodcoreError
from floodcore.names import fold, match_columns, tidy
from floodcore.reservoir import FIELDS, Reservoir
from floodcore.system import MAX_RESERVOIRS
from floodcore.units import Units

_FIELDS = {field.key: field for field in FIELDS}


@dataclass(frozen=True)
class Edited:
    """`rows` holds the reservoir of each row that has one: the first rows by their numbers, and
    added rows by the numbers after those. `faults` are the cells that were not taken."""

    rows: Mapping[int, Reservoir]
    faults: tuple[str, ...] = ()

    @property
    def reservoirs(self) -> tuple[Reservoir, ...]:
        return tuple(self.rows.values())


def table_texts(reservoirs: Sequence[Reservoir], units: Units) -> dict[str, list[str]]:
    texts = {
        "name": [r.name for r in reservoirs],
        "downstream": [r.downstream or "" for r in reservoirs],
    }
    for key, field in _FIELDS.items():
        values = [getattr(reservoir, key) for reservoir in reservoirs]
        texts[key] = ["" if v is None else f"{v / field.size(units):.10g}" for v in values]
    return texts


def apply_edits(first: Sequence[Reservoir], edits: Mapping[str, Any], units: Units) -> Edited:
    """`edits` are all those since the table showed `first`, as Streamlit's editor reports them."""
    cells = {int(row): changes for row, changes in edits.get("edited_rows", {}).items()}
    cells |= dict(enumerate(edits.get("added_rows", ()), len(first)))
    numbers = sorted({*range(len(first)), *cells} - set(edits.get("deleted_rows", ())))
    rows: dict[int, Reservoir] = {}
    faults: list[str] = []
    for number in numbers:
        typed = {key: tidy(str(text or "")) for key, text in cells.get(number, {}).items()}
        rows[number] = _typed(
            first[number] if number < len(first) else Reservoir(""), typed, units, faults
        )
    rows = _named_once(rows, first, faults)
    renames = {first[k].name: r.name for k, r in rows.items() if k < len(first)}
    names = [reservoir.name for reservoir in rows.values()]
    for number, reservoir in rows.items():
        if below := reservoir.downstream:
            below = below if "downstream" in cells.get(number, {}) else renames.get(below, below)
            rows[number] = replace(
                reservoir, downstream=match_columns([below], names).get(below, below)
            )
    return Edited(rows, tuple(faults))


def _typed(
    reservoir: Reservoir, typed: Mapping[str, str], units: Units, faults: list[str]
) -> Reservoir:
    changes: dict[str, Any] = {"name": typed.get("name", reservoir.name)}
    if "downstream" in typed:
        changes["downstream"] = typed["downstream"] or None
    for key in typed.keys() & _FIELDS.keys():
        try:
            value = parse_number(typed[key])
        except FloodcoreError as error:
            faults.append(
                f"{changes['name'] or 'The new row'}, {_FIELDS[key].title.lower()}: {error}"
            )
        else:
            changes[key] = None if value is None else value * _FIELDS[key].size(units)
    return replace(reservoir, **changes)


def _named_once(
    rows: Mapping[int, Reservoir], first: Sequence[Reservoir], faults: list[str]
) -> dict[int, Reservoir]:
    """A row whose name is empty or taken keeps its old one or, if it is new, waits for another."""
    old = {k: first[k].name for k in rows if k < len(first)}
    unchanged = {k for k, name in old.items() if rows[k].name == name}
    wanted = [fold(reservoir.name) for reservoir in rows.values()]
    refused = {
        k
        for k, r in rows.items()
        if k not in unchanged and (not r.name or wanted.count(fold(r.name)) > 1)
    }
    # A row that falls back on its old name takes it from any row that wanted it.
    while held := {
        k
        for k in rows.keys() - refused - unchanged
        if fold(rows[k].name) in {fold(old[j]) for j in refused & old.keys()}
    }:
        refused |= held
    kept = {}
    for number, reservoir in rows.items():
        if number not in refused:
            kept[number] = reservoir
            continue
        if number in old:
            kept[number] = replace(reservoir, name=old[number])
        if number in old or reservoir != Reservoir(""):
            problem = (
                f"the name “{reservoir.name}” is taken" if reservoir.name else "the name is empty"
            )
            faults.append(f"Row {number + 1}: {problem}. Give the reservoir a name of its own.")
    if len(kept) > MAX_RESERVOIRS:
        faults.append(f"The limit is {MAX_RESERVOIRS} reservoirs. Merge small ones.")
    return dict(list(kept.items())[:MAX_RESERVOIRS])
