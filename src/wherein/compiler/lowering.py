"""Bringing a filter into the compilers' vocabulary: negations pushed down, null split out, instants read."""

from collections.abc import Iterable
from typing import Any, Literal, TypeAlias, assert_never

import attrs

from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EndsWith,
    EqualsList,
    HasLength,
    HasText,
    IgnoringCase,
    InBox,
    IsEmpty,
    IsNull,
    Moment,
    Near,
    Negated,
    OneOf,
    Ordered,
    Ordering,
    SomeElement,
    SomeScalar,
    StartsWith,
    Test,
    TextMatch,
    TextOrdered,
)
from wherein.compiler.geometry import box_as_ranges
from wherein.compiler.negations import FilterLeaf, push_down
from wherein.compiler.refusals import refusal
from wherein.errors import FilterError, quote
from wherein.tree.folding import fold
from wherein.tree.instants import read_instant
from wherein.tree.kinds import OperandKind
from wherein.tree.long_names import SHORT_NAME, NameBudget
from wherein.tree.memo import Memo
from wherein.tree.nodes import And, AnyElement, Comparison, Filter, Or, as_node, require_fields
from wherein.tree.paths import Path
from wherein.tree.values import Scalar

Dates: TypeAlias = Literal["refuse", "text"]
"""The `dates=` option: refuse instants, or compare them as text. Left out, a store that has instants uses them."""

_AS_NUMBERS = "Use layout_for, or store them as Unix time and compile as_epoch(f)"
_AS_TEXT = "dates='text' if every stored date is spelled exactly as this one is."
_FOLDED: dict[str, TextMatch] = {
    "ignore case in": "in",
    "ignore case starts with": "starts with",
    "ignore case ends with": "ends with",
    "ignore case contains text": "contains text",
}
_SIGNS: dict[str, Ordering] = {"text >": ">", "text >=": ">=", "text <": "<", "text <=": "<="}


def lower(
    f: Filter,
    store: str,
    *,
    dates: Dates | None = None,
    timestamps: bool = False,
    push_negations: bool = True,
    lone_surrogates: bool = False,
    boxes: bool = False,
    empty_keys: bool = False,
) -> Condition:
    """`f` as a `Condition`. `store` is the name that refusals give.

    `timestamps`: the store keeps instants in a type of its own, so it cannot find one in a text field.
    `push_negations`: turn it off if the store has an exact NOT over groups.
    `lone_surrogates`: such text cannot be sent to an engine, so it is refused unless this is set.
    `boxes`: keep `in box` as one test, for a geo index. Otherwise it becomes ranges on `lat` and `lon`.
    `empty_keys`: the store can name the empty key of a mapping, which is refused otherwise.

    >>> from wherein import F
    >>> from wherein.backend import All, IsNull, Negated, OneOf
    >>> match lower(F.size.not_in([1, None]), "My store"):
    ...     case All([Negated(OneOf(path, kind, values)), Negated(IsNull())]):
    ...         print(path, kind, values)
    ('size',) number (1,)
    """
    if dates not in (None, "refuse", "text"):
        raise FilterError(f"dates= takes 'refuse' or 'text', not {quote(dates)}.")
    return _Lowering(store, dates, timestamps, push_negations, lone_surrogates, boxes, empty_keys).condition(as_node(f))


def join(like: type[All | Either | And | Or], conditions: list[Condition]) -> Condition:
    """The flattened group of `conditions`, with constants folded away."""
    members: list[Condition] = []
    cls, other = (All, Either) if like is All or like is And else (Either, All)
    for condition in conditions:
        if type(condition) is cls:
            members += condition.members
        elif type(condition) is other and not condition.members:
            return condition
        else:
            members.append(condition)
    return members[0] if len(members) == 1 else cls(members)


def counts_that_pass(test: Comparison) -> tuple[int, int | None]:
    """The fewest and the most elements that pass a test of `length()`. `None` is no upper bound."""
    count: Any = test.value
    return {
        "length ==": (count, count),
        "length >": (count + 1, None),
        "length >=": (count, None),
        "length <": (0, count - 1),
        "length <=": (0, count),
    }[test.operator]


def _length(f: Comparison, least: int, most: int | None) -> Condition:
    tests: list[Condition] = [IsEmpty(f.path, source=f)] if least == 0 and most != -1 else []
    if most is None or most > 0:
        tests.append(HasLength(f.path, max(least, 1), most, source=f))
    return join(Either, tests)


def _moment(text: str) -> Moment | None:
    instant = read_instant(text)
    return None if instant is None else Moment(text, instant)


def _is_ordinary(path: Path) -> bool:
    """Whether a name at the top of a document needs none of the checks in `_check_name`."""
    letters = "".join(path)
    return 0 < len(letters) <= SHORT_NAME and letters.isascii() and "" not in path


_MOMENTS, _IS_ORDINARY = Memo(_moment), Memo(_is_ordinary)


def _is_null(f: Comparison) -> Condition:
    # `any` skips nulls, so the element itself is never one.
    return IsNull(f.path, source=f) if f.path else Either([])


