"""The basins that the sizing benchmark solves."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from floodcore import Settings, load_study
from floodcore.analysis.basin import Basin
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.series import Ensemble
from floodcore.hydrology.synthetic import Generator
from floodcore.river.energy import Costs
from floodcore.river.reservoir import Reservoir
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions

SAMPLES = Path(__file__).parents[1] / "sample_data"
SEASON = Season((11, 1), (4, 30))
CRITICAL_FLOW = 12_000.0
SITES = 60
SHAPES = ("random", "binary", "branches", "comb")


@dataclass(frozen=True)
class Parana:
    """The paper's eight reservoirs, the files they came from, and a generator of their inflows."""

    files: tuple[Path, Path]
    system: System
    generator: Generator

    @classmethod
    def load(cls, folder: Path | None) -> "Parana":
        """From a folder of real data or, without one, from the simulated sample."""
        files = SAMPLES / "parana_system.csv", SAMPLES / "parana_simulated_inflows.csv"
        if folder:
            files = folder / "system.csv", folder / "reconstructed_1931_2016.csv"
        study = load_study(*files, settings=Settings(season=SEASON))
        return cls(files, study.system, Basin.of(study).generator)

    def conditions(self, years: int, seed: int) -> Conditions:
        chunks = self.generator.chunks(years, seed)
        return at_outlet(self.system, chunks)


def at_outlet(system: System, chunks: Iterable[Ensemble]) -> Conditions:
    limits = FlowLimits.at_outlet(system.tree, CRITICAL_FLOW)
    return Conditions(Routing.instant(system.tree), limits, system.max_volume >= 0, chunks)


def with_costs_reversed(system: System) -> System:
    """With α(0) turned end for end along each branch, as own costs.

    The outlet, which the branches share, takes the dearest.
    """
    tree, costs = system.tree, Costs.of(system).base
    turned = np.zeros_like(costs)
    for head in (j for j, above in enumerate(tree.above) if not above):
        branch = [j for j in tree.downward if tree.passes[head, j]]
        turned[branch] = np.maximum(turned[branch], costs[branch[::-1]])
    rows = zip(system.reservoirs, turned.tolist(), strict=True)
    return System(tuple(replace(reservoir, cost=cost) for reservoir, cost in rows))


def large_basin(
    parana: Parana, shape: str, years: int, seed: int, reverse: bool = False, roomier: float = 1
) -> tuple[System, Conditions]:
    system, chunks = large_basin_flows(parana, shape, years, seed, reverse, roomier, SITES)
    return system, at_outlet(system, chunks)


def large_basin_flows(
    parana: Parana, shape: str, years: int, seed: int, reverse: bool, roomier: float, sites: int
) -> tuple[System, Iterator[Ensemble]]:
    """A made-up tree that shares out the Paraná's inflows and its total flood space.

    Neighbours draw on the same Paraná site, each with its own share, a delay of up to three days
    and a random factor for every year. Costs rise upstream, as stored energy does, unless reversed.
    `roomier` is a factor on the flood space.
    """
    random = np.random.default_rng([seed, SHAPES.index(shape)])
    below = [-1, *(_next_down(shape, j, random) for j in range(1, sites))]
    most = random.lognormal(0, 0.7, sites)
    most *= roomier * parana.system.max_volume.sum() / most.sum()
    costs = random.uniform(20, 150, sites)
    paths: list[tuple[int, ...]] = [()]
    for j in range(1, sites):
        costs[j] += costs[below[j]]
        paths.append((*paths[below[j]], j))
    if reverse:
        costs = costs.max() + costs.min() - costs
    names = tuple(f"R{j + 1}" for j in range(sites))
    system = System(
        tuple(
            Reservoir(names[j], names[k] if j else None, float(most[j]), cost=float(costs[j]))
            for j, k in enumerate(below)
        )
    )
    source = np.empty(sites, dtype=int)
    source[sorted(range(sites), key=paths.__getitem__)] = (
        np.arange(sites) * len(parana.system.names) // sites
    )
    share = random.uniform(0.3, 1, sites)
    share /= np.bincount(source, share)[source]
    delay = random.integers(0, 4, sites)

    def chunks() -> Iterator[Ensemble]:
        for chunk in parana.generator.chunks(years, seed):
            flows = chunk.flows.reshape(len(chunk), -1, len(chunk.names))
            days = np.maximum(np.arange(flows.shape[1])[:, None] - delay, 0)
            factors = random.lognormal(-(0.3**2) / 2, 0.3, (len(chunk), 1, sites))
            spread = flows[:, days, source] * (share * factors)
            yield Ensemble.from_array(names, spread, first=int(chunk.labels[0]))

    return system, chunks()


def _next_down(shape: str, j: int, random: np.random.Generator) -> int:
    if shape == "random":
        return int(random.integers(j))
    if shape == "binary":
        return (j - 1) // 2
    if shape == "branches":
        return max(0, j - 12)
    return (j - 1) // 2 * 2
