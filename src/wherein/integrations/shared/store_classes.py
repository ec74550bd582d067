"""Recognising a framework's store by its class, without importing the package that defines it."""

from collections.abc import Mapping
from typing import TypeVar

from wherein.errors import UnsupportedError, quote, shorten

_Entry = TypeVar("_Entry")
# Where a LangChain retriever, a LlamaIndex index and a Haystack retriever keep their store.
_STORE_ATTRIBUTES = ("vectorstore", "vector_store", "document_store")


def recognise(store: object, known: Mapping[tuple[str, str], _Entry]) -> _Entry:
    """The entry for the class of `store`, or for its nearest base. `known` is keyed by package and class name."""
    for cls in type(store).__mro__:
        for (package, name), entry in known.items():
            if cls.__name__ == name and f"{cls.__module__}.".startswith(f"{package}."):
                return entry
    if isinstance(store, type):
        given = f"the class {store.__name__} in place of an instance"
    elif store is None or isinstance(store, str):
        given = quote(store)
    else:
        given = shorten(f"{type(store).__module__}.{type(store).__name__}", 120)
    for attribute in _STORE_ATTRIBUTES:
        if hasattr(store, attribute):
            given += f". Pass its .{attribute}"
    names = ", ".join(f"{name} ({package})" for package, name in known)
    raise UnsupportedError(f"wherein cannot write a filter for {given}. The known stores are {names}.")
