"""Group limits and sums of columns as people write them. Names may hold any sign."""

import re
from collections.abc import Iterator, Sequence

from floodcore.base.messages import FloodcoreError, listing
from floodcore.base.names import match_columns, suggest
from floodcore.reading.grid.numbers import parse_number
from floodcore.river.system import GroupLimit

_WEIGHT = re.compile(r"\s*([\d.,]+)\s*[*×](.+)")


def parse_limit(text: str, names: Sequence[str], km3_per_unit: float = 1) -> GroupLimit:
    """From 'Furnas + 2*M. Moraes <= 5', or the same with >= or =."""
    found = re.fullmatch(r"(.*[^<>])(<=|>=|≤|≥|=)([^=]+)", text)
    bound = found and parse_number(found[3])
    if not found or bound is None:
        raise FloodcoreError(
            f"The limit “{text}” cannot be read. Write it as in “Furnas + 2*M. Moraes <= 5”."
        )
    terms = _terms(found[1], names, r"[+\-−]", f"The limit “{text}”")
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
    place = f"--column “{text}”"
    signs = [sign.start() for sign in re.finditer("=", text)]
    for k in signs:
        if reservoir := _named(text[:k], reservoirs):
            terms = _terms(text[k + 1 :], series, r"\+", place)
            if any(weight != 1 for _, weight in terms):
                raise FloodcoreError(f"{place}: series can only be summed. Remove the factors.")
            return reservoir, tuple(name for name, _ in terms)
    if not signs:
        raise FloodcoreError(f"{place} cannot be read. Write RESERVOIR=COLUMN or RESERVOIR=A+B.")
    raise _unknown(text[: signs[0]], reservoirs, place)


def _terms(text: str, names: Sequence[str], signs: str, place: str) -> list[tuple[str, float]]:
    """Each term is the longest stretch between signs that is a name, perhaps with a factor."""
    cuts = [sign.start() for sign in re.finditer(signs, text)]

    def readings(start: int) -> Iterator[tuple[str, float, int]]:
        for end in reversed([*(cut for cut in cuts if cut > start), len(text)]):
            term = text[start:end]
            weighted = _WEIGHT.fullmatch(term)
            if name := _named(term, names):
                yield name, 1, end
            elif weighted and (name := _named(weighted[2], names)):
                yield name, parse_number(weighted[1]) or 0, end

    terms: list[tuple[str, float]] = []
    start, sign = 0, 1
    if (
        cuts
        and not text[: cuts[0]].strip()
        and not any(r[0].startswith(text[cuts[0]]) for r in readings(0))
    ):
        start, sign = cuts[0] + 1, 1 if text[cuts[0]] == "+" else -1
    while start <= len(text):
        reading = next(readings(start), None)
        if reading is None:
            raise _unknown(re.split(signs, text[start:])[0].rpartition("*")[2], names, place)
        name, weight, end = reading
        terms.append((name, float(sign * weight)))
        start, sign = end + 1, 1 if text[end : end + 1] == "+" else -1
    return terms


def _named(text: str, names: Sequence[str]) -> str | None:
    """A dash is a minus, unless the name itself has as many, spaced alike."""
    name = match_columns([text.strip()], names).get(text.strip())
    dashes = ("-", " -", "- ")
    return name if name and all(name.count(d) >= text.strip().count(d) for d in dashes) else None


def _unknown(text: str, names: Sequence[str], place: str) -> FloodcoreError:
    near = suggest(text, names)
    cure = f"Is it “{near}”?" if near else f"Use one of {listing(names)}."
    return FloodcoreError(f"{place}: there is nothing called “{text.strip()}”. {cure}")
