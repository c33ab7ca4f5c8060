"""The real operator: the simulator against Pywr, and the designs and checks that rest on it.

    python -m benchmarks.real_operator [WORD...]

Words pick the cases with one of them in their title. The real basins are read from the folder
FLOODCORE_REAL_DATA. Each case runs in a process of its own, and its time is that on the clock.
"""

import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import floodcore
from floodcore import Season, Settings, Study
from floodcore.analysis.basin import Basin
from floodcore.analysis.operator import Operation
from floodcore.base.threads import use_one_thread
from floodcore.examples import HILLS, PARANA, TOWNS, VALLEY
from floodcore.hydrology.series import Ensemble
from floodcore.operation.rule import Rule
from floodcore.operation.simulator import simulate

REAL = Path(os.environ.get("FLOODCORE_REAL_DATA", "."))
BASINS = {
    "Willamette": (
        "willamette",
        "local_inflows_1952_2008.csv",
        Settings(season=Season((11, 1), (3, 31))),
    ),
    "Delaware": (
        "delaware",
        "total_flows_1945_2025.csv",
        Settings(1_500, 10, Season((10, 1), (9, 30)), flows="total"),
    ),
    "Today's Paraná": (
        "parana_today",
        "local_inflows_1933_2016.csv",
        Settings(None, 25, PARANA.settings.season),
    ),
    "The paper's river": (
        "parana",
        "reconstructed_1931_2016.csv",
        Settings(12_000, 25, PARANA.settings.season),
    ),
}
EXAMPLES = {
    "Paraná example": PARANA,
    "Towns example": TOWNS,
    "Valley example": VALLEY,
    "Hills example": HILLS,
}


def study_of(title: str, **settings: object) -> Study:
    if title in EXAMPLES:
        study = EXAMPLES[title].study()
    else:
        folder, inflows, own = BASINS[title]
        levels = next((REAL / folder).glob("levels.csv"), None)
        study = floodcore.load_study(
            REAL / folder / "system.csv", REAL / folder / inflows, settings=own, levels=levels
        )
    return replace(study, settings=replace(study.settings, **settings))


def timed(work: Callable[[], object]) -> tuple[object, str]:
    start = time.perf_counter()
    return work(), f"{time.perf_counter() - start:.1f} s"


def ideal(title: str, years: int | None, seconds: float) -> str:
    study = study_of(title, synthetic_years=years, time_limit_s=seconds)
    results, spent = timed(lambda: floodcore.solve(study))
    return f"{spent}; cost {results.design.cost:.5g}, gap {results.design.gap:.2%}"


def design(title: str, forecasts: str) -> str:
    study = study_of(title, forecasts=forecasts)
    results, spent = timed(lambda: floodcore.solve(study))
    rates = floodcore.check_risk(study, results.design.volumes_km3).fresh.rule.sections
    worst = max(results.sections, key=lambda s: rates[s.name].probability * s.return_period)
    rate, period = rates[worst.name], worst.return_period
    return (
        f"{spent}; cost {results.design.cost:.5g}, ideal {results.operator.ideal_cost:.5g}; worst "
        f"fresh risk ÷ asked {rate.probability * period:.2f}, from {rate.low * period:.2f}"
    )


def check(title: str, name: str) -> str:
    study = study_of(title)
    results = floodcore.solve(study)
    if name == "risk":
        return timed(lambda: floodcore.check_risk(study, results.design.volumes_km3))[1]
    if name == "weekly":
        return timed(lambda: floodcore.guide_curves(results, True))[1]
    rule = floodcore.load_rule(REAL / "parana_today" / "ons_highest_storage_pct_2025.csv", study)
    return timed(lambda: floodcore.compare_rule(results, rule))[1]


