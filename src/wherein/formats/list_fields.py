"""`lists=`: which fields hold lists, for filter languages that test a value and a list's elements alike."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from wherein.errors import FieldError, FilterError, UnknownFieldError, quote
from wherein.formats.context import Context
from wherein.formats.parser_steps import element_type, read_condition
from wherein.schema.types import UNTYPED, Type
from wherein.tree.building import all_of, any_element, any_of
from wherein.tree.hints import Hint
from wherein.tree.limits import Budget
from wherein.tree.nodes import Filter
from wherein.tree.operators import POSITIVES, Operator
from wherein.tree.paths import Path, to_paths
from wherein.tree.values import is_collection

Lists: TypeAlias = Iterable[str | tuple[str, ...]] | bool | None
Holds: TypeAlias = Literal["value", "list", "either"]
_Tests: TypeAlias = Sequence[tuple[Operator, Any]]
_Through: TypeAlias = tuple[tuple[Path, Hint | None], ...]


class Attribute(NamedTuple):
    """One reading of a dotted name. Under `lists=True`, `a.b` has two: `a` is an object, or a list of objects."""

    through: _Through
    """The lists of objects on the way, each from the one before."""
    path: Path
    holder: Type | None
    """The type that `path` starts at."""
    field: Type
    holds: Holds

    def somewhere(self, test: Filter) -> Filter:
        """True when one of the objects that the name leads through passes `test`."""
        for path, hint in reversed(self.through):
            test = any_element(path, test, hint)
        return test


def is_undeclared(field: Type | None) -> bool:
    """Whether nothing says what the field holds."""
    return field is None or (field.untyped and field.stored_kind == "unknown")


class ListFields:
    """What a parser's `lists=` says: the names of the list fields, or `True` if any field may be one.

    `None`, `False` and `()` name none. A model's list fields need no naming.
    """

    def __init__(self, lists: Lists) -> None:
        self.any_field = lists is True
        self.are_named = lists is not None and lists is not True
        """Whether the caller has named every list, so that no other field is one."""
        try:
            self.paths = frozenset(() if lists is None or isinstance(lists, bool) else to_paths(lists))
        except FieldError as error:
            raise FilterError(f"lists= takes the names of fields, or True, not {quote(lists)}. {error}") from None

    def holds(self, path: Path, field: Type | None) -> Holds:
        """What the field holds. `path` starts at the document, and `field` is the model's type for it."""
        if path in self.paths or (field is not None and field.element is not None):
            return "list"
        return "either" if self.any_field and is_undeclared(field) else "value"

    def attributes(self, path: Path, holder: Type | None, budget: Budget, inside: Path = ()) -> list[Attribute]:
        """The readings of a name that may lead through lists. It starts in an element of the list `inside`, if any."""
        if not path:
            return [Attribute((), path, holder, holder or UNTYPED, "value")]
        return list(self._from((*inside, *path), len(inside), holder, (), budget))

    def _from(
        self, path: Path, start: int, holder: Type | None, through: _Through, budget: Budget
    ) -> Iterator[Attribute]:
        """The readings of `path[start:]`, which starts in an object of the type `holder`."""
        for end in range(start + 1, len(path) + 1):
            step = path[start:end]
            field = None if holder is None else holder.at(step)
            holds = self.holds(path[:end], field)
            if end == len(path):
                yield Attribute(through, step, holder, field or UNTYPED, holds)
            elif holds != "value":
                if holds == "either":
                    # Each such step doubles the readings.
                    budget.spend_nodes(len(path))
                entered = (step, None if field is None else field.hint())
                try:
                    yield from self._from(path, end, element_type(step, holder), (*through, entered), budget)
                except UnknownFieldError:
                    # A mapping can hold the name directly, although it has no elements.
                    if holds == "list":
                        raise
                if holds == "list":
                    return


def read_comparison(
    path: Path, operator: Operator, value: Any, holds: Holds, context: Context, holder: Type | None
) -> Filter:
    """The test on the field's value or, in a list, on its elements. There `!=` means that no element is equal."""
    if holds == "value" or value is None or (operator in ("==", "!=") and is_collection(value)):
        return read_condition(path, operator, value, context, holder)
    found = read_on_values(path, [(POSITIVES.get(operator, operator), value)], holds, context, holder)
    return ~found if operator in POSITIVES else found


def read_on_values(path: Path, tests: _Tests, holds: Holds, context: Context, holder: Type | None) -> Filter:
    """The filter that the field's value, or one element of its list, passes all of `tests`.

    Give `==` and `in`, and negate the result for `!=` and `not in`, which mean that no element is equal.
    """
    alternatives = []
    if holds != "list":
        alternatives.append(all_of(*[read_condition(path, *test, context, holder) for test in tests]))
    if holds != "value":
        alternatives.append(_on_elements(path, tests, context, holder))
    return any_of(*alternatives)


def _on_elements(path: Path, tests: _Tests, context: Context, holder: Type | None) -> Filter:
    match tests:
        case [("==", value)]:
            return read_condition(path, "contains any", [value], context, holder)
        case [("in", values)]:
            return read_condition(path, "contains any", values, context, holder)
    element = element_type(path, holder)
    try:
        condition = all_of(*[read_condition((), *test, context, element) for test in tests])
    except FilterError as error:
        raise error._inside(path) from None
    return any_element(path, condition, None if holder is None else holder.at(path).hint(), of_scalars=True)
