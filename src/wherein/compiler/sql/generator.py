"""Walking a condition, and asking the dialect's values for the SQL of each test."""

from collections.abc import Callable, Iterator
from functools import reduce

import attrs

from wherein.compiler import conditions as c
from wherein.compiler.refusals import refusal, unanswered
from wherein.compiler.sql.places import is_in_box, is_near
from wherein.compiler.sql.statement import TRUE, both, bracketed, either
from wherein.compiler.sql.values import ElementKind, Value
from wherein.errors import UnsupportedError
from wherein.tree.paths import Path

Find = Callable[[Path], Value]


class CannotSpellError(UnsupportedError):
    """A dialect cannot write a name or an operand. The generator adds the condition to the message."""

    def __init__(self, cannot: str, way_out: str = "Rename the field, or keep it in a JSON column.") -> None:
        super().__init__(cannot)
        self.way_out = way_out


def clause(store: str, condition: c.Condition, field: Callable[[str], Value], *, trusted_types: bool = False) -> str:
    """SQL for `condition`, as one bracketed whole. `field` finds a path's first key.

    The SQL is never NULL, unless `trusted_types` says that `encode` guarantees the hinted kinds. It then has no guards
    on those kinds, and can be NULL for a row that it does not select.
    """
    sql = _Generator(store, trusted_types).condition(condition, lambda path: descend(field(path[0]), path[1:]))
    return bracketed(sql)


def descend(value: Value, path: Path) -> Value:
    """The value that `path` leads to from `value`."""
    return reduce(lambda parent, key: parent.child(key), path, value)


def identifier(name: str) -> str:
    """`name`, if SQL text can hold it."""
    if "\0" in name:
        raise CannotSpellError("name a column with NUL")
    return name


@attrs.frozen
class _Generator:
    store: str
    trusted_types: bool

    def condition(self, condition: c.Condition, find: Find) -> str:
        if isinstance(condition, c.All):
            return both(*self._each_of(condition.members, find))
        if isinstance(condition, c.Either):
            return either(*[self.condition(member, find) for member in condition.members])
        test = condition.condition if isinstance(condition, c.Negated) else condition
        assert isinstance(test, c.Test), "Negations are pushed down onto tests."
        try:
            value = find(test.path).holding(test.source.hint if self.trusted_types else None)
            if test is condition:
                return self._test(test, value)
            return value.is_present() if isinstance(test, c.IsNull) else value.negated(self._test(test, value))
        except CannotSpellError as error:
            raise refusal(self.store, str(error), test, error.way_out) from None

    def _each_of(self, members: list[c.Condition], find: Find) -> Iterator[str]:
        """The SQL of each member. The bounds of a range of instants are written together, after the other tests."""
        ranges: dict[Path, list[c.Ordered]] = {}
        for member in members:
            if isinstance(member, c.Ordered) and member.kind == "instant":
                ranges.setdefault(member.path, []).append(member)
            else:
                yield self.condition(member, find)
        for path, bounds in ranges.items():
            try:
                yield find(path).at_times([(bound.operator, (bound.bound,)) for bound in bounds])
            except CannotSpellError as error:
                raise refusal(self.store, str(error), bounds[0], error.way_out) from None

    def _test(self, test: c.Test, value: Value) -> str:
        match test:
            case c.IsNull():
                return value.is_null()
            case c.IsEmpty():
                return value.is_("empty")
            case c.OneOf(_, kind, operands):
                return value.compare(kind, "=", operands)
            case c.Ordered(_, "text", operator, bound) | c.TextOrdered(_, operator, bound):
                return value.orders_text(operator, bound)
            case c.Ordered(_, kind, operator, bound):
                return value.compare(kind, operator, (bound,))
            case c.Contains(_, kind, operands):
                return value.contains(kind, operands)
            case c.EqualsList(_, elements):
                return value.equals_list(elements)
            case c.StartsWith(_, text):
                return value.matches("starts with", text)
            case c.EndsWith(_, text):
                return value.matches("ends with", text)
            case c.HasText(_, text):
                return value.matches("contains text", text)
            case c.IgnoringCase(_, how, texts):
                return value.ignoring_case(how, texts)
            case c.HasLength(_, least, most):
                return value.has_length(least, most)
            case c.Near():
                return is_near(value, test)
            case c.InBox(_, south, west, north, east):
                return is_in_box(value, south, west, north, east)
            case c.SomeElement(_, inner):
                return self._some(value, inner, "object")
            case c.SomeScalar(_, inner):
                return self._some(value, inner, "scalar")
        raise unanswered(self.store, test)

    def _some(self, value: Value, inner: c.Condition, kind: ElementKind) -> str:
        wanted = None if _implies_kind(inner, kind) else kind

        def passes(element: Value) -> str:
            guard = TRUE if wanted is None else element.is_(wanted)
            return both(guard, self.condition(inner, lambda path: descend(element, path)))

        if at_once := value.some_at_once(inner, wanted):
            return at_once
        return value.some_object(passes, inner) if kind == "object" else value.some_scalar(passes)


def _implies_kind(condition: c.Condition, kind: ElementKind) -> bool:
    """Whether only an element of that kind can pass, so that it needs no guard."""
    if isinstance(condition, c.All | c.Either):
        gather = any if isinstance(condition, c.All) else all
        return gather(_implies_kind(member, kind) for member in condition.members)
    if kind == "object":
        return not isinstance(condition, c.Negated | c.IsNull | c.IsEmpty)
    scalar_tests = (c.OneOf, c.Ordered, c.TextOrdered, c.StartsWith, c.EndsWith, c.HasText, c.IgnoringCase)
    return isinstance(condition, scalar_tests)
