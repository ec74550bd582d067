"""A model's filters as the parameters of an LLM tool. Each test is tried before it is offered.

The usual form has only keywords that the strict modes of OpenAI, Anthropic and Gemini share, so there is no `const`,
`pattern` or `minimum`. tests/schema/test_tool_schema.py cites their rules.
"""

import json
import re
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

from wherein.errors import MisuseError
from wherein.schema.schema_parts import JsonObject, array, closed_object, named_fields
from wherein.schema.tool_tests import ANY_KEY, NULL, Test, Values, candidates
from wherein.schema.types import Type

_Probe = Callable[[JsonObject], bool]


def tool_parameters(document: Type, is_answered: _Probe, *, depth: int, relative_dates: bool, flat: bool) -> JsonObject:
    """The schema of an object with one property, `filter`, with the filter dicts that `is_answered` takes."""
    writer = (_FlatWriter if flat else _Writer)(relative_dates)
    tests = writer.tests(document, is_answered, "")
    if not tests:
        raise MisuseError("No field of the model can be offered with this only= and store=.")
    logic = _logic(tests, is_answered)
    forms = writer.filters(writer.define("Test", tests, ""), logic, depth if logic else 0)
    description = "\n".join(["Null for no filter.", *writer.notes])
    parameters = closed_object(filter={"description": description, "anyOf": [*forms, NULL.schema]})
    # Through JSON, so that no part is shared: the providers' helpers change a schema in place.
    schema: JsonObject = json.loads(json.dumps(parameters if flat else {**parameters, "$defs": writer.definitions}))
    return schema


class _Alike(NamedTuple):
    """Fields that take the same operators and operands."""

    names: list[str]
    operators: tuple[str, ...]
    value: JsonObject


class _Writer:
    """Ties each field to its operators and operands, with one alternative for each group of fields."""

    def __init__(self, relative_dates: bool) -> None:
        self._relative_dates = relative_dates
        self.definitions: JsonObject = {}
        self.notes: dict[str, None] = {}

    def tests(self, holder: Type, is_answered: _Probe, inside: str) -> list[Test]:
        """The tests on a document or, if `inside` names a list, on one of its objects."""
        found = []
        for field in named_fields(holder):
            tests = [test for test in candidates(field, self._relative_dates) if all(map(is_answered, test.samples()))]
            if inside:
                tests = list(map(_never_empty, tests))
            else:
                tests += self._any(field.name, field.type, is_answered)
            if tests:
                self.notes.update(dict.fromkeys(f"{inside}{note}" for note in field.notes))
            found += tests
        return found

    def _any(self, name: str, declared: Type, is_answered: _Probe) -> list[Test]:
        def is_answered_inside(d: JsonObject) -> bool:
            return is_answered({"field": name, "operator": "any", "value": d})

        tests = self.tests(declared.each, is_answered_inside, f"{name}[].")
        if not tests:
            return []
        one = self.define(re.sub(r"[^A-Za-z0-9]", "", name.title()) + "Test", tests, f"{name}[].")
        samples = [sample for test in tests for sample in test.samples()[:1]]
        logic = _logic(tests, is_answered_inside)
        if not logic:
            return [Test(name, "any", Values(one, tuple(samples)))]
        group = closed_object(operator=_enum(logic), conditions={**array(one), "minItems": 1})
        groups = [{"operator": operator, "conditions": pair} for operator in logic for pair in _pairs(tests)]
        return [Test(name, "any", Values(_any_of([one, group]), (*samples, *groups)))]

    def define(self, title: str, tests: list[Test], inside: str) -> JsonObject:
        """The schema of one of `tests`."""
        if title in self.definitions:
            title += str(len(self.definitions))
        self.definitions[title] = _any_of(
            [
                closed_object(field=_names(alike.names), operator=_enum(alike.operators), value=alike.value)
                for alike in _grouped(tests)
            ]
        )
        return {"$ref": f"#/$defs/{title}"}

    def filters(self, test: JsonObject, logic: list[str], depth: int) -> list[JsonObject]:
        """The forms that a whole filter may take."""
        forms = [test]
        for _ in range(depth):
            forms = [test, closed_object(operator=_enum(logic), conditions=array(_any_of(forms)))]
        return forms


