"""Joining tests that already carry a negation, so that no NOT ever stands over a group.

Each function takes `negated`, and parts that were made with the same sign.
"""

from wherein.tree.building import all_of, any_of
from wherein.tree.nodes import EVERYTHING, NOTHING, Filter


def either(negated: bool, *parts: Filter) -> Filter:
    return all_of(*parts) if negated else any_of(*parts)


def both(negated: bool, *parts: Filter) -> Filter:
    return either(not negated, *parts)


def never(negated: bool) -> Filter:
    return EVERYTHING if negated else NOTHING
