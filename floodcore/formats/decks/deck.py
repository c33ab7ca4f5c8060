"""The real plants of a registry and its decks, each with the next one down."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from floodcore.base.messages import FloodcoreError, Notice, listing
from floodcore.formats.decks.overrides import Overrides, is_decomp
from floodcore.formats.decks.registry import Plant, is_registry, read_registry
from floodcore.study.sources import Upload

# The models' own inventions: copies of a plant for another subsystem, and sums of several.
_INVENTED = ("FICT", "COMP ")
_EQUIVALENT = "EQV"


@dataclass(frozen=True)
class Deck:
    """`plants` are by code. `passed_over` are the registry's others, which water runs through.

    `changed` and `later` are as in `Overrides`. `notices` hold for any river taken from it.
    """

    plants: dict[int, Plant]
    passed_over: dict[int, Plant]
    changed: dict[int, Plant]
    later: frozenset[int]
    notices: tuple[Notice, ...]

    def path(self, code: int) -> list[int]:
        """The real plants below this one, from the next to the last."""
        every = self.plants | self.passed_over
        seen = [code]
        while (below := every[seen[-1]].below) in every:
            if below in seen:
                loop = " → ".join(every[k].title for k in [*seen[seen.index(below) :], below])
                raise FloodcoreError(
                    f"In the deck the water runs in a loop, {loop}. Correct the plant below one "
                    "of them, in the registry or in its NUMJUS record."
                )
            seen.append(below)
        return [k for k in seen[1:] if k in self.plants]

    def above(self, code: int) -> list[int]:
        """The real plants whose water passes this one, by code."""
        return [k for k in self.plants if code in self.path(k)]


def read_deck(uploads: Sequence[Upload]) -> Deck:
    """From hidr.dat and any dadger or modif.dat files, in any order. DECOMP has the last word."""
    registries = list(filter(is_registry, uploads))
    if len(registries) != 1:
        names = listing([upload.name for upload in registries or uploads])
        raise FloodcoreError(
            f"{names}: only one of these can be the registry. Give one hidr.dat, and the deck's "
            "dadger or modif.dat as plain text."
            if registries
            else f"There is no registry of plants in {names}. Give the deck's hidr.dat too."
        )
    found = Overrides(read_registry(registries[0]))
    decks = sorted((upload for upload in uploads if upload is not registries[0]), key=is_decomp)
    for upload in decks:
        found.take(upload)
    real = {
        code: plant
        for code, plant in found.plants.items()
        if (code in found.running if found.running else not _invented(plant))
    }
    names_used = Counter(plant.name for plant in real.values())
    deck = Deck(
        {k: replace(p, name=p.title) if names_used[p.name] > 1 else p for k, p in real.items()},
        {code: plant for code, plant in found.plants.items() if code not in real},
        found.changed,
        frozenset(found.later),
        _notices(registries[0].name, found, bool(decks)),
    )
    for code in real:
        deck.path(code)
    return deck


def _invented(plant: Plant) -> bool:
    return plant.name.upper().startswith(_INVENTED) or plant.name.upper().endswith(_EQUIVALENT)


def _notices(registry: str, found: Overrides, corrected: bool) -> tuple[Notice, ...]:
    texts = []
    if not corrected:
        texts.append(
            f"There is no deck to correct {registry}. Decks override its volumes and its links "
            "between plants, so a capacity may be far from the one in use. Give a DECOMP deck's "
            "dadger file or a NEWAVE deck's modif.dat with it."
        )
    if not found.running:
        texts.append(
            f"{registry} also lists plants that were never built, and only a DECOMP deck says "
            "which run. Remove those that do not."
        )
    if found.unknown:
        texts.append(
            f"The deck names plants that {registry} lacks, with the codes "
            f"{listing(sorted(found.unknown))}. They are left out. Check that the files belong "
            "together."
        )
    return tuple(Notice(text, warning=True) for text in texts)
