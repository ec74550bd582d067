"""Making an instance of each kind of model class from the values of its attributes.

Validators and converters do not run. They ran when the stored instance was made, and many change or refuse their own
result. A post-init hook does run, for the state that is not stored, and the stored values are then put back.
"""

import sys
from collections.abc import Callable
from operator import methodcaller
from typing import Any, TypeAlias

import attrs

from wherein.schema.classes import NO_DEFAULT, declared_fields, is_mapped, is_msgspec, is_pydantic, is_typed_dict

Values: TypeAlias = dict[str, Any]
Maker: TypeAlias = Callable[[Values, Values | None], Any]
"""Takes attributes by Python name, and the extra keys if the class allows any. What is left out gets its default."""

_set = object.__setattr__


def maker(cls: Any) -> Maker:
    """The function that makes instances of a model class."""
    if is_typed_dict(cls):
        return lambda values, extras: values | extras if extras else values
    if is_pydantic(cls):
        return _pydantic_maker(cls)
    return _msgspec_maker(cls) if is_msgspec(cls) else _attribute_maker(cls)


def _blank(cls: Any) -> Any:
    if not is_mapped(cls):
        return cls.__new__(cls)
    cls.__mapper__.registry.configure()
    return cls.__mapper__.class_manager.new_instance()


def _pydantic_maker(cls: Any) -> Maker:
    fields, is_table = cls.model_fields, is_mapped(cls)
    hooks: list[Callable[[Any], object]] = [methodcaller("model_post_init", None)] if cls.__pydantic_post_init__ else []
    if cls.__private_attributes__ or any(field.exclude for field in fields.values()):
        # Such a validator is the usual place to work out what is not stored.
        validators = cls.__pydantic_decorators__.model_validators.values()
        hooks += [validator.func for validator in validators if validator.info.mode == "after"]

    slots = vars(sys.modules["pydantic"].BaseModel)
    set_given, set_extras, set_private = (
        slots[f"__pydantic_{name}__"].__set__ for name in ("fields_set", "extra", "private")
    )
    names, count, new = set(fields), len(fields), _blank if is_table else object.__new__

    set_dict = slots["__dict__"].__set__

    def make_whole(values: Values, extras: Values | None) -> Any:
        """The usual case, in which no default or hook is needed. The instance takes `values` over."""
        if extras or len(values) != count:
            return make(values, extras)
        instance = new(cls)
        set_dict(instance, values)
        set_given(instance, names.copy())
        set_extras(instance, extras)
        set_private(instance, None)
        return instance

    def make(values: Values, extras: Values | None) -> Any:
        instance = new(cls)
        instance.__dict__.update(values if len(values) == count else _with_pydantic_defaults(values, fields))
        set_given(instance, {*values, *extras} if extras else {*values})
        set_extras(instance, extras)
        set_private(instance, None)
        for hook in hooks:
            hook(instance)
            instance.__dict__.update(values)
        return instance

    return make if hooks or is_table else make_whole


def _with_pydantic_defaults(values: Values, fields: dict[str, Any]) -> Values:
    filled: Values = {}
    for name, field in fields.items():
        if name in values:
            filled[name] = values[name]
        elif getattr(field, "default_factory_takes_validated_data", False):
            filled[name] = field.default_factory(filled)
        elif not field.is_required():
            filled[name] = field.get_default(call_default_factory=True)
    return filled


def _msgspec_maker(cls: Any) -> Maker:
    has_hook, put_back = hasattr(cls, "__post_init__"), sys.modules["msgspec"].structs.force_setattr

    def make(values: Values, _extras: Values | None) -> Any:
        instance = cls(**values)
        if has_hook:
            for name, value in values.items():
                put_back(instance, name, value)
        return instance

    return make


def _attribute_maker(cls: Any) -> Maker:
    """For an attrs class, a dataclass and a mapped class."""
    defaults, hook = _defaults(cls), _post_init(cls)
    put: Callable[[Any, str, Any], None] = _put_in_dict if is_mapped(cls) else _set

    def make(values: Values, _extras: Values | None) -> Any:
        instance = _blank(cls)
        for name, value in values.items():
            put(instance, name, value)
        for name, default in defaults.items():
            if name not in values:
                put(instance, name, default(instance))
        if hook is not None:
            hook(instance)
            for name, value in values.items():
                put(instance, name, value)
        return instance

    return make


def _put_in_dict(instance: Any, name: str, value: object) -> None:
    """As SQLAlchemy fills an instance from a row, with no events."""
    instance.__dict__[name] = value


def _defaults(cls: Any) -> dict[str, Callable[[Any], Any]]:
    """For each attribute with a default, private ones too: a function that computes it from the instance."""
    import dataclasses  # Slow to import, and needed only here.

    found: dict[str, Callable[[Any], Any]] = {}
    if attrs.has(cls):
        found = {field.name: _attrs_default(field) for field in attrs.fields(cls) if field.default is not attrs.NOTHING}
        if "_attrs_cached_hash" in getattr(getattr(cls.__hash__, "__code__", None), "co_names", ()):
            found["_attrs_cached_hash"] = _constant(None)
    elif hasattr(cls, "__dataclass_fields__"):
        for field in dataclasses.fields(cls):
            declared = getattr(cls, "__pydantic_fields__", {}).get(field.name)
            if is_mapped(cls) and field.name in cls.__mapper__.relationships:
                continue
            if declared is not None:
                if not declared.is_required():
                    found[field.name] = _made_by(declared.get_default, call_default_factory=True)
            elif field.default_factory is not dataclasses.MISSING:
                found[field.name] = _made_by(field.default_factory)
            elif field.default is not dataclasses.MISSING:
                found[field.name] = _constant(field.default)
    if is_mapped(cls):
        found |= {f.name: _constant(f.default) for f in declared_fields(cls) if f.default is not NO_DEFAULT}
    return found


def _attrs_default(field: Any) -> Callable[[Any], Any]:
    default, convert = field.default, field.converter if callable(field.converter) else lambda value: value
    if not isinstance(default, attrs.Factory):  # type: ignore[arg-type]
        return lambda _instance: convert(default)
    return lambda instance: convert(default.factory(instance) if default.takes_self else default.factory())


def _constant(value: object) -> Callable[[Any], Any]:
    return lambda _instance: value


def _made_by(factory: Callable[..., object], **keywords: object) -> Callable[[Any], Any]:
    return lambda _instance: factory(**keywords)


def _post_init(cls: Any) -> Callable[[Any], None] | None:
    if attrs.has(cls):
        return getattr(cls, "__attrs_post_init__", None)
    hook = getattr(cls, "__post_init__", None)
    # The values of an `InitVar` are not stored, so a hook that takes any cannot run.
    return hook if hook is not None and getattr(getattr(hook, "__code__", None), "co_argcount", 1) == 1 else None
