"""A column for each series: repeated dates merged, files joined, and names made unique."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.messages import FloodcoreError, Message, Notice, fault, note, sentences
from floodcore.base.names import fold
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


@dataclass(frozen=True, eq=False)
class _Part:
    """A series of one block, in table number `table`, and the step of each of its rows."""

    table: int
    block: Block
    series: Series
    steps: Ints


@dataclass(eq=False)
class _Joined:
    name: str
    flows: Floats
    parts: list[_Part]


def join(
    tables: Sequence[ReadTable], notices: list[Notice]
) -> tuple[Record | Ensemble, tuple[Reading, ...]]:
    """All the series on one time axis, and the readings with their names and periods."""
    owned = [(k, block) for k, (_, blocks) in enumerate(tables) for block in blocks]
    frame, places = common_axis([block for _, block in owned])
    several, length = len({reading.table for reading, _ in tables}) > 1, len(frame.flows)
    joined: list[_Joined] = []
    namesakes: dict[str, list[_Joined]] = defaultdict(list)
    for (k, block), steps in zip(owned, places, strict=True):
        whole = np.array_equal(steps, np.arange(length))
        for series in block.series:
            limits.check(block.source.title, len(joined) + 1, limits.MAX_SERIES, "series")
            limits.check(block.source.title, (len(joined) + 1) * length, limits.MAX_CELLS, "cells")
            name = series.name_among_others if several else series.name
            new = _Joined(name, series.flows, [_Part(k, block, series, steps)])
            if not whole:
                new.flows = np.full(length, np.nan)
                new.flows[steps] = series.flows
            if same := next((old for old in namesakes[fold(name)] if _continues(old, new)), None):
                same.parts += new.parts
                same.flows = np.fmax(same.flows, new.flows)
            else:
                joined.append(new)
                namesakes[fold(name)].append(new)
    for one in joined:
        notices += _settle_repeats(one, frame)
    _rename_namesakes(joined, notices)
    names = tuple(one.name for one in joined)
    data = replace(frame, names=names, flows=np.column_stack([one.flows for one in joined]))
    if several and np.isnan(data.flows).any(axis=1).all():
        notices.append(note("no-overlap", "At no time does every series have a value."))
    return data, tuple(_filled_in(r, k, joined, frame) for k, (r, _) in enumerate(tables))


def _differ(one: Floats, other: Floats) -> Mask:
    return np.abs(one - other) > _SAME * np.abs(one)


def _continues(old: _Joined, new: _Joined) -> bool:
    """Whether values under the same name are more of the same series, rather than another."""
    shorter = min((~np.isnan(one.flows)).sum() for one in (old, new))
    apart = old.parts[0].block is new.parts[0].block and old.name != new.name
    return not apart and _differ(old.flows, new.flows).sum() <= _MOST_CONFLICTS * shorter


def _settle_repeats(one: _Joined, frame: Record | Ensemble) -> Iterator[Notice]:
    """Leave one value at each step, whether the others are in the same table or in another."""
    parts, steps = one.parts, one.parts[0].steps
    if len(parts) == 1 and (steps[1:] > steps[:-1]).all():
        return
    files = list(dict.fromkeys(part.block.source.title for part in parts))
    source = replace(parts[0].block.source, title=Message("{files:list}", files=files))
    if len(parts) > 1:
        yield Notice(source.fault("joined", "{name} is put together from parts.", name=one.name))
    columns = [(p.steps, p.series.flows, p.block.ranks, p.block.rows) for p in parts]
    steps, flows, ranks, rows = map(np.concatenate, zip(*columns, strict=True))
    owners = np.repeat(range(len(parts)), [len(part.steps) for part in parts])
    order = np.lexsort((-ranks, steps))
    order = order[~np.isnan(flows[order])]
    new = np.diff(steps[order], prepend=-1) > 0
    leader = order[new][np.cumsum(new) - 1]
    rival = ~new & (ranks[order] == ranks[leader])
    clash = rival & _differ(flows[order], flows[leader])
    one.flows[steps[order[new]]] = flows[order[new]]
    one.flows[disputed := np.unique(steps[order[clash]])] = np.nan
    if len(merged := np.unique(steps[order[rival & ~clash]])) and len(parts) == 1:
        shown = stretches(frame, merged, merged + 1, 4)
        yield Notice(source.fault("repeats", "equal repeated rows count once: {at}.", at=shown))
    if n := (~new & ~rival).sum():
        yield Notice(
            source.fault(
                "outranked",
                "checked values or daily means replace raw ones on {n:# day|# days}.",
                n=n,
            )
        )
    if not len(disputed):
        return

    def value(k: int) -> str:
        grid = parts[owners[k]].block.grid
        where = grid.place(rows[k]) if len(parts) > 1 else grid.numbered([rows[k]])
        return Message("{flow:flow.7} on {where}", flow=flows[k], where=where)

    a, b = leader[clash][0], order[clash][0]
    text = source.fault(
        "conflicts",
        "{name} has different values for the same time: {at}. The first are {values:list}.",
        name=one.name,
        at=stretches(frame, disputed, disputed + 1, 4),
        values=[value(a), value(b)],
    )
    if len(disputed) > max(2, _MOST_CONFLICTS * new.sum()):
        cure = Message("Add a column headed “site” or “time”, or remove the wrong rows.")
        raise FloodcoreError(sentences(text, cure))
    yield Notice(sentences(text, Message("It is left missing there. Remove the wrong rows.")), True)


def _rename_namesakes(joined: list[_Joined], notices: list[Notice]) -> None:
    """None of several series with one name keeps it, so that none is matched by mistake."""
    groups = defaultdict(list)
    for one in joined:
        groups[one.name].append(one)
    taken = Counter(one.name for one in joined)
    for name, group in groups.items():
        if len(group) == 1:
            continue
        stems = Counter(one.parts[0].block.source.stem for one in group)
        for one in group:
            stem = one.parts[0].block.source.stem
            if stems[stem] > 1:
                base = f"{name} ({column_name(one.parts[0].series.column)})"
            else:
                base = stem if len(one.parts[0].block.series) == 1 else f"{stem}: {name}"
            one.name, number = base, 1
            while taken[one.name]:
                one.name = f"{base} ({(number := number + 1)})"
            taken[one.name] += 1
        names = [one.name for one in group]
        text = fault(
            "namesakes",
            "Several series were called {old}, and are now {new:list}.",
            old=name,
            new=names,
        )
        notices.append(Notice(text, warning=True))


def _filled_in(reading: Reading, k: int, found: list[_Joined], frame: Record | Ensemble) -> Reading:
    own = [(one.name, part) for one in found for part in one.parts if part.table == k]
    reading = replace(reading, series=tuple(dict.fromkeys(name for name, _ in own)))
    if isinstance(frame, Ensemble):
        return reading
    valued = [(part.steps, ~np.isnan(part.series.flows)) for _, part in own]
    steps = [steps if ok.all() else steps[ok] for steps, ok in valued]
    first, last = (moment(frame, end(list(map(end, steps))))[:10] for end in (np.min, np.max))
    return replace(reading, first=first, last=last)
