"""The speed of the sizing against its targets and its baselines, as Markdown.

python -m benchmarks.sizing [--real FOLDER] [--seeds N] [--cpu-time]
"""

import argparse
import math
import resource
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import TypeVar

import numpy as np

import floodcore
from benchmarks.sizing_baselines import Listed, big_m, fresh_elimination
from benchmarks.sizing_cases import (
    CRITICAL_FLOW,
    SEASON,
    SHAPES,
    Parana,
    large_basin,
    with_costs_reversed,
)
from floodcore.river.energy import Costs
from floodcore.river.system import System
from floodcore.sizing.allocation import allowed_floods
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.curve import solve_curve

PERIOD = 25
TIME_LIMIT_S = 60
REPEATS = 3
TURNS = 5
Value = TypeVar("Value")


@dataclass(frozen=True)
class Trial:
    """One seed. `score` is the figure that the target is about; `other` is a baseline's time."""

    seconds: float
    score: float
    met: bool
    other: float | None = None


@dataclass(frozen=True)
class Bench:
    parana: Parana
    clock: Callable[[], float]

    def timed(self, work: Callable[[], Value]) -> tuple[Value, float]:
        """Work that takes under a second is repeated, and its best time counts."""
        times: list[float] = []
        while len(times) < REPEATS and min(times, default=0) < 1:
            start = self.clock()
            value = work()
            times.append(self.clock() - start)
        return value, min(times)

    def against_big_m(self, system: System, seed: int) -> Trial:
        conditions, allowed = self.parana.conditions(1_000, seed), allowed_floods(1_000, PERIOD)
        curve, seconds = self.timed(
            lambda: solve_curve(system, conditions, _rows(allowed), steps=0)
        )
        point, listed = curve.points[-1], Listed.of(conditions)
        settled = Costs.of(system).coefficients(point.volumes)
        cost, other = self.timed(lambda: big_m(system, listed, allowed, settled))
        _check_same(point.cost, cost)
        return Trial(seconds, other / seconds, not point.gap and other >= 100 * seconds, other)

    def whole_path(self, system: System, seed: int) -> Trial:
        settings = floodcore.Settings(
            CRITICAL_FLOW, PERIOD, SEASON, synthetic_years=1_000, seed=seed
        )

        def work() -> floodcore.Results:
            study = floodcore.load_study(*self.parana.files, settings=settings)
            return floodcore.solve(replace(study, reservoirs=system.reservoirs))

        results, seconds = self.timed(work)
        proven = all(design.proven_optimal for design in results.curve)
        return Trial(seconds, seconds, proven and seconds <= 2)

    def against_linprog(self, system: System, seed: int) -> Trial:
        """The two take turns, so that a change in the machine's speed falls on both."""
        conditions, allowed = self.parana.conditions(10_000, seed), allowed_floods(10_000, PERIOD)
        listed = Listed.of(conditions)
        seconds = other = 0.0
        for _ in range(TURNS):
            start = self.clock()
            curve = solve_curve(system, conditions, _rows(allowed), "greedy")
            middle = self.clock()
            cost = fresh_elimination(system, listed, allowed)
            seconds += (middle - start) / TURNS
            other += (self.clock() - middle) / TURNS
            _check_same(curve.points[-1].cost, cost)
        return Trial(seconds, other / seconds, other >= 10 * seconds, other)

    def long_proof(self, system: System, seed: int) -> Trial:
        return self._proof(lambda: (system, self.parana.conditions(10_000, seed)), PERIOD)

    def large_proof(self, shape: str, reverse: bool, period: int, seed: int) -> Trial:
        """Rarer floods get twice the space: with the Paraná's own they can be out of reach."""
        roomier = 2 if period > PERIOD else 1
        return self._proof(
            lambda: large_basin(self.parana, shape, 1_000, seed, reverse, roomier), period
        )

    def _proof(self, make: Callable[[], tuple[System, Conditions]], period: int) -> Trial:
        def work() -> float:
            system, conditions = make()
            allowed = allowed_floods(conditions.years, period)
            curve = solve_curve(system, conditions, _rows(allowed), seconds=TIME_LIMIT_S, steps=0)
            return curve.points[-1].gap

        gap, seconds = self.timed(work)
        return Trial(seconds, seconds, not gap and seconds <= 10)

    def growth(self, system: System, seed: int) -> Trial:
        """The short sample is timed over ten runs, so that both are open to the same noise."""

        def mean_seconds(years: int, runs: int) -> float:
            start = self.clock()
            for _ in range(runs):
                conditions = self.parana.conditions(years, seed)
                solve_curve(system, conditions, _rows(allowed_floods(years, PERIOD)), "greedy")
            return (self.clock() - start) / runs

        early, seconds = mean_seconds(10_000, 5), mean_seconds(100_000, 1)
        other = (early + mean_seconds(10_000, 5)) / 2
        return Trial(seconds, seconds / other, seconds <= 12 * other, other)


