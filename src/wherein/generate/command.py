"""The command line, and all that touches the output file."""

import argparse
import difflib
import sys
from collections.abc import Sequence
from pathlib import Path

from wherein.errors import FilterError
from wherein.generate.roots import find_roots
from wherein.generate.source import COMMAND, FIRST_WORDS, Source


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status: 0, or 1 if `--check` finds a difference, or 2 for an error."""
    options = _parser().parse_args(arguments)
    output: Path = options.output
    try:
        source = Source(find_roots(options.models), options.models)
        new, old = source.text(), _earlier_text(output)
        for field, annotation in source.unresolved.items():
            print(
                f"warning: {field} is left untyped, since {annotation!r} is not defined at run time.", file=sys.stderr
            )
        if new == old:
            return 0
        if options.check:
            lines = old.splitlines(keepends=True), new.splitlines(keepends=True)
            sys.stdout.writelines(difflib.unified_diff(*lines, str(output), "the models"))
            print(f"{output} is out of date. Run: {COMMAND} {' '.join(options.models)} -o {output}", file=sys.stderr)
            return 1
        _replace(output, new)
    except (FilterError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(COMMAND, description="Write a module whose `fields` is typed for your models.")
    parser.add_argument(
        "models", nargs="+", metavar="module[:Name]", help="a model or a union of models, or all that a module defines"
    )
    parser.add_argument("-o", "--output", type=Path, required=True, help="the file to write, such as shop/fields.py")
    parser.add_argument("--check", action="store_true", help="write nothing; print any difference and exit 1")
    return parser


def _earlier_text(output: Path) -> str:
    if not output.parent.is_dir():
        raise FilterError(f"There is no folder {output.parent} to hold {output.name}.")
    text = output.read_text("utf-8", errors="replace") if output.exists() else ""
    if text.strip() and FIRST_WORDS not in text:
        raise FilterError(f"{output} was not written by this command, so it is left alone. Choose another file.")
    return text


def _replace(output: Path, text: str) -> None:
    """Write in one step, so that a failure leaves the old file."""
    target = output.resolve()
    draft = target.with_name(f".{target.name}.tmp")
    try:
        draft.write_text(text, "utf-8", newline="\n")
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
