"""The options and size limits of a Cypher condition."""

from typing import Any, Literal, LiteralString, cast

from wherein.compiler.lowering import Dates, lower
from wherein.compiler.refusals import require_within
from wherein.compiler.walking import depth_of, each_test
from wherein.errors import FilterError, quote
from wherein.stores.neo4j.cypher import STORE, Writer, can_quote, goes_by_element, quoted
from wherein.tree.nodes import Filter

# Neo4j sets no limits of its own, but overflows its stack at 100 levels, and takes seconds to plan 500 tests.
_MAX_LEVELS = 50
_MAX_TESTS = 500


def compile(
    f: Filter,
    *,
    node: str = "doc",
    separator: str = "_",
    parameter_prefix: str = "p",
    instants: Literal["any", "zoned"] = "any",
    dates: Dates | None = None,
) -> tuple[LiteralString, dict[str, Any]]:
    """The condition to put after `WHERE`, and its parameters.

    `node` is the query's variable, and `separator` joins the keys of a path into a property name. Parameters are
    named `parameter_prefix` and a number. With `instants="zoned"` the caller promises that every stored instant is a
    `ZONED DATETIME`, and tests of instants can use an index; "any" reads ISO strings and other temporal values too.
    `dates="text"` compares dates as strings, and "refuse" refuses them.

    >>> from wherein import F
    >>> from wherein.stores import neo4j
    >>> neo4j.compile(F.author.born >= 1950, node="book")
    ('`book`.`author_born` >= $p0', {'p0': 1950})
    """
    require_node(node)
    require_separator(separator)
    if not (isinstance(parameter_prefix, str) and parameter_prefix.isascii() and parameter_prefix.isidentifier()):
        raise FilterError(f"parameter_prefix= takes an ASCII identifier, such as 'p', not {quote(parameter_prefix)}.")
    if instants not in ("any", "zoned"):
        raise FilterError(f"instants= takes 'any' or 'zoned', not {quote(instants)}.")
    condition = lower(f, STORE, dates=dates)
    tests = sum(len(test.elements) if goes_by_element(test) else 1 for test, _, _ in each_test(condition))
    require_within(STORE, "tests", tests, _MAX_TESTS, "Join tests of one field with in_, which counts as one.")
    require_within(STORE, "levels of nesting", depth_of(condition), _MAX_LEVELS, "Flatten it.")
    writer = Writer(quoted(node), separator, parameter_prefix, instants == "zoned")
    cypher = writer.condition(condition, 1)
    # The driver's types require a `LiteralString`, to prevent injection. Every value here is a parameter.
    return cast("LiteralString", cypher), writer.parameters  # type: ignore[redundant-cast]


def require_node(node: object) -> None:
    if not (isinstance(node, str) and node and can_quote(node)):
        raise FilterError(f"node= takes the name of a Cypher variable, such as 'doc', not {quote(node)}.")


def require_separator(separator: object) -> None:
    if not (isinstance(separator, str) and separator and separator.isprintable()):
        raise FilterError(f"separator= takes the text that joins keys, such as '_' or '.', not {quote(separator)}.")
