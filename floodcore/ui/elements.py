"""What the pages are built from. Every message is rendered, and every text escaped, here."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import PurePath
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from floodcore.base.messages import FloodcoreError, Message, Notice, cure_of
from floodcore.charts.base import Figure, worded_chart
from floodcore.charts.palette import WATER
from floodcore.exports.spreadsheets import table_csv
from floodcore.presentation.display import Display
from floodcore.presentation.table import TABLE_CSS, Table, table_html
from floodcore.study.sources import Question
from floodcore.study.study import warning_key
from floodcore.ui import cures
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
[data-testid="stMainBlockContainer"] h1 {font-size: 1.9rem; padding: 0.5rem 0 0.6rem}
[data-testid="stMainBlockContainer"] h3 {font-size: 1.3rem; padding: 0.5rem 0 0.6rem}
[data-testid="stMetricValue"] {font-size: 1.25rem; font-weight: 600}
[data-testid="stMetricValue"] *, [data-testid="stMetricLabel"] * {white-space: normal !important}
button [data-testid="stMarkdownContainer"], button p {white-space: normal !important}
button[kind="tertiary"]:enabled p {text-decoration: underline; text-underline-offset: 0.2em}
.st-key-volumes .fc-scroll {max-height: 21rem}
"""
)

_MOST_FAULTS = 60
_MOST_WARNINGS = 3
MOST_IN_A_SMALL_PICTURE = 10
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
    """This visitor's units, number format and language."""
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


def title(text: str) -> None:
    st.title(label(text), anchor=False)


def subheader(text: str) -> None:
    st.subheader(label(text), anchor=False)


def button(words: str, help: str = "", **options: Any) -> bool:
    """Unless it is given a key, it has one that is the same in every language."""
    options.setdefault("key", f"button {words}")
    return st.button(label(words), help=plain(help) if help else None, **options)


def info(text: str, icon: str = "checklist") -> None:
    st.info(plain(text), icon=f":material/{icon}:")


def warn(text: str) -> None:
    st.warning(plain(text), icon=":material/warning:")


def success(text: str) -> None:
    st.success(plain(text), icon=":material/check_circle:")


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
        lines.append(Message("And {count} more.", count=len(found) - _MOST_FAULTS))
    body = _bullets(lines) if heading or len(lines) > 1 else plain(lines[0])
    box, icon = (st.info, "checklist") if unfinished else (st.error, "error")
    box(f"**{plain(heading)}**\n\n{body}" if heading else body, icon=f":material/{icon}:")
    cure_buttons(found)


def notices(found: Iterable[Notice], checkable: bool = False) -> None:
    """A box for each cause of warning, in the order given, and the notes a click away.

    Warnings that the planner has checked are folded away too. `checkable` lets them be so marked.
    """
    study, unique = current_workspace().study, list(dict.fromkeys(found))
    causes: dict[str, list[Notice]] = {}
    for notice in unique:
        if notice.warning and not study.has_checked(notice):
            causes.setdefault(notice.code or warning_key(notice), []).append(notice)
    groups = list(causes.values())
    shown = len(groups) if checkable or len(groups) <= _MOST_WARNINGS + 1 else _MOST_WARNINGS
    for group in groups[:shown]:
        _warning(group, checkable)
    if rest := groups[shown:]:
        with fold(Message("{count:# more warning|# more warnings}", count=len(rest)), "warning"):
            for group in rest:
                _warning(group, checkable)
    if checked := [notice for notice in unique if notice.warning and study.has_checked(notice)]:
        words = Message("{count:# warning|# warnings} that you have checked", count=len(checked))
        with fold(words, "task_alt"):
            bullets(notice.text for notice in checked)
            _mark_button(Message("Show as warnings again"), checked, False)
    if notes := [notice.text for notice in unique if not notice.warning]:
        words = Message(
            "{count:# note|# notes} on what was assumed, converted or left out", count=len(notes)
        )
        with fold(words, "info"):
            bullets(notes)
            cure_buttons(notes)


