"""Opening the app."""

import os
import re
import runpy
import signal
import sys
import threading
import time
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from socket import create_connection, create_server
from typing import Annotated

import typer

from floodcore.base.messages import refusal
from floodcore.examples import APP_FOLDER
from floodcore.formats.autosave import FOLDER_VARIABLE, SWITCH_VARIABLE
from floodcore.version import __version__

_HOST = "127.0.0.1"
_LOOPBACK_NAMES = (_HOST, "localhost", "::1")
_USUAL_PORTS = range(8501, 8601)
_PORT_VARIABLE = "STREAMLIT_SERVER_PORT"


def open_app(
    context: typer.Context,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="By default the first that is free from 8501."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the app in the web browser.")] = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Answer only to this host name and loopback's. May be repeated."
        ),
    ] = None,
    autosave: Annotated[
        bool | None, typer.Option(help="Keep each browser's studies on disk. On by default.")
    ] = None,
    autosave_folder: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where to keep them. By default with the user's data."),
    ] = None,
) -> None:
    """How much space to keep empty in each reservoir, at the least loss of energy.

    With no command, the app opens.
    """
    if version:
        print(__version__)
        raise typer.Exit
    if context.invoked_subcommand is None:
        if autosave is not None:
            os.environ[SWITCH_VARIABLE] = "on" if autosave else "off"
        if autosave_folder:
            os.environ[FOLDER_VARIABLE] = os.fspath(autosave_folder)
        launch(port, browser, allow_host or ())


def launch(port: int | None, browser: bool, hosts: Sequence[str] = ()) -> None:
    """Serve on loopback until interrupted.

    Streamlit is told that it is headless, or its first run would stop to ask for an email address.
    With neither a browser nor `hosts` it stands behind a proxy, and answers to any host name.
    """
    allowed = [*_LOOPBACK_NAMES, *map(_host_name, hosts)] if browser or hosts else []
    port = port or _port_from_environment()
    port = _free_port([port] if port else _USUAL_PORTS)
    if browser:
        threading.Thread(target=_open_when_ready, args=(port,), daemon=True).start()
    # The server is started as its own command line would start it.
    sys.argv = [
        *("streamlit", "run", os.fspath(APP_FOLDER / "app.py")),
        f"--server.address={_HOST}",
        f"--server.port={port}",
        "--server.headless=true",
        "--browser.gatherUsageStats=false",
        *(f"--server.allowedHosts={host}" for host in allowed),
    ]
    # The server passes Ctrl-C on once it has stopped, which would be reported as a failure.
    signal.signal(signal.SIGINT, lambda *_: sys.exit(0))
    runpy.run_module("streamlit", run_name="__main__")


def _host_name(given: str) -> str:
    found = re.fullmatch(r"(?:https?://)?(\*|(?:\*\.)?[a-z0-9_.-]+)(?::\d+)?/?", given.lower())
    if not found:
        raise refusal(
            "not-a-host",
            "{flag}: “{given}” is not a host name. Give one such as floodcore.example.org "
            "or *.example.org, and repeat the flag for more.",
            flag="--allow-host",
            given=given,
        )
    return found[1]


def _port_from_environment() -> int | None:
    given = os.environ.get(_PORT_VARIABLE, "").strip()
    if given and not (given.isdecimal() and 1 <= int(given) <= 65535):
        raise refusal(
            "not-a-port",
            "{variable} is “{given}”. Give a port from 1 to 65535.",
            variable=_PORT_VARIABLE,
            given=given,
        )
    return int(given) if given else None


def _free_port(ports: Sequence[int]) -> int:
    for port in ports:
        try:
            create_server((_HOST, port)).close()
        except OSError:
            continue
        return port
    raise refusal(
        "port-taken",
        "Port {port:plain} cannot be used. Choose another with {flag}.",
        port=ports[0],
        flag="--port",
    )


def _open_when_ready(port: int) -> None:
    for _ in range(600):
        try:
            create_connection((_HOST, port)).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(f"http://{_HOST}:{port}")
            return
