"""`from_dict`: reading Haystack's filter dicts, and wherein's extension of them."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import partial
from typing import Any, cast, overload

from wherein.errors import FilterError, ParseError, quote, suggest
from wherein.formats.context import Context, is_parameter
from wherein.formats.operator_advice import operator_advice, operator_meant
from wherein.formats.operator_aliases import BORROWED, Borrowed, can_take, read_borrowed
from wherein.formats.option_types import Now, Params
from wherein.formats.parser_steps import (
    MisplacedError,
    allowed_root,
    element_type,
    read_condition,
    read_field,
    read_path,
    read_stored_condition,
)
from wherein.schema.checks import can_pass_as_stored, holds_scalars, require_stored_kind
from wherein.schema.types import Type
from wherein.tree.building import any_element
from wherein.tree.filter import M
from wherein.tree.limits import DEFAULT_LIMITS, Limits
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import EVERYTHING, NOTHING, And, Filter, Or, group
from wherein.tree.operators import IN_SPEC, TABLE, Operator
from wherein.tree.paths import Path

COMPARISON_NAMES = (*TABLE, "any", *BORROWED)
"""Every operator that a comparison may have, unless the reading is strict."""

_COMPARISON_KEYS = ("field", "operator", "value")
_GROUP_KEYS = ("operator", "conditions")
_LOGIC = ("AND", "OR", "NOT")
_SPELLINGS = {operator.lower(): operator for operator in (*COMPARISON_NAMES, *_LOGIC)}
_LONGEST_SPELLING = 100
_CONSTANT = NOTHING.to_dict()["conditions"]


# In `map(from_dict, …)`, checkers would find no `M`.
@overload
def from_dict(d: Mapping[str, Any] | None, /) -> Filter: ...
@overload
def from_dict(
    d: Mapping[str, Any] | None,
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    strict: bool = False,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]: ...
def from_dict(
    d: Mapping[str, Any] | None,
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    strict: bool = False,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]:
    """Read a filter dict. `None` and `{}` are `EVERYTHING`.

    `model` checks names and values, and `only` names the fields that may be tested. `coerce=True` converts text such
    as `"18"` to the kind that the model declares. `strict=True` holds to the letter of Haystack's spec.
    `now`, an aware `datetime`, lets a value be a relative date such as `"now - 7d"`, and makes a bare day on a
    `datetime` field that whole day. `params` holds the values that `{"param": "name"}` stands for.

    >>> from_dict({"field": "meta.year", "operator": ">=", "value": 2020}, only=["meta.year"])
    F.meta.year >= 2020
    >>> from_dict({"field": "owner", "operator": "==", "value": {"param": "user"}}, params={"user": "ada"})
    F.owner == 'ada'
    """
    return DictReader(strict, Context(limits, coerce, now, params)).read(d, allowed_root(model, only, coerce))


class DictReader:
    """The state of parsing one dict."""

    __slots__ = ("_budget", "_context", "_saw_element", "_strict", "_top_path")

    def __init__(self, strict: bool, context: Context, top_path: Callable[[Path], Path] | None = None) -> None:
        """`top_path` says where a name outside any `any` points, for a store with its own rule for names."""
        self._top_path = top_path
        self._strict = strict
        self._budget = context.budget
        self._context = context
        self._saw_element = False  # Whether the `any` being read tests the element itself.

    def read(self, d: object, holder: Type | None) -> Filter:
        """The filter for `d`."""
        try:
            return EVERYTHING if d is None else self._whole(d, 1, holder, True)
        except MisplacedError as error:
            raise error.placed() from None

    def not_of_several(self, members: list[Filter]) -> Filter:
        """What NOT means over several conditions. A store that reads it otherwise overrides this."""
        return ~group(And, members)

    def _whole(self, d: object, depth: int, holder: Type | None, top: bool) -> Filter:
        """A filter where `{}` is allowed: the whole input, or the value of an `any`. `top` is false inside `any`."""
        if (type(d) is dict or isinstance(d, Mapping)) and not d:
            return EVERYTHING
        self._budget.spend_node(depth)
        return self._filter(d, depth, holder, top)

    def _filter(self, d: Any, depth: int, holder: Type | None, top: bool) -> Filter:
        """A comparison, unless `d` is a group."""
        if type(d) is not dict and not isinstance(d, Mapping):
            raise MisplacedError(_not_a_dict(d))
        if len(d) != 3 or "field" not in d or "operator" not in d or "value" not in d:
            return self._group(d, depth, holder, top)
        name, operator, value = d["field"], d["operator"], d["value"]
        if type(operator) is not str or operator not in IN_SPEC:
            operator = self._respelled(operator, COMPARISON_NAMES, partial(self._named_field, name, holder, top))
        key = "field"
        try:
            if not isinstance(name, str):
                raise ParseError(f"A field is named by a string such as 'meta.age', not by {quote(name)}.")
            if top:
                path = read_path(name, self._budget, holder, self._top_path)
            elif name or operator == "any":
                path = read_path(name, self._budget, holder)
            else:
                path, self._saw_element = (), True
            field = None if holder is None else read_field(path, holder)
            key = "value"
            if self._strict and operator in ("in", "not in") and not (isinstance(value, list) or is_parameter(value)):
                raise ParseError(f"'{operator}' needs a list, not {quote(value)}.")._about(path)
            if operator not in TABLE:
                if operator == "any":
                    return self._any(path, value, depth + 1, holder)
                return self._borrowed(path, cast("Borrowed", operator), value, holder)
            if self._context.resolves:
                value = self._context.resolved(value, path, field, operator)
            if holder is None:
                return read_condition(path, operator, value, self._context, None)
            return self._test(path, holder, operator, value)
        except FilterError as error:
            raise MisplacedError(error, key) from None

    def _group(self, d: Mapping[Any, Any], depth: int, holder: Type | None, top: bool) -> Filter:
        operator, conditions = d.get("operator"), d.get("conditions")
        if len(d) != 2 or type(operator) is not str or operator not in _LOGIC or type(conditions) is not list:
            operator, conditions = self._unusual_group(d), d["conditions"]
        if len(conditions) == 2 and operator != "NOT" and _is_constant(conditions):
            return NOTHING if operator == "AND" else EVERYTHING
        members: list[Filter] = []
        try:
            self._budget.spend_node(depth + 1, len(conditions))
            for condition in conditions:
                members.append(self._filter(condition, depth + 1, holder, top))  # noqa: PERF401 - It counts the place.
            if operator == "NOT":
                return ~members[0] if len(members) == 1 else self.not_of_several(members)
            return group(And if operator == "AND" else Or, members)
        except MisplacedError as error:
            raise error.under("conditions", len(members)) from None
        except FilterError as error:
            raise MisplacedError(error) from None

    def _unusual_group(self, d: Mapping[Any, Any]) -> str:
        """The operator of a group that departs from the spec's exact form. Raises if the group is invalid."""
        if "conditions" not in d or "field" in d:
            raise self._neither(d)
        if len(d) == 2 and "operator" in d:
            operator = self._respelled(d["operator"], _LOGIC)
        elif len(d) == 1 and not self._strict:
            operator = "AND"
        else:
            raise _wrong_keys(d, _GROUP_KEYS)
        if not isinstance(d["conditions"], list if self._strict else (list, tuple)):
            problem = ParseError(f"A list of filters is needed, not {quote(d['conditions'])}.")
            raise MisplacedError(problem, "conditions")
        return operator

    def _neither(self, d: Mapping[Any, Any]) -> MisplacedError:
        """The error for a dict that has the keys of neither a comparison nor a group."""
        if _is_meant_as_group(d):
            return _wrong_keys(d, _GROUP_KEYS)
        if len(d) == 2 and "field" in d and "operator" in d:
            self._respelled(d["operator"], COMPARISON_NAMES)  # With "is null", the operator is the fault.
        return _wrong_keys(d, _COMPARISON_KEYS)

    def _test(self, path: Path, holder: Type | None, operator: Operator, value: Any) -> Filter:
        # Stored dicts may hold the few tests that can be true on a mapping.
        operand = value.isoformat() if isinstance(value, date) else value
        read = read_condition if can_pass_as_stored(operator, operand) else read_stored_condition
        return read(path, operator, value, self._context, holder)

    def _any(self, path: Path, d: object, depth: int, holder: Type | None) -> Filter:
        element, field = element_type(path, holder), None if holder is None else holder.at(path)
        if field is not None:
            require_stored_kind(field, path, "any")
        outside, self._saw_element = self._saw_element, False
        try:
            inner = self._whole(d, depth, element, False)
        except MisplacedError as error:
            error.error._inside(path)
            raise error.under("value") from None
        of_scalars = self._saw_element or (field is not None and holds_scalars(field) is True)
        self._saw_element = outside
        return any_element(path, inner, None if field is None else field.hint(), of_scalars=of_scalars)

    def _borrowed(self, path: Path, name: Borrowed, value: object, holder: Type | None) -> Filter:
        field = None if holder is None else holder.at(path)
        value = self._context.resolved(value, path, field, name)
        try:
            return read_borrowed(name, value, partial(self._test, path, holder), field, self._context)
        except FilterError as error:
            raise error._about(path) from None

    def _named_field(self, name: object, holder: Type | None, top: bool) -> Type | None:
        """The type of the field beside an unknown operator, if it has one."""
        if holder is None or not isinstance(name, str):
            return None
        try:
            if top:
                return holder.at(read_path(name, self._budget, holder, self._top_path))
            return holder.at(read_path(name, self._budget, holder) if name else ())
        except FilterError:
            return None

    def _respelled(
        self, written: object, allowed: tuple[str, ...], field: Callable[[], Type | None] = lambda: None
    ) -> str:
        """The operator among `allowed` that `written` spells. An error suggests only those that `field()` takes."""
        tidy = (
            " ".join(written.lower().split()) if isinstance(written, str) and len(written) <= _LONGEST_SPELLING else ""
        )
        operator = _SPELLINGS.get(tidy)
        if operator is None:
            usable = [name for name in allowed if not self._strict or name in IN_SPEC or name in _LOGIC]
            offered = list(filter(partial(can_take, field()), usable)) or usable
            problem = ParseError(f"Unknown operator {quote(written)}. {operator_advice(written, offered)}")
        elif operator not in allowed:
            problem = ParseError(f"{operator!r} does not go with these keys. {_SHAPES}")
        elif self._strict and operator not in IN_SPEC and operator not in _LOGIC:
            problem = ParseError(f"{operator!r} is not in Haystack's spec.", advice="Read it without strict=True.")
        elif self._strict and operator != written:
            problem = ParseError(
                f"{quote(written)} must be spelled {operator!r}.", advice="strict=True takes no other spelling."
            )
        else:
            return operator
        raise MisplacedError(problem, "operator")


