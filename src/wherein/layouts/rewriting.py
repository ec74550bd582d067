"""Moving a filter's tests onto the keys that a layout stores.

Paths are relative to `inside`, the list of objects whose `any` is being rewritten, as they are in any filter.
"""

from collections.abc import Sequence
from typing import Any

from wherein.compiler.geometry import box_as_ranges
from wherein.compiler.negations import FilterLeaf, map_signed, members_of, signed
from wherein.compiler.refusals import CannotExpress, refusal
from wherein.compiler.storage import STAMP, StoredField
from wherein.errors import MisuseError
from wherein.layouts.admitting import admit
from wherein.layouts.finishing import finished
from wherein.layouts.operands import fitted, opposite
from wherein.layouts.plan import RARE, Plan
from wherein.layouts.rare import rare_mark
from wherein.layouts.summaries import LEAST
from wherein.memory.queries import matches
from wherein.tree.building import any_element, any_of, comparison
from wherein.tree.instants import read_instant
from wherein.tree.nodes import EVERYTHING, NOTHING, AnyElement, Comparison, Filter, Or, as_node, trusted_comparison
from wherein.tree.operators import ORDERINGS, TABLE, Operator
from wherein.tree.paths import Path
from wherein.tree.rewrites import leaves, map_leaves
from wherein.tree.source import describe


def rewrite(f: Filter, plan: Plan) -> Filter:
    """The filter that selects the stored forms of the documents that `f` selects."""
    admit(as_node(f), plan)
    rewriter = _Rewriter(plan, ())
    if any(leaf.path == (STAMP,) for leaf in leaves(f)):
        _require_fit_for_stale_documents(f, rewriter, plan)

    def replace(leaf: FilterLeaf, negated: bool) -> Filter:
        try:
            return finished(rewriter.signed_test(leaf, negated), plan, ())
        except CannotExpress as error:
            raise refusal(plan.storage.title, str(error), signed(leaf, negated)) from None

    return map_signed(f, replace)


def _require_fit_for_stale_documents(f: Filter, rewriter: "_Rewriter", plan: Plan) -> None:
    """A stale document may lack any helper key, and any field that the model requires."""

    def when_stale(leaf: FilterLeaf, negated: bool) -> Filter:
        return signed(NOTHING if leaf.path == (STAMP,) else leaf, negated)

    def require_plain(leaf: FilterLeaf, negated: bool) -> Filter:
        is_equality = isinstance(leaf, Comparison) and leaf.operator in ("==", "in") and leaf.value != ()
        if is_equality and None not in _as_tuple(getattr(leaf, "value", None)) and not negated:
            keys = {test.path for test in leaves(rewriter.signed_test(leaf, False))}
            if keys <= {leaf.path} and plan.admitted_field(leaf.path).path in plan.held:
                return leaf
        raise MisuseError(
            f"stale cannot be joined with {describe(signed(leaf, negated))}: a stale document may lack the keys "
            "that answer it. Fetch by stale alone, decode the documents, and test them with select."
        )

    map_signed(map_signed(f, when_stale), require_plain)


