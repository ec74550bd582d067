"""Holding a filter to a layout's model and to its `only=`."""

from wherein.compiler.negations import FilterLeaf
from wherein.compiler.storage import STAMP
from wherein.errors import FieldError, UnknownFieldError, quote, suggest
from wherein.layouts.plan import Plan
from wherein.schema.checks import parsed_operand, require_operator, require_stored_kind
from wherein.schema.types import UNTYPED, List, Scalar, Type
from wherein.tree.nodes import AnyElement, Comparison, Filter
from wherein.tree.paths import Path, label
from wherein.tree.rewrites import leaves


def admit(f: Filter, plan: Plan, inside: Path = ()) -> None:
    """Raise `FieldError` unless each test of `f` names a field that filters may use, and fits its kind."""
    for leaf in leaves(f):
        if leaf.path == (STAMP,) and getattr(leaf, "value", None) == plan.stamp and not inside:
            continue
        path = inside + leaf.path
        _require_allowed(leaf, path, plan)
        shape = _shape_at(leaf.path, inside, plan)
        if isinstance(leaf, Comparison):
            require_stored_kind(shape, path, leaf.operator, leaf.value)
            parsed_operand(_lenient(shape), path, leaf.operator, leaf.value)
        else:
            require_stored_kind(shape, path, "any")
            require_operator(_lenient(shape), path, "any")
            admit(leaf.condition, plan, path)


def _require_allowed(leaf: FilterLeaf, path: Path, plan: Plan) -> None:
    if plan.only is None or plan.is_allowed(path):
        return
    # Only the way to an allowed field of a list's objects leads through the list.
    leads_to_one = any(name[: len(path)] == path for name in plan.only)
    if not (leads_to_one and isinstance(leaf, AnyElement) and next(leaves(leaf.condition), None) is not None):
        names = [".".join(name) for name in plan.only]
        raise UnknownFieldError(
            f"This layout's only= does not let filters use {quote('.'.join(path))}. {suggest('.'.join(path), names)}"
        )


def _shape_at(path: Path, inside: Path, plan: Plan) -> Type:
    if not inside:
        if not path:
            raise FieldError("A test on the element itself belongs inside any. Name a field.")
        return plan.model.type.at(path)
    holder = plan.admitted_field(inside)
    element = plan.shapes[holder.path].each if holder.path == inside else UNTYPED
    try:
        return element.at(path)
    except UnknownFieldError as error:
        raise UnknownFieldError(f"In {label(inside)}: {error}") from None


def _lenient(shape: Type) -> Type:
    """The shape with only what makes a test a mistake. `n == 1.5` and `contains(None)` merely select nothing."""
    stored = shape.stored
    if isinstance(stored, Scalar):
        return Scalar("float" if stored.kind == "int" else stored.kind, stored.choices, optional=True)
    return List(_lenient(stored.element), optional=True) if stored.element else stored.or_null()
