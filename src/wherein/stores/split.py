"""`split`: the part of a filter that a store answers, and the rest."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar, cast, overload

from wherein.compiler.geometry import box_around
from wherein.compiler.negations import FilterLeaf, map_signed, members_of, signed
from wherein.compiler.refusals import way_out_of
from wherein.compiler.storage import LONGEST_AFFIX, STAMP, Store
from wherein.errors import FilterError, LimitError, MisuseError, UnsupportedError, quote
from wherein.stores.names import store_of
from wherein.tree.building import all_of, any_element, comparison
from wherein.tree.filter import M
from wherein.tree.nodes import EVERYTHING, And, AnyElement, Comparison, Filter, Node, Not, Or, as_node
from wherein.tree.operators import POSITIVES, TABLE
from wherein.tree.paths import Path
from wherein.tree.rewrites import leaves, map_leaves

# Each skipped condition costs a binary search, so a filter far past a store's limit must not try them all.
_MOST_SKIPPED = 4
_CHARACTERS_PER_VALUE = 100


_Model_co = TypeVar("_Model_co", covariant=True)


class Compiles(Protocol[_Model_co]):
    """A `Layout`, or a store's module."""

    def compile(self, f: Filter[_Model_co], /) -> Any: ...


class Split(NamedTuple):
    pushed: Filter
    rest: Filter


# Checkers hold the values of `**options` against `require` too, so it takes their types.
@overload
def split(f: Filter[M], target: Compiles[M], *, require: Filter[M] | str = ..., **options: Any) -> Split: ...
@overload
def split(
    f: Filter, target: str | Store | Callable[[Filter], Any], *, require: Filter | str = ..., **options: Any
) -> Split: ...
def split(f: Filter, target: object, *, require: object = EVERYTHING, **options: Any) -> Split:
    """Two filters, `pushed` for the store and `rest` for the rows that come back. Together they select what `f` does.

    `target` is a store's name, a `Layout`, or any function that compiles. `options` go to its compiler.
    `require` is a further condition, such as a tenant's. All of it is in `pushed`, or `UnsupportedError` is raised.
    `pushed` alone may select too much, so never delete or count by it unless `rest == EVERYTHING`.

    >>> from wherein import F, split
    >>> pushed, rest = split((F.year > 2020) & F.path.endswith(".pdf"), "chroma", require=F.tenant == "a")
    >>> pushed
    (F.tenant == 'a') & (F.year > 2020)
    >>> rest
    F.path.endswith('.pdf')
    """
    whole, guard = as_node(f), as_node(require)
    layout = _layout_of(target)
    if layout is not None:
        whole = _with_whole_keys(whole, layout)
    prober = _Prober(partial(compiler_of(target), **options))
    refusal = prober.refusal(guard, whole)
    if refusal is None:
        return Split(guard & whole, EVERYTHING)

    # A refusal usually names its field, which saves probing the conditions on other fields one by one.
    conditions = _top_level(whole)
    suspects = _testing_field(refusal.field, conditions)
    pushed = prober.pushable(conditions, suspects)
    if not suspects or not prober.compiles(guard, *pushed.values()):
        _require_compiles(guard, prober, target, options)
        pushed = _fitted(guard, conditions, prober)

    rest = all_of(*[condition for at, condition in enumerate(conditions) if pushed.get(at) is not condition])
    if any(leaf.path == (STAMP,) for leaf in leaves(rest)):
        raise UnsupportedError(
            "split cannot leave stale to be tested in memory, since a decoded document has no stamp.",
            advice="Make one query for stale, and another for ~stale & the other conditions.",
        )
    if hasattr(layout, "_check_rest"):  # Only some frameworks' layouts have it.
        layout._check_rest(rest)
    return Split(all_of(guard, *pushed.values()), rest)


def compiler_of(target: object) -> Callable[..., Any]:
    """The function that shows whether a store's name, a `Layout` or a function takes a filter."""
    if isinstance(target, str):
        target = store_of(target)
    # A layout's `compile` spends further compilations on rewording a refusal. `_try_compile` does not.
    found = getattr(target, "_try_compile" if target is _layout_of(target) else "compile", target)
    if not callable(found):
        raise MisuseError(f"The target is a store's name, a Layout or a function that compiles, not {quote(target)}.")
    compiles: Callable[..., Any] = found
    return compiles


def _layout_of(target: object) -> Any:
    """The layout that `target` is, or is a method of, or else `None`. This layer cannot import `Layout`."""
    owner = getattr(target, "__self__", target)
    return owner if hasattr(type(owner), "_try_compile") else None


def _with_whole_keys(f: Filter, layout: Any) -> Node:
    """Only the model knows that a mapping's key holds dots, and `rest` must know it too."""

    def joined(test: FilterLeaf) -> Filter:
        return test if isinstance(test, Comparison) and len(test.path) == 1 else layout._checked(test)

    return as_node(map_leaves(f, joined))


def _require_compiles(guard: Filter, prober: "_Prober", target: object, options: dict[str, Any]) -> None:
    refusal = None if guard == EVERYTHING else prober.refusal(guard)
    if refusal is None:
        return
    if target is _layout_of(target):
        refusal = _Prober(partial(cast(Compiles[Any], target).compile, **options)).refusal(guard) or refusal
    advice = f"{way_out_of(refusal)} split never leaves a part of require= to be tested in memory."
    error = UnsupportedError(refusal.for_client, advice=advice.lstrip())
    error.field = refusal.field
    raise error


