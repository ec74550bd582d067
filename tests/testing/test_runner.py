"""The suite must fail on each kind of fault that it is there to find."""

import json
import re
from typing import get_args

import pytest

from tests.capabilities.common import MICROSECONDS
from wherein import AnyElement, Comparison, F, Not, UnsupportedError, matches
from wherein.testing import Capabilities, Column, Dataset, Limit, Refusal, check_store
from wherein.testing.capabilities import uses
from wherein.testing.runner import datasets
from wherein.tree.operators import Operator
from wherein.tree.rewrites import leaves

NO_PREFIXES = Refusal("prefixes", lambda use: use.operator == "starts with")


def load(dataset):
    return dataset.documents


def query(documents, f):
    return [row for row, document in enumerate(documents) if matches(f, document)]


def refusing_prefixes(f):
    if any(use.operator == "starts with" for use in uses(f)):
        raise UnsupportedError("no prefixes")
    return f


def shallow(message):
    def compile(f):
        if f._depth > 50:
            raise UnsupportedError(message)
        return f

    return compile


def drops_missing(documents, f):
    return [row for row in query(documents, f) if documents[row]["meta"] or not isinstance(f, Not)]


def trusts_hints_too_far(documents, f):
    return [] if isinstance(f, Comparison) and f.hint else query(documents, f)


def crash(*_):
    raise RuntimeError("boom")


def test_the_reference_conforms():
    report = check_store(load, query, quick=True)
    report.require_conformance()
    assert report.same > 2500
    assert (report.refused, report.wrong, report.limited) == (0, 0, 0)


def test_a_query_is_sent_once_and_judged_for_each_filter():
    sent = []

    def finds_nothing(documents, compiled):
        sent.append(compiled)
        return []

    report = check_store(load, finds_nothing, compile=lambda f: "the same", only=lambda name: name == "awkward")
    assert sent == ["the same"]
    assert report.wrong > 20


def test_declared_refusals_and_limits_are_counted():
    limit = Limit("negations", ("time spellings",), lambda use: use.negated)
    capabilities = Capabilities(refusals=(NO_PREFIXES,), limits=(limit,), depth=50)

    def run(dataset, f):
        return (drops_missing if dataset.name == "time spellings" else query)(dataset.documents, f)

    report = check_store(
        lambda dataset: dataset,
        run,
        compile=lambda f: shallow("limit 50")(refusing_prefixes(f)),
        capabilities=capabilities,
        quick=True,
    )
    report.require_conformance()
    assert report.refused > 0 < report.limited


@pytest.mark.parametrize(
    ("changes", "failure"),
    [
        ({"query": drops_missing}, "wrong rows"),
        ({"query": lambda documents, f: query(documents, f) * 2}, "wrong rows"),
        ({"query": trusts_hints_too_far}, r"\(typed\): wrong rows"),
        ({"query": crash}, "the engine raised"),
        ({"load": crash}, "loading failed"),
        ({"compile": crash}, "compile raised"),
        ({"compile": refusing_prefixes}, "refused, but not declared"),
        ({"compile": shallow("limit 50")}, "refused, but not declared"),
        ({"compile": shallow("too deep"), "capabilities": Capabilities(depth=50)}, "refused, but not declared"),
        ({"capabilities": Capabilities(refusals=(NO_PREFIXES,))}, "declared as refused"),
        ({"capabilities": Capabilities(limits=(Limit("letter case", ("awkward",)),))}, "never met: letter case"),
        ({"only": lambda name: False}, "No filter was answered"),
    ],
)
def test_each_fault_fails_the_suite(changes, failure):
    only = None if "never met" in failure else named("awkward", "sizes", "odd operands")
    with pytest.raises(AssertionError, match=failure):
        check_store(
            **{"load": load, "query": query, "quick": only is not None, "trees": 4, "only": only, **changes}
        ).require_conformance()


def named(*names):
    return names.__contains__


def under(limit, load=load, query=query, **options):
    only = named("microseconds", "nanoseconds")
    return check_store(load, query, capabilities=Capabilities(limits=(limit,)), only=only, **options)


def cutting(digits):
    def load(dataset):
        return json.loads(re.sub(rf"(\.\d{{{digits}}})\d+", r"\1", json.dumps(dataset.documents)))

    return load


