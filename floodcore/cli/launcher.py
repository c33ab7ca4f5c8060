"""Opening the app."""

import os
import runpy
import sys
import threading
import time
import webbrowser
from collections.abc import Sequence
from socket import create_connection, create_server
from typing import Annotated

import typer

from floodcore.base.messages import FloodcoreError
from floodcore.examples import APP_FOLDER
from floodcore.version import __version__

_HOST = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)


def open_app(
    context: typer.Context,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="By default the first that is free from 8501."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the app in the web browser.")] = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """How much space to keep empty in each reservoir, at the least loss of energy.

    With no command, the app opens.
    """
    if version:
        print(__version__)
        raise typer.Exit
    if context.invoked_subcommand is None:
        launch(port, browser)


def launch(port: int | None, browser: bool) -> None:
    """Serve on loopback until interrupted.

    Streamlit is told that it is headless, or its first run would stop to ask for an email address.
    """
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
    ]
    runpy.run_module("streamlit", run_name="__main__")


def _free_port(ports: Sequence[int]) -> int:
    for port in ports:
        try:
            create_server((_HOST, port)).close()
        except OSError:
            continue
        return port
    raise FloodcoreError(f"Port {ports[0]} cannot be used. Choose another with --port.")


def _open_when_ready(port: int) -> None:
    for _ in range(600):
        try:
            create_connection((_HOST, port)).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(f"http://{_HOST}:{port}")
            return
