"""What the frameworks' `layout_for` share: a layout that knows the collection behind a framework's store."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from wherein.errors import FieldError, FilterError, UnsupportedError, quote
from wherein.integrations.shared.collection import Collection
from wherein.integrations.shared.layouts import beside_the_id, on_metadata
from wherein.layouts.layout import Document, Layout
from wherein.memory.predicates import predicate
from wherein.stores.names import store_of
from wherein.tree.nodes import Filter, as_node
from wherein.tree.paths import to_path
from wherein.tree.rewrites import leaves

if TYPE_CHECKING:
    from typing_extensions import TypeForm


class CollectionLayout(Layout[Document]):
    """A subclass finds the collection, and adds its framework's call."""

    # Its documents stay nested and keep their nulls, so they read well in a prompt.
    _LAYOUT_IN_MEMORY = "qdrant"

    def __init__(self, model: TypeForm[Document], framework_store: Any, /, **options: Any) -> None:
        self._framework_store, self._given_options = framework_store, options
        self._collection = collection = self._collection_of(framework_store)
        collection.require_room_for_a_layout()
        taken = {**collection.options, "root": collection.root}
        if collection.store is not None:
            taken["store"] = collection.store
        given = {**options, "store": store_of(options["store"]).name} if "store" in options else options
        for name in given.keys() & taken.keys():
            if given[name] != taken[name]:
                raise FilterError(
                    f"{type(framework_store).__name__} needs {name}={quote(taken[name])}, not {quote(given[name])}. "
                    "Leave that option out."
                )
        # The root is one key, whatever dots it holds.
        chosen = {"store": self._LAYOUT_IN_MEMORY, **given, **taken, "root": collection.root and (collection.root,)}
        self._configure(model, chosen.pop("store"), foreign_keys=collection.own_keys, **chosen)

    def compile(self, f: Filter[Document], **options: Any) -> Any:
        """`f` for the engine's own client, on this same collection."""
        if self._collection.store is None:
            return self._compile_in_memory(f, **options)
        return self._collection.compile(self, self._admitted(f), **options)

    def setup(self, index: Iterable[Any] | None = None, **options: Any) -> Any:
        """Plain data with which the engine's own client prepares this collection. A store in memory needs none."""
        return None if self._collection.store is None else self._collection.setup(super().setup(index, **options))

    def patch(self, changes: Mapping[str, Any], *, unchanged: Iterable[str] = ()) -> dict[str, Any]:
        """The keys to set in a document's metadata."""
        keys = super().patch(changes, unchanged=unchanged)
        self._collection.require_patchable(keys)
        return keys

    def sort_key(self, field: Any, **options: Any) -> str:
        """What the engine's own client sorts this collection by."""
        self._collection.require_sortable(to_path(field)[0])
        return super().sort_key(field, **options)

    def rewrite(self, f: Filter[Document]) -> Filter:
        return beside_the_id(self._admitted(f), self._collection.id_key, super().rewrite)

    def _checked(self, f: Filter) -> Filter:
        return beside_the_id(self._admitted(f), self._collection.id_key, super()._checked)

    def _try_compile(self, f: Filter, **options: Any) -> Any:
        """`split` probes with this, so it pushes only what the framework's call takes."""
        if options:
            raise FilterError(f"The framework's call takes no option {quote(next(iter(options)))}.")
        return self._for_the_framework(f)

    def _check_rest(self, rest: Filter) -> None:
        """`split` calls this with what it leaves to be tested on loaded documents."""
        id_key = self._collection.id_key
        if any(test.path[0] == id_key for test in leaves(rest)):
            raise UnsupportedError(
                f"The test of F.{id_key} does not fit in this query, and a loaded document has no such key.",
                advice="Pass it as require=, or make several queries.",
            )

    def _for_the_framework(self, f: Filter) -> Any:
        raise NotImplementedError

    def _collection_of(self, framework_store: Any) -> Collection:
        raise NotImplementedError

    def _compile_in_memory(self, f: Filter) -> Any:
        return predicate(on_metadata(f, self))

    def _admitted(self, f: Filter) -> Filter:
        """`load` passes over the framework's keys, so `split` must not leave a test of one for later."""
        node = as_node(f)
        for test in leaves(node):
            if test.path[0] in self._collection.own_keys and test.path[0] != self._collection.id_key:
                title = type(self._framework_store).__name__
                message = f"{title} keeps the key {quote(test.path[0])} for itself, so a filter cannot test it."
                raise FieldError(message, advice="Store the value in a field of the model.")._about(test.path)
        return node

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **self._given_options), (self.model, self._framework_store)
