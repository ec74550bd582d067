"""Each test in Meilisearch's filter language.

What the index answers is read from
https://github.com/meilisearch/meilisearch/blob/5cb2f2e94befc717bbea60fec4a31ee64d2f60fd/crates/milli/src/search/facet/filter/index_filter.rs
"""

import math
from typing import Any

import attrs

from wherein.compiler.conditions import (
    All,
    Condition,
    Contains,
    Either,
    EndsWith,
    EqualsList,
    HasLength,
    HasText,
    IgnoringCase,
    InBox,
    IsEmpty,
    IsNull,
    Near,
    Negated,
    OneOf,
    Ordered,
    SomeElement,
    SomeScalar,
    StartsWith,
    Test,
    TextOrdered,
)
from wherein.compiler.elements import OtherText, Span, alternatives
from wherein.compiler.numbers import int_bound
from wherein.compiler.refusals import USE_A_LAYOUT, refusal, unanswered
from wherein.errors import UnsupportedError
from wherein.stores.meilisearch.attributes import Feature, Filterable
from wherein.stores.meilisearch.expressions import Expression, Joined, either, joined
from wherein.stores.meilisearch.geo import FARTHEST_KM, GEO, to_metres
from wherein.stores.meilisearch.operands import write_bound, write_part, write_values
from wherein.stores.meilisearch.servers import Server
from wherein.stores.meilisearch.spelling import RESERVED, STORE, write_name, write_number
from wherein.tree.paths import Path, dotted


