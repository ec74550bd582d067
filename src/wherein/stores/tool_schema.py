"""`tool_schema`: a model's filters as the parameters of an LLM tool.

Each test is tried before it is offered: `from_dict` must read it, and the store, if one is named, must compile it.
The schema uses only keywords that the strict modes of OpenAI, Anthropic and Gemini share, so there is no `const`,
`pattern` or `minimum`. tests/schema/test_tool_schema.py cites their rules.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from itertools import pairwise
from typing import Any, NamedTuple

from wherein.errors import FilterError, MisuseError, quote
from wherein.formats.dicts import from_dict
from wherein.schema.checks import field_kind
from wherein.schema.models import Model, ModelField, model_of
from wherein.schema.only import restricted
from wherein.schema.types import Scalar, Type
from wherein.stores.split import Compiles, compiler_of
from wherein.tree.operands import COUNT
from wherein.tree.operators import TABLE, Row
from wherein.tree.paths import to_paths

Json = dict[str, Any]
_Probe = Callable[[Json], bool]

_DEEPEST = 10
# No keyword that all providers share spells the `true` of "is empty", so a length of 0 stands in for it.
_LEFT_OUT = ("is empty", "ignore case starts with", "ignore case ends with")
_ANYTHING = (Scalar("str"), Scalar("float"), Scalar("bool"))
_CHOICE_TYPES = {str: "string", int: "integer", float: "number"}


class _Values(NamedTuple):
    """The schema of an operand, and two such operands to try."""

    schema: Json
    samples: tuple[Any, ...]


_SCALARS = {
    "bool": _Values({"type": "boolean"}, (True, False)),
    "int": _Values({"type": "integer"}, (2, 3)),
    "float": _Values({"type": "number"}, (2.5, 3)),
    "str": _Values({"type": "string"}, ("a", "Bc")),
    "instant": _Values(
        {"type": "string", "format": "date-time"}, ("2024-01-31T09:30:00Z", "2024-02-01T00:00:00+01:00")
    ),
}
_DAYS = _Values({"type": "string", "format": "date"}, ("2024-01-31", "2024-02-01"))
_UUIDS = _Values({"type": "string", "format": "uuid"}, tuple(f"00000000-0000-4000-8000-00000000000{n}" for n in "12"))
_NULL = _Values({"type": "null"}, (None,))


class _Test(NamedTuple):
    name: str
    operator: str
    values: _Values

    def samples(self) -> list[Json]:
        return [{"field": self.name, "operator": self.operator, "value": value} for value in self.values.samples]


def tool_schema(
    model: type, *, only: Iterable[str] | None = None, store: str | Compiles | None = None, depth: int = 2
) -> dict[str, Any]:
    """The `parameters` of an LLM tool: an object with one property, `filter`, which `from_dict` reads.

    `only` names the fields to offer. With `store`, a name or a `Layout`, only what that answers is offered.
    `depth` is how many levels of AND, OR and NOT may nest.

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
    shape = restricted(model_of(model).type, paths)
    compile = None if store is None else compiler_of(store)

    def is_answered(d: Json) -> bool:
        try:
            f = from_dict(d, model=model, only=paths)
            if compile is not None:
                compile(f)
        except FilterError:
            return False
        return True

    writer = _Writer()
    tests = writer.tests(shape, is_answered, "")
    if not tests:
        raise MisuseError(f"No field of {model_of(model).cls.__name__} can be offered with this only= and store=.")
    reference = writer.define("Test", tests)
    forms = [reference]
    logic = _logic(tests, is_answered)
    for _ in range(depth if logic else 0):
        forms = [reference, _object(operator=_enum(logic), conditions=_array(_any_of(forms)))]
    description = "\n".join(["Null for no filter.", *writer.notes])
    parameters = _object(filter={"description": description, "anyOf": [*forms, _NULL.schema]})
    # Through JSON, so that no part is shared: the providers' helpers change a schema in place.
    schema: Json = json.loads(json.dumps({**parameters, "$defs": writer.definitions}))
    return schema


class _Writer:
    def __init__(self) -> None:
        self.definitions: Json = {}
        self.notes: dict[str, None] = {}

    def tests(self, shape: Type, is_answered: _Probe, inside: str) -> list[_Test]:
        """The tests on a document or, if `inside` names a list, on one of its objects."""
        found = []
        for name, field, described in _fields(shape, "", ()):
            tests = [test for test in _candidates(name, field) if all(map(is_answered, test.samples()))]
            if not inside:
                tests += self._any(name, field.type, is_answered)
            else:
                tests = list(map(_never_empty, tests))
            if tests:
                self.notes.update(dict.fromkeys(f"{inside}{note}" for note in described))
            found += tests
        return found

    def _any(self, name: str, shape: Type, is_answered: _Probe) -> list[_Test]:
        def is_answered_inside(d: Json) -> bool:
            return is_answered({"field": name, "operator": "any", "value": d})

        tests = self.tests(shape.each, is_answered_inside, f"{name}[].")
        if not tests:
            return []
        reference = self.define(re.sub(r"[^A-Za-z0-9]", "", name.title()) + "Test", tests)
        samples = [sample for test in tests for sample in test.samples()[:1]]
        logic = _logic(tests, is_answered_inside)
        if not logic:
            return [_Test(name, "any", _Values(reference, tuple(samples)))]
        group = _object(operator=_enum(logic), conditions={**_array(reference), "minItems": 1})
        groups = [{"operator": operator, "conditions": pair} for operator in logic for pair in _pairs(tests)]
        return [_Test(name, "any", _Values(_any_of([reference, group]), (*samples, *groups)))]

    def define(self, title: str, tests: list[_Test]) -> Json:
        """A reference to `tests`. Fields that take the same operators and operands share one alternative."""
        operators: dict[tuple[str, str], dict[str, None]] = {}
        for test in tests:
            operators.setdefault((json.dumps(test.values.schema), test.name), {})[test.operator] = None
        names: dict[tuple[str, tuple[str, ...]], list[str]] = {}
        for (value, name), offered in operators.items():
            names.setdefault((value, tuple(offered)), []).append(name)
        if title in self.definitions:
            title += str(len(self.definitions))
        self.definitions[title] = _any_of(
            [
                _object(field=_enum(shared), operator=_enum(offered), value=json.loads(value))
                for (value, offered), shared in names.items()
            ]
        )
        return {"$ref": f"#/$defs/{title}"}


