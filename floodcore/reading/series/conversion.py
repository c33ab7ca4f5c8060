"""The unit of each column of flows: the planner's, the row's, the heading's or the file's."""

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import FloodcoreError, Message, sentences
from floodcore.base.units import DAY, label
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
            source.warning(
                "unit-overridden",
                "the file says {said:list}, but the flows are read as {chosen}, as chosen.",
                said=map(label, differing),
                chosen=label(chosen),
            )
        fallback, declared = str(chosen), bool(found or table.about.units)
    else:
        fallback, declared = _fallback(table, silent, found) if silent else ("", True)
    used = (chosen,) if chosen else tuple(dict.fromkeys([*found, *[fallback] * bool(silent)]))
    known = SIZES | {unit: _depth_size(table, unit, times) for unit in used if unit in DEPTHS}
    sizes: list[Floats | float] = []
    for j, (units, which) in zip(values, stated, strict=True):
        if UNKNOWN in units and not chosen:
            raise _ask(table, table.labels[j])
        size = [np.nan if unit == "" else known[chosen or unit or fallback] for unit in units]
        sizes.append(size[0] if which is None else np.array(size)[which])
    if converted := [label(unit) for unit in used if unit != "m3/s"]:
        source.note("converted", "the flows are read as {units:list}.", units=converted)
    return sizes, used, declared


def _depth_size(table: DataTable, unit: str, times: Floats) -> float:
    source, area = table.source, table.source.options.area_km2
    if area is None or not 0 < area < 1e8:
        text = source.fault(
            "which-area", "the flows are a depth, in mm. Give the catchment's area."
        )
        raise source.question(text, "area_km2")
    gaps = np.diff(np.unique(times))
    if unit == "mm" and len(gaps) and abs(np.median(gaps) - DAY) > DAY / 10:
        raise _ask(table, unit)
    source.note("depths", "depths a day become flows with an area of {area:area.6}.", area=area)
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
        table.source.note("other-units", "values in {units:list} are not flows.", units=others)
    if len(given := set(units) - {None}) == 1:
        units = [*given] * len(units)
    return units, which


def _fallback(table: DataTable, silent: list[int], beside: tuple[str, ...]) -> tuple[str, bool]:
    """The unit of the columns that name none, and whether the file gives it elsewhere."""
    source, about = table.source, table.about
    if UNKNOWN in about.units:
        raise _ask(table, about.amount or table.labels[silent[0]])
    if len(about.units) == 1:
        return about.units[0], True
    if about.other_unit and all(table.headings[j].role != "flow" for j in silent):
        why = source.fault(
            "other-unit", "the values are in “{unit}”, and so are not flows.", unit=about.other_unit
        )
        raise NoTable(why.with_cure("flow_unit"))
    if about.amount and (depth := unit_in(about.amount, depths=True)):
        return depth, True
    if about.amount:
        raise _ask(table, about.amount)
    names = f"{source.stem} {table.grid.sheet or ''}"
    subject = about.subject or (None if speaks_of_flow(names) else other_quantity(names))
    if subject and all(table.headings[j].role != "flow" for j in silent):
        source.warning(
            "other-subject",
            "it speaks of “{word}”, never of flows. Check that these are flows.",
            word=subject,
        )
    default = source.options.default_flow_unit
    hints = [*beside, *about.units, unit_in(source.stem, True), unit_in(table.grid.sheet or "")]
    top = map(table.grid.row, range(table.rows[0] + 1)[-50:])
    hints += [agency.hint for row in top for agency in agencies_of(row)]
    others = [label(u) for u in dict.fromkeys(hints) if u and u != (default or "m3/s")]
    columns = [quoted(table.labels[j]) for j in silent]
    text = source.fault("no-unit", "no unit is given for {columns:list.8}.", columns=columns)
    if others and not default:
        hint = Message(
            "The file's name, notes or other columns suggest {units:list}.", units=others
        )
        raise source.question(sentences(text, hint), "default_flow_unit", FILE_UNITS)
    unit = default or "m3/s"
    generated = "season" in table.keys and unit != "m3/s"
    taken = Message("They are read as flows in {unit}.", unit=label(unit))
    ours = Message("Synthetic years written by Floodcore are in m³/s.") if generated else None
    warn = bool(others) or generated or not default
    source.tell(sentences(text, taken, ours), warn, "" if default else "default_flow_unit")
    return unit, False


def _ask(table: DataTable, said: str) -> FloodcoreError:
    text = table.source.fault(
        "which-unit", "the unit of flow is not clear from {said}. Choose it.", said=quoted(said)
    )
    return table.source.question(text, "flow_unit", FILE_UNITS)
