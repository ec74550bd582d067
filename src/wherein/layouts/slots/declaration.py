"""What a model says about one field, as far as storing it goes."""

from __future__ import annotations

from typing import Any, NamedTuple

from wherein.schema.models import NO_DEFAULT, ModelField
from wherein.schema.types import Type


class Declaration(NamedTuple):
    type: Type
    nullable: bool
    """Its own value may be null."""
    optional: bool
    """It is nullable, or has a constant default. So a model may gain it with no migration."""
    default: Any = None
    """What the field reads as where a document lacks it, as JSON."""
    is_in_some_members: bool = False
    """It is a union's field, and so null in a member that lacks it, which may be a member added later."""
    null_is_not_absent: bool = False
    """It may be null, and yet its default is a value."""


def declaration_of(field: ModelField, format: int) -> Declaration:
    """Format 1 knows no defaults: there, a field that may be missing is nullable."""
    if format == 1:
        return Declaration(field.type, field.can_be_null, field.can_be_null)
    has_default = field.default is not NO_DEFAULT
    may_be_left_out = not has_default and not field.is_computed and field.can_be_null
    nullable = field.type.optional or field.default is None or may_be_left_out
    default = field.default if has_default else None
    return Declaration(
        field.type, nullable, nullable or has_default, default, null_is_not_absent=nullable and default is not None
    )
