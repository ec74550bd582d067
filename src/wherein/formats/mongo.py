"""`from_mongo`: reading the `$` dialect that MongoDB, Chroma, Pinecone and many frameworks share."""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from functools import partial
from typing import Any, ClassVar, overload

from wherein.errors import FilterError, ParseError, UnsupportedError, quote
from wherein.formats.context import Context, is_parameter, looks_relative
from wherein.formats.dollar_reader import BORROWED, COMPARISONS, SHARED_OPERATORS, DollarReader
from wherein.formats.list_fields import Attribute, Lists, is_undeclared, read_comparison
from wherein.formats.operator_aliases import read_borrowed
from wherein.formats.option_types import Now, Params
from wherein.formats.parser_steps import at, element_type, is_ordered_as_text, read_path, read_stored_condition
from wherein.schema.types import UNTYPED, Type
from wherein.tree.building import all_of, any_element, any_of, none_of
from wherein.tree.filter import M
from wherein.tree.limits import DEFAULT_LIMITS, MAX_DEPTH, Limits
from wherein.tree.model_type import ModelType
from wherein.tree.nodes import EVERYTHING, NOTHING, And, Comparison, Filter, Not, Or
from wherein.tree.operators import BY_METHOD, IN_SPEC, ORDERINGS, Operator
from wherein.tree.paths import Path, label
from wherein.tree.values import set_order

_POSITIVES = {"$ne": "$eq", "$neq": "$eq", "$nin": "$in", "$not_contains": "$contains"}
# MongoDB's operators that no filter can say, and what may do instead.
_NO_EQUIVALENT = {
    **dict.fromkeys(("$regex", "$not_regex", "$options"), "For a prefix, a suffix or a substring, write $like."),
    **dict.fromkeys(("$where", "$expr", "$function", "$jsonSchema"), "Compare each field with a value."),
    **dict.fromkeys(("$text", "$search"), "For a substring, write $like or $ilike."),
    **dict.fromkeys(("$date", "$oid", "$numberLong", "$numberDecimal"), "Write the value as plain JSON."),
    **dict.fromkeys(
        (
            *("$mod", "$type", "$comment", "$bitsAllSet", "$bitsAnySet", "$bitsAllClear", "$bitsAnyClear"),
            *("$near", "$nearSphere", "$geoWithin", "$geoIntersects"),
        ),
        "Keep it apart, and parse the rest.",
    ),
}


