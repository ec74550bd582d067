"""The words for what a field holds. Types, hints, operators, stored keys and the suite's columns all use them."""

from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["bool", "int", "float", "str", "instant", "object", "list", "unknown"]
"""The kind of a type in `schema/`. A hint or a stored key describes a list by its elements' kind, and `many`."""

OperandKind: TypeAlias = Literal["null", "bool", "number", "text", "instant"]
"""The kind of one value in a filter, which needs no model. `1` and `1.0` are the same number."""

SCALAR_KINDS: tuple[Kind, ...] = ("bool", "int", "float", "str", "instant", "unknown")
"""The kinds whose values can be listed in `in`. An "unknown" is among them as a `Literal` of mixed kinds."""

STORED_AS: dict[Kind, OperandKind] = {
    "bool": "bool",
    "int": "number",
    "float": "number",
    "str": "text",
    "instant": "text",
}
"""The JSON value that a document holds for each kind of scalar."""
