"""The server as it is started. Every request goes to a server of the test's own, on loopback."""

import os
import signal
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest

from tests.browser.server import ROOT, free_port, started
from tests.command import floodcore

# Runs a module as `python -m` would, with stand-ins that note what would have been looked up or
# opened.
WITH_STAND_INS = """
import runpy, sys, webbrowser
from streamlit import net_util
notes = open(sys.argv.pop(1), "a", buffering=1)
net_util.get_external_ip = lambda: print("lookup", file=notes)
net_util.get_internal_ip = lambda: print("lookup", file=notes)
webbrowser.open = lambda url: print(url, file=notes)
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""
HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
    "Sec-WebSocket-Protocol": "streamlit",
}


def status(port, path, **headers):
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status


def answers(port, host, origin=None):
    """Whether the page is served, and whether the WebSocket is."""
    origin = f"http://{origin or host}"
    socket = status(port, "/_stcore/stream", Host=host, Origin=origin, **HANDSHAKE)
    return status(port, "/", Host=host) == 200, socket == 101


@pytest.mark.parametrize(
    ("words", "others", "opens"),
    [
        ("floodcore", [], True),
        ("floodcore --no-browser", ["team.test", "other.test"], False),
        ("floodcore --no-browser --allow-host https://Team.test:8443/", ["team.test"], False),
        ("streamlit run app.py --server.headless=false --server.showEmailPrompt=false", [], True),
    ],
)
def test_whom_it_answers_and_that_it_looks_nothing_up(tmp_path, words, others, opens):
    port, notes = free_port(), tmp_path / "notes"
    command = [sys.executable, "-c", WITH_STAND_INS, notes, *words.split()]
    with started(command, port, STREAMLIT_SERVER_PORT=port, HOME=tmp_path) as server:
        for host in ("127.0.0.1", "localhost", "[::1]", "team.test", "other.test"):
            allowed = host in others or not host.endswith(".test")
            assert answers(port, f"{host}:{port}") == (allowed, allowed), host
        assert answers(port, f"127.0.0.1:{port}", "elsewhere.test") == (True, False)
        for _ in range(500):
            if opens and not notes.read_text():
                status(port, "/")
        if words == "floodcore" and os.name != "nt":
            server.send_signal(signal.SIGINT)
            assert server.wait(120) == 0
    assert [line.rstrip("/") for line in notes.read_text().split()] == (
        [f"http://127.0.0.1:{port}"] * opens
    )


def test_the_stand_in_sees_the_lookup_of_a_plain_streamlit_script(tmp_path):
    port, notes = free_port(), tmp_path / "notes"
    (tmp_path / "plain.py").touch()
    words = ["streamlit", "run", tmp_path / "plain.py", "--server.headless=true"]
    command = [sys.executable, "-c", WITH_STAND_INS, notes, *words]
    with started(command, port, STREAMLIT_SERVER_PORT=port):
        answers(port, f"127.0.0.1:{port}", "elsewhere.test")
    assert "lookup" in notes.read_text()


def test_a_bad_port_or_host_is_refused(monkeypatch):
    assert "“a b” is not a host name" in floodcore("--allow-host", "a b").err
    monkeypatch.setenv("STREAMLIT_SERVER_PORT", "http")
    assert "STREAMLIT_SERVER_PORT is “http”" in floodcore("--no-browser").err


# A job that is inside the solver nearly all the time, and never asks whether it is cancelled.
BUSY = """
import time, numpy as np
from scipy import sparse
from floodcore.sizing.solver import add_rows, new_model
from floodcore.ui.jobs import Job
def work(progress):
    highs = new_model()
    highs.addVars(60, np.zeros(60), np.ones(60))
    rows = sparse.csr_array(np.random.default_rng(1).random((60, 60)))
    add_rows(highs, np.ones(60), rows, np.full(60, 9.0))
    print("busy", flush=True)
    while True:
        highs.clearSolver()
        highs.run()
try:
    Job(None, work)
    time.sleep(120)
except KeyboardInterrupt:
    pass
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows sends Ctrl-C to a whole console")
def test_ctrl_c_during_a_job_ends_the_process_quietly():
    with subprocess.Popen(
        [sys.executable, "-c", BUSY],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == (b"", 0)