def _rows(allowed: int) -> np.ndarray:
    return np.arange(allowed + 1)[:, None]


def _check_same(cost: float, baseline: float) -> None:
    if not math.isclose(cost, baseline, rel_tol=1e-5):
        raise SystemExit(f"Floodcore's cost is {cost} and the baseline's is {baseline}.")


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def _line(case: str, costs: str, target: str, trials: list[Trial], unit: str) -> str:
    others = [trial.other for trial in trials if trial.other is not None]
    scores = [trial.score for trial in trials]
    met = sum(trial.met for trial in trials)
    cells = (
        case,
        costs,
        f"{_figure(median(trial.seconds for trial in trials))} s",
        f"{_figure(median(others))} s" if others else "",
        f"{_figure(min(scores))} to {_figure(max(scores))}{unit}",
        target,
        f"{met} of {len(trials)}" if met == len(trials) else f"**{met} of {len(trials)}**",
    )
    return f"| {' | '.join(cells)} |"


def table(bench: Bench, seeds: range) -> Iterator[str]:
    """Times are medians. The longest sample comes first, so that the peak of memory is its own."""
    systems = {"paper's": bench.parana.system, "reversed": with_costs_reversed(bench.parana.system)}

    def lines(
        case: str, target: str, trial: Callable[[System, int], Trial], unit: str
    ) -> Iterator[str]:
        for costs, system in systems.items():
            yield _line(case, costs, target, [trial(system, seed) for seed in seeds], unit)

    growth = list(lines("100,000 years, greedy, against 10,000", "12× or less", bench.growth, "×"))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
    yield "| Case | Costs | Floodcore | Baseline | Measured | Target | Met |"
    yield "|---|---|---|---|---|---|---|"
    case = "1,000 years, one exact design, against big-M"
    yield from lines(case, "100× faster", bench.against_big_m, "×")
    yield from lines(
        "1,000 years, from the files to the exact curve", "2 s", bench.whole_path, " s"
    )
    case = "10,000 years, the greedy curve, against linprog"
    yield from lines(case, "10× faster", bench.against_linprog, "×")
    yield from lines("10,000 years, one exact design", "proven in 10 s", bench.long_proof, " s")
    for period in (PERIOD, 100, 10):
        for costs, reverse in (("rising upstream", False), ("reversed", True)):
            trials = [bench.large_proof(s, reverse, period, seed) for s in SHAPES for seed in seeds]
            case = f"60 reservoirs, 1,000 years, T {period}"
            yield _line(case, costs, "proven in 10 s", trials, " s")
    yield from growth
    met = "yes" if peak < 1e9 else "**no**"
    yield f"| 100,000 years, peak memory | both | | | {peak / 1e6:,.0f} MB | under 1 GB | {met} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--real", type=Path, help="a folder with system.csv and reconstructed_1931_2016.csv"
    )
    parser.add_argument("--seeds", type=int, default=3, help="how many seeds to try")
    parser.add_argument("--cpu-time", action="store_true", help="for a busy machine")
    options = parser.parse_args()
    bench = Bench(
        Parana.load(options.real), time.process_time if options.cpu_time else time.perf_counter
    )
    for line in table(bench, range(1, options.seeds + 1)):
        print(line, flush=True)


if __name__ == "__main__":
    main()
