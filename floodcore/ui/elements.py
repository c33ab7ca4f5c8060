"""What the pages are built from. Every text that may hold a user's words is escaped here."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import PurePath

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from floodcore.base.messages import FloodcoreError, Notice, counted
from floodcore.charts.base import Figure
from floodcore.charts.palette import WATER
from floodcore.presentation.display import in_units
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


def plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    parted = _LIVE.sub(lambda found: found[0] + "\u2060", " ".join(text.split()))
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", parted)


def _bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {plain(line)}" for line in lines)


def _in_units(text: str) -> str:
    return in_units(text, current_workspace().study.units)


def lead(text: str) -> None:
    st.html(f'<p class="fc-lead">{escape(text)}</p>')


def say(*sentences: str) -> None:
    st.markdown("\n\n".join(map(plain, sentences)))


def bullets(lines: Iterable[str]) -> None:
    st.markdown(_bullets(lines))


def faults(found: Sequence[str], heading: str = "", unfinished: bool = False) -> None:
    """With `unfinished`, as things still to do rather than as errors."""
    lines = [_in_units(fault) for fault in found[:_MOST_FAULTS]]
    if len(found) > _MOST_FAULTS:
        lines.append(f"And {len(found) - _MOST_FAULTS:,} more.")
    body = _bullets(lines) if heading or len(lines) > 1 else plain(lines[0])
    box, icon = (st.info, "checklist") if unfinished else (st.error, "error")
    box(f"**{plain(heading)}**\n\n{body}" if heading else body, icon=f":material/{icon}:")


def notices(found: Iterable[Notice]) -> None:
    """Warnings in full view, and the rest a click away."""
    unique = list(dict.fromkeys(found))
    warnings = [_in_units(notice.text) for notice in unique if notice.warning]
    notes = [_in_units(notice.text) for notice in unique if not notice.warning]
    if len(warnings) > _MOST_WARNINGS:
        with st.container(height=240, border=False):
            heading = f"**{counted(len(warnings), 'warning')}**"
            st.warning(f"{heading}\n\n{_bullets(warnings)}", icon=":material/warning:")
    elif warnings:
        st.warning("\n\n".join(map(plain, warnings)), icon=":material/warning:")
    if notes:
        label = f"{counted(len(notes), 'note')} on what was assumed, converted or left out"
        with st.expander(label, icon=":material/info:"):
            bullets(notes)


def table(shown: Table) -> None:
    # Scrolled to its end at first where that holds the row that matters.
    to_end = shown.marked is not None and shown.marked > 10
    style = ' style="display: flex; flex-direction: column-reverse"' * to_end
    st.html(f'<div class="fc-scroll" tabindex="0"{style}><div>{table_html(shown)}</div></div>')
    if shown.note:
        st.caption(plain(shown.note))


def picture_pane(reservoirs: int) -> DeltaGenerator:
    """The schematic of a large tree is tall, so it scrolls, from the critical section up."""
    if reservoirs <= _MOST_UNSCROLLED:
        return st.container()
    return st.container(height=520, autoscroll=True)


def chart(figure: Figure, key: str) -> None:
    """`key` also describes the chart to screen readers."""
    removed = ["select2d", "lasso2d", "autoScale2d", "sendChartToCloud"]
    config = {"displaylogo": False, "modeBarButtonsToRemove": removed}
    st.plotly_chart(figure, key=key, alt=key, config=config)


def download(
    label: str, name: str, make: Callable[[], bytes], explanation: str, primary: bool = False
) -> None:
    """The file is made when it is asked for."""
    st.download_button(
        label,
        make,
        file_name=name,
        mime=_MEDIA.get(PurePath(name).suffix, "application/octet-stream"),
        help=explanation,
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
                plain(words),
                key=f"answer-{value}",
                on_click=answer,
                kwargs={question.option: value},
            )
