"""A filter as the `filter` of `$vectorSearch`, which a Lucene index answers and the query engine never sees.

The index holds every scalar under its path, with no lists or positions, and null apart from a missing field. See
`VectorSearchFilterQueryFactory` and `LuceneVectorIndexFieldValueHandler` in https://github.com/mongodb/mongot.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    IsNull,
    Negated,
    OneOf,
    Ordered,
    SomeElement,
    SomeScalar,
    StartsWith,
    Test,
    TextOrdered,
)
from wherein.compiler.numbers import EXACT_IN_FLOAT, INT64
from wherein.compiler.points import LON_LAT
from wherein.compiler.prefixes import after_prefix
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, require_within, unanswered, way_out_of
from wherein.compiler.storage import Fields, StoredField, own_keys_for
from wherein.errors import FilterError, UnsupportedError, quote
from wherein.stores.mongodb.keys import key_for, key_of
from wherein.stores.mongodb.operands import STORE, held, ordering
from wherein.tree.paths import Path

_Query: TypeAlias = dict[str, Any]

# The index cuts a string after 8,191 UTF-16 units, perhaps inside a character.
_LONGEST_TEXT = 8189
_MAX_CLAUSES = 1024
# A number is looked up as an integer and as a float, each alone and in a list.
_CLAUSES_PER_NUMBER = 4


def is_chosen(vector_search: object) -> bool:
    if type(vector_search) is not bool:
        raise FilterError(f"vector_search= takes True or False, not {quote(vector_search)}.")
    return vector_search


def pre_filter(condition: Condition, fields: Fields | None = None) -> _Query:
    """`fields` are those of a layout."""
    query = _Scope(fields).query(condition)
    require_within(STORE, "clauses for $vectorSearch", _clauses(query), _MAX_CLAUSES, "Join equalities into one in_.")
    return query


def filter_fields(fields: Fields, indexed: Sequence[StoredField]) -> list[dict[str, str]]:
    """The entries of a vector index that let a filter test these keys."""
    tested = [field for field in [*indexed, *own_keys_for(indexed, fields)] if _is_tested(field)]
    keys = [key_for(field.path) for field in tested]
    return [{"type": "filter", "path": key} for key in dict.fromkeys(keys) if key is not None]


def _is_tested(field: StoredField) -> bool:
    if field.kind in ("object", "unknown"):
        return field.optional and not field.parent_list  # Only for null.
    return field.tag != LON_LAT.tag


class _Scope(NamedTuple):
    """The document itself, or the elements of the list at `parent_list`."""

    fields: Fields | None
    parent_list: Path = ()

    def query(self, condition: Condition) -> _Query:
        match condition:
            case All(members):
                return _joined("$and", [self.query(member) for member in members]) if members else {}
            case Either(members):
                return _either([self.query(member) for member in members])
            case Negated(IsNull() as test):
                return {self._key_for_null(test): {"$exists": True, "$ne": None}}
            case Negated(inner):
                return _negation(self.query(inner))
            case IsNull():
                # Null alone misses a document that lacks the field, and raises nothing if the index lacks it.
                key = self._key_for_null(condition)
                return {"$or": [{key: {"$exists": False}}, {key: {"$eq": None}}]}
            case Contains(_, "null"):
                raise _refusal("tell a null in a list from a null field", condition)
            case OneOf() | Contains():
                return self._one_of(condition)
            case Ordered() | TextOrdered():
                _require_exact([condition.bound], condition)
                return {self._key(condition): dict([ordering(condition)])}
            case StartsWith(_, text):
                _require_exact([text], condition)
                end = after_prefix(text)
                return {self._key(condition): {"$gte": text} if end is None else {"$gte": text, "$lt": end}}
            case SomeScalar() | SomeElement():
                return self._some(condition)
        usual = unanswered(STORE, condition)
        raise _refusal(str(usual._cannot), condition, way_out_of(usual))

    def _one_of(self, test: OneOf | Contains) -> _Query:
        _require_exact(test.values, test)
        key, values = self._key(test), held(test.kind, test.values)
        # `$in` cuts 1.5 to 1 when it looks among the stored integers. `$eq` does not.
        groups = [[value] for value in values if _is_a_fraction(value)]
        groups.append([value for value in values if not _is_a_fraction(value)])
        return _either([{key: {"$in": group} if len(group) > 1 else {"$eq": group[0]}} for group in groups if group])

    def _some(self, test: SomeScalar | SomeElement) -> _Query:
        options = test.condition.members if isinstance(test.condition, Either) else [test.condition]
        if not all(isinstance(option, _ONE_LOOKUP) for option in options):
            raise _refusal("test one element of a list for null, with a negation, or twice", test)
        if isinstance(test, SomeElement) and test.declared != "object":
            raise _refusal("tell a list of objects from one object", test, "Declare the list in a model.")
        self._key(test)
        elements = self._replace(parent_list=self.parent_list + test.path)
        return _either([elements.query(option) for option in options])

    def _key(self, test: Test) -> str:
        own = [key_of(test)] if test.path else []
        if self.fields is not None and self.parent_list + test.path not in self.fields:
            raise _refusal("test a mapping's value beyond equality and null", test)
        return ".".join([*self.parent_list, *own])

    def _key_for_null(self, test: IsNull) -> str:
        key = self._key(test)
        if test.declared_list if self.fields is None else self.fields[test.path].null_elements:
            raise _refusal("tell a null in a list from a null field", test, USE_A_LAYOUT)
        return key


_ONE_LOOKUP = (OneOf, Contains, Ordered, TextOrdered, SomeScalar, SomeElement)


def _refusal(cannot: str, test: Test, way_out: str = "") -> UnsupportedError:
    return refusal(STORE, f"{cannot} in $vectorSearch", test, way_out)


def _is_a_fraction(value: object) -> bool:
    return isinstance(value, float) and not value.is_integer()


def _require_exact(operands: Sequence[Any], test: Test) -> None:
    for operand in operands:
        if type(operand) is str and len(operand.encode("utf-16-le")) > 2 * _LONGEST_TEXT:
            raise _refusal(f"compare text past the limit of {_LONGEST_TEXT:,} characters", test)
        # Integers and floats are each compared with a rounded copy of the operand.
        is_exact = type(operand) is int and test.declared == "int" and INT64[0] < operand < INT64[-1]
        if type(operand) in (int, float) and abs(operand) >= EXACT_IN_FLOAT and not is_exact:
            raise _refusal("compare a number so large", test, "Declare the field an int, if it is one.")


def _joined(operator: str, queries: list[_Query]) -> _Query:
    members = [member for query in queries for member in query.get(operator, [query])]
    return members[0] if len(members) == 1 else {operator: members}


def _either(queries: list[_Query]) -> _Query:
    # An empty `$in` is rejected. A test for null is the only one that needs no entry in the index.
    return _joined("$or", queries) if queries else {"$and": [{"_id": {"$eq": None}}, {"_id": {"$ne": None}}]}


def _negation(query: _Query) -> _Query:
    [(key, test)] = query.items()
    match test:
        case {"$eq": value}:
            return {key: {"$ne": value}}
        case {"$in": values}:
            return {key: {"$nin": values}}
    return {"$nor": query.get("$or", [query])}


def _clauses(query: _Query) -> int:
    """A negation takes one more, which selects every document."""
    count = 0
    for key, part in query.items():
        if isinstance(part, list):
            count += sum(map(_clauses, part)) + (key == "$nor")
            continue
        for operator, operand in part.items():
            is_number = type(operand[0] if isinstance(operand, list) else operand) in (int, float)
            is_negation = operator in ("$ne", "$nin") or (operator == "$exists" and not operand)
            count += (_CLAUSES_PER_NUMBER if is_number else 1) + is_negation
    return count
