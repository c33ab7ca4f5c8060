"""How long work reports its progress and learns that it is no longer wanted."""

from collections.abc import Callable
from dataclasses import dataclass, replace


class Cancelled(Exception):
    """The work was stopped on request."""


@dataclass(frozen=True)
class Progress:
    """`report` receives the fraction done and a few words; `cancelled` is asked often. Work that
    ends in parts gives `so_far` what it has after each."""

    report: Callable[[float, str], None] = lambda fraction, text: None
    cancelled: Callable[[], bool] = lambda: False
    so_far: Callable[[object], None] = lambda product: None

    def __call__(self, fraction: float, text: str) -> None:
        self.check()
        self.report(fraction, text)

    def check(self) -> None:
        if self.cancelled():
            raise Cancelled

    def part(self, start: float, end: float, text: str | None = None) -> "Progress":
        """The progress of a stage that fills `start` to `end` of this one."""

        def report(fraction: float, own_text: str) -> None:
            self.report(start + fraction * (end - start), text or own_text)

        return replace(self, report=report)


SILENT = Progress()
