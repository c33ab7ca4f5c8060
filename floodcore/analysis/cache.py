"""Work that is kept between runs."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_Value = TypeVar("_Value")


class Cache:
    """The last few values of each kind. It only saves time: results are the same without it."""

    def __init__(self) -> None:
        self._kinds: dict[str, OrderedDict[Hashable, Any]] = defaultdict(OrderedDict)
        self._lock = threading.Lock()

    def get(self, kind: str, key: Hashable, make: Callable[[], _Value], keep: int = 2) -> _Value:
        with self._lock:
            values = self._kinds[kind]
            if key in values:
                values.move_to_end(key)
                return values[key]
        value = make()
        with self._lock:
            values[key] = value
            while len(values) > keep:
                values.popitem(last=False)
        return value
