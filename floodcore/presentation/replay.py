"""The replay of a flood, in words and tables."""

from dataclasses import replace

from floodcore.analysis.replay import Replay
from floodcore.base.arrays import Floats
from floodcore.base.messages import Message, sentences
from floodcore.base.units import DAY
from floodcore.operation.schedule import Schedule
from floodcore.presentation.design_tables import level_column
from floodcore.presentation.display import Display
from floodcore.presentation.table import Column, Table


def replay_sentences(replay: Replay) -> list[Message]:
    """With no storage and a real operator, and then with an ideal one."""
    natural = replay.best.natural_flows[:, replay.sections].max(axis=0)
    nature = Message(
        "With no storage, the flood of {flood} peaks at {peak:flow}.",
        flood=replay.name,
        peak=natural[0],
    )
    if len(natural) > 1:
        count = sum(
            peak > replay.best.limits.critical[c]
            for peak, c in zip(natural, replay.sections, strict=True)
        )
        nature = Message(
            "With no storage, the flood of {flood} would flood {count} of {all} sections.",
            flood=replay.name,
            count=count,
            all=len(natural),
        )
    real, ideal = (_floods(replay, schedule) for schedule in (replay.rule, replay.best))
    return [
        sentences(
            nature,
            Message("A real operator cannot hold it at {places:list.4}.", places=real)
            if real
            else Message("A real operator holds it."),
        ),
        Message("An ideal operator cannot hold it at {places:list.4}.", places=ideal)
        if ideal
        else Message("An ideal operator, who knows the whole flood, holds it."),
    ]


def section_name(replay: Replay, section: int) -> str:
    return (
        replay.places[section].name if len(replay.sections) > 1 else Message("the critical section")
    )


def _floods(replay: Replay, schedule: Schedule) -> list[Message]:
    return [
        Message(
            "{place} (up to {excess:flow} too much, for {days:# day|# days})",
            place=section_name(replay, c),
            excess=over.max(),
            days=_days(replay, over),
        )
        for c in replay.sections
        if (over := schedule.overflows[:, c]).any()
    ]


def _days(replay: Replay, overflow: Floats) -> float:
    return round(int((overflow > 0).sum()) * replay.step_seconds / DAY, 2)


def section_table(replay: Replay, show: Display, ideal_first: bool = False) -> Table | None:
    """A row for each section that the flood threatens, where there are several sections."""
    shown, best = replay.threatened, replay.best
    if len(replay.sections) == 1 or not shown:
        return None
    flow = float(best.natural_flows[:, shown].max())
    columns = [
        Column(Message("Section"), [replay.places[c].name for c in shown]),
        Column.of(
            Message("Critical flow"), show.flow, [best.limits.critical[c] for c in shown], flow
        ),
        Column.of(
            Message("Natural peak"), show.flow, best.natural_flows[:, shown].max(axis=0), flow
        ),
    ]
    real = Message("Peak, no forecasts"), Message("Days flooded, no forecasts")
    if replay.skill:
        real = Message("Peak, with forecasts"), Message("Days flooded, with forecasts")
    ideal = Message("Peak, perfect forecasts"), Message("Days flooded, perfect forecasts")
    both = [(real, replay.rule), (ideal, best)]
    for (peak, flooded), schedule in reversed(both) if ideal_first else both:
        days = [_days(replay, schedule.overflows[:, c]) for c in shown]
        columns += [
            Column.of(peak, show.flow, schedule.releases[:, shown].max(axis=0), flow),
            Column(flooded, days, 0 if replay.step_seconds >= DAY else 2),
        ]
    note = Message(
        "The ideal operator has perfect forecasts, and protects the sections with the longest "
        "return period first. Those that the design gave up in this flood come last."
    )
    return Table(Message("Replay by section"), columns, note=note)


def level_table(replay: Replay, show: Display) -> Table | None:
    """A row for each reservoir that has a level table and keeps space empty."""
    if not (shown := replay.with_levels):
        return None
    real = Message("Highest, with forecasts") if replay.skill else Message("Highest, no forecasts")
    stored = {
        Message("Level at the start"): 0 * replay.volumes,
        Message("Highest, perfect forecasts"): replay.best.stored.max(axis=0),
        real: replay.rule.stored.max(axis=0),
        Message("Level when full"): replay.volumes,
    }
    columns = [
        level_column(words, [replay.level(j, km3[j]) for j in shown], show)
        for words, km3 in stored.items()
    ]
    return Table(
        Message("Replay levels"),
        [Column(Message("Reservoir"), [replay.places[j].name for j in shown]), *columns],
        note=Message(
            "Each reservoir starts at the highest level that leaves its flood space empty."
        ),
    )


def replay_table(replay: Replay, show: Display, real: bool) -> Table:
    """Of the `real` operator, or of the ideal one."""
    schedule, several = replay.rule if real else replay.best, len(replay.sections) > 1
    flow, space = float(schedule.natural_flows.max()), float(replay.volumes.max())
    columns = [Column.of_times(replay.times(replay.steps))]
    for c in replay.sections:
        name = replay.places[c].name
        for alone, named, flows in (
            (
                Message("Natural flow"),
                Message("{place}, natural flow", place=name),
                schedule.natural_flows,
            ),
            (
                Message("Regulated flow"),
                Message("{place}, regulated flow", place=name),
                schedule.releases,
            ),
            (
                Message("Above the critical flow"),
                Message("{place}, above the critical flow", place=name),
                schedule.overflows,
            ),
        ):
            columns.append(Column.of(named if several else alone, show.flow, flows[:, c], flow))
    for j, place in enumerate(replay.places):
        if place.kind == "section":
            continue
        columns += [
            Column.of(
                Message("{place}, stored", place=place.name),
                show.volume,
                schedule.stored[:, j],
                space,
            ),
            Column.of(
                Message("{place}, release", place=place.name),
                show.flow,
                schedule.releases[:, j],
                flow,
            ),
        ]
        if j in replay.with_levels:
            levels = [replay.level(j, km3) for km3 in schedule.stored[:, j].tolist()]
            columns.append(level_column(Message("{place}, level", place=place.name), levels, show))
    note = Message(
        "The flood of {flood}. Stored is the water in the flood space at the step's end. Each "
        "place is on its own clock.",
        flood=replay.name,
    )
    table = Table(
        Message("Replay"),
        columns,
        note=sentences(Message("These are the ideal operator's releases."), note),
    )
    title = (
        Message("Replay with forecasts") if replay.skill else Message("Replay without forecasts")
    )
    return replace(table, title=title, note=note) if real else table