def _logic(tests: list[_Test], is_answered: _Probe) -> list[str]:
    """Those of AND, OR and NOT that are answered, whichever of `tests` they hold."""
    groups = {"AND": _pairs(tests), "OR": _pairs(tests)}
    groups["NOT"] = [[sample] for test in tests for sample in test.samples()] + _pairs(tests)
    return [
        operator
        for operator, members in groups.items()
        if all(is_answered({"operator": operator, "conditions": group}) for group in members)
    ]


def _pairs(tests: list[_Test]) -> list[list[Json]]:
    """Pairs of samples, in which each field meets itself and the next."""
    first, last = {test.name: test for test in reversed(tests)}, {test.name: test for test in tests}
    return list(map(list, pairwise(test.samples()[0] for name in last for test in (first[name], last[name]))))


def _fields(shape: Type, prefix: str, within: tuple[Model, ...]) -> Iterator[tuple[str, ModelField, list[str]]]:
    """Each field's dotted name, with its description and its parents'. Names stop where a model recurs."""
    for model in (member.model for member in _alternatives(shape)):
        if model is None or model in within:
            continue
        for stored, field in model.by_stored_name.items():
            if "." not in stored:  # A filter dict cannot name such a key.
                name = prefix + stored
                notes = [f"{name}: {' '.join(field.description.split())}"] if field.description else []
                yield name, field, notes
                for below, inner, inner_notes in _fields(field.type, f"{name}.", (*within, model)):
                    yield below, inner, notes + inner_notes


def _alternatives(shape: Type) -> Iterator[Type]:
    """The typed shapes that a field may have. A mapping has none, since a schema cannot name its keys."""
    if shape.model is not None or not shape.untyped:
        yield shape
    elif shape.stored_kind == "str":
        yield Scalar("str")
    elif shape.is_any:
        yield from _ANYTHING
    else:
        for member in shape.members:
            yield from _alternatives(member)


def _candidates(name: str, field: ModelField) -> Iterator[_Test]:
    for shape in _alternatives(field.type):
        kind = "point" if shape.model and shape.untyped else field_kind(shape)
        for row in TABLE.values():
            if kind in row.kinds:
                yield from (_Test(name, row.name, values) for values in _operands(row, shape))
    if field.type.optional or not field.required:
        yield from (_Test(name, operator, _NULL) for operator in ("==", "!=") if field.type.element is None)


def _operands(row: Row, shape: Type) -> Iterator[_Values]:
    """What `row` takes on a field of this shape. Nothing, where the test is not worth its tokens."""
    operand = row.operand
    if operand.parts:
        numbers = _object(**dict.fromkeys(operand.parts, _SCALARS["float"].schema))
        yield _Values(numbers, (dict(zip(operand.parts, (1, 2, 3, 4), strict=False)),))
    elif operand is COUNT:
        yield _SCALARS["int"]
    elif row.view == "as_text" or row.name in _LEFT_OUT or shape.model is not None:
        return
    elif shape.element is not None:
        if operand.many:
            yield from (_many(values) for element in _alternatives(shape.element) for values in _scalars(element))
    elif operand.many:
        if operand.of_field if shape.choices is not None else shape.kind == "str":
            yield from map(_many, _scalars(shape))
    elif shape.choices is None:
        yield from _scalars(shape)


def _scalars(shape: Type) -> Iterator[_Values]:
    if shape.choices is not None:
        for cls, name in _CHOICE_TYPES.items():
            if choices := [choice for choice in shape.choices if type(choice) is cls]:
                yield _Values({"type": name, "enum": choices}, tuple(choices[:2]))
    elif shape.days_only:
        yield _DAYS
    elif shape.written_as is not None and not issubclass(shape.written_as, Enum):
        yield _UUIDS
    elif shape.kind in _SCALARS:
        yield _SCALARS[shape.kind]


def _many(values: _Values) -> _Values:
    return _Values(_array(values.schema), (list(values.samples),))


def _never_empty(test: _Test) -> _Test:
    """Inside `any`, an empty list would make a test constant, and some stores cannot ask whether a list has objects."""
    schema, samples = test.values
    return test._replace(values=_Values({**schema, "minItems": 1}, samples)) if "items" in schema else test


def _enum(words: Iterable[str]) -> Json:
    return {"type": "string", "enum": list(words)}


def _array(items: Json) -> Json:
    return {"type": "array", "items": items}


def _any_of(alternatives: list[Json]) -> Json:
    return alternatives[0] if len(alternatives) == 1 else {"anyOf": alternatives}


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties), "additionalProperties": False}
