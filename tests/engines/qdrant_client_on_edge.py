"""A `QdrantClient` for the frameworks, whose filters run on the real engine.

With no server, the client's local mode is a rewrite of Qdrant in Python. Here it only keeps the points. Qdrant Edge
gets the payloads that the framework wrote and the filters that it sent, and says which points pass.
"""

from qdrant_client import QdrantClient, models

from tests.engines import qdrant
from wherein.testing import Dataset


class ClientOnEdge(QdrantClient):
    """It holds one collection."""

    def __init__(self, shards):
        super().__init__(":memory:")
        self._edge, self._ids, self._shard = qdrant.adapter(shards, ""), [], None

    def upsert(self, *arguments, **options):
        self._shard = None
        return super().upsert(*arguments, **options)

    def upload_points(self, *arguments, **options):
        self._shard = None
        return super().upload_points(*arguments, **options)

    def set_payload(self, collection_name, payload, points, **options):
        points, self._shard = self._by_id(points), None
        return super().set_payload(collection_name, payload, points, **options)

    def delete(self, collection_name, points_selector, **options):
        points, self._shard = self._by_id(getattr(points_selector, "filter", points_selector)), None
        return super().delete(collection_name, points, **options)

    def count(self, collection_name, count_filter=None, **options):
        return super().count(collection_name, self._by_id(count_filter), **options)

    def query_points(self, *arguments, query_filter=None, **options):
        return super().query_points(*arguments, query_filter=self._by_id(query_filter), **options)

    def scroll(self, *arguments, scroll_filter=None, **options):
        return super().scroll(*arguments, scroll_filter=self._by_id(scroll_filter), **options)

    def _by_id(self, sent):
        if not isinstance(sent, models.Filter) or _names_ids(sent):
            return sent
        if self._shard is None:
            [collection] = self.get_collections().collections
            points, _ = super().scroll(collection.name, limit=100_000)
            self._ids = [point.id for point in points]
            self._shard = self._edge.load(Dataset("payloads", [point.payload for point in points], []))
        rows = self._edge.query(self._shard, sent.model_dump(mode="json", exclude_none=True, by_alias=True))
        return models.Filter(must=[models.HasIdCondition(has_id=[self._ids[row] for row in rows])])


def _names_ids(sent):
    """A framework's own call by id, which holds no filter of wherein's."""
    conditions = [*(sent.must or ()), *(sent.should or ())]
    return [*map(type, conditions)] == [models.HasIdCondition]
