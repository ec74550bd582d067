"""Run with `python -m tests.benchmarks [name ...]`. `labels:qdrant` or `sql:duckdb` picks one store."""

import os
import platform
import sys
from importlib import import_module

os.environ["HAYSTACK_TELEMETRY_ENABLED"] = "False"
os.environ["ANONYMIZED_TELEMETRY"] = "False"

NAMES = ["building", "parsing", "evaluating", "frames", "scaling", "importing", "layouts", "sql", "labels"]

chosen = [argument.split(":") for argument in sys.argv[1:] or NAMES]
if unknown := [name for name, *_ in chosen if name not in NAMES]:
    sys.exit(f"There is no benchmark {unknown[0]!r}. Choose from {', '.join(NAMES)}.")

print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores\n")
print("| Work | Ratio | Target | Met | wherein | Against |\n|---|---|---|---|---|---|")
for name, *stores in chosen:
    for row in import_module(f"tests.benchmarks.{name}").run(*stores):
        print(row, flush=True)
