"""The types of fields, for annotations only. The modules that `python -m wherein.generate` writes import them.

The argument after a field's values is the model of its filters: `NumberField[float, Product]`.
"""

from wherein.dsl.static import (
    BoolField,
    DateField,
    ElementOf,
    ListField,
    ListOf,
    MapField,
    ModelListField,
    NumberField,
    ObjectField,
    StringField,
    TakesBox,
    TakesCircle,
    UntypedField,
    ValueField,
)

__all__ = [
    "BoolField",
    "DateField",
    "ElementOf",
    "ListField",
    "ListOf",
    "MapField",
    "ModelListField",
    "NumberField",
    "ObjectField",
    "StringField",
    "TakesBox",
    "TakesCircle",
    "UntypedField",
    "ValueField",
]
