"""One module a store: `from wherein.stores import qdrant`, then `qdrant.compile(f)`."""

from wherein.stores.by_name import compile
from wherein.stores.names import NAMES

__all__ = ["NAMES", "compile"]
