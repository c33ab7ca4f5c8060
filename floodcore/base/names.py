"""Matching names that people spell in different ways."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher

_NEAR = 0.75


def tidy(name: str) -> str:
    """A name as it is kept: accents composed, ends trimmed, and unusual blanks made spaces."""
    name = re.sub(r"\x1b\[[\d;]*m|[\u200b\ufeff]", "", name)
    return unicodedata.normalize("NFC", re.sub(r"[\s\x00-\x1f]", " ", name)).strip()


def unaccented(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")


def fold(name: str) -> str:
    """Equal for names that differ only in case, accents, spacing, dots, dashes or underscores.

    A mark between two digits is kept, so that R1.1 is not R11.
    """
    text = unaccented(tidy(name))
    marks = r"[\s._'’\-‐–—]+"
    return "|".join(re.sub(marks, "", part) for part in re.split(rf"(?<=\d){marks}(?=\d)", text))


def match_columns(reservoirs: Sequence[str], series: Sequence[str]) -> dict[str, str]:
    """The series of each reservoir, where the names agree and nothing else could be meant."""
    found = {name: name for name in reservoirs if name in series}
    offered = _by_fold(name for name in series if name not in found)
    for key, wanted in _by_fold(name for name in reservoirs if name not in found).items():
        if key and len(wanted) == 1 and len(offered[key]) == 1:
            found[wanted[0]] = offered[key][0]
    return {name: found[name] for name in reservoirs if name in found}


def match_shortened(names: Sequence[str], shortened: Sequence[str]) -> dict[str, str]:
    """Such as 'I. SOLTEIRA' for 'Ilha Solteira', where neither could be meant for another."""

    def letters(name: str) -> str:
        return fold(re.sub(r"\b(de|d[ao]s?)\b", "", unaccented(name)))

    def fits(name: str, short: str) -> bool:
        numbers = (re.findall(r"\d+|\b[ivx]+$", unaccented(own)) for own in (name, short))
        full, few = letters(name), letters(short)
        rest, ends = iter(full), len(few) > 4 and (full[:1], full[-1:]) == (few[0], few[-1])
        return next(numbers) == next(numbers) and ends and all(letter in rest for letter in few)

    pairs = [(name, short) for name in names for short in shortened if fits(name, short)]
    return {a: b for a, b in pairs if sum(a == c or b == d for c, d in pairs) == 1}


def suggest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that is most like `name`, if any is near: to offer, never to assume."""
    scores = {candidate: _likeness(fold(name), fold(candidate)) for candidate in candidates}
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best is not None and scores[best] >= _NEAR else None


def _by_fold(names: Iterable[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[fold(name)].append(name)
    return groups


def _likeness(one: str, other: str) -> float:
    short, long = sorted((one, other), key=len)
    ratio = SequenceMatcher(None, one, other).ratio()
    inside = len(short) >= 4 and short in long
    return max(ratio, _NEAR + ratio / 10) if inside else ratio