class _Rewriter:
    def __init__(self, plan: Plan, inside: Path) -> None:
        self._plan = plan
        self._storage = plan.storage
        self._inside = inside

    def signed_test(self, leaf: FilterLeaf, negated: bool) -> Filter:
        """The test, or its complement, on helper keys where they answer it."""
        field = self._field(leaf.path)
        if field.kind == "unknown" and field.path != self._inside + leaf.path:
            return signed(leaf, negated)
        if isinstance(leaf, AnyElement):
            return map_signed(self._any(field, leaf), self._signed, negated)
        if leaf.operator == "in box" and not self._storage.boxes and field.is_point:
            return map_signed(box_as_ranges(leaf), self.signed_test, negated)
        if negated and self._has_no_complement(leaf):
            return self._compare(field, opposite(leaf)) | self._on(field, "==", None)
        return signed(self._compare(field, leaf), negated)

    def _signed(self, rewritten: FilterLeaf, negated: bool) -> Filter:
        """A test that is on its stored key already, or its complement."""
        needs_another_form = negated and isinstance(rewritten, Comparison) and self._has_no_complement(rewritten)
        return self.signed_test(rewritten, True) if needs_another_form else signed(rewritten, negated)

    def _has_no_complement(self, test: Comparison) -> bool:
        is_known = self._field(test.path).kind != "unknown"
        return test.operator in ORDERINGS and is_known and not self._storage.negates_orderings

    def _field(self, path: Path) -> StoredField:
        return self._plan.admitted_field(self._inside + path)

    def _path(self, field: StoredField) -> Path:
        return field.path[len(self._inside) :]

    def _on(self, field: StoredField, operator: Operator, value: Any) -> Filter:
        test = comparison(self._path(field), operator, value, None)
        return self._compare(field, test) if isinstance(test, Comparison) else test

    def _compare(self, field: StoredField, test: Comparison) -> Filter:
        value: Any = test.value
        if test.operator == "==" and value is None:
            return self._moved(field, test) if field.nullable else NOTHING
        if test.operator == "==" and value == ():
            if not field.many:
                return self._moved(field, test)
            return self._on(field, "is empty", True) & ~self._on(field, "==", None)
        if test.operator == "==" and not isinstance(value, tuple):
            return self._on(field, "in", (value,))
        if test.operator == "in" and None in value:
            not_null = tuple(item for item in value if item is not None)
            return self._on(field, "in", not_null) | self._on(field, "==", None)
        exact = fitted(test, field)
        return self._with_rare_values(field, exact) if isinstance(exact, Comparison) else exact

    def _with_rare_values(self, field: StoredField, test: Comparison) -> Filter:
        value: Any = test.value
        operands = value if isinstance(value, tuple) else (value,)
        marks = [rare_mark(item, field, self._plan) for item in operands] if _compares_values(test) else []
        if not any(marks):
            return self._moved(field, test)
        rare = self._plan.fields[*self._inside, RARE]
        listed = self._on(rare, "contains any", tuple(filter(None, marks)))
        if test.operator in ("in", "contains any"):
            ordinary = tuple(item for item, mark in zip(operands, marks, strict=True) if mark is None)
            return self._on(field, test.operator, ordinary) | listed
        integers = self._storage.integers
        assert integers is not None or test.operator == "==", "Only numbers are both rare and ordered."
        if test.operator in ORDERINGS and integers is not None and value in (integers[0], integers[-1]):
            # Every integer past this end is stored as the end itself, which only its mark tells apart.
            is_last = value == integers[-1]
            within = self._on(field, "<=" if is_last else ">=", value - 1 if is_last else value + 1)
            beyond = self._on(field, ">" if is_last else "<", value - 1 if is_last else value + 1)
            if ("<" in test.operator) == is_last:
                return within | listed if "=" in test.operator else within
            return beyond if "=" in test.operator else beyond & ~listed
        raise CannotExpress(_rare_operand(field))

    def _moved(self, field: StoredField, test: Comparison) -> Filter:
        for encoding, helper in self._plan.helpers.get(field.path, ()):
            moved = encoding.rewrite(trusted_comparison(self._path(helper), test.operator, test.value, None), field)
            if moved is not None:
                return map_signed(moved, self.signed_test)
        return test

    def _any(self, field: StoredField, leaf: AnyElement) -> Filter:
        if field.kind == "unknown":
            return leaf
        if leaf.of_scalars or field.kind != "object":
            return self._some_scalar(field, leaf.condition) if leaf.of_scalars and field.kind != "object" else NOTHING
        if field.path not in self._plan.held:
            return self._some_in_columns(field, leaf.condition)
        inner = map_signed(leaf.condition, _Rewriter(self._plan, field.path).signed_test)
        return any_element(leaf.path, finished(inner, self._plan, field.path), None)

    def _some_scalar(self, field: StoredField, condition: Filter) -> Filter:
        options = members_of(Or, map_signed(condition, lambda leaf, negated: _on_element(field, leaf, negated)))
        return any_of(*[self._some_scalar_passes(field, option) for option in options])

    def _some_scalar_passes(self, field: StoredField, condition: Filter) -> Filter:
        if condition == EVERYTHING and not field.null_elements:
            return self._on(field, "length >=", 1)
        if isinstance(condition, Comparison) and condition.operator == "in":
            return self._on(field, "contains any", condition.value)
        tests = [leaf for leaf in leaves(condition) if isinstance(leaf, Comparison)]
        for test in filter(_compares_values, tests):
            if any(rare_mark(item, field, self._plan) for item in _as_tuple(test.value)):
                raise CannotExpress(_rare_operand(field))
        for encoding, helper in self._plan.helpers.get(field.path, ()):
            if encoding.each and tests:
                moved = self._moved_elements(encoding.rewrite, field, condition)
                if moved is not None:
                    return self._some_scalar(helper, moved)
        summed_up = self._on_a_summary(field, condition) if isinstance(condition, Comparison) else None
        return any_element(self._path(field), condition, None, of_scalars=True) if summed_up is None else summed_up

    def _on_a_summary(self, field: StoredField, test: Comparison) -> Filter | None:
        """That some element passes `test`, as a test on a helper that sums the list up."""
        values = _as_tuple(test.value)
        for encoding, helper in self._plan.helpers.get(field.path, ()):
            if encoding is LEAST and test.operator == "not in" and len(values) == 1:
                below, above = comparison((), "<", values[0], None), comparison((), ">", values[0], None)
                return self._some_scalar(field, below | above)
            moved = encoding.some(trusted_comparison(self._path(helper), test.operator, test.value, None))
            if moved is not None:
                return map_signed(moved, self.signed_test)
        return None

    def _moved_elements(self, move: Any, field: StoredField, condition: Filter) -> Filter | None:
        """`condition` for a helper's elements, if the helper answers every test in it."""
        moved: list[Filter | None] = []

        def replace(leaf: FilterLeaf, negated: bool) -> Filter:
            moved.append(move(leaf, field))
            return signed(leaf if moved[-1] is None else moved[-1], negated)

        result = map_signed(condition, replace)
        return None if any(test is None for test in moved) else result

    def _some_in_columns(self, objects: StoredField, condition: Filter) -> Filter:
        if condition == EVERYTHING and not objects.null_elements and objects.inside == self._inside:
            return self._on(objects, "length >=", 1)
        options = members_of(Or, map_signed(condition, signed))
        return any_of(*[self._some_in_column(objects, option) for option in options])

    def _some_in_column(self, objects: StoredField, condition: Filter) -> Filter:
        """A column forgets which object a value came from. So it answers tests of one field."""
        tests = list(leaves(condition))
        paths = {objects.path + test.path for test in tests}
        field = self._plan.fields.get(paths.pop()) if len(paths) == 1 else None
        if field is not None and isinstance(condition, AnyElement) and field.kind == "object":
            return self._some_in_columns(field, condition.condition)
        column = field and self._plan.columns.get(field.path)
        if field is not None and column is not None:
            if isinstance(condition, AnyElement) and condition.of_scalars:
                return self._some_scalar(column, condition.condition)
            if not field.many:
                some_value = self._some_scalar(column, map_leaves(condition, _of_the_element))
                null_passes = field.nullable and matches(condition, {})
                return some_value | self._on(self._plan.gaps[field.path], "==", True) if null_passes else some_value
            if isinstance(condition, Comparison) and condition.operator == "contains any" and not field.null_elements:
                return self._on(column, "contains any", condition.value)
        raise CannotExpress("hold a list of objects, so `any` can only look for a value of one field")


