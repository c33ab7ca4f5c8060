"""The level file: rows of a reservoir's name, a level and the storage at that level."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from floodcore.base.messages import FloodcoreError, Notice, listing
from floodcore.base.names import match_columns, suggest
from floodcore.base.spreadsheet_text import guard
from floodcore.base.units import LENGTH, VOLUME, Units, figure
from floodcore.formats.named_rows import Form, NamedRows, read_rows, write_rows, written
from floodcore.formats.system_headings import LEVEL_SPELLINGS, heading_in
from floodcore.reading.grid.cells import NoTable, quoted
from floodcore.river.levels import LevelTable, dead_volume, level_faults, without_dead_volume
from floodcore.river.reservoir import Reservoir
from floodcore.study.sources import Upload

_NEEDS = "A level file needs a header row with name, level_m and storage_km3."
_FORM = Form("levels", LEVEL_SPELLINGS, 100_000, _NEEDS)


def read_levels(
    upload: Upload, reservoirs: Sequence[Reservoir], total_storage: bool | None = None
) -> tuple[tuple[Reservoir, ...], tuple[Notice, ...]]:
    """The reservoirs with the file's level tables. Those that it does not name keep their own.

    From a table that looks like total storage, the dead volume is taken off if `total_storage` is
    true or the heading says so. If it is false, such a table must pass as useful storage. If it is
    None, the table is loaded as it stands, with a warning, for the planner to decide.
    """
    return read_rows(upload, _FORM, lambda table: _build(table, reservoirs, total_storage))


def write_levels(reservoirs: Sequence[Reservoir], units: Units | None = None) -> bytes:
    """CSV that reads back the same."""
    units = units or Units()
    length, volume = LENGTH[units.length], VOLUME[units.volume]
    rows = [
        [guard(r.name), written(level, length, units), written(held, volume, units)]
        for r in reservoirs
        for level, held in r.levels
    ]
    headings = [heading_in(key, units) for key in ("name", "level_m", "storage_km3")]
    return write_rows([headings, *rows], units)


def _build(
    table: NamedRows, reservoirs: Sequence[Reservoir], total_storage: bool | None
) -> tuple[Reservoir, ...]:
    source, faults = table.grid.source, table.faults
    storage = "storage_km3" if "storage_km3" in table.columns else "total_storage_km3"
    if not table.columns.keys() >= {"level_m", storage} or not len(table.rows):
        raise (
            FloodcoreError(*faults)
            if faults
            else NoTable(f"{source.title}: there is no table of levels. {_NEEDS}")
        )
    if storage != "storage_km3":
        total_storage = True
    places = {r.name: r for r in reservoirs}
    for name, rows in _rows_by_name(table, list(places)).items():
        if blank := [k for k in rows if not table.values[k].keys() >= {"level_m", storage}]:
            faults += [
                f"{table.place(k)}: the level or the storage is empty. Give both."
                for k in blank
                if k not in table.unread
            ]
            continue
        pairs = {(table.values[k]["level_m"], table.values[k][storage]): k for k in rows}
        place = replace(places[name], levels=tuple(sorted(pairs)))
        rated = (table.values[k] for k in rows if "max_release_m3s" in table.values[k])
        rating = {row["level_m"]: row["max_release_m3s"] for row in rated}
        place = replace(place, outlet_rating=tuple(sorted(rating.items())))
        steps = zip(place.levels, place.levels[1:], strict=False)
        at = next((pairs[b] for a, b in steps if not (b[0] > a[0] and b[1] > a[1])), None)
        where = f"{table.place(rows[0] if at is None else at)} ({name})"
        if place.kind == "section":
            faults.append(f"{where}: a section has no storage. Remove its rows.")
            continue
        dead = dead_volume(place.levels, place.capacity_km3) if at is None else 0.0
        if not dead and at is None and storage != "storage_km3" and place.capacity_km3:
            dead = max(place.levels[-1][1] - place.capacity_km3, 0.0)
        useful = without_dead_volume(place.levels, dead) if dead else place.levels
        places[name] = replace(place, levels=useful) if total_storage else place
        checked: LevelTable = place.levels if total_storage is False else useful
        found = list(level_faults(checked, place.capacity_km3, place.tailwater_m))
        cure = " To have that done, head the column total_storage, with its unit." * bool(dead)
        faults += [f"{where}: {fault}{cure * ('total storage' in fault)}" for fault in found]
        if dead and total_storage:
            source.note(
                f"a dead volume of {figure(dead)} km³ is taken off at {name}, whose last row, "
                f"{place.levels[-1][0]:g} m, is taken as the full reservoir."
            )
        elif dead:
            source.note(
                f"the table of {name} looks like total storage, with a dead volume of "
                f"{figure(dead)} km³. Unless that is taken off, it is read as useful storage.",
                warning=True,
            )
    if faults:
        raise FloodcoreError(*faults)
    return tuple(places[r.name] for r in reservoirs)


def _rows_by_name(table: NamedRows, known: list[str]) -> dict[str, list[int]]:
    """A row with no name belongs to the reservoir above it."""
    spelt: dict[str, list[int]] = defaultdict(list)
    name = ""
    for k, text in enumerate(table.texts("name")):
        name = text or name
        spelt[name].append(k)
    found: dict[str, list[int]] = defaultdict(list)
    for text, rows in spelt.items():
        if own := match_columns([text], known).get(text):
            found[own] += rows
            if own != text:
                table.grid.source.note(f"{quoted(text)} is read as {quoted(own)}.")
            continue
        near = suggest(text, known)
        cure = f"If it means {quoted(near)}, write that" if near else f"Use one of {listing(known)}"
        table.faults.append(
            f"{table.place(rows[0])}: there is no reservoir called {quoted(text)}. "
            + (f"{cure}, or remove its rows." if known else "Give the reservoirs first.")
        )
    return found
