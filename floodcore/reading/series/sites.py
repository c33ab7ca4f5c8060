"""Long tables, where columns say which site and which quantity each row belongs to."""

import numpy as np

from floodcore.base.arrays import Ints, Mask
from floodcore.base.names import tidy
from floodcore.base.spreadsheet_text import unguard
from floodcore.reading.grid.cells import NoTable, quoted
from floodcore.reading.series.clock import Clock
from floodcore.reading.series.flow_columns import Profile
from floodcore.reading.table.finding import DataTable
from floodcore.reading.table.headings import NAME_WORDS, read_heading, words


def site_column(table: DataTable, clock: Clock, free: dict[int, Profile]) -> int | None:
    """The column that tells sites apart, or that names the only site."""
    options = table.source.options
    if options.site_column:
        return table.find(options.site_column, "site_column")
    if options.layout == "wide":
        return None
    instants = clock.instants()
    ordered = bool((np.diff(instants) > 0).all())
    when = np.arange(len(instants)) if ordered else np.unique(instants, return_inverse=True)[1]
    repeated = when.max() + 1 <= 0.8 * len(when)
    headed = [j for j in free if free[j].texts and _is_site_heading(table, j, free[j], repeated)]
    # A code that is new on every row, such as a record's own, names no site.
    headed = [j for j in headed if len(table.column(j).distinct()[0]) < max(len(when), 3)]
    best = min(headed, key=lambda j: _preference(table, j, free[j]), default=None)
    if repeated and (best is None or _pairs(table, best, when) <= 0.8 * len(when)):
        needed = when.max() + 1 if best is None else _pairs(table, best, when)
        if (found := _telling_column(table, free, when, needed)) is not None and (
            best is None or len(set(free[best].texts)) == 1
        ):
            text = table.source.fault(
                "site-column",
                "dates repeat, so “{label}” is taken to name the sites.",
                label=table.labels[found],
            )
            table.source.tell(text, free[found].numeric, "site_column")
            return found
    if best is None and options.layout == "long":
        text = table.source.fault("which-site", "no column seems to name the sites. Choose one.")
        raise table.source.question(text, "site_column", [table.labels[j] for j in free])
    return best


def site_names(table: DataTable, j: int) -> tuple[list[str], Ints]:
    """The sites, and which one each row belongs to."""
    column = table.column(j)
    texts, which = column.distinct()
    if "" in texts:
        given = which != texts.index("")
        if not given[0]:
            raise column.at(0).refusal("empty-site", "the site is empty. Give it on every row.")
        which = which[np.maximum.accumulate(np.where(given, np.arange(len(which)), 0))]
        where = table.grid.numbered(table.rows[~given])
        table.source.warning("site-above", "the site on {rows} is taken from above.", rows=where)
    return [unguard(tidy(text)) for text in texts], which


def flow_rows(table: DataTable, j: int) -> Mask:
    """The rows that may be flows, by a column that names the quantity or the statistic."""
    texts, which = table.column(j).distinct()
    said = [table.explain(text) for text in texts]
    if table.headings[j].role == "statistic":
        best = [bool({"mean", "avg", "average"} & {*words(text)}) for text in said]
        possible = [True] * len(said)
    else:
        roles = [read_heading(text).role for text in said]
        best, possible = [role == "flow" for role in roles], [role != "other" for role in roles]
    wanted = np.array(best if any(best) else possible)
    others = [quoted(text) for text, ok in zip(texts, wanted, strict=True) if not ok]
    if not wanted.any():
        raise NoTable(
            table.column(j)
            .at(0)
            .fault("other-quantity", "{cell} is not a flow. Export the discharge.")
        )
    if others:
        table.source.note("other-rows", "rows of {kinds:list} are not read as flows.", kinds=others)
    return wanted[which]


def _is_site_heading(table: DataTable, j: int, profile: Profile, repeated: bool) -> bool:
    heading, kinds = table.headings[j], len(set(profile.texts))
    if heading.role == "site":
        codes = all(len(text) > 4 and text.isdigit() for text in profile.texts)
        return not profile.numeric or repeated or kinds == 1 or (codes and profile.coded)
    if table.header is None:
        return j < min(table.keys.values()) and kinds == 1
    bare = len(parts := words(heading.name)) == 1 and parts[0] in NAME_WORDS | {"id"}
    return bare and (kinds <= len(profile.texts) / 2 or (not profile.numeric and repeated))


def _preference(table: DataTable, j: int, profile: Profile) -> tuple[int, bool, bool, bool]:
    """The finest division first, and names before codes."""
    count = len(table.column(j).distinct()[0])
    unnamed = NAME_WORDS.isdisjoint(words(table.texts[j]))
    return -count, profile.numeric, table.headings[j].role != "site", unnamed


def _pairs(table: DataTable, j: int, when: Ints) -> int:
    """How many different pairs of a time and a cell of column j there are."""
    texts, which = table.column(j).distinct()
    return len(np.unique(when * len(texts) + which))


def _telling_column(
    table: DataTable, free: dict[int, Profile], when: Ints, needed: int
) -> int | None:
    """A column of a few labels under which the repeated dates stop repeating."""
    most = 3 * np.bincount(when).max()
    candidates = [j for j in table.having("unknown", "id", "other") if j in free]
    for j in sorted(candidates, key=lambda j: free[j].numeric):
        if free[j].numeric and not all(map(str.isdigit, free[j].texts)):
            continue
        others = any(profile.numeric for k, profile in free.items() if k != j)
        few = 1 < len(table.column(j).distinct()[0]) <= min(most, len(when) / 2 + 1)
        if others and few and _pairs(table, j, when) >= max(1.2 * needed, 0.9 * len(when)):
            return j
    return None