class _FlatWriter(_Writer):
    """Writes one object for all tests, and says in words what each field takes.

    LangChain's converter for Gemini keeps only the last alternative of an `anyOf` that is a list's element or that
    includes null, and drops `format`. See `_get_properties_from_schema` in langchain_google_genai/_function_utils.py.
    """

    def define(self, title: str, tests: list[Test], inside: str) -> JsonObject:
        groups = _grouped(tests)
        for alike in groups:
            names = ", ".join(inside + name for name in alike.names)
            self.notes[f"{names}: {', '.join(alike.operators)} with {_in_words(alike.value)}"] = None
        kinds = [_kind_of(form) for alike in groups for form in alike.value.get("anyOf", [alike.value])]
        values = list({json.dumps(kind): kind for kind in kinds if kind != NULL.schema}.values()) or [
            {"type": "string"}
        ]
        if NULL.schema in kinds:
            values[0] = {**values[0], "nullable": True}
        return closed_object(
            field=_names(list(dict.fromkeys(test.name for test in tests))),
            operator=_enum(dict.fromkeys(test.operator for test in tests)),
            value={"anyOf": values},
        )

    def filters(self, test: JsonObject, logic: list[str], depth: int) -> list[JsonObject]:
        if depth == 0:
            return [test]
        condition, parts = test, test["properties"]
        for _ in range(depth - 1):
            operator = _enum([*parts["operator"]["enum"], *logic])
            condition = closed_object(**{**parts, "operator": operator}, conditions=array(condition))
            condition |= {"required": ["operator"], "description": "Has either field and value, or conditions."}
        return [closed_object(operator=_enum(logic), conditions=array(condition))]


def _kind_of(value: JsonObject) -> JsonObject:
    """An operand's schema, reduced to its JSON type. `_in_words` describes the rest."""
    if value["type"] == "array":
        return array(_kind_of(value["items"]))
    return value if value["type"] == "object" else {"type": value["type"]}


def _in_words(value: JsonObject) -> str:
    if "anyOf" in value or "operator" in value.get("properties", ()):
        return "a filter on one element"
    if value["type"] == "array":
        return f"a list, each {_in_words(value['items'])}"
    if "enum" in value:
        return f"one of {json.dumps(value['enum'], ensure_ascii=False)}"
    if "properties" in value:
        return f"an object of {', '.join(value['properties'])}"
    words: str = value.get("description") or value.get("format") or value["type"]
    return words


def _grouped(tests: list[Test]) -> list[_Alike]:
    operators: dict[tuple[str, str], dict[str, None]] = {}
    for test in tests:
        operators.setdefault((json.dumps(test.values.schema), test.name), {})[test.operator] = None
    names: dict[tuple[str, tuple[str, ...], bool], list[str]] = {}
    for (value, name), offered in operators.items():
        names.setdefault((value, tuple(offered), name.endswith(ANY_KEY)), []).append(name)
    return [_Alike(shared, offered, json.loads(value)) for (value, offered, _), shared in names.items()]


def _logic(tests: list[Test], is_answered: _Probe) -> list[str]:
    """Which of AND, OR and NOT the store answers over all of `tests`."""
    groups = {"AND": _pairs(tests), "OR": _pairs(tests)}
    groups["NOT"] = [[sample] for test in tests for sample in test.samples()] + _pairs(tests)
    return [
        operator
        for operator, members in groups.items()
        if all(is_answered({"operator": operator, "conditions": group}) for group in members)
    ]


def _pairs(tests: list[Test]) -> list[list[JsonObject]]:
    """Pairs of sample filters: each field with itself, and with the next field."""
    first, last = {test.name: test for test in reversed(tests)}, {test.name: test for test in tests}
    return list(map(list, pairwise(test.samples()[0] for name in last for test in (first[name], last[name]))))


def _never_empty(test: Test) -> Test:
    """Inside `any`, an empty list would make a test constant, and some stores cannot ask whether a list has objects."""
    schema, samples = test.values
    return test._replace(values=Values({**schema, "minItems": 1}, samples)) if "items" in schema else test


def _names(names: list[str]) -> JsonObject:
    """No shared keyword can say that a mapping takes any key, so its name is described."""
    if any(name.endswith(ANY_KEY) for name in names):
        return {"type": "string", "description": f"{' or '.join(names)}, with any key for <key>."}
    return _enum(names)


def _enum(words: Iterable[str]) -> JsonObject:
    return {"type": "string", "enum": list(words)}


def _any_of(alternatives: list[JsonObject]) -> JsonObject:
    return alternatives[0] if len(alternatives) == 1 else {"anyOf": alternatives}
