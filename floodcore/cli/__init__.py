"""The command line."""

from floodcore.cli.commands import main

__all__ = ["main"]
