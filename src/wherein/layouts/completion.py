"""The last step of `decode`: putting back the defaults, nulls and kinds of number that a store does not keep."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from wherein.layouts.slots.context import ABSENT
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
        fields: list[tuple[str, Complete | None, Any, Any]] = []
        names = model.by_stored_name.keys()

        def complete(values: Any) -> Any:
            if type(values) is not dict and not isinstance(values, Mapping):
                return values
            completed = {}
            for name, complete_field, for_null, for_missing in fields:
                value = values.get(name)
                if value is None:
                    value = for_null if name in values else for_missing
                    if value is ABSENT:
                        continue
                completed[name] = value if complete_field is None or value is None else complete_field(value)
            if not values.keys() <= names:
                completed |= {name: _copied(value) for name, value in values.items() if name not in names}
            return completed

        # It is listed before its fields are, which may lead back to it.
        self._structs[model] = complete
        fields += [(name, self.of(field.type), *self._blanks(field)) for name, field in model.by_stored_name.items()]
        return complete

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
