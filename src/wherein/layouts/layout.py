"""The public face of a layout."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from functools import cached_property, partial
from typing import Any, Generic

import attrs
from typing_extensions import TypeVar

from wherein.compiler.negations import FilterLeaf, map_signed, signed
from wherein.compiler.refusals import CannotExpress, refusal
from wherein.compiler.storage import STAMP, Fields, Store, StoredField
from wherein.errors import FieldError, FilterError, UnsupportedError, quote
from wherein.layouts.check_document import Checks
from wherein.layouts.check_filter import checked_for_layout, require_fit_for_stale_documents
from wherein.layouts.check_options import (
    key_of_tenant,
    require_field,
    require_known,
    require_resolved,
    require_text,
    slot_named,
    taken_by,
    unresolved_fields,
)
from wherein.layouts.conflicts import conflicts, read_manifest
from wherein.layouts.decoding import Decoder
from wherein.layouts.documents import DocumentSlots
from wherein.layouts.patches import Patcher
from wherein.layouts.refusal_messages import restated
from wherein.layouts.roots import field_under, fields_under, filter_under, root_path
from wherein.layouts.slots.context import Extra, Options
from wherein.schema.loading import loader
from wherein.schema.models import root_type
from wherein.schema.types import Union
from wherein.stores.names import is_known_by_name, store_of
from wherein.tree.model_type import AnyClass, RelatedFilter
from wherein.tree.nodes import Comparison, Filter, leaves
from wherein.tree.paths import Path, label, to_path, to_paths

Document = TypeVar("Document", default=Any)
Stored = Mapping[str, Any] | str | bytes | None
Manifest = Mapping[str, Any] | str


class Layout(Generic[Document]):
    """Writes a model's documents for one store, and compiles filters that are exact and lean on them.

    Make one with `layout_for`, which describes the options. `Layout(...)` itself writes format 1.

    >>> from dataclasses import dataclass
    >>> from datetime import date
    >>> from wherein import fields, layout_for
    >>> @dataclass
    ... class Post:
    ...     day: date
    >>> posts = layout_for(Post, "chroma")
    >>> stored = posts.encode(Post(date(1970, 1, 2)))
    >>> stored["day"], stored["day__us"]
    ('1970-01-02', 86400000000)
    >>> posts.compile(fields(Post).day >= date(1970, 1, 2))
    {'day__us': {'$gte': 86400000000}}
    >>> posts.load(stored)
    Post(day=datetime.date(1970, 1, 2))
    """

    def __init__(
        self,
        model: type[Document] | AnyClass,
        store: str | Store,
        *,
        only: Iterable[Any] | None = None,
        ignore_case: Iterable[Any] = (),
        prefixes: Iterable[Any] = (),
        suffixes: Iterable[Any] = (),
        **options: Any,
    ) -> None:
        if options.pop("format", 1) != 1:
            raise FilterError("Layout(...) writes format 1. For format 2, call layout_for.")
        texts: dict[str, Any] = {"ignore_case": ignore_case, "prefixes": prefixes, "suffixes": suffixes}
        self._configure(model, store, format=1, only=only, **texts, **options)

    def _configure(
        self,
        model: Any,
        store: str | Store,
        foreign_keys: Iterable[str] = (),
        unresolved: tuple[tuple[str, str], ...] | None = None,
        *,
        only: Iterable[Any] | None = None,
        ignore_case: Iterable[Any] = (),
        prefixes: Iterable[Any] = (),
        suffixes: Iterable[Any] = (),
        format: int = 2,
        extra: Extra | None = None,
        previous: Iterable[Manifest] = (),
        root: str | None = None,
        hosted: bool = False,
        **store_options: Any,
    ) -> None:
        """Do the work of `layout_for`. `foreign_keys` are a framework's own, which pass through as they are."""
        self.model: type[Document] = model
        """The class that describes the documents."""
        self._base_store = base = store_of(store)
        self.store = base.name
        """The store's name."""
        require_known(store_options, base.title, Layout._configure, base.compile_stored, base.setup, base.variant)
        self._type = root_type(model)
        _require_choices(format, extra, hosted, is_union=isinstance(self._type, Union))
        if format == 2:
            require_resolved(self._type)
        if unresolved is None:
            unresolved = tuple((f.declared.owner.__name__, f.stored) for _, f in unresolved_fields(self._type))
        named = {"ignore_case": ignore_case, "prefixes": prefixes, "suffixes": suffixes}
        self._options = Options(
            format=format,
            only=None if only is None else to_paths(only),
            texts={option: to_paths(fields) for option, fields in named.items()},
            extra=extra,
            foreign_keys=tuple(foreign_keys),
            unresolved=unresolved,
        )
        self._store_options, self._hosted = store_options, hosted
        self._slots = self._checked_slots(self._options)
        self._store = self._slots.store
        self._root = root_path(root, self._store)
        self._fields_by_root: dict[tuple[Path, tuple[str, ...]], Fields] = {}
        self._store.check_fields(self._fields((), self._options.foreign_keys))
        self._previous = self._compatible(previous)
        self._stamps = tuple(dict.fromkeys([self._slots.stamp, *(manifest["stamp"] for manifest in self._previous)]))
        self._checks = Checks(self._type, self._slots.context)

    def _slots_for(self, options: Options) -> DocumentSlots:
        return DocumentSlots(self._type, self._variant(options, hosted=self._hosted), options)

    def _variant(self, options: Options, *, hosted: bool) -> Store:
        variant = self._base_store.variant
        offered = {"format": options.format, "hosted": hosted, "foreign_keys": options.foreign_keys}
        return self._base_store if variant is None else variant(**taken_by(variant, self._store_options | offered))

    def _checked_slots(self, options: Options) -> DocumentSlots:
        for path in options.only or ():
            require_field(self._type, path, "only")
        slots = self._slots_for(options)
        for option, paths in options.texts.items():
            for path in paths:
                require_text(slots, path, option)
        for key in set(options.foreign_keys).intersection(slots.fields.extras.taken):
            raise FieldError(
                f"The framework keeps its own {quote(key)} beside the fields. Store yours under another name."
            )
        return slots

    def _compatible(self, previous: Iterable[Manifest]) -> list[dict[str, Any]]:
        manifests = [*map(read_manifest, [previous] if isinstance(previous, Mapping | str) else previous)]
        for manifest in manifests:
            if found := self.conflicts(manifest):
                raise FieldError(f"The documents stamped {manifest['stamp']} need a migration. {' '.join(found)}")
        return manifests

    @property
    def stale(self) -> Filter:
        """The filter for the stored documents that neither this layout nor one in `previous=` wrote."""
        stamps = self._stamps
        return Comparison((STAMP,), "!=", stamps[0]) if len(stamps) == 1 else Comparison((STAMP,), "not in", stamps)

    @property
    def helper_keys(self) -> list[str]:
        """The keys that `encode` adds at the top of a document, to keep them out of text that is shown or embedded."""
        added = [field.path for field in self._slots.stored_fields.values() if field.tag is not None]
        return [".".join(path) for path in added if self._store.flat_key or len(path) == 1]

    @property
    def manifest(self) -> dict[str, Any]:
        """Plain JSON that says how documents are stored. Keep it in version control, or beside the collection."""
        return deepcopy(self._slots.manifest)

    def conflicts(self, manifest: Manifest) -> list[str]:
        """A sentence for each field on which this layout could misjudge documents written under `manifest`."""
        return conflicts(read_manifest(manifest), self._slots.manifest)

    def encode(self, doc: Document | Mapping[str, Any]) -> dict[str, Any]:
        """The dict to store for an instance, or for a dict with stored names.

        A value of the wrong kind, or one that cannot be stored without loss, is a `FieldError` that names the field.
        """
        stored = self._slots.write(self._checks.document(doc))
        if self._store.check_document is not None:
            self._store.check_document(stored)
        return stored

    def patch(self, changes: Mapping[str, Any], *, unchanged: Iterable[str] = ()) -> dict[str, Any]:
        """The stored keys to set on a document, so that these top-level fields get these values.

        Pass them to a call that replaces top-level keys, not to a deep merge. `unchanged` names the computed fields
        that the changes leave as they are.
        """
        stored = self._patcher.keys_for(changes, [unchanged] if isinstance(unchanged, str) else list(unchanged))
        if self._store.check_document is not None:
            self._store.check_document(stored)
        return stored

    @cached_property
    def _patcher(self) -> Patcher:
        return Patcher(self._slots, self._checks)

    def decode(self, stored: Stored) -> dict[str, Any]:
        """The document as `dump` gives it, from the stored dict or its JSON text."""
        document: dict[str, Any] = self._decoder.decode(stored)
        return document

    def load(self, stored: Stored) -> Document:
        """An instance of the model, from the stored dict or its JSON text. Keys that it lacks are passed over."""
        instance: Document = self._load(self._decoder.decode(stored))
        return instance

    @cached_property
    def _decoder(self) -> Decoder:
        in_format_1 = attrs.evolve(self._options, format=1, only_reads=True)
        variant = partial(self._variant, self._options)
        return Decoder(self._slots, self._stamps, partial(self._slots_for, in_format_1), variant)

    @cached_property
    def _load(self) -> Any:
        return loader(self._type)

    def rewrite(self, f: RelatedFilter[Document]) -> Filter:
        """`f` as a filter on the stored documents. It is checked against the model first."""
        return _rewritten(self._checked(f), self._slots)

    def _checked(self, f: Filter) -> Filter:
        return checked_for_layout(f, self._slots, self._stamps)

    def compile(self, f: RelatedFilter[Document], **options: Any) -> Any:
        """The store's form of `f`. What the store cannot answer is an `UnsupportedError`: see `split`."""

        def compile_under(part: Filter, others: Options) -> Any:
            if others is self._options:
                return self._compile_rewritten(self.rewrite(part), self._root, **options)
            slots = self._checked_slots(others)
            return self._compile_for(slots.store, _rewritten(part, slots), slots.stored_fields, options)

        try:
            return self._compile_rewritten(self.rewrite(f), self._root, **options)
        except UnsupportedError as error:
            raise restated(error, self._checked(f), compile_under, self._store, self._options) from None

    def _try_compile(self, f: Filter, **options: Any) -> Any:
        """`compile`, without the work of rewording a refusal. `split` probes with it."""
        return self._compile_rewritten(self.rewrite(f), self._root, **options)

    def _compile_rewritten(self, f: Filter, root: Path, text_keys: tuple[str, ...] = (), **options: Any) -> Any:
        """`text_keys` are keys beside the model's that `f` may test, each a string."""
        require_known(options, self._store.title, self._store.compile_stored)
        return self._compile_for(self._store, filter_under(root, f), self._fields(root, text_keys), options)

    def _compile_for(self, store: Store, f: Filter, fields: Fields, options: dict[str, Any]) -> Any:
        return store.compile_stored(f, fields, **taken_by(store.compile_stored, self._store_options) | options)

    def _fields(self, root: Path, text_keys: tuple[str, ...] = ()) -> Fields:
        if (root, text_keys) not in self._fields_by_root:
            texts: Fields = {(key,): StoredField(path=(key,), kind="str", tag="foreign") for key in text_keys}
            self._fields_by_root[root, text_keys] = fields_under(root, {**self._slots.stored_fields, **texts})
        return self._fields_by_root[root, text_keys]

    def setup(self, index: Iterable[Any] | None = None, *, tenant: Any = None, **options: Any) -> Any:
        """Plain data that prepares the store, with indexes for the fields named. The default is every usable field.

        `tenant` names the field that tells tenants apart. It gets an index, marked so where the engine has such a mark.
        """
        tenant_key = None if tenant is None else self._root + key_of_tenant(self._slots, to_path(tenant))
        index = index if index is None or tenant is None else [*to_paths(index), tenant]
        store, fields = self._store, self._fields(self._root)
        require_known(options, store.title, store.setup)
        paths = None if index is None else to_paths(index)
        for path in paths or ():
            slot_named(self._slots, path, "index")
        indexed = [field_under(self._root, field) for field in self._slots.indexed(paths)]
        indexed = [attrs.evolve(field, is_tenant=True) if field.path == tenant_key else field for field in indexed]
        return store.setup(fields, indexed, **taken_by(store.setup, self._store_options) | options)

    def sort_key(self, field: Any, **options: Any) -> str:
        """The key, or the SQL expression, by which the store sorts or groups a field, as `setup()` indexes it."""
        store, fields, path = self._store, self._fields(self._root), to_path(field)
        require_known(options, store.title, store.sort_key)
        slot = slot_named(self._slots, path, "field").sorted_by()
        if slot is None or slot.field.origin.path != path:
            raise UnsupportedError(
                f"{store.title} has no one key that holds {label(path)} as a single value to sort by."
            )
        stored = fields[self._root + self._slots.context.stored_path(slot.field.path)]
        key: str = store.sort_key(fields, stored, **taken_by(store.sort_key, self._store_options) | options)
        return key

    def __repr__(self) -> str:
        name = " | ".join(model.cls.__name__ for model in self._type.models)
        return f"{'Layout' if self._options.format == 1 else 'layout_for'}({name}, {self.store!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        options, store = self._options, self.store if is_known_by_name(self._base_store) else self._base_store
        released = {"only": options.only, **options.texts, **self._store_options}
        later: dict[str, Any] = {
            "extra": options.extra,
            "previous": self._previous,
            "root": self._root,
            "hosted": self._hosted,
        }
        later |= {"foreign_keys": options.foreign_keys, "unresolved": options.unresolved}
        if options.format == 1 and not any(later.values()):
            # The form that the first release reads too.
            return partial(Layout, **released), (self.model, store)
        return _unpickle, (self.model, store, released | later | {"format": options.format, "root": self._root or None})


