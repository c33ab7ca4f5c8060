"""The synthetic flood generator's speed and fit, as Markdown: python -m benchmarks.generator."""

import argparse
import os
import platform
import statistics
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.generator_basins import (
    WATER_YEAR,
    WET_SEASON,
    Basin,
    delaware,
    other_rivers,
    parana,
)
from benchmarks.generator_rival import kirsch_nowak
from benchmarks.generator_truth import PERIODS, RECORD_YEARS, rms, trial
from floodcore.hydrology.seasons import Season
from floodcore.hydrology.synthetic import Verdict, fit
from floodcore.hydrology.synthetic.summary import summarise
from sample_data.simulate import PARANA, VALLEY

YEARS = 3_000
SEEDS = range(1, 11)
TRUTH_YEARS = 40_000
TIMINGS = 5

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


def speed(folder: Path) -> None:
    basin = parana(folder)
    record = basin.local(basin.table)
    generator = basin.fit()

    def made(years: int) -> None:
        deque(fit(record, basin.season).chunks(years, 1), maxlen=0)

    jobs: dict[str, Callable[[], object]] = {
        "Fit": lambda: fit(record, basin.season),
        "Fit and make 1,000 years": lambda: made(1_000),
        "Fit and make 10,000 years": lambda: made(10_000),
        "Refit on resampled years": lambda: generator.resampled(1),
    }
    rows = ((name, f"{seconds(job):.2f}") for name, job in jobs.items())
    table("Speed on the Paraná", ("Job", "Seconds"), rows)


def checks(folder: Path) -> None:
    for basin in (parana(folder), delaware(folder)):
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


def others(folder: Path) -> None:
    main, second = parana(folder), delaware(folder)
    basins = (
        replace(main, season=None),
        replace(main, critical_flow=8_000),
        replace(main, season=Season.parse("12-01:03-31"), critical_flow=14_000),
        replace(second, season=None),
        replace(second, season=Season.parse("11-01:05-31"), critical_flow=1_200),
        replace(second, season=Season.parse("06-01:11-30"), critical_flow=800),
        *other_rivers(folder),
    )
    keys = [key for key in CHECKS if key != "passing"]

    def row(basin: Basin) -> list[object]:
        runs = scored(basin, SEEDS[:3])
        about = basin.season or "continuous", f"{basin.critical_flow:,.0f}"
        return [basin.title, *about, basin.fit().record_years, *(cell(runs, key) for key in keys)]

    names = (
        "Inside",
        "10-year km³",
        "25-year km³",
        "Sites' gap",
        "Lag gap",
        "Past peak",
        "Largest",
    )
    header = ("River", "Season", "Q", "Years", *names)
    table(f"Other seasons and rivers, seeds {SEEDS[0]} to {SEEDS[2]}", header, map(row, basins))


def novelty(folder: Path) -> None:
    def row(basin: Basin) -> list[str]:
        generator = basin.fit()
        record, synthetic = (
            summarise(chunks, basin.system, basin.critical_flow, continuous=False)
            for chunks in ([generator.history], generator.chunks(YEARS, 1))
        )
        assert record.storage is not None and synthetic.storage is not None
        both = np.corrcoef(record.totals, synthetic.totals)
        likeness = both[: record.years, record.years :].max(axis=0)
        return [
            basin.title,
            f"{np.median(likeness):.2f}",
            f"{(likeness > 0.99).mean():.1%}",
            f"{synthetic.totals.mean() / record.totals.mean() - 1:+.1%}",
            f"{np.quantile(record.storage, 1 - 1 / 25):.3g}",
            f"{(synthetic.storage > record.storage.max()).mean():.2%}",
        ]

    header = (
        "River",
        "Correlation with the likest recorded year: median",
        "above 0.99",
        "Mean flow",
        "Record's own 25-year storage, km³",
        "Years that pass the record's largest storage",
    )
    table("New years, seed 1", header, map(row, (parana(folder), delaware(folder))))


def main() -> None:
    real = {job.__name__: job for job in (speed, checks, rival, others, novelty)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", default=os.environ.get("FLOODCORE_REAL_DATA"))
    parser.add_argument("--only", nargs="+", choices=[*real, "truth"], default=[*real, "truth"])
    parser.add_argument("--repeats", type=int, default=30, help="records for the known truth")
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
