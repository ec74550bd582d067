"""Reading `MetadataFilters`, such as an auto-retriever writes."""

from collections.abc import Callable, Iterable
from typing import Any

from wherein.errors import ParseError, quote
from wherein.formats.context import Context
from wherein.formats.list_fields import Lists
from wherein.formats.operator_advice import operator_advice
from wherein.formats.operator_aliases import Borrowed
from wherein.formats.option_types import Now, Params
from wherein.formats.parser_steps import at
from wherein.formats.reader import Reader
from wherein.integrations.llama_index.framework import MetadataFilter, MetadataFilters, VectorStoreQuerySpec
from wherein.tree.building import all_of, any_of, none_of
from wherein.tree.filter import M
from wherein.tree.limits import DEFAULT_LIMITS, Limits
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import EVERYTHING, Filter
from wherein.tree.operators import Operator
from wherein.tree.paths import Path

_JOINS: dict[str, Callable[..., Filter]] = {"and": all_of, "or": any_of, "not": none_of}
_COMPARISONS: dict[str, Operator] = {
    "==": "==",
    "!=": "!=",
    ">": ">",
    ">=": ">=",
    "<": "<",
    "<=": "<=",
    "in": "in",
    "nin": "not in",
}
_BORROWED: dict[str, Borrowed] = {"any": "array_overlaps", "all": "contains all", "text_match_insensitive": "icontains"}
# `MetadataFilter` rejects a bool, so people write these.
_BOOLS = {1: True, 0: False, "true": True, "false": False, "True": True, "False": False}


def parse(
    x: MetadataFilters | MetadataFilter | VectorStoreQuerySpec | None,
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    lists: Lists = None,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]:
    """Read `MetadataFilters`, one `MetadataFilter`, or an auto-retriever's query spec, as a filter on the metadata.

    The options are as in `from_dict`. On a list field, named in `lists` or declared in `model`, a comparison tests
    the elements. `MetadataFilter` validates no dict, so build one that holds a parameter with `model_construct`.

    >>> from llama_index.core.vector_stores import MetadataFilter, MetadataFilters
    >>> from wherein.integrations import llama_index
    >>> llama_index.parse(MetadataFilters(filters=[MetadataFilter(key="year", operator=">=", value=1990)]))
    F.year >= 1990
    """
    reader = _Reader(model, only, lists, Context(limits, coerce, now, params))
    if x is None or (isinstance(x, MetadataFilters | VectorStoreQuerySpec) and not x.filters):
        return EVERYTHING
    return reader.whole(lambda: reader.read(x, 1))


class _Reader(Reader):
    def read(self, x: object, depth: int) -> Filter:
        self.budget.spend_node(depth)
        if isinstance(x, MetadataFilter):
            with at("key"):
                path = self.path(x.key)
            with at("value"):
                return self._comparison(path, getattr(x.operator, "value", x.operator), x.value)
        if not isinstance(x, MetadataFilters | VectorStoreQuerySpec):
            advice = "Build them from a dict with MetadataFilters.model_validate." * isinstance(x, dict)
            raise ParseError(f"MetadataFilters are needed, not {quote(x)}.", advice=advice)
        condition = getattr(x, "condition", None) or "and"
        if condition not in _JOINS:
            raise ParseError(f"Unknown condition {quote(condition)}. {operator_advice(condition, list(_JOINS))}")
        if not x.filters:
            raise ParseError("An empty group means 'no filter' only at the top. Leave it out.")
        members = []
        for position, member in enumerate(x.filters):
            with at("filters", position):
                members.append(self.read(member, depth + 1))
        return _JOINS[condition](*members)

    def _comparison(self, path: Path, operator: str, written: Any) -> Filter:
        field, value = self.field(path), self.resolved(path, operator, written)
        if field is not None and (field.element or field).kind == "bool":
            value = [*map(_as_bool, value)] if isinstance(value, list) else _as_bool(value)
        if operator in _COMPARISONS:
            return self.compare(path, _COMPARISONS[operator], value)
        if operator in _BORROWED:
            return self.borrowed(path, _BORROWED[operator], value)
        is_text = field is not None and field.kind == "str"
        if operator == "text_match" or (operator == "contains" and is_text):
            return self.test(path, "contains text", value)
        if operator == "contains":
            return self.test(path, "contains any", [value])
        if operator != "is_empty":
            raise ParseError(f"Unknown operator {quote(operator)}.")._about(path)
        # LlamaIndex takes None, "" and [] for empty.
        if self.is_a_list(path):
            return self.test(path, "is empty", True)
        if field is None or field.untyped:
            return self.test(path, "is empty", True) | self.test(path, "==", "")
        is_null = self.test(path, "==", None)
        return is_null | self.test(path, "==", "") if is_text and not field.choices else is_null


def _as_bool(value: object) -> object:
    return _BOOLS.get(value, value) if isinstance(value, int | str) else value
