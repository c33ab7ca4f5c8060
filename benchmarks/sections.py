"""The speed of the sizing on rivers with several sections, and of the true loss, as Markdown.

    OPENBLAS_NUM_THREADS=1 python -m benchmarks.sections [--real FOLDER]

Times are processor time. `--real` names a folder with system.csv, system_with_costs.csv,
levels.csv and local_inflows_1933_2016.csv for today's Paraná.
"""

import argparse
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.day_by_day import day_by_day
from benchmarks.sizing_cases import SEASON, Parana, large_basin_flows
from floodcore import Settings, load_study
from floodcore.analysis.basin import Basin
from floodcore.hydrology.routing import Routing
from floodcore.hydrology.series import Ensemble
from floodcore.river.sections import FlowLimits
from floodcore.river.system import System
from floodcore.sizing.conditions import Conditions
from floodcore.sizing.curve import design_curve

PERIOD = 25
PLACES, SECTIONS = 20, 10


def made_up_river(years: int, seed: int, reverse: bool) -> tuple[System, list[Ensemble]]:
    """Twenty places that share out the simulated Paraná, with sections at the outlet and at nine
    others, each at the flow that nature passes in half of all years, and some least releases."""
    parana = Parana.load(None)
    system, chunks = large_basin_flows(parana, "random", years, seed, reverse, 2, PLACES)
    storms, random = list(chunks), np.random.default_rng(seed)
    natural = storms[0].flows @ system.tree.passes
    peaks = np.median(np.maximum.reduceat(natural, storms[0].offsets[:-1]), axis=0)
    towns = [0, *(1 + random.permutation(PLACES - 1)[: SECTIONS - 1])]
    places = [
        replace(
            place,
            critical_flow_m3s=float(peaks[j]) if j in towns else None,
            min_release_m3s=float(0.1 * peaks[j]) if random.random() < 0.4 else None,
            max_flood_volume_km3=place.max_flood_volume_km3 + float(peaks[j]) * 1e-3 * (j in towns),
        )
        for j, place in enumerate(system.reservoirs)
    ]
    return System(tuple(places)), storms


def real_river(folder: Path, years: int | None, energy: bool) -> tuple[System, list[Ensemble]]:
    study = load_study(
        folder / ("system.csv" if energy else "system_with_costs.csv"),
        folder / "local_inflows_1933_2016.csv",
        settings=Settings(None, PERIOD, SEASON, synthetic_years=years),
        levels=folder / "levels.csv" if energy else None,
    )
    basin = Basin.of(study)
    return study.system, list(basin.design_storms(basin.flow_limits))


def row(case: str, make: Callable, arguments: tuple, seconds: float, steps: int = 0) -> str:
    """From the storms to the design, in a process of its own so that its memory can be told."""
    system, storms = make(*arguments)
    limits, start = FlowLimits.of(system, None, PERIOD), time.process_time()
    routing = Routing.of(system, storms[0].step_seconds, limits.sections)
    conditions = Conditions(routing, limits, system.max_volume > 0, storms)
    curve = design_curve(system, limits, conditions, seconds=seconds, steps=steps)
    spent, point = time.process_time() - start, curve.points[-1]
    gap = max(row.gap for row in curve.points)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    greedy = f"{curve.greedy_cost / point.cost - 1:.2%}" if curve.greedy_cost else "none"
    proof = f"{gap:.3%}" if gap else "proven"
    return f"| {case} | {point.cost:,.3f} | {proof} | {greedy} | {spent:.2f} s | {memory:.0f} MB |"


def baseline(folder: Path) -> str:
    system, (seasons,) = real_river(folder, None, False)
    allowed = dict.fromkeys(FlowLimits.of(system, None, PERIOD).sections, len(seasons) // PERIOD)
    start, flows = time.process_time(), [seasons.event(k) for k in range(len(seasons))]
    cost = day_by_day(system, flows, allowed, seasons.step_km3)
    spent = time.process_time() - start
    return f"| The same as one day-by-day MILP | {cost:,.3f} | proven | | {spent:.0f} s | |"


def cases(folder: Path | None) -> Iterator[tuple]:
    if folder:
        yield row, "Today's Paraná, 83 years", real_river, (folder, None, False), 60
        yield baseline, folder
        yield row, "Its whole curve", real_river, (folder, None, False), 60, 50
        yield row, "With its levels", real_river, (folder, None, True), 30
        for years, energy in ((1_000, False), (1_000, True), (10_000, False)):
            name = f"Today's Paraná, {years:,} years" + ", with its levels" * energy
            yield row, name, real_river, (folder, years, energy), 14 if years == 1_000 else 60
    for years, seeds in ((1_000, (1, 2, 3)), (10_000, (1,))):
        for reverse, seed in ((r, s) for r in (False, True) for s in seeds):
            name = f"Made-up river {seed}, {years:,} years" + ", costs reversed" * reverse
            yield row, name, made_up_river, (years, seed, reverse), 13 if years == 1_000 else 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--real", type=Path)
    print("| Case | Cost | Gap | Elimination costs more by | Time | Memory |\n" + "|---" * 6 + "|")
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as processes:
        for work, *arguments in cases(parser.parse_args().real):
            print(processes.submit(work, *arguments).result(), flush=True)


if __name__ == "__main__":
    main()
