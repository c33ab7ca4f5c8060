"""The server around the pages: whom it answers, what it asks of others, and its downloads."""

import threading
import time
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from streamlit import net_util
from streamlit.runtime import media_file_manager

_LOOPBACK = ["localhost", "127.0.0.1", "::1"]
_DOWNLOAD_SECONDS = 30


class AwaitedFile(media_file_manager.MediaFileMetadata):
    """A download that stays until the browser has had time to fetch it.

    Streamlit deletes it after two runs of anyone's page, and a progress bar makes two in a second.
    """

    def __init__(self, kind: media_file_manager.MediaFileKind) -> None:
        super().__init__(kind)
        self.made = time.monotonic()

    def mark_for_delete(self) -> None:
        if time.monotonic() - self.made > _DOWNLOAD_SECONDS:
            super().mark_for_delete()


def keep_downloads() -> None:
    """Streamlit also forgets how to make a file as soon as its button is drawn again.

    A click that is on its way just then, as when a job ends, would download nothing.
    """
    vars(media_file_manager)["MediaFileMetadata"] = AwaitedFile
    manager: Any = media_file_manager.MediaFileManager
    if not (forget := getattr(manager, "_drop_deferred_id", None)):
        return

    def forget_later(files: Any, file_id: str) -> None:
        """It is asked again after every run."""
        now = time.monotonic()
        since = files._deferred_callables.get(file_id, {}).setdefault("unwanted_since", now)
        if now - since > _DOWNLOAD_SECONDS:
            forget(files, file_id)

    manager._drop_deferred_id = forget_later


def host_check() -> Middleware:
    """For every request, where Streamlit checks only the WebSocket.

    Without it, a web page whose name is made to point at this computer could use the app.
    """
    hosts = st.get_option("server.allowedHosts") or (_LOOPBACK if _for_own_browser() else ["*"])
    written = [f"[{host}]" if ":" in host else host.strip().lower() for host in hosts]
    return Middleware(TrustedHostMiddleware, allowed_hosts=written, www_redirect=False)


@asynccontextmanager
async def lifespan(app: st.App) -> AsyncIterator[None]:
    # Streamlit would look these up, to see if a handshake's origin is this machine by its address.
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)
    keep_downloads()
    if not st.get_option("server.headless"):
        # Streamlit opens the browser for a plain script, but not for an App.
        host = "127.0.0.1" if st.get_option("server.address") == "127.0.0.1" else "localhost"
        path = st.get_option("server.baseUrlPath").strip("/")
        url = f"http://{host}:{st.get_option('server.port')}/{path}"
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield


def _for_own_browser() -> bool:
    return not st.get_option("server.headless") and st.get_option("server.address") in _LOOPBACK
