"""A list of numbers or bools as a list of strings, for stores that hold no other list. This is a stored format."""

from typing import Any

from wherein.compiler.storage import Encoding, StoredField
from wherein.tree.building import comparison
from wherein.tree.hints import Hint
from wherein.tree.nodes import Comparison, Filter


def holds_only_text_lists(field: StoredField) -> bool:
    """`Store.holds` for such a store."""
    return not field.many or (field.kind in ("str", "instant") and not field.null_elements)


def _spelled(value: float) -> str:
    """The letter keeps an engine from reading the text as a number or a bool."""
    return f"v{value + 0.0 if isinstance(value, float) else int(value)}"


def _holds(field: StoredField) -> Hint | None:
    needed = field.many and field.kind in ("int", "float", "bool") and not field.null_elements
    return Hint("str", True) if needed else None


def _rewrite(test: Comparison, field: StoredField) -> Filter | None:
    values: Any = test.value
    if test.operator != "contains any":
        return None
    return comparison(test.path, "contains any", tuple(map(_spelled, values)), None)


LIST_AS_TEXT = Encoding(tag="text", holds=_holds, write=lambda values: [*map(_spelled, values)], rewrite=_rewrite)
"""`<name>__text` answers `contains`, `contains_any` and `contains_all`."""
