"""How a store holds documents under a `Layout`. Each store declares a `Storage`, and `layouts` acts on it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias

import attrs

from wherein.compiler.numbers import INT64
from wherein.tree.hints import Hint, Stored
from wherein.tree.nodes import Comparison, Filter
from wherein.tree.operators import Operator
from wherein.tree.paths import Path
from wherein.tree.values import Scalar

STAMP = "wherein__layout"
"""The key that names the layout that wrote a document."""
COLUMN = "all"
"""The tag of a list that gathers one field from a list of objects."""
LONGEST_AFFIX = 64
"""The most characters in a listed prefix or suffix. The list of a string grows with the square of this."""


@attrs.frozen(kw_only=True, eq=False)
class StoredField:
    """One key of a stored document: a field of the model, or a helper key. Its kind is vouched for."""

    path: Path
    """From the top of the document, also inside a list of objects."""
    kind: Stored
    """Of the value, or of each element. "unknown" is any JSON, such as a `dict[str, Any]`. An instant is ISO text."""
    many: bool = False
    nullable: bool = False
    """It can be null or missing, perhaps because an object above it is."""
    null_elements: bool = False
    inside: Path = ()
    """The nearest list of objects above it, if there is one."""
    choices: tuple[Scalar, ...] | None = None
    ignore_case: bool = False
    affixes: tuple[Operator, ...] = ()
    """Holds "starts with" if `prefixes=` names the field, and "ends with" if `suffixes=` does."""
    is_point: bool = False
    """An object with the numbers `lat` and `lon`."""
    filterable: bool = True
    """Filters can reach this key. False outside `only=`."""
    superseded: bool = False
    """Every test on the value goes to a helper key, as for an instant, so the key itself needs no index."""
    source: StoredField | None = None
    """For a helper key, the field that it is made from."""
    tag: str | None = None
    """For a helper key, the tag of its encoding."""

    @property
    def hint(self) -> Hint:
        return Hint(self.kind, self.many)

    @property
    def origin(self) -> StoredField:
        """The model's field that a helper key is made from, through any helpers between."""
        return self if self.source is None else self.source.origin

    def helper_path(self, tag: str) -> Path:
        """Where the helper key with this tag lies: beside the field, as `<name>__<tag>`."""
        return (*self.path[:-1], f"{self.path[-1]}__{tag}")


Fields: TypeAlias = Mapping[Path, StoredField]
"""Every key that the store holds, by its whole path, parents first. A flat store's points are listed too.

The layout's own keys are among them, with the tags "layout", "rare" and "aside". Filters reach the first two.
"""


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
    """A test that is left on the field itself is refused, but for `== None`."""
    sparse: bool = False
    """Leave the key out when it is `None`. A merging update then keeps its old value, so no test may rest on that."""
    place: Callable[[StoredField], Path] | None = None
    """A key at the top of the document, if the engine dictates one. Only the first field to ask for it gets it."""


EncodingName: TypeAlias = Literal[
    "presence", "length", "columns", "instant", "extremes", "folded", "prefixes", "suffixes", "digest"
]
"""The encodings in `layouts`. List them in this order.

- "presence": `<name>__set` is true unless the field is null, for the fields that `Storage.marks_null` picks.
- "length": `<name>__len` counts a list, and answers `length()`, `is_empty()` and `== []`.
- "columns": where a list of objects is not held, `<list>__<name>__all` lists one field of its objects. With
  `<list>__<name>__gap`, which says that one of them is null, that answers `any` of one field.
- "instant": `<name>__us` is an instant in microseconds since 1970.
- "extremes": `<name>__min` and `<name>__max` are a list's least and greatest number. They answer `any` of an ordering.
- "folded": `<name>__fold` is the folded text of a field named in `ignore_case=`.
- "prefixes", "suffixes": `<name>__starts` and `<name>__ends` list those of a field named in the option of that name.
- "digest": `<name>__key` is 32 hex digits that stand for a string. It answers equality where the engine trims, folds
  or cuts text.
"""


@attrs.frozen(kw_only=True, eq=False)
class Storage:
    """What a `Layout` needs to know about one store."""

    title: str
    """The store's name in errors."""
    compile: Callable[..., Any]
    """`compile(f, fields, **options)`, for a filter that the layout has rewritten.

    Each test carries the hint of its `StoredField`, and its operands are of that kind: `int` for "int", `float` for
    "float". No operand is an instant, but under `any_json`. Negations stand directly on tests.
    """
    setup: Callable[..., Any]
    """`setup(fields, indexed, **options)`. `indexed` lists the keys that tests on the chosen fields reach."""
    encodings: tuple[EncodingName | Encoding, ...]

    flat_key: Callable[[Path], str] | None = None
    """For a store without nested objects, the one key that stands for a path. Usually `".".join`.

    `Fields` and rewritten filters then use that key, split at its dots, as the path.
    """
    holds: Callable[[StoredField], bool] = lambda field: True
    """Whether the store can hold this key. If not, the value is kept in a JSON text, and tests on it are refused."""
    holds_text: Callable[[str], bool] = lambda text: True
    """Whether the store can hold this string. If not, `encode` refuses the document."""
    marks_null: Callable[[StoredField], bool] = lambda field: False
    """The nullable fields that the engine cannot test for null by itself."""
    takes_null: bool = True
    """The client takes `None`. If not, a null is written as `null_as` gives it, or else left out."""
    null_as: Callable[[StoredField], Scalar] | None = None
    """For a store whose upsert keeps the keys left out: a value of another kind, which stands for null.

    `== None` then becomes equality with it. That is the one operand that is not of its field's kind.
    """
    takes_empty_lists: bool = True
    """The client takes `[]`. If not, it is written as a null is."""
    negates_orderings: bool = True
    """The engine has an exact NOT of `<` and `>`. If not, the opposite ordering or a null test stands for it."""
    any_json: bool = False
    """`compile` is exact on any JSON and reads instants from text, so tests on "unknown" fields are left to it."""
    boxes: bool = False
    """`compile` takes `in box`. If not, it gets ranges on `lat` and `lon`."""
    flat_points: bool = True
    """`compile` gets `near` on a point whose `lat` and `lon` are flat keys. If not, the layout refuses it."""
    integers: range | None = INT64
    """The integers that the store compares exactly, or `None` for all. Orderings past these are refused."""
    kept_integers: range | None = attrs.Factory(lambda self: self.integers, takes_self=True)
    """Those that it hands back unchanged. For another, the nearest is stored, and the true one kept aside."""
    misreads_floats: Literal["nowhere", "in documents", "in documents and filters"] = "nowhere"
    """Where it can read a float such as 1e-45 one step off. Such a value is also kept aside.

    If only documents are misread, they no longer equal an operand, so such a value is rare too.
    """
    reads_floats_as_decimals: bool = False
    """It takes a float's printed digits as exact. So inside any JSON, a large float is written as its integer."""
    variant: Callable[..., Storage] | None = None
    """Where a layout's options change how documents are held: the `Storage` for those options."""
    engine_keys: tuple[str, ...] = ()
    """Keys that the engine adds to a document, which `decode` drops unless the model has them."""
