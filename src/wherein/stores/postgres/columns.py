"""An ordinary column."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, ClassVar

from wherein.compiler.conditions import Moment, Ordering
from wherein.compiler.sql.sort_keys import DAY, SECOND
from wherein.compiler.sql.statement import both
from wherein.compiler.sql.values import Comparing, Value, microseconds_to_compare
from wherein.stores.postgres.dialect import PostgresValue, has_type, storable
from wherein.stores.postgres.jsonb import Jsonb
from wherein.tree.kinds import OperandKind


class Column(PostgresValue):
    """A column of a plain type or an array type, or a jsonb column for what lies inside it."""

    IS: ClassVar = {
        "empty": "coalesce(to_jsonb({v}), 'null') IN ('null', '[]')",
        **dict.fromkeys(("bool", "number", "instant", "list", "scalar"), "{v} IS NOT NULL"),
        # The cast to text lets uuid and enum columns through, and this keeps the number 1 from equalling "1".
        "text": has_type("to_jsonb({v})", "string"),
    }
    READ: ClassVar = {
        **dict.fromkeys(("null", "bool", "number"), "{v}"),
        "text": "{v}::text",
        # COLLATE comes first, so that this raises on a timestamp, whose text would depend on the connection's zone.
        "code points": '({v} COLLATE "C")::text',
        "length": "cardinality({v})",
    }
    NOT_NAN = "{v} <> 'NaN'::float8"

    def child(self, key: str) -> Value:
        return Jsonb.in_column(self.statement, self.sql).child(key)

    def item(self, index: int) -> Value:
        return self.at(f"{self.sql}[array_lower({self.sql}, 1) + {index}]")

    def some(self, test: Callable[[Value], str]) -> str:
        return Jsonb.in_column(self.statement, self.sql).some(test)

    def some_scalar(self, test: Callable[[Value], str]) -> str:
        alias = self.statement.alias()
        return f"EXISTS (SELECT FROM unnest({self.sql}) AS {alias}(value) WHERE {test(self.at(f'{alias}.value'))})"

    def compare(self, kind: OperandKind, operator: Comparing, operands: Sequence[Any]) -> str:
        test = super().compare(kind, operator, operands)
        if kind != "text":
            return test
        # The first comparison can use the column's index. This one is exact in a collation that ignores case.
        return both(test, self.relate(f'{self.sql}::text COLLATE "C"', operator, storable(operands)))

    def contains(self, kind: OperandKind, operands: Sequence[Any]) -> str:
        if kind != "text":
            return super().contains(kind, operands)
        texts = self.array(storable(operands))
        return both(f"{self.sql}::text[] && {texts}", f"to_jsonb({self.sql}) ?| {texts}", self.is_("list"))

    def has_length(self, least: int, most: int | None) -> str:
        # The list may be an array or jsonb.
        return Jsonb(self.statement, f"to_jsonb({self.sql})").has_length(least, most)

    def instants(self, operator: Comparing, moments: Sequence[Moment]) -> str:
        # Unlike a comparison with a timestamptz, this reads `date` and `timestamp` columns as UTC in every zone.
        seconds = [Decimal(f"{tick}e-6") for tick in microseconds_to_compare(operator, moments)]
        return self.relate(f"extract(epoch FROM {self.sql})", operator, seconds)

    def coarsely(self, operator: Ordering, microseconds: int) -> list[str]:
        seconds = (microseconds + (-DAY if operator == ">=" else DAY)) // SECOND
        return [f"{self.sql} {operator} to_timestamp({self.bind(seconds)})"]
