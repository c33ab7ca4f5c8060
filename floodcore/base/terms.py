"""Weighted sums of names, such as 0.4*A + B. A name may hold any sign."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from floodcore.base.messages import FloodcoreError, Message, fault, located, sentences
from floodcore.base.names import match_columns, suggest

_WEIGHT = re.compile(r"\s*([\d.,]+)\s*[*×](.+)")


def weighted_terms(
    text: str,
    names: Sequence[str],
    place: str,
    number: Callable[[str], float | None],
    signs: str = r"[+\-−]",
) -> list[tuple[str, float]]:
    """Each term is the longest stretch between signs that is a name, perhaps with a factor."""
    cuts = [sign.start() for sign in re.finditer(signs, text)]

    def readings(start: int) -> Iterator[tuple[str, float, int]]:
        for end in reversed([*(cut for cut in cuts if cut > start), len(text)]):
            term = text[start:end]
            weighted = _WEIGHT.fullmatch(term)
            if name := known_name(term, names):
                yield name, 1, end
            elif weighted and (name := known_name(weighted[2], names)):
                yield name, number(weighted[1]) or 0, end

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
            raise unknown_name(re.split(signs, text[start:])[0].rpartition("*")[2], names, place)
        name, weight, end = reading
        terms.append((name, float(sign * weight)))
        start, sign = end + 1, 1 if text[end : end + 1] == "+" else -1
    return terms


def known_name(text: str, names: Sequence[str]) -> str | None:
    """A dash is a minus, unless the name itself has as many, spaced alike."""
    name = match_columns([text.strip()], names).get(text.strip())
    dashes = ("-", " -", "- ")
    return name if name and all(name.count(d) >= text.strip().count(d) for d in dashes) else None


def unknown_name(text: str, names: Sequence[str], place: str) -> FloodcoreError:
    near = suggest(text, names)
    cure = (
        Message("Is it “{name}”?", name=near) if near else Message("Use {names:or}.", names=names)
    )
    unknown = fault("unknown-name", "there is nothing called “{name}”.", name=text.strip())
    return FloodcoreError(sentences(located(place, unknown), cure))


def sum_of_terms(terms: Iterable[tuple[str, float]]) -> Message:
    """'Furnas + 2 × M. Moraes'."""
    parts: list[str] = []
    for name, weight in terms:
        term = Message("{factor:plain} × {name}", factor=float(f"{abs(weight):g}"), name=name)
        parts += ["−" if weight < 0 else "+", name if abs(weight) == 1 else term]
    return sentences(*parts[parts[:1] == ["+"] :])
