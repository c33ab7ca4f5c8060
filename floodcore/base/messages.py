"""What Floodcore tells the planner: sentences, refusals and notices. None of it is markup.

A `Message` is a whole sentence with typed values in it. It is rendered where it is shown, in the
planner's language, units and number format. A value's type follows its name:

    {name}                      a user's text, as it is; a count; or another message
    {q:flow}  {k:volume.3}      also length, energy, area and percent, to so many digits
    {k:space}  {h:level}        a volume rounded up, and a level rounded down
    {n:# day|# days}            a count in its plural form, with # for the number
    {names:list.4}  {names:or}  a list, cut short after so many; runs of years become ranges
    {d:day}  {d:month}          a date as '8 November' or 'February 1996'; also date, short and name
    {line:plain}  {x:fixed.2}   a number with no thousands mark, and one to so many decimals
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from floodcore.base.language import date_words, joined, plural_form, translated
from floodcore.base.units import Units, figure, label, rounded

PLACEHOLDER = re.compile(r"\{(\w+)(?::([^{}]*))?\}")
_METRIC_ENGLISH = Units()
_MOST_LISTED = 12


@dataclass(frozen=True)
class Cure:
    """A setting that mends a fault, and its value if one is known. Each front says how to set it:
    the command line by a flag, and the app by a control or a button."""

    setting: str
    value: str | float | bool | None = None


class Message(str):
    """As a string it is in English and in metric units. Faults and notices have a `code`."""

    template: str
    values: Mapping[str, Any]
    code: str
    cure: Cure | None

    def __new__(
        cls, template: str, code: str = "", cure: Cure | None = None, /, **values: Any
    ) -> Self:
        values = {name: _plain(value) for name, value in values.items()}
        message = super().__new__(cls, _filled(template, values, _METRIC_ENGLISH))
        message.template, message.values, message.code, message.cure = template, values, code, cure
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.template, self.code, self.cure), dict(self.values)

    def __str__(self) -> str:
        """It stays a message in a library, such as plotly, that makes a string of what it is
        given."""
        return self

    def with_cure(self, setting: str, value: str | float | bool | None = None) -> "Message":
        return Message(self.template, self.code, Cure(setting, value), **self.values)


def render(text: str, units: Units) -> str:
    """A message as this planner reads it. Any other string is a user's text, and stays as it is."""
    if not isinstance(text, Message):
        return text
    return _filled(translated(text.template, units.language), text.values, units)


def sentences(*parts: str | None) -> Message:
    """Whole sentences, one after another. Empty ones are left out, and the first gives the code."""
    kept = [part for part in parts if part]
    first = kept[0] if kept else ""
    cure = next(filter(None, map(cure_of, kept)), None)
    return Message("{parts:sentences}", code_of(first), cure, parts=kept)


def located(place: str, text: str) -> Message:
    """'flows.csv, line 3: …', with the code and the cure of the text."""
    return Message("{place}: {text}", code_of(text), cure_of(text), place=place, text=text)


def unit_name(units: Units, quantity: str) -> str:
    """The planner's unit for a kind of quantity, as a value for a message."""
    return unit_word(units.of(quantity)[0])


def unit_word(unit: str) -> str:
    return _UNIT_NAMES.get(label(unit), label(unit))


def code_of(text: str) -> str:
    return text.code if isinstance(text, Message) else ""


def cure_of(text: str) -> Cure | None:
    return text.cure if isinstance(text, Message) else None


def values_in(value: Any) -> Iterator[Any]:
    """Every value in a message, at any depth: to tell which file or place it is about."""
    yield value
    inner = value.values.values() if isinstance(value, Message) else value
    for item in inner if isinstance(value, Message | tuple) else ():
        yield from values_in(item)


