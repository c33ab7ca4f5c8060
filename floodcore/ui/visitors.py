"""Whose work is whose. A random cookie brings a browser back to its workspace."""

import re
import secrets
import threading
import time
from collections import OrderedDict
from pathlib import Path

import streamlit as st

from floodcore.base.language import languages
from floodcore.formats.autosave import KEPT_DAYS, Autosave, autosave_folder
from floodcore.ui.workspace import Workspace

MOST_WORKSPACES = 50
IDLE_DAYS = 7

# One name for every port, since the port may differ after a restart.
_COOKIE = "floodcore"
_TOKEN = re.compile(r"[A-Za-z0-9_-]{32}")


class Register:
    """Workspaces by token, in memory. Past the limit the empty go first, then the longest idle.

    With a `folder`, one that was dropped comes back from there.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._seen: OrderedDict[str, tuple[Workspace, float]] = OrderedDict()
        self._lock = threading.Lock()

    def admit(self, token: object) -> tuple[str, Workspace]:
        """Anything but a token such as Floodcore gives out gets a new one, and a new workspace."""
        if not (isinstance(token, str) and _TOKEN.fullmatch(token)):
            token = secrets.token_urlsafe(24)
        new = Workspace(Autosave(self._folder, token) if self._folder else None)
        with self._lock:
            return token, self._seen.setdefault(token, (new, time.time()))[0]

    def touch(self, token: str, workspace: Workspace, now: float) -> None:
        with self._lock:
            self._seen[token] = workspace, now
            self._seen.move_to_end(token)
            others = sorted(list(self._seen)[:-1], key=lambda t: not _unused(self._seen[t][0]))
            surplus = others[: max(0, len(self._seen) - MOST_WORKSPACES)]
            idle = [t for t, (_, seen) in self._seen.items() if now - seen > IDLE_DAYS * 86_400]
            for old in {*surplus, *idle}:
                del self._seen[old]


def _unused(workspace: Workspace) -> bool:
    return workspace.empty and not workspace.recent.earlier


_REGISTER = Register(autosave_folder())


def current_workspace() -> Workspace:
    if "visitor" not in st.session_state:
        st.session_state["visitor"] = _REGISTER.admit(st.context.cookies.get(_COOKIE))
    token, workspace = st.session_state["visitor"]
    _REGISTER.touch(token, workspace, time.time())
    return workspace


def remember_visitor(workspace: Workspace) -> None:
    """Set the cookie, and tell the browser and screen readers the page's language."""
    language = workspace.study.units.language
    language = language if language in languages() else "en"
    cookie = f"{_COOKIE}={st.session_state['visitor'][0]}; path=/; max-age={KEPT_DAYS * 86_400}"
    st.html(
        f"<script>document.documentElement.lang = '{language}';"
        f"document.cookie = '{cookie}; samesite=lax'"
        " + (location.protocol === 'https:' ? '; secure' : '')</script>",
        unsafe_allow_javascript=True,
    )
