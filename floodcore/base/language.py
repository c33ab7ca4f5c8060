"""The planner's language: its catalogue of sentences, its plurals, lists and dates.

English is the language of the source. Any other is a gettext catalogue in `floodcore/locales`.
"""

from collections.abc import Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import Literal

from babel import Locale
from babel.dates import format_date
from babel.lists import format_list

LOCALES = Path(__file__).parents[1] / "locales"
# British English puts the day first, and no comma before "and".
_ENGLISH = "en_GB"
_PLURAL_ORDER = ("zero", "one", "two", "few", "many")


@cache
def languages() -> dict[str, Locale]:
    """By two-letter code: English, and each language that has a catalogue."""
    found = (
        Locale.parse(name) for name in [_ENGLISH, *sorted(f.stem for f in LOCALES.glob("*.po"))]
    )
    return {locale.language: locale for locale in found}


def locale_of(language: str | None) -> Locale:
    return languages().get(language or "en", languages()["en"])


@cache
def _catalogue(language: str) -> dict[str, str]:
    from babel.messages.pofile import read_po

    with (LOCALES / f"{locale_of(language)}.po").open("rb") as file:
        return {str(entry.id): str(entry.string) for entry in read_po(file) if entry.string}


def translated(template: str, language: str | None) -> str:
    if language in (None, "en") or language not in languages():
        return template
    return _catalogue(language).get(template, template)


def plural_form(forms: Sequence[str], count: float, language: str | None) -> str:
    """`forms` follow Unicode's order of plural categories, and end with the general one."""
    rule = locale_of(language).plural_form
    categories = [category for category in _PLURAL_ORDER if category in rule.tags]
    category = rule(int(count) if count == int(count) else count) if 0 < abs(count) < 1e6 else ""
    return forms[min(categories.index(category), len(forms) - 1) if category in categories else -1]


def joined(words: Sequence[str], language: str | None, style: Literal["standard", "or"]) -> str:
    """'a, b and c', or 'a, b or c'."""
    return format_list(list(words), style, locale_of(language))


def date_words(day: date, pattern: str, language: str | None) -> str:
    """By one of Unicode's date patterns, such as 'd MMMM'."""
    return format_date(day, pattern, locale_of(language))
