"""The mypy plugin: `plugins = ["wherein.mypy"]`.

It types `fields(cls)` for attrs, dataclass, pydantic and TypedDict classes,
and flags `and`, `or` and chained comparisons.
"""

from collections.abc import Callable
from functools import partial

from mypy.checker import TypeChecker
from mypy.errorcodes import ATTR_DEFINED
from mypy.expandtype import expand_type_by_instance
from mypy.maptype import map_instance_to_supertype
from mypy.nodes import ComparisonExpr, Context, Decorator, MypyFile, OpExpr, TypeInfo, Var
from mypy.options import Options
from mypy.plugin import AttributeContext, FunctionContext, MethodContext, Plugin
from mypy.server.subexpr import get_subexpressions
from mypy.server.trigger import make_trigger, make_wildcard_trigger
from mypy.typeops import make_simplified_union, try_getting_instance_fallback
from mypy.types import (
    AnyType,
    CallableType,
    Instance,
    NoneType,
    ProperType,
    TupleType,
    Type,
    TypedDictType,
    TypeOfAny,
    TypeType,
    flatten_nested_unions,
    get_proper_type,
    get_proper_types,
)

from wherein.errors import suggest

_STATIC = "wherein.dsl.static"
_FILTER = "wherein.tree.filter.Filter"
_PAYLOAD = "wherein.dsl.payload.Payload"
_PYDANTIC = "pydantic.main.BaseModel"
_ROOT_MODEL = "pydantic.root_model.RootModel"
_LISTS = ("typing.Sequence", "typing.AbstractSet")
_POINT_TESTS = {"near": "TakesCircle", "in_box": "TakesBox"}
_MARKERS = {"and": "InsteadOfAnd_UseAmpersand", "or": "InsteadOfOr_UsePipe"}
# The first row whose bases cover every member of a field's type gives its class, and the further types that it equals.
_SCALAR_FIELDS = (
    (("builtins.bool",), "BoolField", ()),
    (("builtins.str",), "StringField", ()),
    (("builtins.int",), "NumberField", ()),
    (("enum.Enum", "uuid.UUID"), "ValueField", ()),
    (("builtins.int", "builtins.float", "decimal.Decimal"), "NumberField", ("builtins.float", "decimal.Decimal")),
    (("datetime.date",), "DateField", ("datetime.date",)),
)


