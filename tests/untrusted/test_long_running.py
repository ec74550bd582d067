"""What a server needs: bounded memory, and the same results from every thread."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from operator import or_
from threading import Barrier

from tests.engines import is_full_run
from wherein import F, from_dict, select
from wherein.stores import qdrant

MANY_NAMES = """
import gc, sys
from wherein import F, any_of, from_dict, matches
from wherein.stores import qdrant

held, (names, date_every) = F.meta, map(int, sys.argv[1:])
def work(numbers):
    for n in numbers:
        getattr(held, f"name{n}") == n
        f = from_dict({"operator": "NOT", "conditions": [{"field": f"meta.k{n}", "operator": "==", "value": n}]})
        if n % date_every == 0:
            qdrant.compile(f & (F.d > f"2024-01-01T00:00:00.{n:06}"))
        if n % (10 * date_every) == 0:
            shape = any_of(*[F.a > 1 if n >> bit & 1 else F.a == "x" for bit in range(20)])
            matches(shape, type("Document", (), {})())
    gc.collect()
    return sys.getallocatedblocks()

early = work(range(10_000))
print(work(range(10_000, 10_000 + names)) - early)
"""


def test_ever_new_names_and_filters_leave_memory_bounded():
    names, date_every = (150_000, 3) if is_full_run() else (80_000, 20)
    blocks_gained = int(subprocess.check_output([sys.executable, "-c", MANY_NAMES, str(names), str(date_every)]))
    # Keeping anything of each name would take a block a name. The caches fill and empty within this.
    assert blocks_gained < 70_000


def test_filters_shared_between_threads_give_the_same_results():
    threads, documents = 8, [{"n": n} for n in range(0, 600, 7)]
    barrier, interval = Barrier(threads), sys.getswitchinterval()
    # Nothing has read these yet, so the threads race to flatten and compile them.
    shared = [reduce(or_, (F.n == n for n in range(0, 600, step))) for step in (2, 3, 5)]

    def work(thread):
        barrier.wait()
        results = [(select(f, documents), from_dict(f.to_dict()), qdrant.compile(f)) for f in shared]
        names = [f"t{thread}n{n}" for n in range(2000)]
        assert [(getattr(F.meta, name) == 1).path for name in names] == [("meta", name) for name in names]
        return results

    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(threads) as pool:
            results = list(pool.map(work, range(threads)))
    finally:
        sys.setswitchinterval(interval)
    assert all(result == results[0] for result in results)
    assert [rows for rows, _, _ in results[0]] == [[d for d in documents if d["n"] % step == 0] for step in (2, 3, 5)]
