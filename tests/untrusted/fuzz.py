"""Fuzz one parser: `python -m tests.untrusted.fuzz from_dict -max_total_time=180`. It needs atheris."""

import sys

import atheris

with atheris.instrument_imports(include=["wherein"]):
    from tests.untrusted.survival import PARAMS, PARSERS, survive
    from wherein.dsl.operations import METHODS
    from wherein.formats.dicts import COMPARISON_NAMES

NAMES = [
    "a",
    "id",
    "meta",
    "meta.age",
    "meta.name",
    "meta.born",
    "meta.seenAt",
    "meta.reviews.star-count",
    "meta.tags",
    "meta.reviews",
    "meta.owner",
    "meta.extra.k",
    "a[]",
    "a[0]",
    '"a b"',
]
DAYS = ["today", "0001-01-01", "9999-12-31", "21.03.2024", "2024-1-5 9:00", "1700000000.5", "7 days ago"]
SCALARS = [
    *DAYS,
    *[
        None,
        True,
        False,
        0,
        1,
        -1.5,
        2**53 + 1,
        2**63,
        -(2**63) - 1,
        10**308,
        10**400,
        5e-324,
        float("nan"),
        float("inf"),
    ],
    *[
        "",
        "a",
        "\x00",
        "\ud800",
        "\U0010ffff",
        "\\",
        '"',
        "2024-01-01",
        "0001-01-01T00:00+23:59",
        "9999-12-31T23:59:59.9999999-23:59",
    ],
]
LEGACY = ["$eq", "$ne", "$gt", "$gte", "$lt", "$lte", "$in", "$nin"]
MONGO = [*LEGACY, "$not", "$exists", "$all", "$size", "$elemMatch", "$contains", "$overlap", "$between", "$like"]
WORDS = [
    *[f"${name}" for name in PARAMS],
    *["now", "today", "-", "+", "7d", "now-1mo", "\n"],
    *[
        "=",
        "!=",
        ">",
        ">=",
        "<",
        "<=",
        "TO",
        "IN",
        "NOT",
        "AND",
        "OR",
        "EXISTS",
        "IS",
        "NULL",
        "EMPTY",
        "CONTAINS",
        "STARTS WITH",
    ],
    *[
        "(",
        ")",
        "[",
        "]",
        ",",
        "'",
        '"',
        "\\",
        "1",
        "1.5",
        "1e999",
        "-0",
        "true",
        "'x'",
        '"2024-01-01"',
        "_geoRadius(",
        *NAMES,
    ],
]
TEXT_WORDS = [*WORDS, ".", ":", "==", "e", "lambda", "lat=", "zone=", "\u201c", "\u201d", "\u00ab", "\u00bb", *METHODS]
UNQUOTED = [*DAYS, "1.000", "+49", "[1,500, 2,500]", "r'\\'", '"\\ud83d\\ude00"', *[f"${name}" for name in PARAMS]]


