"""Checking a finished filter, perhaps built from `F`, against a model and `only=`."""

from collections.abc import Callable
from functools import lru_cache

import attrs

from wherein.errors import FieldError, UnknownFieldError
from wherein.schema.checks import parsed_operand, require_operator, require_stored_kind
from wherein.schema.only import is_partial
from wherein.schema.types import List, Scalar, Type
from wherein.tree.nodes import AnyElement, Comparison, Filter, as_node, leaves, trusted_comparison
from wherein.tree.paths import Path, label
from wherein.tree.rewrites import map_leaves

_Exempt = Callable[[Comparison | AnyElement], bool]


def checked_filter(f: Filter, allowed: Type, exempt: _Exempt = lambda _leaf: False) -> Filter:
    """`f`, with each mapping's key in one piece. Raises `FieldError` unless each test fits a field of `allowed`.

    `allowed` is a document's type, `restricted` or not. A test on the document that is `exempt` is left alone.
    """
    return _checked(as_node(f), allowed, (), exempt)


def _checked(f: Filter, holder: Type, parent_list: Path, exempt: _Exempt) -> Filter:
    changed = {}
    for leaf in leaves(f):
        if (parent_list or not exempt(leaf)) and (checked := _leaf(leaf, holder, parent_list, exempt)) is not leaf:
            changed[id(leaf)] = checked
    return map_leaves(f, lambda leaf: changed.get(id(leaf), leaf)) if changed else f


def _leaf(leaf: Comparison | AnyElement, holder: Type, parent_list: Path, exempt: _Exempt) -> Filter:
    if not leaf.path and not parent_list:
        raise FieldError("A test on the element itself belongs inside any. Name a field.")
    path = holder.joined(leaf.path)
    try:
        field = holder.at(path)
    except UnknownFieldError as error:
        raise error._reworded(f"In {label(parent_list)}: ") if parent_list else error from None
    whole_path = parent_list + path
    if isinstance(leaf, Comparison):
        require_stored_kind(field, whole_path, leaf.operator, leaf.value)
        parsed_operand(_lenient(field), whole_path, leaf.operator, leaf.value)
        return leaf if path == leaf.path else trusted_comparison(path, leaf.operator, leaf.value, field.hint())
    require_stored_kind(field, whole_path, "any")
    require_operator(_lenient(field), whole_path, "any")
    inner = _checked(leaf.condition, field.each, whole_path, exempt)
    return leaf if path == leaf.path and inner is leaf.condition else AnyElement(path, inner, hint=leaf.hint)


@lru_cache(maxsize=4096)
def _lenient(field: Type) -> Type:
    """Relax the type, so that `n == 1.5` on an int and `contains(None)` select nothing and do not raise."""
    stored = field.stored
    if is_partial(field):
        return field
    if isinstance(stored, Scalar):
        stored = Scalar("float" if stored.kind == "int" else stored.kind, stored.choices)
    elif stored.element is not None:
        stored = List(_lenient(stored.element))
    return attrs.evolve(stored, optional=True, is_loose=field.is_loose)