class _WhereinPlugin(Plugin):
    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._keyword_after: dict[Context, str | None] = {}

    def get_attribute_hook(self, fullname: str) -> Callable[[AttributeContext], Type] | None:
        owner, _, name = fullname.rpartition(".")
        return partial(self._field, name) if owner == f"{_STATIC}.Fields" and not name.startswith("__") else None

    def get_method_hook(self, fullname: str) -> Callable[[MethodContext], Type] | None:
        if fullname == f"{_STATIC}.Field.__get__":
            return self._payload_field
        return self._call if fullname.startswith("wherein.") else None

    def get_function_hook(self, fullname: str) -> Callable[[FunctionContext], Type] | None:
        return self._call if fullname.startswith("wherein.") else None

    def _instance(self, fullname: str, *arguments: Type) -> Instance:
        symbol = self.lookup_fully_qualified(fullname)
        assert symbol is not None, fullname
        assert isinstance(symbol.node, TypeInfo), fullname
        return Instance(symbol.node, list(arguments))

    def _field(self, name: str, ctx: AttributeContext) -> Type:
        """The type of `fields(Model).name`."""
        assert isinstance(ctx.api, TypeChecker)
        model = get_proper_type(ctx.type.args[0]) if isinstance(ctx.type, Instance) else None
        if not isinstance(model, Instance | TypedDictType) or not _is_model(model):
            return ctx.default_attr_type
        assert isinstance(ctx.type, Instance)
        top = ctx.type.args[1]
        info = model.type if isinstance(model, Instance) else model.fallback.type
        _recheck_when_edited(ctx.api, info, name)
        declared = _declared_fields(model)
        if name not in declared:
            if name in _POINT_TESTS and {"lat", "lon"} <= declared.keys():
                return self._instance(f"{_STATIC}.{_POINT_TESTS[name]}", top)
            ctx.api.fail(
                f'"{info.name}" has no field "{name}". {suggest(name, declared)}', ctx.context, code=ATTR_DEFINED
            )
            return ctx.default_attr_type
        held = declared[name]
        return self._marked(ctx.default_attr_type if held is None else self._field_for(held, top), ctx.api, ctx.context)

    def _payload_field(self, ctx: MethodContext) -> Type:
        """The type of `Payload.name`. The overloads leave other kinds of model inside a `Payload` untyped."""
        result = get_proper_type(ctx.default_return_type)
        if (
            isinstance(result, Instance)
            and result.type.fullname == f"{_STATIC}.UntypedField"
            and isinstance(ctx.type, Instance)
        ):
            result = self._field_for(ctx.type.args[0], AnyType(TypeOfAny.special_form))
        return self._marked(result, ctx.api, ctx.context)

    def _call(self, ctx: MethodContext | FunctionContext) -> Type:
        return self._marked(ctx.default_return_type, ctx.api, ctx.context)

    def _field_for(self, held: Type, top: Type) -> ProperType:
        """The field that holds values of the type `held`."""
        members = _without_none(held)
        if len(members) == 1 and isinstance(root := members[0], Instance) and root.type.has_base(_ROOT_MODEL):
            base = next(base for base in root.type.mro if base.fullname == _ROOT_MODEL)
            others = [member for member in flatten_nested_unions([held]) if get_proper_type(member) != root]
            return self._field_for(make_simplified_union([map_instance_to_supertype(root, base).args[0], *others]), top)
        for bases, cls, further in _SCALAR_FIELDS:
            if members and all(_has_base(member, bases) for member in members):
                return self._instance(
                    f"{_STATIC}.{cls}", make_simplified_union([held, *map(self._instance, further)]), top
                )
        if len(members) == 1 and _is_model(members[0]):
            return self._fields_of(members[0], top)
        element = self._element_of(members[0]) if len(members) == 1 else None
        if element is not None:
            kinds = _without_none(element)
            if len(kinds) == 1 and _is_model(kinds[0]):
                return self._instance(
                    f"{_STATIC}.ModelListField",
                    self._fields_of(kinds[0], self._instance(f"{_STATIC}.ElementOf", kinds[0])),
                    held,
                    top,
                    kinds[0],
                )
            if all(any(_has_base(kind, bases) for bases, _, _ in _SCALAR_FIELDS) for kind in kinds):
                return self._instance(f"{_STATIC}.ListField", element, held, top)
        return self._instance(f"{_STATIC}.UntypedField", top)

    def _fields_of(self, model: ProperType, top: Type) -> ProperType:
        return TypeType(model) if _has_base(model, (_PAYLOAD,)) else self._instance(f"{_STATIC}.Fields", model, top)

    def _element_of(self, held: ProperType) -> Type | None:
        if isinstance(held, TupleType):
            return make_simplified_union(held.items)
        if isinstance(held, Instance) and not _has_base(held, ("builtins.bytes", "builtins.bytearray")):
            for base in held.type.mro:
                if base.fullname in _LISTS:
                    return map_instance_to_supertype(held, base).args[0]
        return None

    def _marked(self, result: Type, checker: object, expression: Context) -> Type:
        """`result`, or a marker type if it is a filter whose truth Python would ask for.

        An error raised here would be lost: mypy takes it as a cue to try the reflected operator.
        """
        assert isinstance(checker, TypeChecker)
        if not _has_base(get_proper_type(result), (_FILTER,)):
            return result
        if isinstance(expression, ComparisonExpr) and len(expression.operators) > 1:
            return self._instance(f"{_STATIC}.InsteadOfChainedComparison_UseBetween")
        if expression not in self._keyword_after:
            self._keyword_after = {expression: None, **_keywords_after(checker.tree)}
        keyword = self._keyword_after[expression]
        return result if keyword is None else self._instance(f"{_STATIC}.{_MARKERS[keyword]}")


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


def _without_none(held: Type) -> list[ProperType]:
    return [member for member in get_proper_types(flatten_nested_unions([held])) if not isinstance(member, NoneType)]


def _has_base(held: ProperType, bases: tuple[str, ...]) -> bool:
    instance = try_getting_instance_fallback(held)
    return instance is not None and any(map(instance.type.has_base, bases))


def _is_model(held: ProperType) -> bool:
    if not isinstance(held, Instance):
        return isinstance(held, TypedDictType)
    return held.type.has_base(_PYDANTIC) or any(map(held.type.get, ("__attrs_attrs__", "__dataclass_fields__")))


def _declared_fields(model: Instance | TypedDictType) -> dict[str, Type | None]:
    if isinstance(model, TypedDictType):
        return dict(model.items)
    found: dict[str, Type | None] = {}
    for base in reversed(model.type.mro):
        for name, symbol in base.names.items():
            if base.fullname == _PYDANTIC or name.startswith("_"):
                continue
            node, held = symbol.node, get_proper_type(symbol.type)
            if isinstance(node, Decorator) and _is_computed(node) and isinstance(node.func.type, CallableType):
                held = get_proper_type(node.func.type.ret_type)
            elif not isinstance(node, Var) or node.is_classvar:
                continue
            found[name] = held and expand_type_by_instance(held, map_instance_to_supertype(model, base))
    return found


def _is_computed(method: Decorator) -> bool:
    """Whether this may be a computed field of pydantic. mypy's cache keeps no decorators, so any property may be."""
    return method.var.is_property and method.var.info.has_base(_PYDANTIC)


def plugin(version: str) -> type[Plugin]:
    """mypy's entry point."""
    return _WhereinPlugin
