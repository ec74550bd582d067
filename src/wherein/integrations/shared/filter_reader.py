"""What the frameworks' parsers share: the limits, the model, and the place of an error."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from wherein.errors import FilterError, ParseError, quote
from wherein.formats.list_fields import Holds, ListFields, Lists, read_on_values
from wherein.formats.operator_aliases import Borrowed, read_borrowed
from wherein.formats.parser_steps import MisplacedError, read_condition, read_field, read_path, root_shape
from wherein.schema.types import Type
from wherein.tree.instants import read_instant
from wherein.tree.limits import Budget, Limits
from wherein.tree.nodes import Filter
from wherein.tree.operators import BY_METHOD, ORDERINGS, POSITIVES, Operator
from wherein.tree.paths import Path
from wherein.tree.values import is_collection


def read_comparison(
    path: Path, operator: Operator, value: Any, holds: Holds, budget: Budget, shape: Type | None, coerce: bool
) -> Filter:
    """The test on the field's value or, in a list, on its elements. There `!=` means that no element is equal."""
    if holds == "value" or value is None or (operator in ("==", "!=") and is_collection(value)):
        return read_condition(path, operator, value, budget, shape, coerce)
    found = read_on_values(path, [(POSITIVES.get(operator, operator), value)], holds, budget, shape, coerce)
    return ~found if operator in POSITIVES else found


@contextmanager
def at(*steps: str | int) -> Iterator[None]:
    """Add `steps` to the place of any error that is raised inside."""
    try:
        yield
    except MisplacedError as error:
        raise error.under(*steps) from None
    except FilterError as error:
        raise MisplacedError(error, *steps) from None


class Reader:
    """One reading of one framework's filter."""

    def __init__(
        self, model: type | None, only: Iterable[str] | None, coerce: bool, lists: Lists, limits: Limits
    ) -> None:
        self._shape = root_shape(model, only, coerce)
        self._coerce = coerce
        self._lists = ListFields(lists)
        self.budget = Budget(limits)

    def whole(self, read: Callable[[], Filter]) -> Filter:
        """The result of `read`, with the place on its error."""
        try:
            with at():
                return read()
        except MisplacedError as error:
            raise error.placed() from None

    def path(self, name: object) -> Path:
        """The path for a dotted name that the model has."""
        if not isinstance(name, str):
            raise ParseError(f"A field is named by a string such as 'year', not by {quote(name)}.")
        path = read_path(name, self.budget)
        self.field(path)
        return path

    def field(self, path: Path) -> Type | None:
        """What the model says of the field."""
        return None if self._shape is None else read_field(path, self._shape)

    def is_a_list(self, path: Path) -> bool:
        """Whether the model or `lists=` says that the field is a list."""
        return self._lists.holds(path, self.field(path)) == "list"

    def test(self, path: Path, operator: Operator, value: Any) -> Filter:
        """One of wherein's tests on the field as a whole."""
        return read_condition(path, operator, value, self.budget, self._shape, self._coerce)

    def compare(self, path: Path, operator: Operator, value: Any) -> Filter:
        """An equality or an ordering. On a list it tests the elements, and a bound that is no date orders text."""
        field = self.field(path)
        is_text = field is None or (field.element or field).untyped or (field.element or field).kind == "str"
        if operator in ORDERINGS and is_text and isinstance(value, str) and read_instant(value) is None:
            operator = BY_METHOD["as_text", operator].name
        return read_comparison(
            path, operator, value, self._lists.holds(path, field), self.budget, self._shape, self._coerce
        )

    def borrowed(self, path: Path, name: Borrowed, value: Any) -> Filter:
        """One of the operators that `from_dict` takes from other languages, such as `like`."""
        try:
            return read_borrowed(name, value, lambda *test: self.test(path, *test), self.field(path), self.budget)
        except FilterError as error:
            raise error._about(path) from None
