"""Keeping negations near the top of a query, where the engine evaluates them exactly.

RediSearch 2.10 loses or adds rows when it skips through an AND that holds a NOT, as in `a ((b -c) | (-d -e))`. It takes
a document that the NOT has rejected for one that it has not yet tried:
https://github.com/RediSearch/RediSearch/blob/v2.10.5/src/index.c#L754

So a query is one AND of clauses. Each has at most one NOT, with no negation below it.
"""

import math
import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from wherein.compiler.refusals import require_within
from wherein.stores.redis.syntax import NEVER, STORE, either, every

_MAX_CLAUSES = 64
_ands_in = re.compile(r"[)\]}] [(@]").findall


class Clause(NamedTuple):
    """A document passes one of `passes`, or fails one of `fails`. Both hold queries without negations."""

    passes: tuple[str, ...] = ()
    fails: tuple[str, ...] = ()


def any_of(options: Sequence[list[Clause]]) -> list[Clause]:
    """The clauses of an OR, from those of its members."""
    factors = [_merged(clauses) for clauses in options]
    count = math.prod(map(len, factors))
    if count > _MAX_CLAUSES:
        way_out = "The engine misreads a negation that lies deeper. Put fewer groups with a negation in one OR."
        what = "clauses or more once its negations are moved to the top"
        require_within(STORE, what, min(count, 2 * _MAX_CLAUSES), _MAX_CLAUSES, way_out)
    return [
        Clause(tuple(part for c in chosen for part in c.passes), tuple(part for c in chosen for part in c.fails))
        for chosen in product(*factors)
    ]


def as_query(clauses: list[Clause]) -> str:
    """The AND of `clauses`.

    >>> as_query(any_of([[Clause(passes=("a",)), Clause(fails=("b",))], [Clause(passes=("c",))]]))
    '((a | c) (-b | c))'
    """
    parts = [_spelled(clause) for clause in clauses]
    ands = [len(_ands_in(" | ".join(clause.passes))) for clause in clauses]
    if ands and all(ands) and (len(ands) > 1 or ands[0] > 2):
        # An AND with an unknown tag spoils the estimate of each group above it, and a vector search then finds nothing.
        # A member that every document passes gives the whole query a sound estimate.
        # https://github.com/RediSearch/RediSearch/blob/v2.10.5/src/hybrid_reader.c#L443
        parts.append("-" + NEVER)
    return every(parts)


def _merged(clauses: list[Clause]) -> list[Clause]:
    """The same AND in fewer clauses: one for those with no negation, and one for the purely negative ones."""
    positive = [either(clause.passes) for clause in clauses if not clause.fails]
    negative = [every(clause.fails) for clause in clauses if clause.fails and not clause.passes]
    merged = [Clause(passes=(every(positive),))] if positive else []
    merged += [Clause(fails=(either(negative),))] if negative else []
    return merged + [clause for clause in clauses if clause.passes and clause.fails]


def _spelled(clause: Clause) -> str:
    if not clause.fails:
        return either(clause.passes)
    # The NOT comes first. Otherwise the parser would join both ORs, and one of over 20 members misreads a NOT too.
    return either(["-" + every(clause.fails), *([either(clause.passes)] if clause.passes else [])])
