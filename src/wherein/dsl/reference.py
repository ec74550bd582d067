"""What every field has in common: a path, the comparison operators, and a bounded cache of what lies below it."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING, Any, NoReturn, Self

from wherein.errors import FieldError, quote
from wherein.tree import traps
from wherein.tree.building import comparison
from wherein.tree.hints import Hint
from wherein.tree.instants import INSTANT_TEXT
from wherein.tree.nodes import Filter, Node, leaves, trusted_comparison
from wherein.tree.operators import Operator, operand
from wherein.tree.paths import Path, label
from wherein.tree.source import describe, field_source
from wherein.tree.values import LARGEST, SMALLEST, Value

NO_MODEL: Path = ()
"""The first entry of `Hint.scope` for an element that was reached from `F`, and so has no model."""

_MOST_CACHED = 4096
_LONGEST_CACHED_NAME = 200
_holders: list[Reference] = []
"""One entry for each cached attribute: the field that holds it."""


def _equality(operator: Operator) -> Callable[[Reference, Any], Filter]:
    """The method for `==` or `!=`. A value of exactly the field's type needs no conversion and fits its model."""

    def compare(self: Reference, value: Any) -> Filter:
        cls = type(value)
        if cls not in self._equal_types or (cls is int and not SMALLEST <= value <= LARGEST):
            value = self._operand(operator, value)
        return trusted_comparison(self._path, operator, value, self._hint)

    return compare


def _ordering(operator: Operator) -> Callable[[Reference, Any], Filter]:
    """The method for `<`, `<=`, `>` or `>=`. As in `_equality`, `_operand` converts or refuses any other value."""

    def compare(self: Reference, value: Any) -> Filter:
        cls = type(value)
        if cls not in self._ordered_types:
            value = self._operand(operator, value)
        elif cls is str or cls is date:
            value = INSTANT_TEXT[value] or self._operand(operator, value)
        elif not SMALLEST <= value <= LARGEST:
            value = self._operand(operator, value)
        return trusted_comparison(self._path, operator, value, self._hint)

    return compare


def alternatives_method(operator: Operator) -> Callable[[Reference, Any], Filter]:
    """The method for a list of values, such as `in_`. As in `_equality`, the field's own types need no conversion."""

    def compare(field: Reference, values: Any) -> Filter:
        path = field._path
        if type(values) is list and values and path and (types := set(map(type, values))) <= field._equal_types:
            checked = operand(path, operator, values) if int in types else tuple(values)
            return trusted_comparison(path, operator, checked, field._hint)
        return field._test(operator, values)

    return compare


