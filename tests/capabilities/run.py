"""Runs the suite on some targets, and prints the failures in groups.

python -m tests.capabilities.run "sqlite json"                  every dataset but "sizes", with few trees
python -m tests.capabilities.run qdrant generated "mixed kinds" each target of Qdrant, on those datasets
python -m tests.capabilities.run chroma --full                  as CI runs it
python -m tests.capabilities.run chroma --quick                 as the README's command runs it
"""

import argparse
import re
import sys
import time
from collections import defaultdict

from tests.capabilities.table import FRAMEWORK_LAYOUTS, FRAMEWORKS, LAYOUTS, NAMED_LAYOUTS, NAMED_SERVERS, TABLE
from tests.capabilities.terms import is_everyday
from tests.engines import Engines
from wherein.stores import NAMES
from wherein.testing import check_layout, check_store

_PROBLEM = re.compile(
    r"wrong rows|(?:decode|load) gave|(?:not answered|refused, but|declared as|\w+ raised|loading failed).{0,60}"
)
# A query takes these 5 to 15 ms, and a random tree several times that. The other engines get five times the trees.
_SLOW_ENGINES = {"clickhouse", "elasticsearch", "lancedb", "meilisearch", "milvus", "neo4j", "opensearch", "weaviate"}


def check(target, engines, trees=300, **options):
    adapter = engines.adapter(target)
    return check_store(
        adapter.load,
        adapter.query,
        compile=adapter.compile,
        capabilities=target.capabilities,
        trees=min(trees, 60 if target.engine in _SLOW_ENGINES else 300),
        strict=True,
        largest=target.largest,
        **options,
    )


def check_through_layouts(target, engines, trees=200, **options):
    adapter = engines.layout_adapter(target)._asdict()
    return check_layout(
        adapter.pop("store") or target.store,
        **adapter,
        whole=lambda use: target.whole(use) or (target.store in NAMES and is_everyday(use)),
        limits=target.capabilities.limits,
        trees=min(trees, 40 if target.engine in _SLOW_ENGINES else 200),
        largest=target.largest,
        **options,
    )


def grouped(failures):
    """The failures by family of datasets and by problem."""
    groups = defaultdict(list)
    for failure in failures:
        problem = _PROBLEM.search(failure)
        family = re.match(r"\[([^:\]]*)", failure)
        groups[family[1] if family else "", re.sub(r"F[.\[].*|\d+", "", problem[0]) if problem else ""].append(failure)
    return groups


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("target", help="the start of a target's name")
    parser.add_argument("datasets", nargs="*", help="the starts of datasets' names")
    parser.add_argument("--full", action="store_true", help="run the largest filters and every random tree")
    parser.add_argument("--quick", action="store_true", help="run a sample of the filters")
    parser.add_argument("--show", type=int, default=3, help="failures to print from each group")
    arguments = parser.parse_args()
    every = [(target, check) for target in TABLE + NAMED_SERVERS + FRAMEWORKS]
    every += [(target, check_through_layouts) for target in LAYOUTS + NAMED_LAYOUTS + FRAMEWORK_LAYOUTS]
    chosen = [(target, run) for target, run in every if target.name.startswith(arguments.target)]
    if not chosen:
        parser.error(f"no such target. Choose from: {', '.join(target.name for target, _ in every)}")
    options = {"quick": arguments.quick, "trees": 300 if arguments.full else 40}
    if arguments.datasets:
        options["only"] = lambda name: name.startswith(tuple(arguments.datasets))
    elif not (arguments.full or arguments.quick):
        options["only"] = lambda name: name != "sizes"
    sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    failed = False
    with Engines() as engines:
        for target, run in chosen:
            start = time.perf_counter()
            report = run(target, engines, **options)
            print(f"{target.name}: {report}, {len(report.failures)} failures, {time.perf_counter() - start:.1f} s")
            for (family, problem), failures in grouped(report.failures).items():
                print(f"  {len(failures)} x [{family}] {problem}", *failures[: arguments.show], sep="\n      ")
            failed |= bool(report.failures)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
