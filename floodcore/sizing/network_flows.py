"""Storms as the optimiser sees them: natural flows on one clock, in equal parts of a step.

Each place is on the clock of the nearest section at or below it. Sections are joined by whole
parts, and a section's flow is steady within each of its own steps. So a section floods in the
network exactly when it floods by its own gauge.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from floodcore.base.arrays import Floats, Ints, Mask, offsets_of, ranges
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble
from floodcore.river.sections import FlowLimits

# Each distance between two sections is rounded by itself, to this part of a step.
FINEST_PARTS = 8
_NEVER = 2**40


class Clocks:
    """By place: `lags` is the L of its clock, and `ahead` the parts by which that clock runs ahead
    of the network's. A step has so many `parts`: one, where the sections are whole steps apart."""

    def __init__(self, routing: Routing, limits: FlowLimits) -> None:
        tree = limits.tree
        self.lags = [0.0] * len(tree.below)
        ahead, linked = np.zeros(len(tree.below), np.int64), [False] * len(tree.below)
        for j in reversed(tree.downward):
            if (below := tree.below[j]) < 0:
                self.lags[j] = routing.gauges[j]
            else:
                self.lags[j] = routing.gauges[j] if j in limits.sections else self.lags[below]
                distance = round(self.lags[j] - self.lags[below], 9) * linked[below]
                ahead[j] = ahead[below] + math.floor(FINEST_PARTS * distance + 0.5)
            # With no limit on the flow further down, nothing joins one branch to another.
            linked[j] = j in limits.sections or limits.min_release[j] > 0 or linked[below]
        ahead *= not routing.aligned
        coarsest = math.gcd(FINEST_PARTS, *ahead.tolist())
        self.parts, self.ahead = FINEST_PARTS // coarsest, ahead // coarsest


