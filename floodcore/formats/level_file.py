"""The level file: rows of a reservoir's name, a level and the storage at that level."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from operator import itemgetter

from floodcore.base.messages import FloodcoreError, Message, Notice, fault, located, sentences
from floodcore.base.names import match_columns, suggest
from floodcore.base.spreadsheet_text import guard
from floodcore.base.units import FLOW, LENGTH, VOLUME, Units
from floodcore.formats.named_rows import Form, NamedRows, first_faults, read_rows
from floodcore.formats.system_headings import LEVEL_SPELLINGS, heading_in
from floodcore.formats.written_rows import write_rows, written
from floodcore.reading import limits
from floodcore.reading.grid.cells import NoTable, Source, quoted
from floodcore.reading.table.headings import words
from floodcore.river.levels import LevelTable, dead_volume, level_faults, without_dead_volume
from floodcore.river.reservoir import Reservoir
from floodcore.study.sources import Question, Upload

_LACKING = fault(
    "no-level-table",
    "there is no table of levels. It needs headings such as level_m and storage_km3, or else say "
    "which columns hold them.",
).with_cure("headings")
_FORM = Form(Message("Levels"), LEVEL_SPELLINGS, limits.MAX_LEVEL_ROWS, _LACKING)
# Rounding may repeat a storage or a level over this share of a table's range.
_ROUNDING = 0.02


class LevelQuestion(Question):
    """One about the level file, whose options are its own."""


def read_levels(
    upload: Upload, reservoirs: Sequence[Reservoir], total_storage: bool | None = None
) -> tuple[tuple[Reservoir, ...], tuple[Notice, ...]]:
    """The reservoirs with the file's level tables. Those that it does not name keep their own.

    From a table that looks like total storage, the dead volume is taken off if `total_storage` is
    true or the heading says so. If it is false, such a table must pass as useful storage. If it is
    None, the table is loaded as it stands, with a warning, for the planner to decide.
    """
    names = [r.name for r in reservoirs]
    try:
        tables, notices = read_rows(
            upload, _FORM, lambda table: _build(table, reservoirs, total_storage), names
        )
    except Question as asked:
        raise LevelQuestion(asked.faults[0], asked.upload, asked.option, asked.choices) from None
    found = {place.name: place for places in tables for place in places}
    if len(found) < sum(map(len, tables)):
        text = fault("several-tables", "it holds several tables for one reservoir. Give just one.")
        raise FloodcoreError(located(upload.name, text))
    return tuple(found.get(r.name, r) for r in reservoirs), notices


def write_levels(reservoirs: Sequence[Reservoir], units: Units | None = None) -> bytes:
    """CSV that reads back the same."""
    units = units or Units()
    sizes = LENGTH[units.length], VOLUME[units.volume], FLOW[units.flow]
    keys = ["name", "level_m", "storage_km3", "max_release_m3s"]
    rows = [[heading_in(key, units) for key in keys]]
    for r in reservoirs:
        held, rated = dict(r.levels), dict(r.outlet_rating if r.levels else ())
        for level in sorted(held | rated):
            values = zip((level, held.get(level), rated.get(level)), sizes, strict=True)
            rows.append([guard(r.name), *(written(*value, units) for value in values)])
    width = 4 if any(row[3] for row in rows[1:]) else 3
    return write_rows((row[:width] for row in rows), units)


def without_repeats(levels: LevelTable) -> LevelTable:
    """Without the rows in which rounding has left the storage or the level as it was.

    Of a flat bottom the highest row stays, and elsewhere the lowest.
    """
    for same, other in ((1, 0), (0, 1)) if levels else ():
        span, kept = _ROUNDING * (levels[-1][other] - levels[0][other]), []
        for k, group in enumerate([*rows] for _, rows in groupby(levels, itemgetter(same))):
            if k == 0 and same and len(group) < len(levels):
                kept.append(group[-1])
            else:
                kept += group[:1] if group[-1][other] - group[0][other] <= span else group
        levels = tuple(kept)
    return levels


def _build(
    table: NamedRows, reservoirs: Sequence[Reservoir], total: bool | None
) -> list[Reservoir]:
    """The reservoirs that get a table."""
    storage = "storage_km3" if "storage_km3" in table.columns else "total_storage_km3"
    if not table.columns.keys() >= {"level_m", storage} or not len(table.rows):
        lacking = NoTable(located(table.grid.source.title, _LACKING))
        raise first_faults(table.faults) if table.faults else lacking
    places, found = {r.name: r for r in reservoirs}, []
    for name, rows in _rows_by_name(table, reservoirs).items():
        if place := _tabled(table, rows, places[name], storage):
            found.append(_useful(table, rows[0], place, total, storage != "storage_km3"))
    if table.faults:
        raise first_faults(table.faults)
    return found


def _tabled(table: NamedRows, rows: list[int], place: Reservoir, storage: str) -> Reservoir | None:
    """With these rows as they are written. A row may give the outlet's capacity alone."""
    values, release = table.values, "max_release_m3s"
    blank = [
        k for k in rows if "level_m" not in values[k] or not values[k].keys() & {storage, release}
    ]
    table.faults.extend(
        table.at(k).fault("empty-level", "the level or the storage is empty. Give both.")
        for k in blank[: limits.MAX_FAULTS + 1]
        if k not in table.unread
    )
    if place.kind == "section":
        table.faults.append(
            _at(table, rows[0], place).fault(
                "section-levels", "a section has no storage. Remove its rows."
            )
        )
    if blank or place.kind == "section":
        return None
    pairs = {(values[k]["level_m"], values[k][storage]): k for k in rows if storage in values[k]}
    rating = {values[k]["level_m"]: values[k][release] for k in rows if release in values[k]}
    levels = without_repeats(tuple(sorted(pairs)))
    for low, high in pairwise(levels):
        if not (high[0] > low[0] and high[1] > low[1]):
            title = _at(table, pairs[high], place).title
            table.faults.extend(located(title, text) for text in level_faults((low, high), 0, None))
            return None
    if len(levels) < len(pairs):
        _at(table, rows[0], place).note(
            "level-repeats",
            "left out for repeating a rounded storage or level: {n:# row|# rows}.",
            n=len(pairs) - len(levels),
        )
    if len(pairs) < len(rows):
        _at(table, rows[0], place).note(
            "level-rows",
            "{n:# row adds|# rows add} no storage to the table.",
            n=len(rows) - len(pairs),
        )
    return replace(place, levels=levels, outlet_rating=tuple(sorted(rating.items())))


