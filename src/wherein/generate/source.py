"""The text of the generated module: a class of fields for each model or union, and the overloads of `fields`."""

import keyword
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from wherein.generate.roots import Name, Root, models_in, name_of
from wherein.schema.checks import offers
from wherein.schema.models import Model, ModelField
from wherein.schema.types import Type, merged
from wherein.tree.operators import TABLE

COMMAND = "python -m wherein.generate"
FIRST_WORDS = f"# Written by `{COMMAND} "

_Models: TypeAlias = tuple[Model, ...]
_BUILTINS = ("bool", "int", "float", "str")
_POINT_TESTS = {"near": "TakesCircle", "in_box": "TakesBox"}
_MODULE = '''\
{first_words}{targets}`. Do not edit.
"""A `fields` that is typed for these models. At run time it is wherein's own."""

# mypy: disable-error-code="overload-overlap, overload-cannot-match, unused-ignore"
# pyright: reportOverlappingOverload=false, reportPrivateUsage=false
# pyright: reportUninitializedInstanceVariable=false, reportUnnecessaryTypeIgnoreComment=false
# ruff: noqa: PGH004
# ruff: noqa
# fmt: off
from __future__ import annotations

from typing import TYPE_CHECKING

__all__ = ["fields"]

if TYPE_CHECKING:
{declarations}

else:
    from wherein import fields
'''


class _Attribute(NamedTuple):
    """One name of a model, or of any member of a union."""

    type: Type
    fields: list[ModelField]


