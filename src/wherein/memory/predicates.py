"""Compiling a filter to one Python function.

The source that is generated depends on the filter's shape alone. Names and values are bound to it, never
written into it. It answers for exact `str`, `int`, `float` and `bool` values, and leaves the rest to `meaning`.
"""

import re
from collections.abc import Callable
from datetime import date
from functools import cache, lru_cache
from typing import Any

from wherein.memory.documents import READS_ATTRIBUTES, as_json, child, descend, dotted_entry, is_object
from wherein.memory.meaning import is_scalar, value_test
from wherein.tree.instants import TIME_PATTERN, read_instant
from wherein.tree.nodes import And, AnyElement, Comparison, Filter, Not, Or, as_node, require_fields
from wherein.tree.operators import ORDERINGS
from wherein.tree.paths import Path

Predicate = Callable[[object], bool]

# Larger filters are cut into several functions, which keeps compiling linear and the cache of sources small.
_MOST_NODES = 40
_MOST_INLINE_KEYS = 4
_MARGIN_DAYS = 4  # Each side's time and zone can move it by up to two days.


def predicate(f: Filter) -> Predicate:
    """A function that says whether a document passes `f`. It is compiled once a filter.

    >>> from wherein import F
    >>> list(filter(predicate(F.age >= 18), [{"age": 17}, {"age": 36}]))
    [{'age': 36}]
    """
    node = as_node(f)
    try:
        return node._predicate
    except AttributeError:
        compiled = _compile(require_fields(node))
        object.__setattr__(node, "_predicate", compiled)
        return compiled


def _compile(f: Filter) -> Predicate:
    if _is_small(f):
        return _Writer().function(f)
    if isinstance(f, Not):
        inner = _compile(f.condition)
        return lambda document: not inner(document)
    assert isinstance(f, And | Or)
    parts = list(map(_compile, f.conditions))
    decisive = isinstance(f, Or)

    def test(document: object) -> bool:
        for part in parts:
            if part(document) is decisive:
                return decisive
        return not decisive

    return test


def _is_small(f: Filter) -> bool:
    nodes = [f]
    for node in nodes:
        if isinstance(node, And | Or):
            nodes += node.conditions[:_MOST_NODES]
        elif isinstance(node, Not):
            nodes.append(node.condition)
        if len(nodes) > _MOST_NODES:
            return False
    return True


def _some_element(f: AnyElement) -> Predicate:
    passes = _compile(f.condition)
    counts, usual = (is_scalar, str) if f.of_scalars else (is_object, dict)

    def test(value: object) -> bool:
        elements = as_json(value)
        if type(elements) is list:
            for element in elements:
                if (type(element) is usual or counts(element)) and passes(element):
                    return True
        return False

    return test


