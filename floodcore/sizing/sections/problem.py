"""A river with several sections: each one's partial systems first, then the network's cuts."""

import numpy as np

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.base.progress import SILENT, Progress
from floodcore.river.system import System
from floodcore.sizing.demands import Demands
from floodcore.sizing.enumeration import PartialSystem
from floodcore.sizing.problem import Allowance, Sizing
from floodcore.sizing.sections.alone import SectionAlone
from floodcore.sizing.sections.candidates import RiverCandidates
from floodcore.sizing.sections.conditions import Network, RiverConditions
from floodcore.sizing.solver import imprecise


class RiverProblem(Sizing):
    """`beyond` are the pairs that no permitted volumes hold even with the others given up."""

    crowding = 4

    def __init__(
        self, system: System, conditions: RiverConditions, progress: Progress = SILENT
    ) -> None:
        super().__init__(system, conditions.scale, conditions.tolerance, progress, None)
        self.conditions = conditions
        self.network = Network(conditions, system.max_volume > 0)
        self.demands = Demands.none(len(conditions.room))
        self.beyond = self.network.beyond_reach.copy()
        self.alone: dict[int, SectionAlone] = {}
        self._rows: dict[PartialSystem, int] = {}
        self._known: dict[tuple[int, PartialSystem], Mask] = {}
        self._cuts: set[tuple[int, int, float, bytes]] = set()
        self._passed: list[tuple[Floats, Mask]] = []
        for c in np.flatnonzero((conditions.natural & ~self.beyond).any(axis=0)).tolist():
            progress.check()
            self.alone[c] = SectionAlone(self.network, c)
            self.beyond[self.alone[c].floods(system.max_volume, progress), c] = True

    @property
    def size(self) -> int:
        return len(self.demands)

    def lost(self, kept: Mask) -> Mask:
        """Storm × section."""
        return ~kept.reshape(self.beyond.shape)

    def require(self, storms: Mask) -> None:
        needs = self.demands.left(self.lost(storms))
        self.program.required[:] = self.demands.by_row(needs, len(self.program.rows))

    def floors(self, allowance: Allowance) -> Floats:
        return self.contenders(allowance).floors

    def contenders(self, allowance: Allowance) -> RiverCandidates:
        counts, floors = np.array(allowance.counts), np.zeros(len(self.program.rows))
        return RiverCandidates.of(self.demands, counts, allowance.holdable, floors)

    def refine(self, volumes: Floats, storms: Mask) -> bool:
        return self.refine_alone(volumes, storms) or self._refine_jointly(volumes, storms)

    def refine_alone(self, volumes: Floats, storms: Mask, spare: Ints | int = 0) -> bool:
        """By the partial systems of each section. Each brings its worst storms, held or not: more
        than are given up now, with `spare` more to come."""
        lost, new = self.lost(storms), []
        depths = np.count_nonzero(lost, axis=0) + spare
        for c, section in self.alone.items():
            for reaches in section.violated(volumes, ~lost[:, c], self.progress):
                members, needs = section.on_the_river(reaches)
                known = self._known.setdefault((c, reaches), self.beyond[:, c] | (needs <= 0))
                worst = np.argsort(-needs, kind="stable")[: depths[c] * 5 // 4 + 4]
                worst = worst[~known[worst]]
                if not len(worst):
                    raise imprecise()
                known[worst] = True
                relief = np.outer(needs[worst], np.arange(lost.shape[1]) == c)
                row = np.full(len(worst), self._row(members))
                new.append(Demands(row, worst, needs[worst], relief))
        self.demands = self.demands.plus(*new) if new else self.demands
        return bool(new)

    def _refine_jointly(self, volumes: Floats, storms: Mask) -> bool:
        lost = self.lost(storms)
        doubtful = np.ones(len(lost), dtype=bool)
        for earlier, given_up in self._passed:
            if (volumes >= earlier - self._noise).all():
                doubtful &= (given_up & ~lost).any(axis=1)
        cuts = self.network.cuts(volumes, lost, np.flatnonzero(doubtful), self.progress)
        if not len(cuts):
            self._passed = [*self._passed[-7:], (volumes, lost)]
            return False
        places = np.arange(len(volumes))
        rows: Ints = np.array(
            [self._row(tuple(np.repeat(places, runs).tolist())) for runs in cuts.space.astype(int)]
        )
        found = Demands(rows, cuts.storm, cuts.need, cuts.relief)
        keys = set(
            zip(
                rows.tolist(),
                cuts.storm.tolist(),
                cuts.need.tolist(),
                map(bytes, cuts.relief),
                strict=True,
            )
        )
        if keys <= self._cuts:
            raise imprecise()
        self._cuts |= keys
        self.demands = self.demands.plus(found)
        return True

    def _row(self, members: PartialSystem) -> int:
        if members not in self._rows:
            self._rows[members] = len(self._rows)
            self.program.add(members)
        return self._rows[members]
