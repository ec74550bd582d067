"""`tool_schema`: an LLM tool's parameters, with only the tests that `from_dict` reads and a store compiles."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from wherein.compiler.storage import Store
from wherein.errors import FilterError, MisuseError, quote
from wherein.formats.dicts import from_dict
from wherein.schema.models import root_type
from wherein.schema.only import restricted
from wherein.schema.tool_parameters import tool_parameters
from wherein.stores.split import Compiles, compiler_of
from wherein.tree.model_type import ModelType
from wherein.tree.paths import to_paths

_DEEPEST = 10
_SAMPLE_NOW = datetime(2024, 1, 31, 9, 30, 15, 123456, tzinfo=UTC)


def tool_schema(
    model: ModelType[Any],
    *,
    only: Iterable[str] | None = None,
    store: str | Store | Compiles[Any] | None = None,
    depth: int = 2,
    relative_dates: bool = False,
    flat: bool = False,
) -> dict[str, Any]:
    """The `parameters` of an LLM tool: an object with one property, `filter`, which `from_dict` reads.

    `only` names the fields to offer. With `store`, a name or a layout, only the tests that it answers are offered.
    `depth` is how many levels of AND, OR and NOT may nest. `relative_dates=True` offers `now - 7d` and whole days,
    which `from_dict` reads with `now=`. `flat=True` is a looser form, for LangChain's Gemini models.

    >>> from dataclasses import dataclass
    >>> from typing import Annotated
    >>> @dataclass
    ... class Book:
    ...     year: Annotated[int, "When it was first printed."]
    ...     tenant: str
    >>> schema = tool_schema(Book, only=["year"])
    >>> schema["required"], schema["properties"]["filter"]["description"]
    (['filter'], 'Null for no filter.\\nyear: When it was first printed.')
    """
    if type(depth) is not int or not 0 <= depth <= _DEEPEST:
        raise MisuseError(f"depth= takes a whole number from 0 to {_DEEPEST}, not {quote(depth)}.")
    paths: Any = None if only is None else to_paths(only)
    document = restricted(root_type(model), paths)
    compile = None if store is None else compiler_of(store)

    def is_answered(d: dict[str, Any]) -> bool:
        try:
            f = from_dict(d, model=model, only=paths, now=_SAMPLE_NOW if relative_dates else None)
            if compile is not None:
                compile(f)
        except FilterError:
            return False
        return True

    return tool_parameters(document, is_answered, depth=depth, relative_dates=relative_dates, flat=flat)
