from dataclasses import make_dataclass

import pytest

from wherein import (
    EVERYTHING,
    NOTHING,
    F,
    FilterError,
    Layout,
    UnsupportedError,
    all_of,
    any_of,
    matches,
    split,
    stores,
)
from wherein.stores import NAMES, chroma
from wherein.tree.nodes import AnyElement, Comparison
from wherein.tree.rewrites import leaves

TENANT = F.tenant == "a"
PDF = F.path.endswith(".pdf")


def refusing(is_refused):
    def compile(f):
        if any(map(is_refused, leaves(f))):
            raise UnsupportedError("no")

    return compile


def test_a_filter_that_compiles_is_pushed_whole():
    assert split(TENANT | (F.n > 1), "chroma") == (TENANT | (F.n > 1), EVERYTHING)
    assert split(NOTHING, "chroma") == (NOTHING, EVERYTHING)


@pytest.mark.parametrize("target", ["chroma", " ChromaDB", chroma, chroma.compile])
def test_the_target_is_a_name_a_module_or_a_function(target):
    assert split(TENANT & PDF, target) == (TENANT, PDF)


def test_options_reach_the_compiler():
    f = F.day == "2024-01-01"
    assert split(f, "chroma").pushed == EVERYTHING
    assert split(f, "chroma", dates="text").pushed == f


@pytest.mark.parametrize(("target", "message"), [("croma", "Did you mean 'chroma'"), (3, "a function that compiles")])
def test_a_wrong_target_is_an_error_and_no_refusal(target, message):
    with pytest.raises(FilterError, match=message):
        split(TENANT, target)


def test_a_refused_test_counts_as_true_on_either_side_of_a_negation():
    f = ((F.a == 1) & PDF) | ~((F.b == 2) | PDF)
    assert split(f, "chroma") == ((F.a == 1) | (F.b != 2), f)
    assert split(~(~TENANT | PDF), "chroma") == (TENANT, ~PDF)


def test_any_of_two_conditions_is_weakened_to_two_of_one():
    target = refusing(lambda leaf: isinstance(leaf, AnyElement) and len([*leaves(leaf.condition)]) > 1)
    both, either = F.p.any(lambda p: (p.a == 1) & (p.b == 2)), F.p.any(lambda p: (p.a == 1) | (p.b == 2))
    first, second = F.p.any(lambda p: p.a == 1), F.p.any(lambda p: p.b == 2)
    assert split(both, target) == (first & second, both)
    assert split(~either, target).pushed == ~first & ~second
    assert split(~both, target).pushed == EVERYTHING


@pytest.mark.parametrize(("lat", "lon"), [(52.5, 13.4), (0, 180), (0, -179.99), (89.99, 0), (-90, 0)])
def test_near_is_weakened_to_a_box_that_holds_the_circle(lat, lon):
    f = F.at.near(lat=lat, lon=lon, km=50)
    pushed, rest = split(f, "chroma")
    steps = [step / 20 for step in range(-20, 21)]
    points = [{"at": {"lat": lat + north, "lon": (lon + east + 180) % 360 - 180}} for north in steps for east in steps]
    inside = [point for point in points if matches(f, point)]
    assert inside
    assert all(matches(pushed, point) for point in inside)
    assert not matches(pushed, {"at": {"lat": 20, "lon": lon}})
    assert rest == f


def test_a_list_is_weakened_to_its_elements_and_null_is_taken_out_of_not_in():
    assert split(F.tags == ["a", "b"], "chroma").pushed == F.tags.contains("a") & F.tags.contains("b")
    assert split(F.s.not_in(["a", None]), "chroma").pushed == F.s.not_in(["a"])


@pytest.mark.parametrize("name", NAMES)
def test_the_tenant_is_pushed_however_large_the_rest_is(name):
    deep = F.n == 0
    for level in range(1, 97):
        deep = deep | (F.n == level) if level % 2 else deep & (F.m != level)
    for large in (F.n.in_([k + 0.5 for k in range(17_000)]), all_of(*[F[f"k{k}"] != k for k in range(1100)]), deep):
        pushed, rest = split(large & TENANT, name)
        stores.compile(pushed, name)
        assert not matches(pushed, {"tenant": "b", "n": 95})
        assert {*leaves(pushed), *leaves(rest)} >= {*leaves(large)}


