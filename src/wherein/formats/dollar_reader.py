"""What the `$` dialects share: a dict of fields and groups, with a dict of operators under each field."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, cast

from wherein.errors import FilterError, ParseError, quote
from wherein.formats.context import is_parameter
from wherein.formats.operator_advice import operator_advice
from wherein.formats.operator_aliases import Borrowed, can_take
from wherein.formats.parser_steps import at
from wherein.formats.reader import Reader
from wherein.tree.building import all_of
from wherein.tree.nodes import Filter
from wherein.tree.operators import ORDERINGS, Operator
from wherein.tree.paths import Path

COMPARISONS: dict[str, Operator] = {
    **{"$eq": "==", "$ne": "!=", "$neq": "!=", "$in": "in", "$nin": "not in"},
    **{"$gt": ">", "$gte": ">=", "$lt": "<", "$lte": "<="},
}
BORROWED: dict[str, Borrowed] = {"$between": "between", "$like": "like", "$ilike": "ilike"}
SHARED_OPERATORS = (*COMPARISONS, *BORROWED, "$exists", "$contains", "$not_contains")
# The test that a field must offer for each of the dialects' other operators to be worth suggesting.
_NEEDS = {
    **dict.fromkeys(("$exists", "$not"), "=="),
    **dict.fromkeys(("$contain", "$contains", "$not_contains", "$all", "$overlap"), "contains any"),
    **{"$size": "length ==", "$elemMatch": "any"},
}


class DollarReader(Reader):
    """Parses one dict. A subclass names its dialect's groups and operators, and overrides what differs."""

    joins: ClassVar[Mapping[str, Callable[..., Filter]]]
    operators: ClassVar[tuple[str, ...]]
    contains_in_text: ClassVar[str]
    """The operator that looks for an element in a list, and for a part in a string."""

    def read(self, d: Any, depth: int) -> Filter:
        """The AND of the entries of the dict `d`."""
        found = []
        for key, value in d.items():
            with at(key if isinstance(key, str) else quote(key)):
                if isinstance(key, str) and key.startswith("$"):
                    found.append(self.group(key, value, depth))
                else:
                    found.append(self.on_field(self.path(key), value, depth))
        return all_of(*found)

    def group(self, operator: str, members: object, depth: int) -> Filter:
        """The filter for `$and` and its like."""
        self.budget.spend_node(depth)
        name = operator[:100].lower()
        if name == "$not" and isinstance(members, Mapping):
            return ~self.read(members, depth + 1)
        if name not in self.joins:
            raise self.no_group(operator)
        if not isinstance(members, list | tuple) or not members:
            raise ParseError(f"A list of one or more filters is needed, not {quote(members)}.")
        found = []
        for position, member in enumerate(members):
            with at(position):
                found.append(self.read(member, depth + 1))
        return self.joins[name](*found)

    def on_field(self, path: Path, tests: object, depth: int) -> Filter:
        """The filter for a bare value, or for a dict of operators."""
        if not isinstance(tests, Mapping) or is_parameter(tests):
            return self.operation(path, self.implied_operator(tests), tests, depth)
        if not tests:
            raise ParseError("An operator is needed, as in {'$eq': 1}, not an empty dict.")
        found = []
        for operator, operand in tests.items():
            with at(operator if isinstance(operator, str) else quote(operator)):
                found.append(self.operation(path, operator, operand, depth))
        return all_of(*found)

    def implied_operator(self, written: object) -> str:
        """The operator of a value that has none."""
        return "$eq"

    def operation(self, path: Path, operator: object, written: Any, depth: int) -> Filter:
        """The filter for one operator and its operand as the sender wrote it."""
        value = self.operand(path, operator, written, depth)
        return self.apply(path, cast("str", operator), value)

    def operand(self, path: Path, operator: object, written: Any, depth: int) -> Any:
        """The resolved operand, if the dialect has `operator`."""
        self.budget.spend_node(depth)
        if not isinstance(operator, str) or operator not in self.operators:
            raise self.no_operator(path, operator)._about(path)
        return self.resolved(path, _own_name(operator), written)

    def apply(self, path: Path, operator: str, value: Any) -> Filter:
        """The filter for one of `operators` and its resolved operand."""
        raise NotImplementedError

    def no_group(self, operator: str) -> FilterError:
        """The error for a `$` key that stands where a field or a group should."""
        if operator in self.operators:
            return ParseError(f"{quote(operator)} has no field to test. Write {{'name': {{{operator!r}: value}}}}.")
        return ParseError(f"{quote(operator)} does not join filters. {operator_advice(operator, list(self.joins))}")

    def no_operator(self, path: Path, operator: object) -> FilterError:
        """The error for a key under a field that is none of `operators`."""
        usable = [name for name in self.operators if self.offers(path, name)]
        is_a_key = isinstance(operator, str) and not operator.startswith("$")
        nested = " Name a nested field with dots, as in 'address.city'." if is_a_key else ""
        advice = operator_advice(operator, usable or self.operators)
        return ParseError(f"Unknown operator {quote(operator)}. {advice}{nested}")

    def offers(self, path: Path, operator: str) -> bool:
        """Whether the field's declared kind can take `operator`."""
        field = self.field(path)
        if operator == self.contains_in_text and can_take(field, "contains text"):
            return True
        if operator not in COMPARISONS:
            return can_take(field, _NEEDS.get(operator) or _own_name(operator))
        held, own = field and (field.element or field), COMPARISONS[operator]
        return can_take(held, own) or (own in ORDERINGS and can_take(held, f"text {own}"))


def _own_name(operator: str) -> str:
    return COMPARISONS.get(operator) or BORROWED.get(operator) or operator
