"""Time and memory of the inflow reader on simulated flows at 8 sites, against pandas.read_csv.

python -m benchmarks.reading
"""

import io
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from floodcore.base.units import DAY
from floodcore.formats.inflow_file import write_inflows
from floodcore.hydrology.series import Ensemble, Record
from floodcore.reading.inflows import read_inflows
from floodcore.study.sources import Upload

NAMES = tuple(f"Lake {letter}" for letter in "ABCDEFGH")


def flows(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).lognormal(6, 0.8, (*shape, len(NAMES))).round(2)


def best_seconds(work: Callable[[], object], repeats: int) -> float:
    """The least processor time of several runs, which other programs disturb least."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(title: str, path: Path, repeats: int) -> None:
    """Runs in a process of its own, so that the peak of memory is this file's."""
    content = path.read_bytes()
    read_inflows([Upload("start.csv", b"date,A\n2000-01-01,1.5\n2000-01-02,2\n")])
    before = peak_megabytes()
    read_inflows([Upload(path.name, content)])
    memory = peak_megabytes() - before
    ours = best_seconds(lambda: read_inflows([Upload(path.name, content)]), repeats)
    dates = ["date"] if content.startswith(b"date") else False
    theirs = best_seconds(lambda: pd.read_csv(io.BytesIO(content), parse_dates=dates), repeats)
    print(
        f"| {title} | {len(content) / 2**20:.1f} | {ours:.3f} | {theirs:.3f} | "
        f"{ours / theirs:.1f} | {memory:.0f} |"
    )


def main() -> None:
    start = np.datetime64("1100-01-01T00:00:00")
    cases = [
        ("90 years", Record(NAMES, flows(32_873), DAY, start + 830 * 365 * DAY), 15),
        ("900 years", Record(NAMES, flows(328_730), DAY, start), 5),
        ("10,000 seasons of 181 days", Ensemble.from_array(NAMES, flows(10_000, 181)), 1),
    ]
    print("| File | MB | Floodcore, s | pandas, s | Ratio | Added memory, MB |")
    print("|---|---|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "flows.csv"
        for title, data, repeats in cases:
            path.write_bytes(write_inflows(data))
            command = [sys.executable, "-m", "benchmarks.reading", title, str(path), str(repeats)]
            subprocess.run(command, check=True)
    seconds = best_seconds(lambda: write_inflows(cases[-1][1]), 1)
    print(f"\nWriting the seasons takes {seconds:.1f} s.")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]))
    else:
        main()