class _Writer:
    def __init__(self) -> None:
        self._bound: list[object] = []
        self._holders: dict[Path, str] = {(): "document"}
        self._statements: list[str] = []

    def function(self, f: Filter) -> Predicate:
        expression = self._expression(f)
        body = "".join(f"  {statement}\n" for statement in (*self._statements, f"return {expression}"))
        return _factory(len(self._bound), body)(*self._bound)

    def _bind(self, value: object) -> str:
        self._bound.append(value)
        return f"b{len(self._bound) - 1}"

    def _read(self, path: Path) -> str:
        if not path:
            return "document"
        if len(path) > _MOST_INLINE_KEYS:
            read = f"descend(document, {self._bind(path)})"
        else:
            holder, key = self._holder(path[:-1]), self._bind(path[-1])
            read = f"({holder}.get({key}) if type({holder}) is dict else child({holder}, {key}))"
        if len(path) < 3:
            return read
        entry = f"{self._bind(dotted_entry)}(document, {self._bind(path)})"
        return f"(v if (v := {read}) is not None or type(document) is dict else {entry})"

    def _holder(self, path: Path) -> str:
        """The variable for the object at `path`. A parent that fields share, such as `meta`, is read once."""
        if path not in self._holders:
            above, key = self._holder(path[:-1]), self._bind(path[-1])
            read = f"child({above}, {key})"
            if not path[-1].startswith("_"):
                read = f"getattr({above}, {key}, None) if READS_ATTRIBUTES[type({above})] else {read}"
            name = self._holders[path] = f"h{len(self._holders)}"
            self._statements += [
                f"try: {name} = {above}.get({key}) if type({above}) is dict else {read}",
                f"except Exception: {name} = None",
            ]
        return self._holders[path]

    def _expression(self, f: Filter) -> str:
        if isinstance(f, Comparison):
            return self._comparison(f)
        if isinstance(f, AnyElement):
            return f"{self._bind(_some_element(f))}({self._read(f.path)})"
        if isinstance(f, Not):
            return f"(not {self._expression(f.condition)})"
        assert isinstance(f, And | Or)
        joint, if_empty = (" and ", "True") if isinstance(f, And) else (" or ", "False")
        return f"({joint.join(map(self._expression, f.conditions)) or if_empty})"

    def _comparison(self, f: Comparison) -> str:
        read, test = self._read(f.path), self._bind(value_test(f.operator, f.value))
        if f.operator in ORDERINGS and isinstance(f.value, str):
            return self._instant_order(f.operator, f.value, read, test)
        shortcut = _shortcut(f)
        if shortcut is None:
            return f"{test}({read})"
        answer, guard, operand = shortcut
        return f"({answer.format(self._bind(operand))} if type(v := {read}) {guard} else {test}(v))"

    def _instant_order(self, operator: str, bound: str, read: str, test: str) -> str:
        """Compare a stored date as text when it is so many days from the bound that no time or zone can matter."""
        day = date.fromisoformat(bound[:10]).toordinal()
        if not _MARGIN_DAYS < day < date.max.toordinal() - _MARGIN_DAYS:
            return f"{test}({read})"
        before, after = (self._bind(date.fromordinal(day + days).isoformat()) for days in (-_MARGIN_DAYS, _MARGIN_DAYS))
        early, late = f"v < {before}", f"v > {after}"
        passes, fails = (late, early) if operator in (">", ">=") else (early, late)
        is_instant = self._bind(_common_instant())
        on_text = f"not {fails} and ({passes} and {is_instant}(v) is not None or {test}(v))"
        return f"({on_text} if type(v := {read}) is str else {test}(v))"


@cache
def _common_instant() -> Callable[[str], object]:
    """Matches only instants, and nearly all of them: it leaves out 29 February and the years before 1000."""
    day = r"(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31"
    return re.compile(rf"[1-9][0-9][0-9][0-9]-(?:{day}){TIME_PATTERN}").fullmatch


def _shortcut(f: Comparison) -> tuple[str, str, object] | None:
    """Return (a Python expression for the test, the type check under which it is exact, its operand)."""
    operator, value = f.operator, f.value
    if operator == "starts with":
        return "v.startswith({})", "is str", value
    if operator == "ends with":
        return "v.endswith({})", "is str", value
    if operator == "contains text":
        return "{} in v", "is str", value
    if operator in ("in", "not in") and isinstance(value, tuple):
        guards = set(map(_guard, value))
        guard = guards.pop() if len(guards) == 1 else None
        return None if guard is None else (f"v {operator} {{}}", guard, frozenset(value))
    if operator in ("==", "!=", *ORDERINGS) and (guard := _guard(value)):
        return f"v {operator} {{}}", guard, value
    return None


def _guard(operand: object) -> str | None:
    if isinstance(operand, str):
        return "is str" if read_instant(operand) is None else None
    if isinstance(operand, bool):
        return "is bool"
    return "is int or type(v) is float" if isinstance(operand, int | float) else None


@lru_cache(maxsize=256)
def _factory(bound: int, body: str) -> Callable[..., Predicate]:
    names = ", ".join(f"b{position}" for position in range(bound))
    namespace: dict[str, Any] = {"child": child, "descend": descend, "READS_ATTRIBUTES": READS_ATTRIBUTES}
    exec(f"def bind({names}):\n def passes(document):\n{body} return passes", namespace)
    return namespace["bind"]  # type: ignore[no-any-return]
