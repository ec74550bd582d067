"""The last step of a rewrite: the store's own paths, each field's hint, and the leanest form of each negation."""

from wherein.compiler.negations import FilterLeaf, map_signed, signed
from wherein.compiler.refusals import CannotExpress
from wherein.compiler.storage import StoredField
from wherein.layouts.far_numbers import has_large_operand
from wherein.layouts.operands import equality, opposite
from wherein.layouts.plan import Plan
from wherein.tree.building import ANY_SCALAR
from wherein.tree.hints import Hint
from wherein.tree.nodes import AnyElement, Comparison, Filter, trusted_comparison
from wherein.tree.operators import ORDERINGS
from wherein.tree.paths import Path


def finished(f: Filter, plan: Plan, inside: Path) -> Filter:
    """`f`, whose paths start at the list of objects `inside`, as the store's compiler takes it."""
    return map_signed(f, lambda leaf, negated: _finished_test(leaf, negated, plan, inside))


def _finished_test(leaf: FilterLeaf, negated: bool, plan: Plan, inside: Path) -> Filter:
    whole_path = inside + leaf.path
    field = plan.admitted_field(whole_path)
    is_null_test = isinstance(leaf, Comparison) and leaf.value is None
    _require_testable(field, is_null_test, plan)
    if field.kind == "unknown" and has_large_operand(leaf, plan.storage):
        raise CannotExpress("compare a number so large unless the model gives the field one kind")
    path = plan.stored_path(whole_path)[len(inside) :]
    hint = field.hint if whole_path == field.path else Hint("unknown")
    if isinstance(leaf, AnyElement):
        condition = leaf.condition
        if leaf.of_scalars and field.kind != "unknown":
            condition = map_signed(condition, lambda test, sign: _element_test(test, sign, field))
        return signed(AnyElement(path, condition, hint=hint), negated)
    if is_null_test and plan.storage.null_as is not None:
        return signed(trusted_comparison(path, "==", plan.storage.null_as(field), hint), negated)
    test = equality(trusted_comparison(path, leaf.operator, leaf.value, hint))
    if negated and not field.nullable and field.kind != "unknown":
        if test.operator in ORDERINGS:
            return opposite(test)
        if test.operator == "==" and isinstance(test.value, bool):
            return trusted_comparison(path, "==", not test.value, hint)
    return signed(test, negated)


def _require_testable(field: StoredField, is_null_test: bool, plan: Plan) -> None:
    is_flat_point = field.is_point and plan.is_flattened(field) and plan.storage.flat_points
    if field.path not in plan.held and not is_flat_point:
        raise CannotExpress("hold this field in a form that it can test")
    if field.kind == "unknown" and not plan.storage.any_json:
        raise CannotExpress("test a field exactly unless the model gives it one kind")
    if field.superseded and not is_null_test:
        raise CannotExpress("make this test exactly")


def _element_test(leaf: FilterLeaf, negated: bool, field: StoredField) -> Filter:
    assert isinstance(leaf, Comparison), "A scalar has no elements."
    if signed(leaf, negated) == ANY_SCALAR:
        return ANY_SCALAR
    return signed(equality(trusted_comparison((), leaf.operator, leaf.value, Hint(field.kind))), negated)
