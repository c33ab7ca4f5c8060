"""The cheapest volumes that hold a given set of floods. Both methods are built on this."""

from dataclasses import dataclass

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.progress import Progress
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.candidates import Candidates
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.demands import Demands
from floodcore.sizing.enumeration import PartialSystem
from floodcore.sizing.program import Program
from floodcore.sizing.solver import imprecise

_MOST_ITERATIONS = 30


@dataclass(frozen=True, eq=False)
class Allowance:
    """Of the `holdable` floods, so many more may be given up at each section."""

    holdable: Mask
    counts: tuple[int, ...]


class Problem:
    """One system against one set of storms. Conditions join the programme as they are violated:
    each section's partial systems first, and then the network's cuts.

    A mask of `kept` floods runs over storms and, within each, over the sections in their order of
    protection. `unstoppable` is storm × section: floods that no permitted volumes hold, even with
    all the others given up.
    """

    def __init__(
        self,
        system: System,
        conditions: Conditions,
        progress: Progress,
        allowed: Ints,
        holdable: Mask | None = None,
    ) -> None:
        """At most `allowed` floods will be given up at each section. `holdable` are known
        already."""
        self.system, self.conditions, self.progress = system, conditions, progress
        self.tolerance = conditions.tolerance
        self.costs = Costs.of(system)
        self.program = Program(system, conditions.scale)
        self.demands = Demands.none(len(allowed))
        self.unstoppable = (
            conditions.flooded_alone(system.max_volume, progress) if holdable is None else ~holdable
        )
        self._allowed, self._noise = allowed, conditions.scale * 1e-13
        self._rows: dict[PartialSystem, int] = {}
        self._known: dict[tuple[int, PartialSystem], Mask] = {}
        self._cuts: set[tuple[int, int, float, bytes]] = set()
        # By storm: volumes that passed it in the network, with these floods given up.
        storms = len(conditions) * bool(conditions.network)
        self._passed = np.full((storms, len(system.names)), np.inf), self.unstoppable.copy()
        self._candidates: tuple[Allowance, Demands, Candidates] | None = None
        wholes = [(c, section.whole_system) for c, section in enumerate(conditions.sections)]
        self._add(wholes, self.unstoppable)
        if system.limits and holdable is None:
            self._find_unstoppable_under_limits()

    @property
    def size(self) -> int:
        """How many conditions are known."""
        return len(self.demands)

    @property
    def network_cuts(self) -> int:
        return len(self._cuts)

    def lost(self, kept: Mask) -> Mask:
        """Storm × section."""
        return ~kept.reshape(self.unstoppable.shape)

    def require(self, kept: Mask) -> None:
        """The rows (10): each must hold the worst of these floods."""
        needs = self.demands.left(self.lost(kept))
        self.program.required[:] = self.demands.by_row(needs, len(self.program.rows))

    def candidates(self, allowance: Allowance) -> Candidates:
        """The choice that there is, by the conditions known."""
        if not self._candidates or self._candidates[:2] != (allowance, self.demands):
            counts, floors = np.array(allowance.counts), np.zeros(len(self.program.rows))
            found = Candidates.of(self.demands, counts, allowance.holdable, floors)
            self._candidates = allowance, self.demands, found
        return self._candidates[2]

    def floors(self, allowance: Allowance) -> Floats:
        """What each row must hold whichever floods go."""
        return self.candidates(allowance).floors

    def refine(self, volumes: Floats, kept: Mask) -> bool:
        """Add conditions that these volumes break in these floods. False if they hold them all."""
        return self.refine_alone(volumes, kept) or self._refine_jointly(volumes, kept)

    def refine_alone(self, volumes: Floats, kept: Mask) -> bool:
        """The same by partial systems alone."""
        lost = self.lost(kept)
        violated = [
            (c, members)
            for c, section in enumerate(self.conditions.sections)
            for members in section.violated(volumes, ~lost[:, c], progress=self.progress)
        ]
        if violated and not self._add(violated, lost):
            raise imprecise()
        return bool(violated)

    def _add(self, partial_systems: list[tuple[int, PartialSystem]], lost: Mask) -> bool:
        """Each brings its worst storms: more than are given up, or ever may be."""
        new = []
        for c, members in partial_systems:
            self.progress.check()
            section = self.conditions.sections[c]
            needs, storms = section.needs(members), section.storms
            known = self._known.setdefault((c, members), needs <= 0)
            gone = np.count_nonzero(lost[:, c])
            worst = np.argsort(-needs, kind="stable")[: max(self._allowed[c], gone) * 5 // 4 + 4]
            if len(worst := worst[~known[worst]]):
                known[worst] = True
                relief = np.outer(needs[worst], np.arange(lost.shape[1]) == c)
                row = self._row(tuple(j for j in members if self.conditions.stores[j]))
                new.append(Demands(np.full(len(worst), row), storms[worst], needs[worst], relief))
        self.demands = self.demands.plus(*new) if new else self.demands
        return bool(new)

    def _refine_jointly(self, volumes: Floats, kept: Mask) -> bool:
        if (network := self.conditions.network) is None:
            return False
        lost = self.lost(kept)
        used, given_up = self._passed
        doubtful = (used > volumes + self._noise).any(axis=1) | (given_up & ~lost).any(axis=1)
        used[doubtful], given_up[doubtful] = 0, lost[doubtful]
        cuts = network.cuts(volumes, lost, np.flatnonzero(doubtful), self.progress, used)
        if not len(cuts):
            return False
        used[cuts.storm] = np.inf
        places = np.arange(len(volumes))
        rows = [self._row(tuple(places.repeat(runs).tolist())) for runs in cuts.space.astype(int)]
        facts = rows, cuts.storm.tolist(), cuts.need.tolist(), map(bytes, cuts.relief)
        if (keys := set(zip(*facts, strict=True))) <= self._cuts:
            raise imprecise()
        self._cuts |= keys
        self.demands = self.demands.plus(
            Demands(np.array(rows), cuts.storm, cuts.need, cuts.relief)
        )
        return True

    def _row(self, members: PartialSystem) -> int:
        if members not in self._rows:
            self._rows[members] = len(self._rows)
            self.program.add(members)
        return self._rows[members]

    def _find_unstoppable_under_limits(self) -> None:
        """Volumes that hold one flood also settle every other that they hold."""
        conditions = self.conditions
        untried = conditions.natural & ~self.unstoppable
        self.require(untried.ravel())
        self.program.price(self.costs.base)
        volumes: Floats | None = self.program.solve_with_slack()[0]
        while True:
            if volumes is not None:
                untried &= conditions.flooded_alone(volumes, self.progress, untried)
            if not untried.any():
                return
            flood = np.where(untried, conditions.section_needs, -1).argmax()
            volumes = self.cheapest_at(self.costs.base, np.arange(untried.size) == flood)
            self.unstoppable.flat[flood], untried.flat[flood] = volumes is None, False

    def cheapest_at(
        self, coefficients: Floats, kept: Mask, known: Floats | None = None
    ) -> Floats | None:
        """The optimum for fixed α, or None if no permitted volumes hold all these floods.

        `known` are volumes already found to hold them, which need no second check.
        """
        self.program.price(coefficients)
        while True:
            self.progress.check()
            self.require(kept)
            answer = self.program.solve()
            if answer is None:
                return None
            volumes = self._tidy(answer[0])
            if known is not None and self.same(volumes, known):
                return known
            if not self.refine(volumes, kept):
                return volumes

    def cheapest(self, kept: Mask, start: Floats | None = None) -> Floats | None:
        """The paper's way: repeat the LP with α(K) until K settles, or else take the least loss."""
        coefficients = self.costs.base if start is None else self.costs.coefficients(start)
        tried: list[Floats] = []
        while len(tried) < _MOST_ITERATIONS:
            volumes = self.cheapest_at(coefficients, kept, tried[-1] if tried else None)
            if volumes is None or self.costs.linear or (tried and volumes is tried[-1]):
                return volumes
            if any(self.same(volumes, earlier) for earlier in tried):
                break
            tried.append(volumes)
            coefficients = self.costs.coefficients(volumes)
        return min(tried, key=self.costs.loss)

    def descend(self, volumes: Floats, kept: Mask) -> Floats:
        """From volumes that hold these floods, go down the true loss for as far as it falls.

        Each step heads for the LP's optimum at the loss's gradient, and stops at the lowest point
        on the way (Frank and Wolfe, 1956).
        """
        loss = self.costs.loss
        for _ in range(_MOST_ITERATIONS):
            gradient = self.costs.gradient(volumes)
            target = self.cheapest_at(gradient, kept, volumes)
            if target is None or (fall := gradient @ (volumes - target)) <= 1e-9 * loss(volumes):
                break
            bend = loss(target) - loss(volumes) + fall
            share = min(1.0, float(fall / (2 * bend))) if bend > 0 else 1.0
            ahead = target if share == 1 else volumes + share * (target - volumes)
            if loss(ahead) >= loss(volumes) * (1 - 1e-9):
                break
            volumes = ahead
        return volumes

    def permits(self, volumes: Floats) -> bool:
        weight = np.abs(self.system.limit_rows[1]).max(initial=1)
        return self.system.permits(volumes, self.tolerance * weight)

    def same(self, one: Floats, other: Floats) -> bool:
        return bool(np.abs(one - other).max() <= self.tolerance)

    def _tidy(self, volumes: Floats) -> Floats:
        """Take the solver's round-off out of volumes that sit on a bound."""
        least, most, noise = self.program.least, self.program.most, self._noise
        return np.where(volumes < least + noise, least, np.minimum(volumes, most))
