"""What a store of your own needs: declare a `Store`, `lower` each filter, and `match` on the conditions.

Layouts, `split`, `stores.compile`, `tool_schema` and `check_layout` take the `Store` wherever they take a name. They
find it by name if its package lists it in the entry-point group `wherein.stores`.
"""

from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EndsWith,
    EqualsList,
    HasLength,
    HasText,
    IgnoringCase,
    InBox,
    IsEmpty,
    IsNull,
    Near,
    Negated,
    OneOf,
    Ordered,
    SomeElement,
    SomeScalar,
    StartsWith,
    TextOrdered,
)
from wherein.compiler.lowering import lower
from wherein.compiler.refusals import unanswered
from wherein.compiler.storage import Store, StoredField

__all__ = [
    "All",
    "Condition",
    "Contains",
    "Either",
    "EndsWith",
    "EqualsList",
    "HasLength",
    "HasText",
    "IgnoringCase",
    "InBox",
    "IsEmpty",
    "IsNull",
    "Near",
    "Negated",
    "OneOf",
    "Ordered",
    "SomeElement",
    "SomeScalar",
    "StartsWith",
    "Store",
    "StoredField",
    "TextOrdered",
    "lower",
    "unanswered",
]