@attrs.define
class _Lowering:
    _store: str
    _dates: Dates | None
    _timestamps: bool
    _push: bool
    _lone_surrogates: bool
    _boxes: bool
    _empty_keys: bool
    _in_scalars: bool = False
    _parent_list: Path = ()
    _names: NameBudget | None = None

    def condition(self, f: Filter) -> Condition:
        return push_down(f, False, self._test, join, None if self._push else self._negated)

    def _negated(self, condition: Condition) -> Condition:
        if isinstance(condition, Test):
            return Negated(condition)
        if isinstance(condition, Negated):
            return condition.condition
        if self._push or not condition.members:
            return join(Either if type(condition) is All else All, [*map(self._negated, condition.members)])
        return Negated(condition)

    def _any(self, f: AnyElement) -> Condition:
        parent_list, names = self._parent_list + f.path, self._name_budget()
        inner = attrs.evolve(self, in_scalars=f.of_scalars, parent_list=parent_list, names=names).condition(f.condition)
        options = inner.members if type(inner) is Either else [inner]
        if not f.of_scalars:
            return SomeElement(f.path, inner, source=f) if options else inner
        found: list[Condition] = [Contains(f.path, o.kind, o.values, source=f) for o in options if type(o) is OneOf]
        others = [option for option in options if type(option) is not OneOf]
        return join(Either, [*found, SomeScalar(f.path, join(Either, others), source=f)] if others else found)

    def _test(self, positive: FilterLeaf, negated: bool, f: Any) -> Condition:
        """`f` is the test as it was written, which errors show."""
        if negated:
            return self._negated(self._test(positive, False, f))
        path = positive.path
        if self._parent_list or not _IS_ORDINARY[path]:
            self._check_name(positive, f)
        if not isinstance(positive, Comparison):
            return self._any(positive)
        value: Any = positive.value
        match positive.operator:
            case "==" | "!=":
                if type(value) is tuple:
                    return self._equals_list(value, f)
                kind, operand = self._operand(value, f)
                return _is_null(f) if kind == "null" else OneOf(path, kind, (operand,), source=f)
            case ">" | ">=" | "<" | "<=" as operator:
                kind, operand = self._operand(value, f)
                return Ordered(path, kind, operator, operand, source=f)
            case "in" | "not in":
                return self._one_for_each_kind(OneOf, value, f)
            case "contains any":
                return self._one_for_each_kind(Contains, value, f)
            case "is empty":
                return IsEmpty(path, source=f)
            case "starts with":
                return StartsWith(path, self._text(value, f), source=f)
            case "ends with":
                return EndsWith(path, self._text(value, f), source=f)
            case "contains text":
                return HasText(path, self._text(value, f), source=f)
            case "ignore case in" | "ignore case starts with" | "ignore case ends with" | "ignore case contains text":
                texts = self._distinct_texts(map(fold, value if type(value) is tuple else (value,)), f)
                return IgnoringCase(path, _FOLDED[positive.operator], texts, source=f) if texts else Either([])
            case "text in":
                texts = self._distinct_texts(value, f)
                return OneOf(path, "text", texts, source=f) if texts else Either([])
            case "text >" | "text >=" | "text <" | "text <=":
                return TextOrdered(path, _SIGNS[f.operator], self._text(value, f), source=f)
            case "length ==" | "length >" | "length >=" | "length <" | "length <=":
                return _length(f, *counts_that_pass(f))
            case "near":
                return Near(path, *value, source=f)
            case "in box":
                return InBox(path, *value, source=f) if self._boxes else self.condition(box_as_ranges(f))
        assert_never(positive.operator)

    def _check_name(self, test: FilterLeaf, written: FilterLeaf) -> None:
        """Refuse a name that is missing, has an empty key, is too long to repeat, or cannot be sent."""
        if "" in test.path and not self._empty_keys:
            raise refusal(self._store, "name an empty key", test, "Use layout_for, with the mapping in the model.")
        if isinstance(test, Comparison):
            if not test.path and not self._in_scalars:
                require_fields(test)
            uses = len(test.value) if type(test.value) is tuple else 1
            self._name_budget().spend(self._parent_list + test.path, uses)
        self._require_unicode("".join(test.path), written)

    def _name_budget(self) -> NameBudget:
        self._names = self._names or NameBudget()
        return self._names

    def _text(self, text: str, f: Comparison) -> str:
        self._require_unicode(text, f)
        return text

    def _distinct_texts(self, texts: Iterable[str], f: Comparison) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._text(text, f) for text in texts))

    def _equals_list(self, values: tuple[Scalar, ...], f: Comparison) -> Condition:
        elements = tuple(self._operand(value, f) for value in values)
        return EqualsList(f.path, elements, source=f) if f.path else Either([])

    def _one_for_each_kind(self, cls: type[OneOf | Contains], values: tuple[Scalar, ...], f: Comparison) -> Condition:
        found: dict[OperandKind, dict[object, Any]] = {}
        for value in values:
            kind, operand = self._operand(value, f)
            found.setdefault(kind, {}).setdefault(operand.microseconds if kind == "instant" else operand, operand)
        tests: list[Condition] = [cls(f.path, kind, (*same.values(),), source=f) for kind, same in found.items()]
        return tests[0] if len(tests) == 1 else join(Either, tests)

    def _operand(self, value: Scalar, f: Comparison) -> tuple[OperandKind, Any]:
        if not isinstance(value, str):
            return "null" if value is None else "bool" if type(value) is bool else "number", value
        moment = _MOMENTS[value] if value[4:5] == "-" and self._dates != "text" else None
        if moment is None:
            if not value.isascii():
                self._require_unicode(value, f)
            return "text", value
        if self._dates == "refuse":
            raise refusal(self._store, "compare dates", f, f"{_AS_NUMBERS}, or pass {_AS_TEXT}")
        if self._timestamps and f.hint is not None and f.hint.kind == "str":
            raise refusal(
                self._store,
                "compare a text field with a date",
                f,
                f"Use layout_for, declare it a date, or pass {_AS_TEXT}",
            )
        return "instant", moment

    def _require_unicode(self, text: str, f: Filter) -> None:
        if not text.isascii() and not self._lone_surrogates:
            try:
                text.encode()
            except UnicodeEncodeError:
                raise refusal(self._store, "take text with a lone surrogate", f, "Decode the input as UTF-8.") from None
