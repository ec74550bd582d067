"""A value inside a jsonb column."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, ClassVar

from wherein.compiler.conditions import Condition, Ordering, TextMatch
from wherein.compiler.sql.statement import FALSE, PLAIN_KEY, TRUE, Statement, both, either
from wherein.compiler.sql.values import Comparing, ElementKind, Value
from wherein.stores.postgres.dialect import PostgresValue, has_type, storable
from wherein.stores.postgres.jsonpath import passing_elements
from wherein.tree.hints import Int64Hint
from wherein.tree.kinds import OperandKind
from wherein.tree.paths import Path

# Equality is written as containment, which a GIN index answers. On a scan, containment tries every operand on every
# row. So from this many operands a hashed comparison goes first.
_HASHED_FROM = 5
# With more operands than this, containment costs more than a scan, and only the hashed comparison is written.
_MOST_CONTAINED = 250
# From this many strings, a B-tree is quicker than SP-GiST, which starts from its root for each one.
MANY_TEXTS = 50
# An entry of a B-tree holds about 2,700 bytes: https://postgresql.org/docs/current/btree.html
_SHORT_BYTES = 2000
_CASTS = {"bool": "boolean", "int": "numeric", "float": "float8"}


def _comes_back_unchanged(shape: str, seconds: str) -> str:
    """Whether the text has this shape, and the server prints the same text after reading it as a time."""
    path = rf'$.datetime("YYYY-MM-DD\"T\"HH24:MI:{seconds}TZH:TZM")'
    printed = f"jsonb_path_query_first({{v}}, '{path}', silent => true)"
    return f"{{text}} LIKE '____-__-__T__:__:{shape}' AND {printed} = {{v}}"


# The server's own parser is three times as quick as its regular expressions, so it checks what `dump` writes.
# A JSON path can call it without raising: https://postgresql.org/about/featurematrix/detail/346
_USUAL_INSTANT = (
    f"({_comes_back_unchanged('__+00:00', 'SS')} OR {_comes_back_unchanged('__.%+00:00', 'SS.US')}"
    " OR {text} ~ '{usual}')"
)


class Jsonb(PostgresValue):
    """The value that `keys` lead to from the jsonb `root`.

    `fixed` has strings that every selected row holds, by their paths from the root.
    """

    IS: ClassVar = {
        "empty": "coalesce({v}, 'null') IN ('null', '[]')",
        "number": has_type("{v}", "number"),
        "text": has_type("{v}", "string"),
        "instant": TRUE,
        "list": has_type("{v}", "array"),
        "object": "jsonb_typeof({v}) = 'object'",
        "scalar": "jsonb_typeof({v}) IN ('boolean', 'number', 'string')",
        "usual instant": _USUAL_INSTANT,
        "in UTC": "{text} LIKE '__________T%' AND ({text} LIKE '%+00:00' OR substr({text}, 20) !~ '[+-]')",
    }
    READ: ClassVar = {
        "null": "{text}",
        "text": "{text}",
        "code points": "{text}",
        "length": "CASE jsonb_typeof({v}) WHEN 'array' THEN jsonb_array_length({v}) END",
        "instant": (
            "(SELECT (extract(epoch FROM left(t, 16)::timestamp)::bigint + {bias}"
            " + coalesce(substring(t, '^.{{16}}:(..)')::int, 0)"
            " - coalesce(extract(epoch FROM (substring(t, '.{{16}}([+-]..)') || ':'"
            " || coalesce(substring(t, '.{{16}}[+-]..:?(..)$'), '00'))::interval)::int, 0)"
            ")::text || rtrim(coalesce(substring(t, '[.]([0-9]+)'), ''), '0')"
            " FROM (SELECT CASE WHEN {text} ~ '{pattern}' AND left({text}, 4) <> '0000' THEN {text} END OFFSET 0)"
            ' AS _instant(t)) COLLATE "C"'
        ),
    }

    def __init__(self, statement: Statement, root: str, keys: Path = (), fixed: Mapping[Path, str] = {}) -> None:
        self._steps = [f"'{key}'" if PLAIN_KEY(key) else f"{statement.bind(key)}::text" for key in keys]
        super().__init__(statement, "->".join([root, *self._steps]))
        self._root = root
        self._keys = keys
        self._fixed = fixed

    @property
    def _text(self) -> str:
        # A document that a layout wrote gives the same text from json as from jsonb.
        root = self._root if self.known is None else self._root.removesuffix("::jsonb")
        return f"({'->'.join([root, *self._steps[:-1]])}->>{self._steps[-1]})" if self._keys else f"({root} #>> '{{}}')"

    @classmethod
    def in_column(cls, statement: Statement, column: str, fixed: Mapping[Path, str] = {}) -> Jsonb:
        """The whole of a json or jsonb column. On jsonb the parser drops the cast, so indexes still match."""
        return cls(statement, f"{column}::jsonb", (), fixed)

    def fill(self, template: str, **fields: str) -> str:
        return super().fill(template, text=f'({self._text} COLLATE "C")', **fields)

    def read(self, kind: str) -> str:
        if self.known is None:
            return super().read(kind)
        if kind in ("null", "bool", "number") and not self.known.many and self.known.kind in _CASTS:
            # bigint is quicker to read than numeric.
            return f"{self._text}::{'bigint' if isinstance(self.known, Int64Hint) else _CASTS[self.known.kind]}"
        if kind in ("null", "text"):
            # A database's own collation is deterministic, so it compares bytes for equality.
            return self._text
        if kind == "length" and self.known.many:
            return f"jsonb_array_length(nullif({self.sql}, 'null'))"
        return super().read(kind)

    def orders_text(self, operator: Ordering, bound: str) -> str:
        if not self.is_trusted("text") or "\0" in bound:
            return super().orders_text(operator, bound)
        # These operators order bytes in every collation, and the index for equality answers them.
        return f"{self._text} ~{operator}~ {self.bind(bound)}"

    def matches(self, how: TextMatch, text: str) -> str:
        return self.match(self._text, how, text) if self.is_trusted("text") else super().matches(how, text)

    def bind(self, operand: Any) -> str:
        # Beside a trusted value, the server infers the parameter's type.
        is_inferred = self.known is not None and (isinstance(operand, str | bool) or self.is_trusted("number"))
        return self.statement.bind(operand) if is_inferred else super().bind(operand)

    def type_of(self, operands: Sequence[Any]) -> str:
        is_float = self.known is not None and all(type(operand) is float for operand in operands)
        return "float8" if is_float else super().type_of(operands)

    def child(self, key: str) -> Value:
        if "\0" in key:
            return self.at("NULL::jsonb")
        return Jsonb(self.statement, self._root, (*self._keys, key), self._fixed)

    def item(self, index: int) -> Value:
        return self.at(f"({self.sql}->{index})")

    def as_point(self) -> str:
        """A trusted point in the server's own type, which a GiST index covers."""
        lat, lon = self.coordinates()
        return f"point({lon.degrees()}, {lat.degrees()})"

    def in_box(self, south: float, west: float, north: float, east: float) -> str:
        if not self.is_trusted("object"):
            return super().in_box(south, west, north, east)
        bind = self.statement.bind
        return f"{self.as_point()} <@ box(point({bind(west)}, {bind(south)}), point({bind(east)}, {bind(north)}))"

    def degrees(self) -> str:
        return f"{self._text}::float8"

    def some(self, test: Callable[[Value], str]) -> str:
        alias = self.statement.alias()
        elements = f"jsonb_array_elements(CASE jsonb_typeof({self.sql}) WHEN 'array' THEN {self.sql} END)"
        return f"EXISTS (SELECT FROM {elements} AS {alias}(value) WHERE {test(self.at(f'{alias}.value'))})"

    def some_at_once(self, condition: Condition, kind: ElementKind | None) -> str | None:
        path = passing_elements(condition, kind)
        if path is None:
            return None
        # With a cast from text, a prepared statement would parse the path again for each row.
        return both(f"{self.sql} @? {self.statement.bind(path)}::jsonpath", self.guard("list"))

    def is_short(self) -> str:
        """Whether this trusted text fits a B-tree. The planner uses a partial index only if a query repeats this."""
        return f"octet_length{self._text} <= {_SHORT_BYTES}"

    def compare(self, kind: OperandKind, operator: Comparing, operands: Sequence[Any]) -> str:
        if kind == "text" and self.is_trusted(kind) and _are_many_and_short(operands):
            return both(super().compare(kind, operator, operands), self.is_short())
        if operator != "=" or kind in ("null", "instant") or self.is_trusted(kind):
            return super().compare(kind, operator, operands)
        texts = _all_spellings(operands)
        if len(texts) < _HASHED_FROM:
            return self._holds(texts)
        if kind == "text":
            hashed = super().compare(kind, operator, operands)
        else:
            hashed = both(f"{self.sql} = ANY({self.array(texts)}::jsonb[])", f"{self.sql} IS NOT NULL")
        return both(hashed, self._holds(texts)) if self._keys and len(texts) <= _MOST_CONTAINED else hashed

    def contains(self, kind: OperandKind, operands: Sequence[Any]) -> str:
        if kind == "instant":
            return super().contains(kind, operands)
        if not self.is_trusted("list"):
            return self._holds([f"[{text}]" for text in _all_spellings(operands)])
        if kind == "text":
            texts = storable(operands)
            return f"{self.sql} ? {self.bind(texts[0])}" if len(texts) == 1 else f"{self.sql} ?| {self.array(texts)}"
        return self.at(self.sql)._contains_one_of([f"[{text}]" for text in _all_spellings(operands)])

    def equals_list(self, elements: Sequence[tuple[OperandKind, Any]]) -> str:
        operands = [operand for _, operand in elements]
        if storable(operands) != operands or any(k == "instant" or len(_spellings(v)) > 1 for k, v in elements):
            return super().equals_list(elements)
        return both(f"{self.sql} = {self._jsonb(json.dumps(operands))}", f"{self.sql} IS NOT NULL")

    def numbers(self, operator: Comparing, numbers: Sequence[float]) -> str:
        if self.is_trusted("number"):
            return self.relate(self.read("number"), operator, numbers)
        exact, *printed = map(self._jsonb, _spellings(numbers[0]))
        test = f"{self.sql} {operator} {exact}"
        if "=" in operator:
            return either(test, *[f"{self.sql} = {same}" for same in printed])
        return both(test, *[f"{self.sql} <> {same}" for same in printed])

    def _holds(self, texts: list[str]) -> str:
        """Whether the value contains one of these JSON texts. It is asked of the root, which a GIN index covers."""
        if not texts:
            return FALSE
        opening = "".join(f"{{{self._fixed_beside(at)}{_dumps(key)}: " for at, key in enumerate(self._keys))
        closing = "}" * len(self._keys)
        # At the top, and only there, a list contains a bare scalar.
        operator = "@>" if self._keys or texts[0].startswith("[") else "="
        test = self._contains_one_of([opening + text + closing for text in texts], operator)
        return both(test, f"{self._root} IS NOT NULL")

    def _fixed_beside(self, at: int) -> str:
        """The fixed strings beside one key, as JSON. With a tenant among them, GIN skips other tenants' entries."""
        above, key = self._keys[:at], self._keys[at]
        beside = [(path[-1], text) for path, text in self._fixed.items() if path[:-1] == above and path[-1] != key]
        return "".join(f"{_dumps(name)}: {_dumps(text)}, " for name, text in beside)

    def _contains_one_of(self, documents: list[str], operator: str = "@>") -> str:
        wanted = self._jsonb(documents[0]) if len(documents) == 1 else f"ANY({self.array(documents)}::jsonb[])"
        return f"{self._root} {operator} {wanted}"

    def _jsonb(self, text: str) -> str:
        # Sent as text, since a driver with a jsonb codec would encode it a second time.
        return f"{self.statement.bind(text)}::text::jsonb"


_dumps = json.JSONEncoder(ensure_ascii=False).encode


def _are_many_and_short(texts: Sequence[str]) -> bool:
    # A character takes up to four bytes.
    return len(texts) >= MANY_TEXTS and 4 * max(map(len, texts)) <= _SHORT_BYTES


def _all_spellings(operands: Sequence[Any]) -> list[str]:
    return [text for operand in storable(operands) for text in _spellings(operand)]


def _spellings(operand: object) -> list[str]:
    """The JSON texts that may stand for `operand`. A large float has two: its exact digits, and its printed ones."""
    printed = _dumps(operand)
    if isinstance(operand, float) and operand.is_integer() and Decimal(printed) != int(operand):
        return [str(int(operand)), printed]
    return [printed]
