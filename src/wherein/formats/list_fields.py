"""`lists=`: which fields hold lists, for filter languages that test a value and a list's elements alike."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypeAlias

from wherein.errors import FieldError, FilterError, quote
from wherein.formats.parser_steps import element_shape, read_condition
from wherein.schema.types import Type
from wherein.tree.building import all_of, any_element, any_of
from wherein.tree.limits import Budget
from wherein.tree.nodes import Filter
from wherein.tree.operators import Operator
from wherein.tree.paths import Path, to_paths

Lists: TypeAlias = Iterable[str | tuple[str, ...]] | bool | None
Holds: TypeAlias = Literal["value", "list", "either"]
_Tests: TypeAlias = Sequence[tuple[Operator, Any]]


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
        """What the field holds. `path` starts at the document, and `field` is the model's shape for it."""
        if path in self.paths or (field is not None and field.element is not None):
            return "list"
        is_undeclared = field is None or (field.untyped and field.stored_kind == "unknown")
        return "either" if self.any_field and is_undeclared else "value"


def read_on_values(
    path: Path, tests: _Tests, holds: Holds, budget: Budget, shape: Type | None, coerce: bool = False
) -> Filter:
    """The filter that the field's value, or one element of its list, passes all of `tests`.

    Give `==` and `in`, and negate the result for `!=` and `not in`, which mean that no element is equal.
    """
    alternatives = []
    if holds != "list":
        alternatives.append(all_of(*[read_condition(path, *test, budget, shape, coerce) for test in tests]))
    if holds != "value":
        alternatives.append(_on_elements(path, tests, budget, shape, coerce))
    return any_of(*alternatives)


def _on_elements(path: Path, tests: _Tests, budget: Budget, shape: Type | None, coerce: bool) -> Filter:
    match tests:
        case [("==", value)]:
            return read_condition(path, "contains any", [value], budget, shape, coerce)
        case [("in", values)]:
            return read_condition(path, "contains any", values, budget, shape, coerce)
    element = element_shape(path, shape)
    try:
        condition = all_of(*[read_condition((), *test, budget, element, coerce) for test in tests])
    except FilterError as error:
        raise error._inside(path) from None
    return any_element(path, condition, None if shape is None else shape.at(path).hint(), of_scalars=True)
