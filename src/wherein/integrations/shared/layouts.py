"""Using a `Layout` behind a framework, which stores `layout.encode(doc)` as a document's metadata."""

from collections.abc import Callable
from functools import partial
from typing import Any

from wherein.compiler.negations import FilterLeaf, map_signed, members_of, signed
from wherein.compiler.refusals import refusal
from wherein.errors import FieldError, FilterError, quote
from wherein.integrations.shared.translation import with_paths
from wherein.layouts.layout import Layout
from wherein.tree.building import all_of, comparison
from wherein.tree.hints import Hint
from wherein.tree.instants import read_instant
from wherein.tree.nodes import And, Comparison, Filter
from wherein.tree.rewrites import leaves, map_leaves


def require_fit(layout: Layout[Any] | None, title: str, store: str | None) -> None:
    """Reject a layout for another store than the one under the framework. A `store` of `None` takes any layout."""
    if layout is None:
        return
    if not isinstance(layout, Layout):
        raise FilterError(f"layout= takes a Layout, not {quote(layout)}.")
    if store is not None and layout.store != store:
        raise FilterError(f"A layout for {layout.store!r} does not fit {title}. Use layout_for(Model, {store!r}).")


def writes_placeholders(layout: Layout[Any]) -> bool:
    """Whether the layout stores a value of another kind, such as `False`, in place of a null."""
    return layout._store.null_as is not None


def has_field(layout: Layout[Any], name: str) -> bool:
    """Whether the layout's model, or a member of its union, stores a field under this name."""
    return name in layout._type.names


def beside_the_id(f: Filter, id_key: str | None, change: Callable[[Filter], Filter]) -> Filter:
    """`change(f)`, where `f` may also test the id that the framework stores beside a model's fields."""
    if id_key is None or not _tests(f, id_key):
        return change(f)
    on_the_id = [condition for condition in members_of(And, f) if _tests(condition, id_key)]
    exact = [map_signed(condition, partial(_id_test, id_key)) for condition in on_the_id]
    return all_of(*exact, change(without_id(f, id_key)))


def without_id(f: Filter, id_key: str | None) -> Filter:
    """`f` less its conditions on the framework's id."""
    return all_of(*[condition for condition in members_of(And, f) if not _tests(condition, id_key)])


def _tests(f: Filter, key: str | None) -> bool:
    return any(test.path[0] == key for test in leaves(f))


def _id_test(id_key: str, test: FilterLeaf, negated: bool) -> Filter:
    """Only these tests of the id are allowed: `split` could leave another in `rest`, where documents have no id."""
    if isinstance(test, Comparison) and test.path == (id_key,) and test.operator in ("==", "in"):
        ids = test.value if isinstance(test.value, tuple) else (test.value,)
        if all(isinstance(one, str) for one in ids) and (test.operator == "in" or ids != test.value):
            return signed(comparison(test.path, "in", ids, Hint("str")), negated)
    raise FieldError(
        f"Under a layout, F.{id_key} takes only ==, !=, in_ and not_in with text, joined to other fields by &."
    )._about((id_key,))


def on_metadata(f: Filter, layout: Layout[Any] | None, id_key: str | None = None) -> Filter:
    """`f` as a filter on the stored metadata. A flat key such as "address.city" is one key of its path."""
    if layout is None:
        return f
    stored = beside_the_id(f, id_key, layout.rewrite)
    if layout._store.flat_key is None:
        return stored
    for test in leaves(stored):
        if isinstance(test, Comparison) and test.operator in ("near", "in box"):
            raise refusal(repr(layout), "make this test on a point, which it stores as two flat keys", test)
    return with_paths(stored, lambda path: (".".join(path),))


def on_metadata_of_known_kinds(f: Filter, layout: Layout[Any] | None, store: str, id_key: str | None = None) -> Filter:
    """`on_metadata`, for a store that confuses kinds. A layout promises exact rows on a field of any JSON too."""
    if layout is None:
        return f

    def of_a_known_kind(test: FilterLeaf) -> Filter:
        if test.hint is not None and test.hint.kind != "unknown":
            return test
        if isinstance(test, Comparison) and (hint := _hint_in_a_mapping(test, layout)) is not None:
            return comparison(test.path, test.operator, test.value, hint)
        raise refusal(store, "test a field exactly unless the model gives it one kind", test)

    return map_leaves(on_metadata(f, layout, id_key), of_a_known_kind)


def _hint_in_a_mapping(test: Comparison, layout: Layout[Any]) -> Hint | None:
    """An SQL store's layout tests a mapping as any JSON, but `encode` guarantees the type of its values."""
    operands = test.value if isinstance(test.value, tuple) else (test.value,)
    has_a_date = any(isinstance(operand, str) and read_instant(operand) is not None for operand in operands)
    if len(test.path) < 2 or test.operator not in ("==", "!=", "in", "not in") or has_a_date:
        return None
    values = layout._type.at(test.path[:-1]).values
    kind = None if values is None else values.stored_kind
    return Hint(kind) if kind == "str" or kind == "int" or kind == "float" or kind == "bool" else None
