"""The one table of operators. Methods, `repr`, filter text, model checks and schemas are derived from it.

A new row also needs its meaning in `memory/meaning.py`, its lowering in `compiler/` and cases in `testing/`.
"""

from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from wherein.errors import FieldError
from wherein.tree.kinds import SCALAR_KINDS, Kind
from wherein.tree.operands import BOUND, BOX, CIRCLE, COUNT, TEXT, TEXTS, TRUE, VALUE, VALUES, Operand
from wherein.tree.paths import Path, label
from wherein.tree.values import Value

Operator: TypeAlias = Literal[
    "==", "!=", ">", ">=", "<", "<=", "in", "not in",
    "contains any", "is empty",
    "starts with", "ends with", "contains text",
    "ignore case in", "ignore case starts with", "ignore case ends with", "ignore case contains text",
    "text in", "text >", "text >=", "text <", "text <=",
    "length ==", "length >", "length >=", "length <", "length <=",
    "near", "in box",
]  # fmt: skip
View: TypeAlias = Literal["ignore_case", "as_text", "length"]

_ALL: tuple[Kind, ...] = get_args(Kind)
_ORDERED: tuple[Kind, ...] = ("int", "float", "instant")


class Row(NamedTuple):
    """One operator."""

    name: Operator
    """Its name in a `Comparison` and in a dict."""
    view: View | None
    """The call that comes before its method, as in `F.a.length() > 1`."""
    method: str
    """Its method or sign in Python and in filter text."""
    operand: Operand
    kinds: tuple[Kind, ...]
    """The kinds of declared field that offer it, where its operand suits them: see `schema.checks.offers`."""
    wording: str
    """Its wording in a refusal: "<store> cannot <this>"."""
    opposite: Operator | None = None
    """The operator that a value passes exactly when it fails this one. Null fails both of two orderings."""
    is_negative: bool = False
    """Whether it is defined as the complement of its opposite."""

    @property
    def tests_scalars(self) -> bool:
        """Whether a scalar can pass it, so that `any` may apply it to the element itself."""
        return any(kind in SCALAR_KINDS for kind in self.kinds)


_ROWS = (
    Row("==", None, "==", VALUE, _ALL, "compare with this value", "!="),
    Row("!=", None, "!=", VALUE, _ALL, "compare with this value", "==", is_negative=True),
    Row("in", None, "in_", VALUES, SCALAR_KINDS, "compare with this value", "not in"),
    Row("not in", None, "not_in", VALUES, SCALAR_KINDS, "compare with this value", "in", is_negative=True),
    Row(">", None, ">", BOUND, _ORDERED, "order by this value", "<="),
    Row(">=", None, ">=", BOUND, _ORDERED, "order by this value", "<"),
    Row("<", None, "<", BOUND, _ORDERED, "order by this value", ">="),
    Row("<=", None, "<=", BOUND, _ORDERED, "order by this value", ">"),
    Row("contains any", None, "contains_any", VALUES, ("list",), "look for this element in a list"),
    Row("is empty", None, "is_empty", TRUE, ("list",), "test for an empty list"),
    Row("starts with", None, "startswith", TEXT, ("str",), "test the start of a string"),
    Row("ends with", None, "endswith", TEXT, ("str",), "test the end of a string"),
    Row("contains text", None, "contains_text", TEXT, ("str",), "look inside a string"),
    Row("ignore case in", "ignore_case", "in_", TEXTS, ("str",), "ignore letter case"),
    Row("ignore case starts with", "ignore_case", "startswith", TEXT, ("str",), "ignore letter case"),
    Row("ignore case ends with", "ignore_case", "endswith", TEXT, ("str",), "ignore letter case"),
    Row("ignore case contains text", "ignore_case", "contains_text", TEXT, ("str",), "ignore letter case"),
    Row("text in", "as_text", "in_", TEXTS, ("str",), "compare with this value"),
    Row("text >", "as_text", ">", TEXT, ("str",), "order text"),
    Row("text >=", "as_text", ">=", TEXT, ("str",), "order text"),
    Row("text <", "as_text", "<", TEXT, ("str",), "order text"),
    Row("text <=", "as_text", "<=", TEXT, ("str",), "order text"),
    Row("length ==", "length", "==", COUNT, ("list",), "count the elements of a list"),
    Row("length >", "length", ">", COUNT, ("list",), "count the elements of a list"),
    Row("length >=", "length", ">=", COUNT, ("list",), "count the elements of a list"),
    Row("length <", "length", "<", COUNT, ("list",), "count the elements of a list"),
    Row("length <=", "length", "<=", COUNT, ("list",), "count the elements of a list"),
    Row("near", None, "near", CIRCLE, ("object",), "measure a distance"),
    Row("in box", None, "in_box", BOX, ("object",), "test a point against a box"),
)

TABLE: dict[Operator, Row] = {row.name: row for row in _ROWS}
BY_METHOD: dict[tuple[View | None, str], Row] = {(row.view, row.method): row for row in _ROWS}
VIEWS: tuple[View, ...] = tuple(dict.fromkeys(row.view for row in _ROWS if row.view))

OPERANDS = {row.name: row.operand.check for row in _ROWS}
ORDERINGS: tuple[Operator, ...] = tuple(row.name for row in _ROWS if row.operand is BOUND)
"""The orderings of numbers and instants."""
OPPOSITES: dict[Any, Any] = {row.name: row.opposite for row in _ROWS if row.opposite}
POSITIVES: dict[Operator, Operator] = {row.name: OPPOSITES[row.name] for row in _ROWS if row.is_negative}
"""`==` for `!=`, and `in` for `not in`."""
NEGATIVES: dict[Operator, Operator] = {positive: negative for negative, positive in POSITIVES.items()}
IN_SPEC: frozenset[str] = frozenset({"==", "!=", *ORDERINGS, "in", "not in"})
"""The operators of Haystack's dict spec. The others need `to_dict(extended=True)`."""


def operand(path: Path, operator: Operator, value: object) -> Value:
    """`value` as `operator` takes it, or a `FieldError` that names the field."""
    if not path and not TABLE[operator].tests_scalars:
        raise FieldError(
            f"'{operator}' cannot test the element itself: any looks at strings, numbers and bools, "
            "or at the fields of objects. Name a field of the element, or test the list without any."
        )
    try:
        return OPERANDS[operator](value)
    except FieldError as error:
        raise error._reworded(f"In '{operator}' on {label(path)}: ")._about(path) from None