@dataclass(frozen=True, eq=False)
class NetworkFlows:
    """The storms in which some section floods with no storage, kept step by step.

    `natural` is row × place, in km³ a part. Storm s has the rows offsets[s]:offsets[s + 1], which
    begin with step `origin[s]` of its `steps[s]`. `first` and `last` are storm × section: the
    network's first and last part with a flood there. `capacity` and `owed` are the critical flows
    by section and the least releases by place, in km³ a part.
    """

    limits: FlowLimits
    clocks: Clocks
    stores: Mask
    capacity: Floats
    owed: Floats
    natural: Floats
    offsets: Ints
    origin: Ints
    steps: Ints
    first: Ints
    last: Ints

    @classmethod
    def of(
        cls, routing: Routing, limits: FlowLimits, stores: Mask, chunk: Ensemble, whole: bool
    ) -> tuple["NetworkFlows", Ints]:
        """With the chunk's events that it keeps. Only the places in `stores` hold water.

        With `whole`, every event is kept from its first step to its last, floods or none.
        """
        clocks, sections = Clocks(routing, limits), list(limits.sections)
        parts, critical = clocks.parts, np.array(limits.critical)[sections]
        row, c = np.nonzero(routing.natural(chunk, clocks.lags, places=sections) > critical)
        event = np.searchsorted(chunk.offsets, row, "right") - 1
        step = row - chunk.offsets[event] - chunk.lead
        event, c, step = event[step >= 0], c[step >= 0], step[step >= 0]
        kept, storm = (np.arange(len(chunk)), event) if whole else np.unique(event, False, True)
        first, last = (
            np.full((len(kept), len(sections)), _NEVER),
            np.full((len(kept), len(sections)), -1),
        )
        np.minimum.at(first, (storm, c), step * parts + clocks.ahead[sections][c])
        np.maximum.at(last, (storm, c), (step + 1) * parts + clocks.ahead[sections][c] - 1)
        steps = chunk.lengths[kept] - chunk.lead
        begin = np.zeros_like(steps) if whole or limits.may_strain else first.min(axis=1)
        origin = np.maximum((begin - clocks.ahead.max()) // parts, -chunk.lead)
        lengths = (steps if whole else np.minimum(last.max(axis=1) // parts + 1, steps)) - origin
        rows = ranges(chunk.offsets[kept] + chunk.lead + origin, lengths)
        km3 = chunk.step_km3 / parts
        natural = routing.natural(chunk, clocks.lags, rows)
        natural *= km3
        bounds = critical * km3, np.array(limits.min_release) * km3
        storms = offsets_of(lengths), origin, steps, first, last
        return cls(limits, clocks, stores, *bounds, natural, *storms), kept

    @classmethod
    def joined(cls, chunks: Sequence["NetworkFlows"]) -> "NetworkFlows":
        keys = "natural", "origin", "steps", "first", "last"
        arrays = {key: np.concatenate([getattr(chunk, key) for chunk in chunks]) for key in keys}
        lengths = np.concatenate([np.diff(chunk.offsets) for chunk in chunks])
        return replace(chunks[0], offsets=offsets_of(lengths), **arrays)  # type: ignore[arg-type]

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def floods(self) -> Mask:
        """Storm × section, with no storage."""
        return self.last >= 0

    def at(self, storms: Ints, parts: Ints, which: ArrayLike) -> Floats:
        """The natural flows at these places, for pairs of a storm and a part of the network."""
        size, places = self.clocks.parts, np.asarray(which)
        low, high = self.offsets[storms] * size, self.offsets[storms + 1] * size - 1
        parts = parts + low - self.origin[storms] * size
        shifts, which = np.unique(self.clocks.ahead[places], return_inverse=True)
        rows = [np.minimum(np.maximum(parts - shift, low), high) // size for shift in shifts]
        if len(shifts) == 1 and len(places) > 2:
            return self.natural.take(rows[0], axis=0).take(places, axis=1)
        flat, width = self.natural.ravel(), self.natural.shape[1]
        return np.array(
            [flat.take(rows[k] * width + j) for k, j in zip(which, places, strict=True)]
        ).T

    def excess(self, storms: Ints, parts: Ints, c: int, natural: Floats) -> Floats:
        """N − Q at section number c, from its `natural` flow at those pairs. Outside its own season
        it has no flood.

        Within a step of its flood, the excess leans toward the parts in which reservoirs can catch
        it. Otherwise a flood that they can hold might seem to come before its own water.
        """
        place, size = self.limits.sections[c], self.clocks.parts
        own = parts - self.clocks.ahead[place]
        excess = natural - self.capacity[c]
        high = np.flatnonzero(excess > 0)
        outside = (own[high] < 0) | (own[high] >= self.steps[storms[high]] * size)
        excess[high[outside]], high = 0, high[~outside]
        catchers = self.limits.tree.nearest(place, self.stores)
        if (self.clocks.ahead[catchers] != self.clocks.ahead[place]).any() and size > 1:
            within = own[high] % size
            each = ranges(parts[high] - within, np.full(len(high), size))
            caught = self.at(storms[high].repeat(size), each, catchers) - self.owed[catchers]
            caught = np.maximum(caught, 0).sum(axis=1).reshape(-1, size)
            mean, lowest = caught.mean(axis=1), caught.min(axis=1)
            lean = np.clip((excess[high] - lowest) / np.maximum(mean - lowest, 1e-300), 0, 1)
            excess[high] += lean * (caught[np.arange(len(high)), within] - mean)
        return excess

    def spans(self, storms: Ints, first: Ints, last: Ints) -> tuple[Floats, Floats, Ints]:
        """Parts `first` to `last` of these storms, laid end to end: the natural flow by place, the
        excess by section, and how many parts each storm has."""
        lengths = last + 1 - first
        pairs = storms.repeat(lengths), ranges(first, lengths)
        natural = self.at(*pairs, range(len(self.owed)))
        excess = [self.excess(*pairs, c, natural[:, j]) for c, j in enumerate(self.limits.sections)]
        # A step's mean may be less than what arrives in one of its parts. Reservoirs can still
        # take all of that in, so the flow that bounds them is never less.
        tree = self.limits.tree
        for j in tree.downward if self.clocks.parts > 1 else ():
            np.maximum(
                natural[:, j], natural[:, list(tree.above[j])].sum(axis=1), out=natural[:, j]
            )
        return natural, np.array(excess).T, lengths
