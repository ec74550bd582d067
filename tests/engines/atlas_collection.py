"""A collection on a real `mongod`, with a stand-in for the search index, which only Atlas has."""

from bson import Int64, ObjectId
from pymongo.collection import Collection

from tests.hosted import atlas


class AtlasCollection(Collection):
    paths = None
    """The filter fields of the search index. `None` stands for all."""

    def aggregate(self, pipeline):
        """`tests.hosted.atlas` answers the filter of `$vectorSearch`. Every document has the same score."""
        search, _, *others = pipeline
        stage, documents = search["$vectorSearch"], [*self.find()]
        index = [atlas.indexed(_as_json(document), self.paths) for document in documents]
        ids = [documents[row]["_id"] for row in atlas.positions(stage.get("filter", {}), index, self.paths)]
        found = [{"$match": {"_id": {"$in": ids[: stage["limit"]]}}}, {"$set": {"score": 1.0}}]
        return super().aggregate([*found, *others])


def _as_json(value):
    match value:
        case dict():
            return {key: _as_json(item) for key, item in value.items()}
        case list():
            return [*map(_as_json, value)]
        case Int64():
            return int(value)
        case ObjectId():
            return str(value)
    return value
