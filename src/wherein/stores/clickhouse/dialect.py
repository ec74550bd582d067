"""A value in JSON text or in an ordinary column, and typed parameters."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from wherein.compiler.conditions import Moment, Ordering
from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64
from wherein.compiler.sql.generator import identifier
from wherein.compiler.sql.sort_keys import DAY
from wherein.compiler.sql.statement import FALSE, PLAIN_KEY, TRUE, either, quoted
from wherein.compiler.sql.values import Comparing, Value, microseconds_to_compare
from wherein.tree.kinds import OperandKind

_LISTED_OPERANDS = 20
# The server reads escapes in a parameter. clickhouse-connect writes them and chdb does not, so such text goes as hex:
# https://github.com/ClickHouse/ClickHouse/issues/69656
_NEEDS_ESCAPE = re.compile(r"[\0-\x1f\\]").search


def named(*parts: str) -> str:
    """A name, with those that qualify it."""
    return ".".join(quoted(identifier(part).replace("\\", "\\\\"), "`") for part in parts)


class _ClickHouse(Value):
    MATCHES: ClassVar = {
        "starts with": "startsWith({v}, {x})",
        "ends with": "endsWith({v}, {x})",
        "contains text": "position({v}, {x}) > 0",
    }
    NOT_TRUE = "NOT ifNull({test}, false)"

    def bind(self, operand: Any) -> str:
        if isinstance(operand, str) and _NEEDS_ESCAPE(operand):
            return f"unhex({self.bind(operand.encode().hex())})"
        return f"{{{self.statement.bind(operand)}:{_type_of([operand])}}}"

    def array(self, operands: Sequence[Any]) -> str:
        """One parameter for all of `operands`."""
        if isinstance(operands[0], str):
            # chdb does not quote the strings of an array.
            return f"JSONExtract({self.bind(json.dumps(operands, ensure_ascii=False))}, 'Array(String)')"
        return f"{{{self.statement.bind(list(operands))}:Array({_type_of(operands)})}}"

    def among(self, sql: str, operands: Sequence[Any]) -> str:
        if not operands:
            return FALSE
        if not isinstance(operands[0], str | bool) and 0 in operands:
            # IN compares bits, and so would miss a stored -0.0: https://github.com/ClickHouse/ClickHouse/pull/117725
            return either(self.relate(sql, "=", [0]), self.relate(sql, "=", [x for x in operands if x != 0]))
        if len(operands) > _LISTED_OPERANDS:
            return f"{sql} IN {self.array(operands)}"
        return f"{sql} IN ({', '.join(map(self.bind, operands))})"

    def folded(self, folds: Mapping[str, str]) -> str:
        # lower() changes only ASCII letters.
        sql = f"lower({self.read('text')})"
        if rest := {other: letter for other, letter in folds.items() if not other.isascii()}:
            return f"translateUTF8({sql}, {self.bind(''.join(rest))}, {self.bind(''.join(rest.values()))})"
        return sql

    def _some_of(self, elements: str, element: type[Value], test: Callable[[Value], str]) -> str:
        alias = self.statement.alias()
        return f"arrayExists({alias} -> {test(element(self.statement, alias))}, {elements})"

    def _key(self, key: str) -> str:
        return f"'{key}'" if PLAIN_KEY(key) else self.bind(key)


class Json(_ClickHouse):
    """A value in JSON text. `sql` is the text and then the keys, as the JSON functions take them."""

    IS: ClassVar = {
        "empty": "JSONExtractRaw({v}) IN ('', 'null', '[]')",
        "bool": "JSONType({v}) = 'Bool'",
        "number": "JSONType({v}) IN ('Int64', 'UInt64', 'Double')",
        "text": "JSONType({v}) = 'String'",
        "instant": TRUE,
        "list": "JSONType({v}) = 'Array'",
        "object": "JSONType({v}) = 'Object'",
        "scalar": "JSONType({v}) NOT IN ('Null', 'Array', 'Object')",
        "usual instant": "match({text}, '{usual}')",
        "in UTC": "match({text}, '^.{{10}}T[^+-]*([+]00:00)?$')",
    }
    READ: ClassVar = {
        "null": "nullIf(JSONType({v}), 'Null')",
        "bool": "JSONExtract({v}, 'Nullable(Bool)')",
        "number": "JSONExtract({v}, 'Nullable(Float64)')",
        "integer": "JSONExtract({v}, 'Nullable(Int128)')",
        "text": "{text}",
        "texts": "JSONExtract({v}, 'Array(String)')",
        "length": "JSONLength({v})",
        "instant": (
            "if(match({text}, '{pattern}') AND {text} >= '0001', toString("
            "(toModifiedJulianDayOrNull(substr({text}, 1, 10)) - 40587) * 86400 + {bias}"
            " + toInt32OrZero(substr({text}, 12, 2)) * 3600 + toInt32OrZero(substr({text}, 15, 2)) * 60"
            " + toInt32OrZero(extract({text}, '^.{{16}}:(..)'))"
            " - toInt32OrZero(extract({text}, '.{{16}}([+-]..)')) * 3600"
            " - toInt32OrZero(extract({text}, '.{{16}}([+-])') || extract({text}, '.{{16}}[+-]..:?([0-9]{{2}})$')) * 60"
            ") || extract({text}, '[.]([0-9]*[1-9])'), NULL)"
        ),
    }

    def fill(self, template: str, **fields: str) -> str:
        return super().fill(template, text=f"JSONExtract({self.sql}, 'Nullable(String)')", **fields)

    def read(self, kind: str) -> str:
        if kind == "null":
            # A trusted scalar is read as its other tests read it.
            kind = next(filter(self.is_trusted, ("bool", "number", "text")), kind)
        is_integer = kind == "number" and self.known is not None and self.known.kind == "int"
        return super().read("integer" if is_integer else kind)

    def child(self, key: str) -> Value:
        return self.at(f"{self.sql}, {self._key(key)}")

    def item(self, index: int) -> Value:
        return self.at(f"{self.sql}, {index + 1}")

    def some(self, test: Callable[[Value], str]) -> str:
        return self._some_of(f"JSONExtractArrayRaw({self.sql})", _Reprinted, test)

    def contains(self, kind: OperandKind, operands: Sequence[Any]) -> str:
        # In an Array(String), which the index needs, a null element is "".
        if kind != "text" or not self.is_trusted("list") or "" in operands:
            return super().contains(kind, operands)
        if len(operands) == 1:
            return f"has({self.read('texts')}, {self.bind(operands[0])})"
        return f"hasAny({self.read('texts')}, {self.array(operands)})"

    def numbers(self, operator: Comparing, numbers: Sequence[float]) -> str:
        if self.is_trusted("number"):
            return self.relate(self.read("number"), operator, numbers)
        as_float = super().numbers(operator, numbers)
        if all(abs(number) < EXACT_IN_FLOAT for number in numbers):
            return as_float
        as_integer = Column(self.statement, self.read("integer")).numbers(operator, numbers)
        return f"if({self._is_float(numbers)}, {as_float}, {as_integer})"

    def _is_float(self, operands: Sequence[float]) -> str:
        return f"JSONType({self.sql}) = 'Double'"


class _Reprinted(Json):
    """A value inside an element of a list. The server prints each element anew, and a whole float as an integer."""

    def _is_float(self, operands: Sequence[float]) -> str:
        if any(type(operand) is int and abs(operand) >= EXACT_IN_FLOAT for operand in operands):
            return super()._is_float(operands)
        # Against a float, digits that a float would be printed with are taken for that float.
        return either(super()._is_float(operands), f"toString({self.read('number')}) = JSONExtractRaw({self.sql})")


def _has_type(names: str) -> str:
    """A guard on a column's type, which the server settles before it reads a row."""
    return f"{{v}} IS NOT NULL AND match(toTypeName({{v}}), '^(LowCardinality[(]|Nullable[(])*({names})')"


