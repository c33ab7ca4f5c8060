"""The synthetic flood generator's speed and fit, as Markdown: python -m benchmarks.generator."""

import argparse
import os
import platform
import statistics
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks import generator_split as gauged
from benchmarks.generator_basins import (
    WATER_YEAR,
    WET_SEASON,
    Basin,
    delaware,
    parana,
    parana_today,
)
from benchmarks.generator_rival import kirsch_nowak
from benchmarks.generator_truth import PERIODS, RECORD_YEARS, heavy_tail_bias, rms, trial
from floodcore.base.arrays import Floats
from floodcore.hydrology.synthetic import Verdict, diagnose, fit
from floodcore.river.reservoir import Reservoir
from floodcore.river.system import System
from sample_data.simulate import PARANA, VALLEY

YEARS = 3_000
SEEDS = range(1, 11)
TRUTH_YEARS = 40_000
TIMINGS = 5
RANDOM_SPLITS = 4

CHECKS = {
    "floods": ("Floods inside the band: local inflows and total", "{:.0%}"),
    "passing": ("The same: total flow at each site", "{:.0%}"),
    "storage_10": ("10-year storage, km³", "{:.3g}"),
    "storage_25": ("25-year storage, km³", "{:.3g}"),
    "correlation": ("Rank correlation between sites, largest gap", "{:.3f}"),
    "lag_one": ("Lag-one autocorrelation, gap", "{:.3f}"),
    "beyond_record": ("Years that pass the record's peak", "{:.2%}"),
    "peak_ratio": ("Largest day ÷ the record's", "{:.2f}"),
}

