"""What an operator expects of the coming inflows, with forecasts of a given skill.

For each site and lead, y = ln(q + c) is regressed on its latest value and its latest change, with
c a twentieth of the mean flow. Call the prediction b and its error's standard deviation σ. Then

    ŷ = b + s (y − b) + √(s (1 − s)) σ ε

explains the share s of what the flows so far cannot. With s = 0 nothing of the future is used.
"""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from floodcore.base.arrays import Floats
from floodcore.hydrology.series import Ensemble

# Of ε, between sites and between the leads for one day.
ERROR_CORRELATION = 0.64
_OFFSET_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Forecaster:
    """`offsets` are c by site. `weights` is lead × (constant, value, change) × site, and `spreads`
    is σ, lead × site. The first lead is one step."""

    offsets: Floats
    weights: Floats
    spreads: Floats

    @classmethod
    def fit(cls, seasons: Ensemble, leads: int) -> "Forecaster":
        """To seasons of local inflows."""
        sites = len(seasons.names)
        offsets = np.maximum(_OFFSET_SHARE * seasons.flows.mean(axis=0), 1e-9)
        weights, spreads = np.zeros((leads, 3, sites)), np.zeros((leads, sites))
        logs = replace(seasons, flows=np.log(seasons.flows + offsets))
        now, before = logs.flows, logs.shifted(1)
        left = np.repeat(seasons.offsets[1:], seasons.lengths) - np.arange(len(now))
        for lead in range(leads):
            # Seasons that are shorter than the lead are taken to end in steady flow.
            rows = left > min(lead + 1, left.max() - 1)
            ahead = logs.shifted(-lead - 1)[rows]
            for j in range(sites):
                known = np.column_stack([np.ones(len(now)), now[:, j], (now - before)[:, j]])[rows]
                change = ahead[:, j] - now[rows, j]
                fitted = np.linalg.lstsq(known, change)[0]
                weights[lead, :, j] = fitted + np.array([0, 1, 0])
                spreads[lead, j] = (change - known @ fitted).std()
        return cls(offsets, weights, spreads)

    def forecasts(
        self, seasons: Ensemble, skill: float, seed: Iterable[int]
    ) -> NDArray[np.float32]:
        """Step × lead × site, in m³/s, for the seasons' own steps.

        A season's errors depend only on its label and the `seed`.
        """
        rows, leads = seasons.counted_rows, len(self.weights)
        found = np.empty((len(rows), leads, len(self.offsets)), np.float32)
        if not found.size:
            return found
        offsets, weights = self.offsets.astype(np.float32), self.weights.astype(np.float32)
        logs = np.log(seasons.flows.astype(np.float32) + offsets)
        now = logs.take(rows, axis=0)
        change = now - logs.take(seasons.shifted_rows(1, rows), axis=0)
        errors = self._errors(seasons, seed) if 0 < skill < 1 else None
        for lead, (constant, of_value, of_change) in enumerate(weights):
            expected = constant + of_value * now + of_change * change
            if skill:
                coming = logs.take(seasons.shifted_rows(-lead - 1, rows), axis=0)
                expected += np.float32(skill) * (coming - expected)
            if errors is not None:
                spread = np.sqrt(skill * (1 - skill)) * self.spreads[lead]
                expected += spread.astype(np.float32) * errors[:, lead]
            found[:, lead] = np.maximum(np.exp(expected) - offsets, 0)
        return found

    def _errors(self, seasons: Ensemble, seed: Iterable[int]) -> NDArray[np.float32]:
        """ε: a part that all the forecasts for one day share, and a part of its own."""
        leads, sites = self.spreads.shape
        parts = []
        for label, steps in zip(seasons.labels, seasons.lengths - seasons.lead, strict=True):
            random = np.random.default_rng([*seed, zlib.crc32(label.encode())])
            own = random.standard_normal((steps, leads, sites), np.float32)
            shared = random.standard_normal(steps + leads, np.float32)
            day = np.add.outer(np.arange(steps), np.arange(leads))
            own *= (1 - ERROR_CORRELATION) ** 0.5
            parts.append(own + ERROR_CORRELATION**0.5 * shared[day, None])
        return np.concatenate(parts)
