"""The storms that may be given up at one section, and their rows in the MILP.

The formulation is the strengthened one of Luedtke, Ahmed and Nemhauser (2010).
"""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from floodcore.base.arrays import Floats, Ints, Mask
from floodcore.sizing.narrowing import Plan
from floodcore.sizing.program import Program
from floodcore.sizing.solver import INFINITY, add_rows


@dataclass(frozen=True, eq=False)
class Candidates:
    """`Contenders` of which `count` may be given up. A row's floor is its need h_{m′+1}."""

    storms: Ints
    needs: Floats
    floors: Floats
    count: int
    kept: Mask

    def without(self, lost: Mask) -> "Candidates | None":
        if lost.sum() > self.count:
            return None
        kept = self.kept.copy()
        kept[self.storms[lost]] = False
        count = self.count - int(lost.sum())
        storms, needs, floors = self.storms[~lost], self.needs.compress(~lost, axis=1), self.floors
        if count < len(storms):
            floors = np.maximum(floors, np.partition(needs, -count - 1, axis=1)[:, -count - 1])
        above = (needs > floors[:, None]).any(axis=0)
        return Candidates(storms[above], needs.compress(above, axis=1), floors, count, kept)

    def near(self, program: Program, plan: Plan, size: int) -> "Candidates | None":
        """Storms that are further short go, and those with more to spare stay."""
        space = program.space(plan[0])
        counted = self.needs > self.floors[:, None]
        short = (self.needs - space[:, None]).max(axis=0, where=counted, initial=-np.inf)
        rank = np.argsort(np.argsort(-short, kind="stable"))
        first = max(0, self.count - size // 2)
        held = self.needs.max(axis=1, where=rank >= first + size, initial=0)
        return replace(self, floors=np.maximum(self.floors, held)).without(rank < first)

    def add_rows(self, highs: highspy.Highs, program: Program, cutoff: float) -> None:
        """With z_s = 1 for a storm given up, and each row's needs h₁ ≥ h₂ ≥ … down to its floor:

        Σ_{j∈u} K_j + Σ_i (h_i − h_{i+1}) w_{u,i} ≥ h₁
        1 ≥ w_{u,i} ≥ w_{u,i+1} ≥ 0,    z_{s(u,i)} ≥ w_{u,i},    Σ_s z_s ≤ m′

        w_{u,i} says that u's i worst storms all go, so rows share it where those are the same.
        """
        sites, storms = len(program.most), len(self.storms)
        columns = {1 << s: sites + s for s in range(storms)}
        ordered: set[tuple[int, int]] = set()
        ladders = []
        for members, needs, floor in zip(program.rows, self.needs, self.floors, strict=True):
            worst = np.argsort(-needs, kind="stable")[: np.count_nonzero(needs > floor)]
            own: list[int] = []
            group = 0
            for s in worst.tolist():
                group |= 1 << s
                w = columns.setdefault(group, sites + len(columns))
                if own:
                    ordered |= {(own[-1], w), (sites + s, w)}
                own.append(w)
            ladders.append((members, own, np.append(needs[worst], floor) / program.unit))

        shared = len(columns) - storms
        highs.addVars(shared, np.zeros(shared), np.ones(shared))
        z = np.arange(sites, sites + storms, dtype=np.int32)
        highs.addRow(0, self.count, storms, z, np.ones(storms))
        for members, own, heights in ladders:
            indices = np.array([*members, *own], dtype=np.int32)
            weights = np.append(np.ones(len(members)), -np.diff(heights))
            highs.addRow(heights[0], INFINITY, len(indices), indices, weights)
        larger, smaller = np.array(sorted(ordered), dtype=np.int64).reshape(-1, 2).T
        unit = sparse.eye_array(highs.getNumCol(), format="csr")
        zeros = np.zeros(len(larger))
        add_rows(highs, zeros, unit[larger] - unit[smaller], zeros + INFINITY)
