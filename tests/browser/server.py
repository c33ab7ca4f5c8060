"""A Streamlit server for the length of a test."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]
PATIENCE_S = 120
STREAMLIT_FLAGS = [
    "--server.headless=true",
    "--server.address=127.0.0.1",
    "--server.fileWatcherType=none",
    "--browser.gatherUsageStats=false",
    "--server.port",
]


def serve(script, **options):
    """`streamlit run script`, as a context that yields its address."""
    command = [sys.executable, "-m", "streamlit", "run", script, *STREAMLIT_FLAGS]
    return running(command, **options)


@contextmanager
def running(command, folder=ROOT, port=None, **environment):
    """Run `command` with a loopback port as its last word, and yield the address."""
    port = port or free_port()
    with started([*command, str(port)], port, folder, **environment):
        yield f"http://127.0.0.1:{port}"


@contextmanager
def started(command, port, folder=ROOT, **environment):
    """The process, once it listens. It has an autosave folder of its own, and is killed after."""
    with tempfile.TemporaryFile() as log, tempfile.TemporaryDirectory() as autosave:
        environment = {**os.environ, "FLOODCORE_AUTOSAVE_FOLDER": autosave, **environment}
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={name: str(value) for name, value in environment.items()},
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        try:
            deadline = time.monotonic() + PATIENCE_S
            while not _listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start: {command}")
                time.sleep(0.1)
            yield process
        finally:
            process.kill()
            process.wait()
            log.seek(0)
            print(log.read().decode(errors="replace"))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
