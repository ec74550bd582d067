"""MariaDB's dialect of the shared SQL generator: JSON, and columns of text."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from wherein.compiler.conditions import TextMatch
from wherein.compiler.numbers import EXACT_IN_FLOAT, exact_float, float_bound
from wherein.compiler.prefixes import after_prefix
from wherein.compiler.sql.generator import CannotSpellError
from wherein.compiler.sql.statement import FALSE, PLAIN_KEY, TRUE, Statement, both, either
from wherein.compiler.sql.values import Comparing, Value
from wherein.tree.kinds import OperandKind

# The usual collations ignore letter case and accents, and even utf8mb4_bin ignores trailing spaces:
# https://mariadb.com/kb/en/information-schema-collations-table
_EXACT = "CONVERT({} USING utf8mb4) COLLATE utf8mb4_nopad_bin"
# Each is a call inside the last, and the server's stack is small.
_MAX_REPLACES = 200
_DECIMAL_DIGITS = 65
_LIKE_PREFIX = 200

# `$` also matches before a line break at the end.
_AT_THE_END = "(?![[:space:]])"
_ZONE = "REGEXP_SUBSTR(SUBSTR({text}, 17), '[+-].*')"
_OFFSET = (
    f"IF({_ZONE} = '', 0, IF(LEFT({_ZONE}, 1) = '-', -60, 60)"
    f" * (SUBSTR({_ZONE}, 2, 2) * 60 + IF(CHAR_LENGTH({_ZONE}) > 3, RIGHT({_ZONE}, 2), 0)))"
)
_CLOCK = (
    "CONCAT(LEFT({text}, 10), ' ', IF(CHAR_LENGTH({text}) > 10, SUBSTR({text}, 12, 5), '00:00'),"
    " IF(SUBSTR({text}, 17, 1) = ':', SUBSTR({text}, 17, 3), ':00'))"
)
_SORT_KEY = (
    f"CASE WHEN {{text}} REGEXP '{{pattern}}{_AT_THE_END}' AND LEFT({{text}}, 4) <> '0000' THEN"
    f" CONCAT(CAST(TO_SECONDS({_CLOCK}) - TO_SECONDS('1970-01-01') + {{bias}} - {_OFFSET} AS SIGNED),"
    " TRIM(TRAILING '0' FROM REGEXP_SUBSTR({text}, '(?<=[.])[0-9]+'))) END"
)
_SPELLINGS = {
    "usual instant": f"{{text}} REGEXP '{{usual}}{_AT_THE_END}'",
    "in UTC": "SUBSTR({text}, 11, 1) = 'T' AND (RIGHT({text}, 6) = '+00:00' OR SUBSTR({text}, 20) NOT REGEXP '[+-]')",
}


class _MariaDb(Value):
    MATCHES: ClassVar = {
        "starts with": "LEFT({v}, CHAR_LENGTH({x})) = {x}",
        "ends with": "RIGHT({v}, CHAR_LENGTH({x})) = {x}",
        "contains text": "LOCATE({x}, {v}) > 0",
    }
    TEXT: ClassVar[str]
    """The value `{v}` as a string."""

    def fill(self, template: str, **fields: str) -> str:
        return super().fill(template, text=_EXACT.format(self.TEXT.format(v=self.sql)), **fields)

    def among(self, sql: str, operands: Sequence[Any]) -> str:
        return f"{sql} IN {self.bind(tuple(operands))}" if operands else FALSE

    def folded(self, folds: Mapping[str, str]) -> str:
        # LOWER() is of no use, since it also turns İ into i.
        if len(folds) > _MAX_REPLACES:
            raise CannotSpellError(
                f"fold more than {_MAX_REPLACES} distinct letters", "Use layout_for with ignore_case=."
            )
        calls = [f", {self.bind(other)}, {self.bind(letter)})" for other, letter in folds.items()]
        return "REPLACE(" * len(calls) + self.read("text") + "".join(calls)


class Json(_MariaDb):
    """The value that `steps` lead to from the JSON text `root`. A step is a key or a place in a list."""

    TEXT = "JSON_VALUE({v}, '$')"
    IS: ClassVar = {
        **_SPELLINGS,
        "empty": "({v} IS NULL OR JSON_TYPE({v}) = 'NULL' OR JSON_TYPE({v}) = 'ARRAY' AND JSON_LENGTH({v}) = 0)",
        "bool": "JSON_TYPE({v}) <=> 'BOOLEAN'",
        "number": "IFNULL(JSON_TYPE({v}), '') IN ('INTEGER', 'DOUBLE')",
        "text": "JSON_TYPE({v}) <=> 'STRING'",
        "instant": "JSON_TYPE({v}) <=> 'STRING'",
        "list": "JSON_TYPE({v}) <=> 'ARRAY'",
        "object": "JSON_TYPE({v}) <=> 'OBJECT'",
        "scalar": "JSON_TYPE({v}) NOT IN ('NULL', 'ARRAY', 'OBJECT')",
    }
    READ: ClassVar = {
        "null": "NULLIF(JSON_TYPE({v}), 'NULL')",
        "bool": "({text} IN ('1', 'true'))",
        # A cast of anything else gives a warning, which is an error in an UPDATE.
        "number": "CASE WHEN JSON_TYPE({v}) IN ('INTEGER', 'DOUBLE') THEN CAST({text} AS DOUBLE) END",
        "text": "{text}",
        "instant": _SORT_KEY,
        "length": "JSON_LENGTH({v})",
    }

    def __init__(self, statement: Statement, root: str, steps: tuple[str | int, ...] = ()) -> None:
        self._root = root
        self._steps = steps
        # A key in a path matches only its own spelling, and JSON may hold é as it is or as \u00e9.
        paths = dict.fromkeys(_path(steps, escaped) for escaped in (True, False))
        is_plain = all(isinstance(step, int) or PLAIN_KEY(step) for step in steps)
        written = [f"'{path}'" if is_plain else statement.bind(path) for path in paths]
        found = [f"JSON_EXTRACT({root}, {path})" for path in written]
        super().__init__(statement, found[0] if len(found) == 1 else f"COALESCE({', '.join(found)})")

    def child(self, key: str) -> Value:
        if key.startswith("-"):
            # The server finds nothing under such a key, even in quotes.
            raise CannotSpellError("read a JSON key that starts with a hyphen", "Rename the field.")
        return Json(self.statement, self._root, (*self._steps, key))

    def item(self, index: int) -> Value:
        return Json(self.statement, self._root, (*self._steps, index))

    def some(self, test: Callable[[Value], str]) -> str:
        alias = self.statement.alias()
        elements = f"JSON_TABLE({self.sql}, '$[*]' COLUMNS (element JSON PATH '$')) AS {alias}"
        return f"EXISTS (SELECT 1 FROM {elements} WHERE {test(self.at(f'{alias}.element'))})"

    def numbers(self, operator: Comparing, numbers: Sequence[float]) -> str:
        as_float = self.read("number")
        small = [float(number) for number in numbers if abs(number) < EXACT_IN_FLOAT]
        large = [number for number in numbers if abs(number) >= EXACT_IN_FLOAT]
        tests = [self.relate(as_float, operator, small)] if small else []
        if large:
            # Here a float would round a stored integer, so that is read as a decimal.
            most = 10**_DECIMAL_DIGITS
            integers = [max(-most, min(int(number), most)) for number in large]
            floats = [exact_float(number) if operator == "=" else float_bound(operator, number) for number in large]
            text = self.read("text")
            tests.append(
                f"CASE WHEN {text} REGEXP '^-?[0-9]{{1,{_DECIMAL_DIGITS}}}$'"
                f" THEN {self.relate(f'CAST({text} AS DECIMAL({_DECIMAL_DIGITS}))', operator, integers)}"
                f" ELSE {self.relate(as_float, operator, [real for real in floats if real is not None])} END"
            )
        return either(*tests)


def _path(steps: Sequence[str | int], escaped: bool) -> str:
    return "$" + "".join(f"[{s}]" if isinstance(s, int) else f".{json.dumps(s, ensure_ascii=escaped)}" for s in steps)


class Text(_MariaDb):
    """A column of text. A test in its own collation, which its index answers, goes before the exact one."""

    TEXT = "{v}"
    IS: ClassVar = {**_SPELLINGS, "text": "{v} IS NOT NULL", "instant": "{v} IS NOT NULL"}
    READ: ClassVar = {"null": "{v}", "text": "{text}", "instant": _SORT_KEY}

    def child(self, key: str) -> Value:
        return Json(self.statement, "NULL")

    def item(self, index: int) -> Value:
        return Json(self.statement, "NULL")

    def some(self, test: Callable[[Value], str]) -> str:
        return FALSE

    def compare(self, kind: OperandKind, operator: Comparing, operands: Sequence[Any]) -> str:
        exact = super().compare(kind, operator, operands)
        return both(self.relate(self.sql, "=", operands), exact) if (kind, operator) == ("text", "=") else exact

    def matches(self, how: TextMatch, text: str) -> str:
        exact = super().matches(how, text)
        if how != "starts with" or not text:
            return exact
        prefix = text[:_LIKE_PREFIX]
        pattern = re.sub("[!%_]", r"!\g<0>", prefix) + "%"
        # On an index in utf8mb4_bin, LIKE misses text whose next character is past U+FFFF. The range finds it.
        past = after_prefix(prefix)
        in_range = both(self.relate(self.sql, ">=", (prefix,)), self.relate(self.sql, "<", (past,)) if past else TRUE)
        return both(either(f"{self.sql} LIKE {self.bind(pattern)} ESCAPE '!'", in_range), exact)
