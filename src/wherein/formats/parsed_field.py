"""A field named in filter text. The methods of `F` run on it, with a parser's checks and limits."""

from collections.abc import Callable
from functools import cache
from inspect import Signature, signature
from typing import cast

from wherein.dsl.operations import METHODS, method_advice
from wherein.dsl.reference import Reference
from wherein.dsl.views import FieldView, view_methods
from wherein.errors import FieldError, ParseError, quote
from wherein.formats.context import Context
from wherein.formats.operator_aliases import can_take, during_arguments, read_contains_all
from wherein.formats.parser_steps import read_stored_condition
from wherein.formats.text_tokens import METHODS_AS_WORDS
from wherein.schema.checks import as_stored, holds_days, kind_name, operators_for
from wherein.schema.only import is_partial
from wherein.schema.types import Type
from wherein.tree.nodes import Filter
from wherein.tree.operators import BY_METHOD, ORDERINGS, TABLE, Operator, Row, View
from wherein.tree.paths import Path, label

# What people mean when they write a test for another kind of field.
_INSTEAD = {"contains any": "contains text", "contains text": "contains any", "in": "contains any"}


class ParsedField(Reference):
    """A field, perhaps seen through a view. `holder` is the type that its path starts at."""

    __slots__ = ("_context", "_holder", "_view")
    _context: Context
    _holder: Type | None
    _view: View | None

    def __init__(self, path: Path, view: View | None, holder: Type | None, context: Context) -> None:
        self._place(path, None, (), ())
        self._fill(_view=view, _holder=holder, _context=context)

    @property
    def declared(self) -> Type | None:
        """What a model says that the field holds."""
        return None if self._holder is None else self._holder.at(self._path)

    def _named(self) -> Path:
        return self._path

    def _holds_days(self) -> bool:
        return self._holder is not None and holds_days(self._holder.at(self._path))

    def _test(self, operator: Operator, value: object) -> Filter:
        self._context.budget.spend_nodes(1)
        if value is None and operator in ORDERINGS:
            raise ParseError("Nothing is ordered against null. To test for no value, write == None.")._about(self._path)
        if (field := self.declared) is not None:
            self._require_offered(as_stored(field), operator)
        return read_stored_condition(self._path, operator, value, self._context, self._holder)

    def _require_offered(self, field: Type, operator: Operator) -> None:
        """As `require_operator`, but the error spells the tests as text does."""
        offered = operators_for(field)
        if operator in offered or is_partial(field):
            return
        instead = _INSTEAD.get(operator) or (f"text {operator}" if operator in ORDERINGS else None)
        rows = [row for name, row in TABLE.items() if name in offered]
        if instead in offered:
            advice = f"Write {_spelled(TABLE[cast('Operator', instead)])}."
        else:
            spellings = dict.fromkeys(f"{row.view}()" if row.view else _spelled(row) for row in rows)
            advice = f"It takes {', '.join([*spellings, *(['any(...)'] if 'any' in offered else [])])}."
        raise FieldError(f"{label(self._path)} is {kind_name(field)}, which has no such test. {advice}")

    def is_true(self) -> Filter:
        """The field by itself as a condition."""
        field = None if self._holder is None else as_stored(self._holder.at(self._path))
        if field is not None and field.kind not in ("bool", "unknown") and not is_partial(field):
            name = label(self._path)
            raise FieldError(
                f"{name} is {kind_name(field)}, and only a bool is a condition by itself. "
                f"Compare it, as in {name} != null."
            )._about(self._path)
        return self.compare("==", True)

    def compare(self, method: str, value: object) -> Filter:
        """The test for a sign, `in_` or `not_in`."""
        if self._view is None:
            return self._test(BY_METHOD[None, method].name, value)
        offered = view_methods(self._view)
        if method not in offered:
            raise ParseError(f"{self._view}() has no {quote(method)}. It offers {', '.join(offered)}.")
        return FieldView(self, self._view)._test(method, value)

    def call(self, name: str, arguments: list[object], keywords: dict[str, object]) -> Filter:
        """The result of calling the method `name`."""
        offered = [method for method in METHODS if self._view is None or method in view_methods(self._view)]
        if name == "is_null":
            raise ParseError("There is no method 'is_null'. Write a = null.")
        if name not in offered:
            after = f" after {self._view}()" if self._view else ""
            declared = self.declared
            usable = [method for method in offered if self._view or can_take(declared, METHODS[method].needs)]
            advice = method_advice(name, usable) if usable else "Compare it with a value, or with null."
            raise ParseError(f"There is no method {quote(name)}{after}. {advice}")
        function = METHODS[name].function
        try:
            given = _signature(function).bind(self, *arguments, **keywords).arguments
        except TypeError:
            _, *parameters = _signature(function).parameters.values()
            takes = ", ".join(
                p.name if p.default is p.empty and p.kind is not p.KEYWORD_ONLY else f"{p.name}=..." for p in parameters
            )
            raise ParseError(f"The arguments do not fit. Write {name}({takes}).") from None
        _, *values = given.values()
        if self._view is not None:
            return cast("Filter", getattr(FieldView(self, self._view), name)(*values))
        if name == "during":
            given = during_arguments(given, self.declared, self._context)
        if name == "contains_all":
            return read_contains_all(values[0], self._test, self._context.budget)
        return cast("Filter", function(**given))


def _spelled(row: Row) -> str:
    test = METHODS_AS_WORDS.get(row.method) or (f"{row.method}(...)" if row.method.isidentifier() else row.method)
    return f"{row.view}() {test} ..." if row.view else test


@cache
def _signature(function: Callable[..., object]) -> Signature:
    return signature(function)
