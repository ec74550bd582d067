"""SQLite: a WHERE clause over one column of JSON text, or over ordinary columns."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from wherein.compiler.conditions import Condition, TextMatch
from wherein.compiler.lowering import Dates, lower
from wherein.compiler.numbers import INT64, exact_float, exact_int, float_bound
from wherein.compiler.refusals import require_within
from wherein.compiler.sql.generator import CannotSpellError, clause, descend, identifier
from wherein.compiler.sql.indexes import index_name, json_column, plain_path, table_to_index
from wherein.compiler.sql.statement import FALSE, PLAIN_KEY, TRUE, Statement, Table, both, quoted, table_names
from wherein.compiler.sql.values import Comparing, Value
from wherein.compiler.storage import Fields, Store, StoredField
from wherein.tree.kinds import OperandKind
from wherein.tree.nodes import Filter

__all__ = ["compile"]

_STORE = "SQLite"
# The default limits of a build: https://sqlite.org/draft/limits.html
_MAX_PARAMETERS = 32_766
_MAX_JSON_EACH = 65_534
# Before 3.46 the parser holds 100 symbols. The rest cover the error of the estimate and the enclosing query.
_MAX_PARSER_DEPTH = 80
_LISTED_OPERANDS = 100
_NESTED_REPLACES = 4
# The planner may merge the steps into one expression, which can be 1,000 deep.
_MAX_REPLACES = 800
_GLOB_PREFIX = re.compile(r"[^\0-\x1f*?\[\x7f-\U0010ffff]{1,1000}").fullmatch
_NAMES_OF_JSON_EACH = re.compile("(?i)`(key|value|type|atom|id|parent|fullkey|path|json|root|rowid|oid|_rowid_)`")
_FEWER_PARAMETERS = (
    "Gather integers or strings with in_(), which binds them as one. "
    "A float on an ordinary column, or a string with NUL, always takes a parameter of its own."
)


def compile(
    f: Filter, *, column: str | None = "payload", table: Table = None, dates: Dates | None = None
) -> tuple[str, list[Any]]:
    """A condition for WHERE, and its parameters. It is bracketed and never NULL, so it can be combined or negated.

    `column` is the JSON column that holds the documents; with `None`, a path's first key names a column.
    `table` qualifies the columns. `dates="text"` promises that stored dates are spelled as the operands are.

    >>> from wherein import F
    >>> from wherein.stores import sqlite
    >>> sqlite.compile(F.year == 2009, column=None)
    ("(`year` = ? AND typeof(`year`) IN ('integer', 'real'))", [2009])
    """
    return _where(lower(f, _STORE, dates=dates), column, table, trusted_types=False)


def _compile_for_layout(
    f: Filter, fields: Fields, *, column: str = "payload", table: Table = None
) -> tuple[str, list[Any]]:
    return _where(lower(f, _STORE, empty_keys=True), json_column(column), table, trusted_types=True)


def _where(condition: Condition, column: str | None, table: Table, *, trusted_types: bool) -> tuple[str, list[Any]]:
    names = table_names(column, table)
    statement = Statement(names)

    def field(key: str) -> Value:
        if column is None:
            return Column(statement, _named(*names, key))
        return Json(statement, _named(*names, column)).child(key)

    sql, parameters = statement.render(clause(_STORE, condition, field, trusted_types=trusted_types), "?")
    require_within_limits(sql, len(parameters))
    return sql, parameters


def require_within_limits(sql: str, parameters: int) -> None:
    """Refuse a clause that is too large or too deep for SQLite."""
    require_within(_STORE, "parameters", parameters, _MAX_PARAMETERS, _FEWER_PARAMETERS)
    require_within(_STORE, "subqueries", sql.count("json_each("), _MAX_JSON_EACH, "Split it into several queries.")
    require_within(_STORE, "levels for the parser", _parser_depth(sql), _MAX_PARSER_DEPTH, "Nest it less deeply.")


def _setup(
    fields: Fields, indexed: Sequence[StoredField], *, column: str = "payload", table: Table = None
) -> list[str]:
    *schema, name = table_to_index(column, table)
    root = Json(Statement(()), _named(column))
    statements = []
    for field in indexed:
        # An index holds one value for each row, and its expression can have no subquery.
        if not (field.many or field.parent_list or field.kind in ("object", "unknown")) and all(
            map(PLAIN_KEY, field.path)
        ):
            value = descend(root, field.path).sql
            index = _named(*schema, index_name(name, field.path, value))
            statements.append(f"CREATE INDEX IF NOT EXISTS {index} ON {_named(name)} ({value})")
    return statements


def _sort_key(fields: Fields, field: StoredField, *, column: str = "payload", table: Table = None) -> str:
    names = table_names(json_column(column), table)
    return descend(Json(Statement(names), _named(*names, column)), plain_path(field.path, _STORE)).sql


def _named(*parts: str) -> str:
    # In double quotes, an unknown name would be read as a string: https://gitlab.com/cznic/sqlite/-/issues/61
    return ".".join(quoted(identifier(part), "`") for part in parts)


STORAGE = Store(
    name="sqlite",
    title=_STORE,
    compile=compile,
    compile_stored=_compile_for_layout,
    setup=_setup,
    sort_key=_sort_key,
    encodings=("instant", "folded"),
    # Version 3.40 cuts a JSON string at its first NUL.
    holds_text=lambda text: "\0" not in text,
    any_json=True,
    indexes_null=True,
    # An integer just below 64 bits is read as the float that equals the least one.
    integers=range(INT64.start + 1, INT64.stop),
    kept_integers=None,
)


# What follows the seconds and their fraction.
_ZONE = "CASE WHEN substr({v}, 20) GLOB '.[0-9]*' THEN ltrim(substr({v}, 21), '0123456789') ELSE substr({v}, 20) END"
_SPELLINGS = {
    # SQLite's own parser takes days such as 30 February, and moves them on. So the text must come back unchanged.
    "usual instant": (
        "{v} >= '1' AND (datetime(substr({v}, 1, 19), '+0 days') = replace(substr({v}, 1, 19), 'T', ' ')"
        f" AND length({{v}}) < 40 AND ({_ZONE} GLOB '[+-][01][0-9]:[0-5][0-9]' OR {_ZONE} IN ('', 'Z'))"
        " OR date({v}, '+0 days') = {v})"
    ),
    "in UTC": "{v} GLOB '??????????T*' AND ({v} GLOB '*+00:00' OR substr({v}, 20) NOT GLOB '*[-+]*')",
}


class _Sqlite(Value):
    READ: ClassVar = {
        **dict.fromkeys(("null", "bool", "number", "text"), "{v}"),
        # With no regular expressions, the text t is cut up: s is its seconds, from the colon on, and z its zone.
        "instant": (
            "(WITH a AS (SELECT {v} AS t), b AS (SELECT t, ltrim(substr(t, 17), ':.0123456789') AS z FROM a),"
            " c AS (SELECT t, z, substr(substr(t, 17), 1, length(t) - length(z) - 16) AS s FROM b)"
            " SELECT (strftime('%s', upper(substr(t, 1, 16))) + substr(s, 2, 2) + {bias}"
            " - substr(z, 1, 3) * 3600 - (substr(z, 1, 1) || ltrim(substr(z, 4), ':')) * 60)"
            " || rtrim(substr(s, 5), '0') FROM c"
            " WHERE t GLOB '[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]*' AND t >= '0001' AND (t GLOB '????-12*'"
            " OR julianday(substr(t, 1, 10)) < julianday(substr(t, 1, 8) || '01', '+1 month'))"
            " AND (length(t) = 10 OR substr(t, 11, 6) GLOB '[Tt ][0-2][0-9]:[0-5][0-9]' AND substr(t, 12, 2) < '24')"
            " AND (s = '' OR s GLOB ':[0-5][0-9]'"
            " OR s GLOB ':[0-5][0-9].[0-9]*' AND substr(s, 5) NOT GLOB '*[:.]*' AND length(s) <= 104)"
            " AND (z IN ('', 'Z', 'z') OR substr(z, 2, 2) < '24' AND z GLOB '[+-][0-2][0-9]*'"
            " AND (length(z) = 3 OR z GLOB '???:[0-5][0-9]' OR z GLOB '???[0-5][0-9]')))"
        ),
    }
    MATCHES: ClassVar = {
        "starts with": "instr({v}, {x}) = 1",
        "ends with": "substr({v}, -length({x})) = {x}",
        "contains text": "instr({v}, {x}) > 0",
    }
    NOT_TRUE = "{test} IS NOT 1"
    DIFFERS = "IS NOT"
    LISTED_IN_JSON: ClassVar[tuple[type, ...]]
    """The operands that JSON carries exactly, apart from text with NUL."""

    def among(self, sql: str, operands: Sequence[Any]) -> str:
        if len(operands) > _LISTED_OPERANDS and all(
            type(o) in self.LISTED_IN_JSON and not (type(o) is str and "\0" in o) for o in operands
        ):
            return f"{sql} IN (SELECT value FROM json_each({self.bind(json.dumps(operands, ensure_ascii=False))}))"
        return f"{sql} IN ({', '.join(map(self.bind, operands))})" if operands else FALSE

    def numbers(self, operator: Comparing, numbers: Sequence[float]) -> str:
        # SQLite compares integers with floats exactly. Only an operand that it cannot hold needs rounding.
        held: list[float | None] = []
        for number in numbers:
            if (whole := exact_int(number)) is not None and whole in INT64:
                held.append(whole)
            else:
                held.append(exact_float(number) if operator == "=" else float_bound(operator, number))
        return self.relate(self.sql, operator, [number for number in held if number is not None])

    def folded(self, folds: Mapping[str, str]) -> str:
        # lower() changes only ASCII letters, and there is no translate().
        rest = [f", {self.bind(other)}, {self.bind(letter)})" for other, letter in folds.items() if not other.isascii()]
        if len(rest) > _MAX_REPLACES:
            raise CannotSpellError(
                f"fold more than {_MAX_REPLACES} distinct letters", "Use layout_for with ignore_case=."
            )
        sql = f"lower({self.sql})"
        steps: list[str] = []
        for at in range(0, len(rest), _NESTED_REPLACES):
            if at:
                # The parser cannot hold many calls inside each other, so each few get a step of their own.
                steps.append(f"{self.statement.alias()} AS (SELECT {sql} AS t{_last_of(steps)})")
                sql = "t"
            calls = rest[at : at + _NESTED_REPLACES]
            sql = "replace(" * len(calls) + sql + "".join(calls)
        return f"(WITH {', '.join(steps)} SELECT {sql}{_last_of(steps)})" if steps else sql


def _last_of(steps: list[str]) -> str:
    return f" FROM {steps[-1].partition(' ')[0]}" if steps else ""


class Json(_Sqlite):
    """A value inside JSON. `sql` reads it as SQLite's own kind of value, and `kind` names its JSON type."""

    IS: ClassVar = {
        **_SPELLINGS,
        "empty": "({v} IS NULL OR {v} = '[]' AND {kind} IS 'array')",
        "bool": "ifnull({kind}, '') IN ('true', 'false')",
        "number": "ifnull({kind}, '') IN ('integer', 'real')",
        "text": "{kind} IS 'text'",
        "instant": "{kind} IS 'text'",
        "list": "{kind} IS 'array'",
        "object": "{kind} IS 'object'",
        "scalar": "{kind} NOT IN ('null', 'array', 'object')",
    }
    READ: ClassVar = {**_Sqlite.READ, "length": "json_array_length({place})"}
    # Some versions misread the last bit of a float in JSON. Read the same way, equal floats stay equal.
    LISTED_IN_JSON = (int, float, str)

    def __init__(
        self, statement: Statement, document: str, path: str = "$", read: tuple[str, str] | None = None
    ) -> None:
        self._document = document
        self._path = path
        self._place = f"{document}, '{path}'"
        sql, self._kind = read or (f"json_extract({self._place})", f"json_type({self._place})")
        super().__init__(statement, sql)

    def fill(self, template: str, **fields: str) -> str:
        return super().fill(template, kind=self._kind, place=self._place, **fields)

    def bind(self, operand: Any) -> str:
        # A float goes through the JSON parser, as the stored one did.
        return f"json_extract({super().bind(repr(operand))}, '$')" if type(operand) is float else super().bind(operand)

    def matches(self, how: TextMatch, text: str) -> str:
        stem = text.rstrip("\U0010ffff")
        if how != "starts with" or not stem:
            return super().matches(how, text)
        # A range can use an index. It ends at the first text past every one with this prefix.
        past = stem[:-1] + ("\ue000" if stem[-1] == "\ud7ff" else chr(ord(stem[-1]) + 1))
        return both(self.orders_text(">=", text), self.orders_text("<", past))

    def child(self, key: str) -> Value:
        if PLAIN_KEY(key):
            step = key if key.isidentifier() else f'"{key}"'
            return Json(self.statement, self._document, f"{self._path}.{step}")
        # A path misses a key that holds a quote or was stored with escapes. json_each decodes keys.
        alias = self.statement.alias()
        found = f"FROM {self._each(alias)} WHERE {alias}.key = {self.bind(key)}"
        document, sql, kind = (f"(SELECT {part} {found})" for part in _entry(alias))
        return Json(self.statement, document, read=(sql, kind))

    def item(self, index: int) -> Value:
        return Json(self.statement, self._document, f"{self._path}[{index}]")

    def some(self, test: Callable[[Value], str]) -> str:
        alias = self.statement.alias()
        document, sql, kind = _entry(alias)
        if self.is_trusted("list"):
            passes = test(Json(self.statement, sql, read=(sql, kind)))
        else:
            # Only the entries of a list have numbers as keys.
            passes = f"typeof({alias}.key) = 'integer' AND {test(Json(self.statement, document, read=(sql, kind)))}"
        return f"EXISTS (SELECT 1 FROM {self._each(alias)} WHERE {passes})"

    def contains(self, kind: OperandKind, operands: Sequence[Any]) -> str:
        # json_each gives a null list one entry, which is null.
        is_list = self.is_("list") if kind == "null" and self.is_trusted("list") else TRUE
        return both(super().contains(kind, operands), is_list)

    def _each(self, alias: str) -> str:
        if _NAMES_OF_JSON_EACH.search(self._document):
            # In its own arguments, such a name would mean json_each's column.
            return f"(SELECT {self._document} AS d) AS {alias}_, json_each({alias}_.d, '{self._path}') AS {alias}"
        return f"json_each({self._place}) AS {alias}"


