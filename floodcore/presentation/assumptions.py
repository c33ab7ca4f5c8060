"""What the method takes for granted: in general, and in one study."""

from floodcore.analysis.results import Results
from floodcore.base.messages import Message

_IDEAL = Message(
    "An ideal design is for an operator who knows the coming inflows, and whose outlets can pass "
    "any release. Its risk is tested with a real operator."
)
_REAL = Message(
    "A real operator follows the rule exactly, and knows the inflows up to the present step. An "
    "outlet passes no more than its capacity, where one is given, until the flood space is full."
)
_REACHES = Message(
    "A reach delays a flood by its travel time. Where that is not a whole number of steps, each "
    "step's water arrives over two steps, which lowers a sharp peak. Nothing else flattens a flood."
)
_MEANS = Message(
    "A critical flow is compared with the mean flow of a step, such as a day. The river's peak "
    "passes that mean, on one real river by a fifth. Lower the critical flow to allow for it."
)
_PLACES = Message("Only the places that are given a critical flow are protected.")
_FUTURE = Message("The future's floods are like those of the record, times any factor on inflows.")
_ENERGY = Message("Lost energy is the fall in stored energy, not in yearly output.")
_PROVEN = Message(
    "“Proven” means that no other permitted volumes cost less, to one part in ten thousand, for "
    "an ideal operator in the years that the design was made on."
)

ASSUMPTIONS = (_IDEAL, _REAL, _REACHES, _MEANS, _PLACES, _FUTURE, _ENERGY, _PROVEN)


def assumptions(results: Results) -> list[str]:
    """Those that bear on this study."""
    study = results.study
    places, settings = study.reservoirs, study.settings
    delays = any(place.travel_time_h for place in places)
    bearing = {
        _IDEAL: not results.operator,
        _REAL: True,
        Message(
            "Forecasts have made-up errors of the given skill. “Typical” matches the real "
            "forecasts of one river, the American at Folsom."
        ): settings.skill,
        Message(
            "The flood space is empty when each season starts. Floods outside the season are not "
            "counted."
        ): not settings.storms,
        Message(
            "A season counts as one flood if the critical flow is passed in it, by however "
            "little and however often."
        ): not settings.storms,
        Message(
            "A storm counts as one flood if the critical flow is passed in it, by however little "
            "and however often. An ideal operator starts each with the flood space empty."
        ): settings.storms,
        _MEANS: True,
        Message("A least release is always made, or the natural flow if that is less."): any(
            place.min_release_m3s for place in places
        ),
        _REACHES: delays,
        Message("Water takes no time to travel, and is not flattened on its way."): places[1:]
        and not delays,
        _PLACES: True,
        Message(
            "Each section floods by its own gauge and has its own risk, so a flood somewhere on "
            "the river is likelier than at any one of them."
        ): results.sections[1:],
        _FUTURE: True,
        Message(
            "A reservoir's surface is level, and its level table runs straight from row to row."
        ): any(place.levels for place in places),
        Message("Each unit of a reservoir's flood space costs the same."): study.system.own_costs,
        _ENERGY: not study.system.own_costs,
        _PROVEN: not results.operator,
    }
    return [sentence for sentence, bears in bearing.items() if bears]
