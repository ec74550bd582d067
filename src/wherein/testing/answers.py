"""Sending a query only once, although many of the suite's filters compile to it."""

from collections.abc import Callable, Iterable
from typing import Any

from wherein.tree.nodes import Filter


class Answers:
    """What one collection has answered since it was last written to."""

    def __init__(self, send: Callable[[Any], Iterable[int]]) -> None:
        self._send = send
        self._known: dict[str, tuple[Any, list[int]]] = {}

    def rows(self, query: Any) -> list[int]:
        """The positions that the query finds, in order."""
        if not isinstance(query, str | dict | list | tuple | None):
            # A client's own object need not show all of itself in `repr`, nor compare by `==`.
            return sorted(self._send(query))
        text = repr(query)
        if text not in self._known or not is_same_query(self._known[text][0], query):
            self._known[text] = query, sorted(self._send(query))
        return self._known[text][1]


def is_same_query(a: Any, b: Any) -> bool:
    """Whether two results of `compile`, or two of its errors, must come to the same."""
    if isinstance(a, Exception):
        return type(a) is type(b)
    # `==` alone takes -0.0 for 0 and True for 1, and on filters it ignores the hints.
    return not isinstance(a, Filter) and repr(a) == repr(b) and (a == b) is True
