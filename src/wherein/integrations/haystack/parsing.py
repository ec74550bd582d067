"""Reading a Haystack filter dict, with the names and operators that each document store adds to the spec."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, partial
from typing import Any, TypedDict, cast

from wherein.errors import FilterError, ParseError, UnsupportedError, quote
from wherein.formats.context import Context, is_parameter
from wherein.formats.dicts import COMPARISON_NAMES, DictReader
from wherein.formats.list_fields import Holds, ListFields, Lists, read_comparison
from wherein.formats.operator_aliases import read_borrowed
from wherein.formats.option_types import Now, Params
from wherein.formats.parser_steps import MisplacedError, allowed_root, read_condition, read_field, read_path
from wherein.integrations.haystack.document_paths import ATTRIBUTES, on_a_document
from wherein.integrations.haystack.store_names import Store, StoreName, store_name
from wherein.integrations.shared.postgres_text import spelled_in_full, starting_with
from wherein.schema.models import root_type
from wherein.schema.types import UNTYPED, Type
from wherein.tree.building import any_of, none_of
from wherein.tree.filter import M
from wherein.tree.limits import DEFAULT_LIMITS, Limits
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import Filter
from wherein.tree.operators import IN_SPEC, ORDERINGS, Operator
from wherein.tree.paths import MAX_KEYS, Path, to_paths
from wherein.tree.values import is_collection

_EQUALITIES = ("==", "!=", "in", "not in")
_UNCOUNTED = Limits(values=2**62, text=2**62)
_is_qdrant_key = re.compile(r'(?:"[^"]+"|[^."\[]+)(?>\.(?:"[^"]+"|[^."\[]+))*+').fullmatch
_qdrant_steps = re.compile(r'"([^"]+)"|([^."]+)').finditer


def parse(
    d: Mapping[str, Any] | None,
    store: Store = "memory",
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    lists: Lists = (),
    strict: bool = False,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]:
    """Read a filter dict as `from_dict` does, but a bare name that is no `Document` attribute is in `meta`.

    `store` is the document store that the dict was written for, or its name. `model` describes a whole `Document`, or
    only its `meta`. Qdrant, OpenSearch, Elasticsearch and Neo4j test the elements of a list without being told to:
    `lists` or `model` says which fields are lists.

    >>> from wherein.integrations import haystack
    >>> haystack.parse({"field": "tags", "operator": "==", "value": "noir"}, "qdrant", lists=["tags"])
    F.meta.tags.contains('noir')
    """
    reader = _READERS[store_name(store)](strict, Context(limits, coerce, now, params), lists)
    document = None if model is None else _of_a_document(model)
    allowed = None if only is None else [on_a_document(path) for path in to_paths(only)]
    return reader.read(d, allowed_root(document, allowed, coerce))


def _of_a_document(model: Any) -> Any:
    names = set(root_type(model).names)
    return model if "meta" in names or names <= ATTRIBUTES else _document_with(model)


@lru_cache(maxsize=64)
def _document_with(meta: Any) -> type:
    """A model of the `Document` whose `meta` has this model. A name such as `id` stays the document's own."""
    fields = root_type(meta).names
    own: dict[str, type] = {
        name: float if name == "score" else str for name in ("id", "content", "score") if name in fields
    }
    typed_dict: Callable[[str, dict[str, Any]], type] = cast(Any, TypedDict)
    return typed_dict("Document", {"meta": meta, **own})


class _Reader(DictReader):
    def __init__(self, strict: bool, context: Context, lists: Lists) -> None:
        super().__init__(strict, context, self.top_path)
        self._lists = ListFields(lists)
        self._lists.paths = frozenset(map(on_a_document, self._lists.paths))

    def top_path(self, path: Path) -> Path:
        return on_a_document(path) if len(path) == 1 else path


