"""The parsers' options, one by one and in a dict. Only mypy needs an annotation on the dict."""

from datetime import UTC, date, datetime
from typing import Any

from models.as_dataclass import Doc

from wherein import Limits, from_dict, from_text
from wherein.integrations.pydantic import FilterFor

PLAIN = {"model": Doc, "only": ["meta.age"], "coerce": True, "limits": Limits(depth=10)}
ANNOTATED: dict[str, Any] = {"model": Doc, "only": ["meta.age"], "coerce": True, "limits": Limits(depth=10)}

from_text("meta.age > 1", **ANNOTATED)
from_text("meta.age > 1", **PLAIN)
from_dict({}, strict=True, **PLAIN)  # flagged by mypy and the plugin
FilterFor(**PLAIN)  # flagged by mypy and the plugin

from_text("meta.age > $age", now=datetime.now(UTC), params={"age": 1})
from_text("", now=datetime.now)  # flagged
from_text("", now=date.today())  # flagged
from_dict({}, now="today")  # flagged
from_dict({}, params=[("age", 1)])  # flagged
FilterFor(Doc, now=lambda: datetime.now(UTC), params=lambda: {"age": 1})
FilterFor(Doc, now=datetime.now(UTC))  # flagged
