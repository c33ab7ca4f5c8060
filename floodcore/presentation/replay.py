"""The replay of a flood, in words and tables."""

from dataclasses import replace

import numpy as np

from floodcore.analysis.replay import Replay
from floodcore.base.arrays import Floats
from floodcore.base.messages import counted, listing
from floodcore.base.units import DAY
from floodcore.operation.schedule import Schedule
from floodcore.presentation.design_text import flood_words
from floodcore.presentation.display import Display
from floodcore.presentation.table import Column, Table

_MOST_NAMED = 4


def flood_name(replay: Replay) -> str:
    return flood_words(replay.flood.name, replay.flood.synthetic).removeprefix("the ")


def replay_sentences(replay: Replay, show: Display) -> list[str]:
    """With perfect forecasts, without them, and the highest levels where there are tables."""
    best, rule = (_outcome(replay, schedule, show) for schedule in (replay.best, replay.rule))
    if len(replay.sections) == 1:
        nature = f"peaks at {show.flow.text(replay.best.natural.max())} with no storage"
    else:
        high = (replay.best.natural_flows > replay.best.limits.critical).any(axis=0)
        nature = f"would flood {high.sum()} of {len(replay.sections)} sections if nothing were held"
    sentences = [
        f"The {flood_name(replay)} {nature}. With perfect forecasts it is {best}.",
        f"Without forecasts it is {rule}.",
    ]
    if levels := [
        f"{replay.places[j].name} {show.length.text(_highest(replay, replay.best, j), 5)}"
        for j in replay.with_levels
    ]:
        sentences.append(f"The highest levels, with perfect forecasts: {listing(levels, 60)}.")
    return sentences


def _outcome(replay: Replay, schedule: Schedule, show: Display) -> str:
    flooded = [c for c in replay.sections if schedule.overflows[:, c].any()]

    def how_much(c: int) -> str:
        over = schedule.overflows[:, c]
        return f"for {counted(_days(replay, over), 'day')}, by up to {show.flow.text(over.max())}"

    if len(replay.sections) > 1:
        places = [f"{replay.places[c].name} ({how_much(c)})" for c in flooded]
        return f"not held at {listing(places, _MOST_NAMED)}" if flooded else "held at every section"
    if not flooded:
        return "held: the river stays at or below the critical flow"
    return (
        f"not held: the river is above the critical flow {how_much(flooded[0])}, and "
        f"{show.volume.text(schedule.overflow.sum() * schedule.step_km3)} too much goes by"
    )


def _days(replay: Replay, overflow: Floats) -> float:
    return round(int((overflow > 0).sum()) * replay.step_seconds / DAY, 2)


def _highest(replay: Replay, schedule: Schedule, reservoir: int) -> float:
    return replay.level(reservoir, float(schedule.stored[:, reservoir].max()))


def section_table(replay: Replay, show: Display) -> Table | None:
    """A row for each section that the flood threatens, where there are several sections."""
    shown, best = replay.threatened, replay.best
    if len(replay.sections) == 1 or not shown:
        return None
    flow = float(best.natural_flows[:, shown].max())
    columns = [
        Column("Section", [replay.places[c].name for c in shown]),
        Column.of("Critical flow", show.flow, [best.limits.critical[c] for c in shown], flow),
        Column.of("Natural peak", show.flow, best.natural_flows[:, shown].max(axis=0), flow),
    ]
    for words, schedule in (("perfect forecasts", best), ("no forecasts", replay.rule)):
        days = [_days(replay, schedule.overflows[:, c]) for c in shown]
        columns += [
            Column.of(f"Peak, {words}", show.flow, schedule.releases[:, shown].max(axis=0), flow),
            Column(f"Days flooded, {words}", days, 0 if replay.step_seconds >= DAY else 2),
        ]
    note = (
        "Sections are protected in order of return period, the longest first, and ties from "
        "downstream up. Those that the design gave up in this flood come last."
    )
    return Table("Replay by section", columns, note=note)


def level_table(replay: Replay, show: Display) -> Table | None:
    """A row for each reservoir that has a level table and keeps space empty."""
    if not (shown := replay.with_levels):
        return None
    levels = {
        "Level at the start": [replay.level(j, 0) for j in shown],
        "Highest, perfect forecasts": [_highest(replay, replay.best, j) for j in shown],
        "Highest, no forecasts": [_highest(replay, replay.rule, j) for j in shown],
        "Level when full": [replay.level(j, replay.volumes[j]) for j in shown],
    }
    columns = [_level_column(words, values, show) for words, values in levels.items()]
    return Table(
        "Replay levels",
        [Column("Reservoir", [replay.places[j].name for j in shown]), *columns],
        note="Each reservoir starts at the highest level that leaves its flood space empty.",
    )


def _level_column(words: str, levels: list[float], show: Display) -> Column:
    return replace(Column.of(words, show.length, levels, show.length.size), decimals=2)


def replay_table(
    replay: Replay, names: tuple[str, ...], show: Display, rule: bool = False
) -> Table:
    """Every reservoir on its own clock, so the table starts early by the longest travel time."""
    schedule = replay.rule if rule else replay.best
    lead = int(np.ceil(replay.lags.max()))
    flow, space = float(schedule.natural_flows.max()), float(replay.volumes.max())

    rows = np.arange(-lead, len(replay.steps))

    def shifted(values: Floats, lag: float = 0, before: float | None = None) -> Floats:
        """Flows are steady within a step, so a row between two steps takes its share of each."""
        steps = rows + lag
        found = np.interp(
            steps,
            np.append(-1, replay.steps),
            np.append(values[0] if before is None else before, values),
        )
        return np.where((steps > -1) & (steps <= replay.steps[-1]), found, np.nan)

    columns = [Column.of_times(replay.times(rows))]
    for c in replay.sections:
        for words, flows in (
            ("Natural flow", schedule.natural_flows),
            ("Regulated flow", schedule.releases),
            ("Above the critical flow", schedule.overflows),
        ):
            heading = f"{names[c]}, {words.lower()}" if len(replay.sections) > 1 else words
            cells = shifted(flows[:, c], replay.section_lag(c))
            columns.append(Column.of(heading, show.flow, cells, flow))
    for j, (name, lag) in enumerate(zip(names, replay.lags.tolist(), strict=True)):
        if replay.places[j].kind == "section":
            continue
        stored = shifted(schedule.stored[:, j], lag, 0)
        columns += [
            Column.of(f"{name}, stored", show.volume, stored, space),
            Column.of(f"{name}, release", show.flow, shifted(schedule.releases[:, j], lag), flow),
        ]
        if j in replay.with_levels:
            levels = [replay.level(j, km3) for km3 in stored.tolist()]
            columns.append(_level_column(f"{name}, level", levels, show))
    return Table(
        "Replay without forecasts" if rule else "Replay",
        columns,
        note=f"The {flood_name(replay)}. Stored is the water in the flood space at the step's end.",
    )
