from tests.capabilities.common import MICROSECONDS, ONE_KIND, plus
from tests.engines import Target
from wherein.compiler.conditions import All, Either, Negated, OneOf, Ordered, SomeScalar, TextOrdered
from wherein.compiler.lowering import lower
from wherein.compiler.walking import each_test
from wherein.testing import Capabilities, Limit, Refusal


def needs_a_lambda_over_scalars(f):
    def is_answered(condition):
        if isinstance(condition, Either):
            return all(map(is_answered, condition.members))
        test = condition.condition if isinstance(condition, Negated) else condition
        return isinstance(test, OneOf | Ordered | TextOrdered) or test == All([])

    tests = each_test(lower(f, "", lone_surrogates=True))
    return any(isinstance(test, SomeScalar) and not is_answered(test.condition) for test, _, _ in tests)


LANCEDB = Capabilities(
    refusals=(
        Refusal(
            "a dot in the name of a column or of a list element's field",
            lambda use: "." in use.path[0] or (use.inside_any and "." in use.path[-1]),
        ),
        Refusal(
            "`any` on scalars, but for orderings, equalities, their negations and an OR of those",
            whole=needs_a_lambda_over_scalars,
        ),
    ),
    limits=(
        MICROSECONDS,
        ONE_KIND,
        Limit("an operand of another kind than its column is an error", ("lists of lists",), raises="during planning"),
    ),
    depth=50,
)
NO_INDEX = Limit("a field named `0` or `null` cannot be indexed", ("names: 0", "names: null"), unstorable=True)

TARGETS = [
    Target("lancedb", "", "lancedb", "LanceDB 0.42", LANCEDB, largest=False),
    Target("lancedb", "indexed", "lancedb", "LanceDB 0.42", plus(LANCEDB, limits=(NO_INDEX,)), in_quick_run=False),
]
LAYOUTS = [Target("lancedb", "layout", "lancedb", "LanceDB 0.42", largest=False)]
