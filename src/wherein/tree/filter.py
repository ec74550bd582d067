"""`Filter`: the base of the nodes, and of the fields that are a filter by themselves, as a bool field is."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, Never, TypeAlias, overload

from wherein.tree import traps

MYPY = False  # Only mypy treats a variable named MYPY as true.

if TYPE_CHECKING:
    from typing_extensions import TypeVar, deprecated

    _Model_contra = TypeVar("_Model_contra", contravariant=True, default=Any)
    M = TypeVar("M", default=Any)
    """A filter's model, in the signatures that pass it on."""

    # ty would reduce each operand to a bound that holds `Any`. mypy needs that `Any`.
    if MYPY:
        _OfAnyModel: TypeAlias = "Filter[Any]"
    else:
        _OfAnyModel: TypeAlias = "Filter[Never]"
    AnyFilter = TypeVar("AnyFilter", bound=_OfAnyModel, default="Filter[Any]")
    """An operand whose model passes on to the result. As `Filter[M]`, all operands would need the same `M`."""

    class NoTruthValue_UseAmpersandPipeTilde:  # noqa: N801 - It is read as a sentence, in an error.
        """The `self` type of `__bool__`. No filter has this type, so type checkers reject `and`, `or` and `not`."""

else:
    # Only checkers need the defaults, and typing_extensions is slow to import.
    from typing import TypeVar

    _Model_contra, M = TypeVar("_Model_contra", contravariant=True), TypeVar("M")
    AnyFilter = TypeVar("AnyFilter")


class Filter(Generic[_Model_contra]):
    """A condition on a document. Join filters with `&`, `|` and `~`.

    To a type checker, `Filter[Product]` is a filter on that model's fields. A bare `Filter` suits any model.

    >>> from wherein import F
    >>> (F.age >= 18) & ~F.banned
    (F.age >= 18) & ~F.banned
    """

    __slots__ = ()

    def to_dict(self, *, extended: bool = False) -> dict[str, Any]:
        """A fresh dict in Haystack's filter spec; `extended=True` also allows wherein's further operators.

        >>> from wherein import F
        >>> (F.meta.age >= 18).to_dict()
        {'field': 'meta.age', 'operator': '>=', 'value': 18}
        """
        return self._node().to_dict(extended=extended)

    # A union of filters suits only a model that both suit, such as a subclass of two mixins.
    # In `f &= g` mypy takes `M` from `f`, and so needs the second overload.
    @overload
    def __and__(self, other: Filter[M]) -> FilterOn[_Model_contra] | Filter[M]: ...
    @overload
    def __and__(self, other: AnyFilter) -> FilterOn[_Model_contra] | AnyFilter: ...
    def __and__(self, other: Filter) -> Filter:
        return self._node() & other

    @overload
    def __or__(self, other: Filter[M]) -> FilterOn[_Model_contra] | Filter[M]: ...
    @overload
    def __or__(self, other: AnyFilter) -> FilterOn[_Model_contra] | AnyFilter: ...
    def __or__(self, other: Filter) -> Filter:
        return self._node() | other

    def __invert__(self) -> FilterOn[_Model_contra]:
        return ~self._node()

    def _node(self) -> Filter:
        """This filter as a node: a bare field is not one yet."""
        raise NotImplementedError

    if TYPE_CHECKING:

        def _model(self) -> _Model_contra | Any:
            """Shows the model to `RelatedFilter`. Without the `Any`, ty would drop half of that union."""

    if not TYPE_CHECKING:
        # Hidden from type checkers, so that these mistakes stay static errors too.
        __bool__ = traps.no_truth_value

        def __rand__(self, other: object) -> Filter:
            traps.not_a_filter(other)

        __ror__ = __rand__
    elif not MYPY:
        # mypy would stop checking the code after `if f:`; its plugin reports these instead.
        @deprecated("A filter has no truth value: write a & b, a | b, ~a, and F.a.between(lo, hi).")
        def __bool__(self: NoTruthValue_UseAmpersandPipeTilde) -> NoTruthValue_UseAmpersandPipeTilde: ...


FilterOn: TypeAlias = Filter[M] | Filter[Any]
"""What a test gives. It suits only its model, yet a variable or a list that starts with it takes any filter."""
