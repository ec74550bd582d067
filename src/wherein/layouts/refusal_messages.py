"""A store's refusal of a rewritten filter, said again about the condition that the user wrote."""

from collections.abc import Callable
from typing import Any

import attrs

from wherein.compiler.negations import FilterLeaf, map_signed, signed
from wherein.compiler.refusals import refusal
from wherein.compiler.storage import Store
from wherein.errors import FilterError, UnsupportedError
from wherein.layouts.encodings import PLAIN_TEXT_TESTS
from wherein.layouts.slots.context import AFFIX_OPTIONS, Options
from wherein.tree.nodes import AnyElement, Comparison, Filter
from wherein.tree.paths import Path

_Compile = Callable[[Filter, Options], Any]


def restated(error: UnsupportedError, f: Filter, compile: _Compile, store: Store, options: Options) -> UnsupportedError:
    """The refusal of the first test of `f` that is refused alone. It names no helper key and advises no layout.

    `compile(f, options)` compiles under a layout of the same model with these options.
    """

    def try_alone(leaf: FilterLeaf, negated: bool) -> Filter:
        test = signed(leaf, negated)
        try:
            compile(test, options)
        except UnsupportedError as alone:
            if alone._cannot is None:
                raise
            way_out = _way_out(leaf, store, options, lambda others: compile(test, others))
            raise refusal(store.title, alone._cannot, test, way_out) from None
        return test

    try:
        if error._cannot is not None:
            map_signed(f, try_alone)
    except UnsupportedError as found:
        return found
    return error


def _way_out(leaf: FilterLeaf, store: Store, options: Options, compile_under: Callable[[Options], Any]) -> str:
    """The change to the layout that would answer the test, if there is one."""

    def answers(**changes: Any) -> bool:
        try:
            compile_under(attrs.evolve(options, only=[leaf.path[:1]], **changes))
        except FilterError:
            return False
        return True

    path, needed = _text_options_for(leaf, store)
    texts = {option: [path] if option in needed else [] for option in options.texts}
    missing = [option for option in needed if path not in options.texts[option]]
    if missing and answers(texts=texts):
        return f"Name the field in the layout's {' and '.join(f'{option}=' for option in missing)}."
    if options.format == 1 and answers(format=2, texts=texts):
        return "Format 2 stores keys that answer it: migrate to layout_for."
    return ""


def _text_options_for(leaf: FilterLeaf, store: Store) -> tuple[Path, list[str]]:
    """The field that a text test is about, and the options that must name it."""
    path = leaf.path
    while isinstance(leaf, AnyElement) and isinstance(leaf.condition, Comparison | AnyElement):
        leaf = leaf.condition
        path += leaf.path
    if not isinstance(leaf, Comparison):
        return path, []
    plain = PLAIN_TEXT_TESTS.get(leaf.operator, leaf.operator)
    options = ["ignore_case"] if plain != leaf.operator else []
    return path, [*options, AFFIX_OPTIONS[plain]] if AFFIX_OPTIONS.get(plain) in store.encodings else options
