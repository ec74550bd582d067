"""How a query names a field."""

from wherein.compiler.conditions import Test
from wherein.compiler.refusals import refusal
from wherein.stores.mongodb.operands import STORE
from wherein.tree.paths import Path, dotted


def key_for(path: Path) -> str | None:
    """The name of a field in a query, or `None` if a query cannot name it."""
    key = dotted(path)
    return None if key is None or key.startswith("$") or "\0" in key else key


def key_of(test: Test) -> str:
    key = key_for(test.path)
    if key is not None:
        return key
    if test.path[0].startswith("$"):
        raise refusal(STORE, "tell a name that starts with '$' from an operator", test, "Rename the field.")
    raise refusal(STORE, "name a key that holds a dot or NUL in a query", test, "Rename the field.")
