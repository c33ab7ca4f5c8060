"""What the command line must do for itself on Windows, where no shell does it."""

import glob
import io
import os
import sys
from collections.abc import Sequence

import typer


def run(app: typer.Typer) -> None:
    _write_any_character()
    words = expanded(sys.argv[1:], app) if sys.platform == "win32" else sys.argv[1:]
    app(words, prog_name="floodcore", windows_expand_args=False)


def _write_any_character() -> None:
    """A pipe gets UTF-8 and not the local code page. A console shows what it can."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="replace")


def expanded(words: Sequence[str], app: typer.Typer) -> list[str]:
    """Patterns such as *.csv among the files. Click would also expand the * of --sheet."""
    group = typer.main.get_command(app)
    valued = {
        flag
        for command in (group, *getattr(group, "commands", {}).values())
        for option in command.params
        if not getattr(option, "is_flag", True)
        for flag in option.opts
    }
    found = []
    for before, word in zip(["", *words], words, strict=False):
        if before in valued or word.startswith("-"):
            found.append(os.path.expanduser(word))  # noqa: PTH111
        else:
            path = os.path.expanduser(os.path.expandvars(word))  # noqa: PTH111
            found += sorted(glob.glob(path, recursive=True)) or [path]  # noqa: PTH207
    return found
