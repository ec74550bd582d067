"""Refusing a model or a document that is past a service's quota, with the parts that cost most."""

from collections import Counter
from collections.abc import Iterable, Mapping

from wherein.compiler.storage import StoredField
from wherein.errors import FieldError, quote

_MOST_NAMED = 5


def require_room(service: str, what: str, needed: Iterable[StoredField], limit: int, way_out: str) -> None:
    """Refuse a model whose keys are more than `limit`. `what` is the quota's unit, such as "payload indexes"."""
    needed = list(needed)
    if len(needed) <= limit:
        return
    by_field = Counter(field.origin.path[0] for field in needed if field.origin.tag is None)
    foreign = sum(field.tag == "foreign" for field in needed)
    of_framework = f", {foreign} of them the framework's" if foreign else ""
    raise FieldError(
        f"{service} allows {limit} {what}, and this model needs {len(needed)}{of_framework}. "
        f"These fields cost most: {costliest(by_field)}.",
        advice=way_out,
    )


def costliest(costs: Mapping[str, int]) -> str:
    """The names with the highest costs, each with its cost."""
    return ", ".join(f"{quote(name)} ({cost:,})" for name, cost in Counter(costs).most_common(_MOST_NAMED))