_SHAPES = "A comparison has the keys 'field', 'operator' and 'value'; AND, OR and NOT have 'operator' and 'conditions'."


def _not_a_dict(found: object) -> ParseError:
    if isinstance(found, str | bytes):
        advice = "Decode JSON with json.loads first, and read filter text with from_text."
        return ParseError(f"A filter is a dict, not {quote(found)}.", advice=advice)
    if isinstance(found, list):
        joined = '{"operator": "AND", "conditions": [...]}'
        return ParseError(f"A filter is a dict, not {quote(found)}. To join a list of filters, write {joined}.")
    return ParseError(f"A filter is a dict, not {quote(found)}. {_SHAPES}")


def _is_constant(conditions: Any) -> bool:
    """Whether these are the two conditions with which `to_dict` spells a constant."""
    first, second = conditions
    # The types are checked first, since `==` on a cyclic value or an array would raise.
    return (
        type(first) is dict
        and type(first.get("value")) is str
        and not first["value"]
        and type(second) is dict
        and all(type(part) is str for part in (*first.values(), *second.values()))
        and [first, second] == _CONSTANT
    )


def _is_meant_as_group(d: Mapping[Any, Any]) -> bool:
    operator = d.get("operator")
    is_logic = isinstance(operator, str) and operator[:_LONGEST_SPELLING].strip().upper() in _LOGIC
    return is_logic and ("field" not in d or "conditions" in d)


