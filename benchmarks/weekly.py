"""The weekly volumes against the fixed design: floods in fresh years, energy, time and memory.

python -m benchmarks.weekly [WORD...]

Words pick the basins with one of them in their title. The real basins are read from the folder
FLOODCORE_REAL_DATA, and left out without it.
"""

import os
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

from benchmarks.reading import peak_megabytes
from floodcore import Results, Season, Settings, Study, guide_curves, load_study, solve
from floodcore.analysis.guide import MOST_RISK_RATIO, SLIGHT_RISK
from floodcore.analysis.rates import Rate
from floodcore.base.threads import use_one_thread
from floodcore.examples import PARANA, TOWNS, VALLEY

FRESH_YEARS = 50_000
WATER_YEAR = Season((10, 1), (9, 30))


def basins() -> Iterator[tuple[str, Study]]:
    if real := os.environ.get("FLOODCORE_REAL_DATA"):
        parana, delaware = Path(real, "parana"), Path(real, "delaware")
        files = parana / "system.csv", parana / "reconstructed_1931_2016.csv"
        yield "Paraná", load_study(*files, settings=PARANA.settings)
        files = delaware / "system.csv", delaware / "total_flows_1945_2025.csv"
        for period in (10, 25):
            settings = Settings(1_500, period, WATER_YEAR, flows="total")
            yield "Delaware", load_study(*files, settings=settings)
        today = Path(real, "parana_today")
        files = today / "system.csv", today / "local_inflows_1933_2016.csv"
        settings = replace(PARANA.settings, critical_flow=None)
        yield (
            "Paraná, 20 sections",
            load_study(*files, settings=settings, levels=today / "levels.csv"),
        )
    yield "Paraná sample", PARANA.study()
    yield "Sample with towns", TOWNS.study()
    whole_years = replace(VALLEY.settings, storms=False, season=WATER_YEAR)
    yield "Valley sample", replace(VALLEY.study(), settings=whole_years)


def worst_section(results: Results, weekly: Rate, fixed: Rate) -> tuple[float, float]:
    """Both probabilities, where their ratio is highest. Sections that hardly flood are left out."""
    pairs = [
        (weekly.sections[s.name].probability, before)
        for s in results.sections
        if (before := fixed.sections[s.name].probability) * s.return_period >= SLIGHT_RISK
    ]
    return max(pairs, key=lambda pair: pair[0] / pair[1])


def main() -> None:
    use_one_thread()
    print("| Basin | T | Designed on | Drawdowns | Fixed | Weekly | Ratio | Regained | Seconds |")
    print("|---|---|---|---|---|---|---|---|---|")
    worst = 0.0
    for (title, study), years in product(basins(), (None, 1_000)):
        if not any(word in title for word in sys.argv[1:] or [title]):
            continue
        results = solve(replace(study, settings=replace(study.settings, synthetic_years=years)))
        for single in (False, True) if len(results.sections) == 1 else (True,):
            start = time.process_time()
            guide = guide_curves(results, single, fresh_years=FRESH_YEARS)
            seconds = time.process_time() - start
            weekly, fixed = worst_section(results, guide.risk.fresh, guide.fixed_risk.fresh)
            worst = max(worst, weekly / fixed)
            print(
                f"| {title} | {study.settings.return_period} | "
                f"{'1,000 years' if years else 'The record'} | {'One' if single else 'Any'} | "
                f"{fixed:.2%} | {weekly:.2%} | {weekly / fixed:.2f} | "
                f"{1 - guide.mean_cost / results.design.cost:.0%} | {seconds:.1f} |",
                flush=True,
            )
    print(f"\nWorst ratio {worst:.3f}. Peak memory of the whole run {peak_megabytes():.0f} MB.")
    sys.exit(worst > MOST_RISK_RATIO)


if __name__ == "__main__":
    main()