class _IntegrationReader(_Reader):
    """Leaves groups, malformed comparisons and wherein's further operators to the reader of the spec."""

    own_operators: tuple[str, ...] = ()

    def keys(self, name: str) -> str | Path:
        return name

    def test(self, path: Path, operator: Any, value: Any, holder: Type | None) -> Filter:
        return read_condition(path, operator, value, self._context, holder)

    def holds(self, path: Path, holder: Type | None) -> Holds:
        return self._lists.holds(path, None if holder is None else holder.at(path))

    def on_values(self, path: Path, operator: Any, value: Any, holder: Type | None) -> Filter:
        return read_comparison(path, operator, value, self.holds(path, holder), self._context, holder)

    def _filter(self, d: Any, depth: int, holder: Type | None, top: bool) -> Filter:
        operator = self._stores_operator(d, holder) if top else None
        if operator is None:
            return super()._filter(d, depth, holder, top)
        name, key, path = d["field"], "field", Path()
        try:
            # A name past the limit is left whole, for `read_path` to reject before any pattern reads it.
            keys = self.keys(name) if len(name) <= self._budget.text else name
            path = read_path(keys, self._budget, holder, self.top_path)
            field = None if holder is None else read_field(path, holder)
            key = "value"
            return self.test(path, operator, self._context.resolved(d["value"], path, field, operator), holder)
        except FilterError as error:
            raise MisplacedError(error._about(path), key) from None

    def _stores_operator(self, d: object, holder: Type | None) -> str | None:
        """The operator, if `d` is a well-formed comparison that the store reads in its own way."""
        if not (isinstance(d, Mapping) and len(d) == 3 and "value" in d):
            return None
        name, operator, value = d.get("field"), d.get("operator"), d["value"]
        if not (isinstance(name, str) and isinstance(operator, str)):
            return None
        if not self._store_has(operator):
            operator = self._respelled(operator, COMPARISON_NAMES, partial(self._named_field, name, holder, True))
        lacks_a_list = operator in ("in", "not in") and not (isinstance(value, list) or is_parameter(value))
        return operator if self._store_has(operator) and not (self._strict and lacks_a_list) else None

    def _store_has(self, operator: str) -> bool:
        return operator in IN_SPEC or operator in self.own_operators


class _ChromaReader(_IntegrationReader):
    own_operators = ("contains", "not contains")

    def top_path(self, path: Path) -> Path:
        return on_a_document(path)

    def test(self, path: Path, operator: Any, value: Any, holder: Type | None) -> Filter:
        if operator not in self.own_operators:
            return super().test(path, operator, value, holder)
        if path == ("content",):
            found = super().test(path, "contains text", value, holder)
        else:
            found = super().test(path, "contains any", [value], holder)
        return found if operator == "contains" else ~found


class _QdrantReader(_IntegrationReader):
    def not_of_several(self, members: list[Filter]) -> Filter:
        return none_of(*members)

    def keys(self, name: str) -> Path:
        if not _is_qdrant_key(name):
            raise ParseError(f"{quote(name)} is not a Qdrant key without brackets. Write a name such as 'meta.age'.")
        # One step past the limit is enough for `read_path` to reject the name.
        return tuple(step[1] or step[2] for _, step in zip(range(MAX_KEYS + 1), _qdrant_steps(name), strict=False))

    def test(self, path: Path, operator: Any, value: Any, holder: Type | None) -> Filter:
        return self.on_values(path, operator, value, holder)


class _SearchEngineReader(_IntegrationReader):
    """These stores drop one "meta." from a name, and keep under `meta` only the keys that are named like attributes."""

    def top_path(self, path: Path) -> Path:
        return on_a_document(path[1:] if len(path) > 1 and path[0] == "meta" else path)

    def test(self, path: Path, operator: Any, value: Any, holder: Type | None) -> Filter:
        holds = self.holds(path, holder)
        if operator in ORDERINGS:
            if holds == "list":
                raise UnsupportedError("wherein does not read an ordering of a list's elements for this store.")
            return super().test(path, operator, value, holder)
        if operator in ("==", "!=") and value is None and holds != "value":
            found = super().test(path, "is empty", True, holder)
            return found if operator == "==" else ~found
        is_none_of = operator == "!=" and is_collection(value)
        return self.on_values(path, "not in" if is_none_of else operator, value, holder)


