"""Runs the `python` blocks of each page as one program. A `text` block straight after one is what it prints.

A page that needs a server says so in a line `<!-- engine: postgres -->`. One with `<!-- environment: frameworks -->`
runs from tests/frameworks.
"""

import os
import re
import subprocess
import sys

import pytest

from tests.selection import ROOT, engines_of_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```\n(?:\s*^```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
IN_FRAMEWORKS = [page for page in PAGES if "<!-- environment: frameworks -->" in page.read_text("utf-8")]
END = "--- end of example ---"


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page not in IN_FRAMEWORKS and EXAMPLE.search(page.read_text("utf-8"))], ids=name
)
def test_examples_print_what_the_page_shows(page, engines, tmp_path):
    run_examples(page, engines, tmp_path)


def run_examples(page, engines, tmp_path):
    text = page.read_text("utf-8")
    examples = EXAMPLE.findall(text)
    environment = dict(os.environ)
    for engine in engines_of_page(page):
        environment |= engines.environment(engine)
    program = tmp_path / "example.py"
    program.write_text("".join(f"{code}print({END!r})\n" for code, _ in examples), "utf-8")

    done = subprocess.run(
        [sys.executable, program], env=environment, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=300
    )

    assert done.returncode == 0, done.stderr
    assert [part.strip() for part in done.stdout.split(END)[:-1]] == [shown.strip() for _, shown in examples]


def links_of(page):
    """The file and the anchor of each link within the repository."""
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose)
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in links]


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files_and_headings(page):
    links = links_of(page)
    assert [file for file, _ in links if not file.exists()] == []
    assert [(file, anchor) for file, anchor in links if anchor and anchor not in anchors_of(file)] == []


def test_the_contents_list_every_page_and_example():
    contents = ROOT / "docs" / "README.md"
    files = {*contents.parent.rglob("*.md"), *contents.parent.glob("examples/*.py")} - {contents}
    assert {file.resolve() for file in files} <= {file for file, _ in links_of(contents)}
