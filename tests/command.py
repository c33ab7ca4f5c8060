"""The command line, run inside the test's process."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

import pytest

from floodcore.cli import main


class Ran(NamedTuple):
    code: int
    out: str
    err: str


def floodcore(*words):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["floodcore", *map(str, words)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return Ran(ended.value.code or 0, out.getvalue(), err.getvalue())


def answer(*words):
    ran = floodcore(*words, "--json")
    assert ran.code == 0, ran.err
    return json.loads(ran.out)
