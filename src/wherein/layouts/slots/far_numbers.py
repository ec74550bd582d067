"""Numbers that an engine would change: how they are written, and which tests inside any JSON they would mislead."""

import math
from decimal import Decimal
from typing import Any

from wherein.compiler.negations import FilterLeaf
from wherein.compiler.numbers import EXACT_IN_FLOAT
from wherein.compiler.storage import Store
from wherein.tree.nodes import AnyElement
from wherein.tree.operators import TABLE
from wherein.tree.rewrites import leaves

_EXACT_POWER_OF_TEN = 22
_SAFE_DIGITS = 15
_A_FEW_STEPS = 1e-15
# Between these, so few digits need no power past the exact ones. That spares reading the digits of most floats.
LEAST_NEAR, FIRST_FAR = 1e-8, 1e23


def as_kept(value: Any, store: Store) -> Any:
    """`value`, at any depth, with numbers that the store keeps as they are. It equals `value` if none was too large."""
    kept = store.kept_integers
    if isinstance(value, dict):
        return {key: as_kept(item, store) for key, item in value.items()}
    if isinstance(value, list):
        return [as_kept(item, store) for item in value]
    if type(value) is int and kept is not None:
        return max(kept[0], min(value, kept[-1]))
    return int(value) if store.reads_floats_as_decimals and _is_large_float(value) else value


def has_far_number(value: Any, store: Store) -> bool:
    """Whether `value` is or holds a number that the store may change, or may have put in place of another."""
    cls = type(value)
    if cls is int:
        kept = store.kept_integers
        return kept is not None and not kept.start < value < kept.stop - 1
    if cls is float:
        is_misread = store.misreads_floats != "nowhere" and has_far_float(value)
        return is_misread or (store.reads_floats_as_decimals and _is_large_float(value))
    if cls is dict or cls is list:
        return any(has_far_number(item, store) for item in (value.values() if cls is dict else value))
    return False


def is_kept_form_of(true: Any, stored: Any, store: Store) -> bool:
    """Whether the store would hand back `stored` for `true`."""
    if isinstance(true, dict):
        same_keys = isinstance(stored, dict) and true.keys() == stored.keys()
        return same_keys and all(is_kept_form_of(item, stored[key], store) for key, item in true.items())
    if isinstance(true, list):
        same_length = isinstance(stored, list) and len(true) == len(stored)
        return same_length and all(is_kept_form_of(*pair, store) for pair in zip(true, stored, strict=True))
    if type(true) is float and type(stored) in (int, float):
        return math.isclose(true, stored, rel_tol=_A_FEW_STEPS)
    return bool(as_kept(true, store) == stored)


def is_far_integer(value: int, integers: range | None) -> bool:
    """Whether it is at or past an end of the store's range, where it is stored as its neighbours are."""
    return integers is not None and not integers[0] < value < integers[-1]


def has_far_float(value: object) -> bool:
    """Whether `value` is or holds a float of few digits that a careless reader gets wrong, such as 1e-45.

    Such a reader scales the digits by a power of ten, which must itself be a float. Longer floats are too common to
    keep aside, and are these engines' declared limit.
    """
    if isinstance(value, dict | list):
        return any(map(has_far_float, value.values() if isinstance(value, dict) else value))
    if not isinstance(value, float) or LEAST_NEAR <= abs(value) < FIRST_FAR:
        return False
    _, digits, exponent = Decimal(repr(value)).as_tuple()
    return len(digits) <= _SAFE_DIGITS and abs(int(exponent)) > _EXACT_POWER_OF_TEN


def has_large_operand(leaf: FilterLeaf, store: Store) -> bool:
    """Whether a test inside any JSON could take one stored number for another. No helper key tells them apart there."""
    if isinstance(leaf, AnyElement):
        return any(has_large_operand(inner, store) for inner in leaves(leaf.condition))
    return TABLE[leaf.operator].operand.of_field and _is_large(leaf.value, store.integers)


def _is_large(value: object, integers: range | None) -> bool:
    if isinstance(value, tuple):
        return any(_is_large(item, integers) for item in value)
    return is_far_integer(value, integers) if type(value) is int else _is_large_float(value)


def _is_large_float(value: object) -> bool:
    return isinstance(value, float) and abs(value) >= EXACT_IN_FLOAT
