"""A bounded cache that is read like a dict, and that keeps no long text."""

from collections.abc import Callable
from typing import TypeVar

_K = TypeVar("_K")
_V = TypeVar("_V")
_MOST_ENTRIES = 2048
_LONGEST_KEY = 200


class Memo(dict[_K, _V]):
    """`memo[key]` is `compute(key)`. When full it starts afresh, which needs no lock."""

    __slots__ = ("_compute",)

    def __init__(self, compute: Callable[[_K], _V]) -> None:
        self._compute = compute

    def __missing__(self, key: _K) -> _V:
        value = self._compute(key)
        parts = (*key, value) if isinstance(key, tuple) else (key, value)
        if not any(isinstance(text, str) and len(text) > _LONGEST_KEY for text in parts):
            if len(self) >= _MOST_ENTRIES:
                self.clear()
            self[key] = value
        return value
