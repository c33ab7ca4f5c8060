"""The replay of a flood, in words and tables."""

import numpy as np

from floodcore.analysis.replay import Replay
from floodcore.base.arrays import Floats
from floodcore.base.messages import counted
from floodcore.base.units import DAY
from floodcore.operation.schedule import Schedule
from floodcore.presentation.design_text import flood_words
from floodcore.presentation.display import Display
from floodcore.presentation.table import Column, Table


def flood_name(replay: Replay) -> str:
    return flood_words(replay.flood.name, replay.flood.synthetic).removeprefix("the ")


def replay_sentences(replay: Replay, show: Display) -> list[str]:
    def outcome(schedule: Schedule) -> str:
        over = schedule.overflow
        if not over.any():
            return "held: the river stays at or below the critical flow"
        days = round(int((over > 0).sum()) * replay.step_seconds / DAY, 2)
        return (
            f"not held: the river is above the critical flow for {counted(days, 'day')}, by up to "
            f"{show.flow.text(over.max())}, and {show.volume.text(over.sum() * schedule.step_km3)} "
            "too much goes by"
        )

    return [
        f"The {flood_name(replay)} peaks at {show.flow.text(replay.best.natural.max())} with no "
        f"storage. With perfect forecasts it is {outcome(replay.best)}.",
        f"Without forecasts it is {outcome(replay.rule)}.",
    ]


def replay_table(
    replay: Replay, names: tuple[str, ...], show: Display, rule: bool = False
) -> Table:
    """Every reservoir on its own clock, so the table starts early by the longest travel time."""
    schedule = replay.rule if rule else replay.best
    lead = int(np.ceil(replay.lags.max()))
    flow, space = float(schedule.natural.max()), float(replay.volumes.max())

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

    columns = [
        Column.of_times(replay.times(rows)),
        Column.of("Natural flow", show.flow, shifted(schedule.natural), flow),
        Column.of("Regulated flow", show.flow, shifted(schedule.regulated), flow),
        Column.of("Above the critical flow", show.flow, shifted(schedule.overflow), flow),
    ]
    for j, (name, lag) in enumerate(zip(names, replay.lags.tolist(), strict=True)):
        columns += [
            Column.of(
                f"{name}, stored", show.volume, shifted(schedule.stored[:, j], lag, 0), space
            ),
            Column.of(f"{name}, release", show.flow, shifted(schedule.releases[:, j], lag), flow),
        ]
    return Table(
        "Replay without forecasts" if rule else "Replay",
        columns,
        note=f"The {flood_name(replay)}. Stored is the water in the flood space at the step's end.",
    )
