import io
import sys

from floodcore.cli import console
from floodcore.cli.commands import app


def test_on_windows_files_are_expanded_and_the_values_of_flags_are_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).touch()
    words = ["inspect", "--sheet", "*", "--json", "*.csv", "--sheet=*", "*.xls"]
    assert console.expanded(words, app) == [*words[:4], "a.csv", "b.csv", *words[5:]]


def test_a_pipe_gets_utf_8_whatever_the_code_page(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), "cp437")
    monkeypatch.setattr(sys, "stdout", pipe)
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    console.run(lambda *words, **options: print("São Simão, m³/s", end="", flush=True))
    assert pipe.buffer.getvalue().decode() == "São Simão, m³/s"
