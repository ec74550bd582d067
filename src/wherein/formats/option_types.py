"""The annotations of the parsers' `now=` and `params=`.

Programs keep the parsers' options in a plain dict, as in `from_text(text, **OPTIONS)`. ty holds that dict's values
against each keyword that it lacks. So these two also take the other options' types, in every checker but mypy.
"""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any, TypeAlias

from wherein.tree.limits import Limits

MYPY = False  # Only mypy treats a variable named MYPY as true.

if MYPY or not TYPE_CHECKING:
    Now: TypeAlias = datetime
    Clock: TypeAlias = Callable[[], datetime]
    Params: TypeAlias = Mapping[str, Any]
else:
    _OtherOption: TypeAlias = type | list[str] | tuple[str, ...] | set[str] | bool | Limits
    Now: TypeAlias = datetime | _OtherOption
    Clock: TypeAlias = Callable[[], datetime] | _OtherOption
    Params: TypeAlias = Mapping[str, Any] | _OtherOption
