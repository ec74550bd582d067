"""The public face of a layout."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Generic, TypeVar

from wherein.compiler.storage import STAMP, Storage
from wherein.errors import FilterError, UnsupportedError, quote, suggest
from wherein.layouts.checking import checked
from wherein.layouts.plan import Plan
from wherein.layouts.reading import Reader
from wherein.layouts.restating import restated
from wherein.layouts.rewriting import rewrite
from wherein.layouts.writing import write
from wherein.schema.models import model_of
from wherein.stores.names import store_module, store_name
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.paths import to_paths

Document = TypeVar("Document")


class Layout(Generic[Document]):
    """Writes a model's documents for one store, and compiles filters that are exact and lean on them.

    `only` names the fields that filters may use. `ignore_case` names the text fields that get a folded copy.
    `prefixes` and `suffixes` name the text fields for `startswith` and `endswith`, where the store lacks that test.
    `options` are the store's own, such as `column=`.

    >>> from dataclasses import dataclass
    >>> from datetime import date
    >>> from wherein import Layout, fields
    >>> @dataclass
    ... class Post:
    ...     day: date
    >>> posts = Layout(Post, "chroma")
    >>> stored = posts.encode(Post(date(1970, 1, 2)))
    >>> stored["day"], stored["day__us"]
    ('1970-01-02', 86400000000)
    >>> posts.compile(fields(Post).day >= date(1970, 1, 2))
    {'day__us': {'$gte': 86400000000}}
    >>> posts.decode(stored)
    {'day': '1970-01-02'}
    """

    def __init__(
        self,
        model: type[Document],
        store: str,
        *,
        only: Iterable[Any] | None = None,
        ignore_case: Iterable[Any] = (),
        prefixes: Iterable[Any] = (),
        suffixes: Iterable[Any] = (),
        **options: Any,
    ) -> None:
        self.model = model
        """The class that describes the documents."""
        self.store = store_name(store)
        """The store's name, one of `stores.NAMES`."""
        storage: Storage = store_module(store).STORAGE
        _require_known(options, storage.title, Layout.__init__, storage.compile, storage.setup, storage.variant)
        if storage.variant is not None:
            storage = storage.variant(**_taken_by(storage.variant, options))
        self._options = options
        texts = {"ignore_case": to_paths(ignore_case), "prefixes": to_paths(prefixes), "suffixes": to_paths(suffixes)}
        self._plan = Plan(model_of(model), storage, None if only is None else to_paths(only), texts)
        self._reader = Reader(self._plan)

    @property
    def stale(self) -> Filter:
        """The filter for the stored documents that this layout did not write. `compile` takes it."""
        return Comparison((STAMP,), "!=", self._plan.stamp)

    @property
    def helper_keys(self) -> list[str]:
        """The keys that `encode` adds at the top of a document, to keep them out of text that is shown or embedded."""
        plan = self._plan
        added = [field for field in plan.fields.values() if field.tag is not None and field.path in plan.held]
        return [plan.key(field) for field in added if plan.storage.flat_key or len(field.path) == 1]

    def encode(self, doc: Document | Mapping[str, Any]) -> dict[str, Any]:
        """The dict to store for an instance, or for a dict with stored names.

        A value of the wrong kind, or one that cannot be stored without loss, is a `FieldError` that names the field.
        """
        return write(checked(doc, self._plan), self._plan)

    def decode(self, stored: Mapping[str, Any] | str | bytes | None) -> dict[str, Any]:
        """The document as `dump` gives it, from the stored dict or its JSON text."""
        return self._reader.read(stored)

    def rewrite(self, f: Filter) -> Filter:
        """`f` as a filter on the stored documents. It is checked against the model first."""
        return rewrite(f, self._plan)

    def compile(self, f: Filter, **options: Any) -> Any:
        """The store's form of `f`. What the store cannot answer is an `UnsupportedError`: see `split`."""
        storage = self._plan.storage
        _require_known(options, storage.title, storage.compile)
        options = _taken_by(storage.compile, self._options) | options

        def compiled(part: Filter, plan: Plan) -> Any:
            return storage.compile(rewrite(part, plan), plan.stored_fields, **options)

        try:
            return compiled(f, self._plan)
        except UnsupportedError as error:
            raise restated(error, f, compiled, self._plan) from None

    def setup(self, index: Iterable[Any] | None = None, **options: Any) -> Any:
        """Plain data that prepares the store, with indexes for the fields named. The default is every usable field."""
        storage = self._plan.storage
        _require_known(options, storage.title, storage.setup)
        indexed = self._plan.indexed(None if index is None else to_paths(index))
        return storage.setup(self._plan.stored_fields, indexed, **_taken_by(storage.setup, self._options) | options)

    def __repr__(self) -> str:
        return f"Layout({self._plan.model.cls.__name__}, {self.store!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        options: dict[str, Any] = {"only": self._plan.only, **self._plan.texts, **self._options}
        return partial(Layout, **options), (self.model, self.store)


def _option_names(function: Callable[..., Any] | None) -> list[str]:
    parameters = inspect.signature(function).parameters.values() if function else ()
    return [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]


def _taken_by(function: Callable[..., Any], options: dict[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in _option_names(function) if name in options} if options else {}


def _require_known(options: dict[str, Any], title: str, *functions: Callable[..., Any] | None) -> None:
    for option in options:
        known = [name for function in functions for name in _option_names(function)]
        if option not in known:
            advice = suggest(option, dict.fromkeys(known))
            raise FilterError(f"A layout for {title} has no option {quote(option)} here. {advice}")
