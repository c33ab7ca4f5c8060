"""Group limits and sums of columns as people write them."""

import re
from collections.abc import Sequence

from floodcore.base.messages import Message, refusal
from floodcore.base.terms import known_name, unknown_name, weighted_terms
from floodcore.reading.grid.numbers import parse_number
from floodcore.river.system import GroupLimit


def parse_limit(text: str, names: Sequence[str], km3_per_unit: float = 1) -> GroupLimit:
    """From 'Furnas + 2*M. Moraes <= 5', or the same with >= or =."""
    found = re.fullmatch(r"(.*[^<>])(<=|>=|≤|≥|=)([^=]+)", text)
    bound = found and parse_number(found[3])
    if not found or bound is None:
        raise refusal(
            "odd-limit",
            "The limit “{text}” cannot be read. Write it as in “A + 2*B <= 5”.",
            text=text,
        )
    terms = weighted_terms(found[1], names, Message("The limit “{text}”", text=text), parse_number)
    bound *= km3_per_unit
    return GroupLimit(
        tuple(terms),
        at_most_km3=None if found[2] in (">=", "≥") else bound,
        at_least_km3=None if found[2] in ("<=", "≤") else bound,
    )


def parse_column(
    text: str, reservoirs: Sequence[str], series: Sequence[str]
) -> tuple[str, tuple[str, ...]]:
    """From 'Furnas=FURNAS+PARAGUACU': the reservoir, and the series that are summed for it."""
    place = Message("The match “{text}”", text=text)
    signs = [sign.start() for sign in re.finditer("=", text)]
    for k in signs:
        if reservoir := known_name(text[:k], reservoirs):
            terms = weighted_terms(text[k + 1 :], series, place, parse_number, r"\+")
            if any(weight != 1 for _, weight in terms):
                raise refusal(
                    "odd-match",
                    "{place}: series can only be summed. Remove the factors.",
                    place=place,
                )
            return reservoir, tuple(name for name, _ in terms)
    if not signs:
        raise refusal(
            "odd-match", "{place} cannot be read. Write it as in “Lake=A+B”.", place=place
        )
    raise unknown_name(text[: signs[0]], reservoirs, place)