class Source:
    """Writes the module for `roots`, which the command named as `targets`."""

    def __init__(self, roots: list[Root], targets: Iterable[str]) -> None:
        self._roots = roots
        self._targets = " ".join(sorted(set(targets)))
        self._objects = _reached_from(roots)
        # Inside a class, a field hides any other meaning of its name, so the module's own names avoid them all.
        self._field_names = {name for attributes in self._objects.values() for name in attributes}
        self._taken = set(self._field_names)
        self._root = self._free_name("_Root")
        self._class_names = {models: self._free_name(_class_name(models)) for models in self._objects}
        self._imports: dict[str, str] = {}

    @property
    def unresolved(self) -> dict[str, str]:
        """For each field whose annotation names nothing at run time, that annotation."""
        attributes = [attribute for own in self._objects.values() for attribute in own.values()]
        fields = [field for attribute in attributes for field in attribute.fields]
        return {f"{f.declared.owner.__name__}.{f.name}": f.type.unresolved for f in fields if f.type.unresolved}

    def text(self) -> str:
        """The whole file."""
        variable = f'{self._root} = {self._from("typing", "TypeVar")}("{self._root}")'
        blocks = [variable, *map(self._class, self._objects), self._overloads()]
        imports = "\n".join(f"import {module} as {alias}" for module, alias in sorted(self._imports.items()))
        lines = "\n\n".join([imports, *blocks]).split("\n")
        declarations = "\n".join(line and f"    {line}" for line in lines)
        return _MODULE.format(first_words=FIRST_WORDS, targets=self._targets, declarations=declarations)

    def _class(self, models: _Models) -> str:
        attributes, lines = self._objects[models], []
        for name, attribute in attributes.items():
            if name.isidentifier() and not keyword.iskeyword(name) and not name.startswith("__"):
                lines += [f"{name}: {self._field(attribute.type)}", *_docstring(attribute.fields)]
        if {"lat", "lon"} <= {field.stored for attribute in attributes.values() for field in attribute.fields}:
            tests = {name: cls for name, cls in _POINT_TESTS.items() if name not in attributes}
            lines += [f"{name}: {self._typed(cls, self._root)}" for name, cls in tests.items()]
        header = f"class {self._class_names[models]}({self._typed('ObjectField', self._root)}):"
        return "\n    ".join([header, *(lines or ["pass"])])

    def _overloads(self) -> str:
        # There is no catch-all, so a class that was left out is an error, and not silently untyped.
        signatures = [self._signature(root) for root in self._roots]
        if len(signatures) == 1:
            return signatures[0]
        overloads = [f"@{self._from('typing', 'overload')}\n{signature}" for signature in signatures]
        # mypy reports giving up on comparing many overloads. An older mypy would refuse this code in the header.
        overloads[0] = overloads[0].replace("\n", "  # type: ignore[performance-limit]\n")
        return "\n".join([*overloads, f"def fields(cls: {self._any()}) -> {self._any()}: ..."])

    def _signature(self, root: Root) -> str:
        model = self._models(root.models) or self._from(*root.name)
        argument = "type" if root.is_class else self._from("typing_extensions", "TypeForm")
        return f"def fields(cls: {argument}[{model}]) -> {self._class_names[root.models]}[{model}]: ..."

    def _field(self, held: Type) -> str:
        """The annotation of a field that holds `held`."""
        if models := models_in(held):
            return f"{self._class_names[models]}[{self._root}]"
        if held.values is not None and _is_typed(held.values):
            return self._typed("MapField", self._field(held.values.or_null()), self._root)
        if (element := held.element) is not None:
            if models := models_in(element):
                model = self._models(models) or self._any()
                fields = f"{self._class_names[models]}[{self._typed('ElementOf', model)}]"
                equal_to = "None" if held.optional else self._from("typing", "Never")
                return self._typed("ModelListField", fields, equal_to, self._root, model)
            if not element.untyped and element.element is None:
                value = self._value(element)
                field = self._typed(_scalar_class(element), value, self._typed("ElementOf", value))
                return self._typed("ListField", value, self._value(held), self._root, field)
        if held.untyped or element is not None:
            return self._typed("UntypedField", self._root)
        return self._typed(_scalar_class(held), self._value(held), self._root)

    def _value(self, held: Type) -> str:
        """The annotation of the values that a scalar, or a list of scalars, may equal."""
        if held.element is not None:
            value = self._typed("ListOf", self._value(held.element))
        elif held.written_as is not None:
            value = self._class_of(held.written_as) or self._any()
        elif held.choices is not None and not any(isinstance(choice, float) for choice in held.choices):
            value = f"{self._from('typing', 'Literal')}[{', '.join(map(repr, held.choices))}]"
        elif held.kind == "instant":
            value = self._from("datetime", "date")
        elif held.kind in _BUILTINS:
            value = self._from("builtins", held.kind) if held.kind in self._field_names else held.kind
            value += f" | {self._from('decimal', 'Decimal')}" if held.kind == "float" else ""
        else:
            value = self._any()
        return f"{value} | None" if held.optional else value

    def _models(self, models: _Models) -> str | None:
        """The annotation of a model or a union, or `None` if a class has no name to import."""
        names = [name for model in models if (name := self._class_of(model.cls))]
        return " | ".join(names) if len(names) == len(models) else None

    def _class_of(self, cls: type) -> str | None:
        name: Name | None = name_of(cls)
        if name is None:
            return None
        arguments = ", ".join(self._any() for _ in getattr(cls, "__parameters__", ()))
        return f"{self._from(*name)}[{arguments}]" if arguments else self._from(*name)

    def _typed(self, cls: str, *arguments: str) -> str:
        return f"{self._from('wherein.typing', cls)}[{', '.join(arguments)}]"

    def _any(self) -> str:
        return self._from("typing", "Any")

    def _from(self, module: str, attribute: str) -> str:
        if module not in self._imports:
            self._imports[module] = self._free_name("_" + module.removesuffix(".typing").replace(".", "_").lstrip("_"))
        return f"{self._imports[module]}.{attribute}"

    def _free_name(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name


def _reached_from(roots: list[Root]) -> dict[_Models, dict[str, _Attribute]]:
    """The attributes of each root, and of every model or union at any depth inside one."""
    found: dict[_Models, dict[str, _Attribute]] = {}
    pending = [root.models for root in roots]
    for models in pending:
        if models not in found:
            found[models] = _attributes(models)
            pending += [inner for attribute in found[models].values() for inner in _models_inside(attribute.type)]
    return found


def _attributes(models: _Models) -> dict[str, _Attribute]:
    found = {}
    for name in dict.fromkeys(name for model in models for name in model.by_name):
        fields = [model.by_name[name] for model in models if name in model.by_name]
        held = merged([field.type for field in fields])
        found[name] = _Attribute(held if len(fields) == len(models) else held.or_null(), fields)
    return found


def _models_inside(held: Type) -> Iterator[_Models]:
    if models := models_in(held):
        yield models
    elif inner := held.values or held.element:
        yield from _models_inside(inner)


def _is_typed(held: Type) -> bool:
    return not held.untyped or bool(models_in(held)) or (held.values is not None and _is_typed(held.values))


def _scalar_class(held: Type) -> str:
    if held.kind in ("bool", "instant"):
        return "BoolField" if held.kind == "bool" else "DateField"
    if offers(held, TABLE["starts with"]):
        return "StringField"
    return "NumberField" if offers(held, TABLE[">"]) else "ValueField"


def _class_name(models: _Models) -> str:
    return "Or".join(re.sub(r"\W", "", model.cls.__name__).lstrip("_") for model in models) + "Fields"


def _docstring(fields: list[ModelField]) -> list[str]:
    """The line that an editor shows for a field, if there is anything to say."""
    notes = [field.description for field in fields if field.description]
    notes += [f"Stored as `{field.stored}`." for field in fields if field.stored != field.name]
    text = "\n\n".join(" ".join(note.split()) for note in dict.fromkeys(notes))
    escaped = "".join(repr(character)[1:-1] for character in text).replace('"', '\\"')
    return [f'"""{escaped}"""'] if text else []
