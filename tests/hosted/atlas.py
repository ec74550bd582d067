"""What the `filter` of `$vectorSearch` takes and selects, read from https://github.com/mongodb/mongot at d38b926.

No search index runs here. The rules come from `index/query/operators/mql` (the grammar), `BsonDocumentProcessor` and
`LuceneVectorIndexFieldValueHandler` (what is indexed), and `index/lucene/query` (what each operator finds).
"""

import math
import operator
from collections import defaultdict
from datetime import datetime

from tests.hosted.rules import require

_ORDERINGS = {"$gt": operator.gt, "$gte": operator.ge, "$lt": operator.lt, "$lte": operator.le}
_TYPES = {bool: "boolean", int: "number", float: "number", str: "string", datetime: "date", type(None): "null"}
_GROUPS = {"$and": all, "$or": any, "$nor": lambda outcomes: not any(outcomes)}
_TOKEN_UNITS = 8191
_LONGS = range(-(2**63), 2**63)


def passes(query, document, paths=None):
    """Whether the filter selects this document. `paths` are the index's filter fields; `None` stands for all."""
    return positions(query, [indexed(document, paths)], paths) == [0]


def positions(query, index, paths=None):
    """`index` has what `indexed` gave for each document."""
    clauses = []
    test = _clause(query, paths, clauses)
    require(sum(clauses) <= 1024, "maxClauseCount is set to 1024")
    return [position for position, terms in enumerate(index) if test(terms)]


def indexed(document, paths=None):
    """The scalars under each path that the document has. Lists leave no trace."""
    terms = defaultdict(list)

    def add(path, value):
        found = terms[path]
        if isinstance(value, list):
            for item in value:
                add(path, item)
        elif isinstance(value, dict):
            for key, item in value.items():
                add(f"{path}.{key}", item)
        elif isinstance(value, str):
            units = value.encode("utf-16-le", "surrogatepass")[: 2 * _TOKEN_UNITS]
            found.append(units.decode("utf-16-le", "replace"))
        else:
            found.append(value)

    for key, value in document.items():
        add(key, value)
    return {path: values for path, values in terms.items() if paths is None or path in paths}


def _clause(query, paths, clauses):
    require(isinstance(query, dict), "filter must be a document")
    tests = []
    for key, part in query.items():
        if key in _GROUPS:
            require(isinstance(part, list) and part, f"{key} must be a list that is not empty")
            clauses.append(key == "$nor")
            tests.append(_group(_GROUPS[key], [_clause(member, paths, clauses) for member in part]))
        else:
            require(not key.startswith("$"), f"{key} is not supported")
            operators = part if isinstance(part, dict) else {"$eq": part}
            require(operators, "a document is no operand")
            tests += [_operator(key, name, operand, paths, clauses) for name, operand in operators.items()]
    return _group(all, tests)


def _group(join, tests):
    return lambda terms: join(test(terms) for test in tests)


def _operator(path, name, operand, paths, clauses):
    if name in ("$ne", "$nin"):
        clauses.append(1)
        positive = _operator(path, "$eq" if name == "$ne" else "$in", operand, paths, clauses)
        return lambda terms: not positive(terms)
    require(name in ("$eq", "$in", "$exists", *_ORDERINGS), f"{name} is not supported")
    require(paths is None or path in paths or operand is None, f"Path {path!r} needs to be indexed as filter")
    if name == "$exists":
        clauses.append(1 if operand else 2)
        return lambda terms: (path in terms) == operand
    require(isinstance(operand, list) == (name == "$in"), f"{name} does not take {operand!r}")
    operands = operand if name == "$in" else [operand]
    kinds = {_TYPES.get(type(each)) for each in operands}
    require(len(kinds) == 1 and None not in kinds, f"{name} needs one or more scalars of one type")
    require(name == "$eq" or kinds != {"null"}, f"{name} does not take null")
    require(all(each in _LONGS for each in operands if type(each) is int), "BSON has no such integer")
    require((name, operand) not in (("$gt", _LONGS[-1]), ("$lt", _LONGS[0])), "long overflow")
    clauses.append(4 if kinds == {"number"} else 1)
    finds = _member(operands) if name == "$in" else _bound(_ORDERINGS.get(name, operator.eq), operand)
    return lambda terms: any(_TYPES[type(value)] in kinds and finds(value) for value in terms.get(path, ()))


def _member(operands):
    if _TYPES[type(operands[0])] != "number":
        return set(operands).__contains__
    longs, doubles = {_as_long(math.trunc(each)) for each in operands}, set(map(float, operands))
    return lambda value: value in (longs if type(value) is int else doubles)


def _bound(compare, operand):
    if _TYPES[type(operand)] != "number":
        return lambda value: compare(value, operand)
    for_longs = operand if abs(operand) < 2**63 else _as_long(operand)
    return lambda value: compare(value, for_longs if type(value) is int else float(operand))


def _as_long(number):
    return max(_LONGS[0], min(_LONGS[-1], number))
