"""Brazil's planning decks: the registry of plants, a deck's overrides, and a river from both."""

from floodcore.formats.decks.cascade import Cascade, cascade, find_plant
from floodcore.formats.decks.deck import Deck, read_deck
from floodcore.formats.decks.registry import is_registry

__all__ = ["Cascade", "Deck", "cascade", "find_plant", "is_registry", "read_deck"]
