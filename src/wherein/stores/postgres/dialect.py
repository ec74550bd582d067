"""What jsonb values and ordinary columns share: typed parameters, and tests on text."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, ClassVar

from wherein.compiler.conditions import Ordering, TextMatch
from wherein.compiler.sql.statement import FALSE, both
from wherein.compiler.sql.values import Comparing, Value
from wherein.tree.kinds import OperandKind


class PostgresValue(Value):
    """A value in PostgreSQL. Neither stored text nor a parameter can hold NUL, so a test with one is decided here."""

    # LIKE can use a trigram index.
    MATCHES: ClassVar = {"starts with": "{v} ^@ {x}", "ends with": "{v} LIKE {x}", "contains text": "{v} LIKE {x}"}
    DIFFERS = "IS DISTINCT FROM"
    # Unlike radians(), this does not raise "underflow" on a tiny angle.
    COSINE = "cosd({})"

    def bind(self, operand: Any) -> str:
        name = self.type_of([operand])
        return f"{self.statement.bind(Decimal(str(operand)) if name == 'numeric' else operand)}::{name}"

    def array(self, operands: Sequence[Any]) -> str:
        """One parameter for all of `operands`."""
        name = self.type_of(operands)
        sent = [Decimal(str(operand)) for operand in operands] if name == "numeric" else list(operands)
        return f"{self.statement.bind(sent)}::{name}[]"

    def type_of(self, operands: Sequence[Any]) -> str:
        if not operands or isinstance(operands[0], str):
            return "text"
        if isinstance(operands[0], bool):
            return "boolean"
        # psycopg2 pastes values in, and `-9223372036854775808::bigint` casts before it negates.
        return "bigint" if all(type(number) is int and abs(number) < 2**63 for number in operands) else "numeric"

    def among(self, sql: str, operands: Sequence[Any]) -> str:
        return f"{sql} = ANY({self.array(operands)})" if operands else FALSE

    def compare(self, kind: OperandKind, operator: Comparing, operands: Sequence[Any]) -> str:
        return super().compare(kind, operator, storable(operands))

    def orders_text(self, operator: Ordering, bound: str) -> str:
        if "\0" in bound:
            operator, bound = ">" if ">" in operator else "<=", bound.partition("\0")[0]
        return both(self.relate(self.read("code points"), operator, (bound,)), self.guard("text"))

    def matches(self, how: TextMatch, text: str) -> str:
        return both(self.match(self.read("code points"), how, text), self.guard("text"))

    def match(self, sql: str, how: TextMatch, text: str) -> str:
        if "\0" in text:
            return FALSE
        literal = re.sub(r"[%_\\]", r"\\\g<0>", text)
        patterns = {"starts with": text, "ends with": f"%{literal}", "contains text": f"%{literal}%"}
        return super().match(sql, how, patterns[how])

    def ignoring_case(self, how: TextMatch, texts: Sequence[str]) -> str:
        return super().ignoring_case(how, possible) if (possible := storable(texts)) else FALSE

    def folded(self, folds: Mapping[str, str]) -> str:
        # In the C collation, lower() changes only ASCII letters. It is far quicker than translate().
        sql = f"lower({self.read('code points')})"
        if rest := {other: letter for other, letter in folds.items() if not other.isascii()}:
            return f"translate({sql}, {self.bind(''.join(rest))}, {self.bind(''.join(rest.values()))})"
        return sql


def has_type(jsonb: str, name: str) -> str:
    """A guard that is never NULL.

    The planner expects nearly every row to pass this form. It would expect one in 200 to pass a plain equality, and
    would then sort the whole table where a vector index finds the nearest rows.
    """
    return f"nullif(jsonb_typeof({jsonb}) = '{name}', false) IS NOT NULL"


def storable(operands: Sequence[Any]) -> list[Any]:
    """The operands that a stored value can equal."""
    return [operand for operand in operands if not (isinstance(operand, str) and "\0" in operand)]
