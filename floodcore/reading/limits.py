"""How much the readers accept. Every limit is far above real use."""

from collections.abc import Iterator
from contextlib import contextmanager

from floodcore.base.messages import FloodcoreError, Message, fault, located, refusal

MEGABYTE = 2**20

MAX_FILE_MB = 500
MAX_UNPACKED_MB = 500
MAX_FILES = 1_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_SERIES = 5_000
MAX_CELLS = 50_000_000
MAX_YEARS = 2_000
MAX_WORKBOOK_SECONDS = 120
MAX_WORKBOOK_MEMORY_MB = 4_000
MAX_TABLE_MB = 20
MAX_LEVEL_ROWS = 100_000
MAX_TABLE_CELLS = 5_000_000
MAX_RULE_ROWS = 40_000
MAX_DECK_LINES = 200_000
MAX_FAULTS = 50
NOTES_READ = 500


_THINGS = {
    "MB": Message("megabytes"),
    "unpacked MB": Message("megabytes when unpacked"),
    "files": Message("files"),
    "tables": Message("tables"),
    "rows": Message("rows"),
    "columns": Message("columns"),
    "cells": Message("cells"),
    "series": Message("series"),
    "steps": Message("time steps"),
    "years": Message("years"),
}


def check(place: str, count: float, limit: int, things: str) -> None:
    """Refuse a count of `things` above its limit."""
    if count > limit:
        text = fault(
            "past-limit",
            "{count} {things} are more than the limit of {limit}. Keep only what the study needs.",
            count=max(round(count), limit + 1),
            things=_THINGS.get(things, things),
            limit=limit,
        )
        raise FloodcoreError(located(place, text))


@contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise refusal(
            "out-of-memory",
            "There is too little memory to read these files. Keep only what is needed.",
        ) from None
