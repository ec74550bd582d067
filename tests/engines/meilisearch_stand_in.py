"""A model of Meilisearch's filter index, written from the source of version 1.50, for what the real 1.5.1 lacks.

It shares wherein's reader of the grammar, and nothing of what a filter means. The facts are in these files under
https://github.com/meilisearch/meilisearch/tree/5cb2f2e94befc717bbea60fec4a31ee64d2f60fd/crates/milli/src

- lib.rs, and update/new/extract/faceted/: what is indexed;
- search/facet/filter/index_filter.rs and value_bounds.rs: what a filter finds.
"""

import json
import math
import operator
import re
import unicodedata
from collections import defaultdict
from contextlib import nullcontext

from tests.engines import Adapter, LayoutAdapter
from wherein import Limits
from wherein.stores import meilisearch
from wherein.stores.meilisearch.spelling import WHITE_SPACE
from wherein.stores.meilisearch.syntax import BOX, RADIUS, Group, read_syntax
from wherein.tree.limits import Budget

_LONGEST_KEY = 468
_EARTH_METRES = 6_371_000
_NUMERAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_ORDERINGS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
_NO_LIMITS = Limits(depth=200, nodes=10**9, values=10**9, text=10**9)


class NotFilterableError(ValueError):
    pass


def normalized(text):
    """Text as the engine compares it: trimmed, then decomposed letter by letter, then in lower case."""
    text = text.strip(WHITE_SPACE)
    if not unicodedata.is_normalized("NFKD", text):
        text = "".join(unicodedata.normalize("NFKD", character) for character in text)
    return text.lower()


def indexed_text(text):
    return normalized(text).encode()[:_LONGEST_KEY].decode(errors="ignore")


def _number_key(number):
    """A number is a 64-bit float, and -0.0 lies just above 0."""
    return float(number), math.copysign(1, number) < 0


def _number_in(word):
    return _number_key(float(word)) if _NUMERAL.fullmatch(word) and math.isfinite(float(word)) else None


class _Facet:
    """The documents of one attribute, by value and by state."""

    def __init__(self):
        self.strings, self.numbers, self.states = defaultdict(set), defaultdict(set), defaultdict(set)

    def equal(self, word):
        return self.strings.get(normalized(word), set()) | self.numbers.get(_number_in(word), set())

    def ordered(self, *ends):
        """Strings are always compared, and numbers where every bound spells one."""
        strings = [(holds, normalized(word)) for holds, word in ends]
        numbers = [(holds, _number_in(word)) for holds, word in ends]
        found = _where(self.strings, lambda text: all(holds(text, bound) for holds, bound in strings))
        if all(bound is not None for _, bound in numbers):
            found |= _where(self.numbers, lambda number: all(holds(number, bound) for holds, bound in numbers))
        return found


def _where(index, passes):
    return set().union(*[positions for value, positions in index.items() if passes(value)])


