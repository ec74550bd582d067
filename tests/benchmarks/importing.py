"""Importing, each time in a new interpreter, with bytecode cached."""

import os
import subprocess
import sys

from tests.benchmarks.timing import at_most

PROGRAM = """
from time import process_time
start = process_time()
import attrs
between = process_time()
{}
print(process_time() - start, between - start)
"""


def run():
    yield at_most("`import wherein`, attrs included: `import attrs`", *_times("import wherein"), 1.5)
    with_models = "from wherein import fields, from_dict"
    yield at_most(f"`{with_models}`: `import attrs`", *_times(with_models), None)


def _times(statement):
    command = [sys.executable, "-c", PROGRAM.format(statement)]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    outputs = [subprocess.check_output(command, env=environment) for _ in range(41)]
    pairs = sorted((tuple(map(float, output.split())) for output in outputs), key=lambda pair: pair[0] / pair[1])
    return pairs[len(pairs) // 2]
