"""The annotations of the parsers' `now=` and `params=`.

Programs keep the parsers' options in a plain dict, as in `from_text(text, **OPTIONS)`. Checkers hold that dict's values
against each keyword that the call lacks. So these two also take the other options' types.
"""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, TypeAlias

from wherein.tree.limits import Limits

_OtherOption: TypeAlias = type | list[str] | tuple[str, ...] | set[str] | bool | Limits
Now: TypeAlias = datetime | _OtherOption
Clock: TypeAlias = Callable[[], datetime] | _OtherOption
Params: TypeAlias = Mapping[str, Any] | _OtherOption
