"""Holding a filter to a layout's model, to its `only=`, and to what a stale document can answer."""

from collections.abc import Collection

from wherein.compiler.negations import FilterLeaf, map_signed, signed
from wherein.compiler.storage import STAMP
from wherein.errors import MisuseError, UnknownFieldError
from wherein.layouts.documents import DocumentSlots
from wherein.schema.filter_checks import checked_filter
from wherein.tree.nodes import NOTHING, Comparison, Filter, leaves
from wherein.tree.source import describe


def checked_for_layout(f: Filter, slots: DocumentSlots, stamps: Collection[str]) -> Filter:
    """`f`, with each key of a mapping whole. It raises `FieldError` unless each test fits a field that it may use."""
    try:
        return checked_filter(f, slots.context.allowed, lambda leaf: _tests_the_stamp(leaf, stamps))
    except (UnknownFieldError, MisuseError) as error:
        raise error if slots.options.only is None else error._reworded("Under the layout's only=: ") from None


def _tests_the_stamp(leaf: FilterLeaf, stamps: Collection[str]) -> bool:
    if leaf.path != (STAMP,) or not isinstance(leaf, Comparison) or leaf.operator not in ("==", "!=", "in", "not in"):
        return False
    return all(value in stamps for value in (leaf.value if isinstance(leaf.value, tuple) else [leaf.value]))


def require_fit_for_stale_documents(f: Filter, slots: DocumentSlots) -> None:
    """A stale document may lack any helper key, and any field that the model requires."""

    def when_stale(leaf: FilterLeaf, negated: bool) -> Filter:
        return signed(NOTHING if leaf.path == (STAMP,) else leaf, negated)

    def require_plain(leaf: FilterLeaf, negated: bool) -> Filter:
        is_equality = isinstance(leaf, Comparison) and leaf.operator in ("==", "in") and leaf.value not in ((), None)
        if is_equality and not negated:
            keys = {test.path for test in leaves(slots.rewrite(leaf, False))}
            if keys <= {slots.context.stored_path(leaf.path)}:
                return leaf
        raise MisuseError(
            f"stale cannot be joined with {describe(signed(leaf, negated))}: a stale document may lack the keys "
            "that answer it. Fetch by stale alone, decode the documents, and test them with select."
        )

    map_signed(map_signed(f, when_stale), require_plain)
