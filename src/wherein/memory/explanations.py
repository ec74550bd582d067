"""`explain`: why a document passes a filter or fails it."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from wherein.errors import quote, shorten
from wherein.memory.documents import as_json, descend, is_object
from wherein.memory.likely_mistakes import describe_found, list_mistake, name_mistake, value_mistake
from wherein.memory.meaning import is_scalar, value_test
from wherein.memory.predicates import predicate
from wherein.tree.nodes import And, AnyElement, Comparison, Filter, Not, Or, as_node, require_fields
from wherein.tree.operators import POSITIVES
from wherein.tree.source import field_source, to_source

_ELEMENTS_SHOWN = 3
_LONGEST_CONDITION = 100
_WIDEST_COLUMN = 60


@attrs.frozen(repr=False)
class Explanation:
    """One condition on one document. Print it for a line about each condition inside it too.

    >>> from wherein import F
    >>> why = explain((F.age >= 18) & (F.country == "USA"), {"age": 17, "country": "USA"})
    >>> why.passed, [part.condition for part in why.parts if not part.passed]
    (False, [F.age >= 18])
    """

    condition: Filter
    passed: bool
    found: object = None
    """The value that a test met, or the element that a part of an `any` is about."""
    slip: str | None = None
    """The likely mistake, if there is a sign of one."""
    parts: tuple[Explanation, ...] = ()
    _label: str = ""
    _remark: str = ""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        lines = list(self._lines(""))
        width = max((len(head) for head, remark in lines if remark and len(head) <= _WIDEST_COLUMN), default=0)
        return "\n".join(f"{head:{width}}  {remark}".rstrip() for head, remark in lines)

    def _lines(self, indent: str) -> Iterator[tuple[str, str]]:
        remark = f"{self._remark}. {self.slip}" if self.slip else self._remark
        yield f"{indent}{'pass' if self.passed else 'FAIL'}  {self._label}", remark
        for part in self.parts:
            yield from part._lines(indent + "  ")


def explain(f: Filter, doc: object) -> Explanation:
    """Why `doc` passes `f` or fails it: each condition, the value found and the likely mistake.

    >>> from wherein import F
    >>> print(explain((F.age >= 18) & (F.contry == "USA") & F.active, {"age": "18", "country": "USA", "active": True}))
    FAIL  all of
      FAIL  F.age >= 18        found '18'. It is text, and the filter has a number.
      FAIL  F.contry == 'USA'  missing. Did you mean F.country?
      pass  F.active == True   found True
    """
    return _explain(require_fields(as_node(f)), doc, "F")


def _explain(f: Filter, holder: object, root: str) -> Explanation:
    match f:
        case Comparison():
            return _comparison(f, holder, root)
        case AnyElement():
            return _elements(f, f, holder, root)
        case Not(Comparison() as test):
            inner = _comparison(test, holder, root)
            return attrs.evolve(inner, condition=f, passed=not inner.passed, label=_source(f, root))
        case Not(AnyElement(condition=Not()) as search):
            return _elements(f, search, holder, root)
        case Not(condition):
            inner = _explain(condition, holder, root)
            return Explanation(f, not inner.passed, parts=(inner,), label="not")
        case And(conditions) | Or(conditions):
            parts = tuple(_explain(condition, holder, root) for condition in conditions)
            combine, label = (all, "all of") if isinstance(f, And) else (any, "any of")
            return Explanation(f, combine(parts), parts=parts, label=label if parts else _source(f, root))
    raise TypeError(f"explain does not know the filter {quote(f)}.")


def _source(f: Filter, root: str) -> str:
    return shorten(to_source(f, root), _LONGEST_CONDITION)


def _comparison(f: Comparison, holder: object, root: str) -> Explanation:
    value = descend(holder, f.path)
    passed = value_test(f.operator, f.value)(value)
    # `!=` passes on a value of the wrong kind, and that is a mistake as well.
    has_matched = passed != (f.operator in POSITIVES)
    slip = None
    if as_json(value) is None:
        slip = name_mistake(holder, f.path, root)
    elif not has_matched:
        slip = value_mistake(f, value)
    return Explanation(f, passed, value, slip, label=_source(f, root), remark=describe_found(holder, f.path))


def _elements(f: Filter, search: AnyElement, holder: object, root: str) -> Explanation:
    """`f` is `search` itself, or its negation, which is how `all` is built."""
    is_all = f is not search
    value = descend(holder, search.path)
    label = f"{shorten(field_source(search.path, root))}.{'all' if is_all else 'any'}(lambda e: ...)"
    elements, counts = as_json(value), is_scalar if search.of_scalars else is_object
    tried = [(n, element) for n, element in enumerate(elements) if counts(element)] if type(elements) is list else []
    if not tried:
        slip = name_mistake(holder, search.path, root) if elements is None else list_mistake(search, elements)
        return Explanation(f, is_all, value, slip, label=label, remark=describe_found(holder, search.path))
    condition = ~search.condition if is_all else search.condition
    # Only the elements that are shown are explained, since that takes as long as the condition is large.
    has_match = predicate(AnyElement(("elements",), search.condition))
    results = [has_match({"elements": [element]}) != is_all for _, element in tried]
    passed = all(results) if is_all else any(results)
    # One element that passed is proof enough. Each that failed may have its own reason.
    deciding = [element for element, result in zip(tried, results, strict=True) if result == passed]
    parts = tuple(_element(condition, *element) for element in deciding[: 1 if passed else _ELEMENTS_SHOWN])
    remark = f"{sum(results)} of {len(tried)} passed"
    if not passed and len(parts) < len(deciding):
        remark += f"; the first {len(parts)} that failed follow"
    return Explanation(f, passed, value, parts=parts, label=label, remark=remark)


def _element(condition: Filter, position: int, element: object) -> Explanation:
    inner = _explain(condition, element, "e")
    return attrs.evolve(inner, found=element, label=f"[{position}] {inner._label}")
