from attrs import evolve

from tests.capabilities import terms
from tests.capabilities.common import DOTS, ELEMENTS_MATCH, IGNORE_CASE, INSTANTS, LAST_DIGIT, MIXED, TEXT_ORDER, plus
from tests.capabilities.targets.qdrant import joined_or_negated_on_elements
from tests.capabilities.terms import is_
from tests.engines import Target
from tests.engines.meilisearch_stand_in import indexed_text, normalized
from wherein import AnyElement, Comparison
from wherein.testing import Capabilities, Limit, Refusal
from wherein.tree.rewrites import map_leaves


def _needs_two_tests_on_one_element(f):
    return any(
        declared not in ("int", "float", "bool")
        and not any(kind in ("number", "bool") and not no for kind, no in tests)
        for declared, tests in joined_or_negated_on_elements(f)
    )


def _is_about_absence_in_an_object(use):
    return use.inside_any and not use.on_element and (terms.is_about_absence(use) or use.operator == "length")


def _stored_text(value):
    # Text of white space alone is indexed as nothing, but is not EMPTY.
    return (indexed_text(value) or " ") if isinstance(value, str) and value else value


def with_texts_changed(f, change):
    def operand(value):
        if isinstance(value, tuple):
            return tuple(map(operand, value))
        return change(value) if isinstance(value, str) else value

    def leaf(node):
        if isinstance(node, AnyElement):
            return AnyElement(node.path, with_texts_changed(node.condition, change))
        return Comparison(node.path, node.operator, operand(node.value))

    return map_leaves(f, leaf)


MEILISEARCH = Capabilities(
    refusals=(
        DOTS,
        INSTANTS,
        IGNORE_CASE,
        TEXT_ORDER,
        Refusal("`endswith`", lambda use: use.operator == "ends with" and use.values != ("",)),
        Refusal("`length()`, other than against 0", lambda use: use.operator == "length" and use.values != (1, None)),
        Refusal("`near`, other than on the field that `geo=` names", is_("near")),
        Refusal("`==` with a list that is not empty", lambda use: use.kind == "list" and bool(use.values)),
        Refusal(
            "null or the empty string as an element",
            lambda use: (is_("contains any")(use) or use.on_element) and (use.kind == "null" or "" in use.values),
        ),
        Refusal("integers from 2^53 on", terms.is_past_exact_floats),
        Refusal("text with white space at either end", lambda use: any(t != t.strip() for t in terms.texts(use))),
        Refusal("text past 464 bytes", lambda use: any(len(text) > 464 for text in terms.texts(use))),
        Refusal("negations and null tests inside `any` on objects", _is_about_absence_in_an_object),
        Refusal("AND inside `any` on objects, other than `between`", whole=terms.joins_tests_inside_any),
        Refusal("AND and NOT inside `any` on elements that may be strings", whole=_needs_two_tests_on_one_element),
    ),
    limits=(
        Limit(
            "text is trimmed, decomposed (NFKD), compared in lower case, and cut at 468 bytes",
            ("awkward", "awkward text", "letter case", "text order"),
            lambda use: any(terms.texts(use)),
            stored=_stored_text,
            asked=lambda f: with_texts_changed(f, normalized),
        ),
        evolve(ELEMENTS_MATCH, datasets=("mixed kinds", "lists of lists")),
        MIXED("a number or bool equals its text, and an ordering also compares text", unsure=terms.is_of_another_kind),
    ),
    depth=72,
)
STAND_IN = "a stand-in, written from the source of Meilisearch 1.50"
OLD_SERVER = "Meilisearch 1.5.1"
NO_TEXT_TESTS = Refusal(
    "`startswith` and `contains_text`, which version 1.5.1 lacks",
    lambda use: terms.tests_text(use) and use.values != ("",),
)
_ON_A_SERVER = plus(MEILISEARCH, limits=(LAST_DIGIT,))
TOO_DEEP = Limit("version 1.50 rejects more than 35 levels of AND and OR", ("sizes",), raises="maximum depth limit")
_ON_THE_OLD_SERVER = plus(_ON_A_SERVER, refusals=(NO_TEXT_TESTS,))
_OBJECTS = frozenset({"origin", "quoted", "owner", "replies", "drafts", "budget", "quota"})
_LAID_OUT_ON_A_SERVER = Capabilities(limits=(LAST_DIGIT,))


def is_answered_whole(use):
    """`any`, a whole list, long text and the order of large integers may need `split`."""
    is_large = terms.is_past_exact_floats(use) and terms.orders(use)
    is_long = any(len(text.encode(errors="replace")) > 100 for text in terms.texts(use))
    on_lists = (
        use.inside_any or use.operator.startswith("any") or use.kind == "list" or is_("contains any", "null")(use)
    )
    return not (is_large or is_long or on_lists)


TARGETS = [
    Target("meilisearch", "stand-in", "meilisearch_stand_in", STAND_IN, MEILISEARCH),
    Target("meilisearch", "1.5.1, array syntax", "meilisearch", OLD_SERVER, _ON_THE_OLD_SERVER, in_quick_run=False),
]
LAYOUTS = [
    Target("meilisearch", "layout, stand-in", "meilisearch_stand_in", STAND_IN, whole=is_answered_whole),
    Target(
        "meilisearch",
        "layout, 1.5.1",
        "meilisearch",
        OLD_SERVER,
        _LAID_OUT_ON_A_SERVER,
        in_quick_run=False,
        unpatchable=_OBJECTS,
        largest=False,
    ),
]
SERVERS = [
    Target("meilisearch", "your server", "meilisearch_named", "MEILISEARCH_URL", plus(_ON_A_SERVER, limits=(TOO_DEEP,)))
]
SERVER_LAYOUTS = [
    Target(
        "meilisearch",
        "layout, your server",
        "meilisearch_named",
        "MEILISEARCH_URL",
        _LAID_OUT_ON_A_SERVER,
        is_answered_whole,
    )
]
