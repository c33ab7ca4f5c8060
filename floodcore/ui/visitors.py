"""Whose work is whose. A random cookie brings a browser back to its workspace after a refresh."""

import secrets
import threading
import time
from collections import OrderedDict

import streamlit as st

from floodcore.ui.workspace import Workspace

MOST_WORKSPACES = 50
IDLE_DAYS = 7

_IDLE_SECONDS = IDLE_DAYS * 86_400


class Register:
    """Workspaces by token, in memory. Past the limit the empty go first, then the longest idle."""

    def __init__(self) -> None:
        self._seen: OrderedDict[str, tuple[Workspace, float]] = OrderedDict()
        self._lock = threading.Lock()

    def admit(self, token: str | None) -> tuple[str, Workspace]:
        """A token that was not given out here gets a new one, and a new workspace."""
        with self._lock:
            if token and token in self._seen:
                return token, self._seen[token][0]
        return secrets.token_urlsafe(24), Workspace()

    def touch(self, token: str, workspace: Workspace, now: float) -> None:
        with self._lock:
            self._seen[token] = workspace, now
            self._seen.move_to_end(token)
            others = sorted(list(self._seen)[:-1], key=lambda t: not self._seen[t][0].empty)
            surplus = others[: max(0, len(self._seen) - MOST_WORKSPACES)]
            idle = [t for t, (_, seen) in self._seen.items() if now - seen > _IDLE_SECONDS]
            for old in {*surplus, *idle}:
                del self._seen[old]


_REGISTER = Register()


def _cookie_name() -> str:
    """Browsers share cookies between ports, and two servers must not take each other's."""
    return f"floodcore-{st.get_option('server.port')}"


def current_workspace() -> Workspace:
    if "visitor" not in st.session_state:
        st.session_state["visitor"] = _REGISTER.admit(st.context.cookies.get(_cookie_name()))
    token, workspace = st.session_state["visitor"]
    _REGISTER.touch(token, workspace, time.time())
    return workspace


def remember_visitor() -> None:
    cookie = f"{_cookie_name()}={st.session_state['visitor'][0]}; path=/; max-age={_IDLE_SECONDS}"
    st.html(
        f"<script>document.cookie = '{cookie}; samesite=lax'"
        " + (location.protocol === 'https:' ? '; secure' : '')</script>",
        unsafe_allow_javascript=True,
    )