@pytest.mark.parametrize("tenant", [TENANT, TENANT | (F.public == True)])
def test_many_tests_of_one_field_do_not_crowd_out_the_tenant(tenant):
    def at_most_ten_tests(f):
        if len([*leaves(f)]) > 10:
            raise UnsupportedError("no")

    tags = [str(k) for k in range(50)]
    pushed, _ = split(all_of(*map(F.tags.contains, tags), tenant), at_most_ten_tests)
    assert len([*leaves(pushed)]) == 10
    assert not matches(pushed, {"tenant": "b", "tags": tags})


@pytest.mark.parametrize(("name", "count"), [("chroma", 32_698), ("marqo", 500)])
def test_a_list_that_just_fits_does_not_crowd_out_the_tenant(name, count):
    tags = F.tag.in_([f"t{n}" for n in range(count)])
    assert split(tags, name) == (tags, EVERYTHING)
    assert split(tags & TENANT, name) == (TENANT, tags)


def test_a_long_text_does_not_crowd_out_the_tenant():
    def short(f):
        if len(repr(f)) > 1000:
            raise UnsupportedError("no")

    long = F.title == "x" * 980
    assert split(long & TENANT, short) == (TENANT, long)


@pytest.mark.parametrize("name", ["chroma", "marqo", "opensearch"])
def test_a_required_condition_is_pushed_before_any_smaller_one(name):
    guard = F.tenant.in_(["a", "b", "c"]) | (F.owner == "me")
    assert split(F.n == 1, name, require=guard) == (guard & (F.n == 1), EVERYTHING)
    many = all_of(*[F[f"k{k}"] == k for k in range(1100)])
    pushed, rest = split(many, name, require=guard)
    stores.compile(pushed, name)
    assert pushed.conditions[0] == guard
    assert {*pushed.conditions[1:], *leaves(rest)} == {*many.conditions}


def test_a_required_condition_is_pushed_beside_a_filter_at_the_limit_of_depth():
    deep = F.n == 0
    for level in range(1, 100):
        deep = deep | (F.n == level) if level % 2 else deep & (F.m != level)
    assert split(deep, lambda f: None, require=TENANT) == (TENANT, deep)


@pytest.mark.parametrize("f", [EVERYTHING, TENANT, PDF, PDF & TENANT])
@pytest.mark.parametrize("guard", [PDF, TENANT & PDF, TENANT | PDF, F.n.in_(range(40_000))])
def test_a_required_condition_that_is_refused_is_an_error(f, guard):
    with pytest.raises(UnsupportedError, match=r"^Chroma cannot .* never leaves a part of require=") as raised:
        split(f, "chroma", require=guard)
    assert "split(f, target)" not in str(raised.value)


def test_a_layout_says_how_to_make_a_required_condition_compile():
    with pytest.raises(UnsupportedError, match=r"F.path.endswith.*suffixes=") as raised:
        split(TENANT, Layout(make_dataclass("File", [("tenant", str), ("path", str)]), "chroma"), require=PDF)
    assert raised.value.field == "path"


def test_none_is_not_taken_for_a_required_condition():
    with pytest.raises(TypeError, match="None"):
        split(PDF, "chroma", require=None)


def test_one_refused_test_costs_two_compilations():
    probed = []
    others = all_of(*[F[f"k{k}"] == k for k in range(5)])
    assert split(others & PDF, lambda f: chroma.compile(probed.append(f) or f)) == (others, PDF)
    assert probed == [others & PDF, others]


def test_conditions_on_the_refused_field_are_still_pushed():
    assert split((F.path != "a") & PDF & TENANT, "chroma") == ((F.path != "a") & TENANT, PDF)
    second = F.title.contains_text("x")
    assert split(PDF & TENANT & second, "chroma") == (TENANT, PDF & second)


def test_the_work_is_linear_in_the_size_of_the_filter():
    def tests_compiled(width):
        seen = []

        def target(f):
            seen.extend(leaves(f))
            refusing(lambda leaf: isinstance(leaf, Comparison) and leaf.operator == "ends with")(f)

        split(TENANT & any_of(*[(F.n == k) & PDF for k in range(width)]), target)
        return len(seen)

    assert tests_compiled(1000) <= 10 * tests_compiled(100)