def _useful(
    table: NamedRows, k: int, place: Reservoir, total: bool | None, headed_total: bool
) -> Reservoir:
    """Checked against the capacity, and without the dead volume if that is to be taken off."""
    at, total = _at(table, k, place), headed_total or total
    dead = dead_volume(place.levels, place.capacity_km3)
    if not dead and headed_total and place.capacity_km3 and place.levels:
        dead = max(place.levels[-1][1] - place.capacity_km3, 0.0)
    useful = without_dead_volume(place.levels, dead) if dead else place.levels
    cure = Message("To have that done, head the column total_storage, with its unit.")
    for text in level_faults(
        place.levels if total is False else useful, place.capacity_km3, place.tailwater_m
    ):
        table.faults.append(
            sentences(located(at.title, text), cure if dead and total is False else None)
        )
    if dead and total:
        at.note(
            "dead-volume-off",
            "a dead volume of {dead:volume} is taken off. The last row, {level:length.6}, is taken "
            "as the full reservoir.",
            dead=dead,
            level=place.levels[-1][0],
        )
    elif dead:
        at.warning(
            "looks-total",
            "the table looks like total storage, with a dead volume of {dead:volume}. Unless that "
            "is taken off, it is read as useful storage.",
            dead=dead,
        )
    return replace(place, levels=useful) if total else place


def _at(table: NamedRows, k: int, place: Reservoir) -> Source:
    at = table.at(k)
    return replace(at, title=Message("{place} ({name})", place=at.title, name=place.name))


def _rows_by_name(table: NamedRows, reservoirs: Sequence[Reservoir]) -> dict[str, list[int]]:
    """A row with no name belongs to the reservoir above it."""
    known, source = [r.name for r in reservoirs], table.grid.source
    if not known:
        raise source.refusal("no-reservoirs", "there are no reservoirs yet. Give them first.")
    spelt: dict[str, list[int]] = defaultdict(list)
    name = "" if any(texts := table.texts("name")) else _owner(table, reservoirs)
    for k, text in enumerate(texts):
        spelt[name := text or name].append(k)
    found: dict[str, list[int]] = defaultdict(list)
    for text, rows in spelt.items():
        if len(table.faults) > limits.MAX_FAULTS:
            break
        if own := match_columns([text], known).get(text):
            found[own] += rows
            if own != text:
                source.note(
                    "name-read-as", "{text} is read as “{own}”.", text=quoted(text), own=own
                )
            continue
        near = suggest(text, known)
        unknown = table.at(rows[0]).fault(
            "unknown-place",
            "there is no reservoir called {text}. Write {names:or}, or remove its rows.",
            text=quoted(text),
            names=map(quoted, [near] if near else known),
        )
        table.faults.append(unknown)
    return found


def _owner(table: NamedRows, reservoirs: Sequence[Reservoir]) -> str:
    """Of a table with no names: the reservoir in the name of its sheet or file, or the only one."""
    grid, source = table.grid, table.grid.source
    if source.options.reservoir:
        return source.options.reservoir
    stores = [r.name for r in reservoirs if r.kind != "section" and r.capacity_km3 != 0]
    named = stores
    for title in (source.stem, grid.sheet or ""):
        said = f" {' '.join(words(title))} "
        found = {
            n: text for n in stores if (text := f" {' '.join(words(n))} ").strip() and text in said
        }
        # “Upper Lake” in a title does not also mean “Lake”.
        named = [n for n in found if sum(found[n] in text for text in found.values()) == 1] or named
    if len(named) != 1:
        text = source.fault("which-reservoir", "nothing says which reservoir the table is for.")
        raise source.question(text, "reservoir", stores)
    source.note("table-of", "the table names no reservoir, and is taken for {name}.", name=named[0])
    return named[0]
