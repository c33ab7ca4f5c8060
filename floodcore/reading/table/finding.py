"""The tables in a grid. There may be several, one below another or side by side."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product, takewhile

import numpy as np

from floodcore.base.arrays import Ints
from floodcore.base.names import tidy
from floodcore.base.units import label
from floodcore.reading import limits
from floodcore.reading.agencies import Agency, agencies_of, meaning
from floodcore.reading.grid.cells import Cells, Grid, NoTable, Source, column_name, has_digit
from floodcore.reading.grid.dates import is_date
from floodcore.reading.grid.numbers import is_number
from floodcore.reading.table.flow_units import SIZES, UNKNOWN
from floodcore.reading.table.header import find_header, first_data, is_unit_row, keys_under
from floodcore.reading.table.headings import Heading, read_heading
from floodcore.reading.table.keys import Keys, Rows, anchor, cell, date_columns, holds_key
from floodcore.reading.table.preamble import Preamble, read_preamble
from floodcore.reading.table.stacked import read_headings, spans


@dataclass(frozen=True, eq=False)
class DataTable:
    """`texts` and `headings` cover the grid's columns, of which `span` are this table's.

    `rows` is the body: at first all that lies under the header, and later the rows of data.
    """

    grid: Grid
    keys: Keys
    header: int | None
    texts: list[str]
    headings: list[Heading]
    span: range
    rows: Ints
    about: Preamble
    agencies: tuple[Agency, ...]
    picked: bool

    @property
    def source(self) -> Source:
        return self.grid.source

    @cached_property
    def labels(self) -> list[str]:
        """A name of its own for each column."""
        texts = [tidy(text) for text in self.texts]
        counts = Counter(texts)
        return [
            column_name(j)
            if not text
            else f"{text} ({column_name(j)})"
            if counts[text] > 1
            else text
            for j, text in enumerate(texts)
        ]

    def column(self, j: int) -> Cells:
        return self.grid.column(j, self.rows)

    def having(self, *roles: str) -> list[int]:
        """The columns, other than keys, whose headings have one of these roles."""
        free = [j for j in self.span if j not in self.keys.values()]
        return [j for j in free if self.headings[j].role in roles]

    def explain(self, code: str) -> str:
        """An agency's code for a quantity or a statistic, in plain words."""
        return next(filter(None, (meaning(agency.codes, code) for agency in self.agencies)), code)

    def find(self, label: str, option: str) -> int:
        """The column that the planner chose for one of the options."""
        if (j := self.index(label)) is None:
            text = self.source.fault("no-column", "there is no column “{label}”.", label=label)
            raise self.source.question(text, option, self.labels)
        return j

    def index(self, label: str) -> int | None:
        """By its label, or else by its letter."""
        letters: list[str] = [column_name(j) for j in range(len(self.texts))]
        for names, name in ((self.labels, label), (letters, label), (letters, f"column {label}")):
            if name in names:
                return names.index(name)
        return None


