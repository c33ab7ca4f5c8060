"""From the edits made in the reservoir table to the reservoirs that they describe."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from floodcore.base.messages import FloodcoreError
from floodcore.base.names import fold, match_columns, tidy
from floodcore.base.units import Units
from floodcore.reading.grid.numbers import is_ambiguous, parse_number
from floodcore.river.reservoir import FIELDS, Reservoir
from floodcore.river.system import MAX_RESERVOIRS

_FIELDS = {field.key: field for field in FIELDS}


def table_texts(reservoirs: Sequence[Reservoir], units: Units) -> dict[str, list[str]]:
    texts = {
        "name": [r.name for r in reservoirs],
        "downstream": [r.downstream or "" for r in reservoirs],
    }
    for key, field in _FIELDS.items():
        values = [getattr(reservoir, key) for reservoir in reservoirs]
        texts[key] = ["" if v is None else f"{v / field.size(units):.8g}" for v in values]
    return texts


def apply_edits(
    first: Sequence[Reservoir], edits: Mapping[str, Any], units: Units
) -> tuple[Reservoir, ...]:
    """`edits` are all those since the table showed `first`, as Streamlit's editor reports them.

    They are taken together or not at all: half of a pasted row would be another reservoir.
    """
    cells = {int(row): changes for row, changes in edits.get("edited_rows", {}).items()}
    cells |= dict(enumerate(edits.get("added_rows", ()), len(first)))
    typed = {
        row: {key: str(text or "") for key, text in cells.get(row, {}).items()}
        for row in sorted({*range(len(first)), *cells} - set(edits.get("deleted_rows", ())))
    }
    commas = _decimal_commas([t for row in typed.values() for k, t in row.items() if k in _FIELDS])
    faults: list[str] = []
    rows = {
        row: _typed(first[row] if row < len(first) else Reservoir(""), texts, units, commas, faults)
        for row, texts in typed.items()
        if row < len(first) or any(texts.values())
    }
    names = [reservoir.name for reservoir in rows.values()]
    counts = Counter(map(fold, names))
    for row, reservoir in rows.items():
        if re.search(r"\S\s*[\t\n]\s*\S", typed[row].get("name", "")):
            faults.append(
                f"Row {row + 1}: several cells were pasted into the name. Clear it, select the "
                "cell without opening it, and paste again."
            )
        elif not reservoir.name or ("name" in typed[row] and counts[fold(reservoir.name)] > 1):
            problem = f"“{reservoir.name}” is taken" if reservoir.name else "is empty"
            faults.append(f"Row {row + 1}: the name {problem}. Give the reservoir one of its own.")
    if len(rows) > MAX_RESERVOIRS:
        faults.append(f"The limit is {MAX_RESERVOIRS} reservoirs. Merge small ones.")
    if faults:
        raise FloodcoreError(*faults)
    return tuple(
        replace(r, downstream=match_columns([r.downstream], names).get(r.downstream, r.downstream))
        if r.downstream
        else r
        for r in rows.values()
    )


def renamed(before: Sequence[Reservoir], after: Sequence[Reservoir]) -> tuple[str, str] | None:
    """The old and the new name, if one name is all that changed.

    Anything more is a paste, in which a row may hold any other reservoir.
    """
    changed = [(old, new) for old, new in zip(before, after, strict=False) if old != new]
    if len(before) == len(after) and len(changed) == 1:
        old, new = changed[0]
        if replace(old, name=new.name) == new:
            return old.name, new.name
    return None


def _decimal_commas(numbers: Sequence[str]) -> bool:
    """Whether a cell such as 0,89 settles one such as 5,146, with no decimal point against it."""
    sure = any(re.fullmatch(r"\s*\d+,\d+\s*", t) and not is_ambiguous(t.strip()) for t in numbers)
    return sure and not any("." in text for text in numbers)


def _typed(
    reservoir: Reservoir, typed: Mapping[str, str], units: Units, commas: bool, faults: list[str]
) -> Reservoir:
    changes: dict[str, Any] = {"name": tidy(typed.get("name", reservoir.name))}
    if "downstream" in typed:
        changes["downstream"] = tidy(typed["downstream"]) or None
    for key in filter(_FIELDS.__contains__, typed):
        try:
            value = parse_number(typed[key].replace(",", ".") if commas else typed[key])
        except FloodcoreError as error:
            place = f"{changes['name'] or 'The new row'}, {_FIELDS[key].title.lower()}"
            faults.append(f"{place}: {error}")
        else:
            changes[key] = None if value is None else value * _FIELDS[key].size(units)
    return replace(reservoir, **changes)
