"""Reading what another package keeps private, and may rename in any release."""

from typing import Any

from wherein.errors import FilterError


def private_attribute(holder: object, name: str, needed_for: str) -> Any:
    """`holder.name`. Its absence is no `UnsupportedError`, since `split` would then quietly push nothing."""
    try:
        return getattr(holder, name)
    except AttributeError:
        cls = type(holder)
        raise FilterError(
            f"wherein reads {needed_for} from {cls.__name__}.{name}, which this version of "
            f"{cls.__module__.partition('.')[0]} lacks. Upgrade wherein, or use the version in its support table."
        ) from None