def fold(words: str, icon: str | None = None, key: str = "") -> Any:
    """One with a `key` says whether it is `open`, so that what it holds can wait until then."""
    lazy: dict[str, Any] = {"key": f"fold {key}", "on_change": "rerun"} if key else {}
    return st.expander(label(words), icon=icon and f":material/{icon}:", **lazy)


def _warning(group: Sequence[Notice], checkable: bool) -> None:
    texts = [notice.text for notice in group]
    with st.container(height=200 if len(texts) > _MOST_WARNINGS else "content", border=False):
        st.warning(_bullets(texts) if texts[1:] else plain(texts[0]), icon=":material/warning:")
    if checkable:
        with st.container(horizontal=True):
            cure_buttons(texts)
            _mark_button(Message("Mark as checked"), group, True)
    else:
        cure_buttons(texts)


def _mark_button(words: str, group: Sequence[Notice], checked: bool) -> None:
    mark, key = current_workspace().mark_checked, _own_key(f"{checked} {warning_key(group[0])}")
    button(words, key=key, type="tertiary", on_click=mark, args=(group, checked))


def cure_buttons(texts: Iterable[str]) -> None:
    """A button for each cure whose value is known, or else a link to the page with its control."""
    workspace, linked = current_workspace(), set()

    def apply(fields: dict[str, Any]) -> None:
        with refusing("cure"):
            workspace.cure(**fields)

    for cure in dict.fromkeys(filter(None, map(cure_of, texts))):
        if offer := cures.offer(cure):
            words, fields = offer
            if getattr(workspace.study.settings, cure.setting) != fields[cure.setting]:
                button(words, key=_own_key(str(cure)), on_click=apply, args=(fields,))
        elif (step := cures.page_of(cure)) and step.name != st.session_state.get("page"):
            linked.add(step)
    for step in sorted(linked):
        step.link(Message("Go to {page}", page=step.title))


def _own_key(name: str) -> str:
    """The same warning may stand twice on a page."""
    drawn = st.session_state.setdefault("drawn", [])
    drawn.append(name)
    return f"{name} {drawn.count(name)}"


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


def figures(shown: Sequence[tuple[str, str, str]]) -> None:
    """A row of them, each with its label, value and meaning."""
    for column, (words, value, meaning) in zip(st.columns(len(shown)), shown, strict=True):
        column.metric(label(words), label(value), help=plain(meaning))


def picture_pane(reservoirs: int) -> DeltaGenerator:
    """The schematic of a large tree is tall, so it scrolls, from the critical section up."""
    if reservoirs <= MOST_IN_A_SMALL_PICTURE:
        return st.container()
    return st.container(height=520, autoscroll=True)


def chart(figure: Figure, key: str, pick: bool = False) -> Any:
    """`key` is a message, which also describes the chart to screen readers. With `pick`, it gives
    the `customdata` of the point that was clicked."""
    removed = ["select2d", "lasso2d", "autoScale2d", "sendChartToCloud"]
    config = {
        "displaylogo": False,
        "modeBarButtonsToRemove": removed,
        "displayModeBar": not pick and "hover",
    }
    picking: dict[str, Any] = {"on_select": "rerun", "selection_mode": "points"} if pick else {}
    state = st.plotly_chart(
        worded_chart(figure, display()),
        key=f"chart {key}",
        alt=display().say(key),
        config=config,
        **picking,
    )
    return next((p.get("customdata") for p in state["selection"]["points"]), None) if pick else None


def table_download(words: str, name: str, shown: Table, explanation: str) -> None:
    show = display()
    download(words, name, lambda: table_csv(shown.worded(show)), explanation)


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
        key=f"download {name} {words}",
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
            button(
                words,
                key=f"answer-{question.upload}-{value}",
                on_click=answer,
                kwargs={question.option: value},
            )
