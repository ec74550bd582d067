"""Seeded random models, safe changes to them, their documents, and filters on them."""

import copy
from dataclasses import dataclass, replace
from datetime import date
from functools import reduce
from operator import or_
from typing import Any, Literal

import pydantic

from wherein import AnyElement, Comparison, F, Not

VALUES = {
    "bool": [True, False],
    "int": [0, 3, -1, 2**64],
    "float": [0.0, 1.5, -2.0],
    "str": ["", "oak", "Oak", "2024-01-01", "2024-01-01T00:00:00Z"],
    "date": ["2024-01-01", "1999-12-31"],
    "any": [1, "oak", True, [1], {"a": 1}],
}
CLASSES = {"bool": bool, "int": int, "float": float, "str": str, "date": date, "any": Any}
LABELS = ["env", "a.b", "x=y"]


@dataclass
class Spec:
    """A field. `inner` is a list's or a mapping's Spec, an object's fields, a union's members or a Literal's values."""

    kind: str
    inner: Any = None
    nullable: bool = False
    default: Any = ...


def spec(random, depth=2, *, optional=False):
    kind = random.choice(
        [*VALUES, "literal", "list", "list", "map", *(["object", "objects", "union"] * 2 * bool(depth))]
    )
    if kind in ("list", "map"):
        found = Spec(kind, Spec(random.choice([name for name in VALUES if kind == "map" or name != "any"])))
    elif kind == "objects":
        found = Spec("list", nested(random, random.choice(["object", "object", "union"]), depth))
    elif kind in ("object", "union"):
        found = nested(random, kind, depth)
    else:
        found = Spec(kind, ["draft", "live"] if kind == "literal" else None)
    found.nullable = kind == "any" or random.random() < 0.4
    if optional or random.random() < 0.4:
        found.default = value(random, found)
    return found


def nested(random, kind, depth):
    if kind == "object":
        return Spec(kind, fields(random, depth - 1, 2))
    shared = fields(random, 0, 1)
    return Spec(kind, {tag: copy.deepcopy(shared) | fields(random, depth - 1, 1) for tag in ("pdf", "mail")})


def fields(random, depth, count, **options):
    return {f"f{random.randrange(10**6)}": spec(random, depth, **options) for _ in range(count)}


def value(random, of):
    if of.nullable and random.random() < 0.3:
        return None
    if of.kind == "list":
        return [value(random, of.inner) for _ in range(random.choice([0, 1, 2]))]
    if of.kind == "map":
        return {key: value(random, of.inner) for key in random.sample(LABELS, random.choice([0, 1, 2]))}
    if of.kind == "object":
        return {name: value(random, inner) for name, inner in of.inner.items()}
    if of.kind == "union":
        tag = random.choice(list(of.inner))
        return {"kind": tag} | value(random, Spec("object", of.inner[tag]))
    return copy.deepcopy(random.choice(of.inner if of.kind == "literal" else VALUES[of.kind]))


def safely_changed(random, of, keep=0.85):
    """`of` with fields added and dropped, at any depth. A default that holds objects would change with them."""
    if of.default is not ... and of.default:
        return of
    if of.kind == "list":
        return replace(of, inner=safely_changed(random, of.inner, 1 if "union" in repr(of) else keep))
    if of.kind == "union":
        members = {tag: safely_changed(random, Spec("object", own), keep).inner for tag, own in of.inner.items()}
        added = {"chat": fields(random, 0, 2)} if random.random() < 0.5 else {}
        return replace(of, inner=members | added)
    if of.kind != "object":
        return of
    kept = {name: inner for name, inner in of.inner.items() if inner.default is ... or random.random() < keep}
    added = fields(random, 1, random.choice([1, 2]), optional=True)
    return replace(of, inner={name: safely_changed(random, inner, keep) for name, inner in kept.items()} | added)


def annotation(of):
    if of.kind == "object":
        found = model(of.inner)
    elif of.kind == "union":
        found = reduce(or_, [model(own, kind=(Literal[tag], tag)) for tag, own in of.inner.items()])
    elif of.kind in ("list", "map"):
        found = list[annotation(of.inner)] if of.kind == "list" else dict[str, annotation(of.inner)]
    else:
        found = Literal[tuple(of.inner)] if of.kind == "literal" else CLASSES[of.kind]
    return found | None if of.nullable and found is not Any else found


def model(own, **first):
    declared = {}
    for name, of in own.items():
        cls = annotation(of)
        declared[name] = (cls, ... if of.default is ... else pydantic.TypeAdapter(cls).validate_python(of.default))
    return pydantic.create_model("Model", **first, **declared)


def conditions(of, f=F, *, is_top=True):
    """Tests of each kind on `f`, and on everything below it."""
    if not is_top:
        yield f == None
    if of.kind in ("object", "union"):
        members = [of.inner] if of.kind == "object" else of.inner.values()
        if of.kind == "union":
            yield from (f.kind == "pdf", f.kind != "mail")
        for name, inner in {name: inner for own in members for name, inner in own.items()}.items():
            yield from conditions(inner, f[name], is_top=False)
    elif of.kind == "list":
        yield from (f.is_empty(), f == [], f.length() > 1)
        for test in conditions(of.inner, F.element, is_top=True):
            for either in (test, ~test):
                yield _some(f, either)
    elif of.kind == "map":
        for key in LABELS[:2]:
            yield from conditions(of.inner, f[key,], is_top=False)
    else:
        values = of.inner if of.kind == "literal" else [v for v in VALUES[of.kind] if not isinstance(v, dict | list)]
        yield from (f == one for one in values)
        yield f.in_(values[:2])
        if of.kind in ("int", "float", "date"):
            yield from (f > values[0], f <= values[1])
        if of.kind == "str":
            yield f.startswith("o")


def _some(f, test):
    """`test` is written on `F.element`."""
    leaf = test.condition if isinstance(test, Not) else test
    inner = copy_with_path(leaf, leaf.path[1:])
    return f.any(lambda _: ~inner if leaf is not test else inner)


def copy_with_path(leaf, path):
    return (
        AnyElement(path, leaf.condition)
        if isinstance(leaf, AnyElement)
        else Comparison(path, leaf.operator, leaf.value)
    )
