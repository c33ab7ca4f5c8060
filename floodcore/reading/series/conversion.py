"""The unit of each column of flows: the planner's, the row's, the heading's or the file's."""

from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats
from floodcore.base.messages import FloodcoreError, listing
from floodcore.base.units import FLOW, label
from floodcore.reading.grid.cells import NoTable, quoted
from floodcore.reading.series.flow_columns import Profile
from floodcore.reading.table.finding import DataTable
from floodcore.reading.table.flow_units import SIZES, UNKNOWN, find_units, is_other_unit
from floodcore.reading.table.headings import USGS_FLOWS, read_heading

_CHOICES = {unit: label(unit) for unit in FLOW}


@dataclass(frozen=True, eq=False)
class TableUnits:
    """For each column, the size of its unit in m³/s: by row if need be, and NaN for no flow."""

    sizes: list[Floats | float]
    used: tuple[str, ...]
    stated: bool


def unit_columns(table: DataTable, free: dict[int, Profile]) -> list[int]:
    """The columns that give each row's unit."""
    return [
        j
        for j, profile in free.items()
        if profile.texts
        and not profile.numeric
        and (
            table.headings[j].role == "unit"
            or all(_unit_in(text) and not read_heading(text).name for text in set(profile.texts))
        )
    ]


def read_units(table: DataTable, values: list[int], by_row: list[int]) -> TableUnits:
    """`by_row` are the columns that give or imply a unit for each row."""
    source, chosen = table.source, table.source.options.flow_unit
    stated = [_stated(table, j, by_row) for j in values]
    found = tuple(dict.fromkeys(unit for units, _ in stated for unit in units if unit in SIZES))
    silent = [j for j, (units, _) in zip(values, stated, strict=True) if None in units]
    if chosen:
        if differing := [u for u in found or table.about.units if u not in (chosen, UNKNOWN)]:
            text = f"the file says {listing([label(unit) for unit in differing])}, but the flows"
            source.note(f"{text} are read as {label(chosen)}, as chosen.", warning=True)
        fallback, declared = str(chosen), bool(found or table.about.units)
    else:
        fallback, declared = _fallback(table, silent, found) if silent else ("", True)
    sizes: list[Floats | float] = []
    for j, (units, which) in zip(values, stated, strict=True):
        if UNKNOWN in units and not chosen:
            raise _ask(table, f"the unit of {quoted(table.labels[j])} is not a known unit of flow")
        size = [np.nan if unit == "" else SIZES[chosen or unit or fallback] for unit in units]
        sizes.append(size[0] if which is None else np.array(size)[which])
    used = (chosen,) if chosen else tuple(dict.fromkeys([*found, *[fallback] * bool(silent)]))
    if converted := [label(unit) for unit in used if unit != "m3/s"]:
        source.note(f"flows in {listing(converted)} are converted to m³/s.")
    return TableUnits(sizes, used, declared)


def _stated(
    table: DataTable, j: int, by_row: list[int]
) -> tuple[list[str | None], np.ndarray | None]:
    """A column's units, and which one each row has. None is unstated, and '' is not a flow."""
    own = table.headings[j].unit
    if own or not by_row:
        return [own], None
    k = next((k for k in by_row if k > j), by_row[-1])
    texts, which = table.column(k).distinct()
    if table.headings[k].role == "parameter":
        return [USGS_FLOWS.get(text) or _unit_in(text) for text in texts], which
    units = [_unit_in(t) or ("" if is_other_unit(t) else UNKNOWN) if t else None for t in texts]
    if others := [quoted(text) for text, unit in zip(texts, units, strict=True) if unit == ""]:
        text = f"values of {quoted(table.labels[j])} in {listing(others)} are not flows"
        table.source.note(f"{text} and are not read.")
    if len(given := set(units) - {None}) == 1:
        units = [*given] * len(units)
    return units, which


def _unit_in(text: str) -> str | None:
    return next((unit for unit, _ in find_units(text)), None)


def _fallback(table: DataTable, silent: list[int], beside: tuple[str, ...]) -> tuple[str, bool]:
    """The unit of the columns that name none, and whether the file gives it elsewhere."""
    source, about = table.source, table.about
    if UNKNOWN in about.units:
        raise _ask(table, "the notes around the table name a unit of flow that is not known")
    if len(about.units) == 1:
        return about.units[0], True
    if about.other_unit and all(table.headings[j].role != "flow" for j in silent):
        raise NoTable(
            f"{source.title}: the values are in {quoted(about.other_unit)}, which is not a unit "
            "of flow. Export the discharge, or choose the flow unit if these are flows."
        )
    if about.amount:
        raise _ask(
            table, f"the notes give the values in {quoted(about.amount)}, not in a unit of flow"
        )
    if about.subject and all(table.headings[j].role != "flow" for j in silent):
        text = f"the notes speak of {quoted(about.subject)} and never of flows."
        source.note(f"{text} Check that these are flows.", warning=True)
    default = source.options.default_flow_unit
    hints = [
        *beside,
        *about.units,
        *filter(None, map(_unit_in, (source.stem, table.grid.sheet or ""))),
    ]
    hints += ["cfs"] * ("agency_cd" in table.texts)
    others = [label(unit) for unit in dict.fromkeys(hints) if unit != (default or "m3/s")]
    columns = listing([quoted(table.labels[j]) for j in silent], 4) if beside else "the flows"
    if others and not default:
        raise source.question(
            f"{source.title}: no unit is given for {columns}, but the file's name, notes or "
            f"other columns suggest {listing(others)}. Choose the flow unit, or put it in each "
            "heading.",
            "default_flow_unit",
            _CHOICES,
        )
    unit = default or "m3/s"
    text = f"no unit is given for {columns}, so {label(unit)} is assumed."
    if generated := "season" in table.keys and unit != "m3/s":
        text += " Synthetic years written by Floodcore are in m³/s."
    source.note(text, bool(others) or generated)
    return unit, False


def _ask(table: DataTable, doubt: str) -> FloodcoreError:
    return table.source.question(
        f"{table.source.title}: {doubt}. Give the flows in m³/s, cfs or l/s with that unit in "
        "each heading, or set this file's flow unit.",
        "flow_unit",
        _CHOICES,
    )