def _testing_field(field: str | None, conditions: list[Filter]) -> list[int]:
    """The positions of the conditions that test `field`, or a field whose helper key it may be."""
    if field is None:
        return []
    return [at for at, f in enumerate(conditions) if any(field.startswith(".".join(t.path)) for t in leaves(f))]


def _fitted(guard: Filter, conditions: list[Filter], prober: "_Prober") -> dict[int, Filter]:
    """By position, what to push for each condition, so that they all compile together with `guard`."""
    pushed = prober.pushable(conditions, range(len(conditions)))
    if prober.compiles(guard, *pushed.values()):
        return pushed
    exact = {at for at, condition in enumerate(conditions) if pushed[at] is condition}
    for at in pushed.keys() - exact:
        pushed[at] = all_of(*filter(prober.compiles, members_of(And, pushed[at])))

    def fit(chosen: list[int]) -> bool:
        return prober.compiles(guard, *[pushed[at] for at in sorted(chosen)])

    return {at: pushed[at] for at in sorted(_most_that_fit(_by_priority(pushed, exact), fit))}


def _top_level(f: Filter) -> list[Filter]:
    """The conditions that must all hold, those under a negated OR too."""
    if isinstance(f, And):
        return [condition for member in f.conditions for condition in _top_level(member)]
    if isinstance(f, Not) and isinstance(f.condition, Or):
        return [condition for member in f.condition.conditions for condition in _top_level(~member)]
    return [f]


def _by_priority(pushed: dict[int, Filter], exact: set[int]) -> list[int]:
    """The order in which to keep conditions that are too large together: exact, small and positive ones first.

    One condition on each field comes before any second one, so that many tests of tags do not crowd out the others.
    """
    simplest = sorted(pushed, key=lambda at: (at not in exact, _size(pushed[at]), _is_negative(pushed[at])))
    seen: Counter[frozenset[Path]] = Counter()
    rank_in_field = {}
    for at in simplest:
        tested = frozenset(leaf.path for leaf in leaves(pushed[at]))
        rank_in_field[at] = seen[tested]
        seen[tested] += 1
    return sorted(simplest, key=lambda at: (at not in exact, rank_in_field[at]))


def _size(f: Filter) -> int:
    """The number of values in `f`. A long text counts as several."""
    size = 0
    for leaf in leaves(f):
        if isinstance(leaf, AnyElement):
            size += 1 + _size(leaf.condition)
        else:
            values = leaf.value if isinstance(leaf.value, tuple) else (leaf.value,)
            size += len(values) + sum(len(v) for v in values if isinstance(v, str)) // _CHARACTERS_PER_VALUE
    return size


def _is_negative(f: Filter) -> bool:
    return isinstance(f, Not) or (isinstance(f, Comparison) and f.operator in POSITIVES)


def _most_that_fit(wanted: list[int], fit: Callable[[list[int]], bool]) -> list[int]:
    """Keep conditions in priority order, skipping up to `_MOST_SKIPPED` that do not fit."""
    kept: list[int] = []
    for _ in range(_MOST_SKIPPED):
        count = bisect_left(range(1, len(wanted) + 1), True, key=lambda n: not fit(kept + wanted[:n]))
        kept, wanted = kept + wanted[:count], wanted[count + 1 :]
    return kept


class _Prober(NamedTuple):
    compile: Callable[[Filter], Any]

    def refusal(self, *conditions: Filter) -> FilterError | None:
        """Why the target does not take these conditions together, if it does not."""
        try:
            self.compile(all_of(*conditions))
        except (UnsupportedError, LimitError) as error:
            return error
        return None

    def compiles(self, *conditions: Filter) -> bool:
        return self.refusal(*conditions) is None

    def pushable(self, conditions: list[Filter], suspects: Sequence[int]) -> dict[int, Filter]:
        """By position, each condition, weakened if it is a suspect and is refused. A lone suspect needs no probe."""
        pushed = dict(enumerate(conditions))
        for at in suspects:
            if len(suspects) == 1 or not self.compiles(conditions[at]):
                pushed[at] = self._weakened(conditions[at])
        return pushed

    def _weakened(self, refused: Filter) -> Filter:
        """A filter that every row of `refused` passes, made of tests that compile."""

        def weakened_test(leaf: FilterLeaf, negated: bool) -> Filter:
            test = signed(leaf, negated)
            if test != refused and self.compiles(test):
                return test
            if isinstance(leaf, AnyElement):
                return self._weakened_any(leaf, negated, lambda inner: inner)
            return all_of(*filter(self.compiles, _implied_by(leaf, negated)))

        try:
            return map_signed(refused, weakened_test)
        except LimitError:
            return EVERYTHING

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
            # `~any(a | b)` is `~any(a) & ~any(b)`.
            options = members_of(Or, map_signed(leaf.condition, signed))
            return all_of(*filter(self.compiles, [~some(option) for option in options]))
        # `any(a & b)` implies `any(a) & any(b)`.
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
