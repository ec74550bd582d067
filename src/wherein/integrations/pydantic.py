"""pydantic and FastAPI: a field or a parameter that holds a client's filter."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from wherein.errors import FilterError, MisuseError, ParseError, quote
from wherein.formats.context import Context
from wherein.formats.dicts import from_dict
from wherein.formats.option_types import Clock, Params
from wherein.formats.parser_steps import allowed_root, placed, text_place
from wherein.formats.text_parser import from_text
from wherein.formats.text_writer import to_text
from wherein.integrations.shared.extras import needs_extra
from wherein.schema.json_schema import json_schema
from wherein.tree.limits import DEFAULT_LIMITS, Limits
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import Filter, as_node
from wherein.tree.paths import to_paths

with needs_extra("pydantic"):
    from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
    from pydantic_core import CoreSchema, PydanticCustomError, ValidationError, core_schema

__all__ = ["FilterFor"]

_TEXT = {"type": "string", "description": "A filter as one line of text, such as: year >= 2020 and not archived"}
_NULL = {"type": "null"}


class FilterFor:
    """In `Annotated[Filter, FilterFor(Model)]`: a field that takes a filter dict or filter text, and dumps as a dict.

    The options are as in `from_dict`, but `now` is a function, called for each filter, and `params` may be one.
    A bad filter is a validation error of the type "filter", with `place` and `field` in its `ctx`. Null and blank
    text are `EVERYTHING`.

    >>> from typing import Annotated, TypedDict
    >>> from pydantic import BaseModel
    >>> from wherein import Filter
    >>> class Book(TypedDict):
    ...     year: int
    >>> class Search(BaseModel):
    ...     filter: Annotated[Filter, FilterFor(Book)]
    >>> Search(filter="year >= 2020").model_dump()
    {'filter': {'field': 'year', 'operator': '>=', 'value': 2020}}
    """

    def __init__(
        self,
        model: ModelType[Any],
        *,
        only: Iterable[str] | None = None,
        coerce: bool = False,
        now: Clock | None = None,
        params: Params | Callable[[], Params] | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        paths = None if only is None else tuple(to_paths(only))
        # The program's own mistakes show at start-up, not as a client's 422.
        allowed_root(model, paths, coerce)
        Context(limits, params=None if callable(params) else params)
        if now is not None and not callable(now):
            raise MisuseError(f"now= takes a function, such as lambda: datetime.now(UTC), not {quote(now)}.")
        self._now, self._params = now, params
        self._options: dict[str, Any] = {"model": model, "only": paths, "coerce": coerce, "limits": limits}

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        dumps = core_schema.plain_serializer_function_ser_schema(_to_dict, when_used="unless-none")
        return core_schema.no_info_plain_validator_function(self._read, serialization=dumps)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        model, only = self._options["model"], self._options["only"]
        described = json_schema(model, extended=True, only=only)
        # pydantic must register the definitions itself, or OpenAPI's references to them would dangle.
        identity = hash((model, only))
        references = {f"#/$defs/{name}": f"wherein.{name}:{identity}" for name in described["$defs"]}
        definitions = [
            _core_schema_of(definition, references, ref=references[f"#/$defs/{name}"])
            for name, definition in described["$defs"].items()
        ]
        forms = [_TEXT, *described["anyOf"], _NULL] if handler.mode == "validation" else described["anyOf"]
        return handler(core_schema.definitions_schema(_core_schema_of({"anyOf": forms}, references), definitions))

    def _current(self) -> dict[str, Any]:
        """`now=` and `params=` for one filter."""
        now = None if self._now is None else self._now()
        params = self._params() if callable(self._params) else self._params
        try:
            Context(DEFAULT_LIMITS, now=now, params=params)
        except MisuseError as error:
            # pydantic would take a ValueError for the client's mistake.
            raise TypeError(str(error)) from None
        return {"now": now, "params": params}

    def _read(self, value: Any) -> Filter:
        # One built in code is held to the same model and names, and keeps its meaning.
        options = self._options if isinstance(value, Filter) else self._options | self._current()
        try:
            if isinstance(value, Filter):
                value = to_text(value)
            elif isinstance(value, str) and value.lstrip().startswith("{"):
                value = _decoded(value)  # A query string or a form sends a dict as JSON text.
            return from_text(value, **options) if isinstance(value, str) else from_dict(value, **options)
        except FilterError as error:
            details = {"place": error.place, "field": error.field, "message": error.for_client}
            problem = PydanticCustomError("filter", "{message}", {key: _sendable(v) for key, v in details.items()})
            # FastAPI echoes the input in its 422, and fails on NaN, on a lone surrogate or on deep nesting.
            raise ValidationError.from_exception_data("Filter", [{"type": problem, "input": None}]) from None


def _decoded(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise placed(ParseError(f"This is not valid JSON. {error.msg}."), text_place(text, error.pos)) from None
    except (ValueError, RecursionError):
        raise placed(ParseError("The JSON nests too deeply, or has too long a number."), "column 1") from None


def _sendable(text: str | None) -> str | None:
    """`text` with lone surrogates escaped, since UTF-8 cannot encode them."""
    return text and text.encode(errors="backslashreplace").decode()


def _to_dict(f: Filter) -> dict[str, Any]:
    return as_node(f).to_dict(extended=True)


def _core_schema_of(described: dict[str, Any], references: dict[str, str], ref: str | None = None) -> CoreSchema:
    """A core schema whose JSON Schema is `described`, with each `$ref` as pydantic spells it."""

    def relinked(part: Any, handler: GetJsonSchemaHandler) -> Any:
        if isinstance(part, list):
            return [relinked(item, handler) for item in part]
        if not isinstance(part, dict):
            return part
        if "$ref" in part:
            return handler(core_schema.definition_reference_schema(references[part["$ref"]]))
        return {key: relinked(item, handler) for key, item in part.items()}

    return core_schema.any_schema(
        ref=ref, metadata={"pydantic_js_functions": [lambda _, handler: relinked(described, handler)]}
    )
