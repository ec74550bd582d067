"""Holding a document to its model, so that `encode` can guarantee the kind of every stored value.

A check takes a value as the user has it, and gives it as `dump` would, with an `int` in an int field and a `float` in a
float field. Checks are built once for each layout.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from keyword import iskeyword
from typing import Any, NamedTuple

from wherein.errors import MisuseError, quote
from wherein.layouts.check_values import (
    SCALAR_CHECKS,
    Check,
    UnfitError,
    as_json_of,
    attributes_of,
    dumped_value,
    is_blank_cell,
    one_of,
    without_blanks,
)
from wherein.layouts.computed_fields import can_recompute, recompute
from wherein.layouts.slots.context import Context
from wherein.schema.classes import is_model, is_msgspec, is_pydantic, is_typed_dict
from wherein.schema.dump import json_value
from wherein.schema.function_source import Source
from wherein.schema.loading import member_picker
from wherein.schema.models import NO_DEFAULT, Model, ModelField
from wherein.schema.types import List, Map, Scalar, Struct, Type, Union

_PLAIN = {
    "bool": "type({0}) is bool",
    "int": "type({0}) is int and -2**64 < {0} < 2**64",
    "float": "type({0}) is float and 0 < abs({0}) < 1e308",
    "str": "type({0}) is str and ({0}.isascii() or {0}.isprintable())",
}


class _FieldCheck(NamedTuple):
    model: Model
    field: ModelField
    type: Type
    check: Check
    nullable: bool


class Checks:
    def __init__(self, type: Type, context: Context) -> None:
        self._context, self._store, self._options = context, context.store, context.options
        self._title = " or ".join(model.cls.__name__ for model in type.models)
        self._structs: dict[tuple[Model, bool], Check] = {}
        self._fields: dict[tuple[Model, str], Check] = {}
        self._document = self._union(type, is_top=True) if isinstance(type, Union) else self._top(type)

    def document(self, document: object) -> dict[str, Any]:
        """The whole document, checked."""
        try:
            checked: dict[str, Any] = self._document(document)
        except UnfitError as error:
            if not isinstance(document, Mapping) and not is_model(type(document)):
                raise MisuseError(f"encode takes one {self._title} or one dict, not {quote(document)}.") from None
            raise error.for_user() from None
        except RecursionError:
            json_value(document, ())  # It words the error.
            raise
        return checked

    def field(self, model: Model, name: str, value: object) -> Any:
        """The value of one top-level field, or of a key that the model lacks."""
        values = {name: value}
        try:
            if name in model.by_stored_name:
                if (model, name) not in self._fields:
                    self._fields[model, name] = self._only([self._field_check(model, model.by_stored_name[name])])
                self._fields[model, name](values)
            else:
                self._check_undeclared(model, values, is_top=True, may_drop=False)
        except UnfitError as error:
            raise error.for_user() from None
        return values[name]

    def _top(self, type: Type) -> Check:
        assert type.model is not None
        return self._struct(type.model, is_top=True)

    def _check_for(self, declared: Type) -> Check:
        """The check of a value that is not null."""
        type = declared.stored
        check: Check
        if isinstance(type, Scalar):
            check = self._text if type.kind == "str" else SCALAR_CHECKS[type.kind]
        elif isinstance(type, List):
            check = self._list(type.element)
        elif isinstance(type, Map):
            check = self._map(type.values)
        elif isinstance(type, Union):
            check = self._union(type, is_top=False)
        else:
            check = self._struct(type.model, is_top=False) if isinstance(type, Struct) else self._json
        return check if type.choices is None else one_of(type.choices, check)

    def _element(self, type: Type) -> Check:
        check, optional = self._check_for(type), type.optional

        def check_element(value: Any) -> Any:
            try:
                return None if value is None and optional else check(value)
            except UnfitError:
                if optional and is_blank_cell(value):
                    return None
                raise

        return check_element if optional else check

    def _list(self, element: Type) -> Check:
        check = self._element(element)

        def check_list(value: Any) -> list[Any]:
            items = value if type(value) is list else as_json_of(list, "a list", value)
            checked = []
            try:
                for item in items:
                    checked.append(check(item))  # noqa: PERF401 - The length so far places an error.
            except UnfitError as error:
                raise error.below(str(len(checked))) from None
            return checked

        code = Source("check_list", "value")
        with code.block("if type(value) is list"):
            with code.block("for item in value"):
                code.line(f"if not ({self._is_plain(element.stored, code, 'item')}): break")
            code.line("else: return [*value]")
        code.line(f"return {code.call(check_list, 'value')}")
        return code.function()

    def _map(self, values: Type) -> Check:
        check, check_key = self._element(values), self._text

        def check_map(value: Any) -> dict[str, Any]:
            is_plain = type(value) is dict and all(type(key) is str for key in value)
            checked = {}
            for key, item in (value if is_plain else as_json_of(dict, "an object", value)).items():
                try:
                    checked[check_key(key)] = check(item)
                except UnfitError as error:
                    raise error.below(key) from None
            return checked

        return check_map

    def _union(self, union: Union, *, is_top: bool) -> Check:
        if self._context.format == 1:
            return lambda value: self._json(as_json_of(dict, "an object", value))
        models = union.models
        checks, pick = {model.cls: self._struct(model, is_top=is_top) for model in models}, member_picker(union)
        names = " or ".join(model.cls.__name__ for model in models)

        def check_union(value: Any) -> Any:
            if type(value) in checks:
                return checks[type(value)](value)
            values = attributes_of(value)
            member = pick(values) if union.discriminator in values else pick(without_blanks(values))
            if member is None:
                shown = f"{union.discriminator} {quote(values.get(union.discriminator))}" if union.discriminator else ""
                raise UnfitError(f"it takes a {names}, and {shown or quote(value)} fits none of them.")
            return checks[member.model.cls](values)

        return check_union

    def _struct(self, model: Model, *, is_top: bool) -> Check:
        key = model, is_top
        if key not in self._structs:
            # A field may lead back to this model before its check is made.
            self._structs[key] = lambda value: self._structs[key](value)
            self._structs[key] = self._struct_source(model, is_top).function()
        return self._structs[key]

    def _struct_source(self, model: Model, is_top: bool) -> Source:
        fields = [self._field_check(model, field) for field in model.by_stored_name.values()]
        check_given = self._only([one for one in fields if not one.field.is_computed]) if can_recompute(model) else None
        code = Source("check_object", "value")
        values_of = code.call(partial(self._values_of, model, check_given, is_top), "value")
        if model.allows_extras or is_msgspec(model.cls) or is_typed_dict(model.cls) or not all(map(_is_name, fields)):
            code.line(f"values = {values_of}")
        else:
            attributes = ", ".join(f"{one.field.stored!r}: value.{one.field.name}" for one in fields)
            has_no_extras = " and not value.__pydantic_extra__" if is_pydantic(model.cls) else ""
            code.line(f"is_instance = type(value) is {code.constant(model.cls)}{has_no_extras}")
            code.line(f"values = {{{attributes}}} if is_instance else {values_of}")
        for one in fields:
            self._write_field_check(one, code)
        code.line("return values")
        return code

    def _write_field_check(self, one: _FieldCheck, code: Source) -> None:
        name, field = repr(one.field.stored), code.constant(one)
        value = code.variable(f"values.get({name})")
        with code.block(f"if not ({self._is_plain(one.type, code, value)})"):
            with code.block("try"):
                with code.block(f"if {value} is not None"):
                    code.line(f"values[{name}] = {code.call(one.check, value)}")
                with code.block(f"elif {name} not in values" if one.nullable else "else"):
                    code.line(code.call(self._fill_in, field, "values"))
            with code.block(f"except {code.constant(UnfitError)} as error"):
                code.line(f"values[{name}] = {code.call(_null_if_blank, field, value, 'error')}")

    def _is_plain(self, type: Type, code: Source, value: str) -> str:
        """A quick test, which a value passes only if it is stored as it is."""
        if not isinstance(type, Scalar) or type.kind == "instant" or (type.choices and type.kind != "str"):
            return "False"
        tests = [_PLAIN[type.kind].format(value)]
        if type.choices:
            tests.append(f"{value} in {code.constant(frozenset(type.choices))}")
        if type.kind == "str" and self._store.holds_text is not None:
            tests.append(code.call(self._store.holds_text, value))
        return " and ".join(tests)

    def _values_of(self, model: Model, check_given: Check | None, is_top: bool, value: Any) -> dict[str, Any]:
        """An object's values by stored name, with those that the model lacks dealt with."""
        values = attributes_of(value)
        if not values.keys() <= model.by_stored_name.keys():
            values = values if all(type(key) is str for key in values) else as_json_of(dict, "an object", values)
            self._check_undeclared(model, values, is_top=is_top)
        if check_given is not None and isinstance(value, Mapping):
            check_given(values)
            recompute(model, values, self._context.format)
        return values

    def _field_check(self, model: Model, field: ModelField) -> _FieldCheck:
        declared = self._context.declaration(field)
        return _FieldCheck(model, field, declared.type.stored, self._check_for(declared.type), declared.nullable)

    def _only(self, fields: list[_FieldCheck]) -> Check:
        """The function that checks these fields of a dict, in place."""
        code = Source("check_fields", "values")
        for one in fields:
            self._write_field_check(one, code)
        return code.function()

    def _fill_in(self, one: _FieldCheck, values: dict[str, Any]) -> None:
        model, field, _, check, nullable = one
        name, is_format_1 = field.stored, self._context.format == 1
        if name not in values and not is_format_1 and (default := field.default) is not NO_DEFAULT:
            values[name] = None if default is None else check(default)
        elif name not in values and field.defaults_to_a_value:
            # Stored as null, it would fail the filters that an instance, with the default, passes.
            why = "defaults are not filled in" if is_format_1 else "its default is not a constant"
            raise UnfitError(f"it is missing, and {why}. Give it, or pass an instance.")
        elif not nullable:
            found = "None" if name in values else "missing"
            raise UnfitError(f"it is {found}, and {model.cls.__name__} does not declare it `| None`.")

    def _check_undeclared(self, model: Model, values: dict[str, Any], *, is_top: bool, may_drop: bool = True) -> None:
        options = self._options
        for key in [key for key in values if key not in model.by_stored_name]:
            try:
                if is_top and key in options.foreign_keys:
                    continue
                if options.extra == "drop" and may_drop:
                    del values[key]
                elif self._context.is_reserved(key):
                    raise UnfitError("the name is a layout's own. If this document was stored, decode it first.")
                elif options.keeps_extras(model.allows_extras):
                    self._text(key)
                    values[key] = None if is_blank_cell(values[key]) else self._json(values[key])
                else:
                    way_out = "To store such keys, give the layout extra='keep'. To leave them out, extra='drop'."
                    raise UnfitError(f"{model.no_stored_name(key)} {way_out}")
            except UnfitError as error:
                raise error.below(key) from None

    def _text(self, value: Any) -> str:
        text: str = value if type(value) is str else as_json_of(str, "a string", value)
        if not text.isascii():
            try:
                text.encode()
            except UnicodeEncodeError:
                raise UnfitError(f"{quote(text)} has a lone surrogate. Decode the input as UTF-8.") from None
        if self._store.holds_text is not None and not self._store.holds_text(text):
            raise UnfitError(f"{self._store.title} cannot store the text {quote(text)}.")
        return text

    def _json(self, value: Any) -> Any:
        dumped = dumped_value(value)
        self._require_texts(dumped)
        return dumped

    def _require_texts(self, value: object) -> None:
        if isinstance(value, str):
            self._text(value)
        elif isinstance(value, list):
            for item in value:
                self._require_texts(item)
        elif isinstance(value, dict):
            for key, item in value.items():
                try:
                    self._require_texts([key, item])
                except UnfitError as error:
                    raise error.below(key) from None


def _null_if_blank(one: _FieldCheck, value: Any, error: UnfitError) -> None:
    if not (one.nullable and is_blank_cell(value)):
        raise error.below(one.field.stored) from None


def _is_name(one: _FieldCheck) -> bool:
    return one.field.name.isidentifier() and one.field.name.isascii() and not iskeyword(one.field.name)
