"""The server around the pages: whom it answers, what it asks of others, and its downloads."""

import logging
import threading
import time
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module
from typing import Any
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_LOOPBACK = ["localhost", "127.0.0.1", "::1"]
_DOWNLOAD_SECONDS = 600


def keep_downloads() -> bool:
    """Keep each download until the browser has had time to fetch it, even from a busy server.

    Streamlit deletes a file after two runs of anyone's page, and forgets how to make it as soon as
    its button is drawn again. It has no setting for either. If its parts are not as they were, they
    are left alone, and this gives False.
    """
    try:
        media = import_module("streamlit.runtime.media_file_manager")
        metadata, manager = media.MediaFileMetadata, media.MediaFileManager
        mark, forget = metadata.mark_for_delete, manager._drop_deferred_id
    except (ImportError, AttributeError):
        logging.getLogger(__name__).warning("With this Streamlit, a download may need two clicks.")
        return False

    def overdue(facts: dict[str, Any]) -> bool:
        """It is asked again after every run."""
        now = time.monotonic()
        return now - facts.setdefault("unwanted_since", now) > _DOWNLOAD_SECONDS

    def mark_later(file: Any) -> None:
        if not hasattr(file, "__dict__") or overdue(vars(file)):
            mark(file)

    def forget_later(files: Any, file_id: str) -> None:
        entry = getattr(files, "_deferred_callables", {}).get(file_id)
        if not isinstance(entry, dict) or overdue(entry):
            forget(files, file_id)

    metadata.mark_for_delete, manager._drop_deferred_id = mark_later, forget_later
    return True


class OriginCheck:
    """Refuse another site's WebSocket before Streamlit sees it.

    Streamlit would ask a server outside for this machine's address, to compare it with the origin.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refused = scope["type"] == "websocket" and not _own_origin(Headers(scope=scope))
        await (WebSocketClose(1008) if refused else self.app)(scope, receive, send)


def _own_origin(headers: Headers) -> bool:
    if "origin" not in headers or not st.get_option("server.enableCORS"):
        return True
    named = [*st.get_option("server.corsAllowedOrigins"), st.get_option("browser.serverAddress")]
    try:
        origin = urlsplit(headers["origin"])
        hosts = [urlsplit(name if "//" in name else f"//{name}").hostname for name in named if name]
    except ValueError:
        return False
    return origin.netloc == headers.get("host") or origin.hostname in [*hosts, *_LOOPBACK[:2]]


def middleware() -> list[Middleware]:
    return [_host_check(), Middleware(OriginCheck)]


def _host_check() -> Middleware:
    """For every request, where Streamlit checks only the WebSocket.

    Without it, a web page whose name is made to point at this computer could use the app.
    """
    hosts = st.get_option("server.allowedHosts") or (_LOOPBACK if _for_own_browser() else ["*"])
    written = [f"[{host}]" if ":" in host else host.strip().lower() for host in hosts]
    return Middleware(TrustedHostMiddleware, allowed_hosts=written, www_redirect=False)


@asynccontextmanager
async def lifespan(app: st.App) -> AsyncIterator[None]:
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
