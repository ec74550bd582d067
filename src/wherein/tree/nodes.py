"""The nodes of a filter, and how `&`, `|` and `~` join them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeAlias

import attrs

from wherein.errors import FieldError, LimitError, UnsupportedError, quote, suggest
from wherein.tree import traps
from wherein.tree.filter import Filter as Filter  # noqa: PLC0414 - re-exported.
from wherein.tree.hints import Hint
from wherein.tree.limits import MAX_DEPTH
from wherein.tree.operators import IN_SPEC, TABLE, Operator, operand
from wherein.tree.paths import DOTTED, Path, dict_name, label, to_path
from wherein.tree.source import comparison_source, describe, field_source, opposite_spelling, spelling
from wherein.tree.values import Value, is_collection, plain, same_value

# A group's members, or a pair of member lists to concatenate later. The delay keeps `a & b & c & ...` linear.
_Members: TypeAlias = "tuple[Node, ...] | list[_Members]"
_JOIN_AT_ONCE = 32
# Python compiles a long chain of operators recursively, but not a long argument list.
_LONGEST_CHAIN = 8


class Node(Filter):
    """What the five kinds of node share."""

    __slots__ = ("__weakref__", "_predicate")
    _depth: int
    """Levels of nesting. Only a comparison and the two constants have one."""
    _predicate: Callable[[object], bool]

    def to_dict(self, *, extended: bool = False) -> dict[str, Any]:
        return {} if self._depth == 1 and type(self) is And else self._dict(extended)

    def __invert__(self) -> Filter:
        if type(self) is Not:
            return self.condition
        if type(self) is not Comparison and self._is_constant():
            return NOTHING if type(self) is And else EVERYTHING
        negation = _new(Not)
        _set_condition(negation, self)
        _set_depth(negation, _checked(self._depth + 1))
        return negation

    def _node(self) -> Node:
        return self

    def _is_constant(self) -> bool:
        return self._depth == 1 and type(self) is not Comparison

    def _dict(self, extended: bool) -> dict[str, Any]:
        raise NotImplementedError

    def _source(self, root: str) -> tuple[str, bool]:
        """Source, and whether it needs brackets. A node that `&`, `|` or `~` would simplify is a constructor call."""
        raise NotImplementedError

    def _bracketed(self, root: str) -> str:
        source, needs_brackets = self._source(root)
        return f"({source})" if needs_brackets else source

    def _parts(self) -> tuple[object, ...]:
        """The constructor's arguments."""
        return tuple(getattr(self, name) for name in self.__match_args__)  # type: ignore[attr-defined]

    def _same(self, other: Self) -> bool:
        return self._parts() == other._parts()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Node):
            return self is other or (type(other) is type(self) and self._same(other))
        if isinstance(other, Filter) or isinstance(plain(other), str | int | float) or is_collection(other):
            traps.missing_brackets(self, other)
        return NotImplemented

    def __hash__(self) -> int:
        return hash((type(self).__name__, self._parts()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (type(self), self._parts(), getattr(self, "hint", None))

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return self._source("F")[0]

    if not TYPE_CHECKING:
        __lt__ = __le__ = __gt__ = __ge__ = traps.missing_brackets


@attrs.frozen(init=False, eq=False, repr=False, getstate_setstate=False, weakref_slot=False)
class Comparison(Node):
    """One test on one field. Inside an `AnyElement`, the path `()` is the element itself.

    >>> Comparison(("meta", "age"), ">=", 18)
    F.meta.age >= 18
    """

    path: Path
    operator: Operator
    value: Value
    hint: Hint | None = attrs.field(default=None, kw_only=True)
    _depth = 1

    def __init__(self, path: Path, operator: Operator, value: object, *, hint: Hint | None = None) -> None:
        if not isinstance(operator, str) or operator not in TABLE:
            raise FieldError(f"Unknown operator {quote(operator)}. {suggest(operator, TABLE)}")
        path = () if type(path) is tuple and not path else to_path(path)
        _fill(self, path=path, operator=operator, value=operand(path, operator, value), hint=hint)

    def _same(self, other: Self) -> bool:
        return self.path == other.path and self.operator == other.operator and same_value(self.value, other.value)

    def _dict(self, extended: bool) -> dict[str, Any]:
        operator = self.operator
        if not extended and operator not in IN_SPEC:
            raise _beyond_spec(self, operator)
        value: object = self.value
        if type(value) is tuple:
            if not value and operator == "in" and self.path:
                return NOTHING.to_dict()
            parts = TABLE[operator].operand.parts
            value = dict(zip(parts, value, strict=True)) if parts else [*value]
        name = DOTTED[self.path] or dict_name(self.path, is_entry=bool(self.hint and self.hint.is_entry))
        return {"field": name, "operator": operator, "value": value}

    def _source(self, root: str) -> tuple[str, bool]:
        if self.value == () and self.path and TABLE[self.operator].operand.many:
            return f"Comparison({self.path!r}, {self.operator!r}, ())", False
        return comparison_source(field_source(self.path, root), self.operator, *spelling(self.operator, self.value))


class _Nesting(Node):
    __slots__ = ("_depth",)


class _Group(_Nesting):
    __slots__ = ("_members",)
    _members: _Members
    conditions: tuple[Filter, ...]

    def __init__(self, conditions: Iterable[Filter]) -> None:
        members = tuple(map(as_node, conditions))
        _fill(self, _members=members, _depth=_checked(max((member._depth for member in members), default=0) + 1))

    def _flattened(self) -> tuple[Node, ...]:
        members = self._members
        if isinstance(members, tuple):
            return members
        pending: list[_Members] = [members]
        found: list[Node] = []
        while pending:
            part = pending.pop()
            if isinstance(part, list):
                pending += reversed(part)
            else:
                found += part
        _set_members(self, flat := tuple(found))
        return flat

    def _dict(self, extended: bool) -> dict[str, Any]:
        conditions = []
        for member in self._flattened():
            conditions.append(member._dict(extended))  # noqa: PERF401 - Python 3.11 pays a call for a comprehension.
        if conditions:
            return {"operator": "AND" if type(self) is And else "OR", "conditions": conditions}
        # Stores reject empty groups, and one reads `in []` as all rows, so a constant is spelled out.
        conditions = [{"field": "id", "operator": operator, "value": ""} for operator in ("==", "!=")]
        return {"operator": "OR" if type(self) is And else "AND", "conditions": conditions}

    def _source(self, root: str) -> tuple[str, bool]:
        cls, members = type(self), self._flattened()
        constant, sign, helper = ("EVERYTHING", " & ", "all_of") if cls is And else ("NOTHING", " | ", "any_of")
        if not members:
            return constant, False
        would_fold = len(members) == 1 or any(type(member) is cls or member._is_constant() for member in members)
        if not would_fold and len(members) <= _LONGEST_CHAIN:
            return sign.join([member._bracketed(root) for member in members]), True
        listed = ", ".join([member._source(root)[0] for member in members])
        return f"{cls.__name__}([{listed}])" if would_fold else f"{helper}({listed})", False


@attrs.frozen(init=False, eq=False, repr=False, slots=False)
class And(_Group):
    """True when all of its conditions are.

    >>> from wherein import F
    >>> And([F.a == 1, F.b == 2]).conditions
    (F.a == 1, F.b == 2)
    """

    __slots__ = ()
    conditions: tuple[Filter, ...]


@attrs.frozen(init=False, eq=False, repr=False, slots=False)
class Or(_Group):
    """True when at least one of its conditions is.

    >>> from wherein import F
    >>> Or([F.a == 1, F.b == 2])
    (F.a == 1) | (F.b == 2)
    """

    __slots__ = ()
    conditions: tuple[Filter, ...]


_Group.conditions = property(_Group._flattened)  # type: ignore[assignment]


@attrs.frozen(init=False, eq=False, repr=False, getstate_setstate=False, weakref_slot=False)
class Not(_Nesting):
    """True exactly when its condition is not.

    >>> from wherein import F
    >>> Not(F.age >= 18)
    ~(F.age >= 18)
    """

    condition: Filter

    def __init__(self, condition: Filter) -> None:
        node = as_node(condition)
        _fill(self, condition=node, _depth=_checked(node._depth + 1))

    def _dict(self, extended: bool) -> dict[str, Any]:
        return {"operator": "NOT", "conditions": [self.condition._dict(extended)]}  # type: ignore[attr-defined]

    def _source(self, root: str) -> tuple[str, bool]:
        inner = as_node(self.condition)
        if isinstance(inner, Comparison):
            if inner.operator == "==" and inner.value is True:
                return f"~{field_source(inner.path, root)}", False
            if opposite := opposite_spelling(inner.operator, inner.value):
                return comparison_source(field_source(inner.path, root), inner.operator, *opposite)
        if isinstance(inner, Not) or inner._is_constant():
            return f"Not({inner._source(root)[0]})", False
        return f"~{inner._bracketed(root)}", False


@attrs.frozen(init=False, eq=False, repr=False, getstate_setstate=False, weakref_slot=False)
class AnyElement(_Nesting):
    """True when the field is a list in which one element passes the whole condition.

    >>> AnyElement(("sizes",), Comparison((), ">", 3))
    F.sizes.any(lambda e: e > 3)
    """

    path: Path
    condition: Filter
    hint: Hint | None = attrs.field(default=None, kw_only=True)

    def __init__(self, path: Path, condition: Filter, *, hint: Hint | None = None) -> None:
        node = as_node(condition)
        _fill(self, path=to_path(path), condition=node, hint=hint, _depth=_checked(node._depth + 1))
        if len({not leaf.path for leaf in leaves(node)}) > 1:
            raise FieldError(
                f"One any on {label(self.path)} tests both the element itself and fields inside it, and no element "
                "is both a plain value and an object. Write two, joined by OR."
            )

    @property
    def of_scalars(self) -> bool:
        """Whether the condition tests the element itself, by the path `()`, rather than the fields of an object."""
        first = next(leaves(self.condition), None)
        return first is not None and not first.path

    def _dict(self, extended: bool) -> dict[str, Any]:
        if not extended:
            raise _beyond_spec(self, "any")
        name = DOTTED[self.path] or dict_name(self.path, is_entry=bool(self.hint and self.hint.is_entry))
        return {"field": name, "operator": "any", "value": self.condition.to_dict(extended=True)}

    def _source(self, root: str) -> tuple[str, bool]:
        if self.condition == NOTHING:
            return f"AnyElement({self.path!r}, NOTHING)", False
        return f"{field_source(self.path, root)}.any(lambda e: {as_node(self.condition)._source('e')[0]})", False


# A frozen class refuses assignment, so new nodes are filled through their slots' own setters.
_new = object.__new__
_set_path, _set_operator, _set_value, _set_hint = (
    vars(Comparison)[slot].__set__ for slot in ("path", "operator", "value", "hint")
)
_set_condition = vars(Not)["condition"].__set__
_set_members = vars(_Group)["_members"].__set__
_set_depth = vars(_Nesting)["_depth"].__set__


def _fill(node: Node, **slots: object) -> None:
    for name, value in slots.items():
        object.__setattr__(node, name, value)


def _unpickle(cls: Callable[..., Node], parts: tuple[object, ...], hint: Hint | None) -> Node:
    """Stored pickles name this function, so it keeps its name and its module."""
    return cls(*parts) if hint is None else cls(*parts, hint=hint)


def as_node(f: object) -> Node:
    """The node for a filter or a bare field; for anything else, a `TypeError` that says what to write."""
    if isinstance(f, Node):
        return f
    if not isinstance(f, Filter):
        traps.not_a_filter(f)
    return as_node(f._node())


def leaves(f: Filter) -> Iterator[Comparison | AnyElement]:
    """The tests that `f` makes on the document itself, in written order. It does not enter `any`."""
    pending = [f]
    while pending:
        match pending.pop():
            case Comparison() | AnyElement() as leaf:
                yield leaf
            case And(conditions) | Or(conditions):
                pending += reversed(conditions)
            case Not(condition):
                pending.append(condition)


def require_fields(node: Node) -> Node:
    """Return `node`. Raises if it has a test with an empty path outside `any`."""
    if not all(leaf.path for leaf in leaves(node)):
        raise FieldError("A test on the element itself, whose path is empty, belongs inside any. Name a field.")
    return node


def trusted_comparison(path: Path, operator: Operator, value: Value, hint: Hint | None) -> Comparison:
    """A `Comparison` of parts that the caller has already checked."""
    node = _new(Comparison)
    _set_path(node, path)
    _set_operator(node, operator)
    _set_value(node, value)
    _set_hint(node, hint)
    return node


def group(cls: type[And | Or], filters: Iterable[Any]) -> Filter:
    """The flattened group of `filters`, with the constants folded away."""
    members: list[Node] = []
    depth, absorbing = 2, None
    for f in filters:
        if type(f) is Comparison:
            members.append(f)
            continue
        node = as_node(f)
        if type(node) is cls:
            members += node._flattened()
            depth = node._depth if node._depth > depth else depth
        elif node._depth == 1 and type(node) is not Comparison:
            absorbing = node
        else:
            members.append(node)
            depth = node._depth + 1 if node._depth >= depth else depth
    if absorbing is not None:
        return absorbing
    if len(members) < 2:
        return members[0] if members else EVERYTHING if cls is And else NOTHING
    joined = _new(cls)
    _set_members(joined, tuple(members))
    _set_depth(joined, depth if depth <= MAX_DEPTH else _too_deep())
    return joined


def _joiner(cls: type[And | Or]) -> Callable[[Any, Any], Any]:
    """The method for `&` or `|`: `group` for two operands, in a time that does not grow with their size."""

    def join(left: Any, right: Any) -> Any:
        first: Any
        second: Any
        if type(right) is Comparison:
            second, depth = (right,), 2
        else:
            right = as_node(right)
            if right._depth == 1 and type(right) is not Comparison:
                return left if type(right) is cls else right
            second, depth = (right._members, right._depth) if type(right) is cls else ((right,), right._depth + 1)
        if type(left) is Comparison:
            first = (left,)
        elif left._depth == 1:
            return right if type(left) is cls else left
        else:
            first, left_depth = (left._members, left._depth) if type(left) is cls else ((left,), left._depth + 1)
            depth = left_depth if left_depth > depth else depth
        is_short = type(first) is tuple is type(second) and len(first) + len(second) <= _JOIN_AT_ONCE
        joined = _new(cls)
        _set_members(joined, first + second if is_short else [first, second])
        _set_depth(joined, depth if depth <= MAX_DEPTH else _too_deep())
        return joined

    return join


Node.__and__, Node.__or__ = _joiner(And), _joiner(Or)  # type: ignore[method-assign]


def _checked(depth: int) -> int:
    return depth if depth <= MAX_DEPTH else _too_deep()


def _too_deep() -> NoReturn:
    raise LimitError(
        f"The filter nests deeper than the limit of {MAX_DEPTH} levels.",
        advice="Join conditions of one level with all_of or any_of, whose width has no limit.",
    )


def _beyond_spec(node: Node, operator: str) -> UnsupportedError:
    return UnsupportedError(
        f"Haystack's filter spec has no '{operator}' operator: {describe(node)}.",
        advice="Write to_dict(extended=True) if from_dict will read it, or compile it with one of wherein.stores.",
    )


EVERYTHING: Filter = And(())
"""The filter that every document passes."""
NOTHING: Filter = Or(())
"""The filter that no document passes."""
