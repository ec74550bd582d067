"""`from_legacy`: reading the `$`-operator filters of Haystack 1.x."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Literal, overload
from warnings import warn

import attrs

from wherein.errors import FieldError, FilterError, ParseError, quote
from wherein.formats.context import Context, is_parameter
from wherein.formats.list_fields import ListFields, Lists, read_comparison
from wherein.formats.operator_advice import operator_advice
from wherein.formats.option_types import Now, Params
from wherein.formats.parser_steps import (
    MisplacedError,
    allowed_root,
    is_ordered_as_text,
    read_field,
    read_path,
)
from wherein.schema.models import root_type
from wherein.schema.types import Type
from wherein.tree.filter import M
from wherein.tree.limits import DEFAULT_LIMITS, Limits
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import EVERYTHING, And, Filter, Or, group
from wherein.tree.operators import BY_METHOD, ORDERINGS, Operator
from wherein.tree.paths import Path, label, to_path, to_paths, within_length
from wherein.tree.values import is_collection

_LOGIC = ("$and", "$or", "$not")
_COMPARISONS: dict[str, Operator] = {
    **{"$eq": "==", "$ne": "!=", "$in": "in", "$nin": "not in"},
    **{"$gt": ">", "$gte": ">=", "$lt": "<", "$lte": "<="},
}
_LONGEST_SPELLING = 100
_AMBIGUOUS_NOT = (
    "$not of several conditions is ambiguous. It was read as 'not all of them', as Haystack 2.0 converts it, but "
    "Haystack 1.x's stores read 'neither of them'. Pass not_means='not all' or not_means='neither'."
)


# In `map(from_legacy, …)`, checkers would find no `M`.
@overload
def from_legacy(d: Mapping[str, Any] | None, /) -> Filter: ...
@overload
def from_legacy(
    d: Mapping[str, Any] | None,
    *,
    prefix: str | None = "meta",
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    lists: Lists = None,
    not_means: Literal["not all", "neither"] | None = None,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]: ...
def from_legacy(
    d: Mapping[str, Any] | None,
    *,
    prefix: str | None = "meta",
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    lists: Lists = None,
    not_means: Literal["not all", "neither"] | None = None,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]:
    """Read a Haystack 1.x filter.

    Names get `prefix` in front unless they have it, in `only` and `lists` too; `prefix=None` leaves them alone.
    The other options are as in `from_dict`. Haystack 1.x tests the elements of a list, so `model` or `lists`
    must say which fields are lists; `lists=True` reads each as a value or a list.
    `not_means` settles `$not` of several conditions, which is otherwise "not all", with a warning.

    >>> from_legacy({"year": {"$gte": 2020}, "tags": ["a", "b"]}, lists=["tags"])
    (F.meta.year >= 2020) & F.meta.tags.contains_any(['a', 'b'])
    """
    if not_means not in (None, "not all", "neither"):
        raise FilterError(f"not_means= takes 'not all' or 'neither', not {quote(not_means)}.")
    start = to_path(prefix) if prefix else ()
    allowed = None if only is None else [path if path == start else _prefixed(start, path) for path in to_paths(only)]
    list_fields = ListFields(lists)
    list_fields.paths = frozenset(_prefixed(start, path) for path in list_fields.paths)
    if model is not None and start and d:
        _require_prefix_in(model, start)
    root, context = allowed_root(model, allowed, coerce), Context(limits, coerce, now, params)
    reader = _LegacyReader(start, root, list_fields, not_means, context)
    if d is None or (isinstance(d, Mapping) and not d):
        return EVERYTHING
    try:
        if isinstance(d, Mapping) and _is_current(d):
            raise MisplacedError(ParseError("This dict is in Haystack 2's spec.", advice="Read it with from_dict."))
        f = group(And, reader.entries(d, None, 1))
    except MisplacedError as error:
        raise error.placed() from None
    if reader.met_not_of_several and not_means is None:
        warn(_AMBIGUOUS_NOT, stacklevel=2)
    return f


def _require_prefix_in(model: Any, prefix: Path) -> None:
    root = root_type(model)
    if root.below(prefix[0]) is None:
        name = root.model.cls.__name__ if root.model else "the model"
        raise FieldError(
            "The fields to filter on are set up wrongly.",
            advice=f"Names get the prefix {quote(label(prefix))}, but {name} has no field stored as "
            f"{quote(prefix[0])}. Pass the whole document's model, or prefix=None for one of the metadata alone.",
        )


def _is_current(d: Mapping[str, Any]) -> bool:
    return "operator" in d and ((len(d) == 3 and "field" in d and "value" in d) or (len(d) == 2 and "conditions" in d))


def _prefixed(prefix: Path, path: Path) -> Path:
    has_prefix = len(path) > len(prefix) and path[: len(prefix)] == prefix
    return path if has_prefix else within_length(prefix + path)


@attrs.define
class _LegacyReader:
    _prefix: Path
    _root: Type | None
    _lists: ListFields
    _not_means: str | None
    _context: Context
    met_not_of_several: bool = False

    def entries(self, d: object, field: Path | None, depth: int) -> list[Filter]:
        """One filter for each key of `d`. `field` is the field that `d` stands under, if any."""
        if not isinstance(d, Mapping) or not d:
            example = "{'$gte': 2020}" if field else "{'year': 2020}"
            raise MisplacedError(ParseError(f"A dict of conditions such as {example} is needed, not {quote(d)}."))
        found = []
        for key, value in d.items():
            steps = [key] if isinstance(key, str) else []
            try:
                found.append(self._entry(key, value, field, depth))
            except MisplacedError as error:
                raise error.under(*steps) from None
            except FilterError as error:
                raise MisplacedError(error, *steps) from None
        return found

    def _entry(self, key: object, value: object, field: Path | None, depth: int) -> Filter:
        if not isinstance(key, str):
            raise ParseError(f"A key is a field's name or an operator, not {quote(key)}.")
        self._context.budget.spend_node(depth)
        operator = key.strip().lower() if len(key) <= _LONGEST_SPELLING else key
        if operator == "$not" and field is not None and not _holds_conditions(value):
            self._context.budget.spend(0, sum(map(len, field)))
            return self._comparison(field, "!=", value, if_many="not in")
        if operator in _LOGIC:
            return self._logic(operator, self._members(value, field, depth + 1), field)
        if field is not None and operator in _COMPARISONS:
            self._context.budget.spend(0, sum(map(len, field)))
            return self._comparison(field, _COMPARISONS[operator], value)
        if operator in _COMPARISONS:
            raise ParseError(f"{quote(key)} has no field to test. Write {{'name': {{{operator!r}: value}}}}.")
        if operator.startswith("$"):
            usable = _LOGIC if field is None else (*_COMPARISONS, *_LOGIC)
            raise ParseError(f"Unknown operator {quote(key)}. {operator_advice(key, usable)}")
        if field is not None:
            advice = (
                f"Did you mean '${operator}'?"
                if f"${operator}" in (*_COMPARISONS, *_LOGIC)
                else "Name a nested field with dots."
            )
            raise ParseError(f"Under the field {label(field)} an operator is needed, not {quote(key)}. {advice}")
        path = read_path(key, self._context.budget, self._root, partial(_prefixed, self._prefix))
        if isinstance(value, Mapping) and not is_parameter(value):
            return group(And, self.entries(value, path, depth + 1))
        return self._comparison(path, "==", value, if_many="in")

    def _members(self, value: object, field: Path | None, depth: int) -> list[list[Filter]]:
        """The tests in each member of a group. A dict's members are its keys, and a list's are its dicts."""
        if isinstance(value, Mapping):
            return [[test] for test in self.entries(value, field, depth)] if value else []
        if not isinstance(value, list | tuple):
            raise ParseError(f"A dict or a list of conditions is needed, not {quote(value)}.")
        members: list[list[Filter]] = []
        try:
            for item in value:
                members.append(self.entries(item, field, depth))  # noqa: PERF401 - its length is the place.
        except MisplacedError as error:
            raise error.under(len(members)) from None
        return members

    def _logic(self, operator: str, members: list[list[Filter]], field: Path | None) -> Filter:
        if operator == "$or":
            return group(Or, [group(And, member) for member in members])
        tests = [test for member in members for test in member]
        if operator == "$and":
            return group(And, tests)
        if field is not None:  # Haystack 1.x had no `$not` under a field, so it has one reading.
            return ~group(And, tests)
        self.met_not_of_several |= len(tests) > 1
        return ~group(Or if self._not_means == "neither" else And, tests)

    def _comparison(self, path: Path, operator: Operator, written: object, if_many: Operator | None = None) -> Filter:
        field = None if self._root is None else read_field(path, self._root)
        value = self._context.resolved(written, path, field, operator)
        if if_many and is_collection(value):
            operator = if_many
        elif (
            operator in ORDERINGS
            and is_ordered_as_text(value, field)
            and not self._context.is_meant_as_date(value, field)
        ):
            operator = BY_METHOD["as_text", operator].name
        return read_comparison(path, operator, value, self._lists.holds(path, field), self._context, self._root)


def _holds_conditions(value: object) -> bool:
    if isinstance(value, list | tuple):
        return not value or (isinstance(value[0], Mapping) and not is_parameter(value[0]))
    return isinstance(value, Mapping) and not is_parameter(value)