class Column(_Sqlite):
    """A column of numbers or text, or of JSON text for what lies inside it."""

    IS: ClassVar = {
        **_SPELLINGS,
        "empty": "({v} IS NULL OR CASE WHEN json_valid({v}) THEN json({v}) = '[]' ELSE 0 END)",
        "bool": "typeof({v}) = 'integer'",
        "number": "typeof({v}) IN ('integer', 'real')",
        "text": "typeof({v}) = 'text'",
        "instant": "typeof({v}) = 'text'",
        "list": "json_type({v}) IS 'array'",
    }
    READ: ClassVar = {**_Sqlite.READ, "text": "{v} COLLATE BINARY", "length": "json_array_length({v})"}
    LISTED_IN_JSON = (int, str)

    def matches(self, how: TextMatch, text: str) -> str:
        # GLOB can use an index, but it has a length limit and confuses some characters outside ASCII.
        if how == "starts with" and _GLOB_PREFIX(text):
            return both(f"{self.sql} GLOB {self.bind(text + '*')}", self.is_("text"))
        return super().matches(how, text)

    def child(self, key: str) -> Value:
        return Json(self.statement, self.sql).child(key)

    def item(self, index: int) -> Value:
        return Json(self.statement, self.sql).item(index)

    def some(self, test: Callable[[Value], str]) -> str:
        return Json(self.statement, self.sql).some(test)


def _entry(alias: str) -> tuple[str, str, str]:
    """A row of json_each: as JSON that is safe to parse, as a value, and its type."""
    return f"iif({alias}.atom IS NULL, {alias}.value, NULL)", f"{alias}.value", f"{alias}.type"


# About how many symbols the parser holds on entering each kind of bracket, and inside the innermost.
_SYMBOLS = {"(": 2, " (": 3, "call": 4, "(SELECT": 8, "(WITH": 8}
_INNERMOST = 4
_BRACKETS = re.compile(r"`[^`]*`|'[^']*'|\((?:SELECT|WITH)| \((?!SELECT|WITH)|\w\((?!SELECT)|[()]")


def _parser_depth(sql: str) -> int:
    """An estimate of the most symbols that the parser holds at once while it reads `sql`."""
    depths, deepest = [_INNERMOST], 0
    for token in _BRACKETS.findall(sql):
        if token == ")":
            deepest = max(deepest, depths.pop())
        elif token[0] not in "`'":
            depths.append(depths[-1] + _SYMBOLS.get(token, _SYMBOLS["call"]))
    return deepest
