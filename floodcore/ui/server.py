"""The server around the pages: whom it answers, and that it asks nothing of other hosts."""

import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from streamlit import net_util

_LOOPBACK = ["localhost", "127.0.0.1", "::1"]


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
    if not st.get_option("server.headless"):
        # Streamlit opens the browser for a plain script, but not for an App.
        host = "127.0.0.1" if st.get_option("server.address") == "127.0.0.1" else "localhost"
        path = st.get_option("server.baseUrlPath").strip("/")
        url = f"http://{host}:{st.get_option('server.port')}/{path}"
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield


def _for_own_browser() -> bool:
    return not st.get_option("server.headless") and st.get_option("server.address") in _LOOPBACK
