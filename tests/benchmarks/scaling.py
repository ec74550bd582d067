"""Time and peak memory at ten times the size. Linear growth gives 10; quadratic, 100.

The cycle collector is on, as users run. A full collection would also walk the peers that the other benchmarks
load, so this one runs in an interpreter of its own.
"""

import subprocess
import sys
import tracemalloc
from functools import partial, reduce
from operator import or_

from tests.benchmarks.timing import at_most, timed
from wherein import F, Limits, from_dict, from_text, to_text
from wherein.stores import duckdb, meilisearch, mongodb, qdrant

ROOMY = Limits(nodes=10**6, values=10**7, text=10**8)
LINEAR = 15


def wide(size):
    return reduce(or_, (F.meta.n > n for n in range(size)))


WORK = {
    "Folding with the OR operator": (lambda size: size, lambda size: wide(size).conditions, len),
    "`from_dict`": (
        lambda size: wide(size).to_dict(),
        lambda d: from_dict(d, limits=ROOMY),
        lambda f: len(f.conditions),
    ),
    "`from_text`": (
        lambda size: to_text(wide(size)),
        lambda text: from_text(text, limits=ROOMY),
        lambda f: len(f.conditions),
    ),
    "`meilisearch.parse`": (
        lambda size: " OR ".join(f"n > {n}" for n in range(size)),
        lambda text: meilisearch.parse(text, limits=ROOMY),
        lambda f: len(f.conditions),
    ),
    "`qdrant.compile`": (wide, qdrant.compile, lambda d: len(d["must"][0]["should"])),
    "`mongodb.compile`": (wide, mongodb.compile, lambda d: len(d["$or"])),
    "`duckdb.compile`": (wide, partial(duckdb.compile, column=None), lambda clause: len(clause[1])),
    "`in_`": (lambda size: list(range(size)), F.meta.n.in_, lambda f: len(f.value)),
}


def ten_times(call):
    """A full collection falls in about one small call of three, so the median of single calls would leave it out."""
    for _ in range(10):
        call()


def peak(call):
    tracemalloc.start()
    call()
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return most


def run():
    return subprocess.check_output([sys.executable, "-m", __name__], encoding="utf-8").splitlines()


def rows():
    for name, (prepare, work, size_of) in WORK.items():
        calls = {size: lambda given=prepare(size), work=work: work(given) for size in (100_000, 10_000)}  # noqa: B008
        assert [size_of(call()) for call in calls.values()] == list(calls)
        large, ten_small = timed(
            {100_000: calls[100_000], 10_000: partial(ten_times, calls[10_000])}, rounds=7
        ).values()
        yield at_most(f"{name}, time: 100,000 terms against 10,000", large, ten_small / 10, LINEAR)
        yield at_most(
            f"{name}, peak memory", *map(peak, calls.values()), LINEAR, show=lambda size: f"{size / 1e6:.1f} MB"
        )


if __name__ == "__main__":
    print(*rows(), sep="\n")
