"""Collections with a past: written, overwritten, migrated and patched, by one version of a model or by two."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from random import Random
from typing import Any

import attrs

from wherein.errors import UnsupportedError, shorten
from wherein.layouts.layout import Layout
from wherein.schema.dump import dump
from wherein.testing import changing_models, lifelike_models
from wherein.testing.capabilities import Use, uses
from wherein.testing.dataset import Case, Dataset, with_negations
from wherein.testing.engine import Engine, Query, Snapshot, Stored, is_same
from wherein.testing.generated import random_tree
from wherein.testing.limit_matching import Excuses
from wherein.testing.report import failed_load
from wherein.testing.samples import Version, filters_on
from wherein.tree.nodes import AnyElement, Comparison, Filter
from wherein.tree.rewrites import map_leaves

_DOCUMENTS = 30
_PATCHES = 16
"""For each version that takes a turn."""
_TREES = 12
_LIFELIKE = {
    "chunks": lifelike_models.CHUNKS,
    "a union at the root": lifelike_models.SOURCES,
    "mappings": lifelike_models.USAGES,
    "a loader's keys": lifelike_models.LOADED_PAGES,
}
_TYPED_MAPPINGS = {"labels", "counts", "switches", "deadlines", "scores", "settings"}


def check_histories(engine: Engine, seed: int, quick: bool, only: Callable[[str], bool] | None) -> None:
    """Run each history that the engine has the calls for."""
    histories: dict[str, Callable[[_Collection], None]]
    histories = {f"lifelike: {name}": partial(_one_version, version) for name, version in _LIFELIKE.items()}
    if engine.extend and engine.fetch and engine.overwrite:
        histories |= {"two versions": _two_versions, "migrated": _migrated}
    for name, history in histories.items():
        if only is None or only(name):
            try:
                history(_Collection(name, engine, seed, quick))
            except Exception as error:
                engine.report.failures.append(failed_load(name, error))


def _one_version(version: Version, collection: "_Collection") -> None:
    program = collection.program(version)
    collection.create(program)
    if collection.engine.overwrite:
        collection.overwrite(program, _DOCUMENTS)
    collection.check(program, "written", sampled=collection.can_patch)
    if collection.can_patch:
        collection.patch([program])
        collection.check(program, "patched")


def _two_versions(collection: "_Collection") -> None:
    # The new version's filters test the fields that both have, too.
    old = collection.program(changing_models.OLD_TICKETS, sampled=True)
    new = collection.program(changing_models.NEW_TICKETS, previous=[old.layout.manifest])
    collection.create(old)
    collection.extend(new)
    # The last third is older than the new columns, and the first is written by the old version over the new.
    collection.overwrite(new, _DOCUMENTS * 2 // 3)
    collection.overwrite(old, _DOCUMENTS // 3)
    collection.check(new, "new version", sampled=collection.can_patch)
    collection.check(old, "old version", sampled=collection.can_patch)
    collection.check_stale(new, [])
    if collection.can_patch:
        collection.patch([old, new, new])
        collection.check(new, "new version, patched")
        collection.check(old, "old version, patched")
        collection.check_stale(new, [])


def _migrated(collection: "_Collection") -> None:
    # Format 1 takes no option on a field of a union.
    first = collection.program(attrs.evolve(lifelike_models.CHUNKS, options={}), format=1)
    second = collection.program(lifelike_models.CHUNKS, sampled=True)
    collection.create(first)
    collection.extend(second)
    for done in (_DOCUMENTS // 2, _DOCUMENTS):
        collection.migrate(second, done)
        collection.check_stale(second, list(range(done, _DOCUMENTS)))
    if collection.can_patch:
        collection.patch([second])
    collection.check(second, "format 2")


@attrs.frozen(eq=False)
class _Program:
    """An application: one version of the model, and its layout."""

    version: Version
    layout: Layout[Any]
    filters: list[Filter]
    queries: dict[int, Query | None] = attrs.field(factory=dict)
    """By the number of the filter. Each is compiled once."""


@attrs.define
class _Record:
    """What was done to one document, from which follows what it must load as."""

    values: dict[str, Any] = attrs.field(factory=dict)
    """The last value that each top-level field was given, as JSON."""
    writers: dict[str, list[Any]] = attrs.field(factory=dict)
    """The model of each version that wrote that field, in order. A whole write may reset a field that it lacks."""
    extras: dict[str, Any] = attrs.field(factory=dict)

    def write(self, model: Any, values: dict[str, Any], *, whole: bool) -> None:
        self.values = values if whole else self.values | values
        for name in {*values, *(self.writers if whole else ())}:
            self.writers.setdefault(name, []).append(model)

    def misread(self, model: Any, instance: Any) -> Iterator[str]:
        """The fields of a loaded instance that do not hold what they must."""
        for name, found in dump(instance).items():
            writers, written = self.writers.get(name, []), self.values.get(name)
            if writers[-1:] == [model]:
                is_right = name in self.values and found == written
            elif name in self.values:
                is_right = changing_models.without_one_sided(found) == changing_models.without_one_sided(written)
            else:
                is_right = name in changing_models.ONE_SIDED
            if not is_right or (model not in writers and any(changing_models.changed_defaults(instance, name))):
                yield name


class _Collection:
    def __init__(self, name: str, engine: Engine, seed: int, quick: bool) -> None:
        self.engine = engine
        self._name, self._seed, self._quick = name, seed, quick
        self._random = Random(f"{name} {seed}")
        self._records = [_Record() for _ in range(_DOCUMENTS)]
        self._handle: Any = None
        self._last_written: Stored = []

    def program(self, version: Version, *, sampled: bool = False, **options: Any) -> _Program:
        layout = self.engine.layout(version.model, **version.options, **options)
        return _Program(version, layout, _filters(version, self._seed, sampled or self._quick))

    def create(self, program: _Program) -> None:
        self._handle = self.engine.load(program.layout, self._new_documents(program, _DOCUMENTS))

    def extend(self, program: _Program) -> None:
        assert self.engine.extend
        self.engine.extend(self._handle, program.layout)

    def overwrite(self, program: _Program, count: int) -> None:
        assert self.engine.overwrite
        self.engine.overwrite(self._handle, self._new_documents(program, count))

    def migrate(self, program: _Program, count: int) -> None:
        assert self.engine.overwrite
        layout = program.layout
        self.engine.overwrite(self._handle, [layout.encode(layout.decode(each)) for each in self._stored()[:count]])

    @property
    def can_patch(self) -> bool:
        return bool(self.engine.update and self.engine.fetch)

    def patch(self, programs: list[_Program]) -> None:
        """Change a few fields of random documents."""
        engine, random = self.engine, self._random
        assert engine.update
        for _ in range(_PATCHES * len(programs)):
            program, position = random.choice(programs), random.randrange(_DOCUMENTS)
            version, record = program.version, self._records[position]
            # In a union, only the fields of the document's own member.
            fields = attrs.fields_dict(version.model) if attrs.has(version.model) else record.values
            names = [name for name in fields if name in version.values]
            chosen = random.sample(names, random.randint(1, max(2, len(names) // 4)))
            changes = {name: version.value(name, random) for name in chosen}
            if changes := {name: value for name, value in changes.items() if self._can_patch(program, name, value)}:
                engine.update(self._handle, position, program.layout.patch(changes))
                record.write(version.model, dump(changes), whole=False)
                engine.report.patched += 1

    def check(self, program: _Program, phase: str, *, sampled: bool = False) -> None:
        """Each document must load as it was left, and each filter must select by what is loaded.

        `sampled` runs a third of the filters. All run after the patches, which leave most values as they were written.
        """
        engine, remark = self.engine, f" ({phase})"
        loaded = self._loaded(program, remark)
        positions = list(loaded)
        dataset = Dataset(self._name, list(loaded.values()), program.filters)
        excuses = Excuses([limit for limit in engine.limits if not limit._excuses_any_rows], dataset)
        snapshot = Snapshot(engine, self._handle, [loaded.get(position, {}) for position in range(_DOCUMENTS)])

        def rows(query: Query) -> list[int]:
            return [positions.index(position) for position in snapshot.positions(query) if position in loaded]

        for number, case in [*enumerate(dataset._cases)][:: 3 if sampled else 1]:
            is_first = number not in program.queries
            if is_first:
                whole = self._must_be_whole(case)
                program.queries[number] = engine.prepare(program.layout, case, must_be_whole=whole, mismatched=False)
            query = program.queries[number]
            if query and engine.is_right(case, partial(rows, query), excuses, remark) and is_first:
                engine.count(query)

    def check_stale(self, program: _Program, stale: list[int]) -> None:
        self.engine.check_stale(program.layout, self._handle, stale, _DOCUMENTS, f"{self._name}: stale")

    def _new_documents(self, program: _Program, count: int) -> Stored:
        version, self._last_written = program.version, []
        for record in self._records[:count]:
            instance, record.extras = version.instance(self._random), dict(self._random.choice(version.extras))
            record.write(version.model, dump(instance), whole=True)
            document = dump(instance) | record.extras if record.extras else instance
            self._last_written.append(program.layout.encode(document))
        return self._last_written

    def _stored(self) -> list[Any]:
        return list(self.engine.fetch(self._handle)) if self.engine.fetch else self._last_written

    def _can_patch(self, program: _Program, name: str, value: Any) -> bool:
        try:
            program.layout.patch({name: value})
        except UnsupportedError:
            self.engine.report.unpatchable.add(name)
            return False
        return True

    def _loaded(self, program: _Program, remark: str) -> dict[int, dict[str, Any]]:
        """Each document that this version can be asked to read, as JSON, by its position."""
        loaded = {}
        for position, (record, stored) in enumerate(zip(self._records, self._stored(), strict=True)):
            if program.version is changing_models.OLD_TICKETS and changing_models.needs_new_readers(record.values):
                continue
            instance, decoded = program.layout.load(stored), program.layout.decode(stored)
            loaded[position] = dump(instance)
            problems = [
                f"load gave {loaded[position][name]!r} for {name}, last set to {record.values.get(name, 'nothing')!r}"
                for name in record.misread(program.version.model, instance)
            ]
            problems += [
                f"decode gave {decoded.get(name)!r} for {name}, in place of {value!r}"
                for name, value in (loaded[position] | record.extras).items()
                if not self._is_decoded(decoded.get(name), value)
            ]
            self.engine.report.failures += [
                f"[{self._name}] document {position}{remark}: {shorten(problem, 400)}" for problem in problems
            ]
        return loaded

    def _is_decoded(self, found: Any, value: Any) -> bool:
        """`decode` may also give the fields of the other version."""
        strip = changing_models.without_one_sided
        return is_same(found, value) or (isinstance(found, dict | list) and is_same(strip(found), strip(value)))

    def _must_be_whole(self, case: Case) -> bool:
        # `uses` refuses the empty key that a mapping may have, so it gets a name.
        named = map_leaves(case.filter, _with_named_keys)
        return all(self.engine.whole(use) and _is_promised(use) for use in uses(named))


def _with_named_keys(leaf: Comparison | AnyElement) -> Filter:
    if isinstance(leaf, Comparison) and leaf.path[-1:] == ("",):
        return Comparison((*leaf.path[:-1], "empty"), leaf.operator, leaf.value)
    return leaf


def _is_promised(use: Use) -> bool:
    """Inside a mapping, only equality and the null tests must be whole, and only if its values are of one kind."""
    if len(use.path) > 1 and use.path[0] in _TYPED_MAPPINGS:
        return use.operator == "=="
    return use.path[0] != "raw"


@cache
def _filters(version: Version, seed: int, sampled: bool) -> list[Filter]:
    random = Random(seed)
    tests = list(filters_on([version.instance(random) for _ in range(300)], random))
    trees = [random_tree(tests, random, 2) for _ in range(_TREES // 3 if sampled else _TREES)]
    return with_negations([*version.filters, *(random.sample(tests, len(tests) // 3) if sampled else tests), *trees])
