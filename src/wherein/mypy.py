"""The mypy plugin: `plugins = ["wherein.mypy"]`.

It types `fields(cls)` for attrs, dataclass, pydantic, msgspec and TypedDict classes and for unions of them,
and flags `and`, `or` and chained comparisons.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from mypy.checker import TypeChecker
from mypy.errorcodes import ATTR_DEFINED
from mypy.expandtype import expand_type_by_instance
from mypy.maptype import map_instance_to_supertype
from mypy.nodes import (
    ComparisonExpr,
    Context,
    Decorator,
    Expression,
    IntExpr,
    MypyFile,
    NameExpr,
    OpExpr,
    StrExpr,
    TypeInfo,
    Var,
)
from mypy.options import Options
from mypy.plugin import AttributeContext, ClassDefContext, FunctionContext, MethodContext, Plugin
from mypy.server.subexpr import get_subexpressions
from mypy.server.trigger import make_trigger, make_wildcard_trigger
from mypy.typeops import try_getting_instance_fallback
from mypy.types import (
    AnyType,
    CallableType,
    Instance,
    LiteralType,
    NoneType,
    ProperType,
    TupleType,
    Type,
    TypedDictType,
    TypeOfAny,
    TypeType,
    UnionType,
    flatten_nested_unions,
    get_proper_type,
    get_proper_types,
)

from wherein.errors import suggest

_STATIC = "wherein.dsl.static"
_FILTER = "wherein.tree.filter.Filter"
_PAYLOAD = "wherein.dsl.payload.Payload"
_PAYLOAD_FIELD = "wherein.dsl.static_payload.Field"
_PYDANTIC = "pydantic.main.BaseModel"
_ROOT_MODEL = "pydantic.root_model.RootModel"
_MSGSPEC = "msgspec.Struct"
_BASES_WITHOUT_FIELDS = (_PYDANTIC, "sqlmodel.main.SQLModel")
_LISTS = ("typing.Sequence", "typing.AbstractSet")
_MAPPINGS = ("typing.Mapping",)
_ANY = AnyType(TypeOfAny.special_form)
_POINT_TESTS = {"near": "TakesCircle", "in_box": "TakesBox"}
_VAGUE_FIELDS = (f"{_STATIC}.UntypedField", f"{_STATIC}.MapField")
_MARKERS = {"and": "InsteadOfAnd_UseAmpersand", "or": "InsteadOfOr_UsePipe"}
# Each row: base types, the field class for them, and other types that the field may equal. The first match wins.
_SCALAR_FIELDS = (
    (("builtins.bool",), "BoolField", ()),
    (("builtins.str",), "StringField", ()),
    (("builtins.int",), "NumberField", ()),
    (("enum.Enum", "uuid.UUID"), "ValueField", ()),
    (("builtins.int", "builtins.float", "decimal.Decimal"), "NumberField", ("builtins.float", "decimal.Decimal")),
    (("datetime.date",), "DateField", ("datetime.date",)),
)

_Model: TypeAlias = Instance | TypedDictType


class _WhereinPlugin(Plugin):
    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._keyword_after: dict[Context, str | None] = {}

    def get_attribute_hook(self, fullname: str) -> Callable[[AttributeContext], Type] | None:
        owner, _, name = fullname.rpartition(".")
        if owner == f"{_STATIC}.Fields":
            return None if name.startswith("__") else partial(self._field, name)
        is_generated = owner.rstrip("_").endswith("Fields") and self._derives_from(owner, f"{_STATIC}.ObjectField")
        return self._generated_field if is_generated else None

    def get_method_hook(self, fullname: str) -> Callable[[MethodContext], Type] | None:
        if fullname == f"{_PAYLOAD_FIELD}.__get__":
            return self._payload_field
        return self._call if fullname.startswith("wherein.") else None

    def get_function_hook(self, fullname: str) -> Callable[[FunctionContext], Type] | None:
        return self._call if fullname.startswith("wherein.") else None

    def get_base_class_hook(self, fullname: str) -> Callable[[ClassDefContext], None] | None:
        return _remember_tag if self._derives_from(fullname, _MSGSPEC) else None

    def _derives_from(self, fullname: str, base: str) -> bool:
        symbol = self.lookup_fully_qualified(fullname)
        return symbol is not None and isinstance(symbol.node, TypeInfo) and symbol.node.has_base(base)

    def _instance(self, fullname: str, *arguments: Type) -> Instance:
        symbol = self.lookup_fully_qualified(fullname)
        assert symbol is not None, fullname
        assert isinstance(symbol.node, TypeInfo), fullname
        return Instance(symbol.node, list(arguments))

    def _static(self, name: str, *arguments: Type) -> Instance:
        return self._instance(f"{_STATIC}.{name}", *arguments)

    def _field(self, name: str, ctx: AttributeContext) -> Type:
        """The type of `fields(Model).name`."""
        assert isinstance(ctx.api, TypeChecker)
        if not isinstance(ctx.type, Instance) or not (models := _models(ctx.type.args[0])):
            return ctx.default_attr_type
        root = ctx.type.args[1]
        for model in models:
            _recheck_when_edited(ctx.api, _class_of(model), name)
        declared = [self._tag(model) | _declared_fields(model) for model in models]
        names = dict.fromkeys(name for own in declared for name in own)
        if name in names:
            held = _union([own.get(name, NoneType()) for own in declared])
            return self._marked(self._field_for(held, root), ctx.api, ctx.context)
        if name in _POINT_TESTS and {"lat", "lon"} <= names.keys():
            return self._static(_POINT_TESTS[name], root)
        title = " | ".join(_class_of(model).name for model in models)
        ctx.api.fail(f'"{title}" has no field "{name}". {suggest(name, names)}', ctx.context, code=ATTR_DEFINED)
        return ctx.default_attr_type

    def _generated_field(self, ctx: AttributeContext) -> Type:
        return self._marked(ctx.default_attr_type, ctx.api, ctx.context)

    def _tag(self, model: _Model) -> dict[str, Type]:
        """The field in which msgspec stores a tagged struct's tag."""
        info = _class_of(model)
        config = {key: value for base in info.mro[::-1] for key, value in base.metadata.get("wherein", {}).items()}
        tag = config.get("tag", "tag_field" in config)
        if tag is False:
            return {}
        value = info.name if tag is True else tag
        held = _ANY if value is None else LiteralType(value, self._instance(f"builtins.{type(value).__name__}"))
        return {config.get("tag_field") or "type": held}

    def _payload_field(self, ctx: MethodContext) -> Type:
        """The type of `Payload.name`. The overloads know little of mappings, unions and other kinds of model."""
        result = get_proper_type(ctx.default_return_type)
        is_vague = isinstance(result, Instance) and result.type.fullname in _VAGUE_FIELDS
        if is_vague and isinstance(ctx.type, Instance):
            result = self._field_for(ctx.type.args[0], _ANY)
        return self._marked(result, ctx.api, ctx.context)

    def _call(self, ctx: MethodContext | FunctionContext) -> Type:
        return self._marked(ctx.default_return_type, ctx.api, ctx.context)

    def _field_for(self, declared: Type, root: Type, within: tuple[Type, ...] = ()) -> ProperType:
        """The field that holds values of the type `declared`, in filters of the model `root`."""
        held = _stored(declared)
        members = _without_none(held)
        if not members or held in within:  # A mapping may hold itself.
            return self._static("UntypedField", root)
        for bases, cls, further in _SCALAR_FIELDS:
            if all(_has_base(member, bases) for member in members):
                return self._static(cls, _union([held, *map(self._instance, further)]), root)
        if _models(held):
            return self._fields_of(members, root)
        if (values := _merged(_values_of, members)) is not None:
            value = self._field_for(_union([values, NoneType()]), root, (*within, held))
            if not _has_base(value, (f"{_STATIC}.UntypedField",)):
                return self._static("MapField", value, root)
        elif (element := _merged(_element_of, members)) is not None:
            kinds = _without_none(element)
            if _models(element):
                model = _union(kinds)
                fields = self._fields_of(kinds, self._static("ElementOf", model))
                return self._static("ModelListField", fields, held, root, model)
            if all(any(_has_base(kind, bases) for bases, _, _ in _SCALAR_FIELDS) for kind in kinds):
                field = self._field_for(element, self._static("ElementOf", element))
                return self._static("ListField", element, held, root, field)
        return self._static("UntypedField", root)

    def _fields_of(self, models: list[ProperType], root: Type) -> ProperType:
        if len(models) == 1 and _has_base(models[0], (_PAYLOAD,)):
            return TypeType(models[0])
        return self._static("Fields", _union(models), root)

    def _marked(self, result: Type, checker: object, expression: Context) -> Type:
        """`result`, or a marker type if it is a filter whose truth Python would ask for.

        An error raised here would be lost: mypy takes it as a cue to try the reflected operator.
        """
        assert isinstance(checker, TypeChecker)
        if not all(_has_base(get_proper_type(member), (_FILTER,)) for member in flatten_nested_unions([result])):
            return result
        if isinstance(expression, ComparisonExpr) and len(expression.operators) > 1:
            return self._static("InsteadOfChainedComparison_UseBetween")
        if expression not in self._keyword_after:
            self._keyword_after = {expression: None, **_keywords_after(checker.tree)}
        keyword = self._keyword_after[expression]
        return result if keyword is None else self._static(_MARKERS[keyword])


