"""What a store declares about itself. Layouts choose their slots from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

import attrs

from wherein.compiler.numbers import INT64
from wherein.errors import MisuseError, UnsupportedError, quote, suggest
from wherein.tree.hints import Hint, Int64Hint
from wherein.tree.kinds import Kind
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.operators import Operator
from wherein.tree.paths import Path
from wherein.tree.values import Scalar

STAMP = "wherein__layout"
"""The key that names the layout that wrote a document."""
COLUMN = "all"
"""The tag of a list that gathers one field from a list of objects."""
ENTRIES = "entries"
"""The tag of a mapping's list of `key=value` entries."""
MAPPING_VALUE = "value"
"""The tag of one value in a mapping, which `setup` indexes if it is named. It is in no `Fields`."""
LONGEST_AFFIX = 64
"""The most characters in a listed prefix or suffix. The list of a string grows with the square of this."""


@attrs.frozen(kw_only=True, eq=False)
class StoredField:
    """One key of a stored document: a field of the model, or a helper key. `encode` guarantees its kind.

    >>> from wherein.backend import StoredField
    >>> StoredField(path=("maker", "name"), kind="str").helper_path("fold")
    ('maker', 'name__fold')
    """

    path: Path
    """From the top of the document, also inside a list of objects."""
    kind: Kind
    """Of the value, or of each element. "unknown" is any JSON, such as a `dict[str, Any]`. An instant is ISO text."""
    many: bool = False
    nullable: bool = False
    """`encode` can write null here, perhaps because an object above it is null."""
    optional: bool = attrs.Factory(lambda self: self.nullable, takes_self=True)
    """It is nullable, or a document that an older model wrote may lack it."""
    null_elements: bool = False
    parent_list: Path = ()
    """The nearest list of objects above it, if there is one."""
    choices: tuple[Scalar, ...] | None = None
    ignore_case: bool = False
    affixes: tuple[Operator, ...] = ()
    """Holds "starts with" if `prefixes=` names the field, and "ends with" if `suffixes=` does."""
    is_point: bool = False
    """An object with the numbers `lat` and `lon`."""
    is_mapping: bool = False
    """A `dict[str, X]`, whose keys differ from document to document."""
    filterable: bool = True
    """Filters can reach this key. False outside `only=`."""
    superseded: bool = False
    """Every test on the value goes to a helper key, as for an instant, so the key itself needs no index."""
    is_int64: bool = False
    """An "int" that always fits 64 bits. Format 1 never says so, since its queries must match existing indexes."""
    is_tenant: bool = False
    """Among the keys that `setup` is to index, the one that `tenant=` names."""
    source: StoredField | None = None
    """For a helper key, the field that it is made from."""
    tag: str | None = None
    """For a helper key, the end of its name, which says what it holds."""

    @property
    def hint(self) -> Hint:
        return (Int64Hint if self.is_int64 else Hint)(self.kind, self.many)

    @property
    def origin(self) -> StoredField:
        return self if self.source is None else self.source.origin

    @property
    def holds_digests(self) -> bool:
        # Such a key holds only short strings of letters and digits, which every engine compares exactly.
        return self.tag in ("key", "rare", "has", "member", "layout")

    def helper_path(self, tag: str) -> Path:
        return (*self.path[:-1], f"{self.path[-1]}__{tag}")


Fields: TypeAlias = Mapping[Path, StoredField]
"""Every key that the store holds, by its whole path, parents first. A flat store's points are listed too."""


@attrs.frozen(kw_only=True, eq=False)
class Encoding:
    """A helper key: one function that writes it, and one that moves tests onto it.

    A helper is a field like any other, so a later encoding may give it a helper of its own.
    """

    tag: str
    holds: Callable[[StoredField], Hint | None]
    """What the helper of this field holds, or `None` if the field needs none."""
    write: Callable[[Any], Any]
    """The helper's value, from a value that is not null."""
    for_null: Scalar = None
    rewrite: Callable[[Comparison, StoredField], Filter | None] = lambda test, field: None
    """The same test for the helper, or `None` to leave the test on the field.

    It gets positive tests only. Equality comes as `in`, without null, and `==` only with `None` or a list. The test's
    path is the helper's already. It raises `UnsupportedError` if neither key can answer the test.
    """
    each: bool = False
    """On a list, `write` takes each element, and `rewrite` also gets the tests inside `any`, with the path `()`."""
    some: Callable[[Comparison], Filter | None] = lambda test: None
    """On a list: the test for the helper that holds when some element passes this positive test, if there is one."""
    supersedes: bool = False
    """Only null tests may use the original key."""
    sparse: bool = False
    """`encode` leaves the key out when it is `None`."""
    place: Callable[[StoredField], Path] | None = None
    """A key at the top of the document, if the engine dictates one. Only the first field to ask for it gets it."""