def _unpickle(model: Any, store: str | Store, options: dict[str, Any]) -> Layout[Any]:
    """Stored pickles name this function, so it keeps its name and its module."""
    layout: Layout[Any] = Layout.__new__(Layout)
    layout._configure(model, store, **options)
    return layout


def _require_choices(format: object, extra: object, hosted: object, *, is_union: bool) -> None:
    if type(format) is not int or format not in (1, 2):
        raise FilterError(f"format= takes 1 or 2, not {quote(format)}.")
    if extra not in (None, "keep", "drop", "refuse"):
        raise FilterError(f"extra= takes 'keep', 'drop' or 'refuse', not {quote(extra)}.")
    if type(hosted) is not bool:
        raise FilterError(f"hosted= takes True or False, not {quote(hosted)}.")
    if is_union and format == 1:
        raise FieldError("Format 1 stores one model, not a union of them. Use layout_for.")


def _rewritten(f: Filter, slots: DocumentSlots) -> Filter:
    if any(leaf.path == (STAMP,) for leaf in leaves(f)):
        require_fit_for_stale_documents(f, slots)

    def replace(leaf: FilterLeaf, negated: bool) -> Filter:
        try:
            return slots.rewrite(leaf, negated)
        except CannotExpress as error:
            raise refusal(slots.store.title, str(error), signed(leaf, negated)) from None

    return map_signed(f, replace)
