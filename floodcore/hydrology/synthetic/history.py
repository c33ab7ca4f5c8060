"""The seasons or whole years of a record that the generator can learn from."""

from datetime import date, timedelta

import numpy as np

from floodcore.base.messages import FloodcoreError, Notice, fault, note, refusal, warning
from floodcore.base.units import DAY
from floodcore.hydrology.seasons import Season, cut_seasons
from floodcore.hydrology.series import Ensemble, Record

FEWEST_YEARS = 10
AMPLE_YEARS = 30
MOST_YEARS = 2_000
FEWEST_STEPS = 7
LONGEST_STEP_DAYS = 7


def complete_years(
    local: Record | Ensemble, season: Season | None
) -> tuple[Ensemble, Season | None, tuple[Notice, ...]]:
    """The complete years, the dates that they run between if known, and what was left out."""
    if local.step_seconds > LONGEST_STEP_DAYS * DAY:
        raise refusal(
            "step-too-long",
            "Synthetic years cannot be made from inflows {days} days "
            "apart. Supply weekly, daily or finer inflows.",
            days=local.step_seconds / DAY,
        )
    if not local.flows.size:
        raise refusal(
            "no-inflows", "There are no inflows to make synthetic years from. Supply a record."
        )
    if isinstance(local, Ensemble):
        season = None
        history, notices = _without_gaps(local)
    elif season is None:
        season = _water_year(local)
        history, notices = cut_seasons(local, season)
        notices = (
            note(
                "water-year", "Synthetic years run from {season}, end to end.", season=season.words
            ),
            *notices,
        )
    else:
        history, notices = cut_seasons(local, season)
    _check(history, notices)
    if len(history) < AMPLE_YEARS:
        notices += (
            warning(
                "short-record",
                "The synthetic years are learnt from only {years} years. With fewer than {ample}, "
                "rare floods may be far larger or smaller than they suggest.",
                years=len(history),
                ample=AMPLE_YEARS,
            ),
        )
    if dry := [history.names[j] for j in np.flatnonzero(~history.flows.any(axis=0))]:
        notices += (
            note(
                "no-synthetic-inflow",
                "There is no inflow at {places:list} in the record, so none in synthetic years.",
                places=dry,
            ),
        )
    return history, season, notices


def _without_gaps(seasons: Ensemble) -> tuple[Ensemble, tuple[Notice, ...]]:
    if seasons.years != len(seasons):
        raise refusal(
            "separate-storms",
            "Synthetic years cannot be made from separate storms. Supply the dated record, or "
            "one season for each year.",
        )
    holed = np.array([np.isnan(seasons.event(k)).any() for k in range(len(seasons))])
    if not holed.any():
        return seasons, ()
    labels = [seasons.labels[k] for k in np.flatnonzero(holed)]
    notice = warning(
        "seasons-not-learnt",
        "Synthetic years are learnt without the seasons that have gaps: {seasons:list}.",
        seasons=labels,
    )
    return seasons.take(np.flatnonzero(~holed)), (notice,)


def _water_year(record: Record) -> Season:
    """Of the twelve-month spans that keep the most years, the one that starts in the most calm."""
    total = Record(("",), record.flows.sum(axis=1)[:, None], record.step_seconds, record.start)
    fortnight = 14 * DAY // record.step_seconds
    choices = []
    for month in range(1, 13):
        # In a leap year, so that a year from 1 March keeps its 29 February.
        last = date(2000, month, 1) - timedelta(1)
        season = Season((month, 1), (last.month, last.day))
        try:
            years, _ = cut_seasons(total, season)
        except FloodcoreError:
            continue
        near_start = (years.offsets[:-1, None] + np.arange(-fortnight, fortnight)).ravel()
        choices.append((-len(years), float(np.square(years.flows[near_start]).mean()), season))
    if not choices:
        raise _too_short(0, ())
    return min(choices, key=lambda choice: choice[:2])[2]


def _too_short(years: int, notices: tuple[Notice, ...]) -> FloodcoreError:
    return FloodcoreError(
        fault(
            "record-too-short",
            "Synthetic years need at least {least} complete years to learn from, and the inflows "
            "hold {years}. Supply a longer record, fill short gaps, or design on the record "
            "itself.",
            least=FEWEST_YEARS,
            years=years,
        ),
        *(notice.text for notice in notices if notice.warning),
    )


def _check(history: Ensemble, notices: tuple[Notice, ...]) -> None:
    if len(history) < FEWEST_YEARS:
        raise _too_short(len(history), notices)
    if len(history) > MOST_YEARS:
        raise refusal(
            "record-too-long",
            "The inflows already hold {years} years, and synthetic years are learnt "
            "from at most {most}. Design on them as they are, or supply the record "
            "that they were made from.",
            years=len(history),
            most=MOST_YEARS,
        )
    shortest, longest = int(history.lengths.min()), int(history.lengths.max())
    if longest - shortest > -(-DAY // history.step_seconds):
        raise refusal(
            "seasons-unequal",
            "The seasons run from {shortest} to {longest} steps. For synthetic years, give "
            "them all the same length, apart from a leap day.",
            shortest=shortest,
            longest=longest,
        )
    if shortest < FEWEST_STEPS:
        raise refusal(
            "season-too-short",
            "A season of {steps:# step|# steps} is too short for synthetic years. Choose "
            "one of at least {least} steps.",
            steps=shortest,
            least=FEWEST_STEPS,
        )
    if not (np.isfinite(history.flows).all() and history.flows.min() >= 0):
        raise refusal(
            "inflows-negative",
            "Synthetic years cannot be made from negative or infinite inflows. Correct those "
            "values, or leave them empty.",
        )
    if not history.flows.any():
        raise refusal(
            "inflows-zero",
            "Every inflow is zero, so there are no floods to learn from. Check the columns and "
            "the season.",
        )