EncodingName: TypeAlias = Literal[
    "presence", "length", "columns", "instant", "extremes", "folded", "prefixes", "suffixes", "digest"
]
"""The helper keys that any store may ask for.

- "presence": `<name>__set` says whether the field is null, where the engine cannot.
- "length": `<name>__len` counts a list, and answers `length()`, `is_empty()` and `== []`.
- "columns": where a list of objects is not held, `<list>__<name>__all` lists one field of its objects.
- "instant": `<name>__us` is an instant in microseconds since 1970.
- "extremes": `<name>__min` and `<name>__max` are a list's least and greatest number. They answer `any` of an ordering.
- "folded": `<name>__fold` is the folded text of a field named in `ignore_case=`.
- "prefixes", "suffixes": `<name>__starts` and `<name>__ends` list those of a field named in the option of that name.
- "digest": `<name>__key` stands for a string. It answers equality where the engine trims, folds or cuts text.
"""
_ENCODING_NAMES: tuple[str, ...] = get_args(EncodingName)


def own_keys_for(indexed: Sequence[StoredField], fields: Fields) -> list[StoredField]:
    """The stamp, and the digests of rare values that tests on the `indexed` keys can reach."""
    origins = {field.origin.path for field in indexed} | {field.path for field in indexed}
    own = [field for field in fields.values() if field.tag in ("layout", "rare")]
    return [field for field in own if field.source is None or field.origin.path in origins]


def of_another_kind(field: StoredField) -> bool | str:
    """A stand-in for null that passes no test of the field."""
    return "" if field.kind == "bool" and not field.many else False


def _needs_a_layout(f: Filter) -> Any:
    raise UnsupportedError("This store compiles a filter only through a layout.", advice="Use layout_for.")


