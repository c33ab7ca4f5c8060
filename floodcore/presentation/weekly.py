"""Guide curves, in words and tables."""

import numpy as np

from floodcore.analysis.guide import Guide
from floodcore.analysis.results import Results
from floodcore.analysis.risk import return_periods
from floodcore.base.messages import Message, sentences
from floodcore.presentation.design_tables import (
    highest_storage,
    level_column,
    listed,
    storage_column,
)
from floodcore.presentation.display import Display, yearly
from floodcore.presentation.risk import worst_section
from floodcore.presentation.table import Column, DayOfYear, Table

HOW_TO_FOLLOW = Message(
    "Have each week's space empty by its first day, and fill it only to hold a flood. Where the "
    "river is too high to let a drawdown through, draw down as fast as it allows, and catch up "
    "when it falls. The tested risk counts on no more than that."
)

# Spreadsheets have no date without a year. Neither this one nor the next has a 29 February.
_ANY_YEAR = 2001


def season_day(day: int) -> Message:
    return Message("day {day}", day=day + 1)


def week_starts(guide: Guide) -> list[DayOfYear | str]:
    """Rising dates, or 'day 8' where the season has none."""
    if "-" not in guide.starts[0]:
        return [season_day(7 * week) for week in range(len(guide.starts))]
    return [
        DayOfYear(_ANY_YEAR + (start < guide.starts[0]), *map(int, start.split("-")))
        for start in guide.starts
    ]


def week_labels(guide: Guide) -> list[str]:
    """'8 Nov', or 'day 8'."""
    return list(map(str, week_starts(guide)))


def guide_sentence(guide: Guide, results: Results, show: Display) -> Message:
    fixed = results.design.cost
    return Message(
        "Weekly volumes cost {mean} on average over the season. That is {share:percent} less "
        "than the fixed design's {fixed}.",
        mean=show.cost.text(guide.mean_cost),
        fixed=show.cost.text(fixed),
        share=1 - guide.mean_cost / fixed if fixed else 0,
    )


def guide_risk_sentence(guide: Guide, results: Results) -> Message:
    weekly, fixed = guide.risk.fresh, guide.fixed_risk.fresh
    if not (weekly and fixed):
        return Message("Their risk is untested, and is likely to be far above the fixed design's.")
    name = worst_section(weekly, periods := return_periods(results.study))
    return Message(
        "With them, a real operator's risk for {place} is {rate}, against {fixed} with the fixed "
        "volumes and {asked:percent} asked for.",
        place=name if len(weekly.sections) > 1 else Message("the river"),
        rate=yearly(weekly.sections[name].probability),
        fixed=yearly(fixed.sections[name].probability),
        asked=1 / periods[name],
    )


def guide_sentences(guide: Guide, results: Results, show: Display) -> list[Message]:
    return [
        guide_sentence(guide, results, show),
        guide_risk_sentence(guide, results),
        HOW_TO_FOLLOW,
    ]


def _weeks(guide: Guide) -> list[Column]:
    days = [7 * week + 1 for week in range(len(guide.starts))]
    return [
        Column(Message("Week from"), week_starts(guide)),
        Column(Message("Day of the season"), days),
    ]


def guide_table(guide: Guide, results: Results, show: Display) -> Table:
    """An operator may be handed this table alone, so its note gives the risk."""
    system, fixed = results.study.system, results.design.cost
    largest = float(system.max_volume.max())
    return Table(
        Message("Weekly volumes"),
        [
            *_weeks(guide),
            *(
                Column.of(system.names[j], show.space, guide.volumes_km3[:, j], largest)
                for j in listed(results.study)
            ),
            Column.of(Message("Total"), show.space, guide.volumes_km3.sum(axis=1), largest),
            Column.of(show.cost_name, show.cost, guide.costs, fixed),
            Column.of(Message("Regained"), show.cost, fixed - guide.costs, fixed),
        ],
        note=sentences(
            Message(
                "The space to have empty on every day of the week, or as much of it as the river "
                "lets you empty."
            ),
            Message("One drawdown, then refilling only.") if guide.single_drawdown else None,
            guide_risk_sentence(guide, results),
        ),
    )


def storage_table(guide: Guide, results: Results) -> Table | None:
    """None if no capacity is given."""
    system, shown = results.study.system, listed(results.study)
    highest = highest_storage(system, guide.volumes_km3).T[shown]
    columns = [
        storage_column(system.names[j], shares)
        for j, shares in zip(shown, highest, strict=True)
        if np.isfinite(shares).all()
    ]
    return Table(Message("Weekly highest storage"), [*_weeks(guide), *columns]) if columns else None


def weekly_level_table(guide: Guide, results: Results, show: Display) -> Table | None:
    """None if no reservoir has a level table."""
    names = (results.study.names[j] for j in listed(results.study))
    columns = [level_column(n, guide.levels_m[n], show) for n in names if n in guide.levels_m]
    note = Message("The highest level on every day of the week, unless a flood is being held.")
    return (
        Table(Message("Weekly highest levels"), [*_weeks(guide), *columns], note)
        if columns
        else None
    )
