"""The floods that may be given up, and their rows in the MILP.

The formulation is the strengthened one of Luedtke, Ahmed and Nemhauser (2010).
"""

from dataclasses import dataclass
from itertools import chain

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.sizing.demands import Demands
from floodcore.sizing.program import Program
from floodcore.sizing.solver import INFINITY, add_rows

Plan = tuple[Floats, Mask]
"""Volumes, and the floods that they were made to hold."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """The choice that is left: some of the `floods` may be given up, and `kept` includes them.

    `counts` more may be given up at each section. Whichever go, each row of the programme must
    hold its floor. The `demands` are those above their floors, with only the relief that is still
    to be had.
    """

    demands: Demands
    counts: Ints
    kept: Mask
    floors: Floats
    floods: Ints

    @classmethod
    def of(cls, demands: Demands, counts: Ints, kept: Mask, floors: Floats) -> "Candidates":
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
        return np.searchsorted(self.floods, storms * len(self.counts) + sections)

    @property
    def needs(self) -> Floats:
        """Row × candidate: what the row must hold if that flood is held."""
        demands = self.demands
        d, c = np.nonzero(demands.relief)
        held = (demands.need - demands.relief.sum(axis=1))[d] + demands.relief[d, c]
        needs = np.zeros((len(self.floors), len(self.floods)))
        np.maximum.at(needs, (demands.row[d], self._columns(demands.storm[d], c)), held)
        return needs

    def without(self, lost: Mask) -> "Candidates | None":
        """With these candidates given up, which raises the floors; None if they are too many."""
        return self._settled(lost, np.zeros_like(lost))

    def near(self, program: Program, plan: Plan, size: int) -> "Candidates | None":
        """At each section, the plan's choice stands but for the storms nearest to its limit."""
        demands, sections = self.demands, len(self.counts)
        lost = ~plan[1].reshape(-1, sections)
        d, c = np.nonzero(demands.relief)
        short = (demands.left(lost) - program.space(plan[0])[demands.row])[d]
        short += demands.relief[d, c] * lost[demands.storm[d], c]
        worst = np.full(len(self.floods), -np.inf)
        np.maximum.at(worst, self._columns(demands.storm[d], c), short)
        gone, section = ~plan[1][self.floods], self.floods % sections
        side = 2 * section + gone
        order = np.lexsort((np.where(gone, worst, -worst), side))
        each = max(3, size * min(2, sections) // max(2, len(np.unique(side))))
        far = np.empty(len(order), dtype=bool)
        far[order] = np.arange(len(order)) - np.searchsorted(side[order], side[order]) >= each
        return self._settled(far & gone, far & ~gone)

    def _settled(self, lost: Mask, held: Mask) -> "Candidates | None":
        sections = len(self.counts)
        counts = self.counts - np.bincount(self.floods[lost] % sections, minlength=sections)
        if counts.min() < 0:
            return None
        kept, open_pairs = self.kept.copy(), np.ones(len(self.kept), dtype=bool)
        kept[self.floods[lost]] = open_pairs[self.floods[held]] = False
        old = self.demands
        relief = old.relief * open_pairs.reshape(-1, sections)[old.storm]
        return self.of(Demands(old.row, old.storm, old.need, relief), counts, kept, self.floors)

    def add_rows(self, highs: highspy.Highs, program: Program, cutoff: float) -> None:
        """A row's space falls below a demand's need only if one of its sections is given up, and
        further than its least reliefs together only if one of the others is. With h₁ ≥ h₂ ≥ …
        those heights over all the row's demands, down to its floor:

            space + Σ_i (h_i − h_{i+1}) w_i ≥ h₁,    1 ≥ w_i ≥ w_{i+1} ≥ 0,    Σ_{c ∈ i} z_c ≥ w_i

        Rows share w_i where their first i heights fall by the same floods. A demand with several
        sections also keeps its own row, each relief cut down to the floor.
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
        row, height = demands.row[d], heights[d, k]
        follows = np.append(row[1:] == row[:-1], False)[: len(d)]
        step = height - np.where(follows, np.roll(height, -1), floor[d])
        columns = sites + self._columns(demands.storm[d, None], order[d])
        first = highs.getNumCol()
        w, links = _shared_rungs(
            row, [own[n:] for own, n in zip(columns.tolist(), k, strict=True)], first
        )
        width = max(first, max(w, default=0) + 1)
        highs.addVars(width - first, np.zeros(width - first), np.ones(width - first))
        space = sparse.csr_array(program.inside)
        space.resize(len(floors), width)

        def matrix(
            lines: ArrayLike, columns: ArrayLike, values: Floats, count: int
        ) -> sparse.sparray:
            return sparse.csr_array((values, (lines, columns)), (count, width))

        def at_least(lower: Floats, left: sparse.sparray) -> None:
            add_rows(highs, lower, left, np.full(len(lower), INFINITY))

        top = floors.copy()
        np.maximum.at(top, row, height)
        at_least(top / unit, space + matrix(row, w, step / unit, len(floors)))
        lines = np.repeat(np.arange(len(links)), [len(link) for link in links])
        signs = np.array([1.0 if n else -1.0 for link in links for n in range(len(link))])
        at_least(np.zeros(len(links)), matrix(lines, [*chain(*links)], signs, len(links)))
        joint = np.flatnonzero(((relief > 0) & (relief < (demands.need - floor)[:, None])).any(1))
        i, c = np.nonzero(relief[joint])
        z = sites + self._columns(demands.storm[joint[i]], c)
        reliefs = matrix(i, z, relief[joint[i], c] / unit, len(joint))
        at_least(demands.need[joint] / unit, space[demands.row[joint]] + reliefs)
        z = sites + np.arange(len(self.floods))
        given_up = matrix(self.floods % sections, z, np.ones(len(z)), sections)
        add_rows(highs, np.zeros(sections), given_up, self.counts.astype(float))


def _shared_rungs(
    rows: Ints, causes: list[list[int]], first: int
) -> tuple[list[int], list[tuple[int, ...]]]:
    """The column w of each rung, with new ones from `first`, and the links (w, *columns), each of
    which says that w is at most the sum of those columns. `causes` are each rung's binaries."""
    bits: dict[frozenset[int], int] = {}
    known: dict[int, int] = {}
    found: list[int] = []
    links: dict[tuple[int, ...], None] = {}
    group, previous_row = 0, -1
    for row, cause in zip(rows.tolist(), causes, strict=True):
        higher = found[-1] if row == previous_row else None
        group = group * (higher is not None) | bits.setdefault(frozenset(cause), 1 << len(bits))
        if group not in known:
            lone = higher is None and len(cause) == 1
            known[group], first = cause[0] if lone else first, first + (not lone)
        w, previous_row = known[group], row
        found.append(w)
        for bound in (cause, [higher] if higher is not None else [w]):
            if w not in bound:
                links[w, *bound] = None
    return found, list(links)
