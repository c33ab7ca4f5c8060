"""What the pages are built from. Every text is reworded for the planner, and escaped, here."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import PurePath

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from floodcore.base.messages import FloodcoreError, Notice, counted
from floodcore.charts.base import Figure, worded_chart
from floodcore.charts.palette import WATER
from floodcore.presentation.display import Display
from floodcore.presentation.table import TABLE_CSS, Table, table_html
from floodcore.study.sources import Question
from floodcore.ui.visitors import current_workspace

ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">'
    f'<path d="M2 5H30L16 29Z" fill="{WATER}"/></svg>'
)
CSS = (
    TABLE_CSS
    + """
.fc-scroll {overflow: auto; max-height: 30rem}
.fc-scroll .fc-table th {min-width: 4rem}
.fc-scroll thead th {position: sticky; top: 0; background: light-dark(#f2f6f9, #1b2732)}
.fc-lead {font-size: 1.25rem; font-weight: 600; line-height: 1.4; margin: 0}
[data-testid="stMainBlockContainer"] {max-width: 86rem; padding: 3.5rem 2.5rem 5rem}
"""
)

_MOST_FAULTS = 60
_MOST_WARNINGS = 4
_MOST_UNSCROLLED = 10
_MEDIA = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# Streamlit makes links, emoji and arrows of these even when escaped. A word joiner parts them.
_LIVE = re.compile(r":(?=[^\s:]+:|//)|www(?=\.)|@|[-<>~](?=[-=>])", re.IGNORECASE)
# Marks that act in pairs. Hair spaces disarm some, and the others give way to their doubles.
_PAIRED = {
    r"[*~]|(?<![^\W_])_|_(?![^\W_])": "\u200a\\g<0>\u200a",
    "`": "\u02cb",
    r"\$": "\uff04",
}


def display() -> Display:
    """This visitor's units, number format and names."""
    return current_workspace().show


def plain(text: str) -> str:
    """Text as the planner reads it, which Markdown shows as it is."""
    return _escaped(display().say(text))


def label(text: str) -> str:
    """As `plain`, for a widget's label. A screen reader is given that unrendered, so Markdown is
    disarmed by what cannot be heard, and not by backslashes."""
    text = _parted(display().say(text))
    text = re.sub(r"[\\<]|&(?=\S+;)|\](?=[(\[:])|:(?=[^\s\u2060])", "\\g<0>\u2060", text)
    for marks, form in _PAIRED.items():
        if len(re.findall(marks, text)) > 1:
            text = re.sub(marks, form, text)
    return "\u2060" * bool(re.match(r"\d+[.)] |[^\w“(]|_", text)) + text


def _parted(text: str) -> str:
    return _LIVE.sub(lambda found: found[0] + "\u2060", " ".join(text.split()))


def _escaped(text: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", _parted(text))


def _bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {plain(line)}" for line in lines)


def lead(text: str) -> None:
    st.html(f'<p class="fc-lead">{escape(display().say(text))}</p>')


def say(*sentences: str) -> None:
    st.markdown("\n\n".join(map(plain, sentences)))


def caption(text: str) -> None:
    st.caption(plain(text))


def bullets(lines: Iterable[str]) -> None:
    st.markdown(_bullets(lines))


def faults(found: Sequence[str], heading: str = "", unfinished: bool = False) -> None:
    """With `unfinished`, as things still to do rather than as errors."""
    lines = list(found[:_MOST_FAULTS])
    if len(found) > _MOST_FAULTS:
        lines.append(f"And {len(found) - _MOST_FAULTS:,} more.")
    body = _bullets(lines) if heading or len(lines) > 1 else plain(lines[0])
    box, icon = (st.info, "checklist") if unfinished else (st.error, "error")
    box(f"**{plain(heading)}**\n\n{body}" if heading else body, icon=f":material/{icon}:")


def notices(found: Iterable[Notice]) -> None:
    """Warnings in full view, and the rest a click away."""
    unique = list(dict.fromkeys(found))
    warnings = [notice.text for notice in unique if notice.warning]
    notes = [notice.text for notice in unique if not notice.warning]
    if len(warnings) > _MOST_WARNINGS:
        with st.container(height=240, border=False):
            heading = f"**{plain(counted(len(warnings), 'warning'))}**"
            st.warning(f"{heading}\n\n{_bullets(warnings)}", icon=":material/warning:")
    elif warnings:
        st.warning("\n\n".join(map(plain, warnings)), icon=":material/warning:")
    if notes:
        title = f"{counted(len(notes), 'note')} on what was assumed, converted or left out"
        with st.expander(label(title), icon=":material/info:"):
            bullets(notes)


def table(shown: Table, whole: bool = False) -> None:
    """`whole` does without scrolling, which could hide a town."""
    shown = shown.worded(display())
    # Scrolled to its end at first where that holds the row that matters.
    to_end = shown.marked is not None and shown.marked > 10
    style = ' style="display: flex; flex-direction: column-reverse"' * to_end
    style = ' style="max-height: none"' if whole else style
    st.html(f'<div class="fc-scroll" tabindex="0"{style}><div>{table_html(shown)}</div></div>')
    if shown.note:
        st.caption(_escaped(shown.note))


def picture_pane(reservoirs: int) -> DeltaGenerator:
    """The schematic of a large tree is tall, so it scrolls, from the critical section up."""
    if reservoirs <= _MOST_UNSCROLLED:
        return st.container()
    return st.container(height=520, autoscroll=True)


def chart(figure: Figure, key: str) -> None:
    """`key` also describes the chart to screen readers."""
    removed = ["select2d", "lasso2d", "autoScale2d", "sendChartToCloud"]
    config = {"displaylogo": False, "modeBarButtonsToRemove": removed}
    st.plotly_chart(worded_chart(figure, display()), key=key, alt=key, config=config)


def download(
    words: str, name: str, make: Callable[[], bytes], explanation: str, primary: bool = False
) -> None:
    """The file is made when it is asked for."""
    st.download_button(
        label(words),
        make,
        file_name=name,
        mime=_MEDIA.get(PurePath(name).suffix, "application/octet-stream"),
        help=plain(explanation),
        icon=":material/download:",
        on_click="ignore",
        type="primary" if primary else "secondary",
    )


def refusals() -> dict[str, FloodcoreError]:
    """What this page's fields and uploads have refused, by key."""
    return st.session_state.setdefault("refusals", {})


def forget_refusals() -> None:
    refusals().clear()


@contextmanager
def refusing(key: str) -> Iterator[None]:
    """For a callback, which cannot draw: keep its refusal for `refusal` to show."""
    found = refusals()
    found.pop(key, None)
    try:
        yield
    except FloodcoreError as error:
        found[key] = error


def refusal(key: str, heading: str = "") -> None:
    if error := refusals().get(key):
        faults(error.faults, heading)


def answers(question: Question, answer: Callable[..., None]) -> None:
    """A button for each way to read a file. `answer` gets the option as a keyword."""
    with st.container(horizontal=True):
        for value, words in question.choices.items():
            st.button(
                label(words),
                key=f"answer-{question.upload}-{value}",
                on_click=answer,
                kwargs={question.option: value},
            )
