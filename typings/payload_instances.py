"""A `Payload` as a class: its constructor and its instances. `# flagged` marks the lines that must fail."""

from dataclasses import dataclass
from typing import Any, ClassVar, assert_type

from pydantic import RootModel

from wherein import Field, Filter, Payload, all_of, dump, field


@dataclass
class Place:
    city: str


class Node(Payload, naming="camel"):
    version: ClassVar[int] = 1
    first_name: Field[str]
    size: Field[int] = field(stored_as="n")
    rating: Field[float | None] = field(default=None, stored_as="score")
    children: Field[list["Node"]] = field(factory=list)
    parent: Field["Node | None"] = field(default=None)
    place: Field[Place | None] = field(default=None)
    labels: Field[RootModel[list[str]] | None] = field(default=None)
    places: Field[list[Place]] = field(factory=list)
    anything: Field[Any] = field(default=None)


class Leaf(Node):
    ripe: Field[bool] = field(default=False)
    weight: Field[int] = field(default="heavy")  # flagged


leaf = Leaf(first_name="a", size=1, ripe=True)
assert_type(leaf.size, int)
leaf.size = 2
assert_type(leaf.children, list[Node])
assert_type(dump(leaf), dict[str, Any])
assert_type(Leaf.ripe & (Leaf.parent.parent.first_name == "a"), Filter)
assert_type(Node.children.any(lambda c: c.children.any(lambda d: d.size > 1)), Filter)
assert_type((Node.place.city == "Rome") | Node.places.any(lambda p: p.city == "Rome"), Filter)
assert_type(Node.labels.contains("x"), Filter)
assert_type(all_of(Node.anything.deep == 1, Node.size > 1, None), Filter)

Node(first_name=1, size=1)  # flagged
Node(first_name="a")  # flagged
Node(firstName="a", size=1)  # flagged
leaf.size = "2"  # flagged
Node.place.town  # flagged by the plugin
Node.places.any(lambda p: p.city.contains(1))  # flagged by the plugin
Node.labels.contains(1)  # flagged by the plugin
