"""Keeping names as text in a CSV file that a spreadsheet will open."""

import re

from floodcore.base.months import MONTHS
from floodcore.base.names import unaccented

_STARTS = ("=", "+", "-", "@", "#", "'", "\t", "\r", "\n", " ")
_TRUTHS = {"true", "false", "verdadeiro", "verdadero", "falso", "vrai", "faux", "wahr", "falsch"}
_IN_NUMBERS = {"e", "am", "pm", "t", "z", "de", *MONTHS}


def guard(text: str) -> str:
    """With an apostrophe before it, if a spreadsheet would make it a formula, number or date."""
    return f"'{text}" if _at_risk(text) else text


def unguard(text: str) -> str:
    """The reverse of `guard`. An apostrophe that `guard` would not have added stays."""
    return text[1:] if text.startswith("'") and _at_risk(text[1:]) else text


def _at_risk(text: str) -> bool:
    simple = unaccented(text)
    if simple.startswith(_STARTS) or simple in _TRUTHS:
        return True
    return bool(re.search(r"\d", simple)) and set(re.findall(r"[^\W\d]+", simple)) <= _IN_NUMBERS
