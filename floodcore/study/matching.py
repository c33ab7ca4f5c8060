"""Which inflow series belong to which reservoir."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from floodcore.base.messages import (
    FloodcoreError,
    Message,
    Notice,
    fault,
    located,
    note,
    refusal,
    sentences,
    warning,
)
from floodcore.base.names import match_columns, suggest
from floodcore.base.terms import sum_of_terms, weighted_terms
from floodcore.hydrology.series import Ensemble, Record
from floodcore.river.reservoir import Reservoir
from floodcore.study.sources import Inflows

Columns = Mapping[str, tuple[str, ...]]


Weights = Mapping[str, tuple[float, ...]]
Formulas = Mapping[str, Sequence[tuple[str, float]]]


def inflow_formulas(
    places: Sequence[Reservoir], inflows: Inflows, chosen: Columns
) -> tuple[Formulas, dict[str, str]]:
    """The terms of each place's `inflow`, and the faults of those that cannot be read.

    A choice of series comes before it.
    """
    formulas: dict[str, list[tuple[str, float]]] = {}
    faults: dict[str, str] = {}
    for place in places:
        if not (text := (place.inflow or "").strip()) or chosen.get(place.name):
            continue
        if text.casefold() in ("none", "nenhuma", "nenhum"):
            formulas[place.name] = []
            continue
        where = Message("{place}, inflow “{formula}”", place=place.name, formula=text)
        try:
            formulas[place.name] = weighted_terms(text, inflows.data.names, where, _weight)
        except FloodcoreError as error:
            faults[place.name] = sentences(
                *error.faults, Message("Write a sum such as “0.4*A + B”, or “none”.")
            )
    return formulas, faults


def _weight(text: str) -> float:
    """A share of a series has no thousands, so either mark is the decimal one."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise refusal("not-a-number", "The factor “{text}” is not a number.", text=text) from None


def resolve_columns(places: Sequence[Reservoir], inflows: Inflows, chosen: Columns) -> Columns:
    """The planner's choices and formulas, then series of the same name, then one-series files of
    that name. A place with no local inflow has no series; so has a section that finds none."""
    formulas, unread = inflow_formulas(places, inflows, chosen)
    names = [p.name for p in places if p.name not in formulas and p.name not in unread]
    found = {name: tuple(chosen[name]) for name in names if name in chosen}
    lone_files = {
        PurePath(reading.upload).stem: reading.series[0]
        for reading in inflows.readings
        if len(reading.series) == 1
    }
    for offered in ({name: name for name in inflows.data.names}, lone_files):
        taken = {name for series in found.values() for name in series}
        free = [name for name, series in offered.items() if series not in taken]
        matches = match_columns([name for name in names if name not in found], free)
        found |= {name: (offered[match],) for name, match in matches.items()}
    found = (
        {p.name: () for p in places if p.kind == "section" and p.name not in unread}
        | {name: series for name, series in found.items() if series}
        | {name: tuple(series for series, _ in terms) for name, terms in formulas.items()}
    )
    return {p.name: found[p.name] for p in places if p.name in found}


def unused_series(inflows: Inflows, matched: Columns) -> list[str]:
    taken = {name for series in matched.values() for name in series}
    return [name for name in inflows.data.names if name not in taken]


def column_faults(reservoirs: Sequence[str], inflows: Inflows, matched: Columns) -> list[str]:
    """The reservoirs that are left without inflows, each with the nearest series on offer."""
    names = [upload.name for upload in inflows.uploads]
    files = Message("{files:list.4}", files=names) if names else Message("The inflows")
    free = unused_series(inflows, matched)
    faults = []
    for name in dict.fromkeys(filter(None, reservoirs)):
        if name not in matched:
            text = fault("no-series", "there is no column for the reservoir “{place}”.", place=name)
            offer = Message("Unused: {names:list}.", names=free) if free else None
            if near := suggest(name, free):
                offer = Message("Is it “{name}”?", name=near)
            cure = Message("Add or rename a column, match one to it, or give its inflow as “none”.")
            faults.append(sentences(text, offer, cure))
        elif lost := [series for series in matched[name] if series not in inflows.data.names]:
            faults.append(
                fault(
                    "series-gone",
                    "{lost:list}, chosen for “{place}”, is not among the columns. Choose from "
                    "{names:list}.",
                    lost=lost,
                    place=name,
                    names=inflows.data.names,
                )
            )
    if matched and not faults and not any(matched.values()):
        faults.append(
            fault("no-local-inflow", "no place has a local inflow. Match a series to at least one.")
        )
    return [located(files, text) for text in faults]


def by_reservoir(
    inflows: Inflows, matched: Columns, weights: Weights | None = None
) -> Record | Ensemble:
    """A column for each place, of zeros where it has no series. A sum is missing wherever one of
    its parts is."""
    data = inflows.data
    index = {name: j for j, name in enumerate(data.names)}
    sums = [
        (data.flows[:, [index[name] for name in series]] * (weights or {}).get(place, 1)).sum(1)
        for place, series in matched.items()
    ]
    data = replace(data, names=tuple(matched), flows=np.column_stack(sums))
    gauged = [bool(series) for series in matched.values()]
    present = np.flatnonzero(~np.isnan(data.flows[:, gauged]).all(axis=1))
    if isinstance(data, Record) and len(present):
        flows = data.flows[present[0] : present[-1] + 1]
        return replace(data, flows=flows, start=data.times[present[0]])
    return data


def sum_text(series: Sequence[str], weights: Sequence[float] | None = None) -> str:
    """'0.4 × A + B', or 'none'."""
    return sum_of_terms(zip(series, weights or [1] * len(series), strict=True)) or "none"


def column_notices(
    inflows: Inflows, matched: Columns, totals: bool, weights: Weights | None = None
) -> list[Notice]:
    return list(_column_notices(inflows, matched, totals, weights or {}))


def _column_notices(
    inflows: Inflows, matched: Columns, totals: bool, weights: Weights
) -> Iterator[Notice]:
    sums = {name: sum_text(series, weights.get(name)) for name, series in matched.items() if series}
    if pairs := [
        Message("{place} = {series}", place=n, series=s) for n, s in sums.items() if s != n
    ]:
        yield note("series-matched", "Reservoirs and their series: {pairs:list.60}.", pairs=pairs)
    if dry := [name for name in matched if name not in sums]:
        yield note("no-inflow", "No local inflow is counted at {places:list.60}.", places=dry)
    if unused := unused_series(inflows, matched):
        text = fault(
            "series-unused",
            "Series that belong to no reservoir are not used: {names:list}.",
            names=unused,
        )
        doubt = Message(
            "If that water reaches the critical section, the design is too small: add each such "
            "series to the first reservoir below it."
        )
        yield Notice(text) if totals else Notice(sentences(text, doubt), warning=True)
    namesakes = match_columns(list(matched), inflows.data.names)
    if crossed := [name for name, series in namesakes.items() if series not in matched[name]]:
        yield warning(
            "namesake-unused",
            "The series of the same name is not used for {places:list}. Check the matching.",
            places=crossed,
        )
    uses = Counter(name for place in matched if place not in weights for name in matched[place])
    if twice := [name for name, count in uses.items() if count > 1]:
        yield warning(
            "series-twice",
            "The water of {names:list} is counted more than once. Check the matching.",
            names=twice,
        )
