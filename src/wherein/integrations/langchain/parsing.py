"""Reading a self-query retriever's structured query, or a `$eq`-style dict."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any, ClassVar

from wherein.errors import FilterError, ParseError, quote
from wherein.formats.context import Context
from wherein.formats.dollar_reader import BORROWED, COMPARISONS, SHARED_OPERATORS, DollarReader
from wherein.formats.list_fields import Lists
from wherein.formats.option_types import Now, Params
from wherein.formats.parser_steps import at
from wherein.integrations.shared.extras import needs_extra
from wherein.tree.building import all_of, any_of, none_of
from wherein.tree.filter import M
from wherein.tree.limits import DEFAULT_LIMITS, Limits
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import EVERYTHING, Filter
from wherein.tree.paths import Path

with needs_extra("langchain"):
    from langchain_core.structured_query import Comparison, FilterDirective, Operation, StructuredQuery


def parse(
    x: StructuredQuery | FilterDirective | Mapping[str, Any] | None,
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    lists: Lists = None,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]:
    """Read a `StructuredQuery`, its `filter`, or a `$eq`-style dict, as a filter on the metadata.

    The options are as in `from_dict`. On a list field, named in `lists` or declared in `model`, a comparison tests
    the elements.

    >>> from wherein.integrations import langchain
    >>> langchain.parse({"genre": "noir", "year": {"$gte": 1990}})
    (F.genre == 'noir') & (F.year >= 1990)
    """
    reader = _Reader(model, only, lists, Context(limits, coerce, now, params))
    found = x.filter if isinstance(x, StructuredQuery) else x
    if found is None or (isinstance(found, Mapping) and not found):
        return EVERYTHING
    return reader.whole(lambda: reader.read(found, 1))


class _Reader(DollarReader):
    joins: ClassVar[Mapping[str, Callable[..., Filter]]] = {"$and": all_of, "$or": any_of, "$not": none_of}
    operators = (*SHARED_OPERATORS, "$contain")
    contains_in_text = "$contain"

    def read(self, x: object, depth: int) -> Filter:
        if isinstance(x, Operation):
            with at("arguments"):
                return self.group(f"${_spelled(x.operator)}", x.arguments, depth)
        if isinstance(x, Comparison):
            return self._structured(x, depth)
        if not isinstance(x, Mapping) or not x:
            raise ParseError(
                f"A filter is a Comparison, an Operation or a dict such as {{'year': 2020}}, not {quote(x)}."
            )
        return super().read(x, depth)

    def implied_operator(self, written: object) -> str:
        # FAISS reads a bare list so, and the other stores reject one.
        return "$in" if isinstance(self.context.resolved(written, (), None, "=="), list | tuple) else "$eq"

    def no_group(self, operator: str) -> FilterError:
        if operator == "$nor":
            return ParseError(
                "LangChain has no '$nor'. Its '$not' of a list means none of them.", advice="from_mongo reads it."
            )
        return super().no_group(operator)

    def _structured(self, x: Comparison, depth: int) -> Filter:
        with at("attribute"):
            path = self.path(x.attribute)
        operator = f"${_spelled(x.comparator)}"
        with at("value"):
            value = self.operand(path, operator, _without_date_wrappers(x.value), depth)
            if operator == "$like" and isinstance(value, str) and "%" not in value:
                # An LLM writes like("title", "alien") for a part of the title.
                return self.test(path, "contains text", value)
            is_one = operator in ("$in", "$nin") and isinstance(value, str | int | float | date)
            return self.apply(path, operator, [value] if is_one else value)

    def apply(self, path: Path, operator: str, value: Any) -> Filter:
        if operator in COMPARISONS:
            return self.compare(path, COMPARISONS[operator], value)
        if operator in BORROWED:
            return self.borrowed(path, BORROWED[operator], value)
        if operator == "$exists":
            if not isinstance(value, bool):
                raise ParseError(f"$exists takes true or false, not {quote(value)}.")._about(path)
            return self.test(path, "!=" if value else "==", None)
        if operator == "$contain":
            return self._contain(path, value)
        found = self.test(path, "contains any", [value])
        return found if operator == "$contains" else ~found

    def _contain(self, path: Path, value: Any) -> Filter:
        """An element of a list, or a part of a string. Where nothing says which the field is, either one."""
        field = self.field(path)
        if self.is_a_list(path) or not isinstance(value, str):
            return self.test(path, "contains any", [value])
        in_text = self.test(path, "contains text", value)
        return in_text | self.test(path, "contains any", [value]) if field is None or field.untyped else in_text


def _spelled(member: object) -> object:
    return getattr(member, "value", member)


def _without_date_wrappers(value: Any) -> Any:
    """The query constructor writes a date as `{"date": "2024-01-31", "type": "date"}`, and a datetime likewise."""

    def unwrapped(item: Any) -> Any:
        kind = item.get("type") if isinstance(item, Mapping) and len(item) == 2 else None
        return item.get(kind, item) if kind in ("date", "datetime") else item

    return [*map(unwrapped, value)] if isinstance(value, list | tuple) else unwrapped(value)
