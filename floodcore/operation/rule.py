"""The rule that a real operator follows, and the river that it is followed on."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.units import DAY
from floodcore.hydrology.routing import Routing
from floodcore.river.levels import level_at, storage_at
from floodcore.river.reservoir import Reservoir
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System

# A reservoir keeps a section's whole margin from this many steps away, and a share if nearer.
FULL_MARGIN_STEPS = 1 / 8
NO_LIMIT = 1e30


@dataclass(frozen=True, eq=False)
class Rule:
    """All that an operator is told. `volumes` is row × place, in km³: each row holds from one of
    the season's `days`. `margins` and `reserves` are by section, in the order of protection.

    Reservoirs aim a section's margin below its critical flow, and do not lend its reserve, a share
    of the space above it, to the sections below. `skill` is that of the forecasts it goes by.
    """

    volumes: Floats
    margins: Floats
    reserves: Floats
    skill: float = 0.0
    days: Ints = field(default_factory=lambda: np.zeros(1, np.int64))

    @classmethod
    def plain(cls, volumes: Floats, limits: FlowLimits, skill: float = 0.0) -> "Rule":
        """Fixed volumes, with no margin and no reserve."""
        none = np.zeros(len(limits.sections))
        return cls(volumes[None], none, none, skill)

    def keeping(self, table: Floats, days: Ints | None = None) -> Self:
        """With other volumes: fixed ones, a row for each week, or a row from each of these days."""
        table = np.atleast_2d(table)
        return replace(
            self, volumes=table, days=np.arange(len(table)) * 7 if days is None else days
        )


class River(NamedTuple):
    """A river as the simulator reads it: by place, in m³/s and in steps.

    A section at the end of the last reservoir's reach is one more place. `order` runs downstream,
    and `upstream[c]` lists the reservoirs at or above c, the nearest first and then -1. `turns`
    are the reservoirs' lags, from the farthest, and `deciding` says by turn which places have one
    of those reservoirs at or above them. Outlet j passes `outlet_flows[j]` with
    `outlet_spaces[j]` empty, in m³/s × steps.
    """

    step_seconds: int
    order: Ints
    below: Ints
    lags: Floats
    critical: Floats
    min_release: Floats
    stores: Mask
    sections: Ints
    upstream: Ints
    turns: Floats
    deciding: Mask
    outlet_spaces: Floats
    outlet_flows: Floats

    @classmethod
    def of(
        cls, system: System, limits: FlowLimits, routing: Routing, stores: Mask, step_seconds: int
    ) -> "River":
        tree, end = system.tree, len(system.names)
        order, below, lags = list(tree.downward), list(tree.below), list(routing.lags)
        critical, owed, sections = list(limits.critical), list(limits.min_release), limits.sections
        if routing.gauges[tree.outlet] != lags[tree.outlet]:
            order, lags, owed = [*order, end], [*lags, routing.gauges[tree.outlet]], [*owed, 0]
            below = [*(end if k < 0 else k for k in below), -1]
            critical.append(critical[tree.outlet])
            critical[tree.outlet] = np.inf
            sections = tuple(end if j == tree.outlet else j for j in sections)
        dams = [j for j in reversed(tree.downward) if stores[j]]
        upstream = np.full((len(order), len(dams) + 1), -1)
        for c in order:
            above = [j for j in dams if c == end or tree.passes[j, c]]
            upstream[c, : len(above)] = sorted(above, key=lags.__getitem__)
        tables = [_outlet(place) for place in system.reservoirs]
        size = max(len(spaces) for spaces, _ in tables)
        spaces, flows = np.full((2, len(order), size), NO_LIMIT)
        for j in dams:
            own_spaces, own_flows = tables[j]
            spaces[j, : len(own_spaces)] = own_spaces * 1e9 / step_seconds
            flows[j] = np.pad(own_flows, (0, size - len(own_flows)), "edge")
        turns = np.array(sorted({lags[j] for j in dams}, reverse=True), float)
        return cls(
            int(step_seconds),
            np.array(order),
            np.array(below),
            np.array(lags, float),
            np.minimum(critical, NO_LIMIT),
            np.array(owed, float),
            np.isin(np.arange(len(order)), dams),
            np.array(sections, np.int64),
            upstream,
            turns,
            (np.append(lags, -1)[upstream] == turns[:, None, None]).any(axis=2),
            spaces,
            flows,
        )

    @property
    def horizon(self) -> int:
        """The most steps ahead that any reservoir must look."""
        return int(np.ceil(self.turns.max(initial=0) - self.lags.min()).clip(0))

    @property
    def with_margin(self) -> Mask:
        """The sections with a reservoir some way above them."""
        above = self.upstream[self.sections]
        return ((self.lags[above] > self.lags[self.sections, None]) & (above >= 0)).sum(axis=1) > 0

    @property
    def with_reserve(self) -> Mask:
        """The sections with a reservoir above them and another section below."""
        limited = np.zeros(len(self.order) + 1, bool)
        for j in self.order[::-1]:
            limited[j] = limited[self.below[j]] or j in self.sections
        return limited[self.below[self.sections]] & (self.upstream[self.sections, 0] >= 0)

    def rows_by_step(self, days: Ints, steps: int) -> Ints:
        """The row of a table of volumes that holds as each step of a season begins."""
        return np.searchsorted(days * DAY, np.arange(steps) * self.step_seconds, "right") - 1


def _outlet(place: Reservoir) -> tuple[Floats, Floats]:
    """Its capacity against the km³ that stand empty. A constant is the simplest such table."""
    most = NO_LIMIT if place.max_release_m3s is None else place.max_release_m3s
    if not (place.outlet_rating and place.levels and place.capacity_km3):
        return np.zeros(1), np.array([most], float)
    levels, flows = np.array(place.outlet_rating).T
    storages = {storage for _, storage in place.levels} | {place.capacity_km3}
    storages |= {storage_at(place.levels, level) for level in levels}
    falling = np.array(sorted((s for s in storages if s <= place.capacity_km3), reverse=True))
    passed = np.interp([level_at(place.levels, storage) for storage in falling], levels, flows)
    return place.capacity_km3 - falling, np.minimum(passed, most)