def _plain(value: Any) -> Any:
    """A value in a form that can be saved."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, FloodcoreError):
        return sentences(*value.faults)
    if value is None or isinstance(value, str | int | float | date):
        return value
    return tuple(map(_plain, value)) if isinstance(value, Iterable) else str(value)


def _filled(template: str, values: Mapping[str, Any], units: Units) -> str:
    return PLACEHOLDER.sub(
        lambda found: _written(values[found[1]], found[2] or "", units), template
    )


def _written(value: Any, form: str, units: Units) -> str:
    if "|" in form:
        chosen = plural_form(form.split("|"), value, units.language)
        return chosen.replace("#", units.written(f"{value:,.10g}"))
    kind, _, digits = form.partition(".")
    if isinstance(value, tuple):
        return _listed(value, kind, int(digits or _MOST_LISTED), units)
    if isinstance(value, date) and kind:
        return date_words(value, render(_DATE_PATTERNS[kind], units), units.language)
    if not isinstance(value, int | float):
        return render(value, units) if isinstance(value, str) else str(value)
    if kind == "plain":
        return units.written(f"{value:.12g}")
    if kind == "percent":
        return f"{units.written(figure(100 * value, int(digits or 3)))}%"
    if kind == "fixed":
        return units.written(f"{value:z,.{digits}f}")
    if kind in ("", "number"):
        return units.written(figure(value, int(digits or 6)))
    quantity = {"space": "volume", "level": "length"}.get(kind, kind)
    value /= units.of(quantity)[1]
    if kind in ("space", "level"):
        value = rounded(value, int(digits or 4), "up" if kind == "space" else "down")
    return (
        f"{units.written(figure(value, int(digits or 4)))} "
        f"{render(unit_name(units, quantity), units)}"
    )


def _listed(items: Sequence[Any], kind: str, most: int, units: Units) -> str:
    words = [_written(item, "", units) for item in _with_year_ranges(items)]
    if kind == "sentences":
        return " ".join(words)
    if len(words) > most:
        words[most:] = [render(Message("{count} more", count=len(words) - most), units)]
    return joined(words, units.language, "or" if kind == "or" else "standard")


def _with_year_ranges(items: Sequence[Any]) -> Sequence[Any]:
    """Where all are labels such as '1981', three or more in a row become '1981–1983'."""
    if not all(type(item) is str and re.fullmatch(r"(1[6-9]|2[01])\d\d", item) for item in items):
        return items
    runs: list[list[str]] = []
    for year in items:
        if runs and int(year) == int(runs[-1][-1]) + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return [word for run in runs for word in ([f"{run[0]}–{run[-1]}"] if run[2:] else run)]


def _to_data(value: Any) -> Any:
    if isinstance(value, Message):
        values = {name: _to_data(item) for name, item in value.values.items()}
        cure = value.cure and [value.cure.setting, value.cure.value]
        return {"code": value.code, "template": value.template, "values": values, "cure": cure}
    if isinstance(value, date):
        return {"date": value.isoformat()[:10]}
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    return list(map(_to_data, value)) if isinstance(value, tuple) else value


def _from_data(data: Any) -> Any:
    if not isinstance(data, dict):
        return tuple(map(_from_data, data)) if isinstance(data, list) else data
    if "date" in data:
        return date.fromisoformat(data["date"])
    values = {name: _from_data(item) for name, item in data["values"].items()}
    return Message(data["template"], data["code"], data["cure"] and Cure(*data["cure"]), **values)


def _saved_text(data: Any) -> str:
    try:
        if isinstance(text := _from_data(data), str):
            return text
    except (LookupError, TypeError, AttributeError, ArithmeticError):
        pass
    raise ValueError("not a message")


SavedText = Annotated[str, PlainSerializer(_to_data), PlainValidator(_saved_text)]
"""In a study file, a message is kept as data. Older studies hold finished sentences."""


class FloodcoreError(Exception):
    """A refusal. Each of `faults` names a place, what is wrong there and the cure."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)

    @property
    def codes(self) -> tuple[str, ...]:
        return tuple(map(code_of, self.faults))


class Faults:
    """Refusals put together, so that the planner sees them all at once."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self._last: FloodcoreError | None = None

    @contextmanager
    def gathered(self) -> Iterator[None]:
        try:
            yield
        except FloodcoreError as error:
            self.found += error.faults
            self._last = error

    def check(self) -> None:
        """A lone refusal is raised as it came, since its kind may say how to answer it."""
        if self._last and list(self._last.faults) == self.found:
            raise self._last
        if self.found:
            raise FloodcoreError(*dict.fromkeys(self.found))


@dataclass(frozen=True)
class Notice:
    """Something dropped, filled, converted or assumed. A warning may make the answer wrong."""

    text: SavedText
    warning: bool = False

    def __str__(self) -> str:
        return Message("Warning: {text}", text=self.text) if self.warning else self.text

    @property
    def code(self) -> str:
        return code_of(self.text)


def fault(code: str, template: str, /, **values: Any) -> Message:
    return Message(template, code, **values)


def refusal(code: str, template: str, /, **values: Any) -> FloodcoreError:
    return FloodcoreError(Message(template, code, **values))


def note(code: str, template: str, /, **values: Any) -> Notice:
    return Notice(Message(template, code, **values))


def warning(code: str, template: str, /, **values: Any) -> Notice:
    return Notice(Message(template, code, **values), warning=True)


OUT_OF_MEMORY = fault(
    "out-of-memory", "The computer ran out of memory. Use fewer years or a longer step."
)
# Unicode's date patterns. A catalogue gives each language its own.
_DATE_PATTERNS = {
    "day": Message("d MMMM"),
    "date": Message("d MMMM y"),
    "short": Message("d MMM"),
    "month": Message("MMMM y"),
    "name": Message("MMMM"),
}
# The units that are words, and not symbols.
_UNIT_NAMES: dict[str, str] = {
    name: name
    for name in (
        Message("acre-ft"),
        Message("thousand acre-ft"),
        Message("MW-months"),
        Message("kWh per acre-ft"),
        Message("sq mi"),
    )
}