def _keywords_after(tree: MypyFile) -> dict[Context, str | None]:
    """For each expression of a module, the `and` or `or` that follows it. mypy's nodes do not know their parents."""
    expressions = get_subexpressions(tree)
    found: dict[Context, str | None] = dict.fromkeys(expressions)
    found |= {e.left: e.op for e in expressions if isinstance(e, OpExpr) and e.op in _MARKERS}
    return found


def _recheck_when_edited(checker: TypeChecker, model: TypeInfo, name: str) -> None:
    """Tell dmypy that the code being checked depends on the model, or it would go on reporting success."""
    for base in model.mro:
        for trigger in (
            make_trigger(base.fullname),
            make_trigger(f"{base.fullname}.{name}"),
            make_wildcard_trigger(base.fullname),
        ):
            checker.tree.plugin_deps.setdefault(trigger, set()).add(checker.tscope.current_target())


def _union(members: Sequence[Type]) -> ProperType:
    """A union that keeps a subclass beside its base, since the subclass has more fields."""
    return UnionType.make_union(list(dict.fromkeys(get_proper_types(flatten_nested_unions(list(members))))))


def _without_none(held: Type) -> list[ProperType]:
    return [member for member in get_proper_types(flatten_nested_unions([held])) if not isinstance(member, NoneType)]


