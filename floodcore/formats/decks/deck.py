"""The real plants of a registry and its decks, each with the next one down."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from floodcore.base.messages import Message, Notice, refusal, warning
from floodcore.formats.decks.overrides import Overrides, is_decomp
from floodcore.formats.decks.registry import Plant, is_registry, read_registry
from floodcore.reading import limits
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
                raise refusal(
                    "loop",
                    "In the deck the water runs in a loop, {loop}. Correct the plant below one of "
                    "them, in the registry or in its NUMJUS record.",
                    loop=loop,
                )
            seen.append(below)
        return [k for k in seen[1:] if k in self.plants]

    def above(self, code: int) -> list[int]:
        """The real plants whose water passes this one, by code."""
        return [k for k in self.plants if code in self.path(k)]


def read_deck(uploads: Sequence[Upload]) -> Deck:
    """From hidr.dat and any dadger or modif.dat files, in any order. DECOMP has the last word."""
    limits.check(Message("The deck"), len(uploads), limits.MAX_FILES, "files")
    size = sum(len(upload.content) for upload in uploads) / limits.MEGABYTE
    limits.check(Message("The deck"), size, limits.MAX_TABLE_MB, "MB")
    registries = list(filter(is_registry, uploads))
    names = [upload.name for upload in registries or uploads]
    if not registries:
        raise refusal(
            "no-registry",
            "There is no registry of plants in {files:list}. Give the deck's hidr.dat too.",
            files=names,
        )
    if len(registries) > 1:
        raise refusal(
            "several-registries",
            "{files:list}: only one of these can be the registry. Give one hidr.dat, and the "
            "deck's dadger or modif.dat as plain text.",
            files=names,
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
        tuple(_notices(registries[0].name, found, bool(decks))),
    )
    for code in real:
        deck.path(code)
    return deck


def _invented(plant: Plant) -> bool:
    return plant.name.upper().startswith(_INVENTED) or plant.name.upper().endswith(_EQUIVALENT)


def _notices(registry: str, found: Overrides, corrected: bool) -> Iterator[Notice]:
    if not corrected:
        yield warning(
            "registry-alone",
            "There is no deck to correct {file}. Decks override its volumes and its links between "
            "plants, so a capacity may be far from the one in use. Give a DECOMP deck's dadger "
            "file or a NEWAVE deck's modif.dat with it.",
            file=registry,
        )
    if not found.running:
        yield warning(
            "unbuilt-plants",
            "{file} also lists plants that were never built, and only a DECOMP deck says which "
            "run. Remove those that do not.",
            file=registry,
        )
    if found.unknown:
        yield warning(
            "unknown-codes",
            "The deck names plants that {file} lacks, with the codes {codes:list}. They are left "
            "out. Check that the files belong together.",
            file=registry,
            codes=sorted(found.unknown)[:999],
        )
