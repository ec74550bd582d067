"""A store's refusal of a rewritten filter, said again about the condition that the user wrote."""

from collections.abc import Callable
from typing import Any

from wherein.compiler.negations import FilterLeaf, map_signed, signed
from wherein.compiler.refusals import refusal
from wherein.errors import FilterError, UnsupportedError
from wherein.layouts.encodings import PLAIN_TEXT_TESTS
from wherein.layouts.plan import AFFIX_OPTIONS, Plan
from wherein.tree.nodes import AnyElement, Comparison, Filter


def restated(
    error: UnsupportedError, f: Filter, compile: Callable[[Filter, Plan], Any], plan: Plan
) -> UnsupportedError:
    """The refusal of the first test of `f` that is refused alone. It names no helper key and advises no layout."""

    def try_alone(leaf: FilterLeaf, negated: bool) -> Filter:
        test = signed(leaf, negated)
        try:
            compile(test, plan)
        except UnsupportedError as alone:
            if alone._cannot is None:
                raise
            way_out = _way_out(leaf, plan, lambda wider: compile(test, wider))
            raise refusal(plan.storage.title, alone._cannot, test, way_out) from None
        return test

    try:
        if error._cannot is not None:
            map_signed(f, try_alone)
    except UnsupportedError as found:
        return found
    return error


def _way_out(leaf: FilterLeaf, plan: Plan, compile_under: Callable[[Plan], Any]) -> str:
    """The options in which to name the field, if a layout with those answers the test."""
    path = leaf.path
    while isinstance(leaf, AnyElement) and isinstance(leaf.condition, Comparison | AnyElement):
        leaf = leaf.condition
        path += leaf.path
    if not isinstance(leaf, Comparison):
        return ""
    plain = PLAIN_TEXT_TESTS.get(leaf.operator, leaf.operator)
    options = ["ignore_case"] if plain != leaf.operator else []
    if AFFIX_OPTIONS.get(plain) in plan.storage.encodings:
        options.append(AFFIX_OPTIONS[plain])
    missing = tuple(option for option in options if path not in plan.texts[option])
    if not missing or path not in plan.fields:
        return ""
    try:
        compile_under(plan.naming(path, missing))
    except FilterError:
        return ""
    return f"Name the field in the layout's {' and '.join(f'{option}=' for option in missing)}."