class Index:
    def __init__(self, documents, filterable):
        self.documents = []
        self._filterable = set(filterable)
        self.write(documents)

    def declare(self, filterable):
        self._filterable.update(filterable)

    def update(self, position, keys):
        """A partial update replaces top-level fields: https://www.meilisearch.com/docs/reference/api/documents"""
        self.write([*self.documents[:position], self.documents[position] | keys])

    def write(self, documents):
        self.documents[: len(documents)] = json.loads(json.dumps(documents))
        self._facets = defaultdict(_Facet)
        self._points = {}
        for position, document in enumerate(self.documents):
            for name, value in document.items():
                self._add(position, name, value, False)
            if (point := document.get("_geo")) is not None:
                if point.keys() != {"lat", "lng"}:
                    raise ValueError(f"_geo takes lat and lng and nothing else, not {point}")
                self._points[position] = (point["lat"], point["lng"])

    def _add(self, position, name, value, in_array):
        facet = self._facets[name]
        facet.states["EXISTS"].add(position)
        if isinstance(value, bool):
            facet.strings[str(value).lower()].add(position)
        elif isinstance(value, int | float):
            facet.numbers[_number_key(value)].add(position)
        elif not value:
            if not in_array:
                facet.states["NULL" if value is None else "EMPTY"].add(position)
        elif isinstance(value, str):
            facet.strings[indexed_text(value)].add(position)
        elif isinstance(value, list):
            for element in value:
                self._add(position, name, element, True)
        else:
            for key, member in value.items():
                self._add(position, f"{name}.{key}", member, False)

    def search(self, expression):
        """The positions of the documents that pass."""
        syntax = read_syntax(expression, Budget(_NO_LIMITS))
        return sorted(self._all() if syntax is None else self._found(syntax))

    def _all(self):
        return set(range(len(self.documents)))

    def _found(self, syntax):
        if isinstance(syntax, Group):
            found = (set.intersection if syntax.keyword == "AND" else set.union)(*map(self._found, syntax.members))
        else:
            found = self._passing(syntax.name, syntax.operator, [word.text for word in syntax.values])
        return self._all() - found if syntax.negated else found

    def _passing(self, name, test, words):
        covering = {name[:end] for end, character in enumerate(f"{name}.") if character == "."}
        if name != "_vectors" and covering.isdisjoint(self._filterable):
            raise NotFilterableError(f"Attribute `{name}` is not filterable.")
        facet = self._facets[name]
        if test == "!=" and not facet.states["EXISTS"]:
            return set()
        if test in ("=", "!=", "IN", "NOT IN"):
            equal = set().union(*map(facet.equal, words))
            return equal if test in ("=", "IN") else self._all() - equal
        if test in _ORDERINGS:
            return facet.ordered((_ORDERINGS[test], words[0]))
        if test == "TO":
            return facet.ordered((operator.ge, words[0]), (operator.le, words[1]))
        if test in ("EXISTS", "NULL", "EMPTY"):
            return set(facet.states[test])
        if test == RADIUS:
            lat, lng, metres = map(float, words)
            return {position for position, point in self._points.items() if _metres(lat, lng, *point) <= metres}
        if test == BOX:
            return self._in_box(*words)
        part = normalized(words[0])
        if test == "STARTS WITH":
            return _where(facet.strings, lambda text: text.startswith(part)) if part else set(facet.states["EXISTS"])
        assert test == "CONTAINS"
        return _where(facet.strings, lambda text: part in text)

    def _in_box(self, north, east, south, west):
        stretches = [(west, east)] if float(west) <= float(east) else [(west, "180"), ("-180", east)]
        longitudes = set().union(*[self._passing("_geo.lng", "TO", stretch) for stretch in stretches])
        return self._passing("_geo.lat", "TO", [south, north]) & longitudes


def _metres(lat, lng, other_lat, other_lng):
    north, east = math.radians(other_lat - lat), math.radians(other_lng - lng)
    narrowing = math.cos(math.radians(lat)) * math.cos(math.radians(other_lat))
    haversine = (1 - math.cos(north)) / 2 + narrowing * (1 - math.cos(east)) / 2
    return round(2 * _EARTH_METRES * math.asin(min(1, math.sqrt(haversine))), 3)


def compiler(variant):
    return meilisearch.compile_array if "array" in variant else meilisearch.compile


def needed_attributes(dataset):
    return sorted({name for f in dataset.filters for name in meilisearch.filterable_attributes(f)})


def running():
    return nullcontext()


def adapter(_server, variant):
    return Adapter(compiler(variant), lambda data: Index(data.documents, needed_attributes(data)), Index.search)


def layout_adapter(_server, _variant):
    def load(layout, stored):
        return Index(stored, layout.setup()["filterableAttributes"])

    return LayoutAdapter(
        load,
        Index.search,
        fetch=lambda index: index.documents,
        overwrite=Index.write,
        update=Index.update,
        extend=lambda index, layout: index.declare(layout.setup()["filterableAttributes"]),
    )
