"""Reservoirs and their tree."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from floodcore.base.arrays import Floats, frozen
from floodcore.base.messages import FloodcoreError, Message, Notice, fault, located, note, warning
from floodcore.base.terms import sum_of_terms
from floodcore.river.levels import dead_volume
from floodcore.river.reservoir import Reservoir, flood_limit, lacks, value_faults
from floodcore.river.tree import Tree

MAX_RESERVOIRS = 500


@dataclass(frozen=True)
class GroupLimit:
    """at_least ≤ Σ weight × flood volume ≤ at_most, over (reservoir name, weight) terms."""

    terms: tuple[tuple[str, float], ...]
    at_most_km3: float | None = None
    at_least_km3: float | None = None

    @property
    def formula(self) -> str:
        """The left-hand side, such as 'Furnas + 2 × M. Moraes'."""
        return sum_of_terms(self.terms)


@dataclass(frozen=True)
class System:
    """A checked tree of places with one outlet.

    Every array follows the order of `reservoirs`.
    """

    reservoirs: tuple[Reservoir, ...]
    limits: tuple[GroupLimit, ...] = ()

    def __post_init__(self) -> None:
        if faults := system_faults(self.reservoirs, self.limits):
            raise FloodcoreError(*faults)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(reservoir.name for reservoir in self.reservoirs)

    @cached_property
    def tree(self) -> "Tree":
        index = {name: j for j, name in enumerate(self.names)}
        return Tree(tuple(index[r.downstream] if r.downstream else -1 for r in self.reservoirs))

    @cached_property
    def max_volume(self) -> Floats:
        """The largest flood volumes permitted, K̄."""
        return frozen(np.array([flood_limit(r) for r in self.reservoirs], dtype=float))

    @cached_property
    def min_volume(self) -> Floats:
        return frozen(np.nan_to_num(self.column("min_flood_volume_km3")))

    @cached_property
    def hours_to_end(self) -> Floats:
        """The travel time from each place to the end of the outlet's reach."""
        return frozen(self.tree.passes @ np.nan_to_num(self.column("travel_time_h")))

    @cached_property
    def gauge_hours_to_end(self) -> Floats:
        """The same from where each place's critical flow is measured.

        That is the place itself, but the last reservoir's section lies at the end of its reach.
        """
        hours, outlet = self.hours_to_end.copy(), self.tree.outlet
        if self.reservoirs[outlet].kind == "reservoir":
            hours[outlet] = 0
        return frozen(hours)

    @property
    def own_costs(self) -> bool:
        """Whether volumes are priced by the planner's costs rather than by lost energy."""
        return any(place.cost is not None for place in self.reservoirs)

    def column(self, key: str) -> Floats:
        """One field of every reservoir, NaN where it is empty."""
        return np.array([getattr(r, key) for r in self.reservoirs], dtype=float)

    @cached_property
    def limit_rows(self) -> tuple[Floats, Floats, Floats]:
        """The group limits as lower ≤ weights @ volumes ≤ upper."""
        weights = np.zeros((len(self.limits), len(self.names)))
        for row, limit in zip(weights, self.limits, strict=True):
            for name, weight in limit.terms:
                row[self.names.index(name)] += weight
        lower = [-math.inf if g.at_least_km3 is None else g.at_least_km3 for g in self.limits]
        upper = [math.inf if g.at_most_km3 is None else g.at_most_km3 for g in self.limits]
        return frozen(np.array(lower, float)), frozen(weights), frozen(np.array(upper, float))

    def permits(self, volumes: Floats, tolerance: float = 1e-9) -> bool:
        """Whether these volumes keep to every bound and group limit."""
        return not self.breaches(volumes, tolerance)

    def breaches(self, volumes: Floats, tolerance: float) -> list[str]:
        """The bounds and group limits that these volumes break, in words."""
        lower, weights, upper = self.limit_rows
        sums = weights @ volumes
        bounded = np.minimum(volumes - self.min_volume, self.max_volume - volumes) >= -tolerance
        limited = np.minimum(sums - lower, upper - sums) >= -tolerance
        return [
            *(
                Message("the bounds of {name}", name=n)
                for n, ok in zip(self.names, bounded, strict=True)
                if not ok
            ),
            *(
                Message("the limit on {formula}", formula=limit.formula)
                for limit, ok in zip(self.limits, limited, strict=True)
                if not ok
            ),
        ]

    def notices(self) -> tuple[Notice, ...]:
        """The defaults that stand in for empty fields, and the fields that go unused."""
        return tuple(self._notices())

    def _notices(self) -> Iterator[Notice]:
        stores = [r for r in self.reservoirs if r.kind == "reservoir" and r.capacity_km3 != 0]
        if names := [r.name for r in stores if r.max_flood_volume_km3 is None]:
            yield note(
                "default-space",
                "The most flood space is taken as 40% of capacity at {places:list}.",
                places=names,
            )
        if self.own_costs and any(r.head_max_m is not None for r in self.reservoirs):
            yield note(
                "heads-unused",
                "Every reservoir has a cost, so heads and efficiencies are not used.",
            )
        if not self.own_costs and (names := [r.name for r in stores if r.efficiency == 0]):
            yield note(
                "no-powerhouse",
                "There is no powerhouse at {places:list}. Space kept empty there costs only the "
                "energy that its water would give further down.",
                places=names,
            )
        plants = [r for r in self.reservoirs if r.efficiency and not self.own_costs]
        if names := [
            r.name
            for r in plants
            if r.capacity_km3 and r.head_gradient_m_per_km3 is None and not r.levels
        ]:
            yield note(
                "default-gradient",
                "The head gradient is taken as the difference of the heads divided by the "
                "capacity at {places:list}.",
                places=names,
            )
        if names := [r.name for r in plants if r.levels and r.tailwater_m is None]:
            yield note(
                "default-tailwater",
                "The tailwater level is taken as the level when full less the head when full at "
                "{places:list}.",
                places=names,
            )
        if names := [r.name for r in plants if r.levels and r.head_min_m is not None]:
            yield note(
                "head-by-levels",
                "The head follows the level table, not the heads, at {places:list}.",
                places=names,
            )
        for r in self.reservoirs:
            if dead := dead_volume(r.levels, r.capacity_km3):
                yield warning(
                    "levels-above-capacity",
                    "{place}: the level table runs on for {dead:volume} above the capacity. If it "
                    "gives total storage, take off the dead volume, or its levels are wrong.",
                    place=r.name,
                    dead=dead,
                )


