"""The small vocabulary that compilers translate. `lowering.lower` brings any filter into it.

Every test is positive and false on null or missing (but for `IsNull` and `IsEmpty`), and its values are
of one kind. A store therefore needs one form for each test, and a `Negated` that is the exact complement.
"""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, TypeAlias

import attrs

from wherein.tree.instants import Instant
from wherein.tree.kinds import Kind, OperandKind
from wherein.tree.nodes import AnyElement, Comparison
from wherein.tree.paths import Path

Ordering: TypeAlias = Literal[">", ">=", "<", "<="]
TextMatch: TypeAlias = Literal["in", "starts with", "ends with", "contains text"]


class Moment(NamedTuple):
    """An operand of the kind "instant"."""

    text: str
    microseconds: Instant


@attrs.define
class Test:
    """A test on one field."""

    source: Comparison | AnyElement = attrs.field(kw_only=True)
    """What the user wrote, for error messages and hints."""
    path: Path

    @property
    def declared(self) -> Kind:
        """What a model says that the field, or each element of it, holds."""
        return "unknown" if self.source.hint is None else self.source.hint.kind

    @property
    def declared_list(self) -> bool:
        """Whether a model says that the field is a list."""
        return self.source.hint is not None and self.source.hint.many

    @property
    def declared_scalar(self) -> Kind:
        """What a model says that the field holds, unless it is a list."""
        return "unknown" if self.declared_list else self.declared


@attrs.define
class IsNull(Test):
    """The field is null or missing."""


@attrs.define
class IsEmpty(Test):
    """The field is `[]`, null or missing."""


@attrs.define
class OneOf(Test):
    """The field equals one of `values`, which are distinct, not null, and at least one.

    Values of the kind "text" are compared as they are spelled. After `as_text()` they may look like dates.
    """

    kind: OperandKind
    values: tuple[Any, ...]


@attrs.define
class Ordered(Test):
    """The field is a number or an instant ordered so against `bound`. Under `dates="text"` the kind is "text"."""

    kind: OperandKind
    operator: Ordering
    bound: Any


@attrs.define
class Contains(Test):
    """The field is a list with an element equal to one of `values`, which are distinct and at least one."""

    kind: OperandKind
    values: tuple[Any, ...]


@attrs.define
class EqualsList(Test):
    """The field is a list of exactly these elements, each given with its kind, in this order."""

    elements: tuple[tuple[OperandKind, Any], ...]


@attrs.define
class StartsWith(Test):
    """The field is a string with this prefix, which may be empty."""

    text: str


@attrs.define
class EndsWith(Test):
    """The field is a string with this suffix, which may be empty."""

    text: str


@attrs.define
class HasText(Test):
    """The field is a string with this substring, which may be empty."""

    text: str


@attrs.define
class IgnoringCase(Test):
    """The field is a string that, once folded, equals one of `texts`, or has the one text as that part of it."""

    match: TextMatch
    texts: tuple[str, ...]
    """Folded, distinct, and at least one. Only "in" has several."""


@attrs.define
class TextOrdered(Test):
    """The field is a string ordered so against `bound`, by code points."""

    operator: Ordering
    bound: str


@attrs.define
class HasLength(Test):
    """The field is a list of `least` to `most` elements. `least` is 1 or more, and `None` is no upper bound."""

    least: int
    most: int | None


@attrs.define
class Near(Test):
    """The field is a point within `km` of this one.

    `geometry.box_around` gives a box that holds the circle.
    """

    lat: float
    lon: float
    km: float


@attrs.define
class InBox(Test):
    """The field is a point in this box. It appears only with `lower(boxes=True)`: otherwise it becomes ranges."""

    south: float
    west: float
    north: float
    east: float


@attrs.define
class SomeScalar(Test):
    """The field is a list in which one bool, number or string passes `condition`, whose tests have the path `()`.

    Plain equality never comes here: that is `Contains`. With a true `condition`, any such element passes.
    """

    condition: Condition


@attrs.define
class SomeElement(Test):
    """The field is a list in which one object passes `condition`, whose paths start at that object."""

    condition: Condition


@attrs.define
class All:
    """An AND of two or more conditions, flattened. `All([])` is true, and stands only for a whole filter or `any`."""

    members: list[Condition]


@attrs.define
class Either:
    """An OR of two or more conditions, flattened. `Either([])` is false, and stands only for a whole filter."""

    members: list[Condition]


@attrs.define
class Negated:
    """The exact complement, null and missing included. Once negations are pushed down, it holds a test on one field."""

    condition: Condition


Condition: TypeAlias = (
    IsNull
    | IsEmpty
    | OneOf
    | Ordered
    | Contains
    | EqualsList
    | StartsWith
    | EndsWith
    | HasText
    | IgnoringCase
    | TextOrdered
    | HasLength
    | Near
    | InBox
    | SomeScalar
    | SomeElement
    | All
    | Either
    | Negated
)
