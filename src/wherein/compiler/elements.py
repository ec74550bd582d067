"""`any` on scalars, for engines that test a list by its key alone.

Such an engine finds a list when one element passes one test. It cannot ask two tests of the same element, and its NOT
means "no element". So the condition has to become alternatives that are each a single positive test.
"""

from collections import Counter
from typing import Any, NamedTuple, TypeAlias

from wherein.compiler.conditions import (
    All,
    Condition,
    Either,
    Moment,
    Negated,
    OneOf,
    Ordered,
    Ordering,
    SomeScalar,
    Test,
)
from wherein.compiler.lowering import join
from wherein.compiler.walking import each_test
from wherein.tree.kinds import STORED_AS, Kind, OperandKind


class Span(NamedTuple):
    """The numbers or instants between two bounds. A missing bound leaves that side open."""

    kind: OperandKind
    low: Ordered | None
    high: Ordered | None


class OtherText(NamedTuple):
    """Every string but these."""

    texts: tuple[str, ...]


Alternative: TypeAlias = Test | Span | OtherText

_ANY_KIND: tuple[OperandKind, ...] = ("number", "text", "bool")
# An interval's boundary: a value, and whether the boundary lies just above it or just below it.
_Cut: TypeAlias = tuple[Any, bool]


class _Line(NamedTuple):
    """A union of intervals: whether it includes the lowest values, and the boundaries at which membership flips."""

    starts_inside: bool
    cuts: list[_Cut]


def alternatives(test: SomeScalar) -> list[Alternative] | None:
    """The condition as an OR of single positive tests, or `None` if it has no such form."""
    found: list[Alternative] = []
    for kind in [STORED_AS[test.declared]] if test.declared in STORED_AS else _ANY_KIND:
        condition = _for_kind(test.condition, kind, False)
        if kind == "bool":
            values = tuple(value for value in (True, False) if _passes(condition, value))
            found += [OneOf((), "bool", values, source=test.source)] if values else []
            continue
        for option in condition.members if isinstance(condition, Either) else [condition]:
            if isinstance(option, Test):
                found.append(option)
            elif kind == "number":
                found += _spans(option, "number", test)
            elif (texts := _excluded_texts(option)) is not None:
                found.append(OtherText(texts))
            elif _is_about_instants(option, test.declared):
                found += _spans(option, "instant", test)
            else:
                return None
    return found


def _for_kind(condition: Condition, kind: OperandKind, negate: bool) -> Condition:
    """The condition, simplified for elements of one kind, with negations pushed down. "text" is any string."""
    if isinstance(condition, Negated):
        return _for_kind(condition.condition, kind, not negate)
    if isinstance(condition, All | Either):
        group = All if isinstance(condition, All) != negate else Either
        return join(group, [_for_kind(member, kind, negate) for member in condition.members])
    tested = condition.kind if isinstance(condition, OneOf | Ordered) else "text"
    if (tested if tested != "instant" else "text") != kind:
        return All([]) if negate else Either([])
    return Negated(condition) if negate else condition


def _passes(condition: Condition, value: bool | None) -> bool:
    """Whether a bool passes. `None` stands for a value on which every test fails."""
    if isinstance(condition, All | Either):
        return (all if isinstance(condition, All) else any)(_passes(member, value) for member in condition.members)
    if isinstance(condition, Negated):
        return not _passes(condition.condition, value)
    return isinstance(condition, OneOf) and value in condition.values


def _excluded_texts(condition: Condition) -> tuple[str, ...] | None:
    texts: dict[str, None] = {}
    for member in condition.members if isinstance(condition, All) else [condition]:
        match member:
            case Negated(OneOf(_, "text", values)):
                texts |= dict.fromkeys(values)
            case _:
                return None
    return tuple(texts)


def _is_about_instants(condition: Condition, declared: Kind) -> bool:
    """Whether it tests only instants, and no other string can pass it."""
    tests = [test for test, _, _ in each_test(condition)]
    return all(isinstance(test, OneOf | Ordered) and test.kind == "instant" for test in tests) and (
        declared == "instant" or not _passes(condition, None)
    )


def _spans(condition: Condition, kind: OperandKind, test: SomeScalar) -> list[Span]:
    operands: dict[Any, Any] = {}
    line = _line(condition, operands)

    def bound(cut: _Cut | None, if_above: Ordering, if_below: Ordering) -> Ordered | None:
        if cut is None:
            return None
        return Ordered((), kind, if_above if cut[1] else if_below, operands[cut[0]], source=test.source)

    ends: list[_Cut | None] = [*([None] if line.starts_inside else []), *line.cuts]
    ends += [None] * (len(ends) % 2)
    pairs = zip(ends[::2], ends[1::2], strict=True)
    return [Span(kind, bound(low, ">", ">="), bound(high, "<=", "<")) for low, high in pairs]


def _line(condition: Condition, operands: dict[Any, Any]) -> _Line:
    """The intervals that pass. `operands` collects the original operand of each boundary."""
    if isinstance(condition, Negated):
        starts_inside, cuts = _line(condition.condition, operands)
        return _Line(not starts_inside, cuts)
    if isinstance(condition, All | Either):
        lines = [_line(member, operands) for member in condition.members]
        return _covered(lines, len(lines) if isinstance(condition, All) else 1)
    assert isinstance(condition, OneOf | Ordered)
    values = condition.values if isinstance(condition, OneOf) else (condition.bound,)
    places = {value.microseconds if isinstance(value, Moment) else value: value for value in values}
    operands |= places
    if isinstance(condition, OneOf):
        return _Line(False, [(place, above) for place in sorted(places) for above in (False, True)])
    return _Line(condition.operator in ("<", "<="), [(place, condition.operator in (">", "<=")) for place in places])


def _covered(lines: list[_Line], needed: int) -> _Line:
    """The values that lie in at least `needed` of the sets."""
    steps: Counter[_Cut] = Counter()
    for inside, cuts in lines:
        for position, cut in enumerate(cuts):
            steps[cut] += 1 if inside == bool(position % 2) else -1
    count = sum(line.starts_inside for line in lines)
    covered = _Line(count >= needed, [])
    for cut in sorted(steps):
        if (count >= needed) != (count + steps[cut] >= needed):
            covered.cuts.append(cut)
        count += steps[cut]
    return covered