def system_faults(
    reservoirs: Sequence[Reservoir],
    limits: Sequence[GroupLimit] = (),
    places: Sequence[str] | None = None,
) -> list[str]:
    """Everything that keeps these from being a `System`.

    `places` says where each reservoir was written, such as 'system.csv, line 3'.
    """
    if not reservoirs:
        return [fault("no-reservoirs", "There are no reservoirs. Add at least one.")]
    if len(reservoirs) > MAX_RESERVOIRS:
        return [too_many_reservoirs(len(reservoirs))]
    where = [
        Message("{place} ({name})", place=places[j], name=r.name or Message("no name"))
        if places
        else r.name or row_name(j)
        for j, r in enumerate(reservoirs)
    ]
    own_costs = any(r.cost is not None for r in reservoirs)
    faults = list(_tree_faults(reservoirs, where))
    for place, r in zip(where, reservoirs, strict=True):
        faults += [located(place, text) for text in (*value_faults(r), *lacks(r, own_costs))]
    names = {r.name for r in reservoirs}
    for number, limit in enumerate(limits, 1):
        place = Message("Group limit {number}", number=number)
        faults += [located(place, text) for text in limit_faults(limit, names)]
    return faults


def row_name(index: int) -> Message:
    return Message("Row {number:plain}", number=index + 1)


def too_many_reservoirs(count: int) -> Message:
    return fault(
        "too-many-reservoirs",
        "That makes {count} reservoirs, and the limit is {most}. Merge small ones, or study one "
        "part of the basin.",
        count=count,
        most=MAX_RESERVOIRS,
    )


def place_link_faults(reservoirs: Sequence[Reservoir]) -> Iterator[tuple[int, Message]]:
    """What is wrong with the places' names and links, each with the index of its place."""
    first = {r.name: j for j, r in reversed(list(enumerate(reservoirs)))}
    graph = nx.DiGraph()
    for j, r in enumerate(reservoirs):
        if not r.name.strip():
            yield j, fault("empty-name", "the name is empty. Give the reservoir a name.")
        elif first[r.name] != j:
            yield (
                j,
                fault(
                    "repeated-name", "the name is repeated. Give each reservoir a name of its own."
                ),
            )
        if r.downstream and r.downstream not in first:
            text = fault(
                "unknown-downstream",
                "the downstream reservoir “{below}” is unknown. Use one of {names:or}, or leave "
                "it empty for the last reservoir.",
                below=r.downstream,
                names=dict.fromkeys(other.name for other in reservoirs if other.name.strip()),
            )
            yield j, text
        elif r.downstream and r.name.strip():
            graph.add_edge(r.name, r.downstream)
    for group in nx.strongly_connected_components(graph):
        start = min(group, key=first.__getitem__)
        if len(group) > 1 or graph.has_edge(start, start):
            loop = [edge[0] for edge in nx.find_cycle(graph.subgraph(group), start)]
            text = fault(
                "loop",
                "the water runs in a loop, {loop}. Change the downstream reservoir of one of them.",
                loop=" → ".join([*loop, loop[0]]),
            )
            yield first[start], text


def _tree_faults(reservoirs: Sequence[Reservoir], where: Sequence[str]) -> Iterator[str]:
    yield from (located(where[j], text) for j, text in place_link_faults(reservoirs))
    outlets = [where[j] for j, r in enumerate(reservoirs) if not r.downstream]
    if len(outlets) > 1:
        yield fault(
            "several-outlets",
            "{places:list}: these have nothing downstream, so the tree has {count} outlets. Give "
            "a downstream reservoir to all but the last one on the river.",
            places=outlets,
            count=len(outlets),
        )


def limit_faults(limit: GroupLimit, names: set[str]) -> Iterator[str]:
    """What is wrong with one group limit."""
    bounds = [bound for bound in (limit.at_least_km3, limit.at_most_km3) if bound is not None]
    if not limit.terms:
        yield fault("limit-empty", "it names no reservoir. Choose at least one.")
    if unknown := [name for name, _ in limit.terms if name not in names]:
        yield fault(
            "unknown-place",
            "there is no reservoir called {names:or}. Change or remove the limit.",
            names=unknown,
        )
    if not bounds:
        yield fault(
            "limit-unbounded",
            "it has no volume. Give the most or the least that the group may keep empty.",
        )
    elif not all(abs(x) < 1e15 for x in [*bounds, *(weight for _, weight in limit.terms)]):
        yield fault("not-finite", "a volume or weight is not an ordinary number. Correct it.")
    elif bounds != sorted(bounds):
        yield fault("least-above-most", "its least volume is above its most. Swap them.")
