"""The sections that may be given up in each storm, and their rows in the MILP."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.sizing.demands import Demands
from floodcore.sizing.narrowing import Plan
from floodcore.sizing.program import Program
from floodcore.sizing.solver import INFINITY, add_rows


@dataclass(frozen=True, eq=False)
class RiverCandidates:
    """`Contenders` whose `storms` are pairs of a storm and a section, numbered as in `kept`.

    `counts` more may be given up at each section. The `demands` are those above their floors, with
    only the relief that is still to be had.
    """

    demands: Demands
    counts: Ints
    kept: Mask
    floors: Floats
    storms: Ints

    @classmethod
    def of(cls, demands: Demands, counts: Ints, kept: Mask, floors: Floats) -> "RiverCandidates":
        """A row's floor is what is left of each demand with all relief given, and the need that is
        next once the worst have gone at any one section."""
        lost = ~kept.reshape(-1, len(counts))
        need = demands.left(lost)
        relief = demands.relief * (~lost[demands.storm] & (counts > 0))
        certain = need - relief.sum(axis=1)
        floors = np.maximum(floors, demands.by_row(certain, len(floors)))
        d, c = np.nonzero(relief)
        # By row and section, the need of each storm if it is held, from the worst down.
        held, ladder = certain[d] + relief[d, c], demands.row[d] * len(counts) + c
        order = np.argsort(-held, kind="stable")
        rungs = order[
            np.unique((ladder * len(lost) + demands.storm[d])[order], return_index=True)[1]
        ]
        rungs = rungs[np.lexsort((-held[rungs], ladder[rungs]))]
        rank = np.arange(len(rungs)) - np.searchsorted(ladder[rungs], ladder[rungs])
        next_worst = rungs[rank == counts[c[rungs]]]
        np.maximum.at(floors, demands.row[d[next_worst]], held[next_worst])
        left = Demands(demands.row, demands.storm, need, relief)
        left = left.take(need > floors[demands.row] * (1 + 1e-12) + 1e-13 * demands.need)
        d, c = np.nonzero(left.relief)
        return cls(left, counts, kept, floors, np.unique(left.storm[d] * len(counts) + c))

    def _columns(self, storms: Ints, sections: Ints) -> Ints:
        return np.searchsorted(self.storms, storms * len(self.counts) + sections)

    @property
    def needs(self) -> Floats:
        demands = self.demands
        d, c = np.nonzero(demands.relief)
        held = (demands.need - demands.relief.sum(axis=1))[d] + demands.relief[d, c]
        needs = np.zeros((len(self.floors), len(self.storms)))
        np.maximum.at(needs, (demands.row[d], self._columns(demands.storm[d], c)), held)
        return needs

    def without(self, lost: Mask) -> "RiverCandidates | None":
        return self._settled(lost, np.zeros_like(lost))

    def near(self, program: Program, plan: Plan, size: int) -> "RiverCandidates | None":
        """At each section, the plan's choice stands but for the storms nearest to its limit."""
        demands, sections = self.demands, len(self.counts)
        lost = ~plan[1].reshape(-1, sections)
        d, c = np.nonzero(demands.relief)
        short = (demands.left(lost) - program.space(plan[0])[demands.row])[d]
        short += demands.relief[d, c] * lost[demands.storm[d], c]
        worst = np.full(len(self.storms), -np.inf)
        np.maximum.at(worst, self._columns(demands.storm[d], c), short)
        gone, section = ~plan[1][self.storms], self.storms % sections
        side = 2 * section + gone
        order = np.lexsort((np.where(gone, worst, -worst), side))
        each = max(3, 2 * size // len(np.unique(side)))
        far = np.empty(len(order), dtype=bool)
        far[order] = np.arange(len(order)) - np.searchsorted(side[order], side[order]) >= each
        return self._settled(far & gone, far & ~gone)

    def _settled(self, lost: Mask, held: Mask) -> "RiverCandidates | None":
        sections = len(self.counts)
        counts = self.counts - np.bincount(self.storms[lost] % sections, minlength=sections)
        if counts.min() < 0:
            return None
        kept, open_pairs = self.kept.copy(), np.ones(len(self.kept), dtype=bool)
        kept[self.storms[lost]] = open_pairs[self.storms[held]] = False
        old = self.demands
        relief = old.relief * open_pairs.reshape(-1, sections)[old.storm]
        return self.of(Demands(old.row, old.storm, old.need, relief), counts, kept, self.floors)

    def add_rows(self, highs: highspy.Highs, program: Program, cutoff: float) -> None:
        """A row's space falls below a demand's need only if one of its sections is given up, and
        further than its least reliefs together only if one of the others is. With h₁ ≥ h₂ ≥ …
        those heights over all the row's demands, down to its floor:

            space + Σ_i (h_i − h_{i+1}) w_i ≥ h₁,    1 ≥ w_i ≥ w_{i+1} ≥ 0,    Σ_{c ∈ i} z_c ≥ w_i

        A demand with several sections also keeps its own row, each relief cut down to the floor.
        """
        sites, sections, unit = len(program.most), len(self.counts), program.unit
        rows = np.unique(self.demands.row)
        floors = self.floors.copy()
        program.required[:] = floors
        floors[rows] = program.lowest(program.inside[rows], floors[rows], cutoff)
        demands = self.demands.take(self.demands.need > floors[self.demands.row])
        floor = floors[demands.row]
        relief = np.minimum(demands.relief, (demands.need - floor)[:, None])

        order = np.argsort(relief, axis=1, kind="stable")
        rising = np.take_along_axis(relief, order, axis=1)
        heights = demands.need[:, None] - (np.cumsum(rising, axis=1) - rising)
        d, k = np.nonzero((rising > 0) & (heights > floor[:, None] + 1e-9 * unit))
        by_height = np.lexsort((-heights[d, k], demands.row[d]))
        d, k = d[by_height], k[by_height]
        row, height, rungs = demands.row[d], heights[d, k], np.arange(len(d))
        follows = np.append(row[1:] == row[:-1], False)[: len(d)]
        step = height - np.where(follows, np.roll(height, -1), floor[d])
        first = highs.getNumCol()
        highs.addVars(len(d), np.zeros(len(d)), np.ones(len(d)))
        w = sparse.eye_array(len(d), first + len(d), k=first, format="csr")
        space = sparse.csr_array(program.inside)
        space.resize(len(floors), first + len(d))

        def matrix(lines: Ints, columns: Ints, values: Floats, count: int) -> sparse.csr_array:
            return sparse.csr_array((values, (lines, columns)), (count, first + len(d)))

        def at_least(lower: Floats, left: sparse.sparray) -> None:
            add_rows(highs, lower, left, np.full(len(lower), INFINITY))

        top = floors.copy()
        np.maximum.at(top, row, height)
        at_least(top / unit, space + matrix(row, first + rungs, step / unit, len(floors)))
        at_least(np.zeros(follows.sum()), w[rungs[follows]] - w[rungs[follows] + 1])
        i, later = np.nonzero(np.arange(sections) >= k[:, None])
        z = sites + self._columns(demands.storm[d[i]], order[d[i], later])
        at_least(np.zeros(len(d)), matrix(i, z, np.ones(len(i)), len(d)) - w)
        joint = np.flatnonzero(((relief > 0) & (relief < (demands.need - floor)[:, None])).any(1))
        i, c = np.nonzero(relief[joint])
        z = sites + self._columns(demands.storm[joint[i]], c)
        reliefs = matrix(i, z, relief[joint[i], c] / unit, len(joint))
        at_least(demands.need[joint] / unit, space[demands.row[joint]] + reliefs)
        z = sites + np.arange(len(self.storms))
        given_up = matrix(self.storms % sections, z, np.ones(len(z)), sections)
        add_rows(highs, np.zeros(sections), given_up, self.counts.astype(float))