# In `map(from_mongo, …)`, checkers would find no `M`.
@overload
def from_mongo(d: Mapping[str, Any] | None, /) -> Filter: ...
@overload
def from_mongo(
    d: Mapping[str, Any] | None,
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    lists: Lists = None,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]: ...
def from_mongo(
    d: Mapping[str, Any] | None,
    *,
    model: ModelType[M] | None = None,
    only: Iterable[str] | None = None,
    coerce: bool = False,
    lists: Lists = None,
    now: Now | None = None,
    params: Params | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Filter[M]:
    """Read a dict of `$` operators, as MongoDB, Chroma and Pinecone take. `None` and `{}` are `EVERYTHING`.

    The options are as in `from_dict`. A comparison looks inside a list, so `model` or `lists` must say which fields
    are lists; `lists=True` reads each as a value or a list. `$exists` means not null.

    >>> from_mongo({"year": {"$gte": 2020}, "$or": [{"tags": "noir"}, {"rating": {"$ne": None}}]}, lists=["tags"])
    (F.year >= 2020) & (F.tags.contains('noir') | (F.rating != None))
    """
    reader = _MongoReader(model, only, lists, Context(limits, coerce, now, params))
    return EVERYTHING if d is None else reader.whole(lambda: reader.read(d, 1))


def _not_of_one(*members: Filter) -> Filter:
    if len(members) > 1:
        raise ParseError(
            "$not of several filters is ambiguous. Write $nor for none of them, or $not of an $and for not all."
        )
    return ~members[0]


class _MongoReader(DollarReader):
    """A dotted name may lead through lists of objects. Each operator then looks for an element of its own."""

    joins: ClassVar[Mapping[str, Callable[..., Filter]]] = {
        "$and": all_of,
        "$or": any_of,
        "$nor": none_of,
        "$not": _not_of_one,
    }
    operators = (*SHARED_OPERATORS, "$not", "$all", "$overlap", "$size", "$elemMatch")
    contains_in_text = "$contains"
    _inside: Path = ()
    """The whole path of the list that `$elemMatch` has entered."""

    def read(self, d: Any, depth: int) -> Filter:
        if not isinstance(d, Mapping):
            advice = "Decode JSON with json.loads first." if isinstance(d, str | bytes) else ""
            raise ParseError(f"A filter is a dict such as {{'year': 2020}}, not {quote(d)}.", advice=advice)
        if not d:
            self.budget.spend_node(depth)
        elif d.keys() in ({"field", "operator", "value"}, {"operator", "conditions"}) and _is_haystacks(d["operator"]):
            raise ParseError(
                "This dict is in Haystack's spec. To test fields of these names, write $eq.",
                advice="Read it with from_dict.",
            )
        return super().read(d, depth)

    def path(self, name: object) -> Path:
        if not isinstance(name, str):
            raise ParseError(f"A field is named by a string such as 'year', not by {quote(name)}.")
        path = read_path(name, self.budget, self.root)
        try:
            self._require_no_position(path)
            self._attributes(path)
        except FilterError as error:
            error.field = ".".join((*self._inside, *path))
            raise
        return path

    def field(self, path: Path) -> Type | None:
        return None if self.root is None else self._attributes(path)[0].field

    def operation(self, path: Path, operator: object, written: Any, depth: int) -> Filter:
        try:
            if operator == "$not":
                self.budget.spend_node(depth)
                if not isinstance(written, Mapping) or is_parameter(written):
                    raise ParseError(f"$not takes operators, as in {{'$gt': 1}}, not {quote(written)}. Or write $ne.")
                return ~self.on_field(path, written, depth + 1)
            if operator == "$elemMatch":
                return any_of(*[self._element_match(one, written, depth + 1) for one in self._attributes(path)])
            if operator == "$all" and isinstance(written, list) and written and _is_element_match(written[0]):
                return self._all_element_matches(path, written, depth + 1)
            return super().operation(path, operator, written, depth)
        except FilterError as error:
            error.field = ".".join((*self._inside, *path))
            raise

    def apply(self, path: Path, operator: str, value: Any) -> Filter:
        attributes = self._attributes(path)
        is_one_value = all(one.holds == "value" and not one.through for one in attributes)
        if operator in _POSITIVES and (operator not in COMPARISONS or not is_one_value):
            return ~self.apply(path, _POSITIVES[operator], value)
        if operator == "$exists":
            if type(value) not in (bool, int) or value not in (0, 1):
                raise ParseError(f"$exists takes true or false, not {quote(value)}.")
            if not value and not is_one_value:
                return ~self.apply(path, operator, True)
        if operator != "$all":
            return self._somewhere(attributes, lambda one: self._test(one, operator, value))
        if not isinstance(value, list | tuple | set | frozenset):
            raise ParseError(f"$all takes a list of values, not {quote(value)}.")
        self.budget.spend_nodes(len(value))
        if not value:
            return self._somewhere(attributes, lambda one: self._holding(one, []))
        items = value if isinstance(value, list | tuple) else sorted(value, key=set_order)
        return all_of(*[self._somewhere(attributes, partial(self._holding, values=[item])) for item in items])

    def _attributes(self, path: Path) -> list[Attribute]:
        return self.lists.attributes(path, self.root, self.budget, self._inside)

    def _somewhere(self, attributes: list[Attribute], test: Callable[[Attribute], Filter]) -> Filter:
        self.budget.spend_nodes(len(attributes) - 1)
        return any_of(*[one.somewhere(test(one)) for one in attributes])

    def _test(self, attribute: Attribute, operator: str, value: Any) -> Filter:
        if operator in COMPARISONS:
            return self._compared(attribute, COMPARISONS[operator], value)
        if operator in BORROWED:
            on_values = partial(self._on_values, attribute)
            return read_borrowed(BORROWED[operator], value, on_values, attribute.field, self.context)
        if operator == "$exists":
            return self._on_whole(attribute, "!=" if value else "==", None)
        if operator == "$size":
            test = self._on_whole(attribute, "length ==", value)
            # Null has a length of 0, and no $size.
            return self._on_whole(attribute, "==", []) if isinstance(test, Comparison) and not test.value else test
        if operator == "$contains" and attribute.field.stored_kind == "str":
            return self._on_whole(attribute, "contains text", value)
        return self._on_whole(attribute, "contains any", value if operator == "$overlap" else [value])

    def _on_whole(self, attribute: Attribute, operator: Operator, value: Any) -> Filter:
        return read_stored_condition(attribute.path, operator, value, self.context, attribute.holder)

    def _on_values(self, attribute: Attribute, operator: Operator, value: Any) -> Filter:
        if attribute.holds == "value":
            return self._on_whole(attribute, operator, value)
        return read_comparison(attribute.path, operator, value, attribute.holds, self.context, attribute.holder)

    def _compared(self, attribute: Attribute, operator: Operator, value: Any) -> Filter:
        if operator in ORDERINGS:
            if value is None:
                raise ParseError("Nothing is ordered against null. To test for no value, write $eq or $ne.")
            as_text = is_ordered_as_text(value, attribute.field) and not looks_relative(
                value, attribute.field, operator
            )
            return self._on_values(attribute, BY_METHOD["as_text", operator].name if as_text else operator, value)
        if attribute.holds == "value" and not attribute.through:
            return self._on_whole(attribute, operator, value)
        if operator == "==" and value is None:
            return self._null(attribute)
        is_listed = operator == "in" and isinstance(value, list | tuple | set | frozenset)
        if is_listed and len(value) <= self.budget.values and any(item is None for item in value):
            others = [item for item in value if item is not None]
            return self._on_values(attribute, "in", others) | self._null(attribute)
        return self._on_values(attribute, operator, value)

    def _null(self, attribute: Attribute) -> Filter:
        """In MongoDB, null matches a null or missing field, and a list that holds a null."""
        if attribute.through:
            raise UnsupportedError(
                "No filter is equivalent to a comparison with null through a list of objects. "
                "Write it inside $elemMatch, or write $exists."
            )
        is_null = self._on_whole(attribute, "==", None)
        return is_null if attribute.holds == "value" else is_null | self._null_element(attribute)

    def _null_element(self, attribute: Attribute) -> Filter:
        element = attribute.field.element or UNTYPED
        can_be_null = element.optional and element.kind not in ("object", "list")
        return self._on_whole(attribute, "contains any", [None]) if can_be_null else NOTHING

    def _holding(self, attribute: Attribute, values: list[Any]) -> Filter:
        """One value of an `$all`, which itself says that a field of unknown kind is a list."""
        if attribute.holds == "value" and is_undeclared(attribute.field):
            attribute = attribute._replace(holds="either" if attribute.through else "list")
        return self._compared(attribute, "in", values)

    def _all_element_matches(self, path: Path, members: list[Any], depth: int) -> Filter:
        found = []
        for position, member in enumerate(members):
            with at(position):
                if not _is_element_match(member):
                    raise ParseError(f"$all takes values or $elemMatch dicts, not both: {quote(member)}.")
                found.append(self.on_field(path, member, depth))
        return all_of(*found)

    def _element_match(self, attribute: Attribute, d: object, depth: int) -> Filter:
        self.budget.spend_node(depth)
        self.budget.require_depth(depth, MAX_DEPTH)
        if not attribute.path:
            raise UnsupportedError("A list directly inside a list cannot be tested.")
        if not isinstance(d, Mapping):
            raise ParseError(f"$elemMatch takes a dict such as {{'size': 1}} or {{'$gt': 1}}, not {quote(d)}.")
        reader = copy(self)
        reader.root = element_type(attribute.path, attribute.holder)
        reader._inside = (*self._inside, *[key for step, _ in attribute.through for key in step], *attribute.path)
        of_scalars = self._tests_the_element(d)
        inner = reader.on_field((), d, depth + 1) if of_scalars else reader.read(d, depth + 1)
        hint = None if attribute.holder is None else attribute.field.hint()
        found = any_element(attribute.path, inner, hint, of_scalars=of_scalars)
        # `any` passes over a null element, and $elemMatch tests it.
        return attribute.somewhere(
            found | self._null_element(attribute) if of_scalars and _passes_null(inner) else found
        )

    def _tests_the_element(self, d: Mapping[Any, Any]) -> bool:
        """Whether the dict in `$elemMatch` holds operators, rather than the fields of an object."""
        key, value = next(iter(d.items()), (None, None))
        if key == "$not" and isinstance(value, Mapping):
            key = next(iter(value), None)
        return isinstance(key, str) and key.startswith("$") and key[:100].lower() not in self.joins

    def _require_no_position(self, path: Path) -> None:
        """MongoDB reads the `0` of `tags.0` as a position if `tags` is a list, and otherwise as a key."""
        for end, key in enumerate(path):
            if end and key.isascii() and key.isdigit():
                for holder in self._attributes(path[:end]):
                    if holder.holds != "value" or (is_undeclared(holder.field) and not self.lists.are_named):
                        raise UnsupportedError(
                            f"No filter tests a position in a list, such as {label(path[: end + 1])}. "
                            "Write $elemMatch or $size.",
                            advice="If it is a key of an object, say which fields are lists with model= or lists=.",
                        )

    def no_group(self, operator: str) -> FilterError:
        return _no_equivalent(operator) if operator in _NO_EQUIVALENT else super().no_group(operator)

    def no_operator(self, path: Path, operator: object) -> FilterError:
        return _no_equivalent(operator) if operator in _NO_EQUIVALENT else super().no_operator(path, operator)


def _no_equivalent(operator: Any) -> UnsupportedError:
    return UnsupportedError(f"No filter is equivalent to {operator}. {_NO_EQUIVALENT[operator]}")


def _passes_null(f: Filter) -> bool:
    match f:
        case Comparison(_, "==" | "!=" as operator, value):
            return (value is None) == (operator == "==")
        case Comparison(_, "in" | "not in" as operator, tuple(values)):
            return (None in values) == (operator == "in")
        case Not(condition):
            return not _passes_null(condition)
        case And(conditions):
            return all(map(_passes_null, conditions))
        case Or(conditions):
            return any(map(_passes_null, conditions))
    return False


def _is_element_match(member: object) -> bool:
    return isinstance(member, Mapping) and len(member) == 1 and "$elemMatch" in member


def _is_haystacks(operator: object) -> bool:
    return isinstance(operator, str) and operator in (*IN_SPEC, "AND", "OR", "NOT")
