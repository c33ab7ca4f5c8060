"""Long work, on a thread of its own."""

import atexit
import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from floodcore.base.messages import OUT_OF_MEMORY, FloodcoreError, Message, fault
from floodcore.base.progress import Cancelled, Progress

Product = TypeVar("Product")

UNFORESEEN = fault(
    "unforeseen",
    "Floodcore met a fault of its own. Your study is unchanged: save it, and report the fault with "
    "that file and the text in the server's window.",
)

_UNFINISHED: "set[Job[Any]]" = set()
_PARTING_SECONDS, _UNWATCHED_SECONDS = 2.0, 4.0
_SETTLING_SECONDS, _SETTLING_FRACTION = 2.0, 0.03


class Job(Generic[Product]):
    """Starts at once. `inputs` say what it was started for. It ends with a `result`, with
    `faults`, or `cancelled`, and may have something to show `so_far`. One that `waits` is a luxury:
    it gives way to other work, and has `lapsed` when no page has `watched` it for a while."""

    def __init__(
        self,
        inputs: object,
        work: Callable[[Progress], Product],
        waits: Callable[[], bool] | None = None,
    ) -> None:
        self.inputs, self.waits = inputs, waits
        self.so_far: Any = None
        self.watched, self.lapsed = time.monotonic(), False
        self.result: Product | None = None
        self.faults: tuple[str, ...] = ()
        self.refusal: FloodcoreError | None = None
        self.fraction = 0.0
        self.text: str = Message("Starting")
        self._began = self._advanced = time.monotonic()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        _UNFINISHED.add(self)
        self._thread.start()

    @property
    def cancelled(self) -> bool:
        return self._stop.is_set()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self.cancelled

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far. None until that says anything, and once the estimate has run out."""
        now, spent = time.monotonic(), self._advanced - self._began
        if now - self._began < _SETTLING_SECONDS or self.fraction < _SETTLING_FRACTION:
            return None
        left = self._began + spent / self.fraction - now
        return left if left > 0 else None

    def cancel(self) -> None:
        if self.running:
            self._stop.set()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _report(self, fraction: float, text: str) -> None:
        if fraction > self.fraction:
            self.fraction, self._advanced = min(fraction, 1.0), time.monotonic()
        self.text = text

    def _stopped(self) -> bool:
        while self.waits and self.waits() and not self._stop.wait(0.1):
            pass
        if self.waits and time.monotonic() > self.watched + _UNWATCHED_SECONDS:
            self.lapsed = True
            self._stop.set()
        return self.cancelled

    def _run(self, work: Callable[[Progress], Product]) -> None:
        progress = Progress(
            self._report, self._stopped, lambda found: setattr(self, "so_far", found)
        )
        try:
            result = work(progress)
            progress.check()
            self.result = result
        except Cancelled:
            pass
        except FloodcoreError as error:
            self.faults, self.refusal = error.faults, error
        except MemoryError:
            self.faults = (OUT_OF_MEMORY,)
        except Exception:
            logging.getLogger(__name__).exception("A job failed")
            self.faults = (UNFORESEEN,)
        finally:
            _UNFINISHED.discard(self)


@atexit.register
def _stop_jobs() -> None:
    """Python aborts if it shuts down around a thread that is inside the solver.

    So jobs are cancelled, and if they or their solver's threads do not end soon, the process ends
    without shutting Python down. Nothing is lost by that: every change is already saved.
    """
    deadline = time.monotonic() + _PARTING_SECONDS
    try:
        for job in list(_UNFINISHED):
            job.cancel()
        while _at_work() and time.monotonic() < deadline:
            time.sleep(0.02)
    finally:
        if _at_work():
            sys.stdout.flush()
            os._exit(0)


def _at_work() -> bool:
    """Python names a thread after its target, which for the solver is `Highs.run`."""
    return bool(_UNFINISHED) or any(t.name.endswith("(run)") for t in threading.enumerate())
