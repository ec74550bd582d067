"""Two versions of a random model write and patch one collection, on a model of each store's updates.

The engines run the same story on written-out models, in `check_layout`.
"""

import json
from itertools import permutations
from random import Random
from typing import TypedDict

import pytest

from tests.layouts import random_models
from tests.layouts.random_models import Spec
from tests.layouts.test_laws import nested
from wherein import FieldError, UnsupportedError, dump, layout_for, predicate
from wherein.stores.names import NAMES, store_of

SEEDS_FOR_EACH_STORE = 3


def overwritten(store, old, new):
    """Only Chroma's upsert keeps the keys that it is not given."""
    return old | new if store == "chroma" else new


def as_returned(store, stored):
    stored = json.loads(json.dumps(stored))
    return {key: value for key, value in stored.items() if value is not None or store not in ("neo4j", "qdrant")}


def loaded(layout, stored):
    """`None` for a document with a union's member that this version lacks."""
    try:
        return dump(layout.load(stored))
    except FieldError:
        if "chat" not in json.dumps(stored):
            raise
        return None


def collection(random, store, versions):
    for _ in range(12):
        stored = {}
        for step in range(random.choice([1, 2, 3, 4])):
            spec, layout = random.choice(versions)
            document = random_models.value(random, spec)
            if step and store != "marqo" and spec.kind == "object" and random.random() < 0.6:
                name = random.choice(list(document))
                stored |= layout.patch({name: document[name]})
                assert (loaded(layout, as_returned(store, stored)) or document)[name] == document[name], stored
            else:
                stored = overwritten(store, stored, layout.encode(document))
                assert dump(layout.load(as_returned(store, stored))) == document, stored
        yield as_returned(store, stored)


def check_versions(store, seed):
    random = Random(f"{store} {seed}")
    is_union = seed % 3 == 2
    older = random_models.nested(random, "union", 3) if is_union else Spec("object", random_models.fields(random, 2, 4))
    specs = [older, random_models.safely_changed(random, older)]
    versions = [(spec, layout_for(random_models.annotation(spec), store)) for spec in specs]
    assert versions[1][1].conflicts(json.loads(json.dumps(versions[0][1].manifest))) == []
    stored, answered = list(collection(random, store, versions)), 0
    assert all(loaded(versions[1][1], document) for document in stored)
    for spec, layout in versions:
        pairs = [(nested(document), instance) for document in stored if (instance := loaded(layout, document))]
        for test in random_models.conditions(spec):
            for f in (test, ~test):
                try:
                    layout.compile(f)
                except UnsupportedError:
                    continue
                answered += 1
                found, wanted = predicate(layout.rewrite(f)), predicate(f)
                for document, instance in pairs:
                    assert found(document) == wanted(instance), f"{f}\n{layout.rewrite(f)}\n{document}\n{instance}"
    return answered


@pytest.mark.parametrize("store", NAMES)
def test_each_filter_selects_the_documents_whose_loaded_instance_passes(store):
    assert sum(check_versions(store, seed) for seed in range(SEEDS_FOR_EACH_STORE)) > 300


def check_a_change_of_only(store, seed):
    random = Random(f"{store} {seed}")
    spec = Spec("object", random_models.fields(random, 2, 6))
    model, names = random_models.annotation(spec), list(spec.inner)
    objects = {name: of.inner if of.kind == "list" else of for name, of in spec.inner.items()}
    names += [f"{name}.{inner}" for name, of in objects.items() if of.kind == "object" for inner in of.inner]
    extra = random.choice(["refuse", "keep"])
    layouts = [layout_for(model, store, only=only, extra=extra) for only in (None, [], random.sample(names, 3))]
    for old, new in permutations(layouts, 2):
        assert bool(new.conflicts(old.manifest)) == (new.manifest["keys"] != old.manifest["keys"])
    for document in [random_models.value(random, spec) for _ in range(8)]:
        for old, new in permutations(layouts, 2):
            stored = as_returned(store, old.encode(document))
            encoded = new.encode(new.decode(stored))
            # Keys that an upsert leaves behind would be kept as undeclared ones, so there they are deleted.
            migrated = as_returned(store, encoded if extra == "keep" else overwritten(store, stored, encoded))
            assert new.decode(stored) == new.decode(migrated) == old.decode(stored), stored


@pytest.mark.parametrize("store", NAMES)
def test_another_only_needs_a_migration_that_changes_no_value(store):
    # Only a store of flat keys moves values.
    for seed in range(8 if store_of(store).flat_key else 1):
        check_a_change_of_only(store, seed)


@pytest.mark.parametrize("store", NAMES)
@pytest.mark.parametrize("name", ["a.b", "a`b"])
def test_encode_writes_no_key_for_which_the_store_has_no_name(store, name):
    layout = layout_for(TypedDict("Model", {name: str | None}), store)
    declared = {key for keys in layout.manifest["keys"].values() for key in keys}
    stored = layout.encode({name: "2024-01-31"})
    assert stored.keys() <= declared
    assert layout.decode(stored) == {name: "2024-01-31"}


def test_an_undeclared_key_does_not_answer_for_a_field_where_names_ignore_case():
    layout = layout_for(TypedDict("Model", {"level": int}), "marqo", extra="keep")
    stored = layout.encode({"level": 1, "Level": 9})
    assert [key for key in stored if key.lower() == "level"] == ["level"]
    assert layout.decode(stored) == {"level": 1, "Level": 9}
