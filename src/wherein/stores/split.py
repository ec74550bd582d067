"""`split`: the part of a filter that a store answers, and the rest."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

from wherein.compiler.geometry import box_around
from wherein.compiler.negations import FilterLeaf, map_signed, members_of, signed
from wherein.compiler.storage import LONGEST_AFFIX, STAMP
from wherein.errors import LimitError, MisuseError, UnsupportedError, quote
from wherein.stores.names import store_module
from wherein.tree.building import all_of, any_element, comparison
from wherein.tree.nodes import EVERYTHING, And, AnyElement, Comparison, Filter, Not, Or, as_node
from wherein.tree.operators import POSITIVES, TABLE
from wherein.tree.paths import Path
from wherein.tree.rewrites import leaves

# Each condition that is passed over costs a search, so a filter far past a store's limit must not try them all.
_MOST_PASSED_OVER = 4


class Compiles(Protocol):
    """A `Layout`, or a store's module."""

    def compile(self, f: Filter, /) -> Any: ...


class Split(NamedTuple):
    pushed: Filter
    rest: Filter


def split(f: Filter, target: str | Compiles | Callable[[Filter], Any], **options: Any) -> Split:
    """Two filters, `pushed` for the store and `rest` for the rows that come back. Together they select what `f` does.

    `target` is a store's name, a `Layout`, or any function that compiles. `options` go to its compiler.
    `pushed` alone may select too much, so never delete or count by it unless `rest == EVERYTHING`.

    >>> from wherein import F, split
    >>> pushed, rest = split((F.tenant == "a") & F.path.endswith(".pdf"), "chroma")
    >>> pushed
    F.tenant == 'a'
    >>> rest
    F.path.endswith('.pdf')
    """
    whole, prober = as_node(f), _Prober(partial(compiler_of(target), **options))
    if prober.compiles(whole):
        return Split(whole, EVERYTHING)
    conditions = _top_level(whole)
    pushed = {at: condition for at, condition in enumerate(conditions) if prober.compiles(condition)}
    exact = set(pushed)
    pushed |= {at: prober.weakened(condition) for at, condition in enumerate(conditions) if at not in exact}

    def joined(chosen: list[int]) -> Filter:
        return all_of(*[pushed[at] for at in sorted(chosen)])

    kept = _most_wanted_first(pushed, exact)
    if not prober.compiles(joined(kept)):
        kept = _most_that_fit(kept, lambda chosen: prober.compiles(joined(chosen)))
    done = exact.intersection(kept)
    rest = all_of(*[condition for at, condition in enumerate(conditions) if at not in done])
    if any(leaf.path == (STAMP,) for leaf in leaves(rest)):
        raise UnsupportedError(
            "split cannot leave stale to be tested in memory, since a decoded document has no stamp.",
            advice="Make one query for stale, and another for ~stale & the other conditions.",
        )
    return Split(joined(kept), rest)


def compiler_of(target: object) -> Callable[..., Any]:
    """The function that compiles for a store's name, a `Layout` or a function."""
    found = store_module(target).compile if isinstance(target, str) else getattr(target, "compile", target)
    if not callable(found):
        raise MisuseError(f"The target is a store's name, a Layout or a function that compiles, not {quote(target)}.")
    compiles: Callable[..., Any] = found
    return compiles


def _top_level(f: Filter) -> list[Filter]:
    """The conditions that must all hold, those under a negated OR too."""
    if isinstance(f, And):
        return [condition for member in f.conditions for condition in _top_level(member)]
    if isinstance(f, Not) and isinstance(f.condition, Or):
        return [condition for member in f.condition.conditions for condition in _top_level(~member)]
    return [f]


def _most_wanted_first(pushed: dict[int, Filter], exact: set[int]) -> list[int]:
    """The order in which to keep conditions that are too large together. It puts a tenant's test near the front.

    That test is exact, small and positive. Fields take turns, so that a thousand tests of tags do not crowd it out.
    """
    plainest = sorted(pushed, key=lambda at: (at not in exact, _size(pushed[at]), _is_negative(pushed[at])))
    seen: Counter[frozenset[Path]] = Counter()
    turns = {}
    for at in plainest:
        tested = frozenset(leaf.path for leaf in leaves(pushed[at]))
        turns[at] = seen[tested]
        seen[tested] += 1
    return sorted(plainest, key=lambda at: (at not in exact, turns[at]))


