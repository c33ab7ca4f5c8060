"""Which inflow series belong to which reservoir."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from floodcore.base.messages import Notice, listing
from floodcore.base.names import match_columns, suggest
from floodcore.hydrology.series import Ensemble, Record
from floodcore.study.sources import Inflows

Columns = Mapping[str, tuple[str, ...]]


def resolve_columns(reservoirs: Sequence[str], inflows: Inflows, chosen: Columns) -> Columns:
    """The planner's choices, then series of the same name, then one-series files of that name."""
    found = {name: tuple(chosen[name]) for name in reservoirs if name in chosen}
    lone_files = {
        PurePath(reading.upload).stem: reading.series[0]
        for reading in inflows.readings
        if len(reading.series) == 1
    }
    for offered in ({name: name for name in inflows.data.names}, lone_files):
        taken = {name for series in found.values() for name in series}
        free = [name for name, series in offered.items() if series not in taken]
        matches = match_columns([name for name in reservoirs if name not in found], free)
        found |= {name: (offered[match],) for name, match in matches.items()}
    return {name: found[name] for name in reservoirs if found.get(name)}


def unused_series(inflows: Inflows, matched: Columns) -> list[str]:
    taken = {name for series in matched.values() for name in series}
    return [name for name in inflows.data.names if name not in taken]


def column_faults(reservoirs: Sequence[str], inflows: Inflows, matched: Columns) -> list[str]:
    """The reservoirs that are left without inflows, each with the nearest series on offer."""
    files = listing([upload.name for upload in inflows.uploads], 4) or "The inflows"
    free = unused_series(inflows, matched)
    faults = []
    for name in dict.fromkeys(filter(None, reservoirs)):
        if name not in matched:
            near = suggest(name, free)
            offer = f"Is it “{near}”? " if near else f"Unused: {listing(free)}. " * bool(free)
            faults.append(
                f"{files}: there is no column for the reservoir “{name}”. {offer}Add or rename a "
                "column, or match one to it."
            )
        elif lost := [series for series in matched[name] if series not in inflows.data.names]:
            faults.append(
                f"{files}: {listing(lost)}, chosen for “{name}”, is not among the columns. "
                f"Choose from {listing(inflows.data.names)}."
            )
    return faults


def by_reservoir(inflows: Inflows, matched: Columns) -> Record | Ensemble:
    """A column for each reservoir. A sum is missing wherever one of its parts is."""
    data = inflows.data
    index = {name: j for j, name in enumerate(data.names)}
    sums = [
        data.flows[:, [index[name] for name in series]].sum(axis=1) for series in matched.values()
    ]
    data = replace(data, names=tuple(matched), flows=np.column_stack(sums))
    present = np.flatnonzero(~np.isnan(data.flows).all(axis=1))
    if isinstance(data, Record) and len(present):
        flows = data.flows[present[0] : present[-1] + 1]
        return replace(data, flows=flows, start=data.times[present[0]])
    return data


def column_notices(inflows: Inflows, matched: Columns, totals: bool) -> list[Notice]:
    notices = []
    if pairs := [f"{name} = {' + '.join(s)}" for name, s in matched.items() if s != (name,)]:
        notices.append(Notice(f"Reservoirs and their series: {listing(pairs, 60)}."))
    if unused := unused_series(inflows, matched):
        text = f"Series that belong to no reservoir are not used: {listing(unused)}."
        if not totals:
            text += (
                " If that water reaches the critical section, the design is too small: add each "
                "such series to the first reservoir below it."
            )
        notices.append(Notice(text, warning=not totals))
    namesakes = match_columns(list(matched), inflows.data.names)
    if crossed := [name for name, series in namesakes.items() if series not in matched[name]]:
        text = (
            f"The series of the same name is not used for {listing(crossed)}. Check the matching."
        )
        notices.append(Notice(text, warning=True))
    uses = Counter(name for series in matched.values() for name in series)
    if twice := [name for name, count in uses.items() if count > 1]:
        text = f"The water of {listing(twice)} is counted more than once. Check the matching."
        notices.append(Notice(text, warning=True))
    return notices
