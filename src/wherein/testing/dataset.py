"""Documents with the filters to run on them, and the columns that a typed engine needs for them."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

import attrs

from wherein.memory.predicates import predicate
from wherein.testing.capabilities import Use, uses
from wherein.tree.hints import Hint
from wherein.tree.instants import read_instant
from wherein.tree.kinds import Kind
from wherein.tree.nodes import AnyElement, Comparison, Filter, trusted_comparison
from wherein.tree.paths import Path
from wherein.tree.rewrites import map_leaves

MIXED = "mixed kinds"

_KINDS: dict[type, Kind] = {bool: "bool", int: "int", float: "float", str: "str", dict: "object", list: "unknown"}


class Column(NamedTuple):
    """What one field holds: "bool", "int", "float", "str", "instant", "object", or "unknown" if kinds are mixed.

    >>> from wherein.testing import Dataset
    >>> Dataset("example", [{"meta": {"tags": ["a"]}}], []).columns["meta", "tags"]
    Column(kind='str', many=True)
    """

    kind: Kind
    many: bool
    """The field is a list of that kind."""


@attrs.frozen(slots=False, eq=False)
class Dataset:
    """JSON documents, each of the form `{"meta": {...}}`. A query answers with positions in `documents`.

    >>> from wherein import F
    >>> from wherein.testing import Dataset
    >>> list(Dataset("example", [{"meta": {"n": 1}}], [F.meta.s == "a"]).columns)
    [('meta',), ('meta', 'n'), ('meta', 's')]
    """

    name: str
    documents: list[dict[str, Any]] = attrs.field(repr=False)
    filters: list[Filter] = attrs.field(repr=False)

    @cached_property
    def columns(self) -> dict[Path, Column]:
        """Every field that a document or a filter has, parents first. Inside a list, paths are whole too."""
        seen: dict[Path, set[Column]] = {}
        for document in self.documents:
            for path, column in _observe(document, ()):
                seen.setdefault(path, set()).add(column)
        columns = {path: _merged(found) for path, found in seen.items()}
        for use in (use for f in self.filters for use in uses(f) if use.path not in columns):
            for length in range(1, len(use.path)):
                columns.setdefault(use.path[:length], Column("object", False))
            kinds: list[Kind] = [_kind(value) for value in use.values if value is not None]
            kind: Kind = "object" if use.operator == "any" else kinds[0] if kinds else "str"
            columns.setdefault(use.path, Column(kind, use.kind == "list" or use.operator in ("contains any", "any")))
        return columns

    @cached_property
    def _cases(self) -> list["Case"]:
        return [Case(f, self) for f in self.filters]

    def _extended(self, filters: list[Filter]) -> "Dataset":
        """This dataset with more filters on the same fields. What is known of the others is shared."""
        extended = attrs.evolve(self, filters=[*self.filters, *filters])
        vars(extended).update(columns=self.columns, _cases=[*self._cases, *[Case(f, self) for f in filters]])
        return extended

    def _sampled(self, count: int) -> "Dataset":
        """This dataset with at most `count` of its filters, always the same ones."""
        kept = sorted(Random(self.name).sample(range(len(self.filters)), min(count, len(self.filters))))
        sampled = attrs.evolve(self, filters=[self.filters[number] for number in kept])
        vars(sampled).update(columns=self.columns)
        return sampled

    def _copy(self) -> "Dataset":
        """A copy that a loader may change. Datasets are cached, and serve every store."""
        copied = attrs.evolve(self, documents=copy.deepcopy(self.documents), filters=list(self.filters))
        vars(copied).update(columns=dict(self.columns))
        return copied


@attrs.frozen(slots=False, eq=False)
class Case:
    """A filter on a dataset, with everything about it that is the same for all stores."""

    filter: Filter
    dataset: Dataset

    @cached_property
    def uses(self) -> list[Use]:
        return uses(self.filter)

    @cached_property
    def rows(self) -> list[int]:
        return passing(self.filter, self.dataset.documents)

    @cached_property
    def typed(self) -> "Case":
        return Case(with_hints(self.filter, self.dataset.columns), self.dataset)


def with_negations(filters: Sequence[Filter]) -> list[Filter]:
    """Each filter, and its complement."""
    return [either for f in filters for either in (f, ~f)]


def with_an_empty_document(name: str, metas: Iterable[dict[str, Any]], filters: Iterable[Filter]) -> Dataset:
    """A dataset of these documents and one with no fields, and of these filters and their complements."""
    return Dataset(name, [{"meta": meta} for meta in (*metas, {})], with_negations(list(filters)))


def passing(f: Filter, documents: list[dict[str, Any]]) -> list[int]:
    """The positions of the documents that pass `f` in memory."""
    passes = predicate(f)
    return [position for position, document in enumerate(documents) if passes(document)]


def with_hints(f: Filter, columns: dict[Path, Column], inside: Path = ()) -> Filter:
    """`f` as a model of these columns would have built it."""

    def hinted(leaf: Comparison | AnyElement) -> Filter:
        column = columns.get(inside + leaf.path)
        hint = None if column is None else Hint(*column)
        if isinstance(leaf, AnyElement):
            return AnyElement(leaf.path, with_hints(leaf.condition, columns, inside + leaf.path), hint=hint)
        return trusted_comparison(leaf.path, leaf.operator, leaf.value, hint)

    return map_leaves(f, hinted)


def _kind(value: object) -> Kind:
    return "instant" if isinstance(value, str) and read_instant(value) is not None else _KINDS[type(value)]


def _observe(holder: dict[str, Any], above: Path) -> Iterator[tuple[Path, Column]]:
    for key, value in holder.items():
        many = isinstance(value, list)
        for item in value if many else [value]:
            if item is not None:
                yield (*above, key), Column(_kind(item), many)
            if isinstance(item, dict):
                yield from _observe(item, (*above, key))


def _merged(found: set[Column]) -> Column:
    kinds, manys = {column.kind for column in found}, {column.many for column in found}
    if len(manys) > 1:
        return Column("unknown", False)
    wider: dict[frozenset[str], Kind] = {frozenset({"int", "float"}): "float", frozenset({"str", "instant"}): "str"}
    return Column(kinds.pop() if len(kinds) == 1 else wider.get(frozenset(kinds), "unknown"), manys.pop())
