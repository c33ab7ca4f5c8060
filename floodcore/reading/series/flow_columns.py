"""Which columns of a table hold flows."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from floodcore.base.arrays import Ints
from floodcore.reading.grid.cells import NoTable, has_digit, matches, quoted
from floodcore.reading.grid.numbers import NUMBER, is_number, plain_numbers
from floodcore.reading.series.clock import Clock
from floodcore.reading.series.flows import FLAGGED
from floodcore.reading.table.finding import DataTable
from floodcore.reading.table.flow_units import UNKNOWN
from floodcore.reading.table.headings import other_quantity, speaks_of_flow, words
from floodcore.reading.table.keys import anchor

_SAMPLE = 100
_MOST_CODES, _MOST_FLAGS = 10, 5
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Profile:
    """What a sample of a column's filled cells is like. `share` of all its cells are filled."""

    texts: tuple[str, ...]
    numeric: bool
    share: float

    @property
    def coded(self) -> bool:
        """Whether it is constant, or a few whole numbers over and over, as flags are."""
        kinds = set(self.texts)
        few = len(kinds) <= min(_MOST_CODES, len(self.texts) / 3) and all(map(str.isdigit, kinds))
        return few or (len(kinds) == 1 and len(self.texts) > 1)


def profiles(table: DataTable, clock: Clock) -> dict[int, Profile]:
    """For each column that has no part in the times."""
    timed = {*table.keys.values(), *clock.used}
    return {j: _profile(table, j) for j in table.span if j not in timed}


def _profile(table: DataTable, j: int) -> Profile:
    texts = table.grid.column(j, _thinned(table.rows)).text.to_pylist()
    if all(text.replace(".", "", 1).isdecimal() or is_number(text) for text in texts):
        return Profile(tuple(texts), numeric=True, share=1)
    text = table.column(j).text
    given = text.filter(pc.not_equal(text, ""))
    digits = given.take(_thinned(np.flatnonzero(has_digit(given))))
    numeric = 2 * matches(digits, f"{NUMBER}|{FLAGGED}").sum() >= max(len(digits), 1)
    shown = digits if numeric else given.take(_thinned(np.arange(len(given))))
    return Profile(tuple(shown.to_pylist()), bool(numeric), len(given) / len(text))


def value_columns(table: DataTable, free: dict[int, Profile], long: bool) -> list[int]:
    """Those of the `free` columns that hold flows. The others are reported."""
    source = table.source
    if (chosen := source.options.value_columns) is not None:
        kept = sorted(free.keys() & set(map(table.index, chosen)))
        if not kept:
            why = source.fault(
                "no-chosen",
                "the chosen columns are not among {columns:list}.",
                columns=_labels(table, list(free)),
            )
            raise NoTable(why.with_cure("value_columns"))
    else:
        kept = _flow_columns(table, {j: p for j, p in free.items() if p.numeric}, long)
    if not kept:
        raise no_flows(table, [j for j in free if free[j].texts])
    if doubtful := _labels(table, [j for j in kept if _is_doubtful(table, j, free, kept)]):
        text = source.fault(
            "doubtful",
            "read as flows, but may hold levels or the like: {columns:list}.",
            columns=doubtful,
        )
        source.tell(text, True, "value_columns")
    rest = [j for j in free if j not in kept]
    named = [j for j in rest if table.texts[j] and table.headings[j].may_be_flow]
    if empty := _labels(table, [j for j in named if not free[j].texts]):
        source.note("empty-columns", "there are no numbers under {columns:list}.", columns=empty)
    if unused := _labels(table, [j for j in rest if free[j].texts]):
        source.note("unused-columns", "not read as flows: {columns:list}.", columns=unused)
    return kept


def no_flows(table: DataTable, columns: list[int]) -> NoTable:
    why = table.source.fault(
        "no-flows",
        "there is no column of flows among {columns:list}. Give flows as plain numbers under a "
        "heading with their unit, such as “Furnas (m3/s)”.",
        columns=_labels(table, columns or list(table.span)),
    )
    return NoTable(why)