def _has_base(held: ProperType, bases: tuple[str, ...]) -> bool:
    instance = try_getting_instance_fallback(held)
    return instance is not None and any(map(instance.type.has_base, bases))


def _arguments(held: ProperType, bases: tuple[str, ...]) -> tuple[Type, ...]:
    """The type arguments that `held` gives to one of `bases`, or none if it has no such base."""
    if isinstance(held, Instance):
        for base in held.type.mro:
            if base.fullname in bases:
                return map_instance_to_supertype(held, base).args
    return ()


def _stored(declared: Type) -> Type:
    """`declared` without msgspec's `UNSET`, and with each `RootModel` replaced by the value that it wraps."""
    members = get_proper_types(flatten_nested_unions([declared]))
    stored = [member for member in members if not _has_base(member, ("msgspec.UnsetType",))]
    return _union([next(iter(_arguments(member, (_ROOT_MODEL,))), member) for member in stored])


def _element_of(held: ProperType) -> Type | None:
    if isinstance(held, TupleType):
        return _union(held.items)
    is_text = _has_base(held, ("builtins.str", "builtins.bytes", "builtins.bytearray"))
    return None if is_text else next(iter(_arguments(held, _LISTS)), None)


def _values_of(held: ProperType) -> Type | None:
    arguments = _arguments(held, _MAPPINGS)
    return arguments[1] if arguments else None


def _merged(inside: Callable[[ProperType], Type | None], members: list[ProperType]) -> Type | None:
    """The union of the members' element or value types, or `None` unless every member is such a container."""
    found = [held for held in map(inside, members) if held is not None]
    return _stored(_union(found)) if len(found) == len(members) else None


def _models(held: Type) -> list[_Model]:
    """The members of `held` other than `None`, if all of them are models."""
    members = _without_none(held)
    models = [member for member in members if isinstance(member, Instance | TypedDictType) and _is_model(member)]
    return models if len(models) == len(members) else []


def _is_model(held: _Model) -> bool:
    if isinstance(held, TypedDictType):
        return True
    return held.type.has_base(_PYDANTIC) or any(map(held.type.get, ("__attrs_attrs__", "__dataclass_fields__")))


def _class_of(model: _Model) -> TypeInfo:
    return model.type if isinstance(model, Instance) else model.fallback.type


def _declared_fields(model: _Model) -> dict[str, Type]:
    if isinstance(model, TypedDictType):
        return dict(model.items)
    found: dict[str, Type] = {}
    for base in reversed(model.type.mro):
        for name, symbol in base.names.items():
            if base.fullname in _BASES_WITHOUT_FIELDS or name.startswith("_"):
                continue
            node, held = symbol.node, get_proper_type(symbol.type)
            if isinstance(node, Decorator) and _is_computed(node) and isinstance(node.func.type, CallableType):
                held = get_proper_type(node.func.type.ret_type)
            elif not isinstance(node, Var) or node.is_classvar:
                continue
            inside = next(iter(_arguments(held, (_PAYLOAD_FIELD,))), held) if held else _ANY
            found[name] = expand_type_by_instance(inside, map_instance_to_supertype(model, base))
    return found


def _remember_tag(ctx: ClassDefContext) -> None:
    """Keep a struct's `tag=` and `tag_field=` in its metadata, since mypy's cache drops a class's keywords."""
    written = {key: value for key, value in ctx.cls.keywords.items() if key in ("tag", "tag_field")}
    ctx.cls.info.metadata["wherein"] = {key: _constant(value) for key, value in written.items()}


def _constant(expression: Expression) -> str | int | None:
    """The value of a string, an integer or a bool, and `None` for what is known only at run time."""
    if isinstance(expression, StrExpr | IntExpr):
        return expression.value
    return {"True": True, "False": False}.get(expression.name) if isinstance(expression, NameExpr) else None


def _is_computed(method: Decorator) -> bool:
    """Whether this may be a computed field of pydantic. mypy's cache keeps no decorators, so any property may be."""
    return method.var.is_property and method.var.info.has_base(_PYDANTIC)


def plugin(version: str) -> type[Plugin]:
    """mypy's entry point."""
    return _WhereinPlugin