Runs = Sequence[tuple[Verdict, ...]]


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def seconds(work: Callable[[], object]) -> float:
    """The median processor time."""
    times = []
    for _ in range(TIMINGS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def scored(basin: Basin, seeds: Iterable[int]) -> Runs:
    generator = basin.fit()
    return [basin.verdicts(generator.history, generator.chunks(YEARS, s), s) for s in seeds]


def cell(runs: Runs, key: str) -> str:
    """The range of one check over the runs, and how many of them failed it."""
    verdicts = [verdict for run in runs for verdict in run if verdict.key == key]
    if not verdicts:
        return "–"
    numbers = [verdict.number for verdict in verdicts]
    text = " to ".join(dict.fromkeys(map(CHECKS[key][1].format, (min(numbers), max(numbers)))))
    failed = sum(not verdict.passed for verdict in verdicts)
    return f"{text} **fails{f' {failed} of {len(runs)}' * (len(runs) > 1)}**" if failed else text


def limit(runs: Runs, key: str) -> str:
    return next(verdict.threshold for verdict in runs[0] if verdict.key == key)


def split(folder: Path) -> None:
    rivers = gauged.gauged_rivers(folder)

    def results(fitted: int) -> dict[str, Floats]:
        """River × split × period, for each field of the result."""
        found = [
            [
                asdict(gauged.split_sample(river.years, years, 10 * k + s))
                for s, years in enumerate(gauged.splits(len(river.years), fitted, RANDOM_SPLITS, k))
            ]
            for k, river in enumerate(rivers)
        ]
        return {key: np.array([[r[key] for r in runs] for runs in found]) for key in found[0][0]}

    found, flashy = results(gauged.FITTED_YEARS), np.array([river.flashy for river in rivers])
    passed = found["synthetic"]
    shares = {
        "Due": 1 / gauged.PERIODS,
        "Synthetic years": passed,
        "Its standard error over rivers": passed.mean(axis=1).std(axis=0) / len(rivers) ** 0.5,
        "Every second river, from the first": passed[::2],
        "The other rivers": passed[1::2],
        "Flashy rivers": passed[flashy],
        "Smooth rivers": passed[~flashy],
        "Fitted on the first years": passed[:, 0],
        "Fitted on the last years": passed[:, 1],
        "Fitted on years drawn at random": passed[:, 2:],
        "Fitted on half as many years": results(gauged.FITTED_YEARS // 2)["synthetic"],
        "With no allowance for a short record": found["face_value"],
        "The fitted years' own quantile": found["record"],
        "Storage that the allowance adds, median": np.median(found["price"], axis=(0, 1)),
    }
    rows = (
        (name, *(f"{share:.2%}" for share in values.reshape(-1, len(gauged.PERIODS)).mean(axis=0)))
        for name, values in shares.items()
    )
    title = f"Unseen years that need more: {len(rivers)} rivers, {gauged.FITTED_YEARS} years fitted"
    table(title, ("Storage from", *(f"{period} years" for period in gauged.PERIODS)), rows)


def alarms(folder: Path) -> None:
    """Q is the flow that is passed in half the years."""
    rivers = gauged.gauged_rivers(folder)
    failed: Counter[str] = Counter()
    for river in rivers:
        system = System((Reservoir(river.name, None, 1.0, cost=1.0),))
        flow = np.median(np.maximum.reduceat(river.years.flows[:, 0], river.years.offsets[:-1]))
        verdicts = diagnose(fit(river.years, None), system, float(flow), 1).verdicts
        keys = [verdict.key for verdict in verdicts if not verdict.passed]
        failed.update(keys + ["any"] * bool(keys))
    table(f"Failed checks on {len(rivers)} single sites", ("Check", "Rivers"), failed.most_common())


def speed(folder: Path) -> None:
    def row(basin: Basin) -> tuple[str, str, str]:
        generator = basin.fit()
        making = seconds(lambda: deque(generator.chunks(10_000, 1), maxlen=0))
        return basin.title, f"{seconds(basin.fit):.2f}", f"{making:.2f}"

    basins = parana(folder), parana_today(folder)
    table("Seconds", ("River", "Fit", "Make 10,000 seasons"), map(row, basins))


def checks(folder: Path) -> None:
    for basin in (parana(folder), delaware(folder), parana_today(folder)):
        runs = scored(basin, SEEDS)
        title = f"{basin.title}, season {basin.season}, Q {basin.critical_flow:,} m³/s"
        rows = ((name, limit(runs, key), cell(runs, key)) for key, (name, _) in CHECKS.items())
        table(title, ("Check", "Limit", f"Seeds {SEEDS[0]} to {SEEDS[-1]}"), rows)


def rival(folder: Path) -> None:
    basin = delaware(folder)
    theirs = kirsch_nowak(basin, YEARS, seed=1)
    generator, record = basin.fit(), basin.local(basin.table)
    fitting = seconds(lambda: fit(record, basin.season))
    making = seconds(lambda: deque(generator.chunks(theirs.years_made, 1), maxlen=0))
    times = {
        "Fit, seconds": (fitting, theirs.fitting),
        f"Make {theirs.years_made:,} years, seconds": (making, theirs.generating),
        "Both, seconds": (fitting + making, theirs.fitting + theirs.generating),
    }
    rows = [(name, f"{a:.2f}", f"{b:.1f} ({b / a:.0f} times)") for name, (a, b) in times.items()]
    both = scored(basin, [1]), [basin.verdicts(generator.history, theirs.seasons, 1)]
    rows += [(name, cell(both[0], key), cell(both[1], key)) for key, (name, _) in CHECKS.items()]
    header = ("", "Floodcore", f"SynHydro {version('synhydro')}")
    table("Against Kirsch–Nowak on the Delaware", header, rows)


def truth(repeats: int) -> None:
    rows = []
    rivers = {"Paraná": (PARANA, WET_SEASON, 12_000), "Valley": (VALLEY, WATER_YEAR, 900)}
    for name, (river, season, critical_flow) in rivers.items():
        found = trial(river, season, critical_flow, repeats, TRUTH_YEARS, YEARS)
        errors = found.record, found.synthetic
        for k, period in enumerate(PERIODS):
            scatter = [f"{rms(error)[k]:.1%}" for error in errors]
            bias = [f"{error[:, k].mean():+.1%}" for error in errors]
            rows.append((name, period, f"{found.truth[k]:.3g}", *scatter, *bias))
    header = ("Simulated river", "Years", "True storage, km³", "RMS error: record", "synthetic")
    title = f"Known truth: {repeats} records of {RECORD_YEARS} years"
    table(title, (*header, "Bias: record", "synthetic"), rows)
    rows = [
        (shape, *(f"{bias:+.0%}" for bias in heavy_tail_bias(shape, 1_000)))
        for shape in (0.2, 0, -0.1)
    ]
    table("Bias of the frequency curve", ("GEV shape", *(f"{t} years" for t in PERIODS)), rows)


def main() -> None:
    real = {job.__name__: job for job in (split, alarms, checks, speed, rival)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", default=os.environ.get("FLOODCORE_REAL_DATA"))
    parser.add_argument("--only", nargs="+", choices=[*real, "truth"], default=[*real, "truth"])
    parser.add_argument("--repeats", type=int, default=150, help="records for the known truth")
    given = parser.parse_args()
    if set(given.only) & set(real) and not (given.folder and Path(given.folder).is_dir()):
        parser.error("Give the folder of real data, or set FLOODCORE_REAL_DATA.")
    if "rival" in given.only and not find_spec("synhydro"):
        parser.error("SynHydro is missing. Run: pip install -r benchmarks/requirements.txt")
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}, numpy {np.__version__}. Times are processor seconds."
    )
    for part in given.only:
        if part == "truth":
            truth(given.repeats)
        else:
            real[part](Path(given.folder))


if __name__ == "__main__":
    main()
