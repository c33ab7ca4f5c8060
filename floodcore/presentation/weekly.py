"""Guide curves, in words and tables."""

import numpy as np

from floodcore.analysis.guide import Guide
from floodcore.analysis.results import Results
from floodcore.base.units import figure
from floodcore.presentation.design_tables import highest_storage, level_column, listed
from floodcore.presentation.display import PERCENT, Display, percent
from floodcore.presentation.risk import at_worst, chance, largest_rise, yearly
from floodcore.presentation.table import Column, DayOfYear, Table

HOW_TO_FOLLOW = (
    "Have each week's space empty by its first day, and fill it only to hold a flood. The critical "
    "flow comes first: where it does not let a drawdown through, draw down as fast as it allows, "
    "and catch up when the river falls. The tested risk counts on no more than that."
)

# Spreadsheets have no date without a year. Neither this one nor the next has a 29 February.
_ANY_YEAR = 2001


def week_starts(guide: Guide) -> list[DayOfYear | str]:
    """Rising dates, or 'day 8' where the season has none."""
    if "-" not in guide.starts[0]:
        return list(guide.starts)
    return [
        DayOfYear(_ANY_YEAR + (start < guide.starts[0]), *map(int, start.split("-")))
        for start in guide.starts
    ]


def week_labels(guide: Guide) -> list[str]:
    """'8 Nov', or 'day 8'."""
    return list(map(str, week_starts(guide)))


def guide_sentence(guide: Guide, results: Results, show: Display) -> str:
    fixed = results.design.cost
    regained = fixed - guide.mean_cost
    what = "" if show.own_costs else " of stored energy"
    share = f" ({percent(regained / fixed)})" if fixed else ""
    return (
        f"Following the weekly volumes costs {show.cost.text(guide.mean_cost)}{what} on average "
        f"over the season, against {show.cost.text(fixed)} for the fixed design: "
        f"{show.cost.text(regained)}{share} is regained."
    )


def guide_risk_sentence(guide: Guide, results: Results) -> str:
    weekly, fixed = guide.risk.fresh, guide.fixed_risk.fresh
    if not (weekly and fixed):
        return "Their risk is untested, and is likely to be far above the fixed design's."
    span = f"On {figure(weekly.years)} fresh years, with perfect forecasts, the weekly volumes"
    asked = f"The risk asked for is {yearly(1 / s.return_period for s in results.sections)}."
    if len(weekly.sections) == 1:
        return (
            f"{span} have a flood probability of {chance(weekly)}, against "
            f"{percent(fixed.probability)} for the fixed design. {asked}"
        )
    rise = largest_rise(fixed, weekly)
    change = f"Against the fixed design it {rise or 'rises nowhere'}"
    return f"{span} leave each section a flood probability of {at_worst(weekly)}. {change}. {asked}"


def guide_sentences(guide: Guide, results: Results, show: Display) -> list[str]:
    return [
        guide_sentence(guide, results, show),
        guide_risk_sentence(guide, results),
        HOW_TO_FOLLOW,
    ]


def _weeks(guide: Guide) -> list[Column]:
    days = [7 * week + 1 for week in range(len(guide.starts))]
    return [Column("Week from", week_starts(guide)), Column("Day of the season", days)]


def guide_table(guide: Guide, results: Results, show: Display) -> Table:
    system, fixed = results.study.system, results.design.cost
    largest = float(system.max_volume.max())
    variant = "One drawdown, then refilling only." if guide.single_drawdown else ""
    return Table(
        "Weekly volumes",
        [
            *_weeks(guide),
            *(
                Column.of(system.names[j], show.volume, guide.volumes_km3[:, j], largest)
                for j in listed(results.study)
            ),
            Column.of("Total", show.volume, guide.volumes_km3.sum(axis=1), largest),
            Column.of(show.cost_name, show.cost, guide.costs, fixed),
            Column.of("Regained", show.cost, fixed - guide.costs, fixed),
        ],
        note=f"The space to have empty on every day of the week, or as much of it as the critical "
        f"flow lets you empty. {variant}".strip(),
    )


def storage_table(guide: Guide, results: Results) -> Table | None:
    """None if no capacity is given."""
    system = results.study.system
    shown = listed(results.study)
    highest = highest_storage(system, guide.volumes_km3).T[shown]
    columns = [
        Column(f"{system.names[j]} (% of capacity)", Column.of("", PERCENT, shares).cells, 1)
        for j, shares in zip(shown, highest, strict=True)
        if np.isfinite(shares).all()
    ]
    return Table("Weekly highest storage", [*_weeks(guide), *columns]) if columns else None


def weekly_level_table(guide: Guide, results: Results, show: Display) -> Table | None:
    """None if no reservoir has a level table."""
    names = (results.study.names[j] for j in listed(results.study))
    columns = [level_column(n, guide.levels_m[n], show) for n in names if n in guide.levels_m]
    note = "The highest level on every day of the week, unless a flood is being held."
    return Table("Weekly highest levels", [*_weeks(guide), *columns], note) if columns else None