@attrs.frozen
class Writer:
    """Writes a condition whose negations stand on its tests. Meilisearch's NOT is an exact complement.

    Throughout, `inside` is the path of the list whose elements are tested.
    """

    _server: Server
    _filterable: Filterable | None
    _geo: Path | None
    """The field whose point is stored as `_geo`."""
    _encoded: bool = False
    """A layout wrote the documents: the index keeps each tested string as it is, and no number is -0.0."""
    _always_filterable: str = "_vectors"
    """The language has no constants, so false is an empty `IN` on this name. No index needs to declare `_vectors`."""

    def condition(self, condition: Condition) -> Expression:
        match condition:
            case Either([]):
                return self._constant(False)
            case Either(members):
                return joined("OR", map(self.condition, members))
            case All(members):
                return joined("AND", self._with_ranges(members))
            case Negated(Test() as test):
                return self._test(test, (), True)
        assert isinstance(condition, Test)
        return self._test(condition, (), False)

    def _constant(self, value: bool) -> str:
        return f"{'NOT ' * value}{self._always_filterable} IN []"

    def _test(self, test: Test, inside: Path, negated: bool) -> Expression:
        no = "NOT " if negated else ""
        match test:
            case IsNull():
                return self._absent(test, inside, negated, "NULL")
            case IsEmpty():
                return self._absent(test, inside, negated, "NULL", "EMPTY")
            case HasLength(_, 1, None):
                return self._absent(test, inside, not negated, "NULL", "EMPTY")
            case StartsWith(_, "") | EndsWith(_, "") | HasText(_, ""):
                # STARTS WITH "" would take null too, and CONTAINS "" miss the empty string.
                return self._absent(test, inside, not negated, "NULL")
            case Contains(_, kind, values) | OneOf((), kind, values) if kind == "null" or "" in values:
                raise refusal(STORE, "find null or the empty string in a list", test, "Store a placeholder instead.")
            case EqualsList(_, ()) | OneOf(_, "text", ("",)):
                return f"{self._name(test, inside)} IS {no}EMPTY"
            case OneOf(path, "text", values) if "" in values:
                parts = [OneOf(path, "text", part, source=test.source) for part in ((*filter(None, values),), ("",))]
                return either([self._test(part, inside, negated) for part in parts], negated)
            case OneOf(_, _, values) | Contains(_, _, values):
                words = write_values(values, test, not self._encoded)
                return _one_of(self._name(test, inside, "equality"), words, negated)
            case Ordered() | TextOrdered() if isinstance(test, Ordered) or self._encoded:
                return f"{no}{self._name(test, inside, 'comparison')} {test.operator} {self._bound(test)}"
            case StartsWith():
                self._server.require("STARTS WITH", test)
                return f"{self._name(test, inside)} {no}STARTS WITH {write_part(test)}"
            case HasText():
                self._server.require("CONTAINS", test)
                return f"{self._name(test, inside)} {no}CONTAINS {write_part(test)}"
            case SomeElement():
                return self._some_element(test, inside + test.path, negated)
            case SomeScalar():
                return self._some_scalar(test, inside + test.path, negated)
            case Near() | InBox() if not inside and test.path == self._geo:
                return no + self._on_geo(test)
            case InBox():
                return self._box(test, inside, negated)
        raise _no_form(test)

    def _absent(self, test: Test, inside: Path, negated: bool, *states: str) -> Expression:
        if inside:
            raise _pooled(test)
        name = self._name(test, ())
        if negated:
            return Joined("AND", [f"{name} EXISTS", *[f"{name} IS NOT {state}" for state in states]])
        return Joined("OR", [f"{name} NOT EXISTS", *[f"{name} IS {state}" for state in states]])

    def _some_element(self, test: SomeElement, inside: Path, negated: bool) -> Expression:
        """The index pools the values of a list's objects, which is exact for tests that one value can pass."""
        written: list[Expression] = []
        for option in _options(test.condition):
            if (closed := self._closed_range(option, inside, negated)) is not None:
                written.append(closed)
            elif isinstance(option, Test):
                written.append(self._test(option, inside, negated))
            else:
                raise _pooled(test)
        return either(written, negated) if written else self._constant(negated)

    def _some_scalar(self, test: SomeScalar, inside: Path, negated: bool) -> Expression:
        written: list[Expression] = []
        for option in _options(test.condition):
            if (closed := self._closed_range(option, inside, negated)) is not None:
                written.append(closed)
                continue
            parts = alternatives(attrs.evolve(test, condition=option))
            if parts is None:
                raise _pooled(test)
            for part in parts:
                if isinstance(part, OtherText):
                    raise _pooled(test)
                written.append(
                    self._span(part, test, inside, negated)
                    if isinstance(part, Span)
                    else self._test(part, inside, negated)
                )
        return either(written, negated) if written else self._constant(negated)

    def _span(self, span: Span, test: SomeScalar, inside: Path, negated: bool) -> Expression:
        """The only test with two bounds is TO, which includes both."""
        if span.low is not None and span.high is not None:
            closed = self._closed_range(All([_inclusive(span.low), _inclusive(span.high)]), inside, negated)
            assert closed is not None
            return closed
        halves = [Ordered((), "number", "<", 0, source=test.source), Ordered((), "number", ">=", 0, source=test.source)]
        end = span.low or span.high
        return either([self._test(half, inside, negated) for half in (halves if end is None else [end])], negated)

    def _with_ranges(self, members: list[Condition]) -> list[Expression]:
        written: list[Expression] = []
        at = 0
        while at < len(members):
            closed = self._closed_range(All(members[at : at + 2]), (), False)
            written.append(closed or self.condition(members[at]))
            at += 2 if closed else 1
        return written

    def _closed_range(self, condition: Condition, inside: Path, negated: bool) -> str | None:
        """`a low TO high`, if the condition is the two ends of a closed range."""
        match condition:
            case All([Ordered() as first, Ordered() as second]) if first.kind == second.kind:
                ends: tuple[Ordered | TextOrdered, ...] = (first, second)
            case All([TextOrdered() as one, TextOrdered() as other]) if self._encoded:
                ends = (one, other)
            case _:
                return None
        low, high = ends if ends[0].operator == ">=" else reversed(ends)
        if (low.operator, high.operator) != (">=", "<=") or low.path != high.path:
            return None
        name = self._name(low, inside, "comparison")
        return f"{'NOT ' if negated else ''}{name} {self._bound(low)} TO {self._bound(high)}"

    def _bound(self, test: Ordered | TextOrdered) -> str:
        if isinstance(test.bound, str):
            self._server.require("text order", test)
        return write_bound(test, not self._encoded)

    def _on_geo(self, test: Near | InBox) -> str:
        if self._filterable is not None:
            self._filterable.require(GEO, None, test)
        if isinstance(test, InBox):
            north, east, south, west = map(write_number, (test.north, test.east, test.south, test.west))
            return f"_geoBoundingBox([{north}, {east}], [{south}, {west}])"
        if test.km >= FARTHEST_KM:
            return "_geoBoundingBox([90, 180], [-90, -180])"
        return f"_geoRadius({', '.join(map(write_number, (test.lat, test.lon, to_metres(test.km))))})"

    def _box(self, test: InBox, inside: Path, negated: bool) -> Expression:
        if inside:
            raise _pooled(test)

        def between(name: str, least: float, most: float) -> Expression:
            low = Ordered((*test.path, name), "number", ">=", least, source=test.source)
            closed = self._closed_range(All([low, attrs.evolve(low, operator="<=", bound=most)]), (), negated)
            assert closed is not None
            return closed

        stretches = [(test.west, test.east)] if test.west <= test.east else [(test.west, 180), (-180, test.east)]
        longitudes = either([between("lon", west, east) for west, east in stretches], negated)
        return joined("OR" if negated else "AND", [between("lat", test.south, test.north), longitudes])

    def _name(self, test: Test, inside: Path, feature: Feature | None = None) -> str:
        path = inside + test.path
        name = dotted(path)
        if name is None:
            raise refusal(STORE, "tell a key that holds a dot from a nested one", test, "Store it under another name.")
        if path[0] in RESERVED:
            raise refusal(STORE, f"test {path[0]} as a field, as it reserves that name", test, "Use another name.")
        if self._filterable is not None:
            self._filterable.require(name, feature, test)
        return write_name(name)


