"""A column's heading from all that is said of it, in a header of several rows."""

from collections import Counter
from dataclasses import replace

from floodcore.reading.grid.dates import is_date
from floodcore.reading.grid.numbers import is_number
from floodcore.reading.table.flow_units import DEPTHS, UNKNOWN, is_other_unit
from floodcore.reading.table.header import is_unit_row
from floodcore.reading.table.headings import Heading, read_heading
from floodcore.reading.table.keys import Keys, Rows, anchor, cell


def read_headings(texts: list[str], over: Rows, under: Rows, keys: Keys) -> list[Heading]:
    """The rows `over` and `under` the header, nearest first, give units, quantities or sites."""
    over, under = ([r for r in rows if spans(r, texts, keys)] for rows in (over, under))
    if not any(texts):
        over, under = [row for row in over + under if is_unit_row(row, keys)], []
    wide = _unmerged(texts, keys, len(texts))
    own = [wide[j] if any(cell(r, j) for r in under) else t for j, t in enumerate(texts)]
    rows = [_unmerged(row, keys, len(texts)) for row in under + over]
    naming = [(k, row) for k, row in enumerate(rows) if _names_sites(row, keys)]
    naming.sort(key=lambda entry: -len(set(entry[1])))
    headings = [read_heading(text) for text in own]
    for j, heading in enumerate(headings):
        if j in keys.values() or not heading.may_be_flow:
            continue
        if not (texts[j] and heading.unit):
            heading = _qualified(heading, [cell(row, j) for row in rows])
        for k, row in naming:
            site = read_heading(cell(row, j))
            apart = len({row[i] for i, text in enumerate(own) if text == own[j]}) > 1
            if not site.generic and (heading.generic or (apart and k >= len(under))):
                heading = replace(heading, name=site.name, generic=False)
                break
        headings[j] = heading
    for name, count in Counter(h.name for h in headings if h.may_be_flow and h.name).items():
        twins = [j for j, h in enumerate(headings) if h.may_be_flow and h.name == name]
        for row in [own, *rows] if count > 1 else []:
            said = [read_heading(cell(row, j)).name for j in twins]
            if len(set(said) - {""}) == count:
                for j, text in zip(twins, said, strict=True):
                    headings[j] = replace(headings[j], name=f"{name}: {text}", generic=False)
                break
    return headings


def spans(row: list[str], texts: list[str], keys: Keys) -> bool:
    """Whether a row has a cell for each of the columns, rather than a title for them all."""
    free = [j for j, t in enumerate(texts) if j not in keys.values() and (t or not any(texts))]
    given = sum(bool(cell(row, j)) for j in range(len(texts)) if j not in keys.values())
    flows = sum(read_heading(texts[j]).may_be_flow for j in free)
    return len(row) <= len(texts) and given >= max(1, min(2, flows)) and not any(map(is_date, row))


def _qualified(heading: Heading, cells: list[str]) -> Heading:
    """By the unit or the quantity that the other rows give."""
    parts = [read_heading(text) for text in cells]
    units = [part.unit for part in parts if part.unit] + [UNKNOWN] * any(map(is_other_unit, cells))
    if any(part.generic and part.role in ("other", "flag") for part in parts):
        units = [UNKNOWN]
    unit = min(units, key=UNKNOWN.__eq__, default=None)
    role = "other" if unit == UNKNOWN else "depth" if unit in DEPTHS else "flow"
    return replace(heading, unit=unit, role=role) if unit else heading


def _unmerged(row: list[str], keys: Keys, width: int) -> list[str]:
    """With each text carried over the empty cells to its right, as a merged cell is shown."""
    own = row + [""] * (width - len(row))
    for j in range(1, 1 if is_unit_row(row, keys) else len(own)):
        if j - 1 > min(keys.values()) and {j - 1, j}.isdisjoint(keys.values()):
            own[j] = own[j] or own[j - 1]
    return own


def _names_sites(row: list[str], keys: Keys) -> bool:
    label = cell(row, anchor(keys))
    fits = read_heading(label).role in ("site", "id", "date", "time")
    return not is_unit_row(row, keys) and (fits if label else not any(map(is_number, row)))