class _Neo4jReader(_IntegrationReader):
    own_operators = ("exists",)

    def test(self, path: Path, operator: Any, value: Any, holder: Type | None) -> Filter:
        if operator == "exists":
            if not isinstance(value, bool):
                raise ParseError(f"'exists' takes true or false, not {quote(value)}.")
            return super().test(path, "!=" if value else "==", None, holder)
        if operator == "not in" and self.holds(path, holder) == "list":
            raise UnsupportedError(
                "On a list this store reads 'not in' as 'some element is not in'. Write NOT of 'in'."
            )
        if operator == "in":
            return self.on_values(path, operator, value, holder)
        return super().test(path, operator, value, holder)


class _PgvectorReader(_IntegrationReader):
    own_operators = ("like", "not like")

    def keys(self, name: str) -> str | Path:
        return ("meta", name[5:].replace("%%", "%")) if name.startswith("meta.") else name

    def test(self, path: Path, operator: Any, value: Any, holder: Type | None) -> Filter:
        if operator in self.own_operators:
            found = read_borrowed("like", value, partial(self._like, path, holder), None, self._context)
            return found if operator == "like" else ~found & self._again(path, "!=", None, holder)
        if operator not in _EQUALITIES or path[0] != "meta":
            return super().test(path, operator, value, holder)
        return self._equality(path, operator, value, holder)

    def _equality(self, path: Path, operator: Operator, value: Any, holder: Type | None) -> Filter:
        """The store compares text, so the spellings of a number or a list select that value too."""
        written = read_condition(path, operator, value, self._context, None)
        texts = [value] if operator in ("==", "!=") else value
        field = UNTYPED if holder is None else holder.at(path)
        numbers: list[Any] = []
        lists: list[Any] = []
        if field.kind != "str" and all(type(text) is str for text in texts):
            numbers, lists, rest = spelled_in_full([*texts])
        if not numbers and not lists:
            return written if holder is None else self._again(path, operator, value, holder)
        scalars = [*numbers, *(texts if field.untyped else rest)]
        tests = [self._again(path, "==", items, holder) for items in lists]
        found = any_of(self._again(path, "in", scalars, holder) if scalars else None, *tests)
        return found if operator in ("==", "in") else ~found

    def _like(self, path: Path, holder: Type | None, operator: Operator, text: Any) -> Filter:
        """A prefix such as "9.99" selects the numbers that start so too."""
        kind = "unknown" if holder is None else holder.at(path).kind
        ends = starting_with(text) if operator == "starts with" and path[0] == "meta" and kind != "str" else None
        if ends is None:
            return super().test(path, operator, text, holder)
        as_text = read_condition(path, operator, text, self._context, None)
        near, far = ("<=", ">") if text[0] == "-" else (">=", "<")
        as_number = self._again(path, near, ends[0], holder) & self._again(path, far, ends[1], holder)
        return as_text | as_number if kind == "unknown" else as_number

    def _again(self, path: Path, operator: Any, value: Any, holder: Type | None) -> Filter:
        """A further test from operands that have already been counted against the limits."""
        return read_condition(
            path, operator, value, Context(_UNCOUNTED, self._context.coerce, self._context.now), holder
        )


_READERS: dict[StoreName, type[_Reader]] = {
    "memory": _Reader,
    "qdrant": _QdrantReader,
    "chroma": _ChromaReader,
    "pgvector": _PgvectorReader,
    "opensearch": _SearchEngineReader,
    "elasticsearch": _SearchEngineReader,
    "neo4j": _Neo4jReader,
}
