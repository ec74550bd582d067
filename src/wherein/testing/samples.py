"""Random instances of a written-out model, and the filters that test each of their values."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from random import Random
from typing import Any

import attrs

from wherein.dsl.untyped import F
from wherein.tree.nodes import Filter


@attrs.frozen(kw_only=True, eq=False)
class Version:
    """One version of a model, with the values that its documents hold."""

    model: Any
    values: Mapping[str, Sequence[Any]]
    """What a field of that name may hold, in any class. A class among them stands for a random instance of it."""
    options: Mapping[str, Any] = attrs.field(factory=dict)
    """The options of its layout."""
    filters: Sequence[Filter] = ()
    """Filters beyond those that `filters_on` makes."""
    extras: Sequence[Mapping[str, Any]] = ({},)
    """The keys that a loader adds to a document."""

    def instance(self, random: Random) -> Any:
        """A document. Where the model is a union, it is of any member."""
        return self._made(random.choice(getattr(self.model, "__args__", [self.model])), random)

    def value(self, name: str, random: Random) -> Any:
        """A value for the field of that name."""
        return self._made(random.choice(self.values[name]), random)

    def _made(self, value: Any, random: Random) -> Any:
        if isinstance(value, type):
            names = [name for name in attrs.fields_dict(value) if name in self.values]
            return value(**{name: self.value(name, random) for name in names})
        return [self._made(item, random) for item in value] if isinstance(value, list) else value


def filters_on(values: list[Any], random: Random, field: Any = F) -> Iterator[Filter]:
    """Tests of everything inside `field`, which holds these values in as many documents."""
    if objects := [value for value in values if attrs.has(type(value))]:
        for name in dict.fromkeys(name for each in objects for name in attrs.fields_dict(type(each))):
            yield field[name] == None
            yield from filters_on([getattr(each, name, None) for each in objects], random, field[name])
    elif mappings := [value for value in values if isinstance(value, dict)]:
        for key in dict.fromkeys(key for mapping in mappings for key in mapping):
            # A dot would cut a plain string in two.
            entry = field[(key,) if "." in key else key]
            yield entry == None
            yield from filters_on([mapping.get(key) for mapping in mappings], random, entry)
    elif lists := [value for value in values if isinstance(value, list)]:
        yield from _list_tests(field, [element for each in lists for element in each], random)
    elif scalars := list(dict.fromkeys(value for value in values if value is not None)):
        yield from (field == value for value in scalars)
        yield field.in_([*random.sample(scalars, (len(scalars) + 1) // 2), None])
        if isinstance(bound := random.choice(scalars), int | float | date) and not isinstance(bound, bool):
            yield random.choice([field > bound, field >= bound, field < bound, field <= bound])


def _list_tests(field: Any, elements: list[Any], random: Random) -> Iterator[Filter]:
    yield from (field.is_empty(), field.length() == 1)
    if not any(attrs.has(type(element)) for element in elements):
        yield from (field.contains(element) for element in dict.fromkeys(elements))
        yield from (field == [element] for element in elements[:1])
        return
    inner = list(filters_on(elements, random))
    pairs = [random.choice(inner) & ~random.choice(inner) for _ in range(3)]
    for condition in (*[~test if random.random() < 0.4 else test for test in inner], *pairs):
        yield field.any(lambda _, condition=condition: condition)
