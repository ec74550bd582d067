"""Walking a lowered condition."""

from collections.abc import Iterator

from wherein.compiler.conditions import All, Condition, Either, Negated, SomeElement, SomeScalar, Test
from wherein.tree.paths import Path


def each_test(condition: Condition, inside: Path = (), negated: bool = False) -> Iterator[tuple[Test, Path, bool]]:
    """Each test, those in `any` too, with the path of the list that it is inside and whether it is negated there."""
    if isinstance(condition, All | Either):
        for member in condition.members:
            yield from each_test(member, inside, negated)
    elif isinstance(condition, Negated):
        yield from each_test(condition.condition, inside, not negated)
    else:
        yield condition, inside, negated
        if isinstance(condition, SomeElement | SomeScalar):
            yield from each_test(condition.condition, inside + condition.path)


def depth_of(condition: Condition) -> int:
    """How many levels `condition` has. A single test has one."""
    if isinstance(condition, All | Either):
        return 1 + max(map(depth_of, condition.members), default=0)
    return 1 + depth_of(condition.condition) if isinstance(condition, Negated | SomeElement | SomeScalar) else 1