def _on_element(field: StoredField, leaf: FilterLeaf, negated: bool) -> Filter:
    """A test on an element of `field`, which is not null and is of the declared kind."""
    assert isinstance(leaf, Comparison), "A scalar has no elements."
    if leaf.operator in ("==", "in"):
        values = tuple(value for value in _as_tuple(leaf.value) if value is not None)
        choices = (False, True) if field.kind == "bool" else field.choices
        if negated and choices is not None and not _has_dates(choices):
            values, negated = tuple(choice for choice in choices if choice not in values), False
        leaf = trusted_comparison((), "in", values, None)
    elif negated and leaf.operator in ORDERINGS:
        leaf, negated = opposite(leaf), False
    return signed(fitted(leaf, field), negated)


def _of_the_element(leaf: FilterLeaf) -> Filter:
    assert isinstance(leaf, Comparison)
    return trusted_comparison((), leaf.operator, leaf.value, None)


def _has_dates(choices: Sequence[object]) -> bool:
    return any(isinstance(choice, str) and read_instant(choice) is not None for choice in choices)


def _compares_values(test: Comparison) -> bool:
    return TABLE[test.operator].operand.of_field


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _rare_operand(field: StoredField) -> str:
    if field.kind == "str":
        return "make this test with text that spells a date"
    if field.kind == "float":
        return "make this test with a float so large or so small"
    return "make this test with a date so far off" if field.tag == "us" else "make this test with an integer so large"
