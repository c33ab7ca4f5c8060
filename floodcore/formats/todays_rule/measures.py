"""What a heading says of the numbers in today's rule."""

import re
from dataclasses import dataclass

from floodcore.formats.system_headings import units_and_words
from floodcore.study.sources import RuleMeasure

# The columns of Floodcore's own tables that are no reservoir's, folded.
OWN_HEADINGS = {"dayoftheseason", "total", "storedenergylost", "cost", "regained"}

_EMPTY = re.compile(
    r"\b(flood( control)? (storage|space|volume|pool|reserv\w*)|empty|space|espera|vazio|vacio|"
    r"creux|void)\b"
)
_STORED = re.compile(
    r"\b(storage|stored|full|highest|max(imum|imo|ima)?|conservation|armazena\w+|almacena\w+)\b"
)
_LEVEL = re.compile(r"\b(levels?|elevation|elev|stage|cotas?|nivel|niveau|elevacion)\b")
_OTHER = re.compile(r"\b(useful|active|live|util|vu|volumen?|vol|capacity|kept|top|water|pool)\b")


@dataclass(frozen=True)
class Stated:
    """The `kind` of unit and its `size`, and whether the space counted is `empty` or stored."""

    kind: str | None = None
    size: float | None = None
    empty: bool | None = None

    @classmethod
    def of(cls, measure: str) -> "Stated":
        if measure == "level":
            return cls("length")
        return cls("share" if "percent" in measure else "volume", None, "empty" in measure)

    @property
    def measure(self) -> RuleMeasure | None:
        if self.kind == "length":
            return "level"
        if self.kind is None or self.empty is None:
            return None
        if self.kind == "share":
            return "empty-percent" if self.empty else "stored-percent"
        return "empty-volume" if self.empty else "stored-volume"

    def admits(self, other: "Stated") -> bool:
        pairs = (self.kind, other.kind), (self.empty, other.empty)
        return all(None in pair or pair[0] == pair[1] for pair in pairs)

    def filled(self, other: "Stated") -> "Stated":
        """With what `other` adds, unless it speaks of something else."""
        if not self.admits(other):
            return self
        empty = other.empty if self.empty is None else self.empty
        return Stated(self.kind or other.kind, self.size or other.size, empty)


def stated_in(text: str, strict: bool = False) -> Stated:
    """With `strict`, a text that has other words too states nothing."""
    sizes, words = units_and_words(re.sub(r"%", " % ", text)) or ({}, [])
    rest, empty = _EMPTY.subn("", " ".join(words))
    rest, stored = _STORED.subn("", rest)
    rest, level = _LEVEL.subn("", rest)
    if strict and _OTHER.sub("", rest).strip():
        return Stated()
    kinds = [kind for kind in ("share", "volume", "length") if kind in sizes]
    kind = kinds[0] if len(kinds) == 1 else "length" if level and not kinds else None
    counted = None if bool(empty) == bool(stored) else bool(empty)
    if kind == "length" and empty:
        return Stated()
    return Stated(kind, sizes.get(kind or ""), counted)
