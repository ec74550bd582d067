"""The keys and bytes of one stored document in each format: `python -m tests.benchmarks.formats`."""

import json

from tests.benchmarks.labels import Chunk, chunks
from tests.benchmarks.layouts import PRODUCT, Product
from wherein import layout_for
from wherein.stores import NAMES


def keys_in(value):
    if isinstance(value, dict):
        return len(value) + sum(map(keys_in, value.values()))
    return sum(map(keys_in, value)) if isinstance(value, list) else 0


def bytes_in(stored):
    return len(json.dumps(stored, ensure_ascii=False, separators=(",", ":"), default=str).encode())


if __name__ == "__main__":
    print("Format 2, and in brackets what it adds to format 1.\n")
    print("| Store | Product: keys | Product: bytes | Chunk: keys | Chunk: bytes |\n" + "|---" * 5 + "|")
    for store in NAMES:
        cells = []
        for model, document in ((Product, PRODUCT), (Chunk, chunks(2)[1])):
            old, new = (layout_for(model, store, format=number).encode(document) for number in (1, 2))
            cells += [f"{size(new)} ({size(new) - size(old):+})" for size in (keys_in, bytes_in)]
        print(f"| {store} | {' | '.join(cells)} |")
