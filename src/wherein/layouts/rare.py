"""Values that a store's own equality would misjudge. A document lists a digest of each, and tests look for that."""

from typing import Any

from wherein.compiler.storage import StoredField
from wherein.layouts.encodings import digest
from wherein.layouts.far_numbers import has_far_float, is_far_integer
from wherein.layouts.plan import Plan
from wherein.tree.instants import read_instant


def rare_mark(value: Any, field: StoredField, plan: Plan) -> str | None:
    """The digest of a rare value of this field, or `None` for an ordinary one.

    Text that spells a date equals its other spellings. A far number may be taken for its neighbour.
    """
    if value is None or field.path not in plan.marked:
        return None
    if isinstance(value, str):
        identity: object = read_instant(value)
    elif field.kind == "float":
        identity = value if has_far_float(value) else None
    else:
        identity = value if is_far_integer(value, plan.storage.integers) else None
    return None if identity is None else digest("\0".join((*field.path, str(identity))))