def seasons_a_second(compiled_before: bool) -> str:
    operation = Operation(Basin.of(study := study_of("Willamette")))
    rule = Rule.plain(study.system.max_volume * 0.6, study.flow_limits)
    rule = replace(rule, margins=0.2 * operation.river.with_margin)
    (record,), batches = operation.storms(None, 0), list(operation.storms(0, 4_000))
    first = timed(lambda: operation.flooded([rule], record, None))[1]
    if not compiled_before:
        return first
    weathers, start = [operation.weather(storms, 0, 0) for storms in batches], time.perf_counter()
    for weather in weathers * 3:
        simulate(operation.river, [rule], weather)
    own, other = 12_000 / (time.perf_counter() - start), pywr_speed(study, batches[0])
    return f"{own:,.0f} against {other:,.0f} seasons a second: {own / other:.0f} times"


def pywr_speed(study: Study, seasons: Ensemble, count: int = 200) -> float:
    """The same river in Pywr, with whole days of travel. It holds what would pass a critical
    flow, and has no margins to work out. The seasons are its scenarios, which is its fastest
    way."""
    import pandas as pd
    from pywr import nodes
    from pywr.core import Model, Scenario
    from pywr.parameters import ArrayIndexedScenarioParameter

    flows = np.array([seasons.event(k) for k in range(count)])
    model = Model(
        start="2001-01-01", end=pd.Timestamp("2001-01-01") + pd.Timedelta(days=flows.shape[1] - 1)
    )
    scenario, ends = Scenario(model, "season", size=count), {}
    for j, place in enumerate(study.reservoirs):
        inflow = ArrayIndexedScenarioParameter(model, scenario, flows[:, :, j].T.copy())
        entry, exit_ = nodes.Link(model, f"in {j}"), nodes.Link(model, f"out {j}")
        nodes.Catchment(model, f"inflow {j}", flow=inflow).connect(entry)
        if space := study.system.max_volume[j] * 1e9 / seasons.step_seconds:
            middle = nodes.Storage(
                model, f"dam {j}", max_volume=0.6 * space, initial_volume=0, cost=1
            )
        elif place.critical_flow_m3s:
            middle = nodes.PiecewiseLink(
                model,
                name=f"town {j}",
                nsteps=2,
                max_flows=[place.critical_flow_m3s, None],
                costs=[0, 100],
            )
        else:
            middle = nodes.Link(model, f"link {j}")
        entry.connect(middle)
        middle.connect(exit_)
        if days := round((place.travel_time_h or 0) / 24):
            exit_.connect(exit_ := nodes.DelayNode(model, f"reach {j}", days=days))
        ends[place.name] = entry, exit_
    for place in study.reservoirs:
        ends[place.name][1].connect(
            ends[place.downstream][0] if place.downstream else nodes.Output(model, "sea")
        )
    return count / model.run().time_taken


def cases() -> Iterator[tuple]:
    yield "Simulator, first run with compiling", seasons_a_second, False
    yield "Simulator against Pywr", seasons_a_second, True
    yield "Willamette, ideal on the record", ideal, "Willamette", None, 60
    yield "Willamette, ideal on 1,000 years", ideal, "Willamette", 1_000, 22
    yield "Willamette, risk check", check, "Willamette", "risk"
    yield "Today's Paraná, weekly volumes", check, "Today's Paraná", "weekly"
    yield "Today's Paraná, comparison", check, "Today's Paraná", "comparison"
    for title in (*BASINS, *EXAMPLES):
        for forecasts in ("none", "typical"):
            yield f"{title}, forecasts {forecasts}", design, title, forecasts


def measured(title: str, work: Callable[..., str], *arguments: object) -> str:
    use_one_thread()
    with tempfile.TemporaryDirectory() as empty:
        if "compiling" in title:
            os.environ["NUMBA_CACHE_DIR"] = empty
        found = work(*arguments)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"| {title} | {found} | {memory:.0f} MB |"


if __name__ == "__main__":
    print("| Case | Measured | Memory |\n|---|---|---|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as processes:
        for case in cases():
            if any(word in case[0] for word in sys.argv[1:] or [""]):
                print(processes.submit(measured, *case).result(), flush=True)
