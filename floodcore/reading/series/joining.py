"""A column for each series: repeated dates merged, files joined, and names made unique."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from floodcore.base.arrays import Floats, Ints
from floodcore.base.messages import FloodcoreError, Notice, counted, listing
from floodcore.base.names import fold
from floodcore.base.units import figure
from floodcore.hydrology.quality import moment, stretches
from floodcore.hydrology.series import Ensemble, Record
from floodcore.reading import limits
from floodcore.reading.grid.cells import column_name
from floodcore.reading.series.axis import common_axis
from floodcore.reading.series.blocks import Block, ReadTable, Series
from floodcore.study.sources import Reading

# Above this share of conflicts, values are not slips in one series but belong to several.
_MOST_CONFLICTS = 0.1
_SAME = 1e-6


@dataclass(eq=False)
class _Joined:
    """One series so far. `block` and `series` are its first part, and `tables` hold the parts."""

    name: str
    flows: Floats
    block: Block
    series: Series
    tables: set[int]
    disputed: list[Ints] = field(default_factory=list)


def join(
    tables: Sequence[ReadTable], notices: list[Notice]
) -> tuple[Record | Ensemble, tuple[Reading, ...]]:
    """All the series on one time axis, and the readings with their names and periods."""
    owned = [(k, block) for k, table in enumerate(tables) for block in table.blocks]
    frame, places = common_axis([block for _, block in owned])
    length = len(frame.flows)
    several = len({table.reading.table for table in tables}) > 1
    joined: list[_Joined] = []
    namesakes: dict[str, list[_Joined]] = defaultdict(list)
    for (k, block), positions in zip(owned, places, strict=True):
        for series, steps, flows in _without_repeats(block, positions, frame):
            name = series.name_among_others if several else series.name
            alike = [j for j in namesakes[fold(name)] if j.block is not block or j.name == name]
            target = next((j for j in alike if _continues(j, steps, flows)), None)
            if target:
                notices += _extend(target, block, steps, flows, frame)
                target.tables.add(k)
                continue
            title = block.source.title
            limits.check(title, len(joined) + 1, limits.MAX_SERIES, "series")
            limits.check(title, (len(joined) + 1) * length, limits.MAX_CELLS, "values")
            joined.append(_Joined(name, np.full(length, np.nan), block, series, {k}))
            joined[-1].flows[steps] = flows
            namesakes[fold(name)].append(joined[-1])
    for one in joined:
        for steps in one.disputed:
            one.flows[steps] = np.nan
    _rename_namesakes(joined, notices)
    names = tuple(one.name for one in joined)
    data = replace(frame, names=names, flows=np.column_stack([one.flows for one in joined]))
    if several and np.isnan(data.flows).any(axis=1).all():
        text = "At no time does every series have a value. Check that the files' periods overlap."
        notices.append(Notice(text))
    readings = tuple(
        _completed(table.reading, [one for one in joined if k in one.tables], frame)
        for k, table in enumerate(tables)
    )
    return data, readings


def _differ(one: Floats, other: Floats) -> np.ndarray:
    return np.abs(one - other) > _SAME * np.abs(one)


def _without_repeats(
    block: Block, positions: Ints, frame: Record | Ensemble
) -> list[tuple[Series, Ints, Floats]]:
    """Each series with one value for each of its steps."""
    if (np.diff(positions) > 0).all() or np.bincount(positions).max() == 1:
        return [(series, positions, series.flows) for series in block.series]
    ranks = block.ranks
    order = np.lexsort((-ranks, positions))
    found = []
    merged, outranked = set(), 0
    for series in block.series:
        rows = order[~np.isnan(series.flows[order])]
        steps, flows = positions[rows], series.flows[rows]
        new = np.diff(steps, prepend=-1) > 0
        leader = np.flatnonzero(new)[np.cumsum(new) - 1]
        rival = ~new & (ranks[rows] == ranks[rows[leader]])
        clash = rival & _differ(flows, flows[leader])
        outranked += int((~new & ~rival).sum())
        merged |= set(steps[rival & ~clash].tolist())
        if clash.any():
            pairs = np.column_stack([rows[leader[clash]], rows[clash]])
            _report_conflict(block, series, positions, pairs, frame, int(new.sum()))
            flows[leader[clash]] = np.nan
        found.append((series, steps[new], flows[new]))
    if merged:
        shown = _moments(frame, np.array(sorted(merged)))
        block.source.note(f"repeated rows with the same values count once: {shown}.")
    if outranked:
        text = f"checked values or daily means replace raw ones on {counted(outranked, 'day')}."
        block.source.note(text)
    return found


def _moments(frame: Record | Ensemble, steps: Ints) -> str:
    return stretches(frame, steps, steps + 1, 6)


def _report_conflict(
    block: Block, series: Series, positions: Ints, pairs: Ints, frame: Record | Ensemble, total: int
) -> None:
    """Warn of `pairs` of rows with one time and two values. Too many are refused."""
    grid = block.grid
    shown = [
        f"{moment(frame, positions[a])} ({figure(series.flows[a], 7)} m³/s on {grid.row_word} "
        f"{grid.lines[block.rows[a]]}, {figure(series.flows[b], 7)} on {grid.row_word} "
        f"{grid.lines[block.rows[b]]})"
        for a, b in pairs[:4]
    ]
    count = len(np.unique(positions[pairs[:, 0]]))
    listed = listing(shown + [""] * (count - len(shown)), 4)
    text = f"{series.name} has different values for the same time: {listed}."
    if count > max(2, _MOST_CONFLICTS * total):
        raise FloodcoreError(
            f"{grid.source.title}: {text} If the rows are for different sites or hours, add a "
            "column headed “site” or “time”. Otherwise remove the wrong rows."
        )
    grid.source.note(f"{text} It is left missing there. Remove the wrong rows.", warning=True)


def _continues(joined: _Joined, steps: Ints, flows: Floats) -> bool:
    """Whether values under the same name are more of the same series, rather than another."""
    shorter = min((~np.isnan(flows)).sum(), (~np.isnan(joined.flows)).sum())
    return bool(_differ(joined.flows[steps], flows).sum() <= _MOST_CONFLICTS * shorter)


def _extend(
    joined: _Joined, block: Block, steps: Ints, flows: Floats, frame: Record | Ensemble
) -> Iterator[Notice]:
    first, title = joined.block.source.title, block.source.title
    where = f"several parts of {title}" if first == title else f"{first} and {title}"
    yield Notice(f"{joined.name} is put together from {where}.")
    before = joined.flows[steps]
    if len(clash := steps[_differ(before, flows)]):
        joined.disputed.append(clash)
        text = f"{joined.name} has different values in {where} on {_moments(frame, clash)}"
        yield Notice(f"{text}, and is left missing there. Remove the wrong rows.", warning=True)
    joined.flows[steps] = np.where(np.isnan(before), flows, before)


def _rename_namesakes(joined: list[_Joined], notices: list[Notice]) -> None:
    """None of several series with one name keeps it, so that none is matched by mistake."""
    groups = defaultdict(list)
    for one in joined:
        groups[one.name].append(one)
    taken = Counter(one.name for one in joined)
    for name, group in groups.items():
        if len(group) == 1:
            continue
        stems = Counter(one.block.source.stem for one in group)
        for one in group:
            stem = one.block.source.stem
            if stems[stem] > 1:
                base = f"{name} ({column_name(one.series.column)})"
            else:
                base = stem if len(one.block.series) == 1 else f"{stem}: {name}"
            one.name, number = base, 1
            while taken[one.name]:
                one.name = f"{base} ({(number := number + 1)})"
            taken[one.name] += 1
        renamed = listing([one.name for one in group])
        text = f"Different series are called {name}, so they are named {renamed}."
        notices.append(Notice(text, warning=True))


def _completed(reading: Reading, own: list[_Joined], frame: Record | Ensemble) -> Reading:
    reading = replace(reading, series=tuple(one.name for one in own))
    present = np.flatnonzero(~np.all([np.isnan(one.flows) for one in own], axis=0))
    if isinstance(frame, Ensemble) or not len(present):
        return reading
    return replace(
        reading, first=moment(frame, present[0])[:10], last=moment(frame, present[-1])[:10]
    )
