"""The record of which gestures have been applied, so that each is applied exactly once.

The browser numbers its operations within a channel and sends them again until it has a verdict.
The record outlives a session, because a refresh starts a new one and sends them again too.
"""

import secrets
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from floodcore.base.messages import FloodcoreError, Message, sentences
from floodcore.ui.canvas.operations import Operation


@dataclass
class _Account:
    done: int = 0
    refusals: dict[int, str] = field(default_factory=dict)
    # Streamlit starts a session's next run before the last one has stopped.
    lock: threading.Lock = field(default_factory=threading.Lock)


class Ledger:
    """Remembers the `size` channels used last. Operations of any other channel are dropped."""

    def __init__(self, size: int = 2000) -> None:
        self._size = size
        self._accounts: OrderedDict[str, _Account] = OrderedDict()
        self._lock = threading.Lock()

    def channel(self, known: str | None) -> str:
        """`known` if it is still remembered, or else a new channel."""
        with self._lock:
            if known is not None and known in self._accounts:
                self._accounts.move_to_end(known)
                return known
            channel = secrets.token_hex(16)
            self._accounts[channel] = _Account()
            if len(self._accounts) > self._size:
                self._accounts.popitem(last=False)
            return channel

    def done(self, channel: str) -> int:
        """The number of the last operation settled."""
        return self._accounts[channel].done

    def settle(self, operations: Sequence[Operation], perform: Callable[[Operation], None]) -> bool:
        """Perform the new operations in order, noting refusals. Says whether any was new."""
        new = False
        for operation in operations:
            if (account := self._accounts.get(operation["channel"])) is None:
                continue
            with account.lock:
                if operation["number"] <= account.done:
                    continue
                try:
                    perform(operation)
                except FloodcoreError as refusal:
                    account.refusals[operation["number"]] = sentences(*refusal.faults)
                except Exception:
                    # Trying it again would fail on every run and take the page with it.
                    account.refusals[operation["number"]] = Message(
                        "That change could not be made."
                    )
                    account.done = operation["number"]
                    raise
                account.done = operation["number"]
                new = True
        return new

    def verdicts(self, operations: Sequence[Operation]) -> list[dict[str, Any]]:
        """For each operation that need not be sent again, its refusal or None.

        One of an unknown channel, as after a restart, is `lost`: the browser posts it anew.
        """
        found: list[dict[str, Any]] = []
        for operation in operations:
            channel, number = operation["channel"], operation["number"]
            account = self._accounts.get(channel)
            if account is None or number <= account.done:
                refusal = account and account.refusals.get(number)
                found.append(
                    {"channel": channel, "number": number, "refusal": refusal, "lost": not account}
                )
        return found
