"""What the parsers of nested objects share: the limits, the model, and the place of an error."""

from collections.abc import Callable, Iterable
from typing import Any

from wherein.errors import FilterError, ParseError, quote
from wherein.formats.context import Context
from wherein.formats.list_fields import ListFields, Lists, read_comparison
from wherein.formats.operator_aliases import Borrowed, read_borrowed
from wherein.formats.parser_steps import MisplacedError, allowed_root, at, read_condition, read_field, read_path
from wherein.schema.types import Type
from wherein.tree.instants import read_instant
from wherein.tree.nodes import Filter
from wherein.tree.operators import BY_METHOD, ORDERINGS, Operator
from wherein.tree.paths import Path


class Reader:
    """The state of parsing one filter."""

    def __init__(self, model: Any, only: Iterable[str] | None, lists: Lists, context: Context) -> None:
        self.root = allowed_root(model, only, context.coerce)
        self.lists = ListFields(lists)
        self.context = context
        self.budget = context.budget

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
        path = read_path(name, self.budget, self.root)
        self.field(path)
        return path

    def field(self, path: Path) -> Type | None:
        """What the model says of the field."""
        return None if self.root is None else read_field(path, self.root)

    def resolved(self, path: Path, operator: str, written: object) -> Any:
        """The operand, with its parameters and relative dates replaced by their values."""
        return self.context.resolved(written, path, self.field(path), operator)

    def is_a_list(self, path: Path) -> bool:
        """Whether the model or `lists=` says that the field is a list."""
        return self.lists.holds(path, self.field(path)) == "list"

    def test(self, path: Path, operator: Operator, value: Any) -> Filter:
        """One of wherein's tests on the field as a whole."""
        return read_condition(path, operator, value, self.context, self.root)

    def compare(self, path: Path, operator: Operator, value: Any) -> Filter:
        """An equality or an ordering. On a list it tests the elements, and a bound that is no date orders text."""
        field = self.field(path)
        may_hold_text = field is None or (field.element or field).untyped or (field.element or field).kind == "str"
        is_text = may_hold_text and isinstance(value, str) and read_instant(value) is None
        if operator in ORDERINGS and is_text and not self.context.is_meant_as_date(value, field):
            operator = BY_METHOD["as_text", operator].name
        return read_comparison(path, operator, value, self.lists.holds(path, field), self.context, self.root)

    def borrowed(self, path: Path, name: Borrowed, value: Any) -> Filter:
        """One of the operators that `from_dict` takes from other languages, such as `like`."""
        try:
            return read_borrowed(name, value, lambda *test: self.test(path, *test), self.field(path), self.context)
        except FilterError as error:
            raise error._about(path) from None
