"""The last step of `decode`: putting back the defaults, nulls and kinds of number that a store does not keep."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from typing import Any, TypeAlias

from wherein.layouts.slots.context import ABSENT
from wherein.schema.function_source import Source
from wherein.schema.loading import member_picker
from wherein.schema.models import NO_DEFAULT, Model, ModelField
from wherein.schema.types import List, Map, Scalar, Struct, Type, Union
from wherein.tree.values import is_instance_of

Complete: TypeAlias = Callable[[Any], Any]


class Completions:
    """A value of the wrong kind is left as it is, for a migration to mend.

    `fills_defaults` is true in format 2. `missing_is_null` is true where format 1 wrote a document for this very model.
    """

    def __init__(self, *, fills_defaults: bool, missing_is_null: bool) -> None:
        self._fills_defaults, self._missing_is_null = fills_defaults, missing_is_null
        self._structs: dict[Model, Complete] = {}

    def of(self, declared: Type) -> Complete | None:
        """The function for a value that is not null, or `None` if it needs none."""
        type = declared.stored
        if isinstance(type, Scalar):
            return _NUMBERS.get(type.kind)
        if isinstance(type, List):
            return _each_element(self.of(type.element))
        if isinstance(type, Map):
            return _each_value(self.of(type.values))
        if isinstance(type, Union):
            return self._union(type)
        return self._struct(type.model) if isinstance(type, Struct) else _copied

    def _union(self, union: Union) -> Complete:
        members, pick = {member.model: self.of(member) or _copied for member in union.members}, member_picker(union)

        def complete(value: Any) -> Any:
            member = pick(value) if self._fills_defaults and isinstance(value, Mapping) else None
            return _copied(value) if member is None else members[member.model](value)

        return complete

    def _struct(self, model: Model) -> Complete:
        if model in self._structs:
            return self._structs[model]
        # A field may lead back to this model, and then calls the function that is listed by the time it runs.
        self._structs[model] = lambda values: self._structs[model](values)
        source = Source("complete_fields", "values")
        with source.block(f"if type(values) is not dict and not isinstance(values, {source.constant(Mapping)})"):
            source.line("return values")
        source.line("completed = {}")
        for name, field in model.by_stored_name.items():
            self._add_field(source, source.constant(name), field)
        names = source.constant(frozenset(model.by_stored_name))
        with source.block(f"if not {names}.issuperset(values)"):
            source.line(f"completed |= {source.call(_undeclared, 'values', names)}")
        source.line("return completed")
        self._structs[model] = source.function()
        return self._structs[model]

    def _add_field(self, source: Source, key: str, field: ModelField) -> None:
        complete, (for_null, for_missing) = self.of(field.type), map(source.constant, self._blanks(field))
        completed = "value" if complete is None else source.call(complete, "value")
        if (kind := field.type.stored.kind) in _NUMBERS:
            completed = f"value if type(value) is {kind} else {completed}"
        source.line(f"value = values.get({key})")
        with source.block("if value is not None"):
            source.line(f"completed[{key}] = {completed}")
        blank = f"{for_null} if {key} in values else {for_missing}"
        with source.block(f"elif (value := {blank}) is not {source.constant(ABSENT)}"):
            source.line(f"completed[{key}] = None if value is None else {completed}")

    def _blanks(self, field: ModelField) -> tuple[Any, Any]:
        """What a stored null reads as, and what a missing key does."""
        default = field.default if self._fills_defaults else NO_DEFAULT
        for_null = None if field.type.optional else ABSENT if default is NO_DEFAULT else default
        if self._missing_is_null:
            return for_null, for_null
        if default is not NO_DEFAULT:
            return for_null, default
        # In format 1, the caller gives a new field its default.
        return for_null, ABSENT if field.defaults_to_a_value and not self._fills_defaults else for_null


def _undeclared(values: Mapping[str, Any], names: Container[str]) -> dict[str, Any]:
    return {name: _copied(value) for name, value in values.items() if name not in names}


def _each_element(complete: Complete | None) -> Complete:
    def complete_list(values: Any) -> Any:
        if type(values) is not list:
            values = _copied(values)
            if type(values) is not list:
                return values
        return [*values] if complete is None else [None if value is None else complete(value) for value in values]

    return complete_list


def _each_value(complete: Complete | None) -> Complete:
    def complete_mapping(values: Any) -> Any:
        if complete is None or not isinstance(values, Mapping):
            return _copied(values)
        return {key: None if value is None else complete(value) for key, value in values.items()}

    return complete_mapping


def _copied(value: Any) -> Any:
    if type(value) is str:
        return value
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [*map(_copied, value)]
    return _copied(value.tolist()) if is_instance_of(value, "numpy", "ndarray") else value


# Some stores hand every number back as a float, and some a whole float as an integer.
_NUMBERS: dict[str, Complete] = {
    "int": lambda value: int(value) if type(value) is float and value.is_integer() else value,
    "float": lambda value: float(value) if type(value) is int else value,
}
