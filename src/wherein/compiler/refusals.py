"""Refusals, worded alike for every store: the store, what it cannot do, the condition, and a way out."""

from typing import cast

from wherein.compiler import conditions
from wherein.compiler.conditions import Negated, Test
from wherein.errors import FilterError, UnsupportedError
from wherein.tree.nodes import AnyElement, Comparison, Filter, Not
from wherein.tree.operators import POSITIVES, TABLE
from wherein.tree.source import describe

USE_A_LAYOUT = "Write the documents and compile the filter through layout_for."
"""The advice for any test that a layout would answer."""

_USE_SPLIT = "split(f, target) leaves this test to be made in memory."

# The wordings of tests that have no single operator. The others are in tree/operators.py.
_WORDINGS: dict[type[Test], str] = {
    conditions.IsNull: "test for null or missing",
    conditions.IsEmpty: TABLE["is empty"].wording,
    conditions.Contains: TABLE["contains any"].wording,
    conditions.EqualsList: "compare whole lists",
    conditions.SomeScalar: "test the elements of a list one by one",
    conditions.SomeElement: "test the objects in a list",
}


class CannotExpress(Exception):  # noqa: N818 - It never reaches a user.
    """Raised by code that lacks the user's condition. A caller catches it, and passes its text to `refusal`."""


def refusal(store: str, cannot: str, condition: Filter | Test | Negated, way_out: str = "") -> UnsupportedError:
    """The error "<store> cannot <cannot>: <condition>. <way_out>". It always names `split` too."""
    test = condition.condition if isinstance(condition, Negated) else condition
    source = test.source if isinstance(test, Test) else test
    assert isinstance(source, Filter), "A negated group has no single source filter: refuse the test inside it."
    shown = describe(source)
    if isinstance(condition, Negated) and getattr(source, "operator", None) not in POSITIVES:
        shown = f"~({shown})"
    advice = f"{way_out} Otherwise, {_USE_SPLIT}" if way_out else _USE_SPLIT
    error = UnsupportedError(f"{store} cannot {cannot}: {shown}.", advice=advice)
    error._cannot = cannot
    tested = source.condition if isinstance(source, Not) else source
    return error._about(tested.path) if isinstance(tested, Comparison | AnyElement) else error


def way_out_of(error: FilterError) -> str:
    """A refusal's advice, without the part that recommends `split`."""
    return error._advice.partition("split(f, target)")[0].removesuffix(" Otherwise, ")


def unanswered(store: str, test: Test) -> UnsupportedError:
    """The refusal of a test that `store` has no form for. End each `match` on conditions with it.

    >>> from wherein import F
    >>> from wherein.backend import lower
    >>> unanswered("My store", lower(F.name.endswith("z"), "My store")).for_client
    "My store cannot test the end of a string: F.name.endswith('z')."
    """
    layouts_answer = isinstance(test, conditions.HasLength | conditions.IsNull | conditions.IsEmpty) or (
        isinstance(test, conditions.IgnoringCase) and test.match == "in"
    )
    wording = _WORDINGS.get(type(test)) or TABLE[cast(Comparison, test.source).operator].wording
    return refusal(store, wording, test, USE_A_LAYOUT if layouts_answer else "")


def require_within(store: str, what: str, found: int, limit: int, way_out: str) -> None:
    """Refuse a filter that has more of `what`, such as "levels of nesting", than the engine takes."""
    if found > limit:
        raise UnsupportedError(
            f"{store} cannot take this filter: it has {found:,} {what}, past the limit of {limit:,}.",
            advice=f"{way_out} Otherwise, split(f, target) leaves what does not fit to be tested in memory.",
        )
