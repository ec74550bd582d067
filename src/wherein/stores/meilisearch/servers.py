"""What some Meilisearch servers cannot do."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

from wherein.compiler.conditions import Test
from wherein.compiler.refusals import refusal
from wherein.errors import FilterError, quote, suggest
from wherein.stores.meilisearch.spelling import STORE

Lacking: TypeAlias = Literal["CONTAINS", "STARTS WITH", "text order", "nested updates"]

_NEEDS: dict[Lacking, tuple[str, str]] = {
    "CONTAINS": ("look inside a string", "its experimental feature containsFilter"),
    "STARTS WITH": ("test the start of a string", "version 1.17"),
    "text order": ("order text", "version 1.15"),
    "nested updates": ("update a nested object", "a later version than 1.5"),
}


class Server:
    """What a caller's `server_lacks=` says of the server."""

    def __init__(self, lacks: Iterable[Lacking] | Lacking) -> None:
        self._lacks = [*lacks] if isinstance(lacks, Iterable) and not isinstance(lacks, str) else [lacks]
        for name in self._lacks:
            if not isinstance(name, str) or name not in _NEEDS:
                raise FilterError(f"server_lacks= does not know {quote(name)}. {suggest(str(name), _NEEDS)}")

    def has(self, name: Lacking) -> bool:
        return name not in self._lacks

    def require(self, name: Lacking, test: Test) -> None:
        if not self.has(name):
            cannot, needed = _NEEDS[name]
            raise refusal(STORE, f"{cannot} without {needed}", test)
