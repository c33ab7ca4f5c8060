"""How the app offers the cure of a fault or a warning: by a button, or by the way to a control."""

from typing import Any

from floodcore.base.messages import Cure, Message
from floodcore.hydrology.seasons import Season
from floodcore.study.settings import Settings
from floodcore.ui import steps

COUNT_LABEL = Message("Count incomplete seasons")

_PAGES = {
    **dict.fromkeys(vars(Settings()), steps.DESIGN),
    **dict.fromkeys(("season", "storms", "flows", "count_incomplete", "fill_gaps"), steps.INFLOWS),
    "seed": steps.SYNTHETIC,
    "fresh_years": steps.RISK,
}


def page_of(cure: Cure) -> steps.Step | None:
    """Where the planner sets it."""
    return _PAGES.get(cure.setting)


def offer(cure: Cure) -> tuple[Message, dict[str, Any]] | None:
    """The words of its button, and the settings that this changes. None if it has no button."""
    value: Any = cure.value
    match cure.setting, value:
        case _, None:
            return None
        case "synthetic_years", 0:
            words, value = Message("Design on the inflows as given"), None
        case "synthetic_years", _:
            words = Message("Design on {years} synthetic years", years=(value := int(value)))
        case "season", str():
            value = Season.parse(value)
            words = Message("Use the season from {season}", season=value.words)
        case "storms", True:
            words = Message("Separate the storms")
        case "count_incomplete", True:
            words = COUNT_LABEL
        case "flows", "local":
            words = Message("Take the series as local flows")
        case "flows", "total":
            words = Message("Take the series as total flows")
        case "forecasts", "perfect":
            words = Message("Make the ideal design")
        case "forecasts", _:
            words = Message("Design for a real operator")
        case "return_period", _:
            words = Message("Use a return period of {period:# year|# years}", period=value)
        case "time_limit_s", _:
            words = Message("Allow the search {limit:# second|# seconds}", limit=value)
        case _:
            return None
    return words, {cure.setting: value}
