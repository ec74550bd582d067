"""Keeping comparisons away from the server's rewriter, where it would lose rows.

The server merges the comparisons on one field that stand directly in the same AND or OR. Three merges go wrong in
some 2.6 releases:

- Equalities of different types become one list: https://github.com/milvus-io/milvus/issues/51568
- An `in` is narrowed by a range, comparing JSON values as if they had no order (`combineAndInWithRange`):
  https://github.com/milvus-io/milvus/blob/master/internal/parser/planparserv2/rewriter/term_in.go
- Ranges that start with `>` and `>=` are joined with the wrong one: https://github.com/milvus-io/milvus/issues/52852

A comparison is safe inside a group of the other operator, so one at risk is joined with a test that changes nothing.
"""

from collections import Counter, defaultdict

from wherein.compiler.conditions import Condition, OneOf, Ordered, StartsWith, TextOrdered
from wherein.compiler.walking import each_test
from wherein.tree.paths import Path


class Shields:
    """Which comparisons of one filter the server must not merge."""

    def __init__(self, condition: Condition) -> None:
        self._first_types: dict[Path, type] = {}
        self._equalities: Counter[Path] = Counter()
        self._orderings: defaultdict[Path, set[str]] = defaultdict(set)
        for test, _, negated in each_test(condition):
            if isinstance(test, OneOf) and not negated:
                self._equalities[test.path] += len(test.values)
            elif isinstance(test, Ordered | TextOrdered) and not negated:
                self._orderings[test.path].add(test.operator)
            elif isinstance(test, StartsWith):
                self._orderings[test.path].add(">=")

    def equality(self, path: Path, field: str, literal_type: type, comparison: str) -> str:
        """Shield `comparison` from an OR's merge, unless its literals have the first type seen for this field."""
        if self._first_types.setdefault(path, literal_type) is literal_type:
            return comparison
        return f"{comparison} and {field} is not null"

    def ordering(self, path: Path, field: str, comparison: str) -> str:
        """Shield `comparison` from an AND's merge if the field also has an `in`, or both kinds of lower bound."""
        if self._equalities[path] > 1 or self._orderings[path] >= {">", ">="}:
            return f"({comparison} or {never(field)})"
        return comparison


def never(field: str) -> str:
    """A test that no row passes. Older servers reject a constant inside an expression."""
    return f"{field} is null and {field} is not null"