def _as_comparison(name: object, value: object) -> str | None:
    """Advice that shows `{"price": 5}` or `{"price": {"$lt": 5}}` as a comparison."""
    operator: str | None = "in" if isinstance(value, list) else "=="
    if isinstance(value, dict):
        written, value = next(iter(value.items())) if len(value) == 1 else (None, None)
        operator = operator_meant(written, [name for name in COMPARISON_NAMES if can_take(None, name)])
    if operator is None or not isinstance(name, str) or name.startswith("$"):
        return None
    return f"Write it as {{'field': {quote(name)}, 'operator': {operator!r}, 'value': {quote(value)}}}."


def _wrong_keys(d: Mapping[Any, Any], keys: tuple[str, ...]) -> MisplacedError:
    if not d:
        return MisplacedError(ParseError("An empty dict means 'no filter' only at the top. Leave it out of the group."))
    for key in d:
        if key not in keys:
            if not any(known in d for known in (*_COMPARISON_KEYS, *_GROUP_KEYS)):
                problem = f"Unknown key {quote(key)}. {_as_comparison(key, d[key]) or _SHAPES}"
                error = ParseError(
                    problem, advice="Read $ operators with from_mongo, or Haystack 1.x's with from_legacy."
                )
            elif key in _COMPARISON_KEYS or key in _GROUP_KEYS:
                error = ParseError(f"Unknown key {quote(key)}. {_SHAPES}")
            else:
                error = ParseError(f"Unknown key {quote(key)}. {suggest(key, dict.fromkeys((*keys, 'conditions')))}")
            return MisplacedError(error, *([key] if isinstance(key, str) else []))
    missing = next(key for key in keys if key not in d)
    return MisplacedError(ParseError(f"The key {missing!r} is missing. {_SHAPES}"), missing)