class Reference:
    """A place in a document. Its own attributes start with `_`, which leaves every public name to the user."""

    __slots__ = ("__dict__", "_equal_types", "_hint", "_negation", "_ordered_types", "_path")
    _path: Path
    _hint: Hint | None
    _negation: Filter | None
    _equal_types: frozenset[type]
    """The types whose exact instances the field may equal with no further check."""
    _ordered_types: tuple[type, ...]
    """The same for the bounds of orderings."""

    def _place(
        self, path: Path, hint: Hint | None, equal_types: tuple[type, ...], ordered_types: tuple[type, ...]
    ) -> None:
        self._fill(
            _path=path, _hint=hint, _equal_types=frozenset(equal_types), _ordered_types=ordered_types, _negation=None
        )

    def _fill(self, **slots: object) -> None:
        for name, value in slots.items():
            object.__setattr__(self, name, value)

    def _operand(self, operator: Operator, value: object) -> Value:
        """`value` as `operator` takes it on this field. A typed field also checks it against the model."""
        return operand(self._named(), operator, value)

    def _test(self, operator: Operator, value: object) -> Filter:
        return comparison(self._path, operator, self._operand(operator, value), self._hint)

    def _is_true(self) -> Node:
        """A bare field as a filter."""
        if bool not in self._equal_types:
            self._not_a_condition()
        return trusted_comparison(self._path, "==", True, self._hint)

    def _is_not_true(self) -> Filter:
        negation = self._negation
        if negation is None:
            negation = ~Reference._is_true(self)
            self._fill(_negation=negation)
        return negation

    def _not_a_condition(self, _other: object = None) -> NoReturn:
        raise _no_field()

    def _named(self) -> Path:
        """The path, unless this is a whole document. A list's element has the path `()`."""
        if not self._path and not (self._hint and self._hint.scope and self._hint.kind != "object"):
            raise _no_field()
        return self._path

    def _holds_days(self) -> bool:
        """Whether this field is declared a `date` and no `datetime`."""
        return False

    def _holds_scalars(self) -> bool | None:
        """Whether this list's elements are declared scalars, or `None` if nothing is declared."""
        return None

    def _element(self) -> Reference:
        """The argument for `any`'s function."""
        raise NotImplementedError

    def _require_own(self, inner: Filter) -> None:
        """On a list's element: raise unless every field in `inner` was reached from it."""
        assert self._hint is not None
        own = self._hint.scope
        for leaf in leaves(inner):
            scope = () if leaf.hint is None else leaf.hint.scope
            # Without a model, a filter made from `F` may stand for the element. A field of an outer element never may.
            if scope != own and (scope or own[0] != NO_MODEL):
                raise FieldError(
                    f"Inside any on {label(own[-1])}, {describe(leaf)} does not start from the lambda's "
                    "argument. Start from the argument, or move the condition out of any."
                )

    def _remember(self, name: str, attribute: Any) -> Any:
        """Cache `attribute`, so that Python finds it next time without `__getattr__`."""
        if len(name) <= _LONGEST_CACHED_NAME:
            if len(_holders) >= _MOST_CACHED:
                _forget_all()
            self.__dict__[name] = attribute
            _holders.append(self)
        return attribute

    def __repr__(self) -> str:
        return field_source(self._path)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    if not TYPE_CHECKING:
        # Each kind of field shows type checkers its own operators.
        __eq__, __ne__ = _equality("=="), _equality("!=")
        __gt__, __ge__, __lt__, __le__ = _ordering(">"), _ordering(">="), _ordering("<"), _ordering("<=")
        __bool__ = traps.no_truth_value
        # `__iter__` stops iteration through `__getitem__`; `__array_ufunc__` makes NumPy scalars defer to us.
        __iter__ = __array_ufunc__ = None

        def __hash__(self) -> NoReturn:
            raise TypeError(
                f"A field is unhashable, since == builds a filter. For `in` a set, write {self!r}.in_(...)."
            )

        def __contains__(self, value: object) -> NoReturn:
            raise TypeError(
                f"`in` cannot build a filter. Write {self!r}.contains({quote(value)}) for a list, "
                f".contains_text(...) for a string, or {self!r}[{quote(value)}] != None for a mapping."
            )

        def __len__(self) -> NoReturn:
            raise TypeError(f"`len` cannot build a filter. If this is a list, write {self!r}.length().")

        def __setattr__(self, name: str, value: object) -> NoReturn:
            raise AttributeError(f"A field cannot be assigned to. To compare, write {self!r}.{name} == {quote(value)}.")


def _no_field() -> FieldError:
    return FieldError(
        "This is a whole document or object, not a field. Name a field in it, as in F.meta.age or e.size."
    )


def _forget_all() -> None:
    try:
        for _ in range(_MOST_CACHED):
            _holders.pop().__dict__.clear()
    except IndexError:  # Another thread has emptied the cache.
        pass


def is_null(field: object) -> Filter:
    """True when the field, or a whole nested model, is null or missing.

    >>> from wherein import F
    >>> is_null(F.meta.author)
    F.meta.author == None
    """
    if not isinstance(field, Reference):
        raise TypeError(f"is_null takes a field such as F.meta.age, not {quote(field)}.")
    return trusted_comparison(field._named(), "==", None, field._hint)
