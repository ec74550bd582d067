"""How large a filter may be."""

from typing import NoReturn

import attrs

from wherein.errors import FilterError, LimitError, quote

MAX_DEPTH = 100
# Input may nest deeper than the filter it gives, since NOT in NOT and AND in AND fold away.
# Past this, a parser would come near Python's own recursion limit.
_MAX_INPUT_DEPTH = 200


@attrs.frozen
class Limits:
    """The most that a parser reads before it raises `LimitError`.

    `depth` counts levels of nesting, `nodes` comparisons and groups, `values` operands, and `text`
    the characters of all names and values. A shared or cyclic part counts each time it is met.

    >>> Limits(nodes=200, values=1000)
    Limits(depth=100, nodes=200, values=1000, text=4000000)
    """

    depth: int = MAX_DEPTH
    nodes: int = 100_000
    values: int = 1_000_000
    text: int = 4_000_000

    def __attrs_post_init__(self) -> None:
        for name, value in attrs.asdict(self, recurse=False).items():
            if type(value) is not int or value < 1:
                raise FilterError(f"Limits({name}=...) takes a positive integer, not {quote(value)}.")


DEFAULT_LIMITS = Limits()


class Budget:
    """What is left of the limits during one parse."""

    __slots__ = ("depth", "limits", "nodes", "text", "values")

    def __init__(self, limits: Limits) -> None:
        if not isinstance(limits, Limits):
            raise TypeError(f"limits= takes a Limits, such as Limits(nodes=1000), not {quote(limits)}.")
        self.limits = limits
        self.depth = limits.depth if limits.depth < _MAX_INPUT_DEPTH else _MAX_INPUT_DEPTH
        self.nodes = limits.nodes
        self.values = limits.values
        self.text = limits.text

    def spend_node(self, depth: int, count: int = 1) -> None:
        """Count a comparison or group, or `count` side by side, met `depth` levels down; the top is level 1."""
        self.nodes -= count
        if depth > self.depth and count:
            self.require_depth(depth)
        if self.nodes < 0:
            self._exceeded("nodes", "comparisons and groups")

    def require_depth(self, depth: int, most: int = _MAX_INPUT_DEPTH) -> None:
        """Raise if `depth` is past the limit, or past the `most` that the parser itself can take."""
        limit = min(self.depth, most)
        if depth > limit:
            raise LimitError(
                f"The filter nests deeper than the limit of {limit} levels. Flatten it.",
                advice="The limit is Limits.depth.",
            )

    def spend_nodes(self, count: int) -> None:
        """Count the extra comparisons into which one test of the input expands."""
        self.nodes -= count
        if self.nodes < 0:
            self._exceeded("nodes", "comparisons and groups")

    def spend(self, values: int, text: int) -> None:
        """Count operands, and characters of names and values."""
        self.values -= values
        self.text -= text
        if self.values < 0:
            self._exceeded("values", "values")
        if self.text < 0:
            self._exceeded("text", "characters of text")

    def spend_text(self, text: int) -> None:
        """Count characters alone."""
        self.text -= text
        if self.text < 0:
            self._exceeded("text", "characters of text")

    def _exceeded(self, limit: str, what: str) -> NoReturn:
        raise LimitError(
            f"The filter has more than the limit of {getattr(self.limits, limit):,} {what}. Send a smaller one.",
            advice=f"To allow more, pass limits=Limits({limit}=...).",
        )