class Draw:
    """Turns the fuzzer's bytes into input that is mostly well formed, so that it gets past the first checks."""

    def __init__(self, data):
        self.data = atheris.FuzzedDataProvider(data)

    def pick(self, choices):
        return self.data.PickValueInList(list(choices))

    def rarely(self):
        return self.data.ConsumeIntInRange(0, 15) == 15

    def several(self, draw):
        return [draw() for _ in range(self.data.ConsumeIntInRange(0, 3))]

    def word(self, choices):
        return self.data.ConsumeUnicode(12) if self.rarely() else self.pick(choices)

    def relative_date(self):
        def offset():
            count = self.pick([0, 1, 13, 2030, 10**6, 10**20])
            return f"{self.word(['-', ' + ', ' '])}{count}{self.word(['s', 'min', 'h', 'd', 'w', 'mo', 'y', 'm'])}"

        return self.pick(["now", "today", "Yesterday"]) + "".join(self.several(offset))

    def scalar(self):
        if self.rarely():
            return {"param": self.word(PARAMS)}
        if self.rarely():
            return self.relative_date()
        return (
            self.pick([self.data.ConsumeFloat, lambda: self.data.ConsumeInt(9)])()
            if self.rarely()
            else self.word(SCALARS)
        )

    def value(self):
        if self.rarely():
            parts = self.pick([[self.word(NAMES)], ["lat", "lon", "km"], ["south", "west", "north", "east"]])
            return {part: self.scalar() for part in parts}
        return self.several(self.value if self.rarely() else self.scalar) if self.data.ConsumeBool() else self.scalar()

    def one_of(self, forms):
        return self.value() if self.rarely() else self.pick(forms)()

    def from_dict(self):
        return self.one_of(
            [
                lambda: {"field": self.word(NAMES), "operator": self.word(COMPARISON_NAMES), "value": self.value()},
                lambda: {"operator": self.word(["AND", "OR", "NOT"]), "conditions": self.several(self.from_dict)},
                lambda: {self.word(["field"]): self.word(NAMES), "operator": "any", "value": self.from_dict()},
            ]
        )

    haystack = from_dict

    def from_text(self, root="", levels=6):
        def field():
            return root + self.word(NAMES) + self.pick(["", "", "", ".ignore_case()", ".as_text()", ".length()"])

        def value():
            return self.pick([lambda: repr(self.value()), lambda: self.word(UNQUOTED), self.relative_date])()

        def argument():
            return self.pick(["", "", "lat=", "lon=", "km=", "zone="]) + value()

        def inner(root=root):
            return self.from_text(root, levels - 1)

        forms = [
            lambda: f"{field()} {self.word(['=', '!=', '>', '<=', 'in', 'not in', 'is'])} {value()}",
            lambda: f"{field()}.{self.word(list(METHODS))}({', '.join(self.several(argument))})",
            lambda: " ".join(self.word(TEXT_WORDS) for _ in range(self.data.ConsumeIntInRange(0, 8))),
            lambda: f"{inner()} {self.word(['and', 'or', 'and not'])} ({inner()})",
            lambda: f"{field()}.{self.pick(['any', 'all'])}(lambda e: {inner('e.')})",
            lambda: f"{field()}.{self.pick(['any', 'all'])}(lambda e: e > {self.scalar()!r})",
        ]
        return self.pick(forms if levels else forms[:3])()

    def from_legacy(self):
        logic = ["$and", "$or", "$not"]
        return self.one_of(
            [
                lambda: {self.word(NAMES): self.value()},
                lambda: {self.word(NAMES): dict(self.several(lambda: (self.word(LEGACY), self.value())))},
                lambda: {self.word(logic): self.several(self.from_legacy)},
                lambda: {self.word([*logic, *NAMES, *LEGACY]): self.from_legacy()},
            ]
        )

    def from_mongo(self):
        def operators():
            return dict(self.several(lambda: (self.word(MONGO), self.pick([self.value] * 3 + nested)())))

        nested = [operators, self.from_mongo, lambda: self.several(operators)]
        return self.one_of(
            [
                lambda: {self.word(NAMES): self.value()},
                lambda: {self.word(NAMES): operators()},
                lambda: {self.word(["$and", "$or", "$nor", "$not"]): self.several(self.from_mongo)},
            ]
        )

    def qdrant(self):
        def on_key(test, parts):
            return lambda: {"key": self.word(NAMES), test: dict(self.several(lambda: (self.word(parts), self.value())))}

        def condition():
            bounds = ["gt", "gte", "lt", "lte"]
            return self.one_of(
                [
                    on_key("match", ["value", "any", "except", "prefix", "substring", "text"]),
                    on_key("range", bounds),
                    on_key("values_count", bounds),
                    lambda: {self.word(["is_empty", "is_null", "has_id"]): {"key": self.word(NAMES)}},
                    lambda: {"nested": {"key": self.word(NAMES), "filter": self.qdrant()}},
                    self.qdrant,
                ]
            )

        def clause():
            return self.word(["must", "should", "must_not"]), condition() if self.rarely() else self.several(condition)

        if self.rarely():
            return {"min_should": {"conditions": self.several(condition), "min_count": self.scalar()}}
        return dict(self.several(clause))

    def meilisearch(self):
        if self.rarely():
            return self.several(lambda: self.one_of([self.meilisearch]))
        if self.data.ConsumeBool():
            values = [self.relative_date, lambda: self.word(UNQUOTED), lambda: repr(self.scalar())]
            first, second = self.pick(values)(), self.pick(values)()
            tests = [f"= {first}", f"<= {first}", f"IN {first}", f"NOT IN [{first}, {second}]", f"{first} TO {second}"]
            return f"{self.word(NAMES)} {self.pick(tests)}"
        return " ".join(self.word(WORDS) for _ in range(self.data.ConsumeIntInRange(0, 14)))


if __name__ == "__main__":
    parser = sys.argv.pop(1)
    atheris.Setup(
        [*sys.argv, "-max_len=200", "-len_control=0"],
        lambda data: survive(PARSERS[parser], getattr(Draw(data), parser)()),
    )
    atheris.Fuzz()
