"""What the frameworks call on a Pinecone `Index`, in this process, over the evaluator in `pinecone_stand_in`."""

from types import SimpleNamespace

from tests.engines.pinecone_stand_in import positions, upserted


class Response(dict):
    """The client's responses have both items and attributes."""

    def __getattribute__(self, name):
        return self[name] if name in self else super().__getattribute__(name)


class Index:
    config = SimpleNamespace(host="127.0.0.1", api_key="unused")

    def __init__(self):
        self.records = {}

    def upsert(self, vectors, **options):
        for record in vectors:
            id, values, metadata = record.values() if isinstance(record, dict) else record
            self.records[id] = Response(id=id, values=values, metadata=upserted([metadata])[0], score=1.0)
        # LangChain waits on the result.
        return SimpleNamespace(get=lambda: None)

    def query(self, top_k, filter=None, **options):
        found = self._passing(filter)[:top_k]
        return Response(matches=[Response(record, metadata=dict(record.metadata)) for record in found])

    def update(self, filter, set_metadata):
        for record in self._passing(filter):
            record.metadata.update(upserted([set_metadata])[0])

    def delete(self, ids=(), filter=None, **options):
        for id in ids or [record.id for record in self._passing(filter)]:
            del self.records[id]

    def _passing(self, filter):
        records = [*self.records.values()]
        return [records[row] for row in positions([record.metadata for record in records], filter or None)]