@attrs.frozen(kw_only=True, eq=False)
class Store:
    """A store's compilers, and what its engine can hold and test.

    >>> from wherein.backend import Store
    >>> Store(name="terms", compile_stored=lambda f, fields: f, encodings=("length",))
    Traceback (most recent call last):
    wherein.errors.MisuseError: The store 'terms' contradicts itself: encodings must have 'instant', ...
    """

    name: str
    title: str = attrs.Factory(lambda self: self.name, takes_self=True)
    """The store's name in errors."""
    compile: Callable[..., Any] = _needs_a_layout
    """`compile(f, **options)`, for documents that no layout wrote."""
    compile_stored: Callable[..., Any]
    """`compile_stored(f, fields, **options)`, for a filter that a layout has rewritten.

    Each test carries the hint of its `StoredField`, and its operands are of that kind: `int` for "int", `float` for
    "float". No operand is an instant, but under `any_json`. Negations stand directly on tests, and must be exact
    complements: a document that lacks the key passes them.
    """
    setup: Callable[..., Any] = lambda fields, indexed: None
    """`setup(fields, indexed, **options)`. `indexed` lists the keys that tests on the chosen fields reach."""
    sort_key: Callable[..., Any] = lambda fields, field: ".".join(field.path)
    """`sort_key(fields, field, **options)`: how a query names this key to sort or group by it."""
    variant: Callable[..., Store] | None = None
    """`variant(**options)`: the `Store` for a layout's options, with `format`, `hosted` and `foreign_keys`."""
    encodings: Sequence[EncodingName | Encoding] = ("presence", "length", "columns", "instant", "folded")
    """The helper keys that it needs, in the order in which `EncodingName` lists them. Its own come last."""

    flat_key: Callable[[Path], str] | None = None
    """For a store without nested objects, the one key that stands for a path. Usually `".".join`.

    `Fields` and rewritten filters then use that key, split at its dots, as the path.
    """
    holds: Callable[[StoredField], bool] = lambda field: True
    """Whether the store can hold this key. If not, the value is kept as JSON text, and tests on it are refused."""
    holds_text: Callable[[str], bool] | None = None
    """Whether the store can hold this string. If not, `encode` refuses the document."""
    keeps_extra: Callable[[Any], bool] = lambda value: True
    """Whether a scalar under a key that `setup` did not declare comes back unchanged."""
    names_ignore_case: bool = False
    """It takes two keys for one if they differ only in letter case."""
    fixed_schema: bool = False
    """Every document has exactly the keys that `setup` declares."""
    takes_null: bool = True
    """The client takes `None`. If not, a null is written as `null_as` gives it, or else left out."""
    null_as: Callable[[StoredField], Scalar] | None = None
    """For a store whose update keeps the keys left out: `False` or `""`, whichever is not of the field's kind."""
    takes_empty_lists: bool = True
    """The client takes `[]`. If not, it is written as a null is."""
    engine_keys: tuple[str, ...] = ()
    """Keys that the engine adds to a document, which `decode` drops unless the model has them."""
    cannot_patch: str | None = None
    """If it has no call that replaces top-level keys: what to do instead."""
    patches_objects: bool = True
    """Its update is right for a key that holds objects. If not, `patch` refuses such a field."""
    check_document: Callable[[Mapping[str, Any]], None] | None = None
    """Raises `FieldError` if a stored document, or a patch, is past the engine's limits."""
    check_fields: Callable[[Fields], None] = lambda fields: None
    """Raises `FieldError` if these keys are past the engine's limits, when the layout is made."""

    marks_null: Callable[[StoredField], bool] = lambda field: False
    """The optional fields that the engine cannot test for null by itself."""
    indexes_null: bool = False
    """An index finds the nulls but serves no negation, so `a OR b IS NULL` is quicker than a `NOT`."""
    tests_empty_lists: bool = False
    """It answers `is_empty()` on a list of scalars as quickly from the list as from its length."""
    negates_orderings: bool = True
    """The engine has an exact NOT of `<` and `>`. If not, the opposite ordering or a null test stands for it."""
    any_json: bool = False
    """It is exact on any JSON and reads instants from text, so tests on "unknown" fields are left to it."""
    tests_mappings: bool = False
    """It can test a value in a mapping whose values have one kind, although `Fields` lacks that key."""
    boxes: bool = False
    """It takes `in box`. If not, it gets ranges on `lat` and `lon`."""
    flat_points: bool = True
    """It gets `near` on a point whose `lat` and `lon` are flat keys. If not, the layout refuses it."""
    integers: range | None = INT64
    """The integers that the store compares exactly, or `None` for all. Orderings past these are refused."""
    kept_integers: range | None = attrs.Factory(lambda self: self.integers, takes_self=True)
    """Those that it hands back unchanged. For another, the nearest is stored, and the true one kept as JSON text."""
    misreads_floats: Literal["nowhere", "in documents", "in documents and filters"] = "nowhere"
    """Where it can read a float such as 1e-45 one step off. Such a value is also kept as JSON text."""
    reads_floats_as_decimals: bool = False
    """It takes a float's printed digits as exact. So inside any JSON, a large float is written as its integer."""

    def __attrs_post_init__(self) -> None:
        if (problem := _contradiction(self)) is not None:
            raise MisuseError(f"The store {quote(self.name)} contradicts itself: {problem}")

    def __repr__(self) -> str:
        return f"<Store {self.name!r}>"


def _contradiction(store: Store) -> str | None:
    names: list[str] = [entry for entry in store.encodings if not isinstance(entry, Encoding)]
    for name in names:
        if name not in _ENCODING_NAMES:
            return f"there is no encoding {quote(name)}. {suggest(name, _ENCODING_NAMES)}"
    if names != sorted(set(names), key=_ENCODING_NAMES.index):
        return f"list each of its encodings once, in the order {', '.join(_ENCODING_NAMES)}."
    needs = [
        ("instant", True, "since one instant has many spellings"),
        ("presence", store.flat_key is not None, "since flat keys cannot tell a null object from an empty one"),
        ("presence", not store.takes_null, "since it takes no null"),
        ("presence", not store.takes_empty_lists, "since it cannot tell an empty list from null"),
        ("length", not store.takes_empty_lists, "since it takes no empty list"),
        ("length", "columns" in names or "extremes" in names, "since 'columns' and 'extremes' rest on it"),
    ]
    for name, is_needed, reason in needs:
        if is_needed and name not in names:
            return f"encodings must have {name!r}, {reason}."
    if store.null_as is not None and store.takes_null:
        return "null_as is for a store with takes_null=False."
    if store.flat_key is not None and (store.any_json or store.tests_mappings):
        return "a store of flat keys holds no JSON, so it has neither any_json nor tests_mappings."
    kept, compared = store.kept_integers, store.integers
    if kept is not None and (compared is None or compared.start < kept.start or compared.stop > kept.stop):
        return "it cannot compare integers that it does not keep. Widen kept_integers."
    return None