def find_tables(grid: Grid) -> list[DataTable]:
    rows = np.flatnonzero(grid.filled)
    if not len(rows):
        raise NoTable(
            grid.source.fault("empty-table", "it is empty. Give a table of dates and flows.")
        )
    if sum(map(is_date, max(map(grid.row, rows[:20]), key=len)[:40])) > max(6, len(rows) // 100):
        why = grid.source.fault("dates-across", "the dates run across the columns, and not down.")
        raise NoTable(why.with_cure("layout", "across"))
    top, keys = find_header(grid, rows)
    tables = [table_of(grid, *section) for section in _sections(grid, rows, top, keys)]
    if chosen := grid.source.options.date_column:
        return [replace(t, keys={"date": t.find(chosen, "date_column")}) for t in tables]
    return [part for table in tables for part in _side_by_side(table)]


def _sections(
    grid: Grid, rows: Ints, top: int | None, keys: Keys
) -> Iterator[tuple[Ints, int | None, Keys, Ints]]:
    """For each table from the top down: the rows above it, its header, its keys and its body."""
    if top is None:
        start = first_data(grid, rows, keys)
        yield rows[:start], None, keys, rows[start:]
        return
    start = int(np.searchsorted(rows, top)) + 1
    above, header = rows[: start - 1], grid.header(top)
    known = _identity(grid, above)
    odd = ~has_digit(grid.column(anchor(keys), rows).text) | grid.comments[rows]
    before_data = np.append(~odd[1:], False) | np.append(~odd[2:], [False, False])[: len(odd)]
    count = 1
    for k in np.flatnonzero(odd & before_data)[: 100 * limits.MAX_FILES].tolist():
        if k < start or odd[start:k].all():
            continue
        texts = grid.header(rows[k])
        alike = cell(texts, anchor(keys)) == cell(header, anchor(keys))
        alike &= bool(set(texts) & set(header) - {""}) or not grid.filled[rows[k] - 1]
        alike &= sum(map(bool, texts)) > 1 and not any(map(is_number, texts))
        found = keys if texts == header else keys_under(grid, rows[k], rows[k + 1 :])
        if not (found or alike) or is_unit_row(texts, keys):
            continue
        end = k
        while end > start and not holds_key(grid.row(rows[end - 1]), keys):
            end -= 1
        identity = _identity(grid, rows[end:k])
        if end == start or (texts == header and identity in (known, (None, ()))):
            continue
        limits.check(grid.source.title, count := count + 1, limits.MAX_FILES, "tables")
        yield above, top, keys, rows[start:end]
        above, top, keys, start = rows[end:k], int(rows[k]), found or keys, k + 1
        header, known = texts, identity
    yield above, top, keys, rows[start:]


def _identity(grid: Grid, rows: Ints) -> tuple[str | None, tuple[str, ...]]:
    about = read_preamble(map(grid.row, rows[-limits.NOTES_READ :]))
    return about.station, about.units


def table_of(
    grid: Grid, above: Ints, top: int | None, keys: Keys, body: Ints, picked: bool = False
) -> DataTable:
    over = [grid.row(i) for i in above[-limits.NOTES_READ :]]
    for k, (i, row) in enumerate(zip(above[::-1], over[::-1], strict=False)):
        if "date" in keys and is_date(cell(row, keys["date"])) and any(map(is_number, row)):
            text = grid.at(i).fault("data-above", "this row is above the table, so it is not read.")
            grid.source.tell(text, k < 5 and not picked)
            break
    under = _until_data(grid, body[:20], keys)
    footer = _until_data(grid, body[len(under) :][::-1][:50], keys)
    texts = [] if top is None else grid.header(top)
    data = [row for row in grid.sample(body) if holds_key(row, keys)]
    if top is None or picked:
        texts += [""] * (int(grid.widths[body].max()) - len(texts))
    else:
        texts = _aligned(grid, top, texts, keys, data)
    texts += [""] * (max(keys.values()) + 1 - len(texts))
    wordy = [spans(row, texts, keys) and not any(map(is_number, row)) for row in under]
    body = np.delete(body, [k for k, row in enumerate(under) if wordy[k] or is_unit_row(row, keys)])
    near = [grid.row(i) for i in above[::-1][:8] if not grid.comments[i]]
    about = read_preamble([*over, *under, *footer, [texts[anchor(keys)]]])
    headings = read_headings(texts, near, under, keys)
    agencies = agencies_of(texts if any(texts) else next(iter(data), []))
    coded = [(a, row) for row in near + under for a in agencies_of(row) if a.code_row]
    for (agency, row), j in product([*coded, *((a, texts) for a in agencies)], range(len(texts))):
        unexplained = not headings[j].unit and (headings[j].may_be_flow or headings[j].role == "id")
        if unexplained and (said := meaning(agency.headings, cell(row, j) or column_name(j))):
            unit = read_heading(said).unit or UNKNOWN
            headings[j] = replace(read_heading(said), name=headings[j].name, unit=unit)
            if unit in SIZES and not grid.source.options.flow_unit:
                grid.source.note(
                    "agency-unit",
                    "the unit is taken to be {unit}, which is what {agency} files use.",
                    bool(set(about.units) - {unit}),
                    unit=label(unit),
                    agency=agency.name,
                )
    span = range(len(texts))
    return DataTable(grid, keys, top, texts, headings, span, body, about, agencies, picked)


def _until_data(grid: Grid, rows: Ints, keys: Keys) -> list[list[str]]:
    return list(takewhile(lambda row: not holds_key(row, keys), map(grid.row, rows)))


def _aligned(grid: Grid, top: int, texts: list[str], keys: Keys, data: Rows) -> list[str]:
    """The header, with a blank heading put in for a column that files often leave without one."""
    j = anchor(keys)
    width = Counter(map(len, data)).most_common(1)[0][0] if data else len(texts)
    if len(texts) == width - 1 and all(row[-1] for row in data):
        if grid.separator == " " and all(":" in cell(row, j + 1) for row in data):
            return [*texts[: j + 1], "", *texts[j + 1 :]]
        moved = j == 0 or read_heading(cell(texts, j - 1)).tells_time
        if "date" in keys and moved and not read_heading(cell(texts, j)).tells_time:
            grid.source.note(
                "short-header", "the header is a cell short, and is read from column B."
            )
            return ["", *texts]
    if grid.separator == " " and len(texts) > width and not read_heading(texts[-1]).role == "flag":
        raise grid.at(top).refusal(
            "spaced-headings",
            "there are more headings than values, and only spaces part them. Put quotation marks "
            "around names with spaces, or save the table as CSV.",
        )
    return texts


def _side_by_side(table: DataTable) -> list[DataTable]:
    """A table for each column of dates that has values of its own to its right."""
    if "date" not in table.keys:
        return [table]
    data = table.grid.sample(table.rows[:8]) + table.grid.sample(table.rows, 8)
    first = table.keys["date"]
    dated = {first, *date_columns(data), *date_columns(data[:2])}
    dated |= {j for j in table.having("date") if table.texts[j] == table.texts[first]}
    edges = [*sorted(j for j in dated if j in table.span), len(table.texts)]
    starts = [
        a
        for a, b in pairwise(edges)
        if len({cell(row, a) for row in data}) > 1
        and (a == first or table.headings[a].tells_time or not table.texts[a])
        and any(
            table.headings[j].may_be_flow and is_number(cell(row, j))
            for j in range(a + 1, b)
            for row in data
        )
    ]
    if len(starts) < 2:
        return [table]
    # Columns before the first date, such as a site, come before each of the other dates too.
    lead = starts[0] if all(table.texts[a - starts[0]] == table.texts[0] for a in starts) else 0
    spans = pairwise([0, *(a - lead for a in starts[1:]), len(table.texts)])
    return [
        replace(table, keys={"date": a}, span=range(*span))
        for a, span in zip(starts, spans, strict=True)
    ]
