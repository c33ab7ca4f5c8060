"""From a grid to blocks: series in m³/s that share their rows, not yet on a regular time axis."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.names import fold
from floodcore.reading import limits
from floodcore.reading.grid.cells import Grid, NoDates, NoTable, Source
from floodcore.reading.grid.numbers import plain_numbers
from floodcore.reading.series.clock import Clock, read_clock
from floodcore.reading.series.conversion import read_units, unit_columns
from floodcore.reading.series.flow_columns import no_flows, profiles, value_columns
from floodcore.reading.series.flows import read_flows
from floodcore.reading.series.sites import flow_rows, site_column, site_names
from floodcore.reading.table.body import check_long_rows, cut_rows
from floodcore.reading.table.finding import DataTable, find_tables
from floodcore.reading.table.headings import Heading, read_heading
from floodcore.reading.table.picking import counted_table, is_picked, picked_table, transposed
from floodcore.study.sources import Reading


@dataclass(frozen=True, eq=False)
class Series:
    """`name` serves if its table is the only one, and `name_among_others` if there are more."""

    name: str
    name_among_others: str
    column: int
    flows: Floats


@dataclass(frozen=True, eq=False)
class Block:
    """`rows` are rows of `grid`. Where a time repeats, the value of higher `ranks` counts."""

    grid: Grid
    clock: Clock
    rows: Ints
    series: list[Series]
    ranks: Floats

    @property
    def source(self) -> Source:
        return self.grid.source

    @property
    def name(self) -> str:
        return self.series[0].name


# The reading lacks the series' names and period, which are known once all tables are joined.
ReadTable = tuple[Reading, list[Block]]


def read_grid(grid: Grid) -> list[ReadTable]:
    grid = transposed(grid) if grid.source.options.layout == "across" else grid
    try:
        return _read_tables(grid)
    except NoDates:
        table = counted_table(grid)
    return [_read_table(table)]


def _read_tables(grid: Grid) -> list[ReadTable]:
    found, refusals = [], []
    for table in [picked_table(grid)] if is_picked(grid) else find_tables(grid):
        try:
            found.append(_read_table(table))
        except NoTable as refusal:
            refusals.append(refusal)
    if not found:
        raise refusals[0]
    if refusals:
        grid.source.note(
            "other-tables", "passed over {n:# table|# tables} with no flows.", n=len(refusals)
        )
    return found


def _read_table(table: DataTable) -> ReadTable:
    table, clock = read_clock(table)
    check_long_rows(table)
    free = profiles(table, clock)
    kinds = [j for j in table.having("parameter", "statistic") if j in free and free[j].texts]
    parameters = [j for j in kinds if table.headings[j].role == "parameter"]
    units = unit_columns(table, free)
    for j in sorted(kinds, key=lambda j: j not in parameters):
        keep = flow_rows(table, j)
        table, clock = replace(table, rows=table.rows[keep]), clock.take(keep)
    free = {j: p for j, p in free.items() if j not in kinds + units and j not in clock.cells}
    site = site_column(table, clock, free)
    free = {j: profile for j, profile in free.items() if j != site}
    sites = ([], None) if site is None else site_names(table, site)
    values = list(clock.cells) or value_columns(table, free, long=len(sites[0]) > 1)
    if clock.cells and not all(table.headings[j].may_be_flow for j in values):
        raise no_flows(table, values[:1])
    if (cut := cut_rows(table, values, [j for j in free if free[j].numeric])).any():
        table, clock = replace(table, rows=table.rows[~cut]), clock.take(~cut)
    groups = _groups(table, clock, sites[1], kinds)
    in_order = len(groups) == 1 and (np.diff(groups[0]) > 0).all()
    runs = [slice(None)] if in_order else groups
    numbers, decimal = read_flows([table.column(j) for j in values], table.about, runs)
    days = np.array([]) if clock.cells else clock.times
    sizes, used, stated = read_units(table, values, units or parameters, days)
    flows = {j: np.multiply(n, s, out=n) for j, n, s in zip(values, numbers, sizes, strict=True)}
    grid, long = table.grid, len(sites[0]) > 1 or table.source.options.layout == "long"
    reading = Reading(
        table.source.upload.name,
        table.source.title,
        clock.layout or ("long" if long else "wide"),
        series=(),
        sheet=grid.sheet,
        sheets=grid.sheets,
        encoding=grid.encoding,
        separator=grid.separator,
        header_row=0 if table.header is None else int(grid.lines[table.header]),
        columns=tuple(table.labels),
        date_column=table.labels[table.keys["date"]] if "date" in table.keys else None,
        site_column=None if site is None else table.labels[site],
        value_columns=tuple(table.labels[j] for j in values),
        date_order=clock.order,
        decimal=decimal,
        flow_unit=", ".join(used),
        unit_stated=stated,
    )
    return reading, _blocks(table, clock, flows, sites, kinds, groups)


def _groups(table: DataTable, clock: Clock, sites: Ints | None, kinds: list[int]) -> list[Ints]:
    """The rows of each site and kind of measurement, in order of time."""
    groups = np.zeros(len(table.rows), np.int64) if sites is None else sites[: len(table.rows)]
    for texts, codes in (table.column(j).distinct() for j in kinds):
        groups = np.unique(groups * len(texts) + codes, return_inverse=True)[1]
    limits.check(table.source.title, groups.max() + 1, limits.MAX_SERIES, "series")
    order = np.lexsort((clock.instants(), groups))
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)


def _blocks(
    table: DataTable,
    clock: Clock,
    flows: dict[int, Floats],
    sites: tuple[list[str], Ints | None],
    kinds: list[int],
    groups: list[Ints],
) -> list[Block]:
    """A block for each site and kind of measurement that has values."""
    names, which = sites
    valued = ~np.all([np.isnan(values) for values in flows.values() if kinds], axis=0)
    varied = [table.column(j).distinct() for j in kinds]
    varied = [(texts, codes) for texts, codes in varied if len(np.unique(codes[valued])) > 1]
    ranks = _ranks(table)
    blocks, empty = [], []
    for rows in (np.sort(group, kind="stable") for group in groups):
        site = None if which is None else names[which[rows[0]]]
        kind = " ".join(texts[codes[rows[0]]] for texts, codes in varied)
        own = flows if len(groups) == 1 else {j: values[rows] for j, values in flows.items()}
        block = Block(table.grid, clock.take(rows), table.rows[rows], [], ranks[rows])
        if clock.cells:
            block, own = _unfolded(block, own)
        for j, values in own.items():
            heading = read_heading("") if clock.cells else table.headings[j]
            alone, among = _names(table, j, heading, site, kind, len(own), len(names))
            if np.isnan(values).all():
                empty.append(alone)
            else:
                block.series.append(Series(alone, among, j, values))
        blocks += [block] * bool(block.series)
    if not blocks:
        raise no_flows(table, [])
    if empty := [name for name in empty if all(name != b.name for b in blocks)]:
        table.source.note("empty-series", "there are no flows for {names:list}.", names=empty)
    return blocks


def _ranks(table: DataTable) -> Floats:
    ranks = np.zeros(len(table.rows))
    for agency, j in product(table.agencies, table.span):
        if weight := agency.ranks.get(fold(table.texts[j])):
            ranks += weight * np.nan_to_num(plain_numbers(table.column(j).text))
    return ranks


def _unfolded(block: Block, flows: dict[int, Floats]) -> tuple[Block, dict[int, Floats]]:
    """A calendar as one column, with a row for each day that has a value."""
    times = np.column_stack([block.clock.cells[j] for j in flows])
    values = np.column_stack(list(flows.values()))
    if (stray := np.isnan(times) & (np.nan_to_num(values) != 0)).any():
        block.source.warning(
            "no-such-days",
            "values on days that do not exist, such as 30 February, are not read: {rows}.",
            rows=block.grid.numbered(block.rows[stray.any(axis=1)]),
        )
    row, column = np.nonzero(~np.isnan(times + values))
    unfolded = Block(block.grid, Clock(times[row, column]), block.rows[row], [], block.ranks[row])
    return unfolded, {min(flows): values[row, column]}


def _names(
    table: DataTable,
    j: int,
    heading: Heading,
    site: str | None,
    kind: str,
    columns: int,
    sites: int,
) -> tuple[str, str]:
    """A series' name in a table on its own, and among other tables.

    A heading such as 'flow' names no site, so the station or else the file's name stands in.
    """
    station = site or table.about.station
    place = station or table.source.stem
    lone = columns == 1 and (station or len(table.span) == len(table.texts))
    if kind and lone and not station and heading.generic and not read_heading(kind).generic:
        return kind, kind
    if sites > 1 or (lone and site and heading.role != "unknown"):
        alone = among = place if lone else f"{place}: {heading.name or table.labels[j]}"
    elif not heading.generic:
        alone = among = heading.name
    elif lone:
        alone, among = station or heading.name or place, place
    else:
        alone = table.labels[j] if not heading.name or columns == 1 else heading.name
        among = f"{place}: {alone}"
    suffix = f": {kind}" if kind else ""
    return alone + suffix, among + suffix