def _options(condition: Condition) -> list[Condition]:
    return condition.members if isinstance(condition, Either) else [condition]


def _one_of(name: str, values: list[str], negated: bool) -> str:
    if len(values) == 1:
        # `!=` finds nothing while no document has the attribute.
        return f"{'NOT ' if negated else ''}{name} = {values[0]}"
    return f"{name} {'NOT IN' if negated else 'IN'} [{', '.join(values)}]"


def _inclusive(end: Ordered) -> Ordered:
    """The same test with `>=` or `<=`. The index holds every number as a 64-bit float."""
    if end.operator in (">=", "<="):
        return end
    step = 1 if end.operator == ">" else -1
    bound: Any = (
        int_bound(end.operator, end.bound) + step
        if end.declared == "int"
        else math.nextafter(end.bound, step * math.inf)
    )
    return attrs.evolve(end, operator=">=" if step > 0 else "<=", bound=bound if math.isfinite(bound) else end.bound)


def _no_form(test: Test) -> UnsupportedError:
    match test:
        case EqualsList():
            way_out = "Use contains_all, or store the list joined into one string."
            return refusal(STORE, "compare a whole list, as it keeps neither order nor length", test, way_out)
        case Near():
            way_out = "Store this point as _geo and pass geo= with the field's name, or use layout_for."
            return refusal(STORE, "measure a distance to any point but a document's _geo", test, way_out)
        case TextOrdered():
            return refusal(STORE, "order text by code points, as it orders it in lower case", test, USE_A_LAYOUT)
        case IgnoringCase():
            way_out = "Its plain tests ignore these. For letter case alone, use layout_for with ignore_case=."
            return refusal(STORE, "ignore letter case without ignoring outer spaces and Unicode form", test, way_out)
        case EndsWith():
            return refusal(STORE, "test the end of a string", test, USE_A_LAYOUT)
    return unanswered(STORE, test)


def _pooled(test: Test) -> UnsupportedError:
    return refusal(
        STORE,
        "test one element of a list for two things, or for what it lacks",
        test,
        "Inside any, use one positive test or between, or an OR of these; "
        "or give each object a field that holds the answer.",
    )