def _size(f: Filter) -> int:
    return sum(1 + _size(leaf.condition) if isinstance(leaf, AnyElement) else 1 for leaf in leaves(f))


def _is_negative(f: Filter) -> bool:
    return isinstance(f, Not) or (isinstance(f, Comparison) and f.operator in POSITIVES)


def _most_that_fit(wanted: list[int], fit: Callable[[list[int]], bool]) -> list[int]:
    """The longest start of `wanted` that fits, and what else fits once the first that does not is passed over."""
    kept: list[int] = []
    for _ in range(_MOST_PASSED_OVER):
        count = bisect_left(range(1, len(wanted) + 1), True, key=lambda n: not fit(kept + wanted[:n]))
        kept, wanted = kept + wanted[:count], wanted[count + 1 :]
    return kept


class _Prober(NamedTuple):
    compile: Callable[[Filter], Any]

    def compiles(self, f: Filter) -> bool:
        try:
            self.compile(f)
        except (UnsupportedError, LimitError):
            return False
        return True

    def weakened(self, f: Filter) -> Filter:
        """A filter that compiles, and that every row of `f` passes."""
        try:
            weaker = map_signed(f, self._weakened_test)
        except LimitError:
            return EVERYTHING
        return all_of(*filter(self.compiles, members_of(And, weaker)))

    def _weakened_test(self, leaf: FilterLeaf, negated: bool) -> Filter:
        test = signed(leaf, negated)
        if self.compiles(test):
            return test
        if isinstance(leaf, AnyElement):
            return self._weakened_any(leaf, negated, lambda inner: inner)
        return all_of(*filter(self.compiles, _implied_by(leaf, negated)))

    def _weakened_any(self, leaf: AnyElement, negated: bool, around: Callable[[Filter], Filter]) -> Filter:
        """`around` puts a test back inside the `any`s that enclose this one."""

        def some(condition: Filter) -> Filter:
            return around(any_element(leaf.path, condition, leaf.hint, of_scalars=leaf.of_scalars))

        def one_test(inner: FilterLeaf, inner_negated: bool) -> Filter:
            test = signed(inner, inner_negated)
            if self.compiles(some(test)):
                return some(test)
            if isinstance(inner, AnyElement):
                return EVERYTHING if inner_negated else self._weakened_any(inner, False, some)
            return all_of(*filter(self.compiles, map(some, _implied_by(inner, inner_negated))))

        if negated:
            # No element passes the whole, so none passes any one of its alternatives.
            options = members_of(Or, map_signed(leaf.condition, signed))
            return all_of(*filter(self.compiles, [~some(option) for option in options]))
        # One element that passes two tests is an element for each.
        return map_signed(leaf.condition, one_test)


def _implied_by(test: Comparison, negated: bool) -> list[Filter]:
    """Weaker tests, each of which every row of the test passes."""
    value: Any = test.value

    def like(operator: Any, operand: Any) -> Filter:
        return comparison(test.path, operator, operand, test.hint)

    if negated:
        if test.operator not in ("in", "contains any"):
            return []
        kinds = dict.fromkeys(map(type, value))
        return [signed(like(test.operator, tuple(v for v in value if type(v) is kind)), True) for kind in kinds]
    if test.operator == "near":
        return [like("in box", box_around(*value))]
    if (method := TABLE[test.operator].method) in ("startswith", "endswith") and len(value) > LONGEST_AFFIX:
        return [like(test.operator, value[:LONGEST_AFFIX] if method == "startswith" else value[-LONGEST_AFFIX:])]
    if test.operator == "==" and isinstance(value, tuple):
        return [like("length ==", len(value)), *[like("contains any", (item,)) for item in dict.fromkeys(value)]]
    return []