def test_an_engine_is_held_to_the_change_that_its_limit_states():
    report = under(MICROSECONDS, cutting(6))
    assert report.limited > 0 == len(report.failures)
    cut_too_far = under(MICROSECONDS, cutting(3)).failures
    assert any(failure.startswith("[nanoseconds]") and "wrong rows" in failure for failure in cut_too_far)


def test_a_limit_can_change_the_filter():
    def negating(documents, f):
        return query(documents, ~f)

    limit = Limit("every filter is negated", ("microseconds", "nanoseconds"), asked=lambda f: ~f)
    assert under(limit, query=negating).wrong == 0
    assert under(limit, query=lambda documents, f: []).wrong > 0


def test_only_the_rows_with_an_unsure_value_are_excused():
    def losing(row):
        return lambda documents, f: [found for found in query(documents, f) if found != row]

    limit = Limit("whole seconds", ("microseconds", "nanoseconds"), unsure=lambda use, value: ":00Z" in str(value))
    assert under(limit, query=losing(0)).failures == []
    assert under(limit, query=losing(1)).wrong > 0


@pytest.mark.parametrize(("raises", "excused"), [("RuntimeError: boom", True), ("overflow", False), (None, False)])
def test_an_error_is_excused_only_by_name(raises, excused):
    report = under(Limit("it fails", ("microseconds", "nanoseconds"), raises=raises), query=crash)
    assert (report.limited > 0, "the engine raised" in report.failures[0]) == (excused, not excused)


@pytest.mark.parametrize("how", [{}, {"raises": "boom"}, {"unsure": lambda use, value: True}])
def test_a_failed_load_is_never_excused(how):
    assert (
        "[nanoseconds] loading failed: RuntimeError: boom" in under(Limit("", ("nanoseconds",), **how), crash).failures
    )


def test_a_dataset_that_cannot_be_stored_is_counted():
    report = under(Limit("no nanoseconds", ("nanoseconds",), unstorable=True), cutting(6))
    assert report.skipped > 0 == len(report.failures) + report.limited


def test_a_strict_run_takes_no_limit_that_excuses_any_rows():
    blanket = Limit("times are cut", ("nanoseconds",))
    assert under(blanket, cutting(6)).failures == []
    assert under(blanket, cutting(6), strict=True).wrong > 0


@pytest.mark.parametrize(("plain", "typed"), [(0, -0.0), (1, True)])
def test_the_typed_form_runs_though_python_takes_it_for_the_plain_one(plain, typed):
    def compile(f):
        return [f, typed if getattr(f, "hint", None) else plain]

    def run(documents, compiled):
        return query(documents, compiled[0]) if compiled[1] is plain else []

    assert check_store(load, run, compile=compile, only=named("awkward")).wrong > 0


def test_a_loader_cannot_spoil_the_next_run():
    check_store(lambda dataset: dataset.documents[0].clear(), lambda *_: [], only=named("awkward"))
    assert check_store(load, query, only=named("awkward")).failures == []


def test_columns_describe_documents_and_fields_that_only_filters_name():
    documents = [{"meta": {"x": 1, "d": "2024-01-01", "v": 1, "p": [{"k": True}]}}, {"meta": {"x": 1.5, "v": "1"}}]
    assert Dataset("example", documents, [F.meta.absent.contains(1)]).columns == {
        ("meta",): Column("object", False),
        ("meta", "x"): Column("float", False),
        ("meta", "d"): Column("instant", False),
        ("meta", "v"): Column("unknown", False),
        ("meta", "p"): Column("object", True),
        ("meta", "p", "k"): Column("bool", False),
        ("meta", "absent"): Column("int", True),
    }


def test_a_declaration_of_the_first_version_need_not_name_the_later_tests():
    def compile(f):
        if any(use.operator.startswith("ignore case") for use in uses(f)):
            raise UnsupportedError("an unknown test")
        return f

    assert check_store(load, query, compile=compile, only=named("letter case")).failures == []
    assert (
        "not declared" in check_store(load, query, compile=compile, only=named("letter case"), strict=True).failures[0]
    )


def test_every_operator_has_cases():
    def operators(f):
        for leaf in leaves(f):
            yield from operators(leaf.condition) if isinstance(leaf, AnyElement) else [leaf.operator]

    found = {name for each in datasets(0, 0, None, quick=False) for f in each.filters for name in operators(f)}
    assert found == set(get_args(Operator))