class Column(_ClickHouse):
    """A column, an element of a named tuple, or an element of an array."""

    # The server casts freely, so that 1 would equal "1" and true.
    IS: ClassVar = {
        "empty": "({v} IS NULL OR toTypeName({v}) LIKE 'Array%' AND empty({v}))",
        "bool": _has_type("Bool|UInt8"),
        "number": _has_type("U?Int|Float|Decimal"),
        "text": _has_type("String|FixedString|UUID|Enum"),
        "list": "toTypeName({v}) LIKE 'Array%'",
        **dict.fromkeys(("instant", "object", "scalar"), "{v} IS NOT NULL"),
    }
    READ: ClassVar = {
        **dict.fromkeys(("null", "bool", "number"), "{v}"),
        "text": "toString({v})",
        "length": "length({v})",
    }

    def among(self, sql: str, operands: Sequence[Any]) -> str:
        # IN finds no float in a Decimal column, though = does.
        return super().among(f"toFloat64({sql})" if operands and type(operands[0]) is float else sql, operands)

    def child(self, key: str) -> Value:
        return self.at(f"tupleElement({self.sql}, {self._key(key)})")

    def item(self, index: int) -> Value:
        return self.at(f"{self.sql}[{index + 1}]")

    def some(self, test: Callable[[Value], str]) -> str:
        return self._some_of(self.sql, Column, test)

    def instants(self, operator: Comparing, moments: Sequence[Moment]) -> str:
        # Unlike a comparison with a DateTime64, this reads a Date as midnight in UTC in every zone.
        stored = f"toUnixTimestamp64Micro(toDateTime64({self.sql}, 6, 'UTC'))"
        return self.relate(stored, operator, microseconds_to_compare(operator, moments))

    def coarsely(self, operator: Ordering, microseconds: int) -> list[str]:
        bound = self.bind(microseconds + (-DAY if operator == ">=" else DAY))
        return [f"{self.sql} {operator} fromUnixTimestamp64Micro({bound})"]


def _type_of(operands: Sequence[Any]) -> str:
    if type(operands[0]) is int:
        return "Int64" if all(operand in INT64 for operand in operands) else "Int128"
    return {str: "String", bool: "Bool", float: "Float64"}[type(operands[0])]