def _thinned(rows: Ints) -> Ints:
    """At uneven spacing, since a fixed stride could meet the same site every time."""
    if len(rows) <= _SAMPLE:
        return rows
    return rows[np.sort((np.arange(_SAMPLE) * _GOLDEN % 1 * len(rows)).astype(int))]


def _labels(table: DataTable, columns: list[int]) -> list[str]:
    return [quoted(table.labels[j]) if table.texts[j] else table.labels[j] for j in columns]


def _flow_columns(table: DataTable, numeric: dict[int, Profile], long: bool) -> list[int]:
    headings = table.headings
    declared = [j for j in numeric if headings[j].role in ("flow", "value")]
    unknown = [
        j for j in numeric if headings[j].role == "unknown" and not _aside(table, j, numeric)
    ]
    depths = [j for j in numeric if headings[j].role == "depth"]
    runoff = [j for j in depths if headings[j].generic or speaks_of_flow(headings[j].name)]
    if runoff and not any(headings[j].role == "flow" for j in declared):
        return runoff
    if long:
        flows = [j for j in declared if headings[j].role == "flow"]
        return (
            flows or declared or [j for j in unknown if not numeric[j].coded] or unknown or depths
        )
    if any(headings[j].generic for j in declared):
        # Beside a plain 'flow' and, say, a level, the other columns are quantities and not sites.
        mixed = any(headings[j].role == "other" for j in numeric)
        return sorted(declared + [j for j in unknown if not (mixed or numeric[j].coded)])
    if kept := declared + unknown:
        return sorted(kept + [j for j in numeric if _is_named_site(table, j, kept, numeric[j])])
    # With the unit given by the planner, a heading's own unknown unit no longer matters.
    overridden = table.source.options.flow_unit is not None
    return depths or [j for j in numeric if overridden and headings[j].unit == UNKNOWN]


def _is_doubtful(table: DataTable, j: int, free: dict[int, Profile], kept: list[int]) -> bool:
    """Whether a column with no unit of flow has a heading, company or values that suggest none."""
    heading, others = table.headings[j], [table.headings[k] for k in kept if k != j]
    if heading.unit:
        return heading.unit == UNKNOWN
    if others and heading.role == "unknown" and table.source.options.value_columns is None:
        # If even the dates' heading is in an unknown language, so may be “level” or “rain”.
        key = table.headings[anchor(table.keys)]
        if key.name and key.role == "unknown":
            return True
    if other_quantity(heading.name, surely=False):
        return True
    digits = free[j].coded and 1 < len({*table.column(j).distinct()[0]} - {""}) <= _MOST_FLAGS
    beside = any(other.unit or (other.generic and other.role == "flow") for other in others)
    odd = beside or (digits and not all(free[k].coded for k in kept))
    return odd and heading.role == "unknown" and table.source.options.value_columns is None


def _aside(table: DataTable, j: int, numeric: dict[int, Profile]) -> bool:
    """Whether a column is a row number, a code before the dates, or a few stray cells."""
    profile, before = numeric[j], j < min(table.keys.values())
    if not table.texts[j] and not (table.source.options.first_date and table.picked):
        fuller = any(other.share > 2 * profile.share for other in numeric.values())
        return before or (table.header is not None and fuller)
    if not before or not all(re.fullmatch("[0-9]{1,15}", text) for text in profile.texts):
        return False
    steps = np.diff(plain_numbers(table.grid.column(j, table.rows[:20]).text))
    return len(numeric) > 1 and bool((steps == 1).all() or len(set(profile.texts)) == 1)


def _is_named_site(table: DataTable, j: int, sites: list[int], profile: Profile) -> bool:
    """Whether a heading among those of `sites` is a name like Rain Creek, not a site's rainfall."""
    heading = table.headings[j]
    if heading.role not in ("other", "flag", "id", "site") or heading.unit:
        return False
    if heading.role == "site":
        return not profile.coded
    own = set(words(heading.name))
    related = any(set(words(table.headings[k].name)) <= own for k in sites)
    return not (heading.generic or related or profile.coded)
