"""Guide curves and replays, in words and tables."""

import numpy as np

from floodcore.analysis.guide import Guide
from floodcore.analysis.replay import Replay
from floodcore.analysis.results import Results
from floodcore.base.arrays import Floats
from floodcore.base.messages import counted
from floodcore.base.units import DAY
from floodcore.operation.schedule import Schedule
from floodcore.presentation.design_tables import highest_storage
from floodcore.presentation.design_text import flood_words
from floodcore.presentation.display import PERCENT, Display, percent
from floodcore.presentation.table import Column, Table

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def week_labels(guide: Guide) -> list[str]:
    """'8 Nov', or 'day 8'."""
    dated = [start.partition("-") for start in guide.starts]
    return [f"{int(day)} {_MONTHS[int(month) - 1]}" if day else month for month, _, day in dated]


def guide_sentence(guide: Guide, results: Results, show: Display) -> str:
    fixed = results.design.cost
    regained = fixed - guide.mean_cost
    what = "" if show.own_costs else " of stored energy"
    share = f" ({percent(regained / fixed)})" if fixed else ""
    return (
        f"Following the weekly volumes costs {show.cost.text(guide.mean_cost)}{what} on average "
        f"over the season, against {show.cost.text(fixed)} for the fixed design: "
        f"{show.cost.text(regained)}{share} is regained, and the same seasons are protected."
    )


def _weeks(guide: Guide) -> list[Column]:
    days = [7 * week + 1 for week in range(len(guide.starts))]
    return [Column("Week from", week_labels(guide)), Column("Day of the season", days)]


def guide_table(guide: Guide, results: Results, show: Display) -> Table:
    system, fixed = results.study.system, results.design.cost
    largest = float(system.most.max())
    variant = "One drawdown, then refilling only." if guide.single_drawdown else ""
    return Table(
        "Weekly volumes",
        [
            *_weeks(guide),
            *(
                Column.of(name, show.volume, volumes, largest)
                for name, volumes in zip(system.names, guide.volumes_km3.T, strict=True)
            ),
            Column.of("Total", show.volume, guide.volumes_km3.sum(axis=1), largest),
            Column.of(show.cost_name, show.cost, guide.costs, fixed),
            Column.of("Regained", show.cost, fixed - guide.costs, fixed),
        ],
        note=f"The space to have empty on every day of the week. {variant}".strip(),
    )


def storage_table(guide: Guide, results: Results) -> Table | None:
    """None if no capacity is given."""
    system = results.study.system
    highest = highest_storage(system, guide.volumes_km3).T
    columns = [
        Column(f"{name} (% of capacity)", Column.of(name, PERCENT, shares).cells, 1)
        for name, shares in zip(system.names, highest, strict=True)
        if np.isfinite(shares).all()
    ]
    return Table("Weekly highest storage", [*_weeks(guide), *columns]) if columns else None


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
    lead = int(replay.lags.max())
    flow, space = float(schedule.natural.max()), float(replay.volumes.max())

    def shifted(values: Floats, lag: int = 0) -> Floats:
        return np.pad(values, (lead - lag, lag), constant_values=np.nan)

    columns = [
        Column.of_times(replay.times(np.arange(-lead, len(replay.steps)))),
        Column.of("Natural flow", show.flow, shifted(schedule.natural), flow),
        Column.of("Regulated flow", show.flow, shifted(schedule.regulated), flow),
        Column.of("Above the critical flow", show.flow, shifted(schedule.overflow), flow),
    ]
    for j, (name, lag) in enumerate(zip(names, replay.lags.tolist(), strict=True)):
        columns += [
            Column.of(f"{name}, stored", show.volume, shifted(schedule.stored[:, j], lag), space),
            Column.of(f"{name}, release", show.flow, shifted(schedule.releases[:, j], lag), flow),
        ]
    return Table(
        "Replay without forecasts" if rule else "Replay",
        columns,
        note=f"The {flood_name(replay)}. Stored is the water in the flood space at the step's end.",
    )
