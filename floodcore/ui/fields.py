"""Widgets that show a value of the study and write to it, so that no page holds state of its own.

Numbers are typed as text, since the browser's number field turns 23,4 into 234.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from floodcore.base.messages import Message
from floodcore.base.messages import refusal as refused
from floodcore.reading.limits import MAX_FILE_MB
from floodcore.study.sources import Question, Upload
from floodcore.ui import elements
from floodcore.ui.elements import plain, refusal, refusals, refusing
from floodcore.ui.typed_numbers import TwoReadings, editable, read_typed

_Value = TypeVar("_Value")


def _bound(
    key: str,
    shown: object,
    apply: Callable[[Any], None],
    keep_refused: bool = False,
    form: object = None,
) -> dict[str, Any]:
    """The arguments that tie a widget to a value.

    A widget that holds anything else is replaced by a new one that starts at the value. Only
    refused text may stay, to be corrected. So is one whose `form` has changed, since the browser
    knows a choice by the words that it showed.
    """
    state = st.session_state
    place = f"{state.get('page')}-{key}"
    turn, was, old_form = state.get(f"{place} was", (0, shown, form))
    widget = f"{place}-{turn}"
    if widget not in state or was != shown:
        refusals().pop(key, None)
    differs = state.get(widget, shown) != shown and not (keep_refused and key in refusals())
    if differs or form != old_form:
        turn += 1
        widget = f"{place}-{turn}"
    state[f"{place} was"] = turn, shown, form

    held = state.setdefault("held by widgets", {})
    held[widget] = held.get(widget, shown) if widget in state else shown

    def changed() -> None:
        """A message that was already on its way may bring back a widget that has been replaced.
        Streamlit takes that for a change, though nobody touched it."""
        if state[widget] != held[widget]:
            held[widget] = state[widget]
            with refusing(key):
                apply(state[widget])

    return {"key": widget, "on_change": changed}


def text(
    label: str, value: str, apply: Callable[[str], None], help: str, key: str, hint: str = ""
) -> None:
    st.text_input(
        elements.label(label),
        value,
        help=plain(help),
        placeholder=elements.display().say(hint),
        **_bound(key, value, apply, True),
    )
    refusal(key)


def number(
    label: str,
    value: float | None,
    apply: Callable[[Any], None],
    help: str,
    key: str,
    size: float = 1,
    whole: bool = False,
    optional: bool = False,
    hint: str = "",
) -> None:
    """`size` is that of the unit typed in. An `optional` field gives None when emptied."""

    show = elements.display()

    def parsed(typed: str) -> None:
        found = read_typed(typed, show.units, label)
        if found is None and not optional:
            raise refused("number-needed", "This needs a number.")
        if whole and found is not None and not found.is_integer():
            raise refused(
                "not-whole",
                "“{typed}” is not a whole number. Write it without marks, as in 1000.",
                typed=typed,
            )
        apply(found if found is None else int(found) if whole else found * size)

    def answered(typed: str) -> None:
        with refusing(key):
            parsed(typed)

    text(label, editable(value and value / size, show.units), parsed, help, key, hint)
    if isinstance(doubt := refusals().get(key), TwoReadings):
        with st.container(horizontal=True):
            for reading in doubt.readings:
                st.button(reading, key=f"{key} as {reading}", on_click=answered, args=(reading,))


def choice(
    label: str,
    value: _Value,
    options: Mapping[_Value, str],
    apply: Callable[[_Value], None],
    help: str,
    key: str,
    radio: bool = False,
) -> None:
    """`options` gives the words for each value."""
    values = list(options) if value in options else [*options, value]
    words = [options.get(option, str(option)) for option in values]
    at = values.index(value)
    units = elements.display().units
    bound = _bound(key, words[at], lambda picked: apply(values[words.index(picked)]), form=units)
    if radio:
        st.radio(
            elements.label(label),
            words,
            at,
            format_func=elements.label,
            help=plain(help),
            horizontal=True,
            **bound,
        )
    else:
        st.selectbox(
            elements.label(label),
            words,
            at,
            format_func=elements.display().say,
            help=plain(help),
            **bound,
        )
    refusal(key)


def view(label: str, options: Mapping[_Value, str], help: str, key: str) -> _Value:
    """A choice of what to look at, which is no part of the study."""
    state, place = st.session_state, f"{key} in view"
    value = state[place] if place in state and state[place] in options else next(iter(options))
    choice(label, value, options, lambda picked: state.update({place: picked}), help, key)
    return value


def several(
    label: str,
    values: Sequence[str],
    options: Sequence[str],
    apply: Callable[[tuple[str, ...]], None],
    help: str,
    key: str,
) -> None:
    bound = _bound(key, list(values), lambda picked: apply(tuple(picked)))
    every = list(dict.fromkeys([*options, *values]))
    st.multiselect(
        elements.label(label),
        every,
        list(values),
        help=plain(help),
        placeholder=elements.display().say(Message("Choose")),
        select_all=False,
        wrap=True,
        **bound,
    )
    refusal(key)


def switch(label: str, value: bool, apply: Callable[[bool], None], help: str, key: str) -> None:
    st.toggle(elements.label(label), value, help=plain(help), **_bound(key, value, apply))
    refusal(key)


def upload(
    label: str,
    apply: Callable[[list[Upload]], None],
    help: str,
    key: str,
    many: bool = False,
    most_mb: int = MAX_FILE_MB,
) -> None:
    """Hands the files over and empties itself, ready for the next."""
    state = st.session_state
    turn = state.setdefault(f"{key} turn", 0)

    def received() -> None:
        given = state[f"{key}-{turn}"]
        files = given if many else [given] * bool(given)
        if files and turn == state[f"{key} turn"]:
            with refusing(key):
                apply([Upload(file.name, file.getvalue()) for file in files])
            state[f"{key} turn"] = turn + 1

    st.file_uploader(
        elements.label(label),
        accept_multiple_files=many,
        max_upload_size=most_mb,
        help=plain(help),
        key=f"{key}-{turn}",
        on_change=received,
    )


def uploader_css() -> str:
    """Streamlit's uploader speaks English only, so its words are replaced by the planner's."""
    words = json.dumps(elements.display().say(Message("Choose or drop a file")), ensure_ascii=False)
    zone = '[data-testid="stFileUploaderDropzone"]'
    return f"""
        [data-testid="stFileUploaderDropzoneInstructions"] {{display: none}}
        {zone} button p {{font-size: 0}}
        {zone} button p::after {{content: {words}; font-size: 0.875rem}}"""


def table_upload(label: str, apply: Callable[[Upload], None], help: str, key: str) -> None:
    """One file, which is kept so that a question about it can be answered."""

    def received(uploads: list[Upload]) -> None:
        st.session_state[f"{key} upload"] = uploads[0]
        apply(uploads[0])

    upload(label, received, help, key)


def take_table(given: Upload, apply: Callable[[Upload], None], key: str) -> None:
    """As if it had been given to the `table_upload` of this key."""
    st.session_state[f"{key} upload"] = given
    with refusing(key):
        apply(given)


def upload_refusal(key: str, apply: Callable[[Upload], None], heading: str) -> None:
    """Why a `table_upload` was refused, with a button for each answer if it was a question."""

    def answer(**option: Any) -> None:
        given = st.session_state[f"{key} upload"]
        take_table(replace(given, options=replace(given.options, **option)), apply, key)

    refusal(key, heading)
    if isinstance(question := refusals().get(key), Question):
        elements.answers(question, answer)
