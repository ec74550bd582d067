"""Tests on PostgreSQL's ARRAY columns."""

from typing import Any

import attrs
from sqlalchemy.types import TypeEngine

from wherein.compiler import conditions as c
from wherein.compiler.refusals import unanswered
from wherein.compiler.sql.statement import FALSE, TRUE, both
from wherein.integrations.sqlalchemy.columns import Kind, Place, Scalar, each_test_as
from wherein.integrations.sqlalchemy.databases import as_array
from wherein.tree.kinds import OperandKind

_LONGEST = 2**31 - 1
_ON_OTHER_VALUES = (c.OneOf, c.Ordered, c.TextOrdered, c.StartsWith, c.EndsWith, c.HasText, c.IgnoringCase, c.Near)


@attrs.frozen
class Array(Kind):
    """A list of scalars. Any array may have further dimensions, and its elements are then lists."""

    element: Scalar
    type_: TypeEngine[Any] = attrs.field(eq=False)

    def test(self, test: c.Test, place: Place) -> str:
        if test.path:
            return TRUE if isinstance(test, c.IsNull | c.IsEmpty) else FALSE
        if isinstance(test, (c.SomeElement, *_ON_OTHER_VALUES)):
            return FALSE
        length = f"coalesce(array_length({place.sql}, 1), 0)"
        is_flat = f"coalesce(array_ndims({place.sql}), 1) = 1"
        match test:
            case c.IsNull():
                return f"{place.sql} IS NULL"
            case c.IsEmpty():
                return f"{length} = 0"
            case c.HasLength(_, least, most):
                ends = [place.statement.bind(min(end, _LONGEST)) for end in (least, most or _LONGEST)]
                return f"{length} BETWEEN {ends[0]}::bigint AND {ends[1]}::bigint"
            case c.EqualsList(_, elements):
                tests = [
                    self.element.test(_equals(kind, (operand,), test), _item(place, at))
                    for at, (kind, operand) in enumerate(elements)
                ]
                return both(f"{length} = {len(elements)}", is_flat, place.present, *tests)
            case c.Contains(_, kind, operands):
                wanted = _equals(kind, operands, test)
                return both(self._overlaps(wanted, place), is_flat, self._some(wanted, place))
            case c.SomeScalar(_, condition):
                return both(is_flat, self._some(c.All([c.Negated(_equals("null", (), test)), condition]), place))
        raise unanswered(place.database.title, test)

    def _some(self, condition: c.Condition, place: Place) -> str:
        alias = place.statement.alias()
        passes = each_test_as(condition, lambda test: self.element.test(test, place._replace(sql=f"{alias}.value")))
        return f"EXISTS (SELECT FROM unnest({place.sql}) AS {alias}(value) WHERE {passes})"

    def _overlaps(self, wanted: c.Condition, place: Place) -> str:
        """A test that a GIN index answers. The cast can cut a text short, so the exact test must follow."""
        values = self.element.equal_values(wanted) if isinstance(wanted, c.OneOf) else None
        if values is None:
            return TRUE
        return f"{place.sql} && {place.statement.bind(as_array(values, self.type_))}" if values else FALSE


def _equals(kind: OperandKind, operands: tuple[Any, ...], test: c.Test) -> c.IsNull | c.OneOf:
    return c.IsNull((), source=test.source) if kind == "null" else c.OneOf((), kind, operands, source=test.source)


def _item(place: Place, index: int) -> Place:
    return place._replace(sql=f"({place.sql})[array_lower({place.sql}, 1) + {index}]")
