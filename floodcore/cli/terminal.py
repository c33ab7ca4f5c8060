"""Notices and progress, on standard error."""

import sys
from collections.abc import Iterable

from floodcore.base.messages import Notice
from floodcore.base.progress import Progress


def tell(lines: Iterable[Notice | str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def stage_progress() -> Progress:
    """A line for each new stage of the work."""
    seen = set()

    def report(fraction: float, text: str) -> None:
        if text not in seen:
            seen.add(text)
            tell([f"{text}…"])

    return Progress(report)
