"""The unit of each column of flows: the planner's, the row's, the heading's or the file's."""

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import FloodcoreError, listing
from floodcore.base.units import DAY, figure, label
from floodcore.reading.agencies import agencies_of
from floodcore.reading.grid.cells import NoTable, quoted
from floodcore.reading.series.flow_columns import Profile
from floodcore.reading.table.finding import DataTable
from floodcore.reading.table.flow_units import DEPTHS, SIZES, UNKNOWN, is_other_unit, unit_in
from floodcore.reading.table.headings import other_quantity, read_heading, speaks_of_flow
from floodcore.study.sources import FILE_UNITS


def unit_columns(table: DataTable, free: dict[int, Profile]) -> list[int]:
    """The columns that give each row's unit."""
    return [
        j
        for j, profile in free.items()
        if profile.texts
        and not profile.numeric
        and (
            table.headings[j].role == "unit"
            or all(unit_in(text) and not read_heading(text).name for text in set(profile.texts))
        )
    ]


def read_units(
    table: DataTable, values: list[int], by_row: list[int], times: Floats
) -> tuple[list[Floats | float], tuple[str, ...], bool]:
    """Each column's unit in m³/s, the units used, and whether the file states them.

    `by_row` are the columns that give or imply a unit for each row, with NaN for what is no flow.
    """
    source, chosen = table.source, table.source.options.flow_unit
    stated = [_stated(table, j, by_row) for j in values]
    found = tuple(dict.fromkeys(u for units, _ in stated for u in units if u and u != UNKNOWN))
    silent = [j for j, (units, _) in zip(values, stated, strict=True) if None in units]
    if chosen:
        if differing := [u for u in found or table.about.units if u not in (chosen, UNKNOWN)]:
            text = f"the file says {listing([label(unit) for unit in differing])}, but the flows"
            source.note(f"{text} are read as {label(chosen)}, as chosen.", warning=True)
        fallback, declared = str(chosen), bool(found or table.about.units)
    else:
        fallback, declared = _fallback(table, silent, found) if silent else ("", True)
    used = (chosen,) if chosen else tuple(dict.fromkeys([*found, *[fallback] * bool(silent)]))
    known = SIZES | {unit: _depth_size(table, unit, times) for unit in used if unit in DEPTHS}
    sizes: list[Floats | float] = []
    for j, (units, which) in zip(values, stated, strict=True):
        if UNKNOWN in units and not chosen:
            raise _ask(table, f"the unit of {quoted(table.labels[j])} is not a known unit of flow")
        size = [np.nan if unit == "" else known[chosen or unit or fallback] for unit in units]
        sizes.append(size[0] if which is None else np.array(size)[which])
    if converted := [label(unit) for unit in used if unit != "m3/s"]:
        source.note(f"the flows are read as {listing(converted)}.")
    return sizes, used, declared


def _depth_size(table: DataTable, unit: str, times: Floats) -> float:
    source, area = table.source, table.source.options.area_km2
    if area is None or not 0 < area < 1e8:
        text = "the flows are given as a depth, in mm. Give the catchment's area in km², above 0."
        raise source.question(text, "area_km2", ())
    gaps = np.diff(np.unique(times))
    if unit == "mm" and len(gaps) and abs(np.median(gaps) - DAY) > DAY / 10:
        raise _ask(table, "the flows are in mm, and the rows are not a day apart")
    source.note(f"depths a day are turned into flows with an area of {figure(area, 6)} km².")
    return area * 1000 / DAY


def _stated(table: DataTable, j: int, by_row: list[int]) -> tuple[list[str | None], Ints | None]:
    """A column's units, and which one each row has. None is unstated, and '' is not a flow."""
    own = table.headings[j].unit
    if own or not by_row:
        return [own], None
    k = next((k for k in by_row if k > j), by_row[-1])
    texts, which = table.column(k).distinct()
    if table.headings[k].role == "parameter":
        return [unit_in(table.explain(text)) for text in texts], which
    units = [unit_in(t) or ("" if is_other_unit(t) else UNKNOWN) if t else None for t in texts]
    if others := [quoted(text) for text, unit in zip(texts, units, strict=True) if unit == ""]:
        text = f"values of {quoted(table.labels[j])} in {listing(others)} are not flows"
        table.source.note(f"{text} and are not read.")
    if len(given := set(units) - {None}) == 1:
        units = [*given] * len(units)
    return units, which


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
    if about.amount and (depth := unit_in(about.amount, depths=True)):
        return depth, True
    if about.amount:
        raise _ask(
            table, f"the notes give the values in {quoted(about.amount)}, not in a unit of flow"
        )
    names = f"{source.stem} {table.grid.sheet or ''}"
    subject = about.subject or (None if speaks_of_flow(names) else other_quantity(names))
    if subject and all(table.headings[j].role != "flow" for j in silent):
        text = f"its name or notes speak of {quoted(subject)} and never of flows."
        source.note(f"{text} Check that these are flows.", warning=True)
    default = source.options.default_flow_unit
    hints = [*beside, *about.units, unit_in(source.stem, True), unit_in(table.grid.sheet or "")]
    top = map(table.grid.row, range(table.rows[0] + 1)[-50:])
    hints += [agency.hint for row in top for agency in agencies_of(row)]
    others = [label(u) for u in dict.fromkeys(hints) if u and u != (default or "m3/s")]
    columns = listing([quoted(table.labels[j]) for j in silent], 4) if beside else "the flows"
    cure = "Choose the flow unit, or put it in each heading."
    if others and not default:
        text = f"the file's name, notes or other columns suggest {listing(others)}"
        text = f"no unit is given for {columns}, but {text}. {cure}"
        raise source.question(text, "default_flow_unit", FILE_UNITS)
    unit = default or "m3/s"
    text = f"no unit is given for {columns}, so {label(unit)} is assumed."
    if generated := "season" in table.keys and unit != "m3/s":
        text += " Synthetic years written by Floodcore are in m³/s."
    source.note(text if default else f"{text} {cure}", bool(others) or generated or not default)
    return unit, False


def _ask(table: DataTable, doubt: str) -> FloodcoreError:
    cure = "Give the flows in m³/s, cfs or l/s with that unit in each heading"
    text = f"{doubt}. {cure}, or set this file's flow unit."
    return table.source.question(text, "flow_unit", FILE_UNITS)
