"""What Floodcore tells the planner: refusals and notices. Both are plain text, never markup."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass


class FloodcoreError(Exception):
    """A refusal. Each of `faults` names a place, what is wrong there and the cure."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class Faults:
    """Refusals put together, so that the planner sees them all at once."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self._last: FloodcoreError | None = None

    @contextmanager
    def gathered(self) -> Iterator[None]:
        try:
            yield
        except FloodcoreError as error:
            self.found += error.faults
            self._last = error

    def check(self) -> None:
        """A lone refusal is raised as it came, since its kind may say how to answer it."""
        if self._last and list(self._last.faults) == self.found:
            raise self._last
        if self.found:
            raise FloodcoreError(*dict.fromkeys(self.found))


@dataclass(frozen=True)
class Notice:
    """Something dropped, filled, converted or assumed. A warning may make the answer wrong."""

    text: str
    warning: bool = False

    def __str__(self) -> str:
        return f"Warning: {self.text}" if self.warning else self.text


def listing(items: Sequence[object], most: int = 12) -> str:
    """'a, b and c', cut short with a count after `most` items."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: float, noun: str) -> str:
    """'1 season', '1,000 seasons'."""
    return f"{count:,.10g} {noun}{'' if count == 1 else 's'}"
